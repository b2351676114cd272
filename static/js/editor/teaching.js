// Report sections, the rubric, and what few experiments need: instruments, correlations and conventions.

import { among, card, cell, choice, list, more, nameField, number, row, select, slot, text, tick, tracked } from "./controls.js";
import { asList, asText } from "./draft.js";
import { labelField, teamQuantities } from "./measurements.js";
import { draft } from "./session.js";

export function section(path) {
  const positions = { before: gettext("Before the measurements"), after: gettext("After the results") };
  const main = [text([...path, "title"], gettext("Heading"), { needed: true }), text([...path, "prompt"], gettext("What to write about"), { rows: 2 })];
  const rest = [choice([...path, "position"], gettext("Place"), positions, { usual: "after" }), nameField(path, gettext("Short name"))];
  rest.unshift(number([...path, "max_words"], gettext("Word limit")), tick([...path, "optional"], gettext("Students may leave it out")));
  return card(path, gettext("Section"), main, rest);
}

export function requirements() {
  const needs = { required: gettext("Required"), optional: gettext("Students may leave it out") };
  const need = (key, label, usual, others) => choice(["report", key], label, { ...needs, ...others }, { usual });
  return more(
    ["report"],
    gettext("What a report must hold"),
    need("data", gettext("Tables of measurements"), "required"),
    need("figures", gettext("Figures"), "optional"),
    need("budgets", gettext("Budgets of the final results"), "optional"),
    need("working", gettext("Appendix with the working"), "optional", { none: gettext("Not printed") }),
    choice(["report", "order"], gettext("Order of the parts"), { free: gettext("Students may change it"), fixed: gettext("Fixed") }, { usual: "free" }),
    slot(["report"]),
  );
}

export function criterion(path) {
  const checks = {
    "": gettext("None: the marker decides"),
    value: gettext("The value is right"),
    uncertainty: gettext("The uncertainty is right"),
    rounding: gettext("The rounding is right"),
    slips: gettext("No try had a slip"),
    tries: gettext("Few tries were needed"),
    class: gettext("It agrees with the class"),
    reference: gettext("It agrees with its reference"),
  };
  tracked(path);
  const quantities = draft.names(["quantities"]);
  const then = (check) => draft.set([...path, "result"], check ? (draft.get([...path, "result"]) ?? teamQuantities().at(-1)) : undefined);
  const main = [
    row(text([...path, "title"], gettext("What is marked"), { needed: true, wide: true }), number([...path, "points"], gettext("Points"))),
    row(
      choice([...path, "check"], gettext("Automatic check"), checks, { then, wide: true }),
      (draft.get([...path, "check"]) ?? draft.get([...path, "result"])) && choice([...path, "result"], gettext("Of the result"), among(quantities)),
    ),
  ];
  const options = (key, title, points, add) => {
    const fields = (item) => [row(text([...item, "title"], title, { needed: true, wide: true }), number([...item, "points"], points))];
    return list([...path, key], fields, add, () => ({ title: "", points: { "#": "0" } }), "title");
  };
  main.push(
    options("levels", gettext("Level"), gettext("Points it earns"), gettext("Add a level")),
    options("deductions", gettext("Deduction"), gettext("Points it costs"), gettext("Add a deduction")),
  );
  const rest = [text([...path, "description"], gettext("Guidance for markers"), { rows: 2 }), nameField(path, gettext("Short name"))];
  return card(path, gettext("Criterion"), main, rest);
}

export function instrument(path) {
  const range = (item) => [
    row(
      cell([...item, "range"], gettext("Range"), { needed: true, placeholder: "300 mA" }),
      cell([...item, "resolution"], gettext("Resolution"), { placeholder: "0.1 mA" }),
      number([...item, "accuracy"], gettext("% of the reading")),
      number([...item, "digits"], gettext("Digits")),
    ),
  ];
  const ranges = list([...path, "ranges"], range, gettext("Add a range"), () => ({ range: "" }), "range");
  return card(path, gettext("Instrument"), [row(labelField(path), nameField(path, gettext("Short name"))), ranges], []);
}

export function correlations() {
  const measured = among(draft.names(["quantities"]).filter((name) => draft.get(["quantities", name, "formula"]) === undefined));
  const fields = (item) => {
    const between = () => [0, 1].map((index) => asText(asList(draft.get([...item, "between"]))[index]));
    const end = (index, label) =>
      select([...item, `end${index}`], label, measured, between()[index], (name) => draft.set([...item, "between"], between().with(index, name)));
    return [row(end(0, gettext("Between")), end(1, gettext("And")), number([...item, "r"], gettext("Coefficient r")))];
  };
  return list(["correlations"], fields, gettext("Add a correlation"), () => ({ between: ["", ""], r: { "#": "0" } }), "end0");
}

export function conventions() {
  const rule = (key, label, choices) => choice(["conventions", key], label, { "": gettext("As in the course"), ...choices });
  return [
    rule("preset", gettext("Rules for uncertainties"), {
      gum: gettext("GUM: quadrature, two digits"),
      taylor: gettext("Taylor: quadrature, one or two digits"),
      "worst-case": gettext("Worst case: errors add linearly"),
    }),
    rule("propagation", gettext("Adding errors"), { quadrature: gettext("In quadrature"), linear: gettext("Linearly") }),
    rule("digits", gettext("Digits of an uncertainty"), {
      1: gettext("One"),
      2: gettext("Two"),
      "1-or-2": gettext("One, or two if the first is 1"),
      pdg: gettext("The Particle Data Group’s rule"),
    }),
    rule("resolution", gettext("A resolution r counts as"), { rectangular: "r/√12", half: "r/2", full: "r" }),
    rule("repeats", gettext("Scatter and instrument error"), { quadrature: gettext("Combine in quadrature"), larger: gettext("Take the larger") }),
    rule("outliers", gettext("Flag outliers"), { chauvenet: gettext("By Chauvenet’s criterion"), "2s": gettext("Beyond 2s"), none: gettext("Never") }),
    number(["conventions", "confidence"], gettext("Confidence of intervals"), { placeholder: "0.95" }),
  ];
}
