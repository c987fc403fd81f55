// The upload button. A file that is too large is only named, so that the kernel can say why.

import { button, element } from "./dom.js";

function render({ model, el }) {
  const change = async () => {
    const [file] = input.files;
    if (!file) return;
    const content = file.size <= model.get("most_bytes") ? [await file.arrayBuffer()] : [];
    model.send({ name: file.name, size: file.size }, undefined, content);
    input.value = ""; // the same file may be chosen again after an edit
  };
  const input = element("input", { type: "file", hidden: "", change });
  const title = "Send a file of at most 10 MB from this computer";
  el.append(input, button("Upload…", () => input.click(), { class: "jupyter-button", title }));
}

export default { render };
