// Fits and plots.

import { format, make } from "../dom.js";
import { adder, button, card, choice, field, formula, hint, lines, list, nameField, number, row, select, slot, text, tick, tracked, verbatim } from "./controls.js";
import { asCell, asList, asNumber, asText } from "./draft.js";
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

const outerNames = (group) => saved.outer.map((place) => place.split(".")).filter((path) => path.length === 2 && path[0] === group).map((path) => path[1]);
const labelAt = (...path) => asText(draft.get([...path, "label"]));
const titled = (label, name) => (label ? `${label} (${name})` : name);

/** What a fit without a label is called, once its columns are chosen. */
function usualTitle(name) {
  const [x, y] = ["x", "y"].map((axis) => asText(draft.get(["fits", name, axis])).split(".").pop());
  return x && y ? format(gettext("Fit of %(y)s against %(x)s"), { x, y }) : "";
}

const titleOf = (group, name) => labelAt(group, name) || (group === "fits" ? usualTitle(name) : "");

/** A group's definitions as choices, each under its label if it has one. */
const named = (group) => Object.fromEntries([...draft.names([group]), ...outerNames(group)].map((name) => [name, titled(titleOf(group, name), name)]));
const unchosen = (choices) => ({ "": gettext("Choose…"), ...choices });

function axes(path) {
  const own = columns().map((name) => [name, titled(labelAt("tables", name.split(".")[0], "columns", name.split(".")[1]), name)]);
  const pooled = isInstructor ? draft.names(["quantities"]).map((name) => [`class.${name}`, titled(labelAt("quantities", name), `class.${name}`)]) : [];
  const choices = unchosen(Object.fromEntries([...own, ...pooled]));
  return [choice([...path, "x"], gettext("Across (x)"), choices), choice([...path, "y"], gettext("Up (y)"), choices)];
}

function scales(path) {
  const choices = { linear: gettext("Linear"), log: gettext("Logarithmic") };
  const scale = (key, label) => choice([...path, key], label, choices, { usual: "linear" });
  return row(scale("x_scale", gettext("Scale of x")), scale("y_scale", gettext("Scale of y")));
}

function freshSeries(kind) {
  const values = { ...freshCurve(), fit: Object.keys(named("fits"))[0] ?? "", curve: "" };
  return Object.fromEntries(saved.seriesKinds[kind].keys.map((key) => [key, values[key]]));
}

const conditions = (path) => lines([...path, "where"], gettext("Only rows where"), { placeholder: 'way == "up"', help: gettext("One condition on each line, such as t > 5[s].") });

function splitting(path) {
  const holder = ["tables", asText(draft.get([...path, "y"])).split(".")[0], "columns"];
  const texts = draft.names(holder).filter((name) => draft.get([...holder, name, "text"]) || draft.get([...holder, name, "choices"]));
  const choices = { "": gettext("Do not split"), ...Object.fromEntries(texts.map((name) => [name, titled(labelAt(...holder, name), name)])) };
  return texts.length > 0 && choice([...path, "by"], gettext("Split the points by"), choices);
}

const SERIES_FIELDS = {
  columns: (path) => [row(...axes(path)), tick([...path, "join"], gettext("Join the points with a line")), conditions(path), splitting(path)],
  fit: (path) => [choice([...path, "fit"], gettext("Fit"), named("fits"))],
  curve: (path) => [formula([...path, "curve"], gettext("Formula in x"), "y0 + rate x")],
};

function series(path) {
  const kinds = Object.entries(saved.seriesKinds);
  const [kind] = kinds.find(([, { keys }]) => keys.some((key) => draft.get([...path, key]) !== undefined)) ?? kinds[0];
  const choose = (chosen) => {
    for (const [, { keys, optional }] of kinds) for (const key of [...keys, ...optional]) draft.set([...path, key], undefined);
    draft.set(path, { ...freshSeries(chosen), ...draft.get(path) });
  };
  const sides = { left: gettext("On the left"), right: gettext("A second one, on the right") };
  return [
    select([...tracked(path), "kind"], gettext("Series shows"), Object.fromEntries(kinds.map(([name, { label }]) => [name, label])), kind, choose),
    ...SERIES_FIELDS[kind](path),
    row(text([...path, "label"], gettext("Name in the legend")), choice([...path, "axis"], gettext("Its y axis"), sides, { usual: "left" })),
  ];
}

