// Fields that read and write one key of the draft. `data-where` marks where a problem with that key is shown.

import { format, make } from "../dom.js";
import { asCell, asList, asNumber, asText } from "./draft.js";
import { functionPicker } from "./functions.js";
import { draft, refusedNames, rename, saved, waitingNames } from "./session.js";

const VERBATIM = { autocapitalize: "off", autocomplete: "off", spellcheck: "false" };

/** By position, so that the focus and what is unfolded outlast a rename. */
export function idOf(path) {
  const isName = (index) => (index === 1 && !/^(conventions|report)$/.test(path[0])) || (index === 3 && /^(columns|parameters)$/.test(path[2]));
  return `e-${path.map((key, index) => (isName(index) ? draft.names(path.slice(0, index)).indexOf(String(key)) : key)).join("-")}`;
}

/** A control's path as it is now: a rename may have come since it was drawn. */
const live = new Set();
export function tracked(path) {
  live.add(path);
  return path;
}
export const forgetControls = () => live.clear();
draft.addEventListener("rename", ({ detail: renames }) => {
  for (const path of live) {
    const now = renames[path.slice(0, 4).join(".")] ?? renames[path.slice(0, 2).join(".")];
    if (now) path.splice(0, now.split(".").length, ...now.split("."));
  }
});

export const slot = (path) => make("div", { class: "remarks", id: `${idOf(path)}-remarks`, "data-where": path.join(".") });
export const row = (...fields) => make("div", { class: "side-by-side" }, ...fields);
export const hint = (text) => make("p", { class: "hint" }, text);

export function button(label, onclick, attributes = {}) {
  return make("button", { type: "button", onclick, ...attributes }, label);
}

export function field(path, label, control, { help, wide } = {}) {
  const id = (control.id = idOf(tracked(path)));
  control.setAttribute("aria-describedby", `${id}-remarks${help ? ` ${id}-help` : ""}`);
  const isTick = control.type === "checkbox";
  const classes = `field${isTick ? " tick" : ""}${wide ? " wide" : ""}`;
  const helpLine = help && make("p", { class: "hint", id: `${id}-help` }, help);
  return make("div", { class: classes }, make("label", { for: id }, label), control, helpLine, slot(path));
}

/** An empty field removes its key, unless the key is `needed`. */
export function text(path, label, { read = (typed) => typed, show = asText, needed, rows, attributes, ...options } = {}) {
  const control = make(rows ? "textarea" : "input", { rows, placeholder: options.placeholder, ...attributes });
  control.value = show(draft.get(path));
  control.addEventListener("input", () => draft.set(path, control.value || needed ? read(control.value) : undefined));
  return field(path, label, control, options);
}

export const verbatim = (path, label, options) => text(path, label, { attributes: VERBATIM, ...options });
export const cell = (path, label, options) => verbatim(path, label, { read: asCell, ...options });
export const number = (path, label, options) => verbatim(path, label, { read: asNumber, ...options });

export function cells(path, label) {
  // A row's repeated readings, or a run's values, stand on one line.
  const isNested = asList(draft.get(path)).some(Array.isArray);
  const read = (typed) => typed.trimEnd().split("\n").map((line) => (isNested ? line.split(";").map((one) => asCell(one.trim())) : asCell(line)));
  const show = (values) => asList(values).map((value) => asList(value).map(asText).join("; ")).join("\n");
  return verbatim(path, label, { read, show, rows: 4, needed: true, help: gettext("One on each line.") });
}

/** One text on each line. */
export function lines(path, label, options) {
  const read = (typed) => typed.split("\n").map((line) => line.trim()).filter(Boolean);
  return verbatim(path, label, { read, show: (texts) => asList(texts).map(asText).join("\n"), rows: 2, ...options });
}

export function formula(path, label, placeholder) {
  const made = text(path, label, { needed: true, placeholder, attributes: { ...VERBATIM, class: "source" } });
  made.append(make("div", { class: "typeset", "data-formula": path.join(".") }), make("p", { class: "hint names" }));
  made.append(functionPicker(made.querySelector("input"), saved.functions));
  return made;
}

/** `choices` maps values to labels. A value that is none of them, such as one from a file, stays on offer. */
export function select(path, label, choices, value, onchoice, options) {
  const all = Object.entries(Object.hasOwn(choices, value) ? choices : { ...choices, [value]: value });
  const control = make("select", {}, ...all.map(([key, name]) => make("option", { value: key }, name)));
  control.value = value;
  control.addEventListener("change", () => {
    onchoice(control.value);
    draft.reshape();
  });
  return field(path, label, control, options);
}

