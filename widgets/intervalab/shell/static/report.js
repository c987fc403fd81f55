// Draws the views stored in a saved report.

import { element } from "./dom.js";
import { ItemList } from "./items.js";

const content = JSON.parse(document.getElementById("content").textContent);
const main = document.querySelector("main");
const painted = content.sections.map(([label, items]) => {
  const list = new ItemList({ bokeh: async () => window.Bokeh[content.bokeh], set: () => {} });
  main.append(element("h2", {}, label), list.node);
  return list.update(items);
});
await Promise.all(painted);
main.dataset.state = "ready";
