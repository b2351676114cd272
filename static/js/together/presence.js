// @ts-check
// Tells the server where this person writes, and shows where the partners do.

import { format, make } from "../dom.js";
import { caretAfter, changesBetween } from "./diff.js";
import { pointOf } from "./textarea.js";

/** @typedef {{ name: string, section: string, offset: number }} Place `offset` counts in the saved text. */

// Someone who is alone and has not moved asks at every fourth poll, so that the others stay quiet ones.
const QUIET_POLLS = 3;

const moved = (/** @type {string} */ from, /** @type {string} */ to, /** @type {number} */ offset) =>
  caretAfter(from, changesBetween(from, to), Math.min(offset, from.length));

export class Presence {
  #inputs;
  #savedText;
  #list = make("p", { class: "partners", hidden: true });
  /** @type {HTMLTextAreaElement | undefined} */
  #current;
  /** @type {(Place & { text: string })[]} */
  #partners = [];
  /** @type {HTMLElement[]} */
  #flags = [];
  #told = "";
  #skipped = QUIET_POLLS;

  /** @param {HTMLTextAreaElement[]} inputs @param {(section: string) => string} savedText */
  constructor(inputs, savedText) {
    this.#inputs = new Map(inputs.map((input) => [input.dataset.name ?? "", input]));
    this.#savedText = savedText;
    document.querySelector("main")?.append(this.#list);
    for (const input of inputs) {
      input.addEventListener("focus", () => (this.#current = input));
      for (const name of ["input", "textarrived", "scroll"]) input.addEventListener(name, () => this.#draw());
    }
    addEventListener("resize", () => this.#draw());
  }

  /** The `at` of the next poll, or null if that poll may be a quiet one. */
  toTell() {
    const [input, section] = [this.#current, this.#current?.dataset.name ?? ""];
    const at = input ? `${section}:${moved(input.value, this.#savedText(section), input.selectionEnd)}` : "";
    if (at === this.#told && !this.#partners.length && this.#skipped++ < QUIET_POLLS) return null;
    [this.#told, this.#skipped] = [at, 0];
    return at;
  }

  /** @param {Place[]} places */
  show(places) {
    this.#partners = places.map((place) => ({ ...place, text: this.#savedText(place.section) }));
    this.#draw();
  }

  #draw() {
    for (const flag of this.#flags.splice(0)) flag.remove();
    const lines = [];
    for (const { name, section, offset, text } of this.#partners) {
      const input = this.#inputs.get(section);
      if (!input) continue;
      const title = input.labels[0]?.textContent?.trim() ?? section;
      lines.push(make("span", {}, format(gettext("%(name)s is in “%(section)s”"), { name, section: title })));
      if (input.clientWidth) this.#flag(input, name, moved(text, input.value, offset));
    }
    this.#list.replaceChildren(...lines);
    this.#list.hidden = !lines.length;
  }

  /** Draws a partner's caret, at the field's edge if it is scrolled out of sight. @param {HTMLTextAreaElement} input @param {string} name @param {number} offset */
  #flag(input, name, offset) {
    const flag = make("span", { class: "partner-caret", "aria-hidden": "true" }, make("span", {}, name.split(" ")[0]));
    input.after(flag);
    this.#flags.push(flag);
    const [point, box, origin] = [pointOf(input, offset), input.getBoundingClientRect(), flag.getBoundingClientRect()];
    const top = Math.max(box.top, Math.min(point.top, box.bottom - point.height));
    flag.classList.toggle("leftward", point.left > box.left + box.width / 2);
    flag.style.height = `${point.height}px`;
    flag.style.transform = `translate(${point.left - origin.left}px, ${top - origin.top}px)`;
  }
}
