// @ts-check
// A section's toolbar: its buttons, their shortcuts, and the one menu that is open.

import { make } from "../dom.js";
import { withArrowKeys } from "./controls.js";
import { hasStyle, toggledStyle } from "./emphasis.js";
import { hasKind, toggledKind } from "./lines.js";
import { mathsAround } from "./maths.js";
import { equationMenu, insertMenu, noteMenu, symbolMenu } from "./menus.js";
import { tableMenu } from "./table-menu.js";

/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {import("./menus.js").Context} Context */
/**
 * @typedef {object} Tool
 * @property {string} name
 * @property {string} face Text, or an icon's path.
 * @property {string} [keys] What is pressed with Ctrl or ⌘.
 * @property {(draft: Draft) => Draft} [command]
 * @property {(draft: Draft) => boolean} [isOn]
 * @property {boolean} [isForProse] It has no meaning within mathematics.
 * @property {(context: Context) => HTMLElement} [menu]
 * @property {() => void} [action]
 */

const IS_APPLE = /Mac|iPhone|iPad/.test(navigator.platform);
const ICONS = {
  bold: "M7 5h6a3.5 3.5 0 010 7H7zM7 12h7a3.5 3.5 0 010 7H7zM8 5v14",
  italic: "M10 5h8M6 19h8M14 5l-4 14",
  sub: "M4 6l8 10M12 6L4 16M16 15c1-2 4-1.5 4 .5 0 1.5-4 3-4 4.5h4.5",
  sup: "M4 9l8 10M12 9L4 19M16 5c1-2 4-1.5 4 .5 0 1.5-4 3-4 4.5h4.5",
  heading: "M6 5v14M18 5v14M6 12h12",
  bullets: "M9 6h12M9 12h12M9 18h12M3.5 6h1M3.5 12h1M3.5 18h1",
  numbers: "M11 6h10M11 12h10M11 18h10M3.5 5L5 4v6M3 15c1-2 4-1 3.5.8L3 20h4",
  table: "M3 5h18v14H3zM3 10h18M3 14.5h18M9 5v14M15 5v14",
  symbols: "M4 19h5v-2a6.5 6.5 0 116 0v2h5",
  equation: "M2 13l2-1 3 7 4-14h11M14 10l6 8M20 10l-6 8",
  note: "M4 7h6v6H4zM10 13c0 3-2 5-5 5M14 7h6v6h-6zM20 13c0 3-2 5-5 5",
  photograph: "M3 8h4l2-3h6l2 3h4v11H3zM12 10a3 3 0 100 6 3 3 0 000-6",
};

/**
 * @param {() => void} choosePhotograph
 * @returns {Tool[]}
 */
function tools(choosePhotograph) {
  /** @type {(style: import("./emphasis.js").Style, name: string, keys: string) => Tool} */
  const forStyle = (style, name, keys) => ({ name, keys, face: ICONS[style], command: (draft) => toggledStyle(draft, style), isOn: (draft) => hasStyle(draft, style) });
  /** @type {(kind: import("./lines.js").Kind, name: string, keys?: string) => Tool} */
  const forKind = (kind, name, keys) => ({ name, keys, face: ICONS[kind], isForProse: true, command: (draft) => toggledKind(draft, kind), isOn: (draft) => hasKind(draft, kind) });
  return [
    forStyle("bold", gettext("Bold"), "B"),
    forStyle("italic", gettext("Italic"), "I"),
    forStyle("sub", gettext("Subscript"), ","),
    forStyle("sup", gettext("Superscript"), "."),
    forKind("heading", gettext("Heading")),
    forKind("bullets", gettext("Bulleted list"), "Shift+8"),
    forKind("numbers", gettext("Numbered list"), "Shift+7"),
    { name: gettext("Table"), face: ICONS.table, menu: tableMenu },
    { name: gettext("Symbols"), face: ICONS.symbols, menu: symbolMenu },
    { name: gettext("Equation"), face: ICONS.equation, keys: "E", menu: equationMenu },
    { name: gettext("Footnote or citation"), face: ICONS.note, menu: noteMenu },
    { name: gettext("Put a photograph here"), face: ICONS.photograph, action: choosePhotograph },
    { name: gettext("Insert a result, figure or table"), face: "", keys: "K", menu: insertMenu },
  ];
}

/**
 * Digits go by their place, since Shift changes them.
 * @param {KeyboardEvent} event
 */
