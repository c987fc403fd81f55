// Plots, tables and notes that flow in rows. An item is kept from one update to the next where it can be.

import { element, setMarkup } from "./dom.js";
import { PlotItem } from "./plot.js";
import { same } from "./same.js";
import { TableItem } from "./table.js";

class NoteItem {
  node = element("div");

  update(spec) {
    setMarkup(this.node, spec.html);
  }

  destroy() {}
}

const KINDS = { plot: PlotItem, table: TableItem, note: NoteItem };

export class ItemList {
  // `host` offers bokeh(say), a promise of BokehJS, set(trait, value), and perhaps export(plot, request).
  constructor(host) {
    this.host = host;
    this.items = [];
    this.drawn = [];
    this.node = element("div", { class: "ivl-items" });
  }

  // Resolves once everything is painted. Wait for that before the next update.
  update(specs) {
    this.drop(specs.length);
    specs.forEach((spec, i) => {
      const old = this.items[i];
      if (!(old instanceof KINDS[spec.kind])) {
        this.items[i] = new KINDS[spec.kind](this.host);
        old?.destroy();
        if (old) old.node.replaceWith(this.items[i].node);
        else this.node.append(this.items[i].node);
      }
      this.items[i].node.style.setProperty("--ivl-share", spec.width);
    });
    const before = this.drawn;
    this.drawn = specs;
    return Promise.all(specs.map((spec, i) => same(spec, before[i]) || this.items[i].update(spec)));
  }

  plots() {
    return this.items.filter((item) => item instanceof PlotItem);
  }

  // Have the next update draw every item, changed or not.
  forget() {
    this.drawn = [];
  }

  drop(from = 0) {
    for (const item of this.items.splice(from)) {
      item.destroy();
      item.node.remove();
    }
  }
}
