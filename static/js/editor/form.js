// The whole form, drawn from the draft, and the server's remarks at its fields.

import { format, make } from "../dom.js";
import { adder, button, forgetControls, hint, idOf, more, slot, text } from "./controls.js";
import { fit, freshCurve, plot } from "./curves.js";
import { quantity, table, teamQuantities } from "./measurements.js";
import { question } from "./questions.js";
import { draft, isInstructor, refusedNames, rewrite, saved } from "./session.js";
import { conventions, correlations, criterion, instrument, requirements, section } from "./teaching.js";

const holder = document.getElementById("definitions");
const actions = (...buttons) => make("p", { class: "actions" }, ...buttons);
const part = (title, ...content) => make("section", {}, make("h2", {}, title), ...content);
const cards = (group, draw, wanted = () => true) => draft.names([group]).filter(wanted).map((name) => draw([group, name]));
const isResult = (name) => draft.get(["quantities", name, "formula"]) !== undefined;

function freshTable() {
  return { columns: { x: {}, y: {} } };
}

function freshClassMean(name) {
  const unit = draft.get(["quantities", name, "unit"]);
  const of = draft.get(["quantities", name, "label"]) || name;
  const label = of ? format(gettext("%(name)s, the class’s mean"), { name: of }) : gettext("The class’s mean");
  return { label, formula: `mean(class.${name ?? ""})`, ...(unit && { unit }) };
}

/** The class's mean of g is g_class, unless that name is taken. */
function addClassMean() {
  const own = teamQuantities();
  const pooled = own.findLast(isResult) ?? own.at(-1);
  const [name, fresh] = [`${pooled}_class`, freshClassMean(pooled)];
  const isFree = pooled && !JSON.stringify([draft.keys, saved.places, draft.places]).includes(name);
  if (isFree) draft.set(["quantities", name], fresh);
  draft.reshape([...(isFree ? ["quantities", name] : draft.add(["quantities"], "m", fresh)), "label"]);
}

function freshResult() {
  const number = draft.names(["quantities"]).filter(isResult).length + 1;
  return { label: format(gettext("Result %(number)s"), { number }), formula: "" };
}

function analysis() {
  return [
    part(
      gettext("Measurements"),
      ...cards("quantities", quantity, (name) => !isResult(name)),
      ...cards("tables", table),
      actions(
        adder(gettext("Add a quantity"), ["quantities"], "q", () => ({})),
        adder(gettext("Add repeated readings"), ["quantities"], "q", () => ({ repeat: { "#": "5" } })),
        adder(gettext("Add a table"), ["tables"], "table", freshTable),
      ),
    ),
    part(
      gettext("Fits and results"),
      ...cards("fits", fit),
      ...cards("plots", plot),
      ...cards("quantities", quantity, isResult),
      actions(
        adder(gettext("Add a fit"), ["fits"], "fit", freshCurve),
        adder(gettext("Add a plot"), ["plots"], "plot", freshCurve),
        adder(gettext("Add a result"), ["quantities"], "r", freshResult),
        isInstructor && button(gettext("Add the class’s mean"), addClassMean),
      ),
    ),
  ];
}

function report() {
  if (draft.names(["sections"]).length) {
    return [...cards("sections", section), actions(adder(gettext("Add a section"), ["sections"], "section", () => ({ title: "" }), "title"))];
  }
  const takeUsual = () => {
    draft.set(["sections"], structuredClone(saved.usualSections));
    draft.reshape(["sections", "method", "title"]);
  };
  const titles = Object.values(saved.usualSections).map(({ title }) => title).join(", ");
  return [hint(format(gettext("The usual sections: %(titles)s."), { titles })), actions(button(gettext("Change the sections"), takeUsual))];
}

function whole() {
  const help = gettext("Markdown, with mathematics between dollar signs.");
  const freshCriterion = () => ({ title: "", points: { "#": "1" } });
  const freshQuestion = () => ({ prompt: "", kind: "number" });
  return [
    text(["title"], gettext("Title")),
    text(["instructions"], isInstructor ? gettext("Instructions") : gettext("Notes"), { rows: 3, help }),
    ...analysis(),
    part(gettext("Report"), ...report(), isInstructor && requirements()),
    isInstructor && part(gettext("Rubric"), ...cards("rubric", criterion), actions(adder(gettext("Add a criterion"), ["rubric"], "criterion", freshCriterion, "title"))),
    isInstructor && part(gettext("Pre-lab questions"), ...cards("prelab", question), actions(adder(gettext("Add a question"), ["prelab"], "question", freshQuestion, "prompt"))),
    part(
      gettext("If you need them"),
      more(
        ["instruments"],
        gettext("Instruments"),
        hint(gettext("A meter’s ranges and accuracy, to choose as a source of uncertainty.")),
        ...cards("instruments", instrument),
        actions(adder(gettext("Add an instrument"), ["instruments"], "meter", () => ({ ranges: [{ range: "" }] }))),
      ),
      more(["correlations"], gettext("Correlations"), correlations()),
      more(["conventions"], gettext("Conventions"), ...conventions(), slot(["conventions"])),
      more(
        ["credits"],
        gettext("Summary and credit"),
        text(["summary"], gettext("Summary"), { rows: 2 }),
        text(["credit"], gettext("Credit"), { rows: 2, help: gettext("Printed at the end of the report.") }),
        text(["sample", "note"], gettext("Where the trial data come from")),
      ),
    ),
  ];
}

