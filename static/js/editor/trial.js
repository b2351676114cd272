// The student's view. What is typed into it is the worksheet's `sample`.

import { readBlock } from "../clipboard.js";
import { format, make } from "../dom.js";
import { asCell, asList, asText } from "./draft.js";
import { draft } from "./session.js";
import "../plots/live-plot.js";

const MOST_ROWS = 60;
const holder = document.getElementById("trial-entries");
const pathOf = ({ name, part }) => ["sample", part.startsWith("u") ? "uncertainties" : "values", name];
const isBlank = (cell) => (Array.isArray(cell) ? cell.every(isBlank) : cell === "");

/** A column's sample as a list of runs. Values that are not nested so are the first run's. */
function runsOf(column) {
  const cells = asList(draft.get(pathOf(column)));
  const isNested = cells.some((cell) => Array.isArray(cell) && (column.reading === undefined || cell.some(Array.isArray)));
  return column.run !== undefined && isNested ? cells.map(asList) : [cells];
}

const rowsIn = (column) => runsOf(column)[column.run ?? 0] ?? [];
const entered = (column) => rowsIn(column).map((cell) => (column.reading === undefined ? cell : (asList(cell)[column.reading] ?? "")));

/** A copy with this item at this place, and nothing blank at its end. */
function withItem(list, index, item, blank = "") {
  const items = [...list];
  while (items.length < index) items.push(blank);
  items[index] = item;
  while (items.length && isBlank(items.at(-1))) items.pop();
  return items;
}

const shownHtml = new Map();
let layout;

function write(panel, column, row, text) {
  const rows = rowsIn(column);
  const cell = column.reading === undefined ? asCell(text) : withItem(asList(rows[row]), column.reading, asCell(text));
  const written = withItem(rows, row, cell);
  const values = column.run === undefined ? written : withItem(runsOf(column), column.run, written, []);
  const isSingle = panel.mostRows === 1 || column.once;
  draft.set(pathOf(column), isSingle || !values.length ? values[0] : values);
}

function rowsOf(panel) {
  const used = Math.max(0, ...panel.columns.map((column) => rowsIn(column).length));
  return Math.min(Math.max(panel.rows, used + (panel.grows ? 1 : 0)), panel.mostRows, MOST_ROWS);
}

function entry(panel, column, row) {
  if (column.computed) return make("td", { class: "computed", "data-computed": `${column.name}|${row}` }, column.given?.[row]);
  if (column.once && row) return make("td");
  const label = panel.mostRows === 1 ? column.title : format(gettext("%(name)s, row %(row)s"), { name: column.title, row: row + 1 });
  const id = `trial-${column.name}-${column.part}${column.run ? `@${column.run}` : ""}-${row}`;
  const input = make("input", { id, "aria-label": label, autocomplete: "off", value: asText(entered(column)[row]) });
  input.addEventListener("input", () => write(panel, column, row, input.value));
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") document.getElementById(id.replace(/\d+$/, row + 1))?.focus();
  });
  input.addEventListener("paste", (event) => {
    const { rows } = readBlock(event.clipboardData.getData("text/plain"));
    if (rows.length === 1 && rows[0].length === 1) return;
    event.preventDefault();
    const columns = panel.columns.slice(panel.columns.indexOf(column)).filter(({ computed }) => !computed);
    rows.slice(0, Math.min(panel.mostRows - row, 500)).forEach((cells, down) => {
      cells.slice(0, columns.length).forEach((text, across) => write(panel, columns[across], row + down, text));
    });
    forgetLayout();
  });
  return make("td", {}, input);
}

function grid(panel) {
  const isNumbered = panel.mostRows > 1;
  const heading = ({ title, unit }) => make("th", { scope: "col" }, title, make("span", { class: "hint" }, unit));
  const rows = Array.from({ length: rowsOf(panel) }, (_row, row) =>
    make("tr", {}, isNumbered && make("th", { scope: "row" }, row + 1), ...panel.columns.map((column) => entry(panel, column, row))),
  );
  const head = make("tr", {}, isNumbered && make("th", { scope: "col" }, gettext("Row")), ...panel.columns.map(heading));
  return make(
    "div",
    { class: "panel entry" },
    panel.title && make("h3", {}, panel.title),
    make("div", { class: `grid${isNumbered ? "" : " single"}` }, make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows))),
    rows.length === MOST_ROWS && make("p", { class: "hint" }, gettext("Further rows are used, but not shown.")),
    make("div", { "data-notes": panel.columns.map(({ name }) => name).join(" ") }),
  );
}

/** Has the fields drawn afresh with the next answer, since the sample has changed under them. */
const forgetLayout = () => (layout = null);
draft.addEventListener("replace", forgetLayout);

export function showTrial({ panels, feedback, above, below }) {
  const wanted = JSON.stringify([panels, panels.map(rowsOf)]);
  if (wanted !== layout) {
    const active = holder.contains(document.activeElement) && document.activeElement;
    layout = wanted;
    holder.replaceChildren(...panels.map(grid));
    const twin = active && document.getElementById(active.id);
    twin?.focus?.({ preventScroll: true });
    twin?.setSelectionRange?.(active.selectionStart, active.selectionEnd);
  }
  const computed = new Map(feedback.computed.map(([name, row, text]) => [`${name}|${row}`, text]));
  const given = new Set(panels.flatMap(({ columns }) => columns.filter((column) => column.given?.length).map(({ name }) => name)));
  for (const cell of holder.querySelectorAll("[data-computed]")) {
    if (!given.has(cell.dataset.computed.split("|")[0])) cell.textContent = computed.get(cell.dataset.computed) ?? "";
  }
  for (const box of holder.querySelectorAll("[data-notes]")) {
    const notes = feedback.notes.filter(([name, , , tone]) => tone !== "note" && box.dataset.notes.split(" ").includes(name));
    box.replaceChildren(...notes.slice(0, 5).map(([, , , tone, message]) => make("p", { class: `message ${tone}` }, message)));
  }
  showHtml("trial-above", above);
  showHtml("trial-below", below);
}

function showHtml(id, html) {
  if (shownHtml.get(id) !== html) document.getElementById(id).innerHTML = html;
  shownHtml.set(id, html);
}
