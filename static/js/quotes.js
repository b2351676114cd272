// @ts-check
// Words selected in a report's text, and highlighting those that have a comment.

/** @typedef {{anchor: string, quote: string, occurrence: number}} Quote */

const LONGEST = 1000;

/**
 * A section's text, and the node and offset of each of its characters. Any run of white space is one space.
 * @param {Element[]} parts
 */
function textOf(parts) {
  /** @type {[Node, number][]} */
  const places = [];
  let [text, block] = ["", /** @type {Element | null | undefined} */ (null)];
  for (const node of parts.flatMap(textNodesOf)) {
    const holder = node.parentElement?.closest("p, li, td, th, h3, h4, pre, figcaption");
    const content = node.textContent ?? "";
    // Before a block's first character comes a space that is not in the page.
    for (let offset = holder === block ? 0 : -1; offset < content.length; offset += 1) {
      const character = offset < 0 || /\s/.test(content[offset]) ? " " : content[offset];
      if (character === " " && (!text || text.endsWith(" "))) continue;
      text += character;
      places.push([node, Math.max(offset, 0)]);
    }
    block = holder;
  }
  return { text, places };
}

/** @param {Element} part */
function textNodesOf(part) {
  const [walker, nodes] = [document.createTreeWalker(part, NodeFilter.SHOW_TEXT), /** @type {Node[]} */ ([])];
  while (walker.nextNode()) nodes.push(walker.currentNode);
  return nodes;
}

/**
 * What students wrote in a section: its stretches of prose, and the captions of what stands between them.
 * @param {string} anchor
 */
function writtenAt(anchor) {
  const parts = [];
  let next = anchor.startsWith("sections.") ? document.getElementById(anchor)?.nextElementSibling : null;
  for (; next && !next.matches("h2"); next = next.nextElementSibling) {
    parts.push(...(next.matches(".prose") ? [next] : next.querySelectorAll(".written")));
  }
  return parts;
}

/**
 * A section's last stretch of prose, which its comments follow.
 * @param {string} anchor
 */
export function proseAt(anchor) {
  return writtenAt(anchor).filter((part) => part.matches(".prose")).pop() ?? null;
}

/**
 * @param {string} text
 * @param {string} quote
 */
function startsOf(text, quote) {
  const starts = [];
  for (let at = text.indexOf(quote); at >= 0; at = text.indexOf(quote, at + 1)) starts.push(at);
  return starts;
}

/**
 * What is selected in the section where the selection begins.
 * @returns {Quote | null}
 */
export function selectedQuote() {
  const selection = getSelection();
  if (!selection?.rangeCount || selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  const anchors = [...document.querySelectorAll(".paper h2[id^='sections.']")].map(({ id }) => id);
  const anchor = anchors.find((id) => writtenAt(id).some((part) => range.intersectsNode(part)));
  if (!anchor) return null;
  const { text, places } = textOf(writtenAt(anchor));
  const isSelected = places.map(
    ([node, offset], at) => text[at] !== " " && range.isPointInRange(node, offset) && range.isPointInRange(node, offset + 1),
  );
  const start = isSelected.indexOf(true);
  if (start < 0) return null;
  const quote = text.slice(start, Math.min(isSelected.lastIndexOf(true) + 1, start + LONGEST)).trim();
  return { anchor, quote, occurrence: startsOf(text, quote).indexOf(start) };
}

/** Highlights the words of every `data-quote` on the page. A browser that cannot still shows them in the comment. */
export function highlightQuotes() {
  if (!("highlights" in CSS)) return;
  const highlight = new Highlight();
  for (const { dataset } of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-quote]"))) {
    const { quote } = dataset;
    if (!quote) continue;
    const { text, places } = textOf(writtenAt(dataset.anchor ?? ""));
    const start = startsOf(text, quote)[Number(dataset.occurrence)];
    if (start === undefined) continue;
    const [range, [lastNode, lastOffset]] = [new Range(), places[start + quote.length - 1]];
    range.setStart(...places[start]);
    range.setEnd(lastNode, lastOffset + 1);
    highlight.add(range);
  }
  CSS.highlights.set("commented", highlight);
}

/**
 * Shows a button beside selected words, which calls `open`.
 * @param {() => void} open
 */
export function offerCommentOnSelection(open) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "on-selection", hidden: true });
  button.textContent = gettext("Comment on these words");
  button.addEventListener("pointerdown", (event) => event.preventDefault()); // Or the selection would go.
  button.addEventListener("click", () => open());
  document.querySelector("main")?.append(button);
  const place = () => {
    button.hidden = !selectedQuote();
    const box = button.hidden ? null : getSelection()?.getRangeAt(0).getBoundingClientRect();
    if (!box) return;
    const left = Math.min(box.left, document.documentElement.clientWidth - button.offsetWidth - 8);
    Object.assign(button.style, { top: `${scrollY + box.bottom + 8}px`, left: `${scrollX + left}px` });
  };
  document.addEventListener("selectionchange", place);
  place(); // Words may have been selected before the script came.
}

highlightQuotes();
