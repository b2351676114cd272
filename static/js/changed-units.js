// @ts-check
// Tells a team that the unit of one of its fields has changed, until this person has said that they have seen it.

import { format, make } from "./dom.js";

/** @typedef {{ layout: number, name: string, title: string, was: string, now: string }} UnitChange */

const SEEN = "units-seen";

/**
 * One line for each field whose unit is not the one that it had at this layout.
 * @param {UnitChange[]} changes the oldest first @param {number} layout
 */
export function changesSince(changes, layout) {
  const first = new Map(changes.filter((change) => change.layout >= layout).reverse().map((change) => [change.name, change]));
  return [...first.values()].reverse().filter(({ was, now }) => was !== now);
}

/** @param {UnitChange} change */
function sentence({ title, was, now }) {
  if (!was) return format(gettext("“%(title)s” is in %(now)s from now on."), { title, now });
  if (!now) return format(gettext("“%(title)s” was in %(was)s, and has no unit from now on."), { title, was });
  return format(gettext("The unit of “%(title)s” has changed from %(was)s to %(now)s."), { title, was, now });
}

export class UnitNotice {
  #box = document.getElementById("changed-units");
  #vault;
  #layout;
  #shown = "";

  /** @param {import("./vault.js").Vault} vault @param {number} layout the page's @param {UnitChange[]} changes */
  constructor(vault, layout, changes) {
    this.#vault = vault;
    this.#layout = layout;
    // A page for text alone has no numbers to get wrong.
    if (!document.querySelector("[data-grid], input[data-part^=value], input[data-part=answer]")) this.#box = null;
    const advice = gettext("Numbers that were typed before keep their unit, which is written after them.");
    this.#show(changesSince(changes, vault.get(SEEN) ?? 0), advice, gettext("Got it"), () => {
      vault.put(SEEN, layout);
      this.#box?.replaceChildren();
    });
  }

  /**
   * Tells of the changes since this page was loaded, and returns whether there are any. The page must then stay as it
   * is until the person asks for the new units.
   * @param {UnitChange[]} changes @param {number} layout the sheet's
   */
  tell(changes, layout) {
    const unseen = changesSince(changes, this.#layout);
    const advice = gettext("What you type on this page still counts in the unit that you see here.");
    this.#show(unseen, advice, gettext("Go on in the new units"), () => {
      this.#vault.put(SEEN, layout);
      location.reload();
    });
    return unseen.length > 0 && this.#box !== null;
  }

  /** @param {UnitChange[]} changes @param {string} advice @param {string} label @param {() => void} onclick */
  #show(changes, advice, label, onclick) {
    const shown = JSON.stringify([changes, label]);
    if (!changes.length || shown === this.#shown) return;
    this.#shown = shown;
    const lines = changes.map((change) => make("p", {}, make("strong", {}, sentence(change))));
    const button = make("p", {}, make("button", { type: "button", onclick }, label));
    this.#box?.replaceChildren(make("div", { class: "notice warning" }, ...lines, make("p", {}, advice), button));
    // On a phone the fields may be far below it.
    if (!document.activeElement?.matches("input, textarea")) this.#box?.scrollIntoView({ block: "nearest" });
  }
}
