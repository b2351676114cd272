// @ts-check
// A text with its selection. Every command is a function from one draft to the next.

/** @typedef {{text: string, start: number, end: number}} Draft */

/**
 * Replaces the selection, and selects `selected`.
 * @param {Draft} draft
 * @param {string} before
 * @returns {Draft}
 */
export function inserted({ text, start, end }, before, selected = "", after = "") {
  const from = start + before.length;
  return { text: text.slice(0, start) + before + selected + after + text.slice(end), start: from, end: from + selected.length };
}

/**
 * The same, with an empty line on either side. Without a selection, the caret goes after the block.
 * @param {Draft} draft
 * @param {string} before
 */
export function insertedAsBlock(draft, before, selected = "", after = "") {
  const head = draft.text.slice(0, draft.start).replace(/[ \t]+$/, "");
  const tail = draft.text.slice(draft.end).replace(/^[ \t]+/, "");
  const lead = !head || head.endsWith("\n\n") ? "" : head.endsWith("\n") ? "\n" : "\n\n";
  const gap = /^\n{0,2}/.exec(tail)?.[0].length ?? 0;
  const room = { text: head + tail, start: head.length, end: head.length + gap };
  return selected ? inserted(room, lead + before, selected, `${after}\n\n`) : inserted(room, `${lead}${before}${after}\n\n`);
}

/**
 * The selection, widened to whole lines.
 * @param {Draft} draft
 * @returns {Draft}
 */
export function wholeLines({ text, start, end }) {
  const last = text.indexOf("\n", end > start && text[end - 1] === "\n" ? end - 1 : end);
  return { text, start: text.slice(0, start).lastIndexOf("\n") + 1, end: last < 0 ? text.length : last };
}

/** @param {Draft} draft */
export const selectionOf = ({ text, start, end }) => text.slice(start, end);

/**
 * @param {Draft} draft
 * @returns {Draft}
 */
export const atEnd = (draft) => ({ ...draft, start: draft.end });

/**
 * The shortest stretch of `old` to replace to get `fresh`. It splits no surrogate pair.
 * @param {string} old
 * @param {string} fresh
 */
export function difference(old, fresh) {
  const shorter = Math.min(old.length, fresh.length);
  let [start, same] = [0, 0];
  while (start < shorter && old[start] === fresh[start]) start++;
  if (/[\ud800-\udbff]/.test(old[start - 1] ?? "")) start--;
  while (same < shorter - start && old[old.length - same - 1] === fresh[fresh.length - same - 1]) same++;
  if (/[\udc00-\udfff]/.test(old[old.length - same] ?? "")) same--;
  return { start, end: old.length - same, text: fresh.slice(start, fresh.length - same) };
}

/**
 * The same place in a text that a partner has changed. A selection whose words changed shrinks to a caret.
 * @param {Draft} draft
 * @param {string} text
 * @returns {Draft}
 */
export function carriedOver(draft, text) {
  const change = difference(draft.text, text);
  const moved = (/** @type {number} */ at) => {
    if (at <= change.start) return at;
    if (at >= change.end) return at + text.length - draft.text.length;
    const landmark = draft.text.slice(Math.max(at - 16, 0), at);
    const found = text.indexOf(landmark, Math.max(change.start - 16, 0));
    return found < 0 ? change.start + change.text.length : found + landmark.length;
  };
  const next = { text, start: moved(draft.start), end: moved(draft.end) };
  return selectionOf(next) === selectionOf(draft) && next.start <= next.end ? next : atEnd(next);
}
