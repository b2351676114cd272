// @ts-check
// Tables as text: writing one, reading the one at the caret, and moving through its cells.

import { selectionOf, wholeLines } from "./draft.js";

/** @typedef {import("./draft.js").Draft} Draft */

const RULE = /^\s*\|(\s*:?-+:?\s*\|)+\s*$/;
const CELL = /\|((?:\\.|[^|\\\n])*)(?=\|)/g;
const NUMBER = /^(?=.*\d)[\s\d.,+−±%eE:-]+$/;

/**
 * A first row of numbers is no heading. Only a table with tabs can do without one.
 * @param {string[][]} rows
 */
export function tableText(rows) {
  const width = Math.max(...rows.map((row) => row.length));
  const cells = rows.map((row) => Array.from({ length: width }, (_, index) => (row[index] ?? "").replace(/\s*[\t\n]\s*/g, " ").trim()));
  if (cells[0].some(Boolean) && cells[0].every((cell) => !cell || NUMBER.test(cell))) {
    const fitsTabs = width > 1 && width <= 30 && cells.length > 1 && cells.every((row) => row.every(Boolean) && !/^([-+*]|\d+[.)])$/.test(row[0]));
    if (fitsTabs) return cells.map((row) => row.join("\t")).join("\n");
    cells.unshift(cells[0].map(() => ""));
  }
  const escaped = cells.map((row) => row.map((cell) => cell.replaceAll("|", "\\|")));
  const widths = escaped[0].map((_, index) => Math.min(Math.max(3, ...escaped.map((row) => row[index].length)), 16));
  const lines = escaped.toSpliced(1, 0, widths.map((size) => "-".repeat(size)));
  return lines.map((row) => `| ${row.map((cell, index) => cell.padEnd(widths[index])).join(" | ")} |`).join("\n");
}

/**
 * The table that the caret is in, selected, with its cells.
 * @param {Draft} draft
 * @returns {Draft & {rows: string[][]} | null}
 */
export function tableAround(draft) {
  const { text } = draft;
  const lineAt = (/** @type {number} */ at) => wholeLines({ text, start: at, end: at });
  const hasPipes = /^\s*\|/.test(selectionOf(lineAt(draft.start)));
  const isRow = (/** @type {number} */ at) => (hasPipes ? /^\s*\|/ : /\S\t/).test(selectionOf(lineAt(at)));
  if (!isRow(draft.start)) return null;
  let { start, end } = lineAt(draft.start);
  while (start > 0 && isRow(start - 1)) start = lineAt(start - 1).start;
  while (end < text.length && isRow(end + 1)) end = lineAt(end + 1).end;
  const lines = text.slice(start, end).split("\n");
  if (lines.length < 2 || (hasPipes && !RULE.test(lines[1]))) return null;
  const cellsOf = (/** @type {string} */ line) =>
    [...(/[^\\]\|\s*$/.test(line) ? line : `${line} |`).matchAll(CELL)].map((cell) => cell[1].trim().replaceAll("\\|", "|"));
  return { text, start, end, rows: hasPipes ? lines.toSpliced(1, 1).map(cellsOf) : lines.map((line) => line.split("\t")) };
}

/**
 * Selects the next or the previous cell. There is none past the table's ends, where Tab leaves the field as usual.
 * @param {Draft} draft
 * @param {number} step
 * @returns {Draft | null}
 */
export function neighbouringCell(draft, step) {
  const table = tableAround(draft);
  if (!table) return null;
  const cells = [...selectionOf(table).matchAll(CELL)]
    .map(({ 1: cell, index }) => ({ cell, at: table.start + index + 1 }))
    .filter(({ at }) => !RULE.test(selectionOf(wholeLines({ ...draft, start: at, end: at }))));
  const next = cells[cells.findLastIndex(({ at }) => at <= draft.start) + step];
  if (!next) return null;
  const start = next.at + (next.cell.trim() ? next.cell.search(/\S/) : Math.min(next.cell.length, 1));
  return { ...draft, start, end: start + next.cell.trim().length };
}
