"""Bands across the whole distribution: return levels, probabilities, and two samples' quantiles."""

from dataclasses import replace
from typing import Any

import numpy as np

from intervalab.fiducial import quantities, state
from intervalab.fiducial.running import overlay, parts
from intervalab.fiducial.state import METHODS, FiducialSettings
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from stats_core import Interval
from stats_core.base.arrays import Floats
from stats_core.base.display import percent
from stats_core.families import FAMILIES
from stats_core.fiducial import Contrast
from stats_core.fitting.nonparametric import plotting_positions
from stats_core.plots.charts import Paper, grid, reach
from stats_core.plots.description import Axis, Plot

_POINTS = 41


def _methods(s: FiducialSettings, result: Any, job: Job) -> dict[str, Any]:
    other = overlay(s, result, job)
    return {METHODS[state.method(s)]: result} | ({} if other is None else {METHODS[s.overlay]: other})


def _band(s: FiducialSettings, result: Any, job: Job, name: str, target: str, at: Floats) -> Interval:
    def find() -> Interval:
        found: list[Interval] = []
        for part in np.array_split(at, min(result.size // 50_000 + 1, at.size)):  # so that Cancel can act
            job.progress("Finding the band")(sum(np.size(one.low) for one in found), at.size)
            found.append(result.interval(target, part, s.confidence))
        ends: dict[str, Any] = {
            end: np.hstack([getattr(one, end) for one in found]) for end in ("low", "high", "estimate")
        }
        return Interval(**ends, confidence=s.confidence, method=found[0].method)

    return job.memo(f"band {name}", (result, target, at.tolist(), s.confidence), find)


def _positions(samples: list[Any], job: Job) -> list[Any]:
    return job.memo("positions", tuple(samples), lambda: [plotting_positions(sample) for sample in samples])


def _draw(plot: Plot, x: Floats, band: Interval, color: int, label: str, height: Any = np.asarray) -> None:
    tips = {plot.x.label: x, "estimate": band.estimate, "low": band.low, "high": band.high}
    plot.band(x, height(band.low), height(band.high), color=color, label=label)
    plot.line(x, height(band.estimate), color=color, dash=color % 2 == 1, label=label, tips=tips)


def _mark(plot: Plot, s: FiducialSettings, result: Any, job: Job, height: Any = np.asarray) -> None:
    """The quoted interval."""
    at, (low, high) = state.at(s), quantities.quoted_interval(s, result, job)
    plot.segments(at, height(low), at, height(high), color="ink", weight=3, label=quantities.quoted(s).label)


def levels(s: FiducialSettings, result: Any, job: Job) -> list[Item]:
    base, quoted = state.base_period(s), state.target(s) == "return_level"
    longest = 10 ** np.ceil(np.log10(max(500 * base, 2 * result.sample.n * base, quoted * state.at(s))))
    periods = base * (1 + np.geomspace(0.01, longest / base - 1, _POINTS))
    bands = {
        name: _band(s, found, job, f"levels {i}", "return_level", periods)
        for i, (name, found) in enumerate(_methods(s, result, job).items())
    }
    main, (least, most) = next(iter(bands.values())), reach(result.sample, False)
    log = bool(main.low[0] > 0 and least > 0 and main.high[-1] > 30 * most)
    top = max(most, *(band.high[-1] for band in bands.values()))
    top = top * 1.2 if log else min(top, least + 8 * (max(most, main.estimate[-1]) - least))
    plot = Plot(
        f"Return levels, with pointwise {percent(s.confidence)} limits",
        Axis("Return period (values between exceedances)", True, (base, longest)),
        Axis(result.sample.name, log, (None, top if log else top + 0.04 * (top - least))),
        height=400,
    )
    for color, (name, band) in enumerate(bands.items()):
        _draw(plot, periods, band, color, name)
    (positions,) = _positions([result.sample], job)
    observed, value = base / (1 - positions["probability"]), positions["value"]
    tips = {"return period": observed, result.sample.name: value}
    plot.points(observed, value, color="ink", size=5, alpha=0.7, label="Observed", tips=tips)
    if quoted:
        _mark(plot, s, result, job)
    return [plot]


def distribution(s: FiducialSettings, result: Any, job: Job) -> list[Item]:
    family, two = state.family(s), isinstance(result, Contrast)
    paper = Paper(FAMILIES[family].paper)
    shown = (
        dict(zip(map(str, state.labels(s)), parts(result), strict=True)) if two else _methods(s, result, job)
    )
    samples = [part.sample for part in parts(result)]
    positions = _positions(samples, job)
    shares = np.concatenate([[0.01, 0.9], *(table["probability"] for table in positions)])
    title = f"{FAMILIES[family].label}, with pointwise {percent(s.confidence)} limits"
    plot = paper.plot(title, samples[0].name, shares, height=400, width=0.55 if two else 1)
    if FAMILIES[family].extremes:
        plot.y = replace(plot.y, label="Share at or below")
    ends = np.array([reach(sample, paper.family.log) for sample in samples])
    x = grid(ends.min(), ends.max(), paper.family.log, _POINTS, margin=0.1)
    for color, (name, found) in enumerate(shown.items()):
        _draw(plot, x, _band(s, found, job, f"cdf {color}", "cdf", x), color, name, paper.height)
    if FAMILIES[family].has_pivots and not two:
        band = job.memo("simultaneous", (result, s.confidence), lambda: result.region(s.confidence).band(x))
        for edge in band:
            look: dict[str, Any] = {"dash": True, "weight": 1.25, "frames": False}
            plot.line(x, paper.height(edge), label="Simultaneous band", **look)
    for color, (sample, table) in enumerate(zip(samples, positions, strict=True)):
        paper.points(plot, table, **({"color": color} if two else {"label": "Observed"}))
        paper.mark_censored(plot, sample)
    if two:
        return [plot, _contrasted(s, result, job)]
    if state.target(s) == "cdf":
        _mark(plot, s, result, job, paper.height)
    elif state.target(s) == "quantile":
        (low, high), height = quantities.quoted_interval(s, result, job), paper.height(s.share)
        plot.segments(low, height, high, height, color="ink", weight=3, label=quantities.quoted(s).label)
    return [plot]


def _contrasted(s: FiducialSettings, result: Contrast, job: Job) -> Plot:
    ratio, shares = "quantile_ratio" in result.targets, np.linspace(0.01, 0.99, _POINTS)
    target, (first, second) = "quantile_ratio" if ratio else "quantile_difference", state.labels(s)
    y = Axis(f"{first} {'/' if ratio else '−'} {second}", log=ratio)
    title = f"{'Ratio' if ratio else 'Difference'} of quantiles"
    plot = Plot(title, Axis("Share failed", limits=(0, 1), style="percent"), y, width=0.45, height=400)
    for i, (name, found) in enumerate(_methods(s, result, job).items()):
        _draw(plot, shares, _band(s, found, job, f"contrast {i}", target, shares), 2 + i, name)
    plot.horizontal(float(ratio), color="muted", dash=True, label="No difference")
    if state.target(s) == "quantile":
        _mark(plot, s, result, job)
    return plot
