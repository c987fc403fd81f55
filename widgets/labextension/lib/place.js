// A live widget's place in a cell: two saved outputs, and the cell's code.
// A saved output's metadata says only whose it is, and of which screen. The widget's state is in the code.
export const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

const NOTHING = { data: { "text/plain": "" }, metadata: {} };

const outputsOf = ({ model: { outputs } }) => Array.from({ length: outputs?.length ?? 0 }, (_, i) => outputs.get(i));

/** Show each widget of `cell` whose id is among `live`, and for the others what they saved. */
export function showEither(cell, live) {
  const outputs = outputsOf(cell);
  const saved = outputs.map((output) => output.metadata.intervalab?.anchor);
  outputs.forEach((output, i) => {
    const widget = output.data[WIDGET_VIEW]?.model_id;
    const replaced = Boolean(widget) && saved.includes(widget) && !live.includes(widget);
    const needless = Boolean(saved[i]) && (live.includes(saved[i]) || output.data["text/plain"] === "");
    cell.outputArea.widgets[i]?.toggleClass("ivl-away", replaced || needless);
  });
}

export class Place {
  /** `anchor` is the id of the outermost widget in the output, which may be the user's own box around ours. */
  constructor(notebook, cell, anchor, link) {
    Object.assign(this, { notebook, cell, anchor, link, cellId: cell.model.id });
    this.text = cell.model.sharedModel;
    this.onChange = (_, { sourceChange }) => sourceChange && !this.writing && link.edited();
    this.text.changed.connect(this.onChange);
    notebook.places.add(this);
    notebook.show(cell);
  }

  get widget() {
    return this.link.model.get("saved").widget;
  }

  /** False once the cell has been cleared, run again or deleted. */
  anchored() {
    return !this.cell.isDisposed && outputsOf(this.cell).some(({ data }) => data[WIDGET_VIEW]?.model_id === this.anchor);
  }

  find(part) {
    const mine = ({ metadata: { intervalab: of } }) => of?.anchor === this.anchor && of.widget === this.widget && of.part === part;
    return outputsOf(this.cell).findIndex(mine);
  }

  /** Whether the cell holds the whole of this screen already, as after a reload of the page. */
  holds(serial) {
    const index = this.anchored() ? this.find("picture") : -1;
    return index >= 0 && this.cell.model.outputs.get(index).metadata.intervalab.serial === serial;
  }

  /** `serial` is null while the picture is still to come. */
  keep(summary, picture, serial) {
    if (!this.anchored()) return;
    this.put("summary", summary, {});
    this.put("picture", picture ?? NOTHING, { serial });
  }

  put(part, { data, metadata }, more) {
    const { outputs } = this.cell.model;
    const intervalab = { anchor: this.anchor, widget: this.widget, part, ...more };
    const [index, output] = [this.find(part), { output_type: "display_data", data, metadata: { ...metadata, intervalab } }];
    if (index < 0) outputs.add(output);
    else if (JSON.stringify(outputs.get(index).toJSON()) !== JSON.stringify(output)) outputs.set(index, output);
    this.notebook.show(this.cell);
  }

  source() {
    return this.text.getSource();
  }

  /** Change only the stretch that differs, so that the cursor stays and one Undo takes it back. */
  write(source) {
    if (this.cell.readOnly) return;
    const [old, next] = [[...this.source()], [...source]];
    let [start, tail] = [0, 0];
    const shorter = Math.min(old.length, next.length);
    while (start < shorter && old[start] === next[start]) start += 1;
    while (tail < shorter - start && old.at(-1 - tail) === next.at(-1 - tail)) tail += 1;
    const offset = (count) => old.slice(0, count).join("").length;
    this.writing = true;
    this.text.updateSource(offset(start), offset(old.length - tail), next.slice(start, next.length - tail).join(""));
    this.writing = false;
  }

  /** Put `source` in a new cell below, and run it. */
  addCell(source) {
    const { panel, actions } = this.notebook;
    const index = panel.content.widgets.indexOf(this.cell) + 1;
    panel.model.sharedModel.insertCell(index, { cell_type: "code", source, metadata: { trusted: true } });
    panel.content.deselectAll();
    panel.content.activeCellIndex = index;
    actions.run(panel.content, panel.sessionContext);
  }

  kernelBusy() {
    return this.notebook.panel.sessionContext.session?.kernel?.status === "busy";
  }

  caughtUp() {
    this.notebook.caughtUp();
  }

  leave() {
    const { places } = this.notebook;
    places.delete(this);
    this.text.changed.disconnect(this.onChange);
    // A widget that was closed inside another that lives on is no longer part of the screen.
    const closedAlone = !this.orphaned && [...places].some(({ anchor }) => anchor === this.anchor);
    if (closedAlone && this.anchored() && this.find("summary") >= 0) this.keep(NOTHING, NOTHING, null);
    this.notebook.show(this.cell);
  }
}
