"""The traces, each with its density and autocorrelation, and the joint plot that selects among them."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from intervalab.fiducial import quantities, state
from intervalab.fiducial.quantities import Quantity
from intervalab.fiducial.running import finished, overlay, parts
from intervalab.fiducial.state import METHODS, FiducialSettings
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.text import Note
from stats_core.base.arrays import Flags, Floats
from stats_core.base.display import percent
from stats_core.fiducial import FiducialDraws
from stats_core.fiducial.samplers.run import CHAINS
from stats_core.plots.description import Axis, Plot
from stats_core.simulation.chains import autocorrelation, density

_STEPS, _POINTS, _MARKS, _CHAINS, _LAGS = 300, 3000, 600, 8, 30  # the most that are drawn of each
_HEIGHT = 165


def traces(s: FiducialSettings, result: Any, job: Job) -> list[Item]:
    other, chosen, items = overlay(s, result, job), _chosen(s, result, job), list[Item]()
    for i, quantity in enumerate(quantities.rows(s)):
        inputs = (result, other, quantity, s.confidence, chosen)
        items += job.memo(f"row {i}", inputs, partial(_row, s, result, other, quantity, chosen, i == 0))
    chains, steps = next(iter(result.params.values())).shape
    stride = _stride(steps + parts(result)[0].burn_in)
    notes = [f"Traces show one step in {stride:,}; all else uses every draw."] * (stride > 1)
    notes += [f"The first {_CHAINS} of {chains:,} chains are drawn."] * (chains > _CHAINS)
    if len(result.params) > quantities.MOST_ROWS:
        notes.append(f"{quantities.MOST_ROWS} of {len(result.params):,} parameters are drawn.")
    return [*items, Note(" ".join(notes))] if notes else items


def _row(
    s: FiducialSettings, result: Any, other: Any, quantity: Quantity, chosen: Flags | None, keyed: bool
) -> list[Item]:
    """Only a `keyed` row has legends."""
    results = [result] if other is None else [result, other]
    draws = [quantity.values(found) for found in results]
    axis = _axis(quantity.label, np.concatenate([values.ravel() for values in draws]), s.confidence)
    spread = Plot("", axis, Axis(limits=(0, None), ticks={}), 0.3, _HEIGHT)
    memory = Plot("Autocorrelation", Axis("Lag", style="whole"), Axis(limits=(None, 1.05)), 0.24, _HEIGHT)
    names = [f"{percent(s.confidence)} interval"]
    if other is not None:
        names = [METHODS[state.method(s)], METHODS[s.overlay]]
    scale: Any = np.log if axis.log else np.asarray
    back: Any = np.exp if axis.log else np.asarray
    least, most = np.array(axis.limits, dtype=float)
    for color, (found, values, name) in enumerate(zip(results, draws, names, strict=True)):
        x, height = density(scale(values), scale(least), scale(most))
        interval, label = quantity.interval(s, found), name if keyed else None
        spread.title = spread.title or f"Density, {interval}"
        low, high = scale(np.clip(tuple(interval), least, most)).clip(x[0], x[-1])
        inside, tips = np.linspace(low, high, 100), {"value": back(x), "interval": str(interval)}
        spread.line(back(x), height, dash=color > 0, tips=tips, color=color, label=label)
        spread.band(back(inside), 0, np.interp(inside, x, height), alpha=0.25, color=color, label=label)
        _bars(memory, autocorrelation(scale(values.clip(least, most)), _LAGS), color)
    axis = axis if other is None else _axis(quantity.label, draws[0], s.confidence)
    return [_trace(s, result, quantity, draws[0], axis, chosen, keyed), spread, memory]


def _bars(plot: Plot, heights: Floats, color: int) -> None:
    lags = np.arange(heights.size)
    x, tips = lags + 0.4 * color, {"lag": lags, "autocorrelation": heights}
    plot.segments(x, 0, x, heights, color=color, weight=2, tips=tips)


def _axis(label: str, values: Floats, confidence: float) -> Axis:
    """Room for all but stragglers, which a heavy tail always has; logarithmic if they span decades."""
    finite = values[np.isfinite(values)]
    tail = min(0.002, (1 - confidence) / 4)
    low, middle, high = np.quantile(finite, [tail, 0.5, 1 - tail]) if finite.size else (0, 0, 0)
    if finite.size and finite.min() > 0 and high > 8 * middle:
        return Axis(label, True, (float(low / 1.2), float(high * 1.2)))
    margin = 0.1 * (high - low) or 0.1 * abs(high) or 1.0
    return Axis(label, limits=(float(low - margin), float(high + margin)))


def _widened(axis: Axis, values: Floats) -> Axis:
    """Room for `values` too, but not so much that the rest is flattened."""
    low, high = np.array(axis.limits, dtype=float)
    values = values.clip(low if axis.log else 2 * low - high, 2 * high - low)
    return replace(axis, limits=(values.min(initial=low), values.max(initial=high)))


def _stride(steps: int) -> int:
    return -(-steps // _STEPS)


def _trace(
    s: FiducialSettings,
    result: Any,
    quantity: Quantity,
    values: Floats,
    axis: Axis,
    chosen: Flags | None,
    keyed: bool,
) -> Plot:
    burn_in, kept = parts(result)[0].burn_in, values.shape[1]
    end = burn_in + (kept if finished(s, result) else -(-s.draws // CHAINS))
    warmup = getattr(result, "warmup", {}).get(quantity.arguments[0], values[:, :0])
    whole, first = np.hstack([warmup, values]), burn_in - warmup.shape[1]
    steps = np.arange(0, whole.shape[1], _stride(kept + burn_in))
    axis = _widened(axis, warmup[:, :: _stride(kept + burn_in)])  # a bad start is what one looks for
    plot = Plot(
        quantity.label, Axis("Step", False, (0, end), style="whole"), replace(axis, label=""), 0.46, _HEIGHT
    )
    if burn_in:
        plot.bars(0, burn_in, -np.inf, np.inf, color="muted", alpha=0.2, label="Burn-in" if keyed else None)
    for i, chain in enumerate(whole[:_CHAINS]):
        tips = {"chain": i, "step": first + steps, quantity.label: chain[steps]}
        look: dict[str, Any] = {"color": i, "weight": 1, "alpha": 0.7 if chosen is None else 0.25}
        plot.line(first + steps, chain[steps], label=f"Chain {i}" if keyed else None, tips=tips, **look)
    if chosen is not None:
        index, step = (part[:: chosen.sum() // _MARKS + 1] for part in np.nonzero(chosen))
        label = "Selected" if keyed else None
        plot.points(burn_in + step, values[index, step], color="ink", size=3, alpha=0.8, label=label)
    return plot


def _chosen(s: FiducialSettings, result: Any, job: Job) -> Flags | None:
    """Which draws are in the selected box, and beyond the highlighted end of the interval."""
    if s.selection is None and s.highlight is None:
        return None
    quantity, (x, y) = quantities.quoted(s), (quantities.axes(s)[name] for name in quantities.joint_names(s))

    def find() -> Flags:
        chosen = np.ones(next(iter(result.params.values())).shape, dtype=bool)
        if s.selection:
            for values, (low, high) in (
                (x.values(result), s.selection[:2]),
                (y.values(result), s.selection[2:]),
            ):
                chosen &= (low <= values) & (values <= high)
        if s.highlight:
            values, (low, high) = quantity.values(result), quantities.quoted_interval(s, result, job)
            chosen &= values < low if s.highlight == "below" else values > high
        return chosen

    return job.memo(
        "chosen", (result, x, y, s.selection, s.highlight and (s.highlight, quantity, s.confidence)), find
    )


def joint(s: FiducialSettings, result: Any, job: Job) -> list[Item]:
    names, other, chosen = quantities.joint_names(s), overlay(s, result, job), _chosen(s, result, job)
    pair = [quantities.axes(s)[name] for name in names]
    x, y = draws = [quantity.values(result) for quantity in pair]
    axes = [_axis(one.label, values, s.confidence) for one, values in zip(pair, draws, strict=True)]
    plot = Plot("Joint draws", axes[0], axes[1], height=360, selects="selection")

    def scatter(across: Floats, up: Floats, **look: Any) -> None:
        across, up = (values.ravel()[:: values.size // _POINTS + 1] for values in (across, up))
        plot.points(across, up, size=3, tips={pair[0].label: across, pair[1].label: up}, **look)

    scatter(x, y, alpha=0.3, label="Draws" if state.has_chains(s) else METHODS[state.method(s)])
    if other is not None:
        scatter(pair[0].values(other), pair[1].values(other), color=1, alpha=0.3, label=METHODS[s.overlay])
    plot.note = "Drag a box to mark its draws in the traces; click to clear it."
    if chosen is not None:
        scatter(x[chosen], y[chosen], color="ink", alpha=0.6, label="Selected")
        plot.note = (
            f"{chosen.sum():,} of {chosen.size:,} draws ({chosen.mean():.1%}) are selected. {plot.note}"
        )
    if s.selection:
        plot.bars(*s.selection, color="muted", alpha=0.15)
    if isinstance(result, FiducialDraws) and len(result.params) == 2 and set(names) == {"mu", "sigma"}:
        region = result.region(s.confidence)
        outline = [getattr(region, name) for name in names]
        plot.line(*outline, color="ink", label=f"{percent(s.confidence)} joint region")
        if region.bounded:
            plot.x, plot.y = map(_widened, axes, outline)
    beside = [
        replace(_trace(s, result, quantity, values, axis, chosen, False), width=0.5)
        for quantity, values, axis in zip(pair, draws, axes, strict=True)
    ]
    return [plot, *beside]
