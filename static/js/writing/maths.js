// @ts-check
// Where a text has mathematics, and what goes in differently there.

import { inserted, insertedAsBlock, selectionOf } from "./draft.js";

/** @typedef {import("./draft.js").Draft} Draft */

// Code and escaped signs are matched too, so that their dollars open nothing.
const PIECES =
  /(\$\$)[^]+?\$\$|(\$)(?:\\.|[^$\\\n]|\n(?!\n))+\$(?!\d)|(\\\()[^]*?\\\)|(\\\[)[^]*?\\\]|(\\begin\{([a-zA-Z]+\*?)\})[^]*?\\end\{\6\}|\\.|`[^`\n]*`/g;
const IN_WORDS = /\\(?:text|ce|si|unit|(?:qty|SI)(?:\{[^{}]*\})?)\{[^{}]*$/;

/**
 * Each piece of mathematics, `from` and `to` with its delimiters, and `start` and `end` without.
 * @param {string} text
 */
export function mathsIn(text) {
  return [...text.matchAll(PIECES)].flatMap((found) => {
    const opening = found.slice(1, 6).find(Boolean);
    if (!opening) return [];
    const [from, to] = [found.index, found.index + found[0].length];
    return [{ from, to, start: from + opening.length, end: to - opening.length + (found[5] ? 2 : 0) }];
  });
}

/** @param {Draft} draft */
export const mathsAround = ({ text, start, end }) => mathsIn(text).find((maths) => maths.start <= start && end <= maths.end);

/**
 * A caret after the selection, and after any mathematics that it is in.
 * @param {Draft} draft
 * @returns {Draft}
 */
export function outsideMaths(draft) {
  const at = mathsIn(draft.text).find(({ from, to }) => from < draft.end && draft.end < to)?.to ?? draft.end;
  return { ...draft, start: at, end: at };
}

/**
 * @param {Draft} draft
 * @param {string} character
 * @param {string} latex
 */
export function withSymbol(draft, character, latex) {
  const isLatex = mathsAround(draft) && !IN_WORDS.test(draft.text.slice(0, draft.start));
  return inserted(draft, isLatex ? latex.replace(/[a-z]$/i, "$& ") : character);
}

/**
 * Inserts LaTeX, with delimiters if it needs them. The selection takes the place of the part between ‹ and ›.
 * @param {Draft} draft
 * @param {{latex: string, place?: "line" | "environment"}} template
 */
export function withTemplate(draft, { latex, place }) {
  const [before, example, after] = latex.split(/[‹›]/);
  const maths = mathsAround(draft);
  if (maths && place === "environment") {
    if (draft.text.startsWith("\\begin", maths.from)) return insertedAsBlock(outsideMaths(draft), before, example, after);
    const whole = { ...draft, start: maths.from, end: maths.to };
    return insertedAsBlock(whole, before, draft.text.slice(maths.start, maths.end).trim() || example, after);
  }
  const [, lead, chosen, trail] = /^(\s*)([^]*?)(\s*)$/.exec(selectionOf(draft)) ?? [];
  const room = { ...draft, start: draft.start + lead.length, end: draft.end - trail.length };
  const slot = chosen.replace(/^\$+([^$]+)\$+$/, "$1") || example;
  if (maths) return inserted(room, (/\\[a-z]+$/i.test(draft.text.slice(0, room.start)) ? " " : "") + before, slot, after);
  if (place === "environment") return insertedAsBlock(room, before, slot, after);
  if (place === "line") return insertedAsBlock(room, `$$ ${before}`, slot, `${after} $$`);
  // A dollar sign beside a digit is money.
  const isCrowded = /[\d$]/.test(draft.text.charAt(room.start - 1) + draft.text.charAt(room.end));
  return inserted(room, (isCrowded ? "\\(" : "$") + before, slot, after + (isCrowded ? "\\)" : "$"));
}
