// @ts-check
// Keeps typing safe when a page is left. iPhones never fire "beforeunload", so nothing here depends on it.

import { make } from "./dom.js";

const ASKED = "labsite-asked-to-persist";

/** Asks the browser not to clear this site's storage by itself. Once in a tab, since Firefox asks the person. */
async function askToPersist() {
  try {
    if (sessionStorage.getItem(ASKED)) return;
    sessionStorage.setItem(ASKED, "yes");
    await navigator.storage?.persist?.();
  } catch {
    // Storage is blocked, which the notice tells of.
  }
}

function storageNotice() {
  const text = gettext("This browser cannot keep what you type. Wait for “All saved” before you leave this page.");
  return make("p", { class: "notice warning", role: "alert" }, text);
}

/**
 * Sends what is unsent when the page goes out of sight, and warns as soon as the device cannot keep it.
 * @param {EventTarget & { editable: boolean, queue: unknown[], vault: import("./vault.js").Vault }} cells
 * @param {() => unknown} send
 */
export function guardDeparture(cells, send) {
  const { vault } = cells;
  let hasWarned = false;
  const warnIfUnkept = () => {
    if (vault.isReliable || hasWarned || !cells.editable) return;
    hasWarned = true;
    document.querySelector("main")?.prepend(storageNotice());
  };
  vault.put("probe", true);
  vault.remove("probe");
  warnIfUnkept();
  cells.addEventListener("typed", warnIfUnkept);
  cells.addEventListener("typed", askToPersist, { once: true });
  addEventListener("pagehide", () => send());
  document.addEventListener("visibilitychange", () => document.hidden && send());
  addEventListener("beforeunload", (event) => {
    if (cells.queue.length && !vault.isReliable) event.preventDefault();
  });
}
