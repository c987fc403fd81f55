// Keeps a widget's work in its notebook: the summary and picture among the cell's outputs, the settings in its code.
// The JupyterLab extension offers the cell. Without the extension, nothing here does anything.

import { button } from "./dom.js";

// Milliseconds of rest before the cell's code is compared with the screen, and before the picture is drawn.
// Drawing takes the kernel a few tenths of a second, which must not fall between two steps of a slider.
const REST = { revise: 300, picture: 800 };
// A view is made before it is put into its cell. So the cell is looked for after each of these delays.
const SEARCHES = [0, 50, 250, 1000, 4000];

export class NotebookLink {
  constructor(model, root) {
    this.model = model;
    this.root = root;
    this.timers = {};
    const title = "Running the cell would not give this screen. Write the settings into its code, so that it does.";
    this.node = button("Write settings to cell", () => this.revise(true), { class: "ivl-button ivl-write", title, hidden: "" });
    this.handlers = {
      "change:saved": () => this.changed(),
      "change:status": () => this.place && this.report(),
      "msg:custom": (message) => this.heard(message),
    };
    if (!window.intervalabNotebooks) return;
    for (const [event, handler] of Object.entries(this.handlers)) model.on(event, handler);
    this.search(SEARCHES);
  }

  search([delay, ...later]) {
    this.timers.search = setTimeout(() => this.place || this.changed() || (later.length && this.search(later)), delay);
  }

  after(name, act) {
    clearTimeout(this.timers[name]);
    this.timers[name] = setTimeout(act, REST[name]);
  }

  // There is a new screen. Returns whether the widget has a cell.
  changed() {
    this.place ??= window.intervalabNotebooks.join(this.root, this);
    if (!this.place) return false;
    this.picture = undefined;
    this.waitsFor = { picture: !this.place.holds(this.model.get("saved").serial), revision: true };
    this.after("picture", () => this.atRest());
    this.after("revise", () => this.revise(false));
    this.report();
    return true;
  }

  // The summary goes into the notebook now. The picture lets running cells finish first.
  atRest() {
    this.keep();
    if (this.place.kernelBusy()) this.after("picture", () => this.atRest());
    else this.askForPicture();
  }

  askForPicture() {
    clearTimeout(this.timers.picture);
    this.keep();
    if (this.waitsFor.picture) this.model.send({ do: "picture" });
  }

  revise(asked) {
    clearTimeout(this.timers.revise);
    this.model.send({ do: "revise", source: this.place.source(), cell: this.place.cellId, asked });
  }

  heard(message) {
    if (!this.place) return;
    if (message.do === "picture" && message.serial === this.model.get("saved").serial) {
      this.picture = message.output;
      this.waitsFor.picture = false;
      this.keep();
    } else if (message.do === "revision" && message.cell === this.place.cellId) {
      // The user may have typed in the cell meanwhile, and `edited` then asks again.
      if (message.before !== this.place.source()) return;
      if (message.due && message.new) this.place.addCell(message.source);
      else if (message.due) this.place.write(message.source);
      this.node.hidden = message.source === undefined || message.due;
      this.waitsFor.revision = false;
    }
    this.report();
  }

  report() {
    this.root.dataset.kept = !this.pending();
    if (!this.pending()) this.place.caughtUp();
  }

  // The rest is for the extension to call.

  // Put the summary into the notebook now. A picture goes with it only if it is of the same screen.
  keep() {
    const { serial, summary } = this.model.get("saved");
    if (summary && !this.place.holds(serial)) this.place.keep(summary, this.picture, this.waitsFor.picture ? null : serial);
  }

  pending() {
    return this.waitsFor.picture || this.waitsFor.revision || Boolean(this.model.get("status").busy);
  }

  // The notebook is being saved.
  hurry() {
    if (this.waitsFor.revision) this.revise(false);
    this.askForPicture();
  }

  edited() {
    this.after("revise", () => this.revise(false));
  }

  // The view or its kernel is gone.
  close() {
    for (const timer of Object.values(this.timers)) clearTimeout(timer);
    for (const [event, handler] of Object.entries(this.handlers)) this.model.off(event, handler);
    if (this.place) this.keep();
    this.place?.leave();
    this.place = undefined;
  }
}
