// One plot. A new description with the same layers only replaces data; any other builds a new figure.

import { AxisKeeper } from "./axes.js";
import { button, element } from "./dom.js";
import { columnsOf, glyphOptions, hoverCard, legendKey } from "./layers.js";
import { makeReleasable, release } from "./release.js";
import { same } from "./same.js";
import { readTheme } from "./theme.js";

// The room that an axis takes from the plot's width and height.
const MARGINS = { x: 75, y: 55 };
const FORMS = {
  svg: "Download this plot as a drawing whose text can be edited",
  pdf: "Download this plot for a paper",
  png: "Download this plot as a picture of 600 dots per inch",
};
// Bokeh's toolbar is a white strip, which would hide the right end of the data.
const CLEAR_TOOLBAR = `
  :host(.bk-inner) { background: none; pointer-events: none; }
  * { pointer-events: auto; --active-border: transparent; }`;

export class PlotItem {
  constructor(host) {
    this.host = host;
    this.hidden = new Set();
    this.title = element("span", { class: "ivl-title" });
    const caption = element("figcaption", { class: "ivl-caption-bar" }, this.title, ...(host.export ? [this.exports()] : []));
    this.legend = element("div", { class: "ivl-legend" });
    this.frame = element("div", { class: "ivl-plot", role: "img" });
    this.note = element("p", { class: "ivl-footnote" });
    this.trouble = element("div", { role: "alert" });
    this.node = element("figure", {}, caption, this.trouble, this.frame, this.legend, this.note);
    this.resizer = new ResizeObserver(() => this.retick());
    this.resizer.observe(this.frame);
  }

  // The kernel draws the file, with the curves that are shown and the part that is zoomed to.
  exports() {
    const save = (form) => {
      const ranges = Object.entries(this.axes ?? {}).map(([side, { range }]) => [side, [range.start, range.end]]);
      this.host.export(this, { form, hidden: [...this.hidden], zoom: Object.fromEntries(ranges) });
    };
    const offer = ([form, title]) => button(form.toUpperCase(), () => save(form), { title });
    return element("span", { class: "ivl-exports", role: "group", "aria-label": "Download this plot" }, ...Object.entries(FORMS).map(offer));
  }

  // A plot that cannot be drawn says so, and leaves no earlier picture in its place.
  async update(spec) {
    try {
      await this.paint(spec);
      this.say("");
    } catch (error) {
      this.shape = undefined;
      this.discard();
      this.frame.replaceChildren();
      this.legend.replaceChildren();
      this.frame.style.height = 0;
      this.say(`This plot could not be drawn (${error?.message ?? error}). The numbers are not affected. Reloading the page may help.`);
    }
  }

  say(text) {
    this.trouble.replaceChildren(...(text ? [element("p", { class: "ivl-message ivl-error" }, text)] : []));
  }

  async paint(spec) {
    this.spec = spec;
    this.title.textContent = spec.title;
    this.note.textContent = spec.note;
    this.frame.style.height = `${spec.height}px`;
    this.frame.setAttribute("aria-label", `${spec.title}: ${spec.y.label} against ${spec.x.label}`);
    const Bokeh = (this.Bokeh = await this.host.bokeh((text) => this.say(text)));
    if (this.destroyed) return;
    const theme = readTheme(this.node);
    const looks = spec.layers.map((layer) => [layer.glyph, layer.style, layer.tips.length > 0]);
    const shape = JSON.stringify([theme, looks, spec.x.log, spec.y.log, spec.sets, spec.selects]);
    if (shape === this.shape) {
      this.fill(theme);
    } else {
      this.shape = shape;
      this.discard();
      const figure = this.build(Bokeh, theme);
      this.fill(theme);
      makeReleasable(figure);
      // By default a timer would hold the document for half a minute after its last change.
      const owner = new Bokeh.Document({ roots: [figure], recompute_timeout: Infinity });
      owner.config.notifications = null; // they are for a Bokeh server
      [this.view] = await Bokeh.Plotting.show(owner, this.frame);
      if (this.destroyed) return this.discard();
    }
    await this.view.ready;
  }

