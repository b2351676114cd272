// @ts-check
// Bold, italics, subscripts and superscripts: finding them, and turning them on and off.

import { inserted, selectionOf, wholeLines } from "./draft.js";
import { mathsAround, mathsIn } from "./maths.js";

/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {keyof typeof STYLES} Style */
/** @typedef {{from: number, start: number, end: number, to: number}} Span */

const STYLES = {
  bold: { stars: "**", tag: "b", latex: "\\mathbf{", typed: /(<b>)(.*?)<\/b>/g },
  italic: { stars: "*", tag: "i", latex: "\\mathit{", typed: /(<i>)(.*?)<\/i>/g },
  sub: { stars: "", tag: "sub", latex: "_{", typed: /(<sub>)(.*?)<\/sub>|(~)([^\s~]+)~/g },
  sup: { stars: "", tag: "sup", latex: "^{", typed: /(<sup>)(.*?)<\/sup>|(\^)([\w+−.,-]+)\^/g },
};
const WORD = /[\p{L}\p{N}]/u;
const LINE_START = /^\s*(?:(?:[-+*•]|\d+[.)]|#+|>)\s+)?/;

/**
 * Whether asterisks between these two characters would be read as emphasis.
 * @param {string} before
 * @param {string} after
 */
export const takesStars = (before, after) => /^[\s(["“]?$/.test(before) && /^[\s.,;:!?)\]"”<]?$/.test(after);

/**
 * The stretch in this style that holds the selection.
 * @param {Draft} draft
 * @param {Style} style
 * @returns {Span | undefined}
 */
function spanAround(draft, style) {
  const { stars, typed, latex } = STYLES[style];
  const { text, start, end } = draft;
  if (mathsAround(draft)) {
    const from = text.slice(0, start).lastIndexOf(latex);
    const inner = from < 0 ? null : /^(?:[^{}]|\{[^{}]*\})*(?=\})/.exec(text.slice(from + latex.length));
    const last = from + latex.length + (inner?.[0].length ?? 0);
    return inner && end <= last ? { from, start: from + latex.length, end: last, to: last + 1 } : undefined;
  }
  const lines = wholeLines(draft);
  let line = selectionOf(lines);
  for (const { from, to } of mathsIn(line)) line = line.slice(0, from) + "?".repeat(to - from) + line.slice(to);
  const spans = [...line.matchAll(typed)].map((found) => {
    const inner = found.index + (found[1] ?? found[3]).length;
    return [found.index, inner, inner + (found[2] ?? found[4]).length, found.index + found[0].length];
  });
  if (stars) spans.push(...starred(line, stars.length, start === end ? start - lines.start : -1));
  return spans
    .map((span) => span.map((at) => at + lines.start))
    .map(([from, start, end, to]) => ({ from, start, end, to }))
    .find((span) => (start === end ? span.start <= start && end <= span.end : span.from - 2 <= start && start < span.end && span.start < end && end <= span.to + 2));
}

/**
 * Pairs up the runs of asterisks that are neither bullets nor products.
 * @param {string} line
 * @param {number} size
 * @param {number} caret
 */
function starred(line, size, caret) {
  const has = (/** @type {number} */ length) => (size === 2 ? length >= 2 : length % 2 === 1);
  const spans = [];
  let opened = -1;
  for (const { 0: run, index } of line.matchAll(/\\.|\*+/g)) {
    if (run[0] !== "*") continue;
    const beside = [line[index - 1] ?? " ", line[index + run.length] ?? " "];
    if (index + run.length / 2 === caret && opened < 0) {
      if (has(run.length / 2)) spans.push([caret - size, caret, caret, caret + size]);
    } else if (!has(run.length) || (run.length === 1 && beside.every((sign) => WORD.test(sign)))) continue;
    else if (opened >= 0) {
      spans.push([opened - size, opened, index, index + size]);
      opened = -1;
    } else if (beside[1].trim()) opened = index + run.length;
  }
  return spans;
}

/**
 * @param {Draft} draft
 * @param {Style} style
 */
export const hasStyle = (draft, style) => Boolean(spanAround(draft, style));

/**
 * Turns a style on or off. At the end of a styled stretch, the caret steps out of it.
 * @param {Draft} draft
 * @param {Style} style
 * @returns {Draft}
 */
export function toggledStyle(draft, style) {
  if (selectionOf(draft).includes("\n") && !mathsAround(draft)) return toggledByLine(draft, style);
  const span = spanAround(draft, style);
  if (!span) return styled(draft, style);
  const { text } = draft;
  const inner = text.slice(span.start, span.end);
  if (draft.start === span.end && inner.trim()) {
    const kept = inner.trimEnd();
    return inserted({ text, start: span.start, end: span.to }, kept + text.slice(span.end, span.to) + inner.slice(kept.length));
  }
  const moved = (/** @type {number} */ at) => span.from + Math.min(Math.max(at - span.start, 0), inner.length);
  return { text: text.slice(0, span.from) + inner + text.slice(span.to), start: moved(draft.start), end: moved(draft.end) };
}

/**
 * @param {Draft} draft
 * @param {Style} style
 */
function styled(draft, style) {
  const { stars, tag, latex } = STYLES[style];
  if (mathsAround(draft)) return inserted(draft, latex, selectionOf(draft), "}");
  const { text } = draft;
  let { start, end } = draft;
  if (start < end) {
    const line = wholeLines(draft);
    start = Math.min(Math.max(start, line.start + (LINE_START.exec(selectionOf(line))?.[0].length ?? 0)), end);
    while (start < end && !text[start].trim()) start++;
    while (start < end && !text[end - 1].trim()) end--;
    for (const { from, to } of mathsIn(text)) if (from < end && start < to) [start, end] = [Math.min(start, from), Math.max(end, to)];
  } else if (stars && WORD.test(text.charAt(start - 1)) && WORD.test(text.charAt(end))) {
    while (WORD.test(text.charAt(start - 1))) start--;
    while (WORD.test(text.charAt(end))) end++;
  }
  const fits = stars && takesStars(text.slice(0, start).replace(/\*+$/, "").slice(-1), text.slice(end).replace(/^\*+/, "").charAt(0));
  return inserted({ text, start, end }, fits ? stars : `<${tag}>`, text.slice(start, end), fits ? stars : `</${tag}>`);
}

/**
 * Emphasis cannot span paragraphs, so each line gets its own.
 * @param {Draft} draft
 * @param {Style} style
 */
function toggledByLine(draft, style) {
  const maths = mathsIn(draft.text);
  const parts = [...selectionOf(draft).matchAll(/[^\n]*\S/g)]
    .map(({ 0: line, index }) => ({ start: draft.start + index + (LINE_START.exec(line)?.[0].length ?? 0), end: draft.start + index + line.length }))
    .filter(({ start, end }) => draft.text[start] !== "|" && !maths.some(({ from, to }) => from < end && start < to && (from < start || end < to)));
  const lacking = parts.filter((part) => !hasStyle({ ...draft, ...part }, style));
  const text = (lacking.length ? lacking : parts).reduceRight((text, part) => toggledStyle({ text, ...part }, style).text, draft.text);
  return { text, start: draft.start, end: draft.end + text.length - draft.text.length };
}
