// The worksheet being edited. It is kept on this device until it is saved. A number is {"#": "40.40"}, as typed.

import { Vault } from "../vault.js";

const NUMBER = /^[+-]?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d{1,3})?$/;

export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value) && !("#" in value);
export const asText = (value) => (isTable(value) ? "" : String(value?.["#"] ?? value ?? ""));
export const asList = (value) => (value === undefined ? [] : Array.isArray(value) ? value : [value]);
/** A number if the text is one; anything else, such as `5 mm`, stays text for the server to read. */
export const asCell = (text) => (NUMBER.test(text.trim()) ? { "#": text.trim() } : text);
export const asNumber = (text) => asCell(text.replace(",", ".").replace("−", "-").replace(/^(-?)\./, "$10."));

const MOST_STEPS = 50;

const isWithin = (place, holder) => `${place}.`.startsWith(`${holder}.`);

/** Fires "change" after each edit, "replace" when its keys are others, and "reshape" when the form needs drawing again. */
export class Draft extends EventTarget {
  #vault = new Vault(document.body.dataset.user, `editor${location.pathname}`);
  /** Counts edits, so that an answer about an earlier state can be told. */
  edits = 0;
  // For Undo: the worksheet before each step, the present one, and what the latest step was made in.
  #past = [];
  #present;
  #step;
  #isInStep = false;

  constructor(saved) {
    super();
    const kept = this.#vault.get("draft");
    this.saved = saved;
    this.isEdited = this.isRestored = Boolean(kept);
    // `places` says where each definition that editing began with is now, so that entries can follow it.
    // `seen` is the worksheet before its latest change of a unit, so that the numbers in it can keep theirs.
    const { source, keys, seen = null, base, places, settings = {}, key = saved.key } = kept ?? structuredClone(saved);
    Object.assign(this, { source, keys, seen, base, places, settings, key });
    this.#present = this.#state();
    addEventListener("beforeunload", (event) => this.isEdited && !this.isKept && event.preventDefault());
  }

  get isKept() {
    return this.#vault.isReliable;
  }

  get sent() {
    const { source, keys, seen, base, places, settings, key } = this;
    return { source, keys, seen, base, places, settings, key };
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  #state() {
    return JSON.stringify({ ...this.sent, settings: undefined });
  }

  get(path) {
    return path.reduce((holder, key) => (holder && Object.hasOwn(holder, key) ? holder[key] : undefined), this.keys);
  }

  names(path) {
    return Object.keys(this.get(path) ?? {});
  }

  /** `undefined` removes the key. */
  set(path, value) {
    let holder = this.keys;
    for (const key of path.slice(0, -1)) holder = Object.hasOwn(holder, key) ? holder[key] : (holder[key] = {});
    if (value !== undefined) holder[path.at(-1)] = value;
    else if (Array.isArray(holder)) holder.splice(path.at(-1), 1);
    else delete holder[path.at(-1)];
    this.changed(document.activeElement?.matches("input:not([type=checkbox]), textarea") ? path.join(".") : undefined);
  }

  /** Adds a definition under the first free name, and gives its path. */
  add(holder, stem, definition) {
    const taken = JSON.stringify([this.keys, this.saved.outer, Object.keys({ ...this.saved.places, ...this.places })]);
    let number = 1;
    while (new RegExp(`\\b${stem}${number}\\b`).test(taken)) number += 1;
    this.set([...holder, stem + number], definition);
    return [...holder, stem + number];
  }

  remove(path) {
    const [place, name] = [path.join("."), path.filter((_key, index) => index % 2).join(".")];
    for (const [old, now] of Object.entries(this.places)) if (isWithin(now, place)) delete this.places[old];
    for (const part of ["quantities", "tables"].includes(path[0]) ? ["values", "uncertainties"] : []) {
      for (const key of this.names(["sample", part])) {
        if (path[0] === "tables" && path.length === 2 ? key.startsWith(`${name}.`) : key === name) delete this.keys.sample[part][key];
      }
    }
    delete path.slice(0, -1).reduce((holder, key) => holder?.[key], this.seen)?.[path.at(-1)];
    this.set(path, undefined);
  }

  undo() {
    this.#present = this.#past.pop();
    Object.assign(this, JSON.parse(this.#present));
    this.#step = undefined;
    this.#replaced();
  }

  /** Notes the numbers as they stand, before a unit is changed. A definition whose unit is on its way keeps its note. */
  noteUnits() {
    const note = (now, then) => {
      for (const [name, definition] of Object.entries(isTable(now) ? now : {})) {
        if (!isTable(definition) || !isTable(then?.[name])) continue;
        if (definition.unit !== then[name].unit) now[name] = then[name];
        else note(definition.columns, then[name].columns);
      }
    };
    const seen = structuredClone(this.keys);
    for (const group of ["quantities", "tables", "prelab"]) note(seen[group], this.seen?.[group]);
    this.seen = seen;
    this.#present = this.#state();
  }

  /** Takes the server's worksheet with the old unit after its numbers. That belongs to the step that changed the unit. */
  keepUnits({ keys, seen }) {
    const isSame = JSON.stringify(keys) === JSON.stringify(this.keys);
    Object.assign(this, { seen }, isSame ? {} : { keys });
    this.#present = this.#state();
    if (!isSame) this.#replaced();
    else if (this.isEdited) this.#vault.put("draft", this.sent);
  }

  moveUp(path) {
    const entries = Object.entries(this.get(path.slice(0, -1)));
    const index = entries.findIndex(([name]) => name === path.at(-1));
    entries.splice(index - 1, 0, ...entries.splice(index, 1));
    this.set(path.slice(0, -1), Object.fromEntries(entries));
  }

  /** Takes the server's worksheet after a rename, an interpretation or an import. */
  replace({ source, keys, seen, renames }) {
    Object.assign(this, { source, keys, seen });
    for (const [old, now] of Object.entries(this.places)) this.places[old] = renames?.[now] ?? now;
    if (!renames) {
      for (const old of Object.keys(this.saved.places)) if (!this.get(this.places[old]?.split(".") ?? [""])) this.places[old] = old;
    }
    this.#replaced();
  }

  /** Takes a draft that begins from the saved version: this one merged with it, or an earlier version. */
  rebase({ source, keys, seen, base, places }) {
    Object.assign(this, { source, keys, seen, base, places });
    this.#replaced();
  }

  #replaced() {
    this.dispatchEvent(new Event("replace"));
    this.changed();
    this.reshape();
  }

  /** Edits that are made together are one step for Undo, and so is typing on in one `field`. */
  changed(field) {
    const state = this.#state();
    if (state !== this.#present && !this.#isInStep && !(field && field === this.#step)) {
      this.#past = [...this.#past, this.#present].slice(-MOST_STEPS);
      this.#isInStep = true;
      queueMicrotask(() => (this.#isInStep = false));
    }
    this.#present = state;
    this.#step = field;
    this.edits += 1;
    this.isEdited = true;
    this.#vault.put("draft", this.sent);
    this.dispatchEvent(new Event("change"));
  }

  /** `focus` is the path of the field to go on in. */
  reshape(focus) {
    this.dispatchEvent(new CustomEvent("reshape", { detail: focus }));
  }

  forget() {
    this.isEdited = false;
    this.#vault.remove("draft");
  }
}
