// Colours for plots. A canvas cannot use CSS variables, so they are read from the page.

const PALETTE_SIZE = 8;

export function readTheme(node) {
  const style = getComputedStyle(node);
  const read = (name) => style.getPropertyValue(`--ivl-${name}`).trim();
  const named = Object.fromEntries(["paper", "ink", "muted", "grid", "alert"].map((name) => [name, read(name)]));
  const palette = Array.from({ length: PALETTE_SIZE }, (_, i) => read(`color${i}`));
  return { ...named, palette, font: style.fontFamily };
}

export function colorOf(theme, color) {
  return typeof color === "number" ? theme.palette[color % PALETTE_SIZE] : theme[color];
}

// Returns the function that stops watching.
export function watchTheme(changed) {
  const observer = new MutationObserver(changed);
  observer.observe(document.body, { attributeFilter: ["data-jp-theme-name", "data-jp-theme-light"] });
  return () => observer.disconnect();
}
