"""Bands across the whole distribution: return levels, probabilities, and two samples' quantiles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.blocks import reporter
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.base.interval import Interval
from stats_core.families import FAMILIES
from stats_core.fiducial.contrasts import Contrast
from stats_core.fiducial.plots.quantities import (
    Quantity,
    parts,
    quoted_interval,
    quoted_of,
    terms_of,
    with_overlay,
)
from stats_core.fitting.nonparametric import plotting_positions
from stats_core.plots.charts import Paper, grid, reach
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

_POINTS = 41


def _band(result: Any, work: Work, confidence: float, name: str, target: str, at: Floats) -> Interval:
    def find() -> Interval:
        found: list[Interval] = []
        with reporter(work.progress("Finding the band"), at.size) as report:
            for part in np.array_split(at, min(result.size // 50_000 + 1, at.size)):  # so that Cancel can act
                report(sum(np.size(one.low) for one in found))
                found.append(result.interval(target, part, confidence))
        ends: dict[str, Any] = {
            end: np.hstack([getattr(one, end) for one in found]) for end in ("low", "high", "estimate")
        }
        return Interval(**ends, confidence=confidence, method=found[0].method)

    return work.memo(f"band {name}", (result, target, at.tolist(), confidence), find)


def _positions(samples: list[Any], work: Work) -> list[Any]:
    return work.memo("positions", tuple(samples), lambda: [plotting_positions(sample) for sample in samples])


def _draw(plot: Plot, x: Floats, band: Interval, color: int, label: str, height: Any = np.asarray) -> None:
    tips = {plot.x.label: x, "estimate": band.estimate, "low": band.low, "high": band.high}
    plot.band(x, height(band.low), height(band.high), color=color, label=label)
    plot.line(x, height(band.estimate), color=color, dash=color % 2 == 1, label=label, tips=tips)


def _mark(plot: Plot, quoted: Quantity, interval: Interval, height: Any = np.asarray) -> None:
    """The quoted interval, upright at the place where it was asked for."""
    at, (low, high) = quoted.arguments[1], interval
    plot.segments(at, height(low), at, height(high), color="ink", weight=3, label=quoted.label)


def levels(
    result: Any,
    work: Work,
    *,
    target: str | None = None,
    at: float | None = None,
    subject: str | None = None,
    per_year: float | None = None,
    confidence: float = 0.95,
    overlay: Any = None,
) -> list[Plot]:
    base, quoted = 1 / result._run.sampler.failures.rate, quoted_of(result, target, at, subject, per_year)
    period = at if target == "return_level" and at else 0
    longest = 10 ** np.ceil(np.log10(max(500 * base, 2 * result.sample.n * base, period)))
    periods = base * (1 + np.geomspace(0.01, longest / base - 1, _POINTS))
    bands = {
        name: _band(found, work, confidence, f"levels {i}", "return_level", periods)
        for i, (name, found) in enumerate(with_overlay(result, overlay).items())
    }
    main, (least, most) = next(iter(bands.values())), reach(result.sample, False)
    log = bool(main.low[0] > 0 and least > 0 and main.high[-1] > 30 * most)
    top = max(most, *(band.high[-1] for band in bands.values()))
    top = top * 1.2 if log else min(top, least + 8 * (max(most, main.estimate[-1]) - least))
    rate = terms_of(result, subject, per_year).per_year
    year, unit = rate or 1, "years" if rate else "values between exceedances"
    plot = Plot(
        f"Return levels, with pointwise {percent(confidence)} limits",
        Axis(f"Return period ({unit})", True, (base / year, longest / year)),
        Axis(result.sample.label, log, (None, top if log else top + 0.04 * (top - least))),
        height=400,
    )
    for color, (name, band) in enumerate(bands.items()):
        _draw(plot, periods / year, band, color, name)
    (positions,) = _positions([result.sample], work)
    observed, value = base / year / (1 - positions["probability"]), positions["value"]
    tips = {"return period": observed, result.sample.name: value}
    plot.points(observed, value, color="ink", size=5, alpha=0.7, label="Observed", tips=tips)
    if period:
        found = quoted_interval(result, work, quoted, confidence)
        _mark(plot, quoted._replace(arguments=(target, period / year)), found)
    return [plot]


def distribution(
    result: Any,
    work: Work,
    *,
    target: str | None = None,
    at: float | None = None,
    subject: str | None = None,
    per_year: float | None = None,
    confidence: float = 0.95,
    overlay: Any = None,
    names: Sequence[Any] = ("First", "Second"),
) -> list[Plot]:
    family, two = parts(result)[0].family, isinstance(result, Contrast)
    paper = Paper(FAMILIES[family].paper, terms_of(result, subject, per_year).share_below)
    quoted = quoted_of(result, target, at, subject, per_year)
    if len(labels := list(dict.fromkeys(map(str, names)))) != 2:
        raise DataError(f"names: expected two different names for the samples, got {names!r}.")
    shown = dict(zip(labels, parts(result), strict=True)) if two else with_overlay(result, overlay)
    samples = [part.sample for part in parts(result)]
    positions = _positions(samples, work)
    shares = np.concatenate([[0.01, 0.9], *(table["probability"] for table in positions)])
    title = f"{FAMILIES[family].label}, with pointwise {percent(confidence)} limits"
    plot = paper.plot(title, samples[0].label, shares, height=400, width=0.55 if two else 1)
    ends = np.array([reach(sample, paper.family.log) for sample in samples])
    x = grid(ends.min(), ends.max(), paper.family.log, _POINTS, margin=0.1)
    for color, (name, found) in enumerate(shown.items()):
        _draw(plot, x, _band(found, work, confidence, f"cdf {color}", "cdf", x), color, name, paper.height)
    if FAMILIES[family].has_pivots and not two:
        band = work.memo("simultaneous", (result, confidence), lambda: result.region(confidence).band(x))
        for edge in band:
            look: dict[str, Any] = {"dash": True, "weight": 1.25, "frames": False}
            plot.line(x, paper.height(edge), label="Simultaneous band", **look)
    for color, (sample, table) in enumerate(zip(samples, positions, strict=True)):
        paper.points(plot, table, **({"color": color} if two else {"label": "Observed"}))
        paper.mark_censored(plot, sample, color, **({"color": color} if two else {}))
    if two:
        contrasted = _contrasted(with_overlay(result, overlay), work, confidence, labels, paper.share)
        if target == _quantile_target(result):
            _mark(contrasted, quoted, quoted_interval(result, work, quoted, confidence))
        return [plot, contrasted]
    if target == "cdf":
        _mark(plot, quoted, quoted_interval(result, work, quoted, confidence), paper.height)
    elif target == "quantile" and at is not None:
        (low, high), height = quoted_interval(result, work, quoted, confidence), paper.height(at)
        plot.segments(low, height, high, height, color="ink", weight=3, label=quoted.label)
    return [plot]


def _quantile_target(result: Contrast) -> str:
    return "quantile_ratio" if "quantile_ratio" in result.targets else "quantile_difference"


def _contrasted(
    shown: dict[str, Contrast], work: Work, confidence: float, names: list[str], share: str
) -> Plot:
    target, shares = _quantile_target(next(iter(shown.values()))), np.linspace(0.01, 0.99, _POINTS)
    ratio, (first, second) = target == "quantile_ratio", names
    y = Axis(f"{first} {'/' if ratio else '−'} {second}", log=ratio)
    title = f"{'Ratio' if ratio else 'Difference'} of quantiles"
    plot = Plot(title, Axis(share, limits=(0, 1), style="percent"), y, width=0.45, height=400)
    for i, (name, found) in enumerate(shown.items()):
        _draw(plot, shares, _band(found, work, confidence, f"contrast {i}", target, shares), 2 + i, name)
    return plot.horizontal(float(ratio), color="muted", dash=True, label="No difference")
