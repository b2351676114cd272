// @ts-check
// The list of functions beside a formula. Picking one writes its call at the caret.

/** @typedef {Record<string, {call: string, summary: string}[]>} Groups */

/**
 * @param {HTMLInputElement} formula
 * @param {Groups} groups
 */
export function functionPicker(formula, groups) {
  const picker = Object.assign(document.createElement("select"), { className: "function-picker" });
  picker.setAttribute("aria-label", gettext("Insert a function"));
  picker.append(new Option(gettext("Insert a function…"), ""));
  for (const [label, functions] of Object.entries(groups)) {
    const group = Object.assign(document.createElement("optgroup"), { label });
    group.append(...functions.map(({ call, summary }) => new Option(`${call}: ${summary}`, call)));
    picker.append(group);
  }
  picker.addEventListener("change", () => {
    const [call, start] = [picker.value.replace(", …", ""), formula.selectionStart ?? formula.value.length];
    picker.value = "";
    formula.setRangeText(call, start, formula.selectionEnd ?? start);
    formula.focus();
    // What stands for the arguments is selected, so that typing replaces it.
    formula.setSelectionRange(start + call.indexOf("(") + 1, start + call.length - 1);
    formula.dispatchEvent(new Event("input", { bubbles: true }));
  });
  return picker;
}
