// @ts-check
// One section's textarea, changed as typing would change it, so that undo and saving both follow.

import { carriedOver, difference } from "./draft.js";
import { continuedList, nested } from "./lines.js";
import { pasted } from "./paste.js";
import { neighbouringCell } from "./tables.js";

/** @typedef {import("./draft.js").Draft} Draft */

const FAR = 200;

export class Editor {
  /** @type {Draft | null} The selection while the focus is elsewhere. */
  #parked = null;
  #isApplying = false;
  #isShifted = false;

  /**
   * @param {HTMLTextAreaElement} textarea
   * @param {Element} notice
   */
  constructor(textarea, notice) {
    this.textarea = textarea;
    this.notice = notice;
    textarea.addEventListener("blur", () => (this.#parked = this.#inField()));
    textarea.addEventListener("keydown", (event) => this.#onKey(event));
    // Phones' keyboards do not name their keys, but do say what they are about to insert.
    textarea.addEventListener("beforeinput", (event) => {
      if (this.#isApplying) return;
      notice.textContent = "";
      if (/^insert(LineBreak|Paragraph)$/.test(event.inputType) && !this.#isShifted) this.#instead(event, continuedList(this.draft));
    });
    textarea.addEventListener("paste", (event) => this.#onPaste(event));
  }

  #inField() {
    return { text: this.textarea.value, start: this.textarea.selectionStart, end: this.textarea.selectionEnd };
  }

  /** Whether the writer has put a caret in this section. */
  get hasCaret() {
    return this.#parked !== null || document.activeElement === this.textarea;
  }

  /** The text and the selection as they are now, whatever a partner has changed. */
  get draft() {
    if (document.activeElement === this.textarea) return this.#inField();
    this.follow();
    const text = this.textarea.value;
    return this.#parked ?? { text, start: text.length, end: text.length };
  }

  /** Keeps the parked selection at its words. */
  follow() {
    this.#parked &&= carriedOver(this.#parked, this.textarea.value);
  }

  /** @param {(draft: Draft) => Draft} command */
  apply(command) {
    const { textarea } = this;
    if (textarea.readOnly) return;
    const next = command(this.draft);
    const change = difference(textarea.value, next.text);
    textarea.focus({ preventScroll: this.hasCaret });
    if (next.text !== textarea.value) {
      const scrolled = scrollY;
      textarea.setSelectionRange(change.start, change.end);
      this.#isApplying = true;
      // Only execCommand keeps the browser's undo.
      const isDone = document.execCommand(change.text ? "insertText" : "delete", false, change.text);
      this.#isApplying = false;
      // The browser scrolls to the change's end, which for a new source is far below the caret.
      if (change.start + change.text.length > next.end + FAR) scrollTo(scrollX, scrolled);
      if (!isDone || textarea.value !== next.text) {
        textarea.value = next.text;
        textarea.dispatchEvent(new Event("input", { bubbles: true }));
      }
    }
    textarea.setSelectionRange(next.start, next.end);
    textarea.dispatchEvent(new Event("select"));
  }

  /**
   * @param {Event} event
   * @param {Draft | null} next
   */
  #instead(event, next) {
    if (!next || this.textarea.readOnly) return;
    event.preventDefault();
    this.apply(() => next);
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    this.#isShifted = event.shiftKey && event.key === "Enter";
    if (event.key !== "Tab" || event.ctrlKey || event.altKey || event.metaKey) return;
    this.#instead(event, neighbouringCell(this.draft, event.shiftKey ? -1 : 1) ?? nested(this.draft, !event.shiftKey));
  }

  /** @param {ClipboardEvent} event */
  #onPaste(event) {
    const data = event.clipboardData;
    if (!data) return;
    const clipboard = { html: data.getData("text/html"), plain: data.getData("text/plain"), hasFiles: data.files.length > 0 };
    const { next, isPartial } = pasted(this.draft, clipboard);
    this.#instead(event, next);
    const message = gettext("A picture, an equation or a footnote could not come along. Add it with the toolbar.");
    // After the browser's own paste, which clears the notice as typing does.
    setTimeout(() => (this.notice.textContent = isPartial ? message : ""));
  }
}
