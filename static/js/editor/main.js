// The editor's page: previewing, saving, and files.

import { debounced, format, make, oneAtATime } from "../dom.js";
import { button } from "./controls.js";
import { drawForm, goToError, showRemarks } from "./form.js";
import { clashesForm } from "./merging.js";
import { ask, draft, post, rewrite, rewritesDone, saved } from "./session.js";
import { showTrial } from "./trial.js";

const PAUSE = 350;
const element = (id) => document.getElementById(id);
const settings = element("settings");
let hasWarned = false;

function say(message, tone = "") {
  Object.assign(element("editor-status"), { textContent: message, className: `message ${tone}` });
}

function sayWhetherSaved() {
  element("e-undo").hidden = !draft.canUndo;
  element("discard").hidden = !draft.isEdited;
  if (!draft.isEdited) say(draft.base ? gettext("No changes") : "");
  else say(draft.isKept ? gettext("Draft kept on this device") : gettext("Not saved: keep this page open"));
}

function discard() {
  draft.forget();
  location.reload();
}

function tellOfNewer(state) {
  if (saved.kind === "additions") return warnOfNewer(state);
  hasWarned = true;
  const text = gettext("Someone else has saved changes since you began editing. Saving merges yours with theirs.");
  element("newer").replaceChildren(make("p", { class: "notice" }, text));
}

/** Merges the draft with a newer version and saves it, or asks about the parts that both changed. */
async function mergeAndSave(replacing = null, choices = {}) {
  await rewritesDone();
  element("editor").inert = true;
  const { status, body } = await ask("merge", { replacing, choices }).finally(() => (element("editor").inert = false));
  if (status === 200) {
    hasWarned = false;
    element("newer").replaceChildren();
    draft.rebase(body);
    return save();
  }
  if (status !== 409) return say(body.message, "error");
  hasWarned = true;
  // Choosing a name can bring up further questions, and the earlier answers hold for those too.
  const earlier = body.state === replacing ? choices : {};
  if (body.clashes) element("newer").replaceChildren(clashesForm(body.clashes, (chosen) => mergeAndSave(body.state, { ...earlier, ...chosen })));
  else warnOfNewer(body.state);
  element("newer").querySelector("input, button").focus();
  say(gettext("Not saved yet. Choose which version stays."), "error");
}

/** Someone else has saved since this draft began. Neither version goes without a choice. */
function warnOfNewer(state) {
  hasWarned = true;
  const choices = [button(gettext("Drop my changes"), discard), button(gettext("Save mine over theirs"), () => saveOnce(state))];
  const text = gettext("This has been changed by someone else, or in another tab, since you began editing.");
  element("newer").replaceChildren(make("div", { class: "notice warning" }, make("p", {}, text), make("p", { class: "actions" }, ...choices)));
}

/** Saving would change typed work or released marks, which its author sees first. */
function warnOfEffects({ effects, button: label, digest }, replacing) {
  const [shown, edits] = [make("div"), draft.edits];
  shown.innerHTML = effects; // Escaped by the server.
  const choices = [
    button(gettext("Go on editing"), () => element("newer").replaceChildren()),
    button(label, () => saveOnce(replacing, draft.edits === edits ? digest : "")),
  ];
  const kept = gettext("A removed criterion keeps its points, and can be restored under Summary.");
  const isRubricReshaped = `${draft.names(["rubric"])}` !== `${Object.keys(saved.keys.rubric ?? {})}`;
  const parts = [shown, isRubricReshaped && make("p", {}, kept), make("p", { class: "actions" }, ...choices)];
  element("newer").replaceChildren(make("div", { class: "notice warning" }, ...parts));
  element("newer").querySelector("button").focus();
  say(gettext("Not saved yet. See first what saving will change."), "error");
}

async function showPreview() {
  const edits = draft.edits;
  const { status, body } = await ask("preview", { concealing: element("concealing")?.checked ?? false });
  if (status !== 200) return say(body.message, "error");
  if (body.state !== draft.base && !hasWarned && edits === draft.edits) tellOfNewer(body.state);
  if (edits !== draft.edits) return;
  showRemarks({ ...body, edits });
  showTrial(body);
}
const preview = oneAtATime(showPreview);

