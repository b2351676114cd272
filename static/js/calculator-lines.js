// @ts-check
// How the calculator's lines are put together and sent.

/** @typedef {{ value: number, unit: string }} Amount */

/**
 * What a key puts in after `before`: with a space where two words would otherwise run together.
 * @param {string} before
 * @param {string} text
 */
export function spacedAfter(before, text) {
  return /[\p{L}\p{N}_]$/u.test(before) && /^[\p{L}+−×÷]/u.test(text) ? ` ${text}` : text;
}

/**
 * The query that asks for a line. One that starts with an operator continues from the last result; a minus is a sign.
 * @param {string} line
 * @param {string} unit
 * @param {Amount | null} last
 */
export function queryFor(line, unit, last) {
  if (!last) return new URLSearchParams({ line, unit });
  const whole = /^\s*[+*×·/÷^²³]/.test(line) ? `ans ${line.trim()}` : line;
  return new URLSearchParams({ line: whole, unit, last: String(last.value), last_unit: last.unit });
}
