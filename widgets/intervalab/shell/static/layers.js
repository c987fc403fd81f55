// A layer's description as a Bokeh glyph, a hover card and a legend key.

import { formatNumber } from "./axes.js";
import { element } from "./dom.js";
import { colorOf } from "./theme.js";

// Numbers arrive as binary from a kernel, and as base64 in a report.
function unpack(column) {
  if (Array.isArray(column)) return column;
  if ("base64" in column) return new Float64Array(Uint8Array.from(atob(column.base64), (c) => c.charCodeAt(0)).buffer);
  return new Float64Array(column.buffer.slice(column.byteOffset, column.byteOffset + column.byteLength));
}

export function columnsOf(layer) {
  const tips = layer.tips.map(([, values], i) => [`tip${i}`, values]);
  return Object.fromEntries([...Object.entries(layer.data), ...tips].map(([name, values]) => [name, unpack(values)]));
}

const TURNS = { left: Math.PI / 2, right: -Math.PI / 2 };

export function glyphOptions({ glyph, style, data }, theme) {
  const color = colorOf(theme, style.color);
  const alpha = style.alpha ?? { field: "alpha" };
  const fields = Object.keys(data).filter((name) => name !== "alpha");
  const options = Object.fromEntries(fields.map((name) => [name, { field: name }]));
  const stroke = { line_color: color, line_alpha: alpha, line_width: style.weight ?? 1.5 };
  const fill = { fill_color: color, fill_alpha: alpha };
  const turned = style.marker in TURNS ? { marker: "triangle", angle: TURNS[style.marker] } : { marker: style.marker };
  const backing = style.boxed ? { background_fill_color: theme.paper, background_fill_alpha: 0.85 } : {};
  const dashed = { ...stroke, line_dash: { value: style.dash ? [6, 4] : [] } };
  const looks = {
    line: { ...dashed, line_join: "round" },
    segment: dashed,
    scatter: { ...stroke, ...fill, ...turned, size: style.size, line_width: 1.25, ...(style.hollow && { fill_alpha: 0 }) },
    varea: fill,
    patch: { ...fill, line_color: null },
    quad: { ...fill, line_color: null },
    text: { text_color: color, text_font: theme.font, text_font_size: "11px", anchor: style.anchor, padding: 2, ...backing },
  };
  return { ...options, ...looks[glyph] };
}

export function hoverCard(layer, source, index) {
  const rows = layer.tips.map(([name], i) => {
    const value = source.data[`tip${i}`][index];
    return element("div", {}, `${name}: `, element("b", {}, typeof value === "number" ? formatNumber(value) : value));
  });
  return element("div", { style: "font-size: 12px" }, ...(layer.label ? [element("i", {}, layer.label)] : []), ...rows);
}

const SYMBOLS = {
  circle: "●○", square: "■□", diamond: "◆◇", triangle: "▲△", inverted_triangle: "▼▽",
  left: "◀◁", right: "▶▷", star: "★☆", x: "××", cross: "++", dash: "––",
};

export function legendKey({ glyph, style }, theme) {
  const color = colorOf(theme, style.color);
  if (glyph === "scatter") {
    const symbol = (SYMBOLS[style.marker] ?? SYMBOLS.circle)[style.hollow ? 1 : 0];
    return element("span", { style: `color: ${color}`, "aria-hidden": "true" }, `${symbol}\uFE0E`);
  }
  const look = ["line", "segment"].includes(glyph)
    ? `border-top: 2px ${style.dash ? "dashed" : "solid"} ${color}`
    : `height: 10px; background: ${color}; opacity: ${Math.max(style.alpha ?? 0.6, 0.25)}`;
  return element("span", { class: "ivl-key", style: look });
}
