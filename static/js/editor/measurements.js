// Quantities, and tables with their columns.

import { format, make } from "../dom.js";
import { adder, card, cell, cells, choice, formula, hint, lines, list, nameField, number, pair, row, select, text, tick, tracked, verbatim } from "./controls.js";
import { asList } from "./draft.js";
import { draft, isInstructor } from "./session.js";
import { components, plainUncertainty } from "./uncertainty.js";

export const labelField = (path, placeholder) => text([...path, "label"], gettext("Label"), { wide: true, placeholder });
const unitField = (path) => verbatim([...path, "unit"], gettext("Unit"));
const sourceOf = (path, keys) => keys.find((key) => draft.get([...path, key]) !== undefined) ?? "";

function filledBy(path) {
  const choices = { students: gettext("Each team"), instructor: gettext("The instructor, for all teams") };
  return isInstructor && choice([...path, "filled_by"], gettext("Entered by"), choices, { usual: "students" });
}

// What a choice has taken out of a definition, by its place. It comes back with the opposite choice.
const putAway = new Map();
draft.addEventListener("rename", ({ detail: renames }) => {
  const moved = [...putAway].map(([place, keys]) => [renames[place] ?? place, keys]);
  putAway.clear();
  for (const entry of moved) putAway.set(...entry);
});

function takeOut(path, keys) {
  const [kept, unit] = [putAway.get(path.join(".")) ?? {}, draft.get([...path, "unit"])];
  for (const key of keys.filter((one) => draft.get([...path, one]) !== undefined)) {
    kept[key] = { value: draft.get([...path, key]), unit };
    draft.set([...path, key], undefined);
  }
  putAway.set(path.join("."), kept);
}

/** Under another unit, its numbers would mean something else. */
function bringBack(path, key, otherwise) {
  const kept = putAway.get(path.join("."))?.[key];
  delete putAway.get(path.join("."))?.[key];
  const fits = kept && (key === "unit" || kept.unit === draft.get([...path, "unit"]));
  draft.set([...path, key], fits ? kept.value : (otherwise ?? draft.get([...path, key])));
}

/** Where the values come from. `fresh` has each source's key, and what that starts as. */
function source(path, choices, fresh) {
  const choose = (chosen) => {
    takeOut(path, Object.keys(fresh));
    if (chosen) bringBack(path, chosen, fresh[chosen]);
  };
  return select([...path, "source"], gettext("Comes from"), choices, sourceOf(path, Object.keys(fresh)), choose);
}

// Once set, a range stays in sight: it must change with what is measured.
const hasRange = (path) => draft.get([...path, "plausible"]) !== undefined;
const range = (path) => pair([...path, "plausible"], [gettext("Lowest plausible"), gettext("Highest plausible")]);

const sharedDetails = (path) => [
  components(path),
  !hasRange(path) && range(path),
  tick([...path, "clock"], gettext("A time of day, such as 13:05")),
];

const isText = (path) => draft.get([...path, "text"]) === true || asList(draft.get([...path, "choices"])).length > 0;
const FOR_NUMBERS = ["unit", "u", "clock", "plausible", "reference", "repeat", "readings", "summary", "monte_carlo", "reveal", "ask", "tries", "slips", "uncertainty", "uncertainties"];

function contents(path) {
  const choose = (chosen) => {
    takeOut(path, chosen === "text" ? FOR_NUMBERS : ["choices"]);
    for (const key of chosen === "text" ? ["choices"] : FOR_NUMBERS) bringBack(path, key);
    draft.set([...path, "text"], chosen === "text" || undefined);
  };
  const help = gettext("Text has no unit or uncertainty. They come back if you choose Numbers again before saving.");
  const choices = { numbers: gettext("Numbers"), text: gettext("Text, such as a name or a code") };
  return select([...path, "text"], gettext("Holds"), choices, isText(path) ? "text" : "numbers", choose, { help });
}

const choicesField = (path) => lines([...path, "choices"], gettext("Choices"), { help: gettext("One on each line. Left empty, any text will do.") });
const secretField = (path) => isInstructor && tick([...path, "secret"], gettext("Secret: students never see it, and what follows from it only with their mark"));
const referenceField = (path) => cell([...path, "reference"], gettext("Compare with"), { help: gettext("A value such as 9.81 ± 0.01, or a name.") });

function textQuantity(path) {
  const isGiven = draft.get([...path, "value"]) !== undefined;
  const main = [row(labelField(path), nameField(path)), isGiven ? text([...path, "value"], gettext("Value"), { needed: true }) : choicesField(path)];
  const from = source(path, { "": gettext("One reading"), value: gettext("A given value") }, { value: "" });
  return card(path, gettext("Text"), main, [contents(path), from, !isGiven && filledBy(path), secretField(path)]);
}

function textColumn(path) {
  const isGiven = draft.get([...path, "values"]) !== undefined;
  const main = [row(labelField(path), nameField(path)), isGiven ? lines([...path, "values"], gettext("Values"), { needed: true }) : choicesField(path)];
  const from = source(path, { "": gettext("Readings"), values: gettext("Given values") }, { values: [] });
  return card(path, gettext("Column"), main, [contents(path), from]);
}

