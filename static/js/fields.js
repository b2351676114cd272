// One input tied to one cell: its text, whether it is saved, and what there is to say about it.

import { addressOf, isProse, partsOf } from "./cells.js";
import { make } from "./dom.js";
import { clashBox, marked } from "./together/asking.js";
import { bindText } from "./together/textarea.js";

export const addressOfInput = ({ dataset }) => addressOf(dataset.name, dataset.row ?? 0, dataset.part);

export function prepareInput(input) {
  if (!/^(value|u|answer)\b/.test(input.dataset.part) || "text" in input.dataset) return;
  input.inputMode = "clock" in input.dataset ? "text" : "decimal";
  Object.assign(input, { autocomplete: "off", autocapitalize: "off", spellcheck: false, enterKeyHint: "next" });
}

export function showCell(cells, input, remote = false) {
  const address = addressOfInput(input);
  const [text, note] = [cells.text(address), cells.notes.get(address)];
  // A section's text is brought in by `bindText`.
  if (input.value !== text && !isProse(address)) {
    const { selectionStart, selectionEnd } = input;
    input.value = text;
    if (input === document.activeElement) input.setSelectionRange(selectionStart, selectionEnd);
    if (remote) {
      input.classList.add("arrived");
      input.addEventListener("animationend", () => input.classList.remove("arrived"), { once: true });
    }
  }
  // A table's column grows with its longest reading, so that a unit typed after the digits is never cut off.
  if ("column" in input.dataset) input.style.setProperty("--characters", text.length + text.replace(/[\d\s.,]/g, "").length / 2);
  input.readOnly = !cells.editable;
  input.dataset.state = cells.state(address);
  input.dataset.tone = note?.tone ?? "";
  input.setAttribute("aria-invalid", note?.tone === "error");
}

/** What to show under a cell, as a list of elements. */
export function messagesFor(cells, address, lead = "") {
  const [unsettled, note] = [cells.unsettled.get(address), cells.notes.get(address)];
  const questions = cells.clashes.addresses.has(address) ? cells.clashes.questions(address, cells.text(address)) : [];
  const boxes = questions.map((one) => clashBox(one, (choice) => cells.choose(address, one.id, choice), { lead, canEdit: cells.editable }));
  if (unsettled) boxes.unshift(unsettledBox(cells, address, unsettled, lead));
  if (boxes.length) return boxes;
  return note ? [make("p", { class: `message ${note.tone}` }, lead, note.message)] : [];
}

/** Replaces a box's messages only if they differ, so that a button in it keeps the focus and its click. */
export function showMessages(box, messages) {
  const fresh = make("div", {}, ...messages);
  if (fresh.innerHTML !== box.innerHTML) box.replaceChildren(...fresh.childNodes);
}

function unsettledBox(cells, address, { mine, theirs, was, message }, lead) {
  const quoted = (text) => (was === undefined ? make("q", {}, text) : make("q", { class: "passage", tabindex: 0 }, ...marked(text, was)));
  const version = (text, label, keepMine) =>
    make(
      "div",
      { class: "version" },
      text ? quoted(text) : make("em", {}, gettext("empty")),
      make("button", { type: "button", onclick: () => cells.settle(address, keepMine) }, label),
    );
  if (message) {
    const choice = version(mine, cells.editable ? gettext("Try again") : gettext("Dismiss"), cells.editable);
    if (cells.editable) choice.append(make("button", { type: "button", onclick: () => cells.settle(address, false) }, gettext("Dismiss")));
    return make("div", { class: "conflict", role: "alert" }, lead, gettext("Not saved."), " ", message, choice);
  }
  return make(
    "div",
    { class: "conflict", role: "alert" },
    lead,
    gettext("Someone else changed this while you were typing. Which version should stay?"),
    version(theirs, gettext("Keep theirs"), false),
    version(mine, gettext("Keep mine"), true),
  );
}

/** Ties every single field to its cell. Until then it is read-only, so nothing can be typed that is not kept. */
export function bindFields(cells) {
  const fields = new Map();
  for (const field of document.querySelectorAll("[data-field]")) {
    const input = field.querySelector("[data-part]");
    const box = field.appendChild(make("div", { class: "messages", id: `${input.id}-messages`, "aria-live": "polite" }));
    input.setAttribute("aria-describedby", [input.getAttribute("aria-describedby") ?? "", box.id].join(" ").trim());
    prepareInput(input);
    const address = addressOfInput(input);
    const showText = isProse(address) ? bindText(input, () => cells.text(address), (was, text) => cells.writeOver(address, was, text)) : null;
    if (!showText) input.addEventListener("input", () => cells.write([[address, input.value]]));
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && input.tagName === "INPUT" && input.dataset.part !== "answer") focusNextInput(input);
    });
    fields.set(address, { input, box, showText });
  }
  const show = (address, remote) => {
    const { input, box, showText } = fields.get(address);
    showText?.();
    showCell(cells, input, remote);
    showMessages(box, messagesFor(cells, address));
  };
  for (const address of fields.keys()) show(address);
  cells.addEventListener("change", ({ detail }) => {
    for (const address of cells.editable ? detail.addresses : fields.keys()) {
      if (fields.has(address)) show(address, detail.remote);
    }
  });
}

export function focusNextInput(input) {
  const inputs = [...document.querySelectorAll("input[data-part]")];
  const next = inputs[inputs.indexOf(input) + 1];
  if (next) next.focus();
  else input.blur();
}

/** Unsettled text that has no field on this page must not stay hidden. */
export function showUnplaced(cells, isPlaced, titles = {}) {
  const box = document.getElementById("unplaced");
  const sections = new Set([...document.querySelectorAll("[data-part=text]")].map(addressOfInput));
  const show = () => {
    const hasField = (address) => (isProse(address) ? sections.has(address) : isPlaced(address));
    const all = new Set([...cells.clashes.addresses, ...cells.unsettled.keys()]);
    const lost = [...all].filter((address) => !hasField(address)).sort((a, b) => isProse(b) - isProse(a)).slice(0, 20);
    const title = (name) => (Object.hasOwn(titles, name) ? titles[name] : name);
    showMessages(box, lost.flatMap((address) => messagesFor(cells, address, `${title(partsOf(address)[0])}: `)));
  };
  show();
  cells.addEventListener("change", show);
}
