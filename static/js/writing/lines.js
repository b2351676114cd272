// @ts-check
// Lists and headings: what a line starts with.

import { inserted, selectionOf, wholeLines } from "./draft.js";
import { mathsAround } from "./maths.js";

/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {"bullets" | "numbers" | "heading"} Kind */

const ITEM = /^( *)(?:([-+*•])|(\d{1,9})([.)]))(?: +|\t(?!.*\t))/;
const HEADING = /^#{1,6} +/;

/** @param {string} line */
function kindOf(line) {
  const item = ITEM.exec(line);
  return item ? (item[2] ? "bullets" : "numbers") : HEADING.test(line) ? "heading" : null;
}

/**
 * @param {Draft} draft
 * @param {Kind} kind
 */
export function hasKind(draft, kind) {
  const lines = selectionOf(wholeLines(draft)).split("\n").filter((line) => line.trim());
  return lines.length > 0 && lines.every((line) => kindOf(line) === kind);
}

/**
 * @param {Draft} draft
 * @param {Kind} kind
 * @returns {Draft}
 */
export function toggledKind(draft, kind) {
  const [range, isOn] = [wholeLines(draft), hasKind(draft, kind)];
  const lines = selectionOf(range).split("\n");
  let count = 0;
  const changed = lines.map((line) => {
    if (!line.trim() && lines.length > 1) return line;
    const bare = line.replace(ITEM, "").replace(HEADING, "");
    const indent = kindOf(line) && line.startsWith("  ") ? "   " : "";
    return isOn ? bare : kind === "heading" ? `## ${bare}` : indent + (kind === "bullets" ? "- " : `${indent ? 1 : ++count}. `) + bare;
  });
  // Without an empty line between them, a paragraph would run on into a list's item.
  const gap = (/** @type {string | undefined} */ line) => (kind !== "heading" && line?.trim() && ITEM.test(line) === isOn ? "\n" : "");
  const lead = gap(draft.text.slice(0, range.start).split("\n").at(-2));
  const next = inserted(range, lead, changed.join("\n"), gap(draft.text.slice(range.end).split("\n")[1]));
  if (draft.start < draft.end) return next;
  const caret = Math.max(next.end - (range.end - draft.end), next.start);
  return { ...next, start: caret, end: caret };
}

/**
 * The list items above a line, nearest first.
 * @param {Draft} line
 */
function itemsAbove({ text, start }) {
  const items = text.slice(0, start).split("\n").slice(0, -1).reverse().map((line) => ITEM.exec(line));
  return items.slice(0, items.includes(null) ? items.indexOf(null) : undefined).flatMap((item) => (item ? [item] : []));
}

/** @param {RegExpExecArray} item */
const markerAfter = (item) => `${item[1]}${item[2] ?? Number(item[3]) + 1 + item[4]} `;

/**
 * What Enter does in a list: the next item, or on an empty one, a level out.
 * @param {Draft} draft
 * @returns {Draft | null}
 */
export function continuedList(draft) {
  const line = wholeLines(draft);
  const item = ITEM.exec(selectionOf(line));
  if (!item || draft.start < line.start + item[0].length || mathsAround(draft)) return null;
  if (selectionOf(line).slice(item[0].length).trim()) return inserted(draft, `\n${markerAfter(item)}`);
  return nested(draft, false) ?? inserted(line, line.start ? "\n" : "");
}

/**
 * Moves an item a level in or out, if the caret is before its words and there is such a level.
 * @param {Draft} draft
 * @param {boolean} isDeeper
 * @returns {Draft | null}
 */
export function nested(draft, isDeeper) {
  const line = wholeLines(draft);
  const item = ITEM.exec(selectionOf(line));
  if (!item || draft.end > line.start + item[0].length) return null;
  const [depth, above] = [item[1].length, itemsAbove(line)];
  const marker = { ...line, end: line.start + item[0].length };
  const parent = above.find((other) => other[1].length < depth + Number(isDeeper));
  if (!parent || (isDeeper && parent[1].length < depth)) return null;
  return inserted(marker, isDeeper ? `${" ".repeat(parent[0].length)}${item[2] ?? "1."} ` : markerAfter(parent));
}
