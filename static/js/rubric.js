// @ts-check
// A rubric's levels and deductions: picking them, by click or by key, fills in the criterion's points.

const decimals = new Intl.NumberFormat(document.documentElement.lang, { useGrouping: false, maximumFractionDigits: 2 });

/** @param {Element} item */
const optionsOf = (item) => [.../** @type {NodeListOf<HTMLInputElement>} */ (item.querySelectorAll("[data-points]"))];
/** @param {Element} item */
const fieldOf = (item) => /** @type {HTMLInputElement} */ (item.querySelector("[data-highest]"));

/**
 * The level's points, or else all, less the deductions. With nothing picked, a criterion with levels is open again.
 * @param {Element} item
 */
function fillIn(item) {
  const [options, field] = [optionsOf(item), fieldOf(item)];
  const picked = options.filter((option) => option.checked);
  const level = picked.find((option) => option.type === "radio");
  const cost = picked.reduce((sum, option) => sum + (option === level ? 0 : Number(option.dataset.points)), 0);
  const isOpen = !picked.length && options.some((option) => option.type === "radio");
  field.value = isOpen ? "" : decimals.format(Math.max(Number(level?.dataset.points ?? field.dataset.highest) - cost, 0));
  item.classList.remove("proposed");
}

/**
 * Returns what each key does.
 * @param {HTMLFormElement} form
 * @returns {Record<string, () => void>}
 */
export function bindOptions(form) {
  const items = [...form.querySelectorAll(".rubric-item")].filter((item) => optionsOf(item).length);
  if (!items.length) return {};
  let current = 0;

  /** @param {number} index */
  function goTo(index) {
    current = Math.min(Math.max(index, 0), items.length - 1);
    items.forEach((item, place) => item.classList.toggle("current", place === current));
  }

  /** @param {number} step */
  function move(step) {
    goTo(current + step);
    items[current].scrollIntoView({ block: "nearest" });
  }

  /** @param {number} number */
  function pick(number) {
    const options = optionsOf(items[current]);
    options[number - 1]?.click();
    // A level settles a criterion that has no deductions.
    if (options[number - 1] && options.every((option) => option.type === "radio")) move(1);
  }

  items.forEach((item, index) => {
    item.addEventListener("input", ({ target }) => {
      goTo(index);
      if (target !== fieldOf(item)) return fillIn(item);
      for (const option of optionsOf(item)) option.checked = false;
    });
  });
  goTo(items.findIndex((item) => !fieldOf(item).value));
  document.getElementById("option-keys")?.removeAttribute("hidden");
  const digits = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((number) => [number, () => pick(number)]);
  return { ...Object.fromEntries(digits), n: () => move(1), p: () => move(-1) };
}