function shortcutOf(event) {
  if (event.altKey || !(IS_APPLE ? event.metaKey : event.ctrlKey)) return null;
  return event.shiftKey ? `Shift+${event.code.replace("Digit", "")}` : event.key.toUpperCase();
}

export class Toolbar {
  /** @type {Map<Tool, HTMLButtonElement>} */
  #buttons = new Map();
  /** @type {{button: HTMLButtonElement, panel: HTMLElement} | null} */
  #open = null;
  #holder;
  #editor;
  #context;

  /**
   * @param {HTMLElement} holder
   * @param {import("./editor.js").Editor} editor
   * @param {Pick<Context, "allText" | "references"> & {choosePhotograph: () => void}} page
   */
  constructor(holder, editor, page) {
    this.#holder = holder;
    this.#editor = editor;
    this.#context = { ...page, draft: () => editor.draft, apply: (/** @type {(draft: Draft) => Draft} */ command) => this.#apply(command) };
    for (const tool of tools(page.choosePhotograph)) this.#buttons.set(tool, this.#buttonFor(tool));
    const bar = make("div", { role: "toolbar", "aria-label": gettext("Formatting"), "aria-controls": editor.textarea.id }, ...this.#buttons.values());
    holder.append(withArrowKeys(bar));
    // The text keeps the focus, and a phone its keyboard.
    bar.addEventListener("mousedown", (/** @type {Event} */ event) => event.preventDefault());
    holder.addEventListener("keydown", ({ key }) => key === "Escape" && this.#apply((draft) => draft));
    document.addEventListener("pointerdown", ({ target }) => holder.contains(/** @type {Node} */ (target)) || this.#close());
    document.addEventListener("focusin", ({ target }) => holder.contains(/** @type {Node} */ (target)) || this.#close());
    editor.textarea.addEventListener("keydown", (event) => {
      const keys = shortcutOf(event);
      const tool = [...this.#buttons.keys()].find((other) => other.keys === keys);
      if (!tool) return;
      event.preventDefault();
      this.#use(tool);
    });
  }

  /** @param {Tool} tool */
  #buttonFor(tool) {
    const { name, face, keys, menu, isOn } = tool;
    const button = make("button", {
      type: "button",
      "aria-label": name,
      title: keys ? `${name} (${IS_APPLE ? "⌘" : "Ctrl+"}${keys})` : name,
      "aria-keyshortcuts": keys && `${IS_APPLE ? "Meta" : "Control"}+${keys}`,
      "aria-pressed": isOn && "false",
      "aria-haspopup": menu && "dialog",
      "aria-expanded": menu && "false",
      class: !face && "worded",
      onclick: () => this.#use(tool),
    });
    if (face) button.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${face}"/></svg>`;
    else button.textContent = gettext("Insert");
    return button;
  }

  /** @param {Tool} tool */
  #use(tool) {
    const [button, wasOpen] = [this.#buttons.get(tool), this.#open?.button];
    if (!button || this.#editor.textarea.readOnly || (tool.isForProse && mathsAround(this.#editor.draft))) return;
    this.#close();
    tool.action?.();
    if (tool.command || wasOpen === button) this.#apply(tool.command ?? ((draft) => draft));
    else if (tool.menu) {
      const panel = make("div", { class: "writing-menu", role: "dialog", "aria-label": tool.name }, tool.menu(this.#context));
      this.#open = { button, panel };
      button.setAttribute("aria-expanded", "true");
      this.#holder.append(panel);
      panel.querySelector("input, button").focus({ preventScroll: true });
      const below = panel.getBoundingClientRect().bottom + 8 - innerHeight;
      if (below > 0) scrollBy(0, Math.min(below, this.#holder.getBoundingClientRect().top));
    }
  }

  /** @param {(draft: Draft) => Draft} command */
  #apply(command) {
    this.#editor.apply(command);
    this.#close();
  }

  #close() {
    const open = this.#open;
    this.#open = null;
    open?.button.setAttribute("aria-expanded", "false");
    open?.panel.remove();
  }

  /** Shows what holds at the caret. */
  update() {
    const { draft, textarea, hasCaret } = this.#editor;
    const isInMaths = Boolean(mathsAround(draft));
    for (const [{ isOn, isForProse }, button] of this.#buttons) {
      if (isOn) button.setAttribute("aria-pressed", String(hasCaret && isOn(draft)));
      button.setAttribute("aria-disabled", String(textarea.readOnly || Boolean(isForProse && isInMaths)));
    }
  }
}
