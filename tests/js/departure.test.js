// @ts-check
import assert from "node:assert/strict";
import { test } from "node:test";

import { guardDeparture } from "../../static/js/departure.js";
import { Vault } from "../../static/js/vault.js";

/** A page with just what `guardDeparture` touches, whose storage can be made to fail. */
function guardedPage() {
  const seen = { sent: 0, notices: 0, isFull: false };
  const window = new EventTarget();
  const document = Object.assign(new EventTarget(), {
    hidden: false,
    createElement: () => ({ setAttribute() {}, append() {} }),
    querySelector: () => ({ prepend: () => seen.notices++ }),
  });
  const localStorage = { setItem: () => assert(!seen.isFull), removeItem() {} };
  Object.assign(globalThis, { document, localStorage, gettext: String, addEventListener: window.addEventListener.bind(window) });
  const cells = Object.assign(new EventTarget(), { editable: true, queue: [], vault: new Vault(1, 2) });
  guardDeparture(cells, () => seen.sent++);
  const type = () => {
    cells.vault.put("edit", {});
    cells.dispatchEvent(new Event("typed"));
  };
  return { seen, window, document, type };
}

test("hiding or leaving the page sends, and showing it does not", () => {
  const { seen, window, document } = guardedPage();
  document.dispatchEvent(new Event("visibilitychange"));
  assert.equal(seen.sent, 0);
  document.hidden = true;
  document.dispatchEvent(new Event("visibilitychange"));
  window.dispatchEvent(new Event("pagehide"));
  assert.equal(seen.sent, 2);
});

test("storage that fills up is told of once", () => {
  const { seen, type } = guardedPage();
  type();
  assert.equal(seen.notices, 0);
  seen.isFull = true;
  type();
  type();
  assert.equal(seen.notices, 1);
});
