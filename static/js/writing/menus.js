// @ts-check
// The menus for symbols, equations, notes and Insert. Each reads the text only when something is chosen.

import { format, make } from "../dom.js";
import { formFor, labelled, withArrowKeys } from "./controls.js";
import { inserted } from "./draft.js";
import { outsideMaths, withSymbol, withTemplate } from "./maths.js";
import { greek, signs, templates } from "./palette.js";
import { equationsIn, freshKey, sourcesIn, withCitation, withFootnote, withNewSource, withPlacement, withReference } from "./sources.js";

/** @typedef {import("./draft.js").Draft} Draft */
/**
 * @typedef {object} Context
 * @property {() => Draft} draft
 * @property {(command: (draft: Draft) => Draft) => void} apply Closes the menu too.
 * @property {() => string} allText Every section's, since labels and sources are shared.
 * @property {() => [string, string][]} references
 */

/** @param {Context} context */
export function symbolMenu({ apply }) {
  const group = (/** @type {string} */ title, /** @type {import("./palette.js").Sign[]} */ list) =>
    withArrowKeys(
      make("div", { class: "signs", role: "group", "aria-label": title }, ...list.map(({ character, latex, name }) =>
        make("button", { type: "button", "aria-label": name, title: name, onclick: () => apply((draft) => withSymbol(draft, character, latex)) }, character),
      )),
    );
  return make("div", {}, group(gettext("Signs and units"), signs()), group(gettext("Greek letters"), greek()));
}

/** @param {Context} context */
export function equationMenu({ apply, allText }) {
  const current = () => templates(freshKey("eq", equationsIn(allText())));
  const buttons = current().map(({ name, shown }, index) => {
    const sample = make("span", { class: "sample", "aria-hidden": "true" });
    sample.innerHTML = `<math>${shown}</math>`; // A constant of palette.js.
    return make("button", { type: "button", onclick: () => apply((draft) => withTemplate(draft, current()[index])) }, sample, name);
  });
  return withArrowKeys(make("div", { class: "templates" }, ...buttons));
}

/** @param {Context} context */
export function noteMenu({ apply, allText }) {
  const note = make("input", { required: true, maxlength: 1500, autocomplete: "off" });
  const source = make("textarea", { required: true, rows: 2, placeholder: "Taylor, J. R., An Introduction to Error Analysis (1997)" });
  const known = sourcesIn(allText()).map(({ key, title }) =>
    make("li", {}, make("button", { type: "button", onclick: () => apply((draft) => withCitation(draft, [key])) }, format(gettext("Cite %(source)s"), { source: title }))),
  );
  return make(
    "div",
    {},
    formFor(
      () => note.value.trim() && apply((draft) => withFootnote(draft, note.value.trim())),
      labelled(gettext("Text of the footnote"), note),
      make("button", {}, gettext("Add the footnote")),
    ),
    known.length > 0 && make("ul", { class: "insertable" }, ...known),
    formFor(
      () => source.value.trim() && apply((draft) => withNewSource(draft, source.value.trim(), sourcesIn(allText()))),
      labelled(gettext("A new source, in words or as BibTeX"), source),
      make("button", {}, gettext("Cite the source")),
    ),
  );
}

/** @param {string} text */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** @param {Context} context */
export function insertMenu({ apply, allText, references }) {
  const search = make("input", { type: "search", autocomplete: "off", enterkeyhint: "done" });
  const [list, status] = [make("ul", { class: "insertable" }), make("p", { class: "hint", role: "status" })];
  const button = (/** @type {string} */ label, /** @type {() => void} */ onclick) => make("button", { type: "button", onclick }, label);
  const askForCaption = (/** @type {string} */ key, /** @type {string} */ title) => {
    const caption = make("input", { maxlength: 1000, autocomplete: "off" });
    const place = () => apply((draft) => withPlacement(draft, key, caption.value.trim()));
    menu.replaceChildren(make("p", {}, title), formFor(place, labelled(gettext("Your own caption (optional)"), caption), make("button", { class: "primary" }, gettext("Put it here"))));
    caption.focus();
  };
  const itemFor = (/** @type {[string, string]} */ [key, title]) => {
    const refer = () => apply((draft) => withReference(draft, key));
    if (!/^(fig|tab):/.test(key)) return make("li", {}, button(title, refer));
    const choices = [button(gettext("Refer to it"), refer), button(gettext("Put it here"), () => askForCaption(key, title))];
    return make("li", {}, make("div", { role: "group", "aria-label": title }, make("span", {}, title), ...choices));
  };
  const show = () => {
    const words = folded(search.value).split(/\s+/);
    const matches = (/** @type {string} */ title) => words.every((word) => folded(title).includes(word));
    const equations = equationsIn(allText()).map(({ key, title }) => [key, format(gettext("Number of the equation %(equation)s"), { equation: title || key })]);
    list.replaceChildren(
      ...references().filter(([key, title]) => matches(`${title} ${key}`)).map(itemFor),
      ...equations.filter(([, title]) => matches(title)).map(([key, title]) =>
        make("li", {}, button(title, () => apply((draft) => inserted(outsideMaths(draft), `\\eqref{${key}}`)))),
      ),
    );
    status.textContent = list.children.length ? "" : gettext("No result, figure or table has these words in its label.");
  };
  search.addEventListener("input", show);
  const menu = make("div", {}, formFor(() => list.querySelector("button")?.click(), labelled(gettext("Find a result, figure or table"), search)), status, list);
  show();
  return menu;
}
