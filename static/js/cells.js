// A sheet's cells as this person should see them: the server's text, under whatever they typed since.

import { Clashes } from "./together/clashes.js";
import { endsOfWriting, merge } from "./together/merge.js";
import { Vault } from "./vault.js";

export const addressOf = (name, row, part) => `${name}|${row}|${part}`;

export function partsOf(address) {
  const [name, row, part] = address.split("|");
  return [name, Number(row), part];
}

const RECENT_CELLS = 20_000;
const RECENT_EDITS = 200;

/** Whether it is a section of the report, whose edits are merged. */
export const isProse = (address) => partsOf(address)[2] === "text";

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
  #leftOff = new Map(); // address → where this person's last saved words in a section end
  /** Edits waiting to be sent, oldest first. Each is {name, key, writes: [[name, row, part, was, text]]}. */
  queue;
  /** address → {mine, theirs} for a stale write, or {mine, was, message} for a refused one. */
  unsettled;
  /** Words of a section that a partner changed too. */
  clashes;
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
    this.clashes = new Clashes(this.vault);
    for (const [address, { mine, theirs, message }] of this.unsettled) {
      if (message || !isProse(address)) continue;
      // Stored without its base, so the whole section is in question.
      this.clashes.add(address, { text: theirs, clashes: [{ start: 0, end: theirs.length, mine }] });
      this.unsettled.delete(address);
      this.#keepUnsettled();
    }
    // What was typed before the worksheet changed has old names. It is shown once the server has placed it.
    for (const [address, { mine, was = "", layout }] of this.unsettled) {
      if (layout === this.layout) continue;
      const [key, order] = [newKey(), Date.now()];
      this.queue.push({ name: `edit:${order}:${key}`, order, key, layout, writes: [[...partsOf(address), was, mine]] });
      this.vault.put(this.queue.at(-1).name, this.queue.at(-1));
      this.unsettled.delete(address);
      this.#keepUnsettled();
    }
    this.#indexUnsent();
  }

  /** Whether something typed here waits for this person's choice. */
  get hasQuestions() {
    return this.unsettled.size > 0 || this.clashes.addresses.size > 0;
  }

  text(address) {
    return this.#unsent.get(address)?.[4] ?? this.unsettled.get(address)?.mine ?? this.savedText(address);
  }

  savedText(address) {
    return this.#saved.get(address)?.text ?? "";
  }

  state(address) {
    if (this.#unsent.has(address)) return "unsent";
    if (this.unsettled.has(address) || this.clashes.addresses.has(address)) return "conflict";
    return this.savedText(address) ? "saved" : "";
  }

  addresses() {
    return new Set([...this.#saved.keys(), ...this.#unsent.keys(), ...this.unsettled.keys()]);
  }

  /** Takes [address, text] pairs. They are stored at once, before anything is sent. */
  write(pairs) {
    const changed = pairs.filter(([address, text]) => text !== this.text(address));
    const was = (address) => {
      const refused = this.unsettled.get(address);
      if (!refused?.message || (isProse(address) && this.#unsent.has(address))) return this.text(address);
      return refused.was ?? this.savedText(address);
    };
    this.#enqueue(changed.map(([address, text]) => [address, was(address), text]));
  }

  /** Takes a section's text from a field that showed `was`, and so may lack what has arrived since. */
  writeOver(address, was, text) {
    const merged = merge(was, text, this.text(address));
    this.clashes.add(address, merged);
    this.write([[address, merged.text]]);
    if (merged.clashes.length) this.#announce([address]);
  }

  /** Ends a conflict, with this person's text or the other's. */
  settle(address, keepMine) {
    const { mine, theirs, was } = this.unsettled.get(address);
    this.unsettled.delete(address);
    this.#keepUnsettled();
    if (keepMine) this.#enqueue([[address, theirs ?? was ?? this.savedText(address), mine]]);
    else this.#announce([address]);
  }

  /** Ends a clash in a section, with "theirs", "mine" or "both". */
  choose(address, id, choice) {
    this.write([[address, this.clashes.settle(address, this.text(address), id, choice)]]);
    this.#announce([address]);
    this.dispatchEvent(new Event("typed"));
  }

  /** The oldest edit. It takes no more writes, since the server may already have it under its key. */
  nextToSend() {
    if (this.queue[0] === this.#open) this.#open = null;
    // The tab that it came from may have typed on. Sending both states would add the same words twice.
    const kept = this.queue[0] && this.vault.isReliable && this.vault.get(this.queue[0].name);
    if (kept && kept.key !== this.queue[0].key) {
      this.queue[0] = kept;
      this.#indexUnsent();
    }
    return this.queue[0];
  }

  /** `moved` are the edit's writes as the server stored them, if the worksheet has changed since they were typed. */
  accepted(edit, { revision, conflicts, moved = edit.writes }) {
    const stale = new Map(conflicts.map((conflict) => [addressOf(...conflict), conflict[3]]));
    const writes = edit.layout === this.layout ? edit.writes : moved;
    const toMerge = [];
    writes.forEach((write, index) => {
      const [address, theirs] = [addressOf(...write), stale.get(addressOf(...moved[index]))];
      if (theirs !== undefined && isProse(address)) toMerge.push(write);
      else if (isProse(address)) this.#leftOff.set(address, endsOfWriting(write[3], write[4]) ?? this.#leftOff.get(address));
      if (theirs === undefined || isProse(address)) this.unsettled.delete(address);
      else this.unsettled.set(address, { mine: write[4], theirs, layout: this.layout });
      this.#save(address, theirs ?? write[4], revision);
    });
    this.#keepRecent();
    // Another tab that got this answer first has merged it already.
    if (toMerge.length && !this.vault.get("finished")?.includes(edit.name)) this.#sendMerged(edit, toMerge, revision);
    this.#finish({ ...edit, writes });
  }

  refused(edit, message) {
    for (const write of edit.writes) {
      const text = isProse(addressOf(...write)) ? { was: write[3], mine: this.#takeLater(write, edit.layout) } : { mine: write[4] };
      this.unsettled.set(addressOf(...write), { ...text, message, layout: edit.layout });
    }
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

  /** Puts next in the queue the stale writes, with all that was typed after them, merged into the saved text. */
  #sendMerged(edit, stale, revision) {
    const writes = [];
    let isClean = true;
    for (const write of stale) {
      const address = addressOf(...write);
      const [mine, theirs] = [this.#takeLater(write, this.layout), this.savedText(address)];
      // Stale against its own base: the server has renamed something in it, and would refuse it for ever.
      const isStuck = theirs === write[3] && edit.merges !== undefined;
      const whole = { text: theirs, clashes: [{ start: 0, end: theirs.length, mine }] };
      const merged = isStuck ? whole : merge(write[3], mine, theirs, this.#leftOff.get(address));
      this.clashes.add(address, merged);
      isClean &&= !merged.clashes.length;
      if (merged.text !== theirs) writes.push([...partsOf(address), theirs, merged.text]);
    }
    if (!writes.length) return;
    const [key, { order }] = [newKey(), edit];
    const next = { name: `edit:${order}:${key}`, order, key, layout: this.layout, writes, merges: isClean ? revision : null };
    this.queue.splice(1, 0, next);
    this.vault.put(next.name, next);
  }

  /** Takes out of the queue the writes that continue one of the first edit's, and gives the text that they end with. */
  #takeLater(write, layout) {
    let text = write[4];
    for (const edit of this.queue.slice(1).filter((later) => later.layout === layout)) {
      const next = edit.writes.find((later) => addressOf(...later) === addressOf(...write) && later[3] === text);
      if (!next) continue;
      text = next[4];
      if (edit.writes.length > 1) {
        Object.assign(edit, { key: newKey(), writes: edit.writes.filter((other) => other !== next) });
        this.vault.put(edit.name, edit);
        continue;
      }
      this.queue.splice(this.queue.indexOf(edit), 1);
      this.#forget(edit);
      if (edit === this.#open) this.#open = null;
    }
    return text;
  }

  #forget(edit) {
    if (this.vault.get(edit.name)?.key !== edit.key) return;
    this.vault.remove(edit.name);
    if (!edit.writes.some((write) => isProse(addressOf(...write)))) return;
    this.vault.put("finished", [...(this.vault.get("finished") ?? []), edit.name].slice(-RECENT_EDITS));
  }

  #indexUnsent() {
    const writes = this.queue.filter(({ layout }) => layout === this.layout).flatMap((edit) => edit.writes);
    this.#unsent = new Map(writes.map((write) => [addressOf(...write), write]));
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
    this.#forget(edit);
    this.#indexUnsent();
    this.#announce(edit.writes.map((write) => addressOf(...write)));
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
