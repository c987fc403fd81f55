"""The traces, each with its density and autocorrelation, and the joint plot that selects among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.base.checks import check_choice
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.base.rounding import alike
from stats_core.fiducial.chains import Chains
from stats_core.fiducial.draws import FiducialDraws
from stats_core.fiducial.plots.quantities import (
    Quantity,
    parameters_of,
    parts,
    quoted_interval,
    quoted_of,
    with_overlay,
)
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work
from stats_core.simulation.chains import autocorrelation, density

_ROWS, _STEPS, _POINTS, _MARKS, _CHAINS, _LAGS = 4, 300, 3000, 600, 8, 30  # the most that are drawn of each
_HEIGHT = 165


@dataclass(frozen=True)
class _Drawing:
    """What the plots of one view share. `shown` holds the result first, and then any overlay."""

    shown: dict[str, Any]
    confidence: float
    #: The draws that are marked.
    chosen: Flags | None
    #: The steps that each chain will have, while they are still running.
    planned: int | None

    @property
    def result(self) -> Any:
        return next(iter(self.shown.values()))


def traces(
    result: Any,
    work: Work,
    *,
    target: str | None = None,
    at: float | None = None,
    subject: str | None = None,
    per_year: float | None = None,
    confidence: float = 0.95,
    overlay: Any = None,
    x: str | None = None,
    y: str | None = None,
    selection: Sequence[float] | None = None,
    highlight: str | None = None,
    planned: int | None = None,
) -> list[Plot]:
    quoted, others = quoted_of(result, target, at, subject, per_year), list(parameters_of(result).values())
    if quoted in others:
        others = others[others.index(quoted) + 1 :] + others[: others.index(quoted)]
    pair = _pair(result, quoted, x, y) if selection is not None else None
    chosen = _chosen(result, work, quoted, confidence, pair, selection, highlight)
    drawing, plots = _Drawing(with_overlay(result, overlay), confidence, chosen, planned), []
    for i, quantity in enumerate([quoted, *others][:_ROWS]):
        inputs = (result, overlay, quantity, confidence, chosen, planned)
        plots += work.memo(f"row {i}", inputs, partial(_row, drawing, quantity, keyed=i == 0))
    chains, steps = next(iter(result.params.values())).shape
    stride = _stride(steps + parts(result)[0].burn_in)
    notes = [f"Traces show one step in {stride:,}; all else uses every draw."] * (stride > 1)
    notes += [f"The first {_CHAINS} of {chains:,} chains are drawn."] * (chains > _CHAINS)
    if len(result.params) > _ROWS:
        notes.append(f"{_ROWS} of {len(result.params):,} parameters are drawn.")
    last_trace = len(plots) - 3
    return [replace(plot, note=" ".join(notes) * (i == last_trace)) for i, plot in enumerate(plots)]


def _row(drawing: _Drawing, quantity: Quantity, keyed: bool) -> list[Plot]:
    """Only a `keyed` row has legends."""
    results, confidence = list(drawing.shown.values()), drawing.confidence
    draws = [quantity.values(found) for found in results]
    axis = _axis(quantity.label, np.concatenate([values.ravel() for values in draws]), confidence)
    spread = Plot("", axis, Axis(limits=(0, None), ticks={}), 0.3, _HEIGHT)
    memory = Plot("Autocorrelation", Axis("Lag", style="whole"), Axis(limits=(None, 1.05)), 0.24, _HEIGHT)
    names = list(drawing.shown) if len(results) > 1 else [f"{percent(confidence)} interval"]
    scale: Any = np.log if axis.log else np.asarray
    back: Any = np.exp if axis.log else np.asarray
    least, most = np.array(axis.limits, dtype=float)
    for color, (found, values, name) in enumerate(zip(results, draws, names, strict=True)):
        x, height = density(scale(values), scale(least), scale(most))
        interval, label = quantity.interval(found, confidence), name if keyed else None
        ends = "{} to {}".format(*alike(list(interval), max(interval.mc_error)))
        spread.title = spread.title or f"Density, {ends}"
        low, high = scale(np.clip(tuple(interval), least, most)).clip(x[0], x[-1])
        inside, tips = np.linspace(low, high, 100), {"value": back(x), "interval": ends}
        spread.line(back(x), height, dash=color > 0, tips=tips, color=color, label=label)
        spread.band(back(inside), 0, np.interp(inside, x, height), alpha=0.25, color=color, label=label)
        _bars(memory, autocorrelation(scale(values.clip(least, most)), _LAGS), color)
    axis = axis if len(results) == 1 else _axis(quantity.label, draws[0], confidence)
    return [_trace(drawing, quantity, draws[0], axis, keyed), spread, memory]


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


def _trace(drawing: _Drawing, quantity: Quantity, values: Floats, axis: Axis, keyed: bool) -> Plot:
    result, chosen = drawing.result, drawing.chosen
    burn_in, kept = parts(result)[0].burn_in, values.shape[1]
    end = burn_in + (drawing.planned or kept)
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


def joint_names(offered: Sequence[str], own_chains: bool, x: str | None, y: str | None) -> tuple[str, str]:
    """The axes among `offered`, which are the parameters and perhaps "target".

    By default the last two parameters, where the dependence is strongest; of a user's chains, the first two.
    """
    usual = [name for name in offered if own_chains or name != "target"]
    usual = usual[:2] if own_chains else usual[-2:]
    across = x if x and x in offered else next((name for name in usual if name != y), usual[0])
    others = [name for name in (y, *usual[::-1], *offered) if name and name in offered and name != across]
    return across, (others or [across])[0]


def _pair(result: Any, quoted: Quantity, x: str | None, y: str | None) -> dict[str, Quantity]:
    """What the joint plot shows across and up, by name."""
    offered, own_chains = parameters_of(result), isinstance(result, Chains)
    offered |= {} if quoted in offered.values() else {"target": quoted}
    if len(offered) < 2:
        raise DataError("A joint plot needs two parameters, and these draws have one.")
    x, y = (
        name if name is None or name in offered else check_choice(axis, name, offered)
        for axis, name in (("x", x), ("y", y))
    )
    return {name: offered[name] for name in joint_names(list(offered), own_chains, x, y)}


def _chosen(
    result: Any,
    work: Work,
    quoted: Quantity,
    confidence: float,
    pair: dict[str, Quantity] | None,
    selection: Sequence[float] | None,
    highlight: str | None,
) -> Flags | None:
    """Which draws are in the selected box, and beyond the highlighted end of the interval."""
    if selection is None and highlight is None:
        return None
    if selection is not None and np.shape(selection) != (4,):
        raise DataError(f"selection: expected the edges (left, right, bottom, top), got {selection!r}.")
    box = None if selection is None else tuple(selection)
    end = highlight and check_choice("highlight", highlight, ("below", "above"))

    def find() -> Flags:
        chosen = np.ones(next(iter(result.params.values())).shape, dtype=bool)
        if pair and box:
            for quantity, (low, high) in zip(pair.values(), (box[:2], box[2:]), strict=True):
                values = quantity.values(result)
                chosen &= (low <= values) & (values <= high)
        if end:
            values, (low, high) = quoted.values(result), quoted_interval(result, work, quoted, confidence)
            chosen &= values < low if end == "below" else values > high
        return chosen

    return work.memo("chosen", (result, box and pair, box, end and (end, quoted, confidence)), find)


def joint(
    result: Any,
    work: Work,
    *,
    target: str | None = None,
    at: float | None = None,
    subject: str | None = None,
    per_year: float | None = None,
    confidence: float = 0.95,
    overlay: Any = None,
    x: str | None = None,
    y: str | None = None,
    selection: Sequence[float] | None = None,
    highlight: str | None = None,
    planned: int | None = None,
) -> list[Plot]:
    quoted = quoted_of(result, target, at, subject, per_year)
    named = _pair(result, quoted, x, y)
    chosen = _chosen(result, work, quoted, confidence, named, selection, highlight)
    drawing, pair = _Drawing(with_overlay(result, overlay), confidence, chosen, planned), list(named.values())
    draws = [quantity.values(result) for quantity in pair]
    axes = [_axis(one.label, values, confidence) for one, values in zip(pair, draws, strict=True)]
    plot = Plot("Joint draws", axes[0], axes[1], height=360)

    def scatter(across: Floats, up: Floats, **look: Any) -> None:
        across, up = (values.ravel()[:: values.size // _POINTS + 1] for values in (across, up))
        plot.points(across, up, size=3, tips={pair[0].label: across, pair[1].label: up}, **look)

    for color, (name, found) in enumerate(drawing.shown.items()):
        scatter(pair[0].values(found), pair[1].values(found), color=color, alpha=0.3, label=name)
    if chosen is not None:
        scatter(draws[0][chosen], draws[1][chosen], color="ink", alpha=0.6, label="Selected")
        plot.note = f"{chosen.sum():,} of {chosen.size:,} draws ({chosen.mean():.1%}) are selected."
    if selection is not None:
        plot.bars(*selection, color="muted", alpha=0.15)
    if isinstance(result, FiducialDraws) and len(result.params) == 2 and set(named) == {"mu", "sigma"}:
        region = result.region(confidence)
        outline = [getattr(region, name) for name in named]
        plot.line(*outline, color="ink", label=f"{percent(confidence)} joint region")
        if region.bounded:
            plot.x, plot.y = map(_widened, axes, outline)
    beside = [
        replace(_trace(drawing, quantity, values, axis, keyed=False), width=0.5)
        for quantity, values, axis in zip(pair, draws, axes, strict=True)
    ]
    return [plot, *beside]