function runsOf(path) {
  const others = draft.names(["tables"]).filter((name) => name !== path.at(-1));
  const label = (name) => format(gettext("One for each row of “%(name)s”"), { name: draft.get(["tables", name, "label"]) || name });
  const choices = { "": gettext("No: just one table"), ...Object.fromEntries(others.map((name) => [name, label(name)])) };
  return choice([...path, "per"], gettext("Runs"), choices, { help: gettext("Each run gets its own copy of this table, and of its fits.") });
}

const modeOf = (path) => draft.get([...path, "reveal"]) ?? (draft.get([...path, "ask"]) ? "checked" : "computed");

function reveal(path) {
  const choices = {
    computed: gettext("Computed for the students"),
    checked: gettext("Checked: they answer first"),
    withheld: gettext("Withheld until marking"),
  };
  const mode = modeOf(path);
  const choose = (chosen) => {
    draft.set([...path, "ask"], undefined);
    draft.set([...path, "reveal"], chosen === "computed" ? undefined : chosen);
  };
  return row(
    select([...path, "reveal"], gettext("Who works it out"), choices, mode, choose, { wide: true }),
    mode === "checked" && number([...path, "tries"], gettext("Tries"), { placeholder: "3" }),
  );
}

/** Slips that are there already stay in sight when the result is no longer asked, so that they can be mended. */
function slips(path) {
  if (!isInstructor || (modeOf(path) === "computed" && draft.get([...path, "slips"]) === undefined)) return false;
  const fields = (item) => [
    formula([...item, "formula"], gettext("Wrong formula"), "2 pi l / T^2"),
    text([...item, "hint"], gettext("Hint for those who used it"), { needed: true, rows: 2, help: gettext("Say what went wrong, without giving a number away.") }),
  ];
  return make(
    "div",
    {},
    hint(gettext("Common slips are found by themselves. Add any other wrong formula that you expect, with a hint of your own.")),
    list([...path, "slips"], fields, gettext("Add a slip"), () => ({ formula: "", hint: "" }), "formula"),
  );
}

export function quantity(path) {
  if (isText(tracked(path))) return textQuantity(path);
  const fresh = { formula: "", value: "", readings: [], repeat: { "#": "5" } };
  const from = sourceOf(tracked(path), Object.keys(fresh));
  const choices = {
    "": gettext("One reading"),
    repeat: gettext("Repeated readings"),
    formula: gettext("A formula"),
    value: gettext("A given value"),
    readings: gettext("Given readings"),
  };
  const isResult = from === "formula";
  const main = [
    row(labelField(path), nameField(path), unitField(path), !isResult && plainUncertainty(path)),
    isResult && formula([...path, "formula"], gettext("Formula"), "4 pi^2 l / T^2"),
    isResult && isInstructor && reveal(path),
    from === "value" && cell([...path, "value"], gettext("Value"), { needed: true, placeholder: "9.81 ± 0.01" }),
    from === "readings" && cells([...path, "readings"], gettext("Readings")),
    from === "repeat" && number([...path, "repeat"], gettext("Readings to ask for"), { needed: true }),
    hasRange(path) && range(path),
  ];
  const rest = [
    source(path, choices, fresh),
    ["", "repeat"].includes(from) && filledBy(path),
    !isResult && isInstructor && reveal(path),
    isResult && plainUncertainty(path),
    ...sharedDetails(path),
    referenceField(path),
    !isResult && contents(path),
    !isResult && secretField(path),
    tick([...path, "monte_carlo"], gettext("Also propagate by Monte Carlo")),
    slips(path),
  ];
  return card(path, isResult ? gettext("Result") : gettext("Quantity"), main.filter(Boolean), rest);
}

function column(path) {
  if (isText(tracked(path))) return textColumn(path);
  const fresh = { formula: "", values: [], repeat: { "#": "3" } };
  const from = sourceOf(tracked(path), Object.keys(fresh));
  const main = [
    row(labelField(path), nameField(path), unitField(path), from !== "formula" && plainUncertainty(path)),
    from === "formula" && formula([...path, "formula"], gettext("Formula"), "V / I"),
    from === "values" && cells([...path, "values"], gettext("Values")),
    from === "repeat" && number([...path, "repeat"], gettext("Readings in each row"), { needed: true }),
    hasRange(path) && range(path),
  ];
  const rest = [
    source(path, { "": gettext("Readings"), repeat: gettext("Repeated readings"), formula: gettext("A formula"), values: gettext("Given values") }, fresh),
    from === "formula" && plainUncertainty(path),
    ...sharedDetails(path),
    referenceField(path),
    from !== "formula" && contents(path),
    tick([...path, "summary"], gettext("Show statistics and a histogram")),
  ];
  return card(path, gettext("Column"), main, rest);
}

export function table(path) {
  const columns = [...path, "columns"];
  const main = [
    row(labelField(path), nameField(path, gettext("Short name"))),
    ...draft.names(columns).map((name) => column([...columns, name])),
    make(
      "p",
      { class: "actions" },
      adder(gettext("Add a column"), columns, "c", () => ({})),
      adder(gettext("Add a computed column"), columns, "c", () => ({ formula: "" })),
    ),
  ];
  const rows = number([...path, "rows"], gettext("Rows"), { help: gettext("Left empty, the table grows as it is filled in.") });
  return card(path, gettext("Table"), main, [rows, draft.names(["tables"]).length > 1 && runsOf(path), filledBy(path), secretField(path)]);
}

/** Those that are not worked out from the whole class. */
export const teamQuantities = () =>
  draft.names(["quantities"]).filter((name) => !String(draft.get(["quantities", name, "formula"])).includes("class."));