  build(Bokeh, theme) {
    const { spec } = this;
    const figure = Bokeh.Plotting.figure({
      x_axis_type: spec.x.log ? "log" : "linear",
      y_axis_type: spec.y.log ? "log" : "linear",
      x_range: [...spec.x.extent],
      y_range: [...spec.y.extent],
      tools: [],
      toolbar_location: "right",
      toolbar_inner: true,
      sizing_mode: "stretch_both",
      background_fill_color: theme.paper,
      border_fill_color: theme.paper,
      outline_line_color: null,
      min_border_right: 16,
      min_border_top: 8,
    });
    this.axes = { x: new AxisKeeper(Bokeh, figure, "x", theme), y: new AxisKeeper(Bokeh, figure, "y", theme) };
    this.renderers = spec.layers.map((layer) => {
      const source = new Bokeh.ColumnDataSource({ data: columnsOf(layer) });
      const renderer = figure[layer.glyph]({ ...glyphOptions(layer, theme), source });
      renderer.setv({ selection_glyph: null, nonselection_glyph: null });
      return renderer;
    });
    this.filled = spec.layers;
    this.addTools(Bokeh, figure, theme);
    return figure;
  }

  addTools(Bokeh, figure, theme) {
    const { sets, selects, layers } = this.spec;
    const drag = selects ? new Bokeh.BoxSelectTool({ renderers: [] }) : new Bokeh.BoxZoomTool();
    figure.add_tools(drag, new Bokeh.ResetTool(), ...(this.host.export ? [] : [new Bokeh.SaveTool()]));
    figure.toolbar.setv({ logo: null, autohide: true, active_drag: drag, stylesheets: [CLEAR_TOOLBAR] });
    const card = (source, { index }) => {
      const layer = this.spec.layers[this.renderers.findIndex((renderer) => renderer.data_source === source)];
      return hoverCard(layer, source, index);
    };
    const renderers = this.renderers.filter((_, i) => layers[i].tips.length);
    figure.add_tools(new Bokeh.HoverTool({ renderers, tooltips: card, visible: false, limit: 2, line_policy: "nearest" }));
    figure.css_variables = { "--tooltip-color": theme.paper, "--tooltip-text": theme.ink };

    const on = (name, act) => (figure.js_event_callbacks = { ...figure.js_event_callbacks, [name]: [{ execute: act }] });
    const inside = (value, { range }) => value >= range.start && value <= range.end;
    if (sets) on("tap", ({ x, y }) => inside(x, this.axes.x) && inside(y, this.axes.y) && this.host.set(sets, [x, y]));
    else if (selects) on("tap", () => this.host.set(selects, null));
    if (selects) {
      on("selectiongeometry", ({ final, geometry: { x0, x1, y0, y1 } }) => {
        if (final) this.host.set(selects, [Math.min(x0, x1), Math.max(x0, x1), Math.min(y0, y1), Math.max(y0, y1)]);
      });
    }
  }

  fill(theme) {
    const { spec } = this;
    // Bokeh indexes a layer anew whenever it gets data, so those that have not changed are left alone.
    spec.layers.forEach((layer, i) => {
      if (!same(layer, this.filled[i])) this.renderers[i].data_source.data = columnsOf(layer);
    });
    this.filled = spec.layers;
    this.axes.x.update(spec.x);
    this.axes.y.update(spec.y);
    this.retick();
    this.drawLegend(theme);
  }

  retick() {
    if (!this.axes || !this.frame.clientWidth) return;
    this.axes.x.retick(this.frame.clientWidth - MARGINS.x);
    this.axes.y.retick(this.frame.clientHeight - MARGINS.y);
  }

  // Layers that share a label share a key, and a click on it hides them.
  drawLegend(theme) {
    const { layers } = this.spec;
    const apply = () => this.spec.layers.forEach(({ label }, i) => (this.renderers[i].visible = !this.hidden.has(label)));
    const keys = [...new Set(layers.map((layer) => layer.label).filter(Boolean))].map((label) => {
      const click = ({ currentTarget }) => {
        if (!this.hidden.delete(label)) this.hidden.add(label);
        currentTarget.setAttribute("aria-pressed", !this.hidden.has(label));
        apply();
      };
      const attributes = { type: "button", title: "Hide or show", "aria-pressed": String(!this.hidden.has(label)), click };
      return element("button", attributes, legendKey(layers.findLast((layer) => layer.label === label), theme), label);
    });
    this.legend.replaceChildren(...(this.spec.legend ? keys : []));
    apply();
  }

  discard() {
    if (this.view) release(this.Bokeh, this.view);
    this.view = this.axes = undefined;
  }

  destroy() {
    this.destroyed = true;
    this.resizer.disconnect();
    this.discard();
  }
}
