// The components of an uncertainty. One plain number needs one field; anything more is a list.

import { make } from "../dom.js";
import { among, cell, choice, formula, list, number, row, select, text, tick, tracked } from "./controls.js";
import { asList, isTable } from "./draft.js";
import { draft, saved } from "./session.js";

const ZERO = { "#": "0" };
const WORDS = ["last-digit", "counts", "student"];
const instruments = () => [
  ...draft.names(["instruments"]),
  ...saved.outer.filter((place) => place.startsWith("instruments.")).map((place) => place.split(".")[1]),
];
const size = (path, key, label) => cell([...path, key], label, { needed: true });

// In the order in which they are recognised: a maker's limit has a resolution too.
const FORMS = {
  standard: { label: gettext("A standard uncertainty"), fields: (path) => [size(path, "standard", gettext("Size"))] },
  percent: { label: gettext("A percentage of the value"), fields: (path) => [number([...path, "percent"], gettext("Per cent"), { needed: true })] },
  accuracy: {
    label: gettext("A maker’s limit: % and digits"),
    fresh: () => ({ accuracy: ZERO, digits: ZERO, resolution: ZERO }),
    fields: (path) => [
      number([...path, "accuracy"], gettext("% of the reading")),
      number([...path, "digits"], gettext("Digits")),
      cell([...path, "resolution"], gettext("Resolution")),
    ],
  },
  resolution: { label: gettext("The resolution of a scale"), fields: (path) => [size(path, "resolution", gettext("Resolution"))] },
  half_width: {
    label: gettext("Limits of ± a half-width"),
    fields: (path) => [
      size(path, "half_width", gettext("Half-width")),
      choice(
        [...path, "distribution"],
        gettext("Distribution"),
        { rectangular: gettext("Rectangular"), triangular: gettext("Triangular"), arcsine: gettext("Arcsine") },
        { usual: "rectangular" },
      ),
    ],
  },
  expanded: {
    label: gettext("An expanded uncertainty"),
    fresh: () => ({ expanded: ZERO, k: { "#": "2" } }),
    fields: (path) => [size(path, "expanded", gettext("Size")), number([...path, "k"], gettext("Coverage factor"))],
  },
  instrument: {
    label: gettext("An instrument’s specification"),
    fresh: () => ({ instrument: instruments()[0] ?? "" }),
    fields: (path) => [
      choice([...path, "instrument"], gettext("Instrument"), among(instruments()), { usual: null }),
      cell([...path, "range"], gettext("Range"), { placeholder: gettext("automatic") }),
    ],
  },
  formula: {
    label: gettext("Worked out by a formula"),
    fresh: () => ({ formula: "" }),
    fields: (path) => [formula([...path, "formula"], gettext("Formula for its size"), "line.residual_sd")],
  },
  "last-digit": { label: gettext("One unit of the last digit typed") },
  counts: { label: gettext("Counting: √N") },
  student: { label: gettext("Estimated by whoever measures") },
};

const isWord = (given) => typeof given === "string" && /^\p{L}/u.test(given);
const inFull = (given) => (isTable(given) ? given : isWord(given) ? { kind: given } : { standard: given });
const isPlain = (given) => !Array.isArray(given) && !isTable(given) && !WORDS.includes(given);

/** The field in view, if one number says it all. */
export function plainUncertainty(definition) {
  const path = [...definition, "u"];
  return isPlain(draft.get(path)) && cell(path, gettext("Uncertainty"));
}

export function components(definition) {
  const path = tracked([...definition, "u"]);
  const given = draft.get(path);
  if (isPlain(given)) {
    const choose = (form) => draft.set(path, [...asList(draft.get(path)).map(inFull), fresh(form)]);
    const choices = { "": gettext("Choose…"), ...labels() };
    return select([...path, asList(given).length, "form"], gettext("Add a source of uncertainty"), choices, "", choose);
  }
  // Short forms are shown in full, but stay as they were written until one of them is edited.
  draft.get(definition).u = asList(given).map(inFull);
  const drawn = list(path, component, gettext("Add a source of uncertainty"), () => fresh("standard"), "form");
  draft.get(definition).u = given;
  const spellOut = () => (draft.get(path.slice(0, -1)).u = asList(draft.get(path)).map(inFull));
  for (const event of ["input", "change"]) drawn.addEventListener(event, spellOut, { capture: true });
  return make("fieldset", {}, make("legend", {}, gettext("Sources of uncertainty")), drawn);
}

const labels = () => Object.fromEntries(Object.entries(FORMS).map(([form, { label }]) => [form, label]));
const fresh = (form) => (WORDS.includes(form) ? { kind: form } : (FORMS[form].fresh?.() ?? { [form]: ZERO }));

function component(path) {
  const given = draft.get(tracked(path));
  const form = given.kind ?? ("digits" in given ? "accuracy" : (Object.keys(FORMS).find((key) => key in given) ?? "standard"));
  const choose = (chosen) => {
    const { name, dof, systematic } = draft.get(path);
    draft.set(path, { name, ...fresh(chosen), dof, systematic });
  };
  return [
    select([...path, "form"], gettext("Kind"), labels(), form, choose),
    row(...(FORMS[form]?.fields?.(path) ?? [])),
    row(text([...path, "name"], gettext("Name in the budget")), number([...path, "dof"], gettext("Degrees of freedom"), { placeholder: "∞" })),
    tick([...path, "systematic"], gettext("Systematic: the same error in every reading")),
  ];
}
