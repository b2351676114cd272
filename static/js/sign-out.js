// @ts-check
// Signing out sends what this browser still holds of a person's work, asks about the rest, and leaves nothing behind.

import { make } from "./dom.js";
import { Offline, SignedOut, request, troubleInWords } from "./http.js";
import { Vault, sheetsWithUnsentWork } from "./vault.js";

// With a signal too weak to fail outright, the person is asked after this long.
const PATIENCE = 8000;

/** @typedef {{ id: string, send: () => Promise<unknown>, holdsWork: () => boolean }} OpenSheet */
/** @type {OpenSheet | undefined} */
let openSheet;

/**
 * Lets the page's sheet send its own edits, since it can merge them, and has them even if nothing can be stored.
 * @param {OpenSheet} sheet
 */
export function sendBeforeSigningOut(sheet) {
  openSheet = sheet;
}

/**
 * Returns the keys that start so, or none if storage is blocked.
 * @param {"localStorage" | "sessionStorage"} storage
 * @param {string} start
 */
function keysIn(storage, start) {
  try {
    return Object.keys(window[storage]).filter((key) => key.startsWith(start));
  } catch {
    return [];
  }
}

/**
 * Sends the edits of a sheet that is not open here, up to one that needs a choice. That one stays for the sheet's
 * page, where its key gets the same answer again.
 * @param {string} user
 * @param {string} sheet
 */
async function sendEdits(user, sheet) {
  const vault = new Vault(user, sheet);
  try {
    for (const { name, key, layout = 0, writes, merges } of vault.all("edit:")) {
      const { status, body } = await request(`/sheets/${sheet}/edits/`, { key, user: Number(user), layout, writes, merges });
      // Another tab may have typed on meanwhile, which changes the key.
      if (status !== 200 || body.conflicts.length || (vault.get(name)?.key ?? key) !== key) return;
      vault.remove(name);
    }
  } catch (error) {
    if (!(error instanceof Offline || error instanceof SignedOut)) throw error;
  }
}

/** @param {string} user */
function sendAll(user) {
  const others = [...sheetsWithUnsentWork(user)].map(String).filter((sheet) => sheet !== openSheet?.id);
  const sending = Promise.allSettled([openSheet?.send(), ...others.map((sheet) => sendEdits(user, sheet))]);
  return Promise.race([sending, new Promise((resolve) => setTimeout(resolve, PATIENCE))]);
}

/**
 * Returns the paths of the pages whose work is only in this browser, each with what it is.
 * @param {string} user
 */
function unsentWork(user) {
  const prefix = `labsite:${user}:`;
  const ofSheet = gettext("Readings or text of an experiment");
  /** @type {Map<string, string>} */
  const places = new Map();
  if (openSheet?.holdsWork()) places.set(`/sheets/${openSheet.id}/`, ofSheet);
  for (const key of keysIn("localStorage", prefix)) {
    const name = key.slice(prefix.length);
    const sheet = name.match(/^(\d+):(edit:|clash:|unsettled$)/)?.[1];
    const editor = name.match(/^editor(\/.*):draft$/)?.[1];
    if (sheet) places.set(`/sheets/${sheet}/`, ofSheet);
    if (editor) places.set(editor, gettext("Changes in the editor"));
  }
  for (const key of keysIn("sessionStorage", `${prefix}form:`)) {
    places.set(key.slice(`${prefix}form:`.length), gettext("Marks or comments on a report"));
  }
  return places;
}

/**
 * Ends the session, and only then wipes the work. Without a signal the person is told, and is still signed in.
 * @param {string} user
 * @param {HTMLFormElement} form
 */
async function wipeAndSignOut(user, form) {
  document.getElementById("still-signed-in")?.remove();
  // The answer is a redirect to the sign-in page, which `request` reports as `SignedOut`.
  const outcome = await request(form.action, new FormData()).catch((error) => error);
  if (!(outcome instanceof SignedOut)) {
    const words = [gettext("You are still signed in."), " ", troubleInWords(outcome)];
    const notice = make("p", { id: "still-signed-in", class: "notice error", role: "alert", tabindex: "-1" }, ...words);
    document.querySelector("main")?.prepend(notice);
    notice.focus();
    return;
  }
  for (const key of keysIn("localStorage", `labsite:${user}:`)) localStorage.removeItem(key);
  // The tab's other notes, such as where a photograph is to go, may quote their text.
  for (const start of [`labsite:${user}:`, "labsite-"]) {
    for (const key of keysIn("sessionStorage", start)) sessionStorage.removeItem(key);
  }
  location.assign("/sign-in/");
}

/** @param {Map<string, string>} places @param {() => void} signOut */
function ask(places, signOut) {
  const links = [...places].map(([href, label]) => make("li", {}, make("a", { href }, label)));
  const question = make(
    "div",
    { id: "unsent-work", class: "notice warning", role: "alert", tabindex: "-1" },
    make("p", {}, gettext("Some of your work is only on this device, and signing out deletes it. Open it to save it:")),
    make("ul", {}, ...links),
    make(
      "div",
      { class: "actions" },
      make("button", { class: "primary", onclick: () => question.remove() }, gettext("Stay signed in")),
      make("button", { onclick: signOut }, gettext("Delete it and sign out")),
    ),
  );
  document.querySelector("main")?.prepend(question);
  question.focus();
}

/** @param {string} user @param {HTMLFormElement} form */
export function guardSigningOut(user, form) {
  const button = /** @type {HTMLButtonElement} */ (form.querySelector("button"));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    document.getElementById("unsent-work")?.remove();
    button.disabled = true;
    await sendAll(user);
    button.disabled = false;
    const places = unsentWork(user);
    if (places.size) ask(places, () => wipeAndSignOut(user, form));
    else wipeAndSignOut(user, form);
  });
}
