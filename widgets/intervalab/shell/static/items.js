// Plots, tables and notes that flow in rows. An item is kept from one update to the next where it can be.

import { element, setMarkup } from "./dom.js";
import { PlotItem } from "./plot.js";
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
  // `host` offers bokeh(), a promise of BokehJS, and set(trait, value).
  constructor(host) {
    this.host = host;
    this.items = [];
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
    return Promise.all(specs.map((spec, i) => this.items[i].update(spec)));
  }

  drop(from = 0) {
    for (const item of this.items.splice(from)) {
      item.destroy();
      item.node.remove();
    }
  }
}
