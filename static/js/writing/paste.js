// @ts-check
// Decides what a paste puts into the text.

import { inserted, insertedAsBlock } from "./draft.js";
import { mathsAround } from "./maths.js";
import { fromHtml } from "./pasted-html.js";

/** @typedef {import("./draft.js").Draft} Draft */

const OFFICE = /urn:schemas-microsoft-com|class=["']?Mso|docs-internal-guid|google-sheets|data-sheets|LibreOffice/;
const EDITOR = /white-space:\s*pre\s*[;"']|<pre\b|class=["']cm-/;
const LATEX = /\\[a-zA-Z]+[{[]|\\[([]|\$[^$\n]*[\\^_=][^$\n]*\$/;
// Two lines with a tab between their cells, which would take in the words before them.
const CELLS = /\S\t.*\r?\n.*\S\t/;
const BIBTEX = /^\s*@[a-z]+\s*\{/i;

/**
 * The draft after a paste, or null to leave it to the browser; and whether something could not come along.
 * @param {Draft} draft
 * @param {{html: string, plain: string, hasFiles?: boolean}} clipboard
 * @returns {{next: Draft | null, isPartial: boolean}}
 */
export function pasted(draft, { html, plain, hasFiles = false }) {
  if (!html && CELLS.test(plain) && !LATEX.test(plain) && !BIBTEX.test(plain) && !mathsAround(draft)) return { next: insertedAsBlock(draft, plain.replace(/\r/g, "").replace(/\n+$/, "")), isPartial: false };
  if (!html) return { next: null, isPartial: hasFiles && !plain };
  const hasStructure = /<(tr|math|h[1-6]|li|su[bp])\b/i.test(html);
  const isSource = BIBTEX.test(plain) || (!OFFICE.test(html) && !hasStructure && (EDITOR.test(html) || LATEX.test(plain)));
  if (isSource) return { next: null, isPartial: false };
  const { text, isBlock, lost } = fromHtml(html);
  const isPartial = lost > 0;
  if (!text) return { next: null, isPartial };
  if (mathsAround(draft)) return { next: inserted(draft, latexIn(text, plain)), isPartial };
  if (isBlock) return { next: insertedAsBlock(draft, text), isPartial };
  const [lead, trail] = [/^ /.test(plain) ? " " : "", / $/.test(plain) ? " " : ""];
  return { next: inserted(draft, lead + text + trail), isPartial };
}

/**
 * Within mathematics, an equation gives its LaTeX, and 10³ must not become 103.
 * @param {string} text
 * @param {string} plain
 */
function latexIn(text, plain) {
  if (!/<su[bp]>|^\$\$|^\\\(/.test(text)) return plain.trim();
  return text.replace(/^(\$\$|\\\()|(\$\$|\\\))$|<\/?[bi]>/g, "").replace(/\\\*|\*/g, (star) => star.slice(1))
    .replace(/<sub>(.*?)<\/sub>/g, "_{$1}").replace(/<sup>(.*?)<\/sup>/g, "^{$1}");
}