async function save(replacing = null, confirmed = "") {
  await rewritesDone();
  await showPreview();
  showPane("edit");
  if (goToError()) return say(gettext("Not saved yet. Mend what is marked first."), "error");
  if (settings && !settings.reportValidity()) return;
  if (settings) draft.settings = Object.fromEntries(new FormData(settings));
  // Whatever were typed from here on would be neither saved nor kept.
  element("editor").inert = true;
  const { status, body } = await ask("save", { replacing, confirmed }).finally(() => (element("editor").inert = false));
  if (status === 200) {
    element("editor").inert = true;
    draft.forget();
    location.assign(body.next);
    // Nothing more may be saved from this page while the next one loads.
    await new Promise(() => {});
  } else if (body.effects) warnOfEffects(body, replacing);
  else if (status === 409 && body.state) await mergeAndSave();
  else say(body.message, "error");
}

/** A second press, while the first is on its way, does nothing. */
async function saveOnce(...details) {
  if (element("save").ariaBusy) return;
  element("save").ariaBusy = "true";
  await save(...details).finally(() => (element("save").ariaBusy = null));
}

async function goBack() {
  const version = Number(element("version").value);
  const refusal = await rewrite("earlier", { version }, (body) => draft.rebase(body));
  if (refusal) return say(refusal, "error");
  const text = format(gettext("This is version %(version)s. Save it to go back to it; what was typed for it returns."), { version });
  element("newer").replaceChildren(make("p", { class: "notice" }, text));
  element("newer").scrollIntoView({ block: "center" });
}

function showPane(name) {
  element("editor").dataset.pane = name;
  element("switch").textContent = element("switch").dataset[name];
}

async function importFile({ target }) {
  const form = new FormData();
  form.append("file", target.files[0]);
  const { status, body } = await post(form);
  target.value = "";
  if (status !== 200) return say(body.message, "error");
  draft.replace(body);
}

async function exportFile() {
  await rewritesDone();
  const { status, body } = await ask("export");
  if (status !== 200) return say(body.message, "error");
  const href = URL.createObjectURL(new Blob([body.source], { type: "application/toml" }));
  make("a", { href, download: `${draft.keys.title || "worksheet"}.toml` }).click();
}

// Drawing between the press and the release of a button would swallow its click.
let [isPressed, isDue] = [false, false];
addEventListener("pointerdown", ({ target }) => (isPressed = Boolean(target.closest("button, summary"))));
for (const event of ["pointerup", "pointercancel"]) {
  addEventListener(event, () => {
    isPressed = false;
    setTimeout(() => isDue && redraw());
  });
}

function redraw(focus) {
  isDue = isPressed;
  if (isPressed) return;
  sayWhetherSaved();
  drawForm(focus);
}

draft.addEventListener("reshape", ({ detail }) => redraw(detail));
draft.addEventListener("change", sayWhetherSaved);
draft.addEventListener("change", debounced(preview, PAUSE));
addEventListener("online", preview);
element("save").addEventListener("click", () => saveOnce());
// These fields decide a unit. Once one is left, the numbers that were typed under the old unit get it written after them.
const decidesUnit = ({ target }) => /-(unit|formula|x)$/.test(target.id);
const keepUnits = () => rewrite("units", {}, (body) => draft.keepUnits(body));
element("definitions").addEventListener("focusin", (event) => decidesUnit(event) && !event.target.closest("[data-drawing]") && draft.noteUnits());
element("definitions").addEventListener("change", (event) => decidesUnit(event) && keepUnits());
element("go-back")?.addEventListener("click", goBack);
element("switch").addEventListener("click", () => {
  showPane(element("editor").dataset.pane === "edit" ? "view" : "edit");
  element("editor").scrollIntoView();
});
element("e-undo").addEventListener("click", () => rewritesDone().then(() => draft.canUndo && draft.undo()));
element("discard").addEventListener("click", () => confirm(gettext("Drop all changes since this was last saved?")) && discard());
element("concealing")?.addEventListener("change", preview);
element("import")?.addEventListener("change", importFile);
element("export")?.addEventListener("click", exportFile);
if (settings) {
  for (const [name, value] of Object.entries(draft.settings)) Object.assign(settings.elements[name] ?? {}, { value, checked: true });
  settings.addEventListener("submit", (event) => event.preventDefault());
  settings.addEventListener("input", () => {
    draft.settings = Object.fromEntries(new FormData(settings));
    draft.changed();
  });
}
element("restored").hidden = !draft.isRestored;
if (saved.base !== draft.base) tellOfNewer(saved.base);
if (draft.isRestored) keepUnits();
showPane("edit");
redraw();
preview();
