// @ts-check
// This person's words for places that a partner changed too, kept on the device until they choose.

import { changesBetween, rangeAfter, wouldJoin } from "./diff.js";
import { bothKept, isOwnLine } from "./merge.js";

/** @typedef {import("./merge.js").Clash} Clash */
/** @typedef {{ name: string, address: string, text: string, clashes: Clash[] }} Merge `clashes` are places in its `text`. */
/** @typedef {Clash & { id: string, theirs: string, before: string, after: string }} Question A clash in the present text. */
/** @typedef {"theirs" | "mine" | "both"} Choice */

const CONTEXT = 40;
const idOf = (/** @type {Merge} */ merge, /** @type {Clash} */ clash) => `${merge.name}:${clash.start}`;

export class Clashes {
  #vault;
  /** @type {Merge[]} */
  #merges;

  /** @param {import("../vault.js").Vault} vault */
  constructor(vault) {
    this.#vault = vault;
    this.#merges = vault.all("clash:");
  }

  /** The cells that have any. */
  get addresses() {
    return new Set(this.#merges.map(({ address }) => address));
  }

  /** @param {string} address @param {{ text: string, clashes: Clash[] }} merged */
  add(address, { text, clashes }) {
    if (!clashes.length) return;
    const merge = { name: `clash:${Date.now()}:${Math.random()}`, address, text, clashes };
    this.#merges.push(merge);
    this.#vault.put(merge.name, merge);
  }

  /** What there is to ask about a cell that now holds `text`. @param {string} address @param {string} text @returns {Question[]} */
  questions(address, text) {
    return this.#merges.flatMap((merge) => {
      if (merge.address !== address) return [];
      const changes = changesBetween(merge.text, text);
      return merge.clashes.map((clash) => {
        const [start, end] = rangeAfter(changes, clash.start, clash.end);
        const before = merge.text.slice(0, clash.start).split("\n").pop() ?? "";
        const [after] = merge.text.slice(clash.end).split("\n", 1);
        return {
          ...{ id: idOf(merge, clash), start, end, mine: clash.mine, theirs: text.slice(start, end) },
          before: before.length > CONTEXT ? `…${before.slice(-CONTEXT).replace(/^\S*\s/, "")}` : before,
          after: after.length > CONTEXT ? `${after.slice(0, CONTEXT).replace(/\s\S*$/, "")}…` : after,
        };
      });
    });
  }

  /** Ends one question, and gives the cell's text after it. @param {string} address @param {string} text @param {string} id @param {Choice} choice */
  settle(address, text, id, choice) {
    const question = this.questions(address, text).find((one) => one.id === id);
    for (const merge of this.#merges.filter(({ name }) => id.startsWith(`${name}:`))) {
      merge.clashes = merge.clashes.filter((clash) => idOf(merge, clash) !== id);
      if (merge.clashes.length) this.#vault.put(merge.name, merge);
      else this.#vault.remove(merge.name);
    }
    this.#merges = this.#merges.filter(({ clashes }) => clashes.length);
    if (!question || choice === "theirs") return text;
    const { start, end, mine, theirs } = question;
    const words = choice === "mine" ? mine : bothKept(theirs, mine, isOwnLine(text, question));
    return [words, text.slice(end)].reduce((left, right) => left + (wouldJoin(left, right) ? " " : "") + right, text.slice(0, start));
  }
}
