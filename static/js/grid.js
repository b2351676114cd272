// A table of cells. Rows are added as they are needed, and a long table draws only those in view.

import { addressOf, partsOf } from "./cells.js";
import { debounced, format, make } from "./dom.js";
import { addressOfInput, messagesFor, prepareInput, showCell, showMessages } from "./fields.js";

const ROW_HEIGHT = 48;
const LONG = 60;
const OVERSCAN = 12;

/** Fires "scrolled" when other rows have come into view. */
export class Grid extends EventTarget {
  #cells;
  #rows = new Map(); // row → {line, remarks, box, inputs, outputs}
  #computed = new Map();
  #asking = null;
  #before = make("td");
  #after = make("td");
  #body = make("tbody");
  #used = 0;
  #scrolled = debounced(() => this.dispatchEvent(new Event("scrolled")), 200);
  first = 0;

  /** `spec` comes from apps/results/panels.py. */
  constructor(holder, spec, cells) {
    super();
    this.spec = spec;
    this.#cells = cells;
    this.inputColumns = spec.columns.filter((column) => !column.computed);
    const spacer = (cell) => make("tr", { class: "spacer", "aria-hidden": "true" }, cell);
    this.#body.append(spacer(this.#before), spacer(this.#after));
    const corner = make("th", { scope: "col" }, make("span", { class: "visually-hidden" }, gettext("Row")));
    const head = make("thead", {}, make("tr", {}, corner, ...spec.columns.map(heading)));
    this.element = make("div", { class: "grid" }, make("table", { "aria-label": spec.title }, head, this.#body));
    holder.append(this.element);
    for (const { name, choices } of spec.columns.filter((column) => column.choices?.length)) {
      holder.append(make("datalist", { id: `choices-${name}` }, ...choices.map((value) => make("option", { value }))));
    }

    this.#count(cells.addresses());
    this.#draw();
    this.element.addEventListener("scroll", () => {
      const first = this.first;
      this.#draw();
      if (this.first !== first) this.#scrolled();
    });
    cells.addEventListener("change", ({ detail }) => {
      this.#count(detail.addresses);
      this.#draw();
      for (const row of this.#rows.keys()) this.#showRow(row, detail.remote);
    });
  }

  /** One empty row follows the last used one, unless the experiment asks for a set number and has them. */
  get length() {
    const { rows, mostRows, grows } = this.spec;
    const spare = this.#cells.editable && (grows || this.#used > rows) ? 1 : 0;
    return Math.min(Math.max(rows, this.#used + spare, this.wanted ?? 0), mostRows);
  }

  get usedRows() {
    return this.#used;
  }

  addressAt(row, column) {
    const { name, part } = this.inputColumns[column];
    return addressOf(name, row, part);
  }

  owns(name) {
    return name === this.spec.name || this.inputColumns.some((column) => column.name === name);
  }

  holds(address) {
    const [name, , part] = partsOf(address);
    return part === (this.spec.exclusions ?? "excluded") ? name === this.spec.name : this.inputColumns.some((c) => c.name === name && c.part === part);
  }

  /** Brings a cell into view, adding its row if need be. Column −1 is the row's number. */
  focus(row, column) {
    if (row < 0 || row >= this.spec.mostRows) return false;
    this.wanted = Math.max(this.wanted ?? 0, row + 1);
    this.#draw();
    if (!this.#rows.has(row)) {
      this.element.scrollTop = row * ROW_HEIGHT - this.element.clientHeight / 2;
      this.#draw();
    }
    const { inputs, line } = this.#rows.get(row);
    (inputs[column] ?? line.querySelector("button")).focus();
    inputs[column]?.select();
    return true;
  }

  /** A row's element. A long table scrolls to it, unless that would move the cell being typed in. */
  lineOf(row) {
    if (this.element.classList.contains("long") && !this.element.contains(document.activeElement)) {
      this.element.scrollTop = row * ROW_HEIGHT - this.element.clientHeight / 2;
      const first = this.first;
      this.#draw();
      if (this.first !== first) this.#scrolled();
    }
    return this.#rows.get(row)?.line;
  }

  inputs() {
    return [...this.#rows.values()].flatMap((row) => row.inputs);
  }

  /** Takes the server's [name, row, text] for the computed columns. */
  showComputed(values) {
    this.#computed = new Map(values.map(([name, row, text]) => [addressOf(name, row, "value"), text.replace(/\s±\s/, " ±\u00a0")]));
    for (const row of this.#rows.keys()) this.#showRow(row);
  }

  #count(addresses) {
    for (const address of addresses) {
      if (this.holds(address) && this.#cells.text(address)) this.#used = Math.max(this.#used, partsOf(address)[1] + 1);
    }
    const isEmpty = (row) => this.inputColumns.every((_column, index) => !this.#cells.text(this.addressAt(row, index)));
    while (this.#used && isEmpty(this.#used - 1) && !this.#cells.text(this.#exclusion(this.#used - 1))) this.#used -= 1;
  }

  #draw() {
    const active = Number(this.element.contains(document.activeElement) ? document.activeElement.dataset.row ?? -1 : -1);
    const length = Math.max(this.length, active + 1);
    const long = length > LONG;
    this.element.classList.toggle("long", long);
    const top = Math.floor(this.element.scrollTop / ROW_HEIGHT);
    this.first = long ? Math.max(0, Math.min(top, length - 1) - OVERSCAN) : 0;
    const end = long ? Math.min(length, top + Math.ceil(innerHeight / ROW_HEIGHT) + OVERSCAN) : length;
    for (const [row, { line, remarks }] of this.#rows) {
      if (row >= this.first && row < end) continue;
      this.#rows.delete(row);
      line.remove();
      remarks.remove();
    }
    let previous = this.#before.parentNode;
    for (let row = this.first; row < end; row++) {
      if (!this.#rows.has(row)) {
        const made = this.#makeRow(row);
        this.#rows.set(row, made);
        previous.after(made.line, made.remarks);
        this.#showRow(row);
      }
      previous = this.#rows.get(row).remarks;
    }
    this.#before.style.height = `${this.first * ROW_HEIGHT}px`;
    this.#after.style.height = `${(length - end) * ROW_HEIGHT}px`;
  }

  #makeRow(row) {
    const [inputs, outputs] = [[], []];
    const id = `remarks-${this.spec.name}-${row}`;
    const cells = this.spec.columns.map((column) => {
      if (column.computed) {
        outputs.push([column, make("td", { class: "computed" })]);
        return outputs.at(-1)[1];
      }
      const input = make("input", {
        "aria-label": format(gettext("%(name)s, row %(row)s"), { name: column.title, row: row + 1 }),
        "aria-describedby": id,
        "data-name": column.name,
        "data-row": row,
        "data-part": column.part,
        "data-column": inputs.length,
        "data-clock": column.clock,
        "data-text": column.text,
        list: column.choices?.length ? `choices-${column.name}` : null,
      });
      prepareInput(input);
      inputs.push(input);
      return make("td", {}, input);
    });
    const number = make(
      "button",
      {
        type: "button",
        class: "row-number",
        tabindex: -1,
        "data-row": row,
        "data-column": -1,
        "aria-label": format(gettext("Row %(row)s: exclude or include"), { row: row + 1 }),
        onclick: () => this.askReason(row),
      },
      String(row + 1),
    );
    const box = make("div", { class: "messages", id, "aria-live": "polite" });
    const remarks = make("tr", { class: "remarks" }, make("td", { colspan: cells.length + 1 }, box));
    return { line: make("tr", {}, make("th", { scope: "row" }, number), ...cells), remarks, box, inputs, outputs };
  }

  #showRow(row, remote = false) {
    const { line, remarks, box, inputs, outputs } = this.#rows.get(row);
    for (const input of inputs) showCell(this.#cells, input, remote);
    const addresses = inputs.map(addressOfInput);
    for (const [column, cell] of outputs) {
      const address = addressOf(column.name, row, "value");
      if (!inputs.some((input) => input.dataset.name === column.name)) addresses.push(address);
      cell.textContent = this.#computed.get(address) ?? "";
    }
    const reason = this.#cells.text(this.#exclusion(row));
    line.classList.toggle("excluded", Boolean(reason));
    if (this.#asking === row) return;
    const messages = [...addresses, this.#exclusion(row)].flatMap((address) => messagesFor(this.#cells, address));
    const isFlagged = addresses.some((address) => this.#cells.notes.get(address)?.tone === "warning");
    if (reason) messages.push(make("p", { class: "message" }, format(gettext("Excluded: %(reason)s"), { reason })));
    if ((reason || isFlagged) && this.#cells.editable) {
      const label = reason ? gettext("Include it again") : gettext("Exclude it, with a reason");
      const act = () => (reason ? this.#cells.write([[this.#exclusion(row), ""]]) : this.askReason(row));
      messages.push(make("button", { type: "button", class: "plain", onclick: act }, label));
    }
    showMessages(box, messages);
    remarks.hidden = !messages.length;
  }

  #exclusion(row) {
    return addressOf(this.spec.name, row, this.spec.exclusions ?? "excluded");
  }

  askReason(row) {
    if (!this.#cells.editable || !this.#rows.has(row)) return;
    const previous = this.#asking;
    this.#asking = row;
    if (this.#rows.has(previous)) this.#showRow(previous);
    const { box, remarks } = this.#rows.get(row);
    const input = make("input", { required: true, maxlength: 2000, pattern: ".*\\S.*", value: this.#cells.text(this.#exclusion(row)) });
    const close = (event) => {
      event.preventDefault();
      this.#asking = null;
      if (event.type === "submit") this.#cells.write([[this.#exclusion(row), input.value]]);
      this.#showRow(row);
      this.focus(row, 0);
    };
    const question = format(gettext("Why should row %(row)s be left out? The report shows it struck out, with your reason."), { row: row + 1 });
    const buttons = [make("button", {}, gettext("Exclude")), make("button", { type: "reset" }, gettext("Cancel"))];
    box.replaceChildren(make("form", { class: "exclusion", onsubmit: close, onreset: close }, make("label", {}, question, input), ...buttons));
    remarks.hidden = false;
    input.focus();
  }
}

function heading(column) {
  if (column.text) return make("th", { scope: "col" }, column.title);
  const symbol = make("span");
  symbol.innerHTML = column.symbol; // MathML from the server, which has escaped the name in it.
  return make("th", { scope: "col" }, make("span", { class: "hint" }, column.label), symbol, column.unit && ` (${column.unit})`);
}
