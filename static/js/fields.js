// One input tied to one cell: its text, whether it is saved, and what there is to say about it.

import { addressOf, partsOf } from "./cells.js";
import { make } from "./dom.js";

export const addressOfInput = ({ dataset }) => addressOf(dataset.name, dataset.row ?? 0, dataset.part);

export function prepareInput(input) {
  if (!/^(value|u|answer)\b/.test(input.dataset.part) || "text" in input.dataset) return;
  input.inputMode = "clock" in input.dataset ? "text" : "decimal";
  Object.assign(input, { autocomplete: "off", autocapitalize: "off", spellcheck: false, enterKeyHint: "next" });
}

export function showCell(cells, input, remote = false) {
  const address = addressOfInput(input);
  const [text, note] = [cells.text(address), cells.notes.get(address)];
  if (input.value !== text) {
    const { selectionStart, selectionEnd } = input;
    input.value = text;
    if (input === document.activeElement) input.setSelectionRange(selectionStart, selectionEnd);
    if (remote) {
      input.classList.add("arrived");
      input.addEventListener("animationend", () => input.classList.remove("arrived"), { once: true });
    }
  }
  input.readOnly = !cells.editable;
  input.dataset.state = cells.state(address);
  input.dataset.tone = note?.tone ?? "";
  input.setAttribute("aria-invalid", note?.tone === "error");
}

/** What to show under a cell, as a list of elements. */
export function messagesFor(cells, address, lead = "") {
  const [unsettled, note] = [cells.unsettled.get(address), cells.notes.get(address)];
  if (unsettled) return [unsettledBox(cells, address, unsettled, lead)];
  return note ? [make("p", { class: `message ${note.tone}` }, lead, note.message)] : [];
}

/** Replaces a box's messages only if they differ, so that a button in it keeps the focus and its click. */
export function showMessages(box, messages) {
  const fresh = make("div", {}, ...messages);
  if (fresh.innerHTML !== box.innerHTML) box.replaceChildren(...fresh.childNodes);
}

function unsettledBox(cells, address, { mine, theirs, message }, lead) {
  const version = (text, label, keepMine) =>
    make(
      "div",
      { class: "version" },
      text ? make("q", {}, text) : make("em", {}, gettext("empty")),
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
    partsOf(address)[2] === "text" && make("button", { type: "button", onclick: () => cells.keepBoth(address) }, gettext("Keep both")),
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
    input.addEventListener("input", () => cells.write([[addressOfInput(input), input.value]]));
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && input.tagName === "INPUT" && input.dataset.part !== "answer") focusNextInput(input);
    });
    fields.set(addressOfInput(input), { input, box });
  }
  const show = (address, remote) => {
    const { input, box } = fields.get(address);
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
export function showUnplaced(cells, isPlaced) {
  const box = document.getElementById("unplaced");
  const show = () => {
    const lost = [...cells.unsettled.keys()].filter((address) => !isPlaced(address)).slice(0, 20);
    showMessages(box, lost.flatMap((address) => messagesFor(cells, address, `${partsOf(address)[0]}: `)));
  };
  show();
  cells.addEventListener("change", show);
}
