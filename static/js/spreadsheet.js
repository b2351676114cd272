// What makes a grid behave like a spreadsheet: moving, selecting, pasting, filling down and undoing.

import { readBlock, writeBlock } from "./clipboard.js";
import { format, make } from "./dom.js";
import { addressOfInput, focusNextInput } from "./fields.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const placeOf = ({ dataset }) => ({ row: Number(dataset.row), column: Number(dataset.column) });

export class Spreadsheet {
  #grid;
  #cells;
  #anchor = null;
  #cursor = { row: 0, column: 0 };
  #tabbedFrom = null;
  #done = [];
  #undone = [];
  #typingIn = null;
  #news = make("p", { class: "message", role: "status" });

  constructor(grid, cells) {
    this.#grid = grid;
    this.#cells = cells;
    const listen = (type, handle) =>
      grid.element.addEventListener(type, (event) => "column" in event.target.dataset && handle.call(this, event));
    listen("keydown", this.#key);
    listen("focusin", (event) => {
      this.#cursor = placeOf(event.target);
      this.#typingIn = null;
      this.#highlight();
    });
    listen("pointerdown", (event) => {
      this.#anchor = event.shiftKey ? this.#anchor ?? this.#cursor : null;
      this.#tabbedFrom = null;
      this.#highlight();
    });
    listen("copy", this.#copy);
    grid.addEventListener("scrolled", () => this.#highlight());
    if (!cells.editable) return;
    listen("input", this.#typed);
    listen("paste", this.#paste);
    listen("cut", (event) => this.#copy(event) && this.#clear());
    const tool = (label, action) => make("button", { type: "button", class: "plain", onclick: action }, label);
    const tools = make(
      "div",
      { class: "grid-tools" },
      tool(gettext("Undo"), () => this.#step(this.#done, this.#undone)),
      tool(gettext("Fill down"), () => this.#fillDown(true)),
      !grid.spec.grows && grid.spec.mostRows > grid.spec.rows && tool(gettext("Add a row"), () => grid.focus(grid.length, 0)),
      grid.inputColumns.length > 0 && make("a", { href: grid.spec.import }, grid.spec.per ? gettext("Import files") : gettext("Import a file")),
    );
    grid.element.after(tools, this.#news);
  }

  #key(event) {
    const { row, column } = placeOf(event.target);
    const [command, key] = [event.ctrlKey || event.metaKey, event.key.toLowerCase()];
    const last = this.#grid.inputColumns.length - 1;
    if (event.isComposing) return;
    if (event.key === "Tab") {
      this.#tabbedFrom ??= column;
      this.#anchor = null;
      return;
    }
    if (event.key in MOVES) {
      const [down, right] = MOVES[event.key];
      if (right && !this.#anchor && !atEdge(event.target, right)) return;
      this.#anchor = event.shiftKey ? this.#anchor ?? { row, column } : null;
      this.#tabbedFrom = null;
      const end = command ? Math.max(this.#grid.usedRows - 1, row) : row + 1;
      const target = down < 0 ? (command ? 0 : row - 1) : down > 0 ? Math.min(end, this.#grid.length - 1) : row;
      this.#grid.focus(target, Math.max(event.shiftKey ? 0 : -1, Math.min(column + right, last)));
    } else if (event.key === "Enter" && column >= 0) this.#enter(event, row, column, last);
    else if (event.key === "Escape") this.#anchor = null;
    else if (!this.#cells.editable) return;
    else if (command && key === "d") this.#fillDown(false);
    else if (command && key === "z" && !event.shiftKey) this.#step(this.#done, this.#undone);
    else if (command && (key === "y" || key === "z")) this.#step(this.#undone, this.#done);
    else if (["Delete", "Backspace"].includes(event.key) && this.#selection().length > 1) this.#clear();
    else return;
    event.preventDefault();
    this.#highlight();
  }

  /** Down, to the column where tabbing began. A phone has no Tab, so there Enter walks along the row. */
  #enter(event, row, column, last) {
    const touch = matchMedia("(pointer: coarse)").matches;
    const next = event.shiftKey ? [row - 1, column] : touch && column < last ? [row, column + 1] : [row + 1, touch ? 0 : this.#tabbedFrom ?? column];
    this.#anchor = this.#tabbedFrom = null;
    if (next[0] < this.#grid.length) this.#grid.focus(...next);
    else focusNextInput(event.target);
  }

  /** The selected places, row by row. */
  #selection() {
    const [a, b] = [this.#anchor ?? this.#cursor, this.#cursor];
    const places = [];
    for (let row = Math.min(a.row, b.row); row <= Math.max(a.row, b.row); row++) {
      for (let column = Math.max(Math.min(a.column, b.column), 0); column <= Math.max(a.column, b.column); column++) {
        places.push({ row, column, address: this.#grid.addressAt(row, column) });
      }
    }
    return places;
  }

  #highlight() {
    const between = (value, a, b) => value >= Math.min(a, b) && value <= Math.max(a, b);
    const [a, b] = [this.#anchor, this.#cursor];
    for (const input of this.#grid.inputs()) {
      const { row, column } = placeOf(input);
      input.classList.toggle("selected", Boolean(a) && between(row, a.row, b.row) && between(column, a.column, b.column));
    }
  }

  /** All the keys typed into one cell are undone together. */
  #typed(event) {
    const address = addressOfInput(event.target);
    const earlier = this.#typingIn === address ? this.#done.pop() : null;
    this.#anchor = null;
    this.#apply([[address, event.target.value]]);
    if (earlier) this.#done.at(-1)[0][1] = earlier[0][1];
    this.#typingIn = address;
  }

  #apply(pairs) {
    this.#done.push(pairs.map(([address, text]) => [address, this.#cells.text(address), text]));
    this.#undone = [];
    this.#typingIn = null;
    this.#news.textContent = "";
    this.#cells.write(pairs);
  }

  /** A cell that a partner has changed since is left alone. */
  #step(from, to) {
    const changes = from.pop();
    this.#typingIn = null;
    this.#news.textContent = changes ? "" : gettext("There is nothing to take back here. History has earlier changes.");
    if (!changes) return;
    const still = changes.filter(([address, , text]) => this.#cells.text(address) === text);
    to.push(still.map(([address, before, text]) => [address, text, before]));
    this.#cells.write(still.map(([address, before]) => [address, before]));
  }

  #clear() {
    this.#apply(this.#selection().map(({ address }) => [address, ""]));
  }

  /** Copies a selection's top row down. Without one: from the cell above, or with `toEnd` into the empty cells below. */
  #fillDown(toEnd) {
    const places = this.#selection();
    if (!places.length) return;
    const text = (row, column) => this.#cells.text(this.#grid.addressAt(row, column));
    const { row: top, column } = places[0];
    if (places.at(-1).row > top) this.#apply(places.map((place) => [place.address, text(top, place.column)]));
    else if (toEnd) {
      const below = Array.from({ length: Math.max(this.#grid.usedRows - top - 1, 0) }, (_, index) => top + index + 1);
      const empty = below.filter((row) => !text(row, column));
      if (empty.length && text(top, column)) this.#apply(empty.map((row) => [this.#grid.addressAt(row, column), text(top, column)]));
      else this.#news.textContent = gettext("Pick a filled cell first: it is copied into the empty cells below it, in the rows in use.");
    } else if (top > 0) this.#apply(places.map((place) => [place.address, text(top - 1, place.column)]));
  }

  #copy(event) {
    const places = this.#selection();
    if (places.length < 2) return false;
    const rows = [];
    for (const { row, address } of places) (rows[row - places[0].row] ??= []).push(this.#cells.text(address));
    event.clipboardData.setData("text/plain", writeBlock(rows));
    event.preventDefault();
    return true;
  }

  #paste(event) {
    const text = event.clipboardData.getData("text/plain");
    const start = this.#selection()[0];
    if (!start || !/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    const { rows, header } = readBlock(text);
    const room = { rows: this.#grid.spec.mostRows - start.row, columns: this.#grid.inputColumns.length - start.column };
    const fitting = rows.slice(0, room.rows).map((cells) => cells.slice(0, room.columns));
    this.#apply(fitting.flatMap((cells, down) => cells.map((cell, right) => [this.#grid.addressAt(start.row + down, start.column + right), cell])));
    const news = [format(ngettext("Pasted %(count)s row.", "Pasted %(count)s rows.", fitting.length), { count: fitting.length })];
    if (header) news.push(format(gettext("The heading “%(text)s” was left out: check that its units are this table’s."), { text: header }));
    if (rows.length > room.rows || rows.some((cells) => cells.slice(room.columns).some(Boolean))) {
      news.push(gettext("The block is larger than the table, so its last columns or rows were left out."));
    }
    this.#news.textContent = news.join(" ");
  }
}

/** Whether ← or → should leave the cell instead of moving within its text. */
function atEdge(input, direction) {
  const { selectionStart: start, selectionEnd: end, value = "" } = input;
  return start === undefined || (start === 0 && end === value.length) || (start === end && start === (direction < 0 ? 0 : value.length));
}
