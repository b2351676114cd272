// @ts-check
// The question about words that two people changed, with the difference marked.

import { make } from "../dom.js";
import { changesBetween } from "./diff.js";

/** `text`, with the words that `other` lacks marked. @param {string} text @param {string} other @returns {(string | Node)[]} */
export function marked(text, other) {
  const changes = changesBetween(text, other).filter(({ start, end }) => start < end);
  const pieces = changes.flatMap(({ start, end }, index) => [text.slice(changes[index - 1]?.end ?? 0, start), make("mark", {}, text.slice(start, end))]);
  return [...pieces, text.slice(changes.at(-1)?.end ?? 0)];
}

/**
 * @param {import("./clashes.js").Question} question
 * @param {((choice: import("./clashes.js").Choice) => void)} choose
 * @param {{ lead: string, canEdit: boolean }} options `lead` names the section.
 */
export function clashBox({ id, before, after, mine, theirs }, choose, { lead, canEdit }) {
  /** @param {string} words @param {string} other */
  const passage = (words, other) =>
    make("q", {}, before, ...(words.trim() ? marked(words, other) : [make("mark", {}, make("em", {}, ` ${gettext("(removed)")} `))]), after);
  /** @param {string} label @param {import("./clashes.js").Choice} choice */
  const button = (label, choice) => make("button", { type: "button", onclick: () => choose(choice) }, label);
  const box = make("div", { class: "conflict clash", role: "alert", "data-clash": id }, lead);
  if (!canEdit) {
    box.append(gettext("Your partner changed the same words, so yours are not in the report."));
    box.append(make("div", { class: "version" }, passage(mine, theirs), button(gettext("Dismiss"), "theirs")));
    return box;
  }
  box.append(
    gettext("Someone else changed the same words. Theirs stand until you choose; everything else is merged."),
    make("div", { class: "version" }, passage(theirs, mine), button(gettext("Keep theirs"), "theirs")),
    make("div", { class: "version" }, passage(mine, theirs), button(gettext("Keep mine"), "mine")),
  );
  if (mine.trim() && theirs.trim()) box.append(make("div", { class: "version both" }, button(gettext("Keep both"), "both")));
  return box;
}
