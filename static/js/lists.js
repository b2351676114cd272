// @ts-check
// Long lists: ticking all rows at once, and filters that apply as they are chosen.

import { format } from "./dom.js";

for (const all of /** @type {NodeListOf<HTMLInputElement>} */ (document.querySelectorAll("[data-tick-all]"))) {
  const form = /** @type {HTMLFormElement} */ (all.form);
  const boxes = [.../** @type {NodeListOf<HTMLInputElement>} */ (form.querySelectorAll("[name=ticked]"))];
  const label = form.querySelector("[data-ticked]");
  form.addEventListener("change", ({ target }) => {
    if (target === all) for (const box of boxes) box.checked = all.checked;
    const count = boxes.filter((box) => box.checked).length;
    all.checked = count > 0 && count === boxes.length;
    all.indeterminate = count > 0 && count < boxes.length;
    if (label) label.textContent = count ? format(gettext("Ticked: %(count)s"), { count }) : "";
  });
}

for (const form of /** @type {NodeListOf<HTMLFormElement>} */ (document.querySelectorAll("[data-sends-on-change]"))) {
  // Arrow keys pass through a list's options, so a choice by keyboard waits for the button.
  let isByKeyboard = false;
  form.addEventListener("keydown", () => (isByKeyboard = true));
  form.addEventListener("pointerdown", () => (isByKeyboard = false));
  form.addEventListener("change", ({ target }) => {
    if (target instanceof HTMLSelectElement && !isByKeyboard) form.submit();
  });
}
