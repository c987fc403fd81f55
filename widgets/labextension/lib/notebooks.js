// Put notebooks on the server: a new one that shows a widget, or the tutorials.
const KERNEL = { name: "python3", display_name: "Python 3 (ipykernel)", language: "python" };
const TUTORIALS = "intervalab-tutorials";
// The widgets know a cell by this line: it is IN_STEP in intervalab/shell/notebook/keeper.py.
const IN_STEP = "# intervalab keeps this call in step with the widget.";

const join = (folder, name) => (folder ? `${folder}/${name}` : name);

async function namesIn(contents, folder) {
  const listing = await contents.get(folder, { content: true });
  return listing.content.map((entry) => entry.name);
}

/** A Python literal for a file beside the notebook. Every JSON.stringify() of a string is one. */
const literal = (file) => JSON.stringify(file.startsWith("~") ? `./${file}` : file);

/** A file's name without its ending, and without what would trouble an address or another system. */
const stemOf = (name) => name.replace(/\.[^.]*$/, "").replace(/[^\p{L}\p{M}\p{N}_]+/gu, "-").replace(/^-|-$/g, "") || "data";

/** Write a notebook that shows a widget, on `file` if one is given, and return its path. */
export async function writeNotebook({ contents }, asked, widget, fileName) {
  // A user's work stays out of the tutorials, which one deletes to get a new copy.
  const parts = asked.split("/");
  const below = parts.includes(TUTORIALS) ? parts.splice(parts.indexOf(TUTORIALS)) : [];
  const [folder, file] = [parts.join("/"), fileName && [...below, fileName].join("/")];
  const source = [
    `from intervalab import ${widget.name}`,
    "",
    IN_STEP,
    `widget = ${widget.name}(${file ? literal(file) : ""})`,
    "widget",
  ].join("\n");
  const cell = { id: "widget", cell_type: "code", metadata: {}, source, outputs: [], execution_count: null };
  const content = { nbformat: 4, nbformat_minor: 5, metadata: { kernelspec: KERNEL }, cells: [cell] };

  const taken = new Set((await namesIn(contents, folder)).map((name) => name.toLowerCase()));
  const stem = file ? `${stemOf(fileName)}-${widget.topic}` : widget.label.toLowerCase().replaceAll(" ", "-");
  let name = `${stem}.ipynb`;
  for (let copy = 2; taken.has(name.toLowerCase()); copy += 1) name = `${stem}-${copy}.ipynb`;

  // Saving under the final name would overwrite a file made meanwhile; renaming refuses to.
  const untitled = await contents.newUntitled({ path: folder, type: "notebook" });
  await contents.save(untitled.path, { type: "notebook", format: "json", content });
  return (await contents.rename(untitled.path, join(folder, name))).path;
}

/** Have a short-lived kernel copy the tutorials to the server's top folder; return the first one's path. */
export async function copyTutorials({ contents, sessions }) {
  const path = `intervalab-${Date.now()}`; // names no file, but starts the kernel in the top folder
  const session = await sessions.startNew({ path, name: path, type: "console", kernel: { name: KERNEL.name } });
  let folder = "";
  try {
    const code = "from intervalab.command import copy_tutorials; print(copy_tutorials('.').name, end='')";
    const future = session.kernel.requestExecute({ code, store_history: false });
    future.onIOPub = ({ content }) => {
      if (content.name === "stdout") folder += content.text;
    };
    const { content } = await future.done;
    if (content.status !== "ok") throw new Error(`${content.ename}: ${content.evalue}`);
  } finally {
    await session.shutdown();
  }
  const notebooks = (await namesIn(contents, folder)).filter((name) => name.endsWith(".ipynb"));
  return join(folder, notebooks.sort()[0]);
}
