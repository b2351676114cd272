// The worksheet being edited. It is kept on this device until it is saved. A number is {"#": "40.40"}, as typed.

import { Vault } from "../vault.js";

const NUMBER = /^[+-]?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d{1,3})?$/;

export const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value) && !("#" in value);
export const asText = (value) => (isTable(value) ? "" : String(value?.["#"] ?? value ?? ""));
export const asList = (value) => (value === undefined ? [] : Array.isArray(value) ? value : [value]);
/** A number if the text is one; anything else, such as `5 mm`, stays text for the server to read. */
export const asCell = (text) => (NUMBER.test(text.trim()) ? { "#": text.trim() } : text);
export const asNumber = (text) => asCell(text.replace(",", ".").replace("−", "-").replace(/^(-?)\./, "$10."));

const isWithin = (place, holder) => `${place}.`.startsWith(`${holder}.`);

/** Fires "change" after each edit, and "reshape" when the form needs drawing again. */
export class Draft extends EventTarget {
  #vault = new Vault(document.body.dataset.user, `editor${location.pathname}`);
  /** Counts edits, so that an answer about an earlier state can be told. */
  edits = 0;

  constructor(saved) {
    super();
    const kept = this.#vault.get("draft");
    this.saved = saved;
    this.isEdited = this.isRestored = Boolean(kept);
    // `places` says where each definition that editing began with is now, so that entries can follow it.
    const { source, keys, base, places, settings = {} } = kept ?? structuredClone(saved);
    Object.assign(this, { source, keys, base, places, settings });
    addEventListener("beforeunload", (event) => this.isEdited && !this.isKept && event.preventDefault());
  }

  get isKept() {
    return this.#vault.isReliable;
  }

  get sent() {
    const { source, keys, base, places, settings } = this;
    return { source, keys, base, places, settings };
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
    this.changed();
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
    this.beforeRemoval = structuredClone(this.sent);
    for (const [old, now] of Object.entries(this.places)) if (isWithin(now, place)) delete this.places[old];
    for (const part of ["quantities", "tables"].includes(path[0]) ? ["values", "uncertainties"] : []) {
      for (const key of this.names(["sample", part])) {
        if (path[0] === "tables" && path.length === 2 ? key.startsWith(`${name}.`) : key === name) delete this.keys.sample[part][key];
      }
    }
    this.set(path, undefined);
    this.removedAt = this.edits;
  }

  undoRemoval() {
    Object.assign(this, this.beforeRemoval);
    this.changed();
    this.reshape();
  }

  moveUp(path) {
    const entries = Object.entries(this.get(path.slice(0, -1)));
    const index = entries.findIndex(([name]) => name === path.at(-1));
    entries.splice(index - 1, 0, ...entries.splice(index, 1));
    this.set(path.slice(0, -1), Object.fromEntries(entries));
  }

  /** Takes the server's worksheet after a rename or an import. */
  replace({ source, keys, renames }) {
    Object.assign(this, { source, keys });
    for (const [old, now] of Object.entries(this.places)) this.places[old] = renames?.[now] ?? now;
    if (!renames) {
      for (const old of Object.keys(this.saved.places)) if (!this.get(this.places[old]?.split(".") ?? [""])) this.places[old] = old;
    }
    this.changed();
    this.reshape();
  }

  /** Takes this draft as merged with a newer version, which it now begins from. */
  rebase({ source, keys, base, places }) {
    Object.assign(this, { source, keys, base, places });
    this.changed();
    this.reshape();
  }

  changed() {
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
