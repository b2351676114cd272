// A sheet's cells as this person should see them: the server's text, under whatever they typed since.

import { Vault } from "./vault.js";

export const addressOf = (name, row, part) => `${name}|${row}|${part}`;

export function partsOf(address) {
  const [name, row, part] = address.split("|");
  return [name, Number(row), part];
}

const RECENT_CELLS = 20_000;

function newKey() {
  // crypto.randomUUID needs TLS, which a site on a lab's own network may lack.
  return [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Fires "change" with `detail.addresses`, and `detail.remote` if a partner made it. */
export class Cells extends EventTarget {
  #saved = new Map(); // address → {text, revision}
  #unsent = new Map(); // address → the latest write in `queue`
  #loadedAt;
  #known; // The unsettled addresses that this tab has seen. The others are another tab's.
  #open = null;
  /** Edits waiting to be sent, oldest first. Each is {name, key, writes: [[name, row, part, was, text]]}. */
  queue;
  /** address → {mine, theirs} for a stale write, or {mine, message} for a refused one. */
  unsettled;
  notes = new Map();

  constructor(state) {
    super();
    this.editable = state.editable;
    this.layout = state.layout;
    this.vault = new Vault(state.user, state.sheet);
    this.#loadedAt = state.revision;
    for (const [name, row, part, text] of state.cells) {
      this.#saved.set(addressOf(name, row, part), { text, revision: state.revision });
    }
    // Without a signal the page comes from a cache, and is older than what was saved since.
    for (const [address, cell] of this.vault.get("recent") ?? []) {
      if (cell.revision > state.revision) this.#saved.set(address, cell);
    }
    this.queue = this.vault.all("edit:");
    this.unsettled = new Map(this.vault.get("unsettled") ?? []);
    this.#known = new Set(this.unsettled.keys());
    // What was typed before the worksheet changed has old names. It is shown once the server has placed it.
    for (const [address, { mine, layout }] of this.unsettled) {
      if (layout === this.layout) continue;
      const [key, order] = [newKey(), Date.now()];
      this.queue.push({ name: `edit:${order}:${key}`, order, key, layout, writes: [[...partsOf(address), "", mine]] });
      this.vault.put(this.queue.at(-1).name, this.queue.at(-1));
      this.unsettled.delete(address);
      this.#keepUnsettled();
    }
    for (const edit of this.queue.filter(({ layout }) => layout === this.layout)) {
      for (const write of edit.writes) this.#unsent.set(addressOf(...write), write);
    }
  }

  text(address) {
    return this.#unsent.get(address)?.[4] ?? this.unsettled.get(address)?.mine ?? this.savedText(address);
  }

  savedText(address) {
    return this.#saved.get(address)?.text ?? "";
  }

  state(address) {
    if (this.#unsent.has(address)) return "unsent";
    if (this.unsettled.has(address)) return "conflict";
    return this.savedText(address) ? "saved" : "";
  }

  addresses() {
    return new Set([...this.#saved.keys(), ...this.#unsent.keys(), ...this.unsettled.keys()]);
  }

  /** Takes [address, text] pairs. They are stored at once, before anything is sent. */
  write(pairs) {
    const changed = pairs.filter(([address, text]) => text !== this.text(address));
    const was = (address) => (this.unsettled.get(address)?.message ? this.savedText(address) : this.text(address));
    this.#enqueue(changed.map(([address, text]) => [address, was(address), text]));
  }

  /** Ends a conflict, with this person's text or the other's. */
  settle(address, keepMine) {
    const { mine, theirs } = this.unsettled.get(address);
    this.unsettled.delete(address);
    this.#keepUnsettled();
    if (keepMine) this.#enqueue([[address, theirs ?? this.savedText(address), mine]]);
    else this.#announce([address]);
  }

  /** Ends a conflict over prose with their text, then this person's paragraphs that it lacks. */
  keepBoth(address) {
    const conflict = this.unsettled.get(address);
    const theirs = conflict.theirs.split("\n\n");
    conflict.mine = [...theirs, ...conflict.mine.split("\n\n").filter((part) => !theirs.includes(part))].join("\n\n");
    this.settle(address, true);
  }

  /** The oldest edit. It takes no more writes, since the server may already have it under its key. */
  nextToSend() {
    if (this.queue[0] === this.#open) this.#open = null;
    return this.queue[0];
  }

  /** `moved` are the edit's writes as the server stored them, if the worksheet has changed since they were typed. */
  accepted(edit, { revision, conflicts, moved = edit.writes }) {
    const stale = new Map(conflicts.map((conflict) => [addressOf(...conflict), conflict[3]]));
    const writes = edit.layout === this.layout ? edit.writes : moved;
    writes.forEach((write, index) => {
      const [address, theirs] = [addressOf(...write), stale.get(addressOf(...moved[index]))];
      if (theirs === undefined) this.unsettled.delete(address);
      else this.unsettled.set(address, { mine: write[4], theirs, layout: this.layout });
      this.#save(address, theirs ?? write[4], revision);
    });
    this.#keepRecent();
    this.#finish({ ...edit, writes });
  }

  refused(edit, message) {
    for (const write of edit.writes) this.unsettled.set(addressOf(...write), { mine: write[4], message, layout: edit.layout });
    this.#finish(edit);
  }

  received(cells, revision) {
    const changed = [];
    for (const [name, row, part, text] of cells) {
      const address = addressOf(name, row, part);
      if (this.#save(address, text, revision)) changed.push(address);
    }
    this.#keepRecent();
    if (changed.length) this.#announce(changed, true);
    return changed.length;
  }

  /** `notes` are the server's [name, row, part, tone, message]. */
  annotate(notes) {
    const before = [...this.notes.keys()];
    this.notes = new Map(notes.map((note) => [addressOf(...note), { tone: note[3], message: note[4] }]));
    this.#announce([...before, ...this.notes.keys()]);
  }

  freeze() {
    this.editable = false;
    this.#announce([...this.addresses()]);
  }

  #enqueue(writes) {
    if (!writes.length) return;
    // Another tab may have sent the open edit from the vault; its key would then swallow these writes.
    if (!this.#open || (this.vault.isReliable && !this.vault.get(this.#open.name))) {
      const order = Math.max(Date.now(), (this.queue.at(-1)?.order ?? 0) + 1);
      const key = newKey();
      this.#open = { name: `edit:${order}:${key}`, order, key, layout: this.layout, writes: [] };
      this.queue.push(this.#open);
    }
    const merged = new Map(this.#open.writes.map((write) => [addressOf(...write), write]));
    for (const [address, was, text] of writes) {
      const write = [...partsOf(address), merged.get(address)?.[3] ?? was, text];
      merged.set(address, write);
      this.#unsent.set(address, write);
      this.notes.delete(address);
    }
    // A new key for new content: an earlier state of this edit may be on its way from another tab.
    Object.assign(this.#open, { key: newKey(), writes: [...merged.values()] });
    this.vault.put(this.#open.name, this.#open);
    this.#announce(writes.map(([address]) => address));
    this.dispatchEvent(new Event("typed"));
  }

  #save(address, text, revision) {
    const known = this.#saved.get(address);
    if (known && known.revision > revision) return false;
    this.#saved.set(address, { text, revision });
    const conflict = this.unsettled.get(address);
    if (conflict && !conflict.message) conflict.theirs = text;
    return (known?.text ?? "") !== text;
  }

  #finish(edit) {
    this.#keepUnsettled();
    this.queue.shift();
    if (this.vault.get(edit.name)?.key === edit.key) this.vault.remove(edit.name);
    const addresses = edit.writes.map((write) => addressOf(...write));
    addresses.forEach((address, index) => {
      if (this.#unsent.get(address) === edit.writes[index]) this.#unsent.delete(address);
    });
    this.#announce(addresses);
  }

  #keepUnsettled() {
    const others = (this.vault.get("unsettled") ?? []).filter(([address]) => !this.#known.has(address));
    const all = new Map([...others, ...this.unsettled]);
    this.#known = new Set(this.unsettled.keys());
    if (all.size) this.vault.put("unsettled", [...all]);
    else this.vault.remove("unsettled");
  }

  #keepRecent() {
    const recent = [...this.#saved].filter(([, cell]) => cell.revision > this.#loadedAt);
    if (recent.length) this.vault.put("recent", recent.slice(-RECENT_CELLS));
  }

  #announce(addresses, remote = false) {
    this.dispatchEvent(new CustomEvent("change", { detail: { addresses, remote } }));
  }
}
