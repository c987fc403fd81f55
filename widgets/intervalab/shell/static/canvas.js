// The widget's front end: the state of the work, the summary, the tabs, the open view and the code.

import { button, download, element, setMarkup } from "./dom.js";
import { ItemList } from "./items.js";
import { installBokeh, needBokeh } from "./library.js";
import { NotebookLink } from "./notebook.js";
import { watchTheme } from "./theme.js";

// A notebook reads plain keys as commands: in a menu, an arrow would leave the cell and "d d" would delete it.
function keepKey(event) {
  const forNotebook = event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === "Enter");
  if (!forNotebook && event.key !== "Escape") event.stopPropagation();
}

class CanvasView {
  constructor(model, root) {
    this.model = model;
    this.root = root;
    this.request = { aborted: false, asked: false };
    this.list = new ItemList({
      bokeh: (say) => needBokeh(model, this.request, say),
      set: (trait, value) => model.send({ do: "set", trait, value }),
      export: (plot, request) => model.send({ do: "export", place: this.list.plots().indexOf(plot), ...request }),
    });
    this.link = new NotebookLink(model, root);
    this.label = element("span");
    this.bar = element("progress", { max: 1, "aria-label": "Progress" });
    this.action = button("Cancel", () => model.send({ do: model.get("status").stopped ? "resume" : "cancel" }));
    this.error = element("div");
    this.summary = element("div", { class: "ivl-summary", "aria-live": "polite" });
    this.summary.addEventListener("click", ({ target }) => {
      const settings = target.closest(".ivl-remedy")?.dataset.settings;
      if (settings) model.send({ do: "apply", settings: JSON.parse(settings) });
    });
    this.tabs = element("div", { class: "ivl-tabs", role: "tablist", keydown: (event) => this.stepTab(event) });
    this.code = element("pre", { class: "ivl-code", tabindex: 0 });
    const copy = button("Copy", async () => {
      getSelection().selectAllChildren(this.code);
      await navigator.clipboard?.writeText(this.code.textContent).catch(() => {}); // it stays selected
    });
    this.codeBox = element("div", { class: "ivl-code-box" }, this.code, copy);
    const status = element("div", { class: "ivl-status" }, this.label, this.bar, this.action);
    root.classList.add("ivl-canvas", "tex2jax_ignore", "mathjax_ignore");
    const bar = element("div", { class: "ivl-tab-bar" }, this.tabs, this.link.node);
    const head = element("div", { class: "ivl-head" }, status, this.error, this.summary, bar);
    root.append(head, element("div", { class: "ivl-body" }, this.list.node, this.codeBox));
  }

  showStatus() {
    const { busy, stopped, stale, label, share, error } = this.model.get("status");
    for (const [name, on] of Object.entries({ busy, stopped, stale, failed: error })) {
      this.root.classList.toggle(`ivl-${name}`, Boolean(on));
    }
    this.label.textContent = stopped ? `Stopped: what is shown is ${stale ? "out of date" : "incomplete"}` : label || "Working";
    this.action.textContent = stopped ? "Resume" : "Cancel";
    this.bar.hidden = Boolean(stopped);
    if (label) this.bar.value = share;
    else this.bar.removeAttribute("value");
    setMarkup(this.error, error ?? "");
  }

  showCode() {
    this.code.textContent = this.model.get("code");
    this.codeBox.hidden = !this.code.textContent;
  }

  // Pages can come faster than they are painted; only the newest of those waiting is drawn.
  async showPage() {
    this.waiting = true;
    if (this.root.dataset.state === "drawing") return;
    this.root.dataset.state = "drawing";
    try {
      while (this.waiting && !this.request.aborted) {
        this.waiting = false;
        if (!this.root.isConnected) await this.attached();
        this.root.closest(".ivl-widget")?.addEventListener("keydown", keepKey);
        const { summary = "", tabs = [], view, items = [], provisional = false } = this.model.get("page");
        setMarkup(this.summary, summary);
        this.summary.classList.toggle("ivl-provisional", provisional);
        this.showTabs(tabs, view);
        await this.list.update(items);
        this.root.dispatchEvent(new Event("ivl-painted", { bubbles: true }));
      }
    } finally {
      this.root.dataset.state = "ready";
    }
  }

  // Colours and sizes are unknown until the output is in the page.
  attached() {
    return new Promise((resolve) => {
      const observer = new ResizeObserver(() => this.root.isConnected && resolve(observer.disconnect()));
      observer.observe(this.root);
    });
  }

  showTabs(tabs, open) {
    if (JSON.stringify(tabs) !== this.tabNames) {
      this.tabNames = JSON.stringify(tabs);
      const tab = ([name, label]) => button(label, () => this.openTab(name), { class: null, role: "tab", "data-view": name });
      this.tabs.replaceChildren(...(tabs.length > 1 ? tabs.map(tab) : []));
    }
    for (const tab of this.tabs.children) {
      tab.setAttribute("aria-selected", tab.dataset.view === open);
      tab.tabIndex = tab.dataset.view === open ? 0 : -1;
    }
    this.list.node.classList.remove("ivl-leaving");
  }

  openTab(name) {
    if (name === this.model.get("page").view) return;
    this.showTabs(JSON.parse(this.tabNames), name);
    this.list.node.classList.add("ivl-leaving");
    this.list.host.set("view", name);
  }

  stepTab(event) {
    const next = { ArrowLeft: event.target.previousSibling, ArrowRight: event.target.nextSibling }[event.key];
    if (!next) return;
    next.focus();
    next.click();
  }
}

function initialize({ model }) {
  const version = model.get("bokeh_version");
  if (model.get("library")?.byteLength) {
    installBokeh(version, model.get("library"));
    model.send({ do: "loaded" });
  }
  model.on("msg:custom", (message, [bytes]) => {
    if (message.do === "library") installBokeh(version, bytes);
    if (message.do === "download") download(message.name, bytes, message.type);
  });
}

function render({ model, el }) {
  const view = new CanvasView(model, el);
  const handlers = { status: () => view.showStatus(), page: () => view.showPage(), code: () => view.showCode() };
  for (const [trait, handler] of Object.entries(handlers)) {
    model.on(`change:${trait}`, handler);
    handler();
  }
  const unwatch = watchTheme(() => {
    view.list.forget();
    view.showPage();
  });
  return () => {
    view.request.aborted = true;
    for (const [trait, handler] of Object.entries(handlers)) model.off(`change:${trait}`, handler);
    unwatch();
    view.link.close();
    view.list.drop();
  };
}

export default { initialize, render };
