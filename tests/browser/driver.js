// The page's half of lab.py. It is loaded before JupyterLab, which is later found in window.jupyterapp.
(() => {
  const panel = () => window.jupyterapp.shell.currentWidget;
  const kernel = () => panel()?.sessionContext?.session?.kernel;
  const visible = (selector) => [...document.querySelectorAll(selector)].filter((el) => el.checkVisibility());
  const frame = () => new Promise((resolve) => requestAnimationFrame(resolve));

  // A kernel still reads "idle" just after a click, so follow the messages that it has yet to answer.
  const traffic = new WeakMap();
  function follow(connection) {
    if (!traffic.has(connection)) {
      const state = { open: new Set(), count: 0 };
      connection.anyMessage.connect((_, { msg, direction }) => {
        state.count += 1;
        if (direction === "send" && ["comm_msg", "execute_request"].includes(msg.header.msg_type)) {
          state.open.add(msg.header.msg_id);
        } else if (msg.content.execution_state === "idle") {
          state.open.delete(msg.parent_header.msg_id);
        }
      });
      connection.connectionStatusChanged.connect(() => state.open.clear());
      traffic.set(connection, state);
    }
    return traffic.get(connection);
  }

  /** What the page is still waiting for, or "" if nothing. */
  function unsettled() {
    const connection = kernel();
    if (connection?.connectionStatus !== "connected") return "the kernel is not connected";
    if (follow(connection).open.size) return "the kernel has messages to answer";
    if (connection.status !== "idle") return `the kernel is ${connection.status}`;
    const outputs = visible('[data-mime-type="application/vnd.jupyter.widget-view+json"]');
    if (outputs.some((el) => !el.querySelector(".lm-Widget"))) return "a widget is not displayed";
    if (visible(".ivl-busy").length) return "a widget is busy";
    if (visible(".ivl-widget").some((el) => !el.querySelector(".ivl-canvas"))) return "a widget has no canvas";
    if (visible(".ivl-canvas").some((el) => el.dataset.state !== "ready")) return "a canvas is not ready";
    return "";
  }

  const actions = {
    /** Resolve once nothing has been pending, and no message has passed, for a few frames in a row. */
    async settled() {
      for (let quiet = 0, seen = -1; quiet < 5; await frame()) {
        const reason = unsettled();
        const count = reason ? -1 : follow(kernel()).count;
        quiet = !reason && count === seen ? quiet + 1 : 0;
        seen = count;
      }
    },

    async command(name, args) {
      await window.jupyterapp.commands.execute(name, args);
    },

    async run(source) {
      const notebook = panel().content;
      const cells = notebook.model.sharedModel;
      if (cells.cells.at(-1).getSource()) cells.addCell({ cell_type: "code", metadata: { trusted: true } });
      cells.cells.at(-1).setSource(source);
      notebook.activeCellIndex = cells.cells.length - 1;
      notebook.deselectAll();
      await this.command("notebook:run-cell");
      return cells.cells.at(-1).getOutputs();
    },

    outputs: () => panel().content.model.sharedModel.cells.flatMap((cell) => cell.getOutputs?.() ?? []),

    async python(code) {
      const outputs = [];
      const future = kernel().requestExecute({ code, store_history: false, stop_on_error: false });
      future.onIOPub = ({ header, content }) => {
        if (["stream", "error"].includes(header.msg_type)) outputs.push({ output_type: header.msg_type, ...content });
      };
      await future.done;
      return outputs;
    },

    restored: () => window.jupyterapp.restored.then(() => null),

    save: () => panel().context.save(),

    async restart() {
      await panel().sessionContext.restartKernel();
    },

    /** The width of the room that an output has; before there is one, the editor's is the same. */
    outputWidth() {
      const el = visible(".jp-OutputArea-output").at(-1) ?? visible(".jp-InputArea-editor").at(-1);
      return Math.round(el.getBoundingClientRect().width);
    },
  };

  /** The widgets' own copy of BokehJS. */
  window.ourBokeh = () => Object.values(window.intervalabLibrary.versions)[0];

  /** Do one action. Playwright puts no time limit on a promise, so this does. */
  window.drive = (seconds, action, ...args) =>
    new Promise((resolve, reject) => {
      const giveUp = () => reject(new Error(`${action} timed out: ${unsettled() || "for no known cause"}`));
      const timer = setTimeout(giveUp, 1000 * seconds);
      Promise.resolve(actions[action](...args))
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
})();
