"""The fitted curves with their bands and the data, on probability paper and on plain axes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import stats_core as sc
from intervalab.fitter.state import FitterSettings, asked, main_fit, options
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from stats_core.base.arrays import Floats
from stats_core.base.display import percent
from stats_core.base.errors import collect_warnings, warn
from stats_core.families import FAMILIES
from stats_core.fitting.nonparametric import plotting_positions, unconditional
from stats_core.plots.charts import Paper, grid, reach
from stats_core.plots.description import Axis, Plot, thin

_MODES = {"limited": "Infant mortality alone", "wear-out": "Wear-out alone"}
_BAND_NAMES = {"wald": "Wald", "modified": "modified likelihood"}
_MOST_BANDS = 4
_SURVIVORS = 1e-3
_HEADROOM = 3
#: The axis stretches to the calculator's time, up to this many times the data's range.
_FARTHEST = 10


@dataclass(frozen=True)
class Curve:
    label: str
    fit: sc.Fit
    color: int
    #: Whether it comes with its data and its band; an overlaid family is only a line.
    own: bool


def curves(s: FitterSettings, result: Any, job: Job) -> list[Curve]:
    """One for each group; without groups, the fit and the overlaid families."""
    if isinstance(result, Mapping):
        return [Curve(str(label), fit, i, own=True) for i, (label, fit) in enumerate(result.items())]
    found = [Curve(FAMILIES[result.family].label, result, 0, own=True)]
    for name in (name for name in s.overlay if name != result.family):
        try:
            with collect_warnings():  # the ranking shows them
                fitter = partial(sc.fit, s.data, name, **options(s, name))
                fit = job.memo(f"overlay {name}", (s.data, s.threshold), fitter)
            found.append(Curve(FAMILIES[name].label, fit, 2 + len(found), own=False))
        except (sc.DataError, sc.FitError) as error:
            warn(f"{FAMILIES[name].label} is not drawn. {error}")
    return found


def _extent(s: FitterSettings, drawn: list[Curve], log: bool, job: Job) -> tuple[float, float]:
    own = [curve.fit.sample for curve in drawn if curve.own]
    ends = job.memo(f"reach {log}", tuple(own), lambda: [end for sample in own for end in reach(sample, log)])
    if s.time is not None and (s.time > 0 or not log):
        low, high, asked_at = (np.log if log else np.array)([min(ends), max(ends), s.time])
        if max(low - asked_at, asked_at - high) <= _FARTHEST * (high - low):
            ends = [*ends, s.time]
    return min(ends), max(ends)


def _positions(curve: Curve, job: Job) -> pd.DataFrame:
    sample = curve.fit.sample
    table = job.memo(f"positions {curve.color}", (sample,), lambda: plotting_positions(sample))
    return table.assign(probability=unconditional(table["probability"], sample, curve.fit.cdf))


def _bands(
    plot: Plot,
    s: FitterSettings,
    curve: Curve,
    target: str,
    x: Floats,
    job: Job,
    height: Callable[[Any], Any],
) -> None:
    """The pointwise band. The GLFP and LFP get the Wald and the tangent band unless a method is chosen."""
    both = FAMILIES[curve.fit.family].modes and s.method == "auto"
    methods = [s.method] if not both else ["wald"] if target == "hazard" else ["tangent", "wald"]
    for method in methods:
        how: dict[str, Any] = asked(s) | {"method": method, "progress": job.progress("Band")}
        inputs = (curve.fit, x[0], x[-1], asked(s))
        try:
            with collect_warnings():  # an open end shows in the plot itself
                work = partial(curve.fit.interval, target, x, **how)
                band = job.memo(f"band {plot.title} {curve.color} {method}", inputs, work)
        except (sc.DataError, sc.FitError) as error:
            warn(f"No band is drawn for {curve.label}. {error}")
            continue
        low, high = height(band.low), height(band.high)
        label = f"{percent(s.confidence)} {_BAND_NAMES.get(band.method, band.method)} band"
        label = curve.label if isinstance(s.data, Mapping) else label
        if method == methods[0]:
            plot.band(x, low, high, color=curve.color, label=label, frames=target != "hazard")
            if target == "hazard":  # its limit can be vast, and would flatten the estimate
                plot.points(x, np.minimum(high, _HEADROOM * np.max(band.estimate)), alpha=0)
        else:
            ends = np.r_[x, np.nan, x], np.r_[low, np.nan, high]
            plot.line(*ends, color=curve.color, dash=True, weight=1.25, label=label, frames=False)


def _lines(
    plot: Plot,
    s: FitterSettings,
    drawn: list[Curve],
    target: str,
    x: Floats,
    job: Job,
    height: Any = np.asarray,
) -> None:
    banded = [curve for curve in drawn if curve.own]
    for curve in banded if target != "pdf" and len(banded) <= _MOST_BANDS else ():
        at = x[np.linspace(0, x.size - 1, 41).astype(int)]
        if target == "hazard":
            at = at[(curve.fit.pdf(at) > 0) & (curve.fit.sf(at) > _SURVIVORS)]
        if at.size:
            _bands(plot, s, curve, target, at, job, height)
    if target == "cdf" and len(FAMILIES[drawn[0].fit.family].modes) > 1 and len(banded) == 1:
        for color, (mode, y) in enumerate(drawn[0].fit.mode_cdfs(x).items(), start=1):
            plot.line(x, height(y), color=color, weight=1.5, label=_MODES[mode], frames=False)
    for curve in drawn:
        y = getattr(curve.fit, target)(x)
        if target == "hazard":  # once nearly all have failed it would only flatten the rest of the plot
            y = np.where(curve.fit.sf(x) > _SURVIVORS, y, np.nan)
        tips = {plot.x.label: x, plot.y.label.lower(): y}
        plot.line(x, height(y), color=curve.color, dash=not curve.own, label=curve.label, tips=tips)


def probability_plot(s: FitterSettings, result: Any, job: Job) -> Plot:
    fit, drawn = main_fit(s, result), curves(s, result, job)
    own = [curve for curve in drawn if curve.own]
    paper = Paper(fit.paper)
    if paper.family.log and any((curve.fit.sample.upper <= 0).any() for curve in own):
        paper = Paper("sev")
    shares = np.concatenate([_positions(curve, job)["probability"] for curve in own])
    title = f"{paper.family.label} probability paper"
    plot = paper.plot(title, fit.sample.name, shares, width=0.56, height=370)
    x = grid(*_extent(s, drawn, paper.family.log, job), paper.family.log, size=161)
    _lines(plot, s, drawn, "cdf", x, job, paper.height)
    for curve in own:
        look = {"label": "Data"} if len(own) == 1 else {"label": curve.label, "color": curve.color}
        paper.points(plot, _positions(curve, job), **look)
        paper.mark_censored(plot, curve.fit.sample, **({} if len(own) == 1 else {"color": curve.color}))
    if fit.paper != fit.family and len(fit.params) > 1:
        plot.note += " The fitted family has no paper of its own, so its line may curve."
    if fit.sample.truncated:
        plot.note += " The points include the share that the fit expects to fail before the first entry."
    if FAMILIES[fit.family].modes and s.method == "auto":
        plot.note += " Both bands can be too narrow; the likelihood-ratio method is slower but safer."
    return plot


def functions(s: FitterSettings, result: Any, job: Job) -> list[Item]:
    fit, drawn = main_fit(s, result), curves(s, result, job)
    positive = FAMILIES[fit.family].log
    low, high = _extent(s, drawn, positive, job)
    log = positive and high > 1000 * low
    x = grid(low, high, log, size=241, margin=0.1)
    x = np.linspace(max(x[0], low / 4), x[-1], x.size) if positive and not log else x
    sheets = {
        "cdf": ("Distribution function", Axis("Share failed", style="percent", limits=(0, None))),
        "sf": ("Survival", Axis("Share surviving", style="percent")),
        "pdf": ("Density", Axis("Density", log=log, limits=(None if log else 0, None))),
        "hazard": ("Hazard", Axis("Failure rate", log=log, limits=(None if log else 0, None))),
    }
    plots = {
        t: Plot(title, Axis(fit.sample.name, log=log), y, width=0.5, height=250)
        for t, (title, y) in sheets.items()
    }
    for target, plot in plots.items():
        _lines(plot, s, drawn, target, x, job)
    for curve in (curve for curve in drawn if curve.own):
        label, at, share = job.memo(
            f"steps {curve.color}", (curve.fit.sample,), partial(_steps, curve.fit.sample)
        )
        share = unconditional(share, curve.fit.sample, curve.fit.cdf)
        look = (
            {"color": "ink", "label": label}
            if curve.label == FAMILIES[fit.family].label
            else {"color": curve.color}
        )
        plots["cdf"].line(at, share, weight=1.25, **look)
        plots["sf"].line(at, 1 - share, weight=1.25, **look)
    return [*plots.values()]


def _steps(sample: sc.Sample) -> tuple[str, Floats, Floats]:
    """The estimate that assumes no family, as a path. It slopes where the data cannot place the mass."""
    plain = not (sample.left_censored | sample.interval_censored).any()
    table = sc.kaplan_meier(sample).eval("lower = value\nupper = value") if plain else sc.turnbull(sample)
    table = table[np.isfinite(table["upper"])].iloc[thin(int(np.isfinite(table["upper"]).sum()), 1500)]
    lower = table["lower"].where(np.isfinite(table["lower"]), table["upper"])
    at = np.column_stack([lower, table["upper"]]).ravel()
    last = max(at[-1], sample.lower[sample.count > 0].max())  # level, as long as any unit was watched
    return "Kaplan–Meier" if plain else "Turnbull", np.r_[at, last], np.r_[0, np.repeat(table["cdf"], 2)]
