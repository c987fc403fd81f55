// Small tools for the page. Text always goes in as text nodes, never as markup.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null && value !== false) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

export function button(label, click, attributes = {}) {
  return element("button", { type: "button", class: "ivl-button", click, ...attributes }, label);
}

export function download(name, content, type) {
  const url = URL.createObjectURL(new Blob([content], { type }));
  element("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

// Setting the same markup again would drop the user's text selection, and make a screen reader repeat it.
const markup = new WeakMap();
export function setMarkup(node, escapedHtml) {
  if (markup.get(node) !== escapedHtml) node.innerHTML = escapedHtml;
  markup.set(node, escapedHtml);
}
