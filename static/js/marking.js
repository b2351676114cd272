// Marking one report: the rubric's total, the keys, and leaving without losing anything.

import { bindComments } from "./comments.js";
import { bindOptions } from "./rubric.js";
import { keepUnsaved } from "./unsaved.js";

const form = document.getElementById("rubric");
const fields = [...form.querySelectorAll("[data-highest]")];
const useKeys = document.getElementById("use-keys");
const decimals = new Intl.NumberFormat(document.documentElement.lang, { useGrouping: false });
const comments = bindComments();
let isChanged = keepUnsaved(form) || Boolean(form.querySelector(".error"));

function showTotal() {
  const total = fields.reduce((sum, field) => sum + Number(field.value.replace(",", ".")), 0);
  const isOpen = fields.some((field) => !field.value.trim());
  document.getElementById("total").value = Number.isNaN(total) ? "?" : decimals.format(total) + (isOpen ? " + ?" : "");
}

function fullPointsForTheRest() {
  for (const field of fields) field.value ||= decimals.format(field.dataset.highest);
  form.dispatchEvent(new Event("input"));
}

const save = (then) => form.requestSubmit(form.querySelector(`[name=then][value=${then}]`));

/** Moving on saves what was changed; it does not confirm points that were only proposed. */
function go(where) {
  const link = document.getElementById(where);
  if (isChanged || comments.isUnsent()) save(where);
  else if (link) location.assign(link.href);
}

const KEYS = {
  a: fullPointsForTheRest,
  Enter: () => save("next"),
  j: () => go("next"),
  k: () => go("previous"),
  m: () => (fields.find((field) => !field.value) ?? fields[0]).focus(),
  c: () => comments.open(),
  ...bindOptions(form),
};

document.addEventListener("keydown", (event) => {
  const isTyping = event.target.closest("input:not([data-points]), textarea, select") || (event.key === "Enter" && event.target.closest("a, button, summary"));
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) (event.target.closest("#comment-form") ?? form).requestSubmit();
  else if (event.key === "Escape") document.activeElement.blur();
  else if (useKeys.checked && !isTyping && !event.ctrlKey && !event.metaKey && !event.altKey && event.key in KEYS) KEYS[event.key]();
  else return;
  event.preventDefault();
});
form.addEventListener("input", () => {
  isChanged = true;
  showTotal();
});
form.addEventListener("submit", async (event) => {
  if (!comments.isUnsent()) return (isChanged = false);
  event.preventDefault();
  if (await comments.add()) form.requestSubmit(event.submitter);
});
for (const where of ["next", "previous"]) {
  document.getElementById(where)?.addEventListener("click", (event) => {
    event.preventDefault();
    go(where);
  });
}
addEventListener("beforeunload", (event) => (isChanged || comments.isUnsent()) && event.preventDefault());
document.getElementById("full-points").addEventListener("click", fullPointsForTheRest);
useKeys.checked = localStorage.getItem("labsite-keys") !== "off";
useKeys.addEventListener("change", () => localStorage.setItem("labsite-keys", useKeys.checked ? "on" : "off"));
showTotal();
