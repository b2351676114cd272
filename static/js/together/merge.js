// @ts-check
// Merges two people's edits of a text against the text that both began from.

import { caretAfter, changesBetween, tokensOf, wouldJoin } from "./diff.js";

/** @typedef {import("./diff.js").Change} Change */
/** @typedef {{ start: number, end: number, mine: string }} Clash Where their words stand, and this person's for that place. */
/** @typedef {{ start: number, end: number, mine: Change[], theirs: Change[] }} Region */
/** @typedef {{ text: string, ends: number[] }} Ends Where in `text` the words that a person last wrote end. */

const CLOSING = /^[.,;:!?)\]](\s|$)/;

/**
 * Both people's edits in one text. Where they changed the same words, theirs stand, and `clashes` has this person's.
 * Of two additions at one place theirs comes first, unless this person's goes on from where they `leftOff`.
 * @param {string} base @param {string} mine @param {string} theirs @param {Ends | null} leftOff
 * @returns {{ text: string, clashes: Clash[] }}
 */
export function merge(base, mine, theirs, leftOff = null) {
  if (base === theirs || mine === theirs) return { text: mine, clashes: [] };
  const since = leftOff ? changesBetween(leftOff.text, base) : [];
  const ownEnds = new Set(leftOff?.ends.map((end) => caretAfter(leftOff.text, since, end)));
  /** @type {Clash[]} */
  const clashes = [];
  let [text, last, done] = ["", "", 0];
  const append = (/** @type {string} */ piece) => {
    text += wouldJoin(last, piece) ? ` ${piece}` : piece;
    last = piece || last;
  };
  for (const region of regionsOf(editsOf(base, mine), editsOf(base, theirs))) {
    append(base.slice(done, region.start));
    done = region.end;
    const old = base.slice(region.start, region.end);
    const [own, other] = [applied(base, region, region.mine), applied(base, region, region.theirs)];
    if (!region.mine.length || own === other) append(other);
    else if (!region.theirs.length) append(own);
    else if (!old) {
      const [first, second] = ownEnds.has(base.slice(0, region.start).trimEnd().length) ? [own, other] : [other, own];
      append(bothAdded(first, second, isOwnLine(base, region)));
    } else if (goesFurther(own, other, old)) append(own);
    else {
      append(other);
      if (!goesFurther(other, own, old)) clashes.push({ start: text.length - other.length, end: text.length, mine: own });
    }
  }
  append(base.slice(done));
  return { text, clashes };
}

/** Where the words that an edit wrote end; null if it wrote none. @param {string} was @param {string} text @returns {Ends | null} */
export function endsOfWriting(was, text) {
  const written = changesBetween(text, was).filter(({ start, end }) => text.slice(start, end).trim());
  return written.length ? { text, ends: written.map(({ end }) => text.slice(0, end).trimEnd().length) } : null;
}

/** The changes, with new paragraphs apart from a changed word before them. @param {string} base @param {string} text */
function editsOf(base, text) {
  return changesBetween(base, text).flatMap((change) => {
    const { start, end } = change;
    const cut = change.text.indexOf("\n");
    if (start === end || cut <= 0 || (base[end] ?? "\n") !== "\n" || base.slice(start, end).includes("\n")) return [change];
    return [
      { start, end, text: change.text.slice(0, cut) },
      { start: end, end, text: change.text.slice(cut) },
    ];
  });
}

/** Groups the changes that overlap, or that add at one place. @param {Change[]} mine @param {Change[]} theirs */
function regionsOf(mine, theirs) {
  const own = new Set(mine);
  /** @type {Region[]} */
  const regions = [];
  for (const change of [...theirs, ...mine].sort((a, b) => a.start - b.start || a.end - b.end)) {
    let region = regions.at(-1);
    if (!region || (change.start >= region.end && change.end !== region.start)) {
      region = { start: change.start, end: change.end, mine: [], theirs: [] };
      regions.push(region);
    }
    region.end = Math.max(region.end, change.end);
    (own.has(change) ? region.mine : region.theirs).push(change);
  }
  return regions;
}

/** A region as one person has it. @param {string} base @param {Region} region @param {Change[]} changes */
function applied(base, { start, end }, changes) {
  const pieces = changes.map((change, index) => base.slice(changes[index - 1]?.end ?? start, change.start) + change.text);
  return pieces.join("") + base.slice(changes.at(-1)?.end ?? start, end);
}

/**
 * Whether `longer` is the same correction of `old` as `shorter`, with new words after it.
 * @param {string} longer @param {string} shorter @param {string} old
 */
function goesFurther(longer, shorter, old) {
  const [all, first, removed] = [tokensOf(longer), tokensOf(shorter), new Set(tokensOf(old).filter((token) => token.trim()))];
  return /\S/.test(shorter) && first.every((token, index) => token === all[index]) && !all.slice(first.length).some((token) => removed.has(token));
}

/** @param {string} text @param {{ start: number, end: number }} range */
export const isOwnLine = (text, { start, end }) => (text[start - 1] ?? "\n") === "\n" && (text[end] ?? "\n") === "\n";

/**
 * One addition after the other. The second starts with a space of its own, so that the first's author can type on.
 * @param {string} first @param {string} second @param {boolean} areParagraphs
 */
function bothAdded(first, second, areParagraphs) {
  if (CLOSING.test(second) && !CLOSING.test(first)) [first, second] = [second, first];
  const areWholeLines = first.includes("\n") && second.endsWith(first.slice(first.lastIndexOf("\n")));
  if (/^\s/.test(second) || areWholeLines) return first + second;
  return first + (areParagraphs ? "\n\n" : " ") + second;
}

/** Their version of a passage and then this person's, each whole. @param {string} theirs @param {string} mine @param {boolean} areParagraphs */
export function bothKept(theirs, mine, areParagraphs) {
  if (!theirs.trim()) return mine;
  return /\s$/.test(theirs) || /^\s|^$/.test(mine) ? theirs + mine : theirs + (areParagraphs ? "\n\n" : " ") + mine;
}