holder.addEventListener("input", ({ target }) => (target.dataset.typed = ""));
holder.addEventListener("focusout", ({ target }) => holder.dataset.drawing === undefined && delete target.dataset.typed);

function unfold(node) {
  for (let details = node; (details = details.parentElement.closest("details")); ) details.open = true;
}

/** Keeps the focus, the caret, a half-typed name and whatever is unfolded. */
export function drawForm(focusPath) {
  const active = holder.contains(document.activeElement) ? document.activeElement : null;
  const open = [...holder.querySelectorAll("details[open]")].map(({ id }) => id);
  holder.dataset.drawing = "";
  forgetControls();
  holder.replaceChildren(...(saved.kind === "additions" ? analysis() : whole()).filter(Boolean));
  delete holder.dataset.drawing;
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  showRemarks();
  const target = document.getElementById(focusPath ? idOf(focusPath) : active?.id);
  if (!target) return;
  unfold(target.closest("summary")?.parentElement ?? target);
  target.focus({ preventScroll: !focusPath });
  // Typing replaces the label that a new definition starts with.
  if (focusPath?.at(-1) === "label") target.select();
  if (focusPath || active.selectionStart == null) return;
  // A formula may just have been rewritten; any other field still holds what is being typed, spaces and all.
  if ("renames" in target.dataset || ("typed" in active.dataset && !target.classList.contains("source"))) target.value = active.value;
  if ("typed" in active.dataset) target.dataset.typed = "";
  if (active.value && active.selectionEnd - active.selectionStart === active.value.length) target.select();
  else target.setSelectionRange(active.selectionStart, active.selectionEnd);
}

let latest = { problems: [], formulas: {}, names: [] };
let isStrict = false;

/** Until saving is tried, a field that is merely not filled in yet is not scolded. */
export function showRemarks(remarks = latest) {
  latest = remarks;
  const slots = new Map([...document.querySelectorAll("[data-where]")].map((box) => [box.dataset.where, box]));
  const messages = new Map([...slots.values()].map((box) => [box, []]));
  const refused = [...refusedNames].map(([place, { message }]) => ({ where: `${place}.name`, level: "error", message }));
  for (const problem of [...refused, ...remarks.problems]) {
    if (problem.code === "untitled" && !isStrict) continue;
    const path = problem.where.split(".");
    while (path.length && !slots.has(path.join("."))) path.pop();
    messages.get(slots.get(path.join("."))).push(messageFor(problem));
  }
  for (const [box, lines] of messages) {
    const isWrong = lines.some((line) => line.classList.contains("error"));
    document.getElementById(box.id.replace(/-remarks$/, ""))?.setAttribute("aria-invalid", isWrong);
    if (box.textContent === lines.map((line) => line.textContent).join("")) continue;
    box.replaceChildren(...lines);
    if (lines.length) unfold(box);
  }
  for (const box of holder.querySelectorAll("[data-formula]")) box.innerHTML = remarks.formulas[box.dataset.formula] ?? "";
  const names = remarks.names.length ? format(gettext("Names: %(names)s"), { names: remarks.names.slice(0, 40).join(", ") }) : "";
  for (const line of holder.querySelectorAll(".names")) line.textContent = names;
}

function messageFor({ where, level, code, message, interpretations = [] }) {
  const path = where.split(".");
  const remove = () => {
    draft.set(path, undefined);
    draft.reshape();
  };
  // A key from a file that has no field could not be got rid of otherwise.
  const cure = code === "unknown-key" && draft.get(path) !== undefined && button(gettext("Remove this key"), remove, { class: "plain" });
  const take = (body) => {
    draft.replace({ ...body, renames: {} });
    draft.reshape(["undo"]);
  };
  const interpret = (changes) => {
    // After a later edit they would put back the text from before it. New ones are on their way.
    if (latest.edits === draft.edits) rewrite("interpret", { changes }, take);
  };
  const readings = interpretations.map(({ text, changes }) => button(text, () => interpret(changes)));
  const choices = readings.length > 0 && make("span", { class: "interpretations", role: "group", "aria-label": gettext("What is meant?") }, ...readings);
  return make("p", { class: `message ${level}` }, message, cure && " ", cure, choices);
}

/** Goes to the first error, and tells whether there is one. */
export function goToError() {
  isStrict = true;
  showRemarks();
  const box = document.querySelector("[data-where] .error")?.closest("[data-where]");
  if (!box) return false;
  unfold(box);
  box.parentElement.querySelector("input, select, textarea")?.focus({ preventScroll: true });
  box.scrollIntoView({ block: "center" });
  return true;
}
