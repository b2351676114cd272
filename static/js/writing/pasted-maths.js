// @ts-check
// Pasted equations as LaTeX: Word's own markup, and MathML.

import { findAll, tagsIn, textOf } from "./html-tree.js";

/** @typedef {import("./html-tree.js").Tag} Tag */

/** @type {Record<string, string>} */
const ACCENTS = { "\u0302": "hat", "^": "hat", "\u0303": "tilde", "~": "tilde", "\u0304": "bar", "\u0305": "bar", "¯": "bar", "‾": "bar", "\u0307": "dot", "˙": "dot", "\u0308": "ddot", "\u20d7": "vec", "→": "vec" };
/** @type {Record<string, string>} */
const OPERATORS = { "∑": "\\sum", "∏": "\\prod", "∫": "\\int", "∬": "\\iint", "∭": "\\iiint", "∮": "\\oint" };
/** @type {Record<string, string>} */
const SIGNS = { "\\": "\\backslash ", "^": "\\wedge ", "~": "\\sim ", " ": "\\ ", "⟨": "\\langle ", "⟩": "\\rangle " };
const FUNCTION = /^(?:(?:arc)?(?:sin|cos|tan)|sinh|cosh|tanh|ln|log|exp|lim|min|max)$/;

/** @param {string} text */
function latexOfText(text) {
  const plain = text.replace(/[\u2061-\u2064\u200b]/g, "").replace(/[\u{1d400}-\u{1d7ff}]/gu, (letter) => letter.normalize("NFKC")).replace(/\s+/g, " ");
  return FUNCTION.test(plain) ? `\\${plain} ` : plain.replace(/[\\^~ ⟨⟩{}%#&$_]/g, (sign) => SIGNS[sign] ?? `\\${sign}`);
}

/**
 * @param {Tag} tag
 * @returns {string}
 */
function fromWord(tag) {
  const all = (/** @type {string} */ name, parent = tag) => findAll(parent, (inner) => inner.tag.startsWith("m:")).filter((inner) => inner.tag === `m:${name}`);
  const part = (/** @type {string} */ name) => all(name).map(fromWord).join("");
  const setting = (/** @type {string} */ name) => all(`${tag.tag.slice(2)}pr`).flatMap((settings) => all(name, settings))[0]?.attributes["m:val"];
  const scripts = () => (part("sub") && `_{${part("sub")}}`) + (part("sup") && `^{${part("sup")}}`);
  switch (tag.tag.slice(2)) {
    case "r": {
      const text = latexOfText(textOf(tag));
      return (setting("sty") === "p" || findAll(tag, (inner) => inner.tag === "m:nor").length) && /^[\p{L}]/u.test(text) ? `\\mathrm{${text}}` : text;
    }
    case "f":
      return setting("type") === "noBar" ? `\\substack{${part("num")}\\\\${part("den")}}` : `\\frac{${part("num")}}{${part("den")}}`;
    case "ssub":
    case "ssup":
    case "ssubsup":
      return part("e").replace(/^(?!.$)[^]*$/u, "{$&}") + scripts();
    case "spre":
      return `{}${scripts()}${part("e")}`;
    case "rad":
      return `\\sqrt${part("deg") && `[${part("deg")}]`}{${part("e")}}`;
    case "d": {
      const fence = (/** @type {string} */ name, /** @type {string} */ usual) => latexOfText(setting(name) ?? usual) || ".";
      return `\\left${fence("begchr", "(")}${all("e").map(fromWord).join(setting("sepchr") ?? "|")}\\right${fence("endchr", ")")}`;
    }
    case "nary":
      return `${OPERATORS[setting("chr") ?? "∫"] ?? setting("chr")}${scripts()} ${part("e")}`;
    case "acc":
      return `\\${ACCENTS[setting("chr") ?? "^"] ?? "hat"}{${part("e")}}`;
    case "bar":
      return `\\${setting("pos") === "top" ? "overline" : "underline"}{${part("e")}}`;
    case "limlow":
      return `\\underset{${part("lim")}}{${part("e")}}`;
    case "limupp":
      return `\\overset{${part("lim")}}{${part("e")}}`;
    case "eqarr":
      return `\\begin{gathered}${all("e").map(fromWord).join(" \\\\ ")}\\end{gathered}`;
    case "m":
      return `\\begin{matrix}${all("mr").map((row) => all("e", row).map(fromWord).join(" & ")).join(" \\\\ ")}\\end{matrix}`;
    default:
      return /^m:.*pr$/.test(tag.tag) ? "" : tagsIn(tag).map(fromWord).join("");
  }
}

/**
 * @param {Tag} tag
 * @returns {string}
 */
function fromMathml(tag) {
  const parts = tagsIn(tag).map(fromMathml);
  const [first, second, third] = parts;
  const accent = tag.tag === "mover" && ACCENTS[textOf(tagsIn(tag)[1] ?? "").trim()];
  if (accent) return `\\${accent}{${first}}`;
  if (/^m(i|n|o|text)$/.test(tag.tag)) return latexOfText(textOf(tag).trim()).replace(tag.tag === "mtext" ? /^.+$/ : /^\p{L}{2,}$/u, "\\mathrm{$&}");
  if (/^m(sub|under)$/.test(tag.tag)) return `{${first}}_{${second}}`;
  if (/^m(sup|over)$/.test(tag.tag)) return `{${first}}^{${second}}`;
  if (/^m(subsup|underover)$/.test(tag.tag)) return `{${first}}_{${second}}^{${third}}`;
  if (tag.tag === "mfrac") return `\\frac{${first}}{${second}}`;
  if (tag.tag === "msqrt") return `\\sqrt{${parts.join("")}}`;
  if (tag.tag === "mroot") return `\\sqrt[${second}]{${first}}`;
  if (tag.tag === "mfenced") return `${latexOfText(tag.attributes.open ?? "(")}${parts.join(",")}${latexOfText(tag.attributes.close ?? ")")}`;
  if (tag.tag === "mtable") return `\\begin{matrix}${parts.join(" \\\\ ")}\\end{matrix}`;
  return tag.tag.startsWith("annotation") ? "" : parts.join(tag.tag === "mtr" ? " & " : "");
}

/** @param {Tag} equation */
export function latexOf(equation) {
  if (equation.tag !== "math") return fromWord(equation).trim().replace(/\\$/, "");
  const [source] = findAll(equation, (tag) => tag.attributes.encoding === "application/x-tex");
  return (source ? textOf(source).replace(/\s+/g, " ") : fromMathml(equation)).trim();
}
