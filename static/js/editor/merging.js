// @ts-check
// The questions about parts of an experiment that a colleague changed too.

import { make } from "../dom.js";
import { marked } from "../together/asking.js";

/** @typedef {{ place: string, title: string, mine: string, theirs: string }} Clash */

/**
 * A form with both versions of each part. `done` gets "mine" or "theirs" for each place.
 * @param {Clash[]} clashes @param {(choices: object) => void} done
 */
export function clashesForm(clashes, done) {
  /** @param {Clash} clash @param {"mine" | "theirs"} side @param {string} label */
  const version = (clash, side, label) => {
    const words = marked(clash[side], clash[side === "mine" ? "theirs" : "mine"]);
    const shown = clash[side] ? make("q", {}, ...words) : make("em", {}, gettext("(removed)"));
    return make("label", {}, make("input", { type: "radio", name: clash.place, value: side, required: true }), make("span", {}, make("strong", {}, label), " ", shown));
  };
  const form = make(
    "form",
    { class: "notice warning clash" },
    make("p", {}, gettext("Someone else changed the same parts. Choose which version of each stays; everything else is merged.")),
    ...clashes.map((clash) =>
      make("fieldset", {}, make("legend", {}, clash.title), version(clash, "theirs", gettext("Keep theirs")), version(clash, "mine", gettext("Keep mine"))),
    ),
    make("p", { class: "actions" }, make("button", {}, gettext("Merge and save"))),
  );
  form.addEventListener("submit", (/** @type {Event} */ event) => {
    event.preventDefault();
    done(Object.fromEntries(new FormData(form)));
  });
  return form;
}
