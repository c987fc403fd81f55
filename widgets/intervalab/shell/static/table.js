// One table: sort by a heading, search when it is long, pick a row, download as CSV.

import { button, download, element } from "./dom.js";

const SEARCH_FROM = 20;
const MOST_ROWS = 200;

// A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
function csvCell(value, numeric) {
  if (value === null) return "";
  if (numeric || typeof value === "number") return String(value);
  const text = String(value).replace(/^(?=\s*[=+\-@]|[\t\r])/, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function compareCells(a, b, numeric) {
  return numeric ? Number(a) - Number(b) || 0 : String(a).localeCompare(String(b), undefined, { numeric: true });
}

export class TableItem {
  constructor(host) {
    this.host = host;
    this.title = element("span", { class: "ivl-title" });
    this.search = element("input", { type: "search", placeholder: "Search", "aria-label": "Search the table" });
    this.search.addEventListener("input", () => this.draw());
    this.table = element("table");
    this.note = element("p", { class: "ivl-footnote" });
    const save = button("CSV", () => this.save(), { title: "Download this table with every digit" });
    const bar = element("div", { class: "ivl-bar" }, this.title, this.search, save);
    const scroller = element("div", { class: "ivl-scroll" }, this.table);
    this.node = element("div", { class: "ivl-table" }, bar, scroller, this.note);
  }

  update(spec) {
    const names = (table) => JSON.stringify(table?.columns.map((column) => column.name));
    if (names(spec) !== names(this.spec)) [this.order, this.search.value] = [null, ""];
    this.spec = spec;
    this.title.textContent = spec.title;
    this.search.hidden = spec.keys.length < SEARCH_FROM;
    this.draw();
  }

  rows() {
    const { columns, keys } = this.spec;
    const wanted = this.search.hidden ? "" : this.search.value.trim().toLowerCase();
    const rows = [...keys.keys()].filter((i) => columns.some(({ text }) => text[i].toLowerCase().includes(wanted)));
    if (!this.order) return rows;
    const { values, numeric } = columns[this.order.column];
    const missing = (i) => Number(values[i] === null);
    return rows.sort((i, j) => missing(i) - missing(j) || this.order.sign * compareCells(values[i], values[j], numeric));
  }

  draw() {
    const focused = this.table.contains(document.activeElement) && document.activeElement.dataset.place;
    const rows = this.rows();
    const head = element("tr", {}, ...this.spec.columns.map((column, i) => this.heading(column, i)));
    const body = rows.slice(0, MOST_ROWS).map((i) => this.row(i));
    this.table.replaceChildren(element("thead", {}, head), element("tbody", {}, ...body));
    // One row is in the tab order; the arrow keys reach the rest.
    const entry = body.find((row) => row.ariaSelected === "true") ?? body[0];
    if (this.spec.sets && entry) entry.tabIndex = 0;
    if (focused) this.table.querySelector(`[data-place="${focused}"]`)?.focus({ preventScroll: true });
    const more = rows.length > MOST_ROWS ? `First ${MOST_ROWS} of ${rows.length} rows: sort or search for the rest.` : "";
    this.note.textContent = [rows.length ? more : "No rows.", this.spec.note].join(" ").trim();
  }

  heading({ name, numeric }, column) {
    const sign = this.order?.column === column ? this.order.sign : 0;
    const click = () => {
      this.order = sign < 0 ? null : { column, sign: sign ? -1 : 1 };
      this.draw();
    };
    const sorted = sign ? (sign > 0 ? "ascending" : "descending") : null;
    const label = element("button", { type: "button", title: "Sort", "data-place": `h${column}`, click }, name);
    return element("th", { class: numeric && "ivl-numeric", scope: "col", "aria-sort": sorted }, label);
  }

  row(i) {
    const { columns, keys, sets, selected } = this.spec;
    const cells = columns.map(({ text, values, numeric, bar }) => {
      const style = bar && `background-size: ${100 * (values[i] ?? 0)}% 70%`;
      return element("td", { class: bar ? "ivl-numeric ivl-share" : numeric && "ivl-numeric", style }, text[i]);
    });
    const marked = { "aria-selected": String(JSON.stringify(keys[i]) === JSON.stringify(selected)) };
    if (!sets) return element("tr", marked, ...cells);
    const click = () => this.host.set(sets, keys[i]);
    const keydown = (event) => {
      const { previousSibling, nextSibling } = event.currentTarget;
      const moves = { Enter: click, " ": click, ArrowUp: () => previousSibling?.focus(), ArrowDown: () => nextSibling?.focus() };
      if (!(event.key in moves)) return;
      event.preventDefault();
      moves[event.key]();
    };
    return element("tr", { ...marked, class: "ivl-pick", tabindex: -1, "data-place": `r${i}`, click, keydown }, ...cells);
  }

  save() {
    const { columns, title } = this.spec;
    const lines = [
      columns.map(({ name }) => csvCell(name, false)),
      ...this.rows().map((i) => columns.map(({ values, numeric }) => csvCell(values[i], numeric))),
    ];
    const name = title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "") || "table";
    download(`${name}.csv`, `\uFEFF${lines.map((cells) => cells.join(",")).join("\r\n")}\r\n`, "text/csv");
  }

  destroy() {}
}
