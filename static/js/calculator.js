// @ts-check
// The scratch calculator under an answer. The server works each line out, and the tape lasts as long as the page.

import { queryFor, spacedAfter } from "./calculator-lines.js";
import { format, make } from "./dom.js";
import { request, troubleInWords } from "./http.js";

/** @typedef {{ formula: string, text: string, notes: string[], value: number, unit: string }} Result */

const TAPE_LINES = 6;
const [SAVE_CHECKS, SAVE_CHECK_PAUSE] = [30, 100];

/** Waits a little for readings that are on their way, since the server computes with those that it has. */
async function readingsAreSaved() {
  for (let check = 0; check < SAVE_CHECKS; check++) {
    if (!document.querySelector('[data-state="unsent"]:not([data-part="answer"])')) return true;
    await new Promise((resolve) => setTimeout(resolve, SAVE_CHECK_PAUSE));
  }
  return false;
}

/**
 * The server's answer, or one that says why there is none.
 * @param {string} url
 * @returns {Promise<{ names?: string, result?: Result, message?: string }>}
 */
async function ask(url) {
  try {
    const isCurrent = await readingsAreSaved();
    const { body } = await request(url);
    if (!isCurrent) return { message: gettext("Some readings are not saved yet. Try again once they are.") };
    return body ?? { message: gettext("The calculator could not answer. Reload the page, and try again.") };
  } catch (error) {
    return { message: troubleInWords(error) };
  }
}

/**
 * A line of the tape. Pressing its formula calls `edit`.
 * @param {Result} result
 * @param {string} line
 * @param {() => void} edit
 */
function tapeLine({ formula, text, notes }, line, edit) {
  const label = format(gettext("Edit the line %(line)s"), { line });
  const button = make("button", { type: "button", class: "plain", "aria-label": label, onclick: edit });
  button.innerHTML = formula; // Escaped by the server.
  return make("div", {}, button, make("strong", {}, `= ${text}`), ...notes.map((note) => make("span", { class: "hint" }, note)));
}

/** @param {HTMLDetailsElement} details */
function bind(details) {
  const part = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (details.querySelector(selector));
  const [tape, names, refusal] = [part(".tape"), part(".names"), part("[role=alert]")];
  const [line, unit] = details.querySelectorAll("input");
  /** @type {Result | null} */
  let last = null;
  let [listed, isWorking] = ["", false];

  async function send(query = new URLSearchParams()) {
    const answer = await ask(`${details.dataset.calculator}?${query}`);
    // Buttons that are replaced lose the focus, and a click that is under way.
    if (answer.names && answer.names !== listed) names.innerHTML = listed = answer.names;
    refusal.textContent = answer.message ?? "";
    return answer.result;
  }

  async function calculate() {
    if (isWorking || !line.value.trim()) return;
    const [typed, query] = [line.value, queryFor(line.value, unit.value, last)];
    isWorking = true;
    const result = await send(query);
    isWorking = false;
    if (!result) return;
    const edit = () => {
      [line.value, unit.value] = [typed, query.get("unit") ?? ""];
      line.focus();
    };
    last = result;
    tape.append(tapeLine(result, typed, edit));
    if (tape.children.length > TAPE_LINES) tape.firstElementChild?.remove();
    part('[data-puts="ans "]').removeAttribute("disabled");
    if (line.value === typed) line.value = unit.value = "";
  }

  /** @param {Event} event */
  const keyOf = ({ target }) => (target instanceof Element ? target.closest("[data-puts]")?.getAttribute("data-puts") : null);
  // A key neither takes the focus from the line nor gives it, so a phone's keyboard stays as it is.
  details.addEventListener("mousedown", (event) => keyOf(event) && event.preventDefault());
  details.addEventListener("click", (event) => {
    const [text, start, end] = [keyOf(event), line.selectionStart ?? 0, line.selectionEnd ?? 0];
    if (!text) return;
    const isAtEnd = end === line.value.length;
    line.setRangeText(spacedAfter(line.value.slice(0, start), text), start, end, "end");
    if (isAtEnd) line.scrollLeft = line.scrollWidth;
  });
  details.addEventListener("submit", (event) => {
    event.preventDefault();
    calculate();
  });
  details.addEventListener("toggle", () => details.open && send());
  // On a slow connection it may be opened before this script has come.
  if (details.open) send();
}

for (const details of document.querySelectorAll("details")) if (details.dataset.calculator) bind(details);
