// @ts-check
// Gives each section of the writing page its toolbar and its typeset page.

import { carriedOver } from "./draft.js";
import { Editor } from "./editor.js";
import { mathsAround } from "./maths.js";
import { countInWords, followCaret, showProse } from "./preview.js";
import { withPlacement } from "./sources.js";
import { Toolbar } from "./toolbar.js";

/**
 * @typedef {object} Preview
 * @property {Record<string, string>} sections
 * @property {Record<string, string>} slips
 * @property {[string, string][]} references
 * @property {Record<string, number>} [words]
 * @property {Record<string, number | null>} [limits]
 */

// An upload reloads the page. This keeps the caret's place meanwhile.
const PLACE = "labsite-photograph-place";

/**
 * Sets text only if it differs, so that a screen reader does not say it again.
 * @param {Element} element
 * @param {string} text
 */
function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {HTMLTextAreaElement} textarea */
function growToFit(textarea) {
  if (CSS.supports("field-sizing", "content") || textarea.scrollHeight <= textarea.clientHeight) return;
  textarea.style.height = `${textarea.scrollHeight + 2}px`;
}

class Section {
  /**
   * @param {HTMLElement} element
   * @param {Pick<import("./menus.js").Context, "allText" | "references">} page
   */
  constructor(element, page) {
    this.element = element;
    this.key = element.dataset.section ?? "";
    const textarea = /** @type {HTMLTextAreaElement} */ (this.part("textarea"));
    this.editor = new Editor(textarea, this.part("[data-notice]"));
    const file = this.part("[type=file]");
    this.toolbar = file ? new Toolbar(this.part(".writing-tools"), this.editor, { ...page, choosePhotograph: () => file.click() }) : null;
    for (const type of ["input", "select", "keyup", "click", "focus"]) textarea.addEventListener(type, () => this.update());
    document.addEventListener("selectionchange", () => document.activeElement === textarea && this.update());
    addEventListener("resize", () => growToFit(textarea));
    for (const button of element.querySelectorAll("[data-place]")) {
      button.addEventListener("click", () => this.editor.apply((draft) => withPlacement(draft, `fig:${button.getAttribute("data-place")}`)));
    }
    this.update();
  }

  /** @param {string} selector */
  part(selector) {
    return /** @type {HTMLElement} */ (this.element.querySelector(selector));
  }

  update() {
    const { draft, textarea, hasCaret } = this.editor;
    this.toolbar?.update();
    growToFit(textarea);
    say(this.part("[data-mode]"), hasCaret && mathsAround(draft) ? gettext("In mathematics") : "");
    if (document.activeElement === textarea) followCaret(this.part(".preview"), draft);
  }

  /** @param {Preview} preview */
  show({ sections, slips, words, limits }) {
    const [count, limit] = [words && (words[this.key] ?? 0), limits?.[this.key]];
    showProse(this.part(".prose"), sections[this.key] ?? "");
    this.part(".preview").classList.toggle("blank", !sections[this.key]);
    say(this.part("[data-slips]"), slips[this.key] ?? "");
    say(this.part("[data-words]"), countInWords(count, limit));
    this.part("[data-words]").classList.toggle("over", Boolean(count && limit && count > limit));
    this.update();
  }
}

export class Sections {
  /** @type {[string, string][]} */
  #references = [];
  /** @type {Section[]} */
  #sections;

  /** @param {EventTarget} cells */
  constructor(cells) {
    const page = { references: () => this.#references, allText: () => this.#sections.map(({ editor }) => editor.textarea.value).join("\n\n") };
    this.#sections = [...document.querySelectorAll("section")].filter((element) => element.dataset.section).map((element) => new Section(element, page));
    cells.addEventListener("change", () => this.#sections.forEach((section) => section.update()));
  }

  /** @param {Preview} preview */
  show(preview) {
    this.#references = preview.references;
    for (const section of this.#sections) section.show(preview);
  }

  /** @param {Element} input The file input of the section that gets the photograph. */
  rememberPlace(input) {
    const section = this.#sections.find(({ element }) => element.contains(input));
    try {
      if (section?.editor.hasCaret) sessionStorage.setItem(PLACE, JSON.stringify(section.editor.draft));
    } catch {
      // Without storage, the photograph follows the section's text.
    }
  }

  /** Puts the photograph that was just uploaded where the caret was. */
  placePhotograph() {
    let stored = null;
    try {
      stored = sessionStorage.getItem(PLACE);
      sessionStorage.removeItem(PLACE);
    } catch {
      // As above.
    }
    const photograph = document.getElementById(location.hash.slice(1));
    const section = this.#sections.find(({ element }) => element.contains(photograph));
    if (stored && photograph) section?.editor.apply(({ text }) => withPlacement(carriedOver(JSON.parse(stored), text), `fig:${photograph.id}`));
  }
}
