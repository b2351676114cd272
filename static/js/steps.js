// @ts-check
// Checking the intermediate results of an answer, one by one.

import { request, troubleInWords } from "./http.js";

/**
 * The server's answer, or one that says why there is none.
 * @param {string} url
 * @param {object} [body]
 * @returns {Promise<{ html?: string, right?: boolean, message?: string }>}
 */
async function ask(url, body) {
  try {
    return (await request(url, body)).body ?? {};
  } catch (error) {
    return { message: troubleInWords(error) };
  }
}

/** @param {HTMLDetailsElement} details */
function bind(details) {
  const [url, holder] = [details.dataset.steps ?? "", details.querySelector("div")];
  details.addEventListener("toggle", async () => {
    if (!details.open || !holder || holder.querySelector("form")) return;
    const { html, message = "" } = await ask(url);
    if (html) holder.innerHTML = html;
    else holder.textContent = message;
  });
  details.addEventListener("input", ({ target }) => {
    if (target instanceof HTMLInputElement) target.form?.querySelector(".advice")?.replaceChildren();
  });
  details.addEventListener("submit", async (event) => {
    event.preventDefault();
    const form = event.target;
    if (!(form instanceof HTMLFormElement)) return;
    const { right, message = "" } = await ask(url, { step: form.dataset.step, text: form.querySelector("input")?.value });
    Object.assign(form.querySelector(".advice") ?? {}, { textContent: message, className: `advice ${right ? "good" : "warning"}` });
    if (right) form.closest("li")?.nextElementSibling?.querySelector("input")?.focus();
  });
}

export function bindSteps() {
  for (const details of document.querySelectorAll("details")) if (details.dataset.steps) bind(details);
}
