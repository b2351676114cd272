// Fits and plots.

import { adder, among, card, choice, formula, nameField, number, row, select, tracked, verbatim } from "./controls.js";
import { labelField } from "./measurements.js";
import { draft, isInstructor, saved } from "./session.js";

const MODELS = Object.fromEntries(Object.entries(saved.models).map(([name, { label }]) => [name, label]));

function columns() {
  const own = draft.names(["tables"]).flatMap((table) => draft.names(["tables", table, "columns"]).map((name) => `${table}.${name}`));
  const outer = saved.outer.filter((place) => place.includes(".columns.")).map((place) => place.replace(/^tables\.|\.columns(?=\.[^.]*$)/g, ""));
  return [...own, ...outer];
}

export function freshCurve() {
  const [x = "", y = ""] = columns();
  return { x, y };
}

function axes(path) {
  const pooled = isInstructor ? draft.names(["quantities"]).map((name) => `class.${name}`) : [];
  const choices = among([...columns(), ...pooled]);
  return [choice([...path, "x"], gettext("Across (x)"), choices), choice([...path, "y"], gettext("Up (y)"), choices)];
}

function scales(path) {
  const choices = { linear: gettext("Linear"), log: gettext("Logarithmic") };
  const scale = (key, label) => choice([...path, key], label, choices, { usual: "linear" });
  return row(scale("x_scale", gettext("Scale of x")), scale("y_scale", gettext("Scale of y")));
}

export const plot = (path) =>
  card(path, gettext("Plot"), [labelField(path), row(...axes(path))], [nameField(path, gettext("Short name")), scales(path)]);

function parameter(path) {
  const start = number([...path, "start"], gettext("Starting value"), { placeholder: "1" });
  return card(path, gettext("Parameter"), [row(nameField(path), verbatim([...path, "unit"], gettext("Unit")), start)], []);
}

export function fit(path) {
  const model = draft.get([...tracked(path), "model"]) ?? "line";
  const parameters = [...path, "parameters"];
  const isNamed = Object.hasOwn(MODELS, model) && !draft.names(parameters).some((name) => model.split("-").includes(name));
  const choose = (chosen) => {
    draft.set([...path, "model"], chosen === "formula" ? "a x + b" : chosen);
    draft.set([...path, "degree"], saved.models[chosen]?.takesDegree ? { "#": "2" } : undefined);
    draft.set([...path, "parameters"], chosen === "formula" ? { a: {}, b: {} } : undefined);
  };
  const main = [
    row(labelField(path), nameField(path, gettext("Short name"))),
    row(...axes(path)),
    select([...path, "shape"], gettext("Model"), { ...MODELS, formula: gettext("A formula of your own") }, isNamed ? model : "formula", choose),
    isNamed && saved.models[model].takesDegree && number([...path, "degree"], gettext("Degree")),
    !isNamed && formula([...path, "model"], gettext("Formula in x"), "a exp(-x / tau)"),
    ...draft.names(parameters).map((name) => parameter([...parameters, name])),
    !isNamed && adder(gettext("Add a parameter"), parameters, "p", () => ({}), "name"),
  ];
  const methods = {
    auto: gettext("As the error bars call for"),
    ordinary: gettext("Ordinary least squares"),
    weighted: gettext("Weighted least squares"),
    "effective-variance": gettext("Effective variance"),
    orthogonal: gettext("Orthogonal distance"),
  };
  const errors = {
    "": gettext("As is usual for the method"),
    scatter: gettext("The scatter of the points"),
    stated: gettext("The stated uncertainties"),
    larger: gettext("Whichever is larger"),
  };
  const rest = [
    choice([...path, "method"], gettext("Method"), methods, { usual: "auto" }),
    choice([...path, "errors"], gettext("Parameters’ errors come from"), errors),
    scales(path),
  ];
  return card(path, gettext("Fit"), main, rest);
}
