// @ts-check
// Footnotes, sources, labelled equations and the marks of figures and tables.

import { atEnd, inserted, insertedAsBlock, wholeLines } from "./draft.js";
import { mathsAround, outsideMaths } from "./maths.js";
import { tableAround } from "./tables.js";

/** @typedef {import("./draft.js").Draft} Draft */

const SOURCE = /^[ \t]*(?:\[@([^\]\s]+)\]:[ \t]*(.*)|@[a-z]+\s*\{\s*([^,\s]+)\s*,((?:.|\n(?![\n@[]))*))/gim;

/** @param {string} text */
export function sourcesIn(text) {
  return [...text.matchAll(SOURCE)].map(([, key, words, entryKey, entry]) => {
    const title = /\btitle\s*=\s*(.+)/i.exec(entry ?? "")?.[1].split(/[}"]\s*,/)[0].replace(/[{}"]/g, "");
    return { key: key ?? entryKey, title: words?.replaceAll("*", "") || title || key || entryKey };
  });
}

/** @param {string} text */
export function equationsIn(text) {
  return [...text.matchAll(/(.*?)\s*\\label\{([^{}]+)\}/g)].map(([, line, key]) => ({ key, title: line.replace(/\\begin\{.*?\}|&|\$/g, "").trim() }));
}

/**
 * `stem` with the first number that makes it a new key.
 * @param {string} stem
 * @param {{key: string}[]} taken
 */
export function freshKey(stem, taken) {
  let number = 1;
  while (taken.some(({ key }) => key.toLowerCase() === stem + number)) number++;
  return stem + number;
}

/**
 * @param {Draft} draft
 * @param {string} words
 */
export function withFootnote(draft, words) {
  const isBalanced = /^(?:[^[\]]|\[[^[\]]*\])*$/.test(words);
  return inserted(outsideMaths(draft), `^[${isBalanced ? words : withoutBrackets(words)}]`);
}

/** @param {string} text */
export const withoutBrackets = (text) => text.replaceAll("[", "&#91;").replaceAll("]", "&#93;");

/**
 * @param {Draft} draft
 * @param {string[]} keys
 */
export function withCitation(draft, keys) {
  const place = outsideMaths(draft);
  return inserted(place, `${/[^\s(]/.test(place.text.charAt(place.start - 1)) ? " " : ""}[${keys.map((key) => `@${key}`).join("; ")}]`);
}

/**
 * Cites a new source, given in words or as BibTeX, and keeps it at the end of the text.
 * @param {Draft} draft
 * @param {string} source
 * @param {{key: string}[]} known
 * @returns {Draft}
 */
export function withNewSource(draft, source, known) {
  const entries = sourcesIn(source);
  const stem = /[a-z]+/.exec(source.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase())?.[0].slice(0, 20) ?? "source";
  const keys = entries.length ? entries.map(({ key }) => key) : [freshKey(stem, known)];
  const cited = withCitation(draft, keys);
  if (keys.every((key) => known.some((other) => other.key === key))) return cited;
  const definition = entries.length ? source : `[@${keys[0]}]: ${source.replace(/\s+/g, " ")}`;
  return { ...cited, text: `${cited.text}${cited.text.endsWith("\n") ? "\n" : "\n\n"}${definition}` };
}

/**
 * A result goes anywhere. The number of a figure or a table has no place in mathematics.
 * @param {Draft} draft
 * @param {string} key
 */
export function withReference(draft, key) {
  if (!mathsAround(draft)) return inserted(draft, `{{${key}}}`);
  if (key.includes(":")) return inserted(outsideMaths(draft), ` {{${key}}}`);
  // Straight after a name or a brace, the mark would be read as LaTeX.
  return inserted(draft, `${/[\w}^\]]/.test(draft.text[draft.start - 1]) ? " " : ""}{{${key}}}`);
}

/**
 * Puts a figure, a photograph or a table on a line of its own, splitting no equation and no table.
 * @param {Draft} draft
 * @param {string} key
 */
export function withPlacement(draft, key, caption = "") {
  const isInMark = /^\{\{(fig|tab):[^{}]*\}\}( caption:.*)?$/.test(draft.text.slice(wholeLines(draft).start, wholeLines(draft).end));
  const place = atEnd(tableAround(draft) ?? (isInMark ? wholeLines(draft) : outsideMaths(draft)));
  return insertedAsBlock(place, `{{${key}}}${caption && ` caption: ${caption}`}`);
}
