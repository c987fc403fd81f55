// The commands, and their places in the launcher, the palette and the file menu.
import { TUTORIALS, WIDGETS } from "./catalog.js";
import { watchNotebooks } from "./keeping.js";
import { copyTutorials, writeNotebook } from "./notebooks.js";

const CATEGORY = "intervalab";
const DATA_FILE = /\.(csv|tsv|xlsx|xls|ods)$/i;

/** The plugin. `jupyter` holds the exports of JupyterLab's packages; Notebook 7 may have no launcher. */
export function createPlugin(jupyter) {
  return {
    id: "intervalab:plugin",
    description: "Opens the intervalab widgets and tutorials, and keeps what the widgets show in their notebooks.",
    autoStart: true,
    optional: [jupyter.INotebookTracker, jupyter.IFileBrowserFactory, jupyter.ICommandPalette, jupyter.ILauncher].filter(Boolean),
    activate: (app, ...services) => activate(jupyter, app, ...services),
  };
}

function activate({ LabIcon, NotebookActions, showErrorMessage }, app, notebooks, files, palette, launcher) {
  if (notebooks) watchNotebooks(notebooks, NotebookActions);
  const browser = () => files?.tracker.currentWidget;
  const open = (path) => app.commands.execute("docmanager:open", { path, factory: "Notebook" });

  function selectedDataFile() {
    const [item, ...others] = browser()?.selectedItems() ?? [];
    return item?.type === "file" && !others.length && DATA_FILE.test(item.name) ? item.name : undefined;
  }

  async function openWidget(widget, folder, file) {
    const panel = await open(await writeNotebook(app.serviceManager, folder, widget, file));
    // Not awaited: the notebook takes the launcher's place while its kernel starts. Notebook 7 opens
    // it in another browser tab instead, where the user runs it.
    Promise.all([panel.context.ready, panel.sessionContext.ready]).then(() => {
      if (!panel.isDisposed) NotebookActions.runAll(panel.content, panel.sessionContext);
    });
    return panel;
  }

  async function openTutorials() {
    const path = await copyTutorials(app.serviceManager);
    if (browser()) await app.commands.execute("filebrowser:go-to-path", { path });
    return open(path);
  }

  /** Add a command that tells the user if it fails, such as in a read-only folder. */
  function addCommand(id, title, { execute, ...options }) {
    const report = (error) => showErrorMessage(`Could not open ${title}`, error);
    app.commands.addCommand(id, { ...options, execute: (args) => execute(args).catch(report) });
  }

  function addCard(command, rank, { label, caption, icon }, execute) {
    addCommand(command, label, { label, caption, icon, execute });
    launcher?.add({ command, category: CATEGORY, categoryRank: 1, rank });
    palette?.addItem({ command, category: CATEGORY, rank });
  }

  for (const [rank, widget] of WIDGETS.entries()) {
    const id = `intervalab:${widget.name}`;
    const icon = new LabIcon({ name: id, svgstr: widget.icon });
    addCard(id, rank, { ...widget, icon }, ({ cwd }) => openWidget(widget, cwd ?? browser()?.model.path ?? ""));
    if (!widget.fileAction) continue;
    addCommand(`${id}-on-file`, widget.label, {
      label: widget.fileAction,
      icon: icon.bindprops({ stylesheet: "menuItem" }),
      isVisible: () => selectedDataFile() !== undefined,
      execute: () => openWidget(widget, browser().model.path, selectedDataFile()),
    });
    app.contextMenu.addItem({ command: `${id}-on-file`, selector: '.jp-DirListing-item[data-isdir="false"]', rank: 3 });
  }

  const icon = new LabIcon({ name: "intervalab:tutorials", svgstr: TUTORIALS.icon });
  addCard("intervalab:tutorials", WIDGETS.length, { ...TUTORIALS, icon }, openTutorials);
}
