// @ts-check
// A section's typeset page, with its count of words and what could not be typeset.

import { format } from "../dom.js";

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/** @param {Element} image */
const pictureOf = (image) => image.getAttribute("src")?.split("?")[0];

/**
 * Brings new HTML in, but keeps the pictures that are already loaded, which would flicker.
 * @param {Element} prose
 * @param {string} html Escaped by the server.
 */
export function showProse(prose, html) {
  if (shown.get(prose) === html) return;
  shown.set(prose, html);
  const template = document.createElement("template");
  template.innerHTML = html;
  const loaded = new Map([...prose.querySelectorAll("img")].map((image) => [pictureOf(image), image]));
  /** @type {[Comment, Element][]} */
  const kept = [];
  for (const fresh of template.content.querySelectorAll("img")) {
    const old = loaded.get(pictureOf(fresh));
    if (!old) continue;
    loaded.delete(pictureOf(fresh));
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    // A picture that moved into the template's document and back would load again.
    const place = document.createComment("");
    fresh.replaceWith(place);
    kept.push([place, old]);
  }
  prose.replaceChildren(template.content);
  for (const [place, image] of kept) place.replaceWith(image);
}

/**
 * @param {number | undefined} words
 * @param {number | null | undefined} limit
 */
export function countInWords(words, limit) {
  if (typeof words !== "number") return "";
  if (!limit) return format(gettext("Words: %(words)s"), { words });
  const message = words > limit ? gettext("Words: %(words)s, which is %(over)s over the limit of %(limit)s") : gettext("Words: %(words)s of %(limit)s");
  return format(message, { words, limit, over: words - limit });
}

/**
 * Scrolls a page that is taller than its pane to about where the caret is.
 * @param {Element} pane
 * @param {import("./draft.js").Draft} draft
 */
export function followCaret(pane, { text, end }) {
  pane.scrollTop = (pane.scrollHeight * end) / Math.max(text.length, 1) - pane.clientHeight / 2;
}
