// @ts-check
// The menu in which a new table is filled in, or the one at the caret is changed.

import { readBlock } from "../clipboard.js";
import { format, make } from "../dom.js";
import { formFor, labelled } from "./controls.js";
import { insertedAsBlock } from "./draft.js";
import { outsideMaths } from "./maths.js";
import { tableAround, tableText } from "./tables.js";

/** @param {import("./menus.js").Context} context */
export function tableMenu({ draft, apply }) {
  let base = tableAround(draft())?.rows;
  /** @type {string[][]} */
  let cells = [];
  const [height, width] = [500, 30].map((max) => make("input", { type: "number", min: 1, max, required: true, inputmode: "numeric" }));
  const [grid, alert] = [make("div", { class: "cells" }), make("p", { class: "message warning", role: "alert" })];
  const sized = () => {
    const [down, across] = [height, width].map((input) => Math.min(Math.max(Math.floor(input.value), 1), input.max));
    return Array.from({ length: down }, (_, row) => Array.from({ length: across }, (_, column) => cells[row]?.[column] ?? ""));
  };
  const focusOn = (/** @type {number} */ row, /** @type {number} */ column) => grid.children[row]?.children[column]?.focus();

  /**
   * @param {string} value
   * @param {number} row
   * @param {number} column
   */
  function inputFor(value, row, column) {
    const name = row ? gettext("Row %(row)s, column %(column)s") : gettext("Heading of column %(column)s");
    const input = make("input", { value, autocomplete: "off", "aria-label": format(name, { row: row + 1, column: column + 1 }), placeholder: !row && gettext("Heading") });
    input.addEventListener("input", () => ((cells[row] ??= [])[column] = input.value));
    input.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      if (row + 1 < grid.children.length) focusOn(row + 1, column);
      else if (column + 1 < grid.children[0].children.length) focusOn(0, column + 1);
      else submit.focus();
    });
    input.addEventListener("paste", (/** @type {ClipboardEvent} */ event) => {
      const text = event.clipboardData?.getData("text/plain") ?? "";
      if (!/[\t\n]/.test(text.trim())) return;
      event.preventDefault();
      // The leading row of numbers keeps a heading from being set apart.
      const block = /** @type {string[][]} */ (readBlock(`0\n${text}`).rows).slice(1);
      block.forEach((line, down) => line.forEach((cell, across) => ((cells[row + down] ??= [])[column + across] = cell)));
      height.value = Math.max(height.value, row + block.length);
      width.value = Math.max(width.value, ...block.map((line) => column + line.length));
      draw();
      focusOn(row, column);
    });
    return input;
  }

  function draw() {
    grid.replaceChildren(...sized().map((line, row) => make("div", {}, ...line.map((value, column) => inputFor(value, row, column)))));
  }

  function load() {
    cells = structuredClone(base ?? []);
    [height.value, width.value] = base ? [base.length, Math.max(...base.map((row) => row.length))] : [4, 3];
    draw();
  }

  /** Cells that were not changed here keep what a partner has typed into them meanwhile. */
  function save() {
    const [table, old] = [tableAround(draft()), base];
    if (!table || !old) return apply((now) => insertedAsBlock(outsideMaths(now), tableText(sized())));
    if (table.rows.length !== old.length || table.rows[0].length !== old[0].length) {
      base = table.rows;
      load();
      alert.textContent = gettext("Someone else added or removed rows or columns. This is the table as it is now: make your changes again.");
      return;
    }
    const merged = sized().map((line, row) => line.map((cell, column) => (cell === old[row]?.[column] ? (table.rows[row][column] ?? "") : cell)));
    apply(() => insertedAsBlock(table, tableText(merged)));
  }

  const submit = make("button", { class: "primary" }, base ? gettext("Change the table") : gettext("Add the table"));
  for (const input of [height, width]) input.addEventListener("input", draw);
  load();
  return formFor(save, make("div", { class: "size" }, labelled(gettext("Rows"), height), labelled(gettext("Columns"), width)), alert, grid, submit);
}
