// @ts-check
// The editor's card for a pre-lab question.

import * as controls from "./controls.js";
import { asList, asText } from "./draft.js";
import { draft } from "./session.js";

// They have no types, and those inferred from their defaults lack most options.
const { card, cell, choice, hint, nameField, number, row, text, tracked, verbatim } = /** @type {Record<string, Function>} */ (controls);

const ONE_ON_EACH_LINE = {
  rows: 3,
  read: (/** @type {string} */ typed) => typed.split("\n").map((line) => line.trim()).filter(Boolean),
  show: (/** @type {unknown} */ values) => asList(values).map(asText).join("\n"),
};

/** @type {Record<string, (path: string[]) => HTMLElement[]>} */
const FIELDS = {
  number: (path) => [
    row(
      cell([...path, "answer"], gettext("Right answer")),
      verbatim([...path, "unit"], gettext("Unit")),
      cell([...path, "tolerance"], gettext("Right within"), { placeholder: "2 %" }),
    ),
  ],
  choice: (path) => {
    const choices = text([...path, "choices"], gettext("Choices"), { ...ONE_ON_EACH_LINE, help: gettext("One on each line.") });
    choices.addEventListener("change", () => setTimeout(() => draft.reshape()));
    const offered = Object.fromEntries(asList(draft.get([...path, "choices"])).map(asText).map((one) => [one, one]));
    return [choices, choice([...path, "answer"], gettext("Right answer"), { "": gettext("None: the marker decides"), ...offered })];
  },
  text: (path) => [
    text([...path, "answer"], gettext("Answers that are right"), { ...ONE_ON_EACH_LINE, rows: 2 }),
    hint(gettext("One on each line. Any other answer waits for a marker.")),
  ],
};

/** @param {string[]} path */
export function question(path) {
  tracked(path);
  const kinds = { number: gettext("A number"), choice: gettext("A choice"), text: gettext("A short text") };
  const kind = asText(draft.get([...path, "kind"])) || "text";
  const forgetAnswer = () => draft.set([...path, "answer"], undefined);
  const main = [
    text([...path, "prompt"], gettext("Question"), { rows: 2, needed: true }),
    row(
      choice([...path, "kind"], gettext("The answer is"), kinds, { usual: "text", then: forgetAnswer, wide: true }),
      number([...path, "points"], gettext("Points"), { placeholder: "1" }),
    ),
    ...(Object.hasOwn(FIELDS, kind) ? FIELDS[kind](path) : []),
  ];
  return card(path, gettext("Pre-lab question"), main, [nameField(path, gettext("Short name"))]);
}
