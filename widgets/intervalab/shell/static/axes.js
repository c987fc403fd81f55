// Tick marks that people can read: plain numbers on log axes, and labels that never overlap.

export function formatNumber(value, digits = 5) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "–" : `${value < 0 ? "−" : ""}∞`;
  const size = Math.abs(value);
  const whole = size >= 1e4 && size < 1e15 ? Math.floor(Math.log10(size)) + 1 : 0;
  const rounded = Number(value.toPrecision(Math.max(digits, whole)));
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return rounded.toExponential().replace(/^-/, "−");
  const grouped = { maximumFractionDigits: 15, useGrouping: size >= 1e4 };
  return rounded.toLocaleString("en-US", grouped).replace("-", "−");
}

function tickLabel(value, style) {
  if (style === "percent") return `${formatNumber(100 * value, 12)}%`;
  const short = value.toExponential().replace("e+", "e").replace(/^-/, "−");
  return Math.abs(value) >= 1e7 && short.length < 8 ? short : formatNumber(value, 14);
}

function linearTicks(start, end, wanted, least) {
  const rough = (end - start) / Math.max(wanted, 2.5);
  const power = 10 ** Math.floor(Math.log10(rough));
  // One tick alone gives no scale, so on a short axis take a finer step.
  const steps = [0.5, 1, 2, 5, 10].map((m) => m * power).filter((s) => Math.floor(end / s) > Math.ceil(start / s));
  const step = Math.max(steps.find((s) => s >= 0.8 * rough) ?? steps.at(-1) ?? power, least);
  const first = Math.ceil(start / step);
  const count = Math.min(Math.floor(end / step) - first + 1, 50);
  return Array.from({ length: Math.max(count, 0) }, (_, i) => Number(((first + i) * step).toPrecision(15)));
}

function logTicks(start, end, wanted, least) {
  const decades = Math.log10(end / start);
  if (!(decades > 0.9)) return linearTicks(start, end, wanted, least);
  const stride = Math.ceil(decades / Math.max(wanted, 3));
  const multiples = wanted / decades >= 2.2 || decades < 2 ? [1, 2, 5] : wanted / decades >= 1.5 ? [1, 3] : [1];
  const ticks = [];
  for (const multiple of multiples) {
    for (let power = Math.floor(Math.log10(start)); power <= Math.log10(end); power++) {
      if (power % stride === 0) ticks.push(Number(`${multiple}e${power}`));
    }
  }
  return ticks;
}

// Position -> label for the range from start to end, drawn `pixels` long.
export function chooseTicks(axis, start, end, pixels, horizontal) {
  const wanted = pixels / (horizontal ? 70 : 45);
  const least = axis.style === "whole" ? 1 : 0;
  const offered =
    axis.ticks ??
    (axis.log ? logTicks : linearTicks)(start, end, wanted, least).map((at) => [at, tickLabel(at, axis.style)]);
  const scale = axis.log ? Math.log : (value) => value;
  const kept = [];
  for (const [at, label] of offered) {
    const pixel = (pixels * (scale(at) - scale(start))) / (scale(end) - scale(start));
    const reach = horizontal ? 3.4 * label.length + 4 : 8;
    const clear = kept.every((other) => Math.abs(other.pixel - pixel) >= reach + other.reach);
    if (pixel >= -0.5 && pixel <= pixels + 0.5 && clear) kept.push({ at, label, pixel, reach });
  }
  return new Map(kept.sort((a, b) => a.at - b.at).map(({ at, label }) => [at, label]));
}

// Styles one of Bokeh's axes, and keeps its ticks right as the range, the size or the description changes.
export class AxisKeeper {
  constructor(Bokeh, figure, side, theme) {
    this.Bokeh = Bokeh;
    this.horizontal = side === "x";
    this.range = figure[`${side}_range`];
    this.axis = figure[`${side}axes`][0];
    this.labels = new Map();
    this.pixels = 300;
    this.ticker = new Bokeh.FixedTicker({ ticks: [] });
    const label = (tick) => this.labels.get(tick) ?? "";
    this.axis.setv({
      ticker: this.ticker,
      formatter: new Bokeh.CustomJSTickFormatter({ args: { label }, code: "return label(tick)" }),
      axis_label_text_color: theme.ink,
      axis_label_text_font: theme.font,
      axis_label_text_font_size: "12px",
      axis_label_text_font_style: "normal",
      axis_line_color: theme.muted,
      major_label_text_color: theme.ink,
      major_label_text_font: theme.font,
      major_tick_in: 0,
      major_tick_line_color: theme.muted,
      major_tick_out: 4,
      minor_tick_line_color: null,
    });
    figure[`${side}grids`][0].setv({ ticker: this.ticker, grid_line_color: theme.grid });
    this.range.change.connect(() => this.retick());
  }

  update(spec) {
    const [start, end] = spec.extent;
    const before = this.spec;
    this.spec = spec;
    // PlainText, because Bokeh would read a user's "$$" in a string as TeX.
    if (spec.label !== before?.label) this.axis.axis_label = new this.Bokeh.PlainText({ text: spec.label });
    // The user's zoom lasts until the range itself changes.
    if (start !== before?.extent[0] || end !== before?.extent[1]) {
      this.range.setv({ start, end, reset_start: start, reset_end: end });
    }
    this.retick();
  }

  retick(pixels = this.pixels) {
    this.pixels = pixels;
    const labels = chooseTicks(this.spec, this.range.start, this.range.end, pixels, this.horizontal);
    if (JSON.stringify([...labels]) === JSON.stringify([...this.labels])) return;
    this.labels = labels;
    this.ticker.ticks = [...labels.keys()];
    this.axis.change.emit();
  }
}
