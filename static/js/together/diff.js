// @ts-check
// What differs between two texts, word by word and in bounded time, and where a place in one is in the other.

/** @typedef {{ start: number, end: number, text: string }} Change `text` stands where `start` to `end` stood. */
/** @typedef {[number, number, number, number]} Span Tokens from and to in the old text, then in the new. */

// Scripts without spaces have a token for each sign. A number keeps its decimal mark.
const LETTER = String.raw`(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{N}\p{M}_])`;
const TOKEN = new RegExp(String.raw`\\?${LETTER}+(?:(?:['’]|[.,](?=\d))${LETTER}+)*|[^]`, "gu");
const TWO_LETTERS = new RegExp(`^${LETTER}{2}$`, "u");
const MOST_EDITS = 600;
const MOST_STEPS = 4_000_000;

/** Words, and every other character by itself. @param {string} text @returns {string[]} */
export const tokensOf = (text) => text.match(TOKEN) ?? [];

/** Whether the two would run into one word. @param {string} left @param {string} right */
export const wouldJoin = (left, right) => TWO_LETTERS.test(left.slice(-1) + right.slice(0, 1));

/**
 * The changes that turn `before` into `after`, in order. Where finding them would take too long, they are coarser.
 * @param {string} before @param {string} after @returns {Change[]}
 */
export function changesBetween(before, after) {
  if (before === after) return [];
  const [a, b, budget] = [tokensOf(before), tokensOf(after), { steps: MOST_STEPS }];
  const whole = trimmed(a, b, [0, a.length, 0, b.length]);
  const spans =
    shortestEdit(a, b, whole, budget) ??
    betweenUniqueWords(a, b, whole).flatMap((span) => shortestEdit(a, b, span, budget) ?? [span]);
  const offsets = [0];
  for (const token of a) offsets.push(offsets[offsets.length - 1] + token.length);
  return joined(a, b, spans).map(([i, m, j, n]) => ({ start: offsets[i], end: offsets[m], text: b.slice(j, n).join("") }));
}

/** Without the tokens that both start and end with. @param {string[]} a @param {string[]} b @param {Span} span @returns {Span} */
function trimmed(a, b, [i, m, j, n]) {
  while (i < m && j < n && a[i] === b[j]) [i, j] = [i + 1, j + 1];
  while (i < m && j < n && a[m - 1] === b[n - 1]) [m, n] = [m - 1, n - 1];
  return [i, m, j, n];
}

/**
 * Myers's algorithm. Null if the texts differ too much, or the budget is spent.
 * @param {string[]} a @param {string[]} b @param {Span} span @param {{ steps: number }} budget @returns {Span[] | null}
 */
function shortestEdit(a, b, span, budget) {
  const [i, m, j, n] = span;
  if (i === m || j === n) return i === m && j === n ? [] : [span];
  // rows[d][r] is how far into `a` one gets with d edits, of which r remove a token.
  /** @type {Int32Array[]} */
  const rows = [];
  const removes = (/** @type {number} */ d, /** @type {number} */ r) => r === d || (r > 0 && rows[d - 1][r - 1] >= rows[d - 1][r]);
  const inB = (/** @type {number} */ x, /** @type {number} */ d, /** @type {number} */ r) => j + x - i + d - 2 * r;
  for (let d = 0; d <= MOST_EDITS && budget.steps > 0; d++) {
    rows.push(new Int32Array(d + 1));
    for (let r = 0; r <= d; r++) {
      const from = d === 0 ? i : removes(d, r) ? rows[d - 1][r - 1] + 1 : rows[d - 1][r];
      let [x, y] = [from, inB(from, d, r)];
      for (; x < m && y < n && a[x] === b[y]; x++) y++;
      rows[d][r] = x;
      budget.steps -= 1 + x - from;
      if (x !== m || y !== n) continue;
      /** @type {Span[]} */
      const spans = [];
      for (; d > 0; d--) {
        const removed = Number(removes(d, r));
        r -= removed;
        x = rows[d - 1][r];
        y = inB(x, d - 1, r);
        spans.push([x, x + removed, y, y + 1 - removed]);
      }
      return spans.reverse();
    }
  }
  return null;
}