/** The quantities, and the parameters of the fits that are edited here. */
function markable() {
  const parameters = draft.names(["fits"]).flatMap((name) => {
    const own = draft.names(["fits", name, "parameters"]);
    const names = own.length ? own : (saved.models[draft.get(["fits", name, "model"]) ?? "line"]?.parameters ?? []);
    return names.map((parameter) => [`${name}.${parameter}`, `${titleOf("fits", name) || name}: ${parameter}`]);
  });
  return { ...named("quantities"), ...Object.fromEntries(parameters) };
}

const mark = (path) => [select([...tracked(path), "result"], gettext("Marked result"), markable(), asText(draft.get(path)), (name) => draft.set(path, name))];

/** A plain plot's two columns become its first series when a second is added. */
export function plot(path) {
  const hasSeries = draft.get([...tracked(path), "series"]) !== undefined;
  const fresh = () => freshSeries("columns");
  const addSecond = () => {
    const { x = "", y = "", ...others } = draft.get(path);
    draft.set(path, { ...others, series: [{ x, y }, fresh()] });
    draft.reshape([...path, "series", 1, "kind"]);
  };
  const addLabel = gettext("Add a series");
  const shown = hasSeries ? [list([...path, "series"], series, addLabel, fresh, "kind")] : [row(...axes(path)), button(addLabel, addSecond, { class: "plain" })];
  const marks = list([...path, "marks"], mark, gettext("Mark a result"), () => Object.keys(markable())[0] ?? "", "result");
  return card(path, gettext("Plot"), [labelField(path), ...shown, marks], [nameField(path, gettext("Short name")), scales(path)]);
}

function parameter(path) {
  const start = number([...path, "start"], gettext("Starting value"), { placeholder: "1" });
  return card(path, gettext("Parameter"), [row(nameField(path), verbatim([...path, "unit"], gettext("Unit")), start)], []);
}

/** Each end is a quantity, or else what is typed. Two open ends remove the key. */
function range(path) {
  const quantities = named("quantities");
  const ends = () => [0, 1].map((index) => asList(draft.get(path))[index] ?? "");
  const end = (index, label, valueLabel) => {
    const set = (value) => {
      const both = ends().with(index, value);
      draft.set(path, both.some(asText) ? both : undefined);
    };
    const now = asText(ends()[index]);
    const isQuantity = Object.hasOwn(quantities, now);
    const source = select([...path, `${index}-source`], label, { "": gettext("A value that you type"), ...quantities }, isQuantity ? now : "", set);
    const typed = make("input", { value: now, placeholder: gettext("No limit"), autocomplete: "off", oninput: () => set(asCell(typed.value)) });
    return row(source, !isQuantity && field([...path, index], valueLabel, typed));
  };
  const isChosen = draft.get(tracked(path)) === "student";
  const choosers = { "": gettext("Here"), student: gettext("By each team, on the plot") };
  return [
    hint(gettext("To fit only a part of the table, limit x. The other rows stay in the figure, faint.")),
    select([...path, "chooser"], gettext("Range is chosen"), choosers, isChosen ? "student" : "", (by) => draft.set(path, by || undefined)),
    !isChosen && end(0, gettext("Range starts at"), gettext("Lowest x")),
    !isChosen && end(1, gettext("Range ends at"), gettext("Highest x")),
    slot(path),
  ];
}

/** People count rows from 1, and the worksheet from 0. */
function exclusion(path) {
  const shifted = (value, by) => (/^\d+$/.test(asText(value).trim()) ? { "#": String(Number(asText(value)) + by) } : value);
  const options = { needed: true, read: (typed) => shifted(asNumber(typed), -1), show: (value) => asText(shifted(value, 1)) };
  return [row(number([...path, "row"], gettext("Row left out"), options), text([...path, "reason"], gettext("Reason")))];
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
    row(labelField(path, usualTitle(path.at(-1))), nameField(path, gettext("Short name"))),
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
    poisson: gettext("Poisson likelihood, for counts"),
  };
  const errors = {
    "": gettext("As is usual for the method"),
    scatter: gettext("The scatter of the points"),
    stated: gettext("The stated uncertainties"),
    larger: gettext("Whichever is larger"),
  };
  const rest = [
    ...range([...path, "range"]),
    conditions(path),
    list([...path, "excluded"], exclusion, gettext("Leave a row out of this fit"), () => ({ row: { "#": "0" } }), "row"),
    choice([...path, "method"], gettext("Method"), methods, { usual: "auto" }),
    choice([...path, "errors"], gettext("Parameters’ errors come from"), errors),
    scales(path),
  ];
  return card(path, gettext("Fit"), main, rest);
}
