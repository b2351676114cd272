// @ts-check
// One paragraph's stretches of styled text, as Markdown in which every pasted character stays what it was.

import { takesStars } from "./emphasis.js";
import { withoutBrackets } from "./sources.js";

/** @typedef {{href?: string, s?: boolean, b?: boolean, i?: boolean, sub?: boolean, sup?: boolean, isSymbolFont?: boolean}} Look */
/** @typedef {Look & {text: string, isMarkup?: boolean}} Run */

/** @type {(keyof Look)[]} */
const NESTING = ["href", "s", "b", "i", "sub", "sup"];
const SYMBOL_FONT = new Map(
  [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ£¥¬®°±³´µ¶·¸¹º»Öå×-"].map((letter, index) => [
    letter,
    "αβχδεφγηιϕκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ≤∞←→°±≥×∝∂•÷≠≡≈√∑⋅−"[index],
  ]),
);

/**
 * In the Symbol font, “m” is μ. Left as it is, 5 μm would become 5 mm.
 * @param {string} text
 * @param {Look} look
 */
export function readable(text, { isSymbolFont }) {
  const letter = (/** @type {string} */ sign) => String.fromCharCode(sign.charCodeAt(0) & 0xff);
  return text
    .replace(/[ \t\r\n]+/g, " ")
    .replace(isSymbolFont ? /[!-ÿ\uf020-\uf0ff]/g : /[\uf020-\uf0ff]/g, (sign) => SYMBOL_FONT.get(letter(sign)) ?? letter(sign));
}

/**
 * `\[` and `\(` would open mathematics, so brackets are disarmed by what follows them.
 * @param {string} text
 */
export const escaped = (text) =>
  text.replace(/[\\*`$~^]|<(?=[a-z/]|$)|&(?=#?\w+;)|\](?=[(:])|\[@|[\p{L}\p{N}]_+(?=[\p{L}\p{N}])|_/giu, (found) =>
    found === "[@" ? "[\\@" : found.length > 1 ? found : `\\${found}`,
  );

/**
 * Keeps a line from being read as a list, a heading or a rule. A list would renumber “7.”.
 * @param {string} line
 */
export const withPlainStart = (line) => line.replace(/^(\d+)([.)](?:\s|$))/, "$1\\$2").replace(/^(?:[-+](?:\s|$)|#+(?:\s|$)|>|[-=|][-=|: ]*$)/, "\\$&");

/**
 * @param {Run[]} runs
 * @param {boolean} isInBrackets
 * @returns {string}
 */
export function markdownOf(runs, isInBrackets = false, level = 0) {
  const key = NESTING[level];
  /** @type {Run[][]} */
  const groups = [];
  const valueOf = (/** @type {Run} */ run) => (key ? run[key] : run.isMarkup) || false;
  for (const run of runs) {
    const last = groups.at(-1);
    if (last && valueOf(last[0]) === valueOf(run)) last.push(run);
    else groups.push([run]);
  }
  return groups.reduce((done, group, index) => {
    const value = valueOf(group[0]);
    if (!key) {
      const text = group.map((run) => run.text).join("");
      if (value) return done + text;
      return done + (isInBrackets ? withoutBrackets(escaped(text).replace(/\\\](?=[(:])/g, "]")) : escaped(text));
    }
    const inner = markdownOf(group, isInBrackets || (key === "href" && Boolean(value)), level + 1);
    if (!value) return done + inner;
    const next = groups[index + 1]?.[0];
    const after = next?.sub || next?.sup ? "<" : (next?.text.charAt(0) ?? "");
    return done + inner.replace(/\S(?:.*\S)?/g, (words, at) => {
      if (key === "href") return `[${words}](${String(value).replace(/[\s()<>\\|]/g, (sign) => (/[()]/.test(sign) ? `%${sign.charCodeAt(0).toString(16)}` : encodeURI(sign)))})`;
      if (key === "s") return `~~${words}~~`;
      const stars = key === "b" ? "**" : key === "i" ? "*" : "";
      return stars && takesStars(inner[at - 1] ?? done.slice(-1), inner[at + words.length] ?? after) ? stars + words + stars : `<${key}>${words}</${key}>`;
    });
  }, "");
}
