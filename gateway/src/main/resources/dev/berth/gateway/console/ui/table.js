// A table that is one stop for Tab. Arrows move among its rows, and Tab through the current one.
import { h, show } from "./dom.js";

const CONTROLS = "a, button, input";
const MOVES = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10, Home: -1e9, End: 1e9 };

export class Table {
  #body = h("tbody", {
    onkeydown: (event) => this.#move(event),
    onfocusin: (event) => this.#makeCurrent(event.target.closest("tr")),
  });
  #empty = h("div", { class: "empty", hidden: true });
  #table;
  #classes;
  #current;

  /** Each column is `[class, heading]`. */
  constructor(label, columns) {
    const headings = columns.map(([kind, text]) => h("th", { scope: "col", class: kind }, text));
    const head = h("thead", {}, h("tr", {}, headings));
    this.#classes = columns.map(([kind]) => kind);
    this.#table = h("table", { "aria-label": label, hidden: true }, head, this.#body);
    this.element = h("div", {}, this.#table, this.#empty);
  }

  /** Makes a row. Its key finds it again after the rows have been replaced. */
  row(key, cells, attributes = {}) {
    const made = cells.map((cell, i) => h("td", { class: this.#classes[i] }, cell));
    const row = h("tr", { "data-key": key, tabindex: -1, ...attributes }, made);
    setStops(row, -1);
    return row;
  }

  /** Replaces the rows. The focus stays with its row, or else at its height. */
  show(rows, whenEmpty) {
    const hadFocus = this.#body.contains(document.activeElement);
    const height = Math.min(this.#current?.sectionRowIndex ?? 0, rows.length - 1);
    const same = rows.find((row) => row.dataset.key === this.#current?.dataset.key);
    show(this.#body, rows);
    show(this.#empty, whenEmpty);
    this.#table.hidden = rows.length === 0;
    this.#empty.hidden = rows.length > 0;
    this.#makeCurrent(same ?? rows[hadFocus ? height : 0]);
    if (hadFocus) this.focus();
  }

  /** Focuses the row with a key if it is on this page, and else the current one. */
  focus(key) {
    const row = [...this.#body.rows].find((each) => each.dataset.key === key) ?? this.#current;
    const target = row?.querySelector("[data-main]") ?? row ?? this.element.closest("main");
    target?.focus();
  }

  #makeCurrent(row) {
    if (this.#current) setStops(this.#current, -1);
    if (row) setStops(row, 0);
    this.#current = row;
  }

  #move(event) {
    if (!(event.key in MOVES) || event.altKey || event.metaKey) return;
    event.preventDefault();
    const wanted = this.#current.sectionRowIndex + MOVES[event.key];
    this.#makeCurrent(this.#body.rows[Math.max(0, Math.min(wanted, this.#body.rows.length - 1))]);
    this.focus();
  }
}

function setStops(row, tabIndex) {
  row.querySelectorAll(CONTROLS).forEach((control) => (control.tabIndex = tabIndex));
}