/** Choosing the `usual` value removes the key. */
export function choice(path, label, choices, { usual = "", then, ...options } = {}) {
  const choose = (value) => {
    draft.set(path, value === usual ? undefined : value);
    then?.(value);
  };
  return select(path, label, choices, asText(draft.get(path)) || usual, choose, options);
}

export const among = (names) => ({ "": gettext("Choose…"), ...Object.fromEntries(names.map((name) => [name, name])) });

export function tick(path, label) {
  const control = make("input", { type: "checkbox", checked: draft.get(path) === true });
  control.addEventListener("change", () => draft.set(path, control.checked || undefined));
  return field(path, label, control);
}

/** Two fields for the two items of one list. */
export function pair(path, labels) {
  tracked(path);
  const inputs = [0, 1].map((index) => make("input", { ...VERBATIM, value: asText(asList(draft.get(path))[index]) }));
  const oninput = () => draft.set(path, inputs.some(({ value }) => value) ? inputs.map(({ value }) => asCell(value)) : undefined);
  return make("div", { oninput }, row(...inputs.map((input, index) => field([...path, index], labels[index], input))), slot(path));
}

/** Renames on leaving the field, so that half a name never rewrites a formula. */
export function nameField(definition, label = gettext("Symbol")) {
  const path = [...definition, "name"];
  const place = () => path.slice(0, -1).join(".");
  const value = waitingNames.get(place()) ?? refusedNames.get(place())?.name ?? definition.at(-1);
  const control = make("input", { ...VERBATIM, class: "source", value, maxlength: 60, "data-renames": true });
  const commit = () => {
    if (control.closest("[data-drawing]")) return;
    const [name, wasRefused] = [control.value.trim(), refusedNames.delete(place())];
    if (name !== path.at(-2)) rename(place(), name);
    else if (wasRefused) draft.reshape();
  };
  control.addEventListener("blur", commit);
  control.addEventListener("keydown", (event) => event.key === "Enter" && commit());
  return field(path, label, control);
}

export function more(path, label, ...content) {
  return make("details", { id: `${idOf(path)}-more` }, make("summary", { id: `${idOf(path)}-more-toggle` }, label), ...content);
}

/** A definition: the few fields in `main`, and the `rest` one tap away. */
export function card(path, kind, main, rest) {
  tracked(path);
  const act = (action) => () => {
    draft[action](path);
    if (action === "remove") refusedNames.delete(path.join("."));
    draft.reshape(action === "remove" ? ["undo"] : [...path, "more-toggle"]);
  };
  const isFirst = draft.names(path.slice(0, -1))[0] === path.at(-1);
  const tools = make(
    "p",
    { class: "tools" },
    !isFirst && button(gettext("Move up"), act("moveUp"), { class: "plain" }),
    button(gettext("Remove"), act("remove"), { class: "plain" }),
  );
  const title = format(gettext("%(kind)s %(name)s"), { kind, name: path.at(-1) });
  const attributes = { class: path.length > 2 ? "part" : "panel definition", role: "group", "aria-label": title };
  return make("div", attributes, make("p", { class: "kind" }, kind), ...main, slot(path), more(path, gettext("More"), ...rest, tools));
}

/** Adds a definition, and goes to its first field. */
export function adder(label, holder, stem, fresh, first = "label") {
  tracked(holder);
  return button(label, () => draft.reshape([...draft.add(holder, stem, fresh()), first]));
}

/** A list whose items `fieldsOf` draws, each with a way to remove it. */
export function list(path, fieldsOf, addLabel, fresh, first) {
  tracked(path);
  const change = (items, focus) => {
    draft.set(path, items.length ? items : undefined);
    draft.reshape(focus);
  };
  const items = asList(draft.get(path)).map((_item, index) => {
    const remove = () => change(asList(draft.get(path)).toSpliced(index, 1), [...path, "add"]);
    const removal = button(gettext("Remove"), remove, { class: "plain" });
    return make("div", { class: "item" }, ...fieldsOf([...path, index]), slot([...path, index]), removal);
  });
  const add = () => change([...asList(draft.get(path)), fresh()], [...path, items.length, first]);
  return make("div", {}, ...items, slot(path), button(addLabel, add, { class: "plain", id: idOf([...path, "add"]) }));
}
