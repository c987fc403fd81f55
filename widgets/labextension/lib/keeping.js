// Gives each live widget a place in its cell, and shows the outputs that it saved there whenever it is not live.
import { Place, WIDGET_VIEW, showEither } from "./place.js";

// A save that came before the picture or the settings had arrived is repeated, if they arrive this soon.
const SAVE_AGAIN_WITHIN = 10000;
const KERNEL_GONE = ["restarting", "autorestarting", "terminating", "dead"];
const STYLE = ".jp-OutputArea-child.ivl-away { display: none; }";

/** One open notebook. */
class Keeping {
  constructor(panel, actions) {
    this.panel = panel;
    this.actions = actions;
    this.places = new Set();
    this.watched = new WeakSet();
    const { context, sessionContext, content } = panel;
    context.saveState.connect((_, state) => (state === "started" ? this.saving() : this.saved()));
    sessionContext.statusChanged.connect((_, status) => KERNEL_GONE.includes(status) && this.kernelGone());
    sessionContext.kernelChanged.connect((_, { newValue }) => {
      this.kernelGone();
      if (newValue) dropFirstSummaries(newValue);
    });
    if (sessionContext.session?.kernel) dropFirstSummaries(sessionContext.session.kernel);
    // The notebook makes its cells' widgets in answer to the same signal, and before this is called.
    context.ready.then(() => {
      content.model?.cells.changed.connect(() => this.watchCells());
      this.watchCells();
    });
  }

  watchCells() {
    for (const cell of this.panel.content.widgets) {
      if (!cell.outputArea || this.watched.has(cell)) continue;
      this.watched.add(cell);
      cell.model.outputs.changed.connect(() => this.show(cell), cell);
      this.show(cell);
    }
  }

  show(cell) {
    const live = [...this.places].filter((place) => place.cell === cell).map((place) => place.anchor);
    if (!cell.isDisposed) showEither(cell, live);
  }

  /** The place of the output that holds `element`, if it is in this notebook. */
  join(element, link) {
    for (const cell of this.panel.content.widgets) {
      const index = cell.outputArea?.widgets.findIndex((output) => output.node.contains(element)) ?? -1;
      const anchor = index >= 0 && cell.model.outputs.get(index).data[WIDGET_VIEW]?.model_id;
      if (anchor) return new Place(this, cell, anchor, link);
    }
    return undefined;
  }

  saving() {
    const behind = [...this.places].filter(({ link }) => link.pending());
    this.isSaving = true;
    this.saveAgainUntil = behind.length ? Date.now() + SAVE_AGAIN_WITHIN : 0;
    for (const { link } of behind) link.hurry();
  }

  saved() {
    this.isSaving = false;
    setTimeout(() => this.caughtUp());
  }

  /** Two saves at once would each take the other for a change on disk, so the second waits. */
  caughtUp() {
    const { context } = this.panel;
    const wanted = Date.now() < this.saveAgainUntil && !this.isSaving && !context.isDisposed;
    if (!wanted || [...this.places].some(({ link }) => link.pending())) return;
    this.saveAgainUntil = 0;
    context.save().catch(() => {}); // JupyterLab has told the user why
  }

  kernelGone() {
    for (const place of [...this.places]) {
      place.orphaned = true;
      place.link.close();
    }
  }
}

/**
 * A widget's own output comes with its first summary, for front ends that lack this extension. Here it would
 * go stale above the saved one, and to replace it later would draw the widget anew. So it is dropped on arrival.
 */
function dropFirstSummaries(kernel) {
  const drop = ({ content: { data } }) => {
    if (data?.[WIDGET_VIEW] && data["text/html"]?.includes('class="ivl-saved ')) {
      delete data["text/html"];
      data["text/plain"] = "";
    }
    return true;
  };
  kernel.anyMessage.connect((_, { direction, msg: { header } }) => {
    if (direction !== "send" || header.msg_type !== "execute_request") return;
    queueMicrotask(() => kernel.registerMessageHook(header.msg_id, drop)); // once the request has its future
  });
}

export function watchNotebooks(tracker, actions) {
  const open = new Set();
  const watch = (panel) => {
    const keeping = new Keeping(panel, actions);
    open.add(keeping);
    panel.disposed.connect(() => open.delete(keeping));
  };
  tracker.forEach(watch);
  tracker.widgetAdded.connect((_, panel) => watch(panel));
  document.head.append(Object.assign(document.createElement("style"), { textContent: STYLE }));
  window.intervalabNotebooks = {
    join: (element, link) => [...open].reduce((found, keeping) => found ?? keeping.join(element, link), undefined),
  };
}