/**
 * Cuts a span at the longest rising sequence of tokens that each text has just once, as a patience diff does.
 * @param {string[]} a @param {string[]} b @param {Span} span @returns {Span[]}
 */
function betweenUniqueWords(a, b, [i, m, j, n]) {
  const [inA, inB] = [uniquePlaces(a, i, m), uniquePlaces(b, j, n)];
  /** @typedef {{ x: number, y: number, previous?: Anchor }} Anchor */
  /** @type {Anchor[]} */
  const piles = [];
  for (const [token, x] of inA) {
    const y = inB.get(token) ?? -1;
    if (x < 0 || y < 0) continue;
    let [low, high] = [0, piles.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (piles[middle].y < y) low = middle + 1;
      else high = middle;
    }
    piles[low] = { x, y, previous: piles[low - 1] };
  }
  const spans = [];
  for (let anchor = piles.at(-1); anchor; anchor = anchor.previous) {
    spans.push(trimmed(a, b, [anchor.x + 1, m, anchor.y + 1, n]));
    [m, n] = [anchor.x, anchor.y];
  }
  return [...spans, trimmed(a, b, [i, m, j, n])].reverse();
}

/** Each token's place, or -1 if it is repeated. @param {string[]} tokens @param {number} from @param {number} to */
function uniquePlaces(tokens, from, to) {
  /** @type {Map<string, number>} */
  const places = new Map();
  for (let at = from; at < to; at++) places.set(tokens[at], places.has(tokens[at]) ? -1 : at);
  return places;
}

/**
 * Makes one span of those that only spaces part, and of an insertion that a chance match has cut in two.
 * @param {string[]} a @param {string[]} b @param {Span[]} spans
 */
function joined(a, b, spans) {
  /** @type {Span[]} */
  const result = [];
  for (const span of spans) {
    result.push(span);
    while (result.length > 1) {
      const [last, [i, m, j, n]] = result.slice(-2);
      const gap = a.slice(last[1], i);
      const canSlide = i === m && gap.every((token, index) => token === b[n - gap.length + index]) && n - j >= gap.length;
      if (!canSlide && gap.some((token) => token !== " ")) break;
      result.splice(-2, 2, canSlide ? [last[0], last[1], last[2], n - gap.length] : [last[0], m, last[2], n]);
    }
  }
  return result.map((span) => trimmed(a, b, span)).filter(([i, m, j, n]) => i < m || j < n);
}

/**
 * Where a caret in `before` is after the changes. It stays with the text on its left.
 * @param {string} before @param {Change[]} changes @param {number} caret
 */
export function caretAfter(before, changes, caret) {
  let shift = 0;
  for (const { start, end, text } of changes) {
    if (start > caret) break;
    if (start === caret) {
      // "a |" became "a b ": the space is this person's, so the new words went in before it.
      const isBeforeOwnSpace = start === end && /^\S/.test(text) && /\s/.test(text.slice(-1)) && before[caret - 1] === text.at(-1);
      return caret + shift + (isBeforeOwnSpace && !/\S/.test(before[caret] ?? "") ? text.length : 0);
    }
    if (end >= caret) return start + shift + (text.startsWith(before.slice(start, caret)) ? caret - start : text.length);
    shift += text.length - (end - start);
  }
  return caret + shift;
}

/**
 * Where a stretch of text is after the changes. It takes in those that overlap it, but nothing added at its edges.
 * @param {Change[]} changes @param {number} from @param {number} to @returns {[number, number]}
 */
export function rangeAfter(changes, from, to) {
  let [shift, growth] = [0, 0];
  for (const { start, end, text } of changes) {
    if (end <= from) shift += text.length - (end - start);
    else if (start < to) [from, to, growth] = [Math.min(from, start), Math.max(to, end), growth + text.length - (end - start)];
  }
  return [from + shift, to + shift + growth];
}
