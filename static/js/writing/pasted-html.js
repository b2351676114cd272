// @ts-check
// What Word, Google Docs, spreadsheets and web pages put on the clipboard, as the text of a report.

import { findAll, parseHtml, styleOf, textOf } from "./html-tree.js";
import { latexOf } from "./pasted-maths.js";
import { markdownOf, readable, withPlainStart } from "./pasted-runs.js";
import { tableText } from "./tables.js";

/** @typedef {import("./html-tree.js").Tag} Tag */
/** @typedef {import("./pasted-runs.js").Look} Look */
/** @typedef {import("./pasted-runs.js").Run} Run */
/** @typedef {{depth: number, number: number | null}} Item */
/** @typedef {{runs: Run[], heading?: number, item?: Item, whole?: string}} Block */

const BLOCK = /^(p|div|h[1-6]|li|blockquote|pre|section|article|dt|dd|caption|figcaption|tr|td|th|hr)$/;
const NOTE = /^(?:#_?)?((?:ftn|edn|sdfootnote|sdendnote)\d+)(?:sym)?$/;
const NOTE_BACK = /#_?(?:ftnref|ednref|sd(?:foot|end)note\d+anc)/;

/**
 * A tag's own style outweighs its name: Google Docs wraps everything in a `<b>` of normal weight.
 * @param {Tag} tag
 * @param {Look} outer
 * @returns {Look}
 */
function lookOf(tag, outer) {
  const [weight, slant, height, font] = ["font-weight", "font-style", "vertical-align", "font-family"].map((name) => styleOf(tag, name));
  const href = tag.tag === "a" && /^(https?:\/\/|mailto:)/.test(tag.attributes.href ?? "") ? tag.attributes.href : outer.href;
  const family = font || tag.attributes.face;
  return {
    href,
    b: weight ? /bold|[6-9]00/.test(weight) : outer.b || /^(b|strong)$/.test(tag.tag),
    i: slant ? slant !== "normal" : outer.i || /^(i|em)$/.test(tag.tag),
    s: outer.s || /^(s|strike)$/.test(tag.tag) || styleOf(tag, "text-decoration").includes("line-through"),
    sub: outer.sub || tag.tag === "sub" || height === "sub",
    sup: outer.sup || tag.tag === "sup" || height === "super",
    isSymbolFont: family ? /^["']?symbol\b/i.test(family) : outer.isSymbolFont,
  };
}

/** @param {Tag} tag */
const isMarker = (tag) => tag.attributes.test === "!supportLists" || styleOf(tag, "mso-list") === "ignore";

/** @param {Tag} tag */
const isUnseen = (tag) =>
  /^(head|xml|del|template|noscript)$/.test(tag.tag) ||
  (tag.tag === "if" && !/^!|msEquation/.test(tag.attributes.test)) ||
  tag.attributes.test === "!supportAnnotations" ||
  tag.attributes.class === "katex-html" ||
  (styleOf(tag, "display") === "none" && !findAll(tag, (inner) => inner.tag === "math").length) ||
  /^(footnote|endnote|comment)-list$/.test(styleOf(tag, "mso-element")) ||
  NOTE.test(tag.attributes.id ?? "") ||
  NOTE_BACK.test(tag.attributes.href ?? "");

/** Walks through the tags, and collects blocks. */
class Reader {
  /** @type {Block[]} */
  blocks = [{ runs: [] }];
  /** @type {{next: number | null}[]} */
  lists = [];
  /** @type {number[]} */
  counts = [];
  followsEquation = false;

  /** @param {{notes: Map<string, Tag>, lost: number}} shared */
  constructor(shared) {
    this.shared = shared;
  }

  /** @param {Run} run */
  add(run) {
    this.blocks[this.blocks.length - 1].runs.push(run);
  }

  /**
   * Starts a block. A list's item that is still empty is kept, since Docs puts a paragraph inside each.
   * @param {Partial<Block>} kind
   */
  begin(kind = {}) {
    const last = this.blocks[this.blocks.length - 1];
    if (!last.item || kind.item || kind.whole || last.runs.some((run) => run.text.trim())) this.blocks.push({ runs: [], ...kind });
  }

  /**
   * @param {Tag} parent
   * @param {Look} look
   */
  readWithin(parent, look) {
    for (const part of parent.children) {
      if (typeof part === "string") this.add({ ...look, text: readable(part, look) });
      else if (!isUnseen(part) && !isMarker(part)) this.read(part, lookOf(part, look));
    }
    return this;
  }

  /**
   * @param {Tag} tag
   * @param {Look} look
   */
  read(tag, look) {
    const note = NOTE.exec(/#.*/.exec(tag.attributes.href ?? "")?.[0] ?? "");
    if (note) this.readNote(note[1]);
    else if (tag.tag === "br") this.add({ text: "\n" });
    else if (/^(m:omathpara|m:omath|math)$/.test(tag.tag)) this.readEquation(tag);
    else if (tag.attributes.test === "!msEquation" && this.followsEquation) this.followsEquation = false;
    else if (/^(img|svg|object|canvas)$/.test(tag.tag)) this.readPicture(tag);
    else if (tag.tag === "table") this.readTable(tag);
    else if (/^[ou]l$/.test(tag.tag)) {
      this.lists.push({ next: tag.tag === "ol" ? Number(/^\d+$/.exec(tag.attributes.start ?? "")?.[0] ?? 1) : null });
      this.readWithin(tag, look).lists.pop();
    } else if (BLOCK.test(tag.tag)) this.readBlock(tag, look);
    else this.readWithin(tag, look);
  }

  /**
   * @param {Tag} tag
   * @param {Look} look
   */
  readBlock(tag, look) {
    const heading = Number(/^h(\d)$/.exec(tag.tag)?.[1] ?? tag.attributes.class === "MsoTitle");
    const depth = Number(/level(\d)/.exec(styleOf(tag, "mso-list"))?.[1] ?? 0);
    const marker = depth ? textOf(findAll(tag, isMarker)[0] ?? "").trim() : "";
    const list = this.lists.at(-1);
    if (tag.tag === "li" && list) {
      const number = list.next === null ? null : Number(tag.attributes.value) || list.next;
      list.next = number === null ? null : number + 1;
      this.begin({ item: { depth: Number(tag.attributes["aria-level"]) || this.lists.length, number } });
    } else if (depth && !heading && (!/\d/.test(marker) || /^\d+[.)]$/.test(marker))) {
      this.counts.length = depth;
      this.counts[depth - 1] = parseInt(marker) || (this.counts[depth - 1] ?? 0) + 1;
      this.begin({ item: { depth, number: /\w[.)]$/.test(marker) ? this.counts[depth - 1] : null } });
    } else {
      this.begin({ heading });
      // No list can count “2.1” or “[3]”, so they stay as text.
      if (marker) this.add({ text: `${marker} ` });
    }
    this.readWithin(tag, look).blocks.push({ runs: [] });
  }

  /** @param {Tag} tag */
  readEquation(tag) {
    const lines = (tag.tag === "m:omathpara" ? findAll(tag, (inner) => inner.tag === "m:omath") : [tag]).map(latexOf).filter(Boolean);
    const isDisplayed = tag.tag === "m:omathpara" || tag.attributes.display === "block";
    for (const latex of lines) this.add({ text: isDisplayed ? `$$${latex}$$` : `\\(${latex}\\)`, isMarkup: true });
    this.followsEquation = lines.length > 0;
  }

  /**
   * A space keeps the digits on either side apart. Wikipedia's pictures only repeat its MathML.
   * @param {Tag} tag
   */
  readPicture(tag) {
    if (/mwe-math/.test(tag.attributes.class ?? "")) return;
    this.shared.lost++;
    this.add({ text: " " });
  }

  /** @param {string} key */
  readNote(key) {
    const note = this.shared.notes.get(key);
    this.shared.notes.delete(key);
    if (note) this.add({ text: `^[${this.linesOf(note, {}, true).join(" ")}]`, isMarkup: true });
    else this.shared.lost++;
  }

  /**
   * @param {Tag} tag
   * @param {Look} look
   */
  linesOf(tag, look, isInBrackets = false, isHeading = false) {
    const { blocks } = new Reader(this.shared).readWithin(tag, look);
    return blocks.flatMap(({ runs, whole, item }) => {
      const lines = tidyLines(whole ?? markdownOf(isHeading ? unbolded(runs) : runs, isInBrackets));
      return item && lines.length ? lines.with(0, `${item.number === null ? "•" : `${item.number}.`} ${lines[0]}`) : lines;
    });
  }

  /**
   * Merged cells leave empty ones, so that every number stays in its column.
   * @param {Tag} table
   */
  readTable(table) {
    const found = findAll(table, (tag) => tag.tag === "tr" || isUnseen(tag)).filter((tag) => !isUnseen(tag));
    /** @type {string[][]} */
    const rows = found.map(() => []);
    found.forEach((row, top) => {
      let left = 0;
      for (const cell of findAll(row, (tag) => /^t[dh]$/.test(tag.tag))) {
        while (rows[top][left] !== undefined) left++;
        const [across, down] = ["colspan", "rowspan"].map((name) => Math.min(Math.max(parseInt(cell.attributes[name]) || 1, 1), 100));
        for (const covered of rows.slice(top, top + down)) for (let step = 0; step < across; step++) covered[left + step] = "";
        rows[top][left] = this.linesOf(cell, lookOf(cell, {}), false, top === 0).join("<br>");
      }
    });
    for (const caption of findAll(table, (tag) => tag.tag === "caption")) this.readBlock(caption, {});
    const filled = rows.filter((row) => row.some(Boolean));
    if (filled.flat().length === 1) this.add({ text: filled[0][0], isMarkup: true });
    else if (filled.length) this.blocks.push({ runs: [], whole: tableText(filled) }, { runs: [] });
  }
}

/** @param {Run[]} runs */
const unbolded = (runs) => runs.map((run) => ({ ...run, b: false }));

/** @param {string} text */
const tidyLines = (text) => text.split("\n").map((line) => line.replace(/\s{2,}/g, " ").trim()).filter(Boolean);

/** @param {Block[]} blocks */
function joined(blocks) {
  let text = "";
  /** @type {{indent: number, number: number | null, sign: string}[]} */
  let levels = [];
  for (const { runs, heading, item, whole } of blocks) {
    const lines = tidyLines(markdownOf(heading ? unbolded(runs) : runs));
    if (!whole && !lines.length) continue;
    if (!item) {
      levels = [];
      text += `\n\n${whole ?? (heading ? `${heading > 2 ? "###" : "##"} ${lines.join(" ")}` : lines.map(withPlainStart).join("\n"))}`;
      continue;
    }
    const depth = Math.min(item.depth - 1, levels.length);
    const [sibling, indent] = [levels[depth], levels[depth - 1]?.indent ?? 0];
    // Markdown counts on by itself. Where the numbers jump, another sign after them starts a new list.
    const jumps = item.number !== null && item.number !== (sibling?.number ?? 0) + 1;
    const sign = jumps && sibling?.number ? (sibling.sign === "." ? ")" : ".") : (sibling?.sign ?? ".");
    const marker = " ".repeat(indent) + (item.number === null ? "- " : `${item.number}${sign} `);
    text += (levels.length && !jumps ? "\n" : "\n\n") + marker + lines.map(withPlainStart).join(`\n${" ".repeat(marker.length)}`);
    levels = [...levels.slice(0, depth), { indent: marker.length, number: item.number, sign }];
  }
  return text.trim();
}

/**
 * `lost` counts the pictures, equations and footnotes that the clipboard does not hold as text.
 * @param {string} html
 */
export function fromHtml(html) {
  const root = parseHtml(/<tr\b/i.test(html) && !/<table\b/i.test(html) ? `<table>${html}</table>` : html);
  const notes = findAll(root, (tag) => NOTE.test(tag.attributes.id ?? ""));
  const shared = { notes: new Map(notes.map((note) => [note.attributes.id, note])), lost: 0 };
  const { blocks } = new Reader(shared).readWithin(root, {});
  const filled = blocks.filter(({ runs, whole }) => whole || runs.some((run) => run.text.trim()));
  const isBlock = filled.some(({ heading, item, whole }) => heading || item || whole);
  return { text: joined(blocks), isBlock, lost: shared.lost };
}
