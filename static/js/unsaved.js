// @ts-check
// Keeps what was typed into a form until it is sent, since a phone may close a page without asking.

/** @typedef {HTMLInputElement | HTMLTextAreaElement} Field */

/** @param {Field} field */
const stateOf = (field) => (field instanceof HTMLInputElement && ["checkbox", "radio"].includes(field.type) ? field.checked : field.value);

/**
 * Brings back what this tab had typed, if the form still starts as it did then. Returns whether it brought anything.
 * @param {HTMLFormElement} form
 * @param {Storage} [storage]
 */
export function keepUnsaved(form, storage) {
  const fields = /** @type {Field[]} */ ([...form.querySelectorAll("input:not([type=hidden]), textarea")]);
  const key = `labsite:${form.ownerDocument.body.dataset.user}:form:${form.getAttribute("action")?.split("?")[0]}`;
  const start = JSON.stringify(fields.map(stateOf));
  try {
    const store = storage ?? sessionStorage;
    form.addEventListener("input", () => store.setItem(key, JSON.stringify({ start, typed: fields.map(stateOf) })));
    form.addEventListener("submit", () => store.removeItem(key));
    const kept = JSON.parse(store.getItem(key) ?? "null");
    if (kept?.start !== start) return false;
    fields.forEach((field, index) => Object.assign(field, { [typeof kept.typed[index] === "boolean" ? "checked" : "value"]: kept.typed[index] }));
    return true;
  } catch {
    return false;
  }
}
