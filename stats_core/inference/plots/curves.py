"""The fitted curves with their bands and the data, on probability paper and on plain axes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Rng, seed_of
from stats_core.base.checks import check_choice, check_number
from stats_core.base.display import percent
from stats_core.base.errors import DataError, FitError, collect_warnings, warn
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES
from stats_core.fitting.nonparametric import plotting_positions, unconditional
from stats_core.inference.empirical import kaplan_meier, turnbull
from stats_core.inference.intervals import METHODS
from stats_core.inference.plots.fits import Curve, curves_of, group_fit
from stats_core.inference.terms import Terms
from stats_core.plots.charts import Paper, grid, reach
from stats_core.plots.description import Axis, Plot, thin
from stats_core.plots.views import Work

FUNCTIONS = ("cdf", "sf", "pdf", "hazard")

_MODES = {"limited": "Infant mortality alone", "wear-out": "Wear-out alone"}
_BAND_NAMES = {"wald": "Wald", "modified": "modified likelihood"}
#: More bands than this hide one another.
_MOST_BANDS = 4
#: A band is smooth, and each of its points may cost two searches along a profile.
_BAND_POINTS = 41
#: The hazard is drawn while this share survives. Beyond, it would only flatten the rest of the plot.
_SURVIVORS = 1e-3
#: The hazard's band is cut off at this many times the highest estimate.
_HEADROOM = 3
#: The axis stretches to a value that is asked about, up to this many times the data's range.
_FARTHEST = 10

Height = Callable[[Any], Any]


@dataclass(frozen=True)
class _Drawing:
    """The curves of one view, and how their bands are found."""

    curves: list[Curve]
    grouped: bool
    work: Work
    confidence: float
    method: str
    seed: int

    @classmethod
    def of(
        cls, result: Any, curves: list[Curve], work: Work, confidence: float, method: str, rng: Rng
    ) -> "_Drawing":
        method = check_choice("method", method, METHODS)
        return cls(curves, isinstance(result, Mapping), work, confidence, method, seed_of(rng))

    @property
    def own(self) -> list[Curve]:
        return [curve for curve in self.curves if curve.own]

    def extent(self, log: bool, *asked: float | None) -> tuple[float, float]:
        """The range of the data, and of those of the values `asked` about that are within reach of it."""
        samples = tuple(curve.fit.sample for curve in self.own)
        ends = self.work.memo(
            f"reach {log}", samples, lambda: [end for sample in samples for end in reach(sample, log)]
        )
        scale: Callable[[Any], Any] = np.log if log else np.array
        low, high = scale([min(ends), max(ends)])
        for value in (value for value in asked if value is not None and (value > 0 or not log)):
            if max(low - scale(value), scale(value) - high) <= _FARTHEST * (high - low):
                ends = [*ends, value]
        return min(ends), max(ends)

    def positions(self, curve: Curve) -> pd.DataFrame:
        sample = curve.fit.sample
        table = self.work.memo(f"positions {curve.color}", (sample,), lambda: plotting_positions(sample))
        return table.assign(probability=unconditional(table["probability"], sample, curve.fit.cdf))

    def lines(self, plot: Plot, target: str, x: Floats, height: Height = np.asarray) -> None:
        """The function `target` of each curve, over its band."""
        first = self.curves[0].fit
        for curve in self.own if target != "pdf" and len(self.own) <= _MOST_BANDS else ():
            at = x[np.linspace(0, x.size - 1, _BAND_POINTS).astype(int)]
            if target == "hazard":
                at = at[(curve.fit.pdf(at) > 0) & (curve.fit.sf(at) > _SURVIVORS)]
            if at.size:
                self._bands(plot, curve, target, at, height)
        if target == "cdf" and len(FAMILIES[first.family].modes) > 1 and len(self.own) == 1:
            for color, (mode, y) in enumerate(first.mode_cdfs(x).items(), start=1):
                plot.line(x, height(y), color=color, weight=1.5, label=_MODES[mode], frames=False)
        for curve in self.curves:
            y = getattr(curve.fit, target)(x)
            if target == "hazard":
                y = np.where(curve.fit.sf(x) > _SURVIVORS, y, np.nan)
            tips = {plot.x.label: x, plot.y.label.lower(): y}
            plot.line(x, height(y), color=curve.color, dash=not curve.own, label=curve.label, tips=tips)

    def _bands(self, plot: Plot, curve: Curve, target: str, x: Floats, height: Height) -> None:
        """The pointwise band. The GLFP and LFP get the Wald and the tangent band by default."""
        both = FAMILIES[curve.fit.family].modes and self.method == "auto"
        methods = [self.method] if not both else ["wald"] if target == "hazard" else ["tangent", "wald"]
        for method in methods:
            how: dict[str, Any] = {"confidence": self.confidence, "method": method, "rng": self.seed}
            try:
                with collect_warnings():  # an open end shows in the plot itself
                    find = partial(curve.fit.interval, target, x, progress=self.work.progress("Band"), **how)
                    inputs = (curve.fit, x[0], x[-1], how)
                    band = self.work.memo(f"band {plot.title} {curve.color} {method}", inputs, find)
            except (DataError, FitError) as error:
                warn(f"No band is drawn for {curve.label}. {error}")
                continue
            low, high = height(band.low), height(band.high)
            label = f"{percent(self.confidence)} {_BAND_NAMES.get(band.method, band.method)} band"
            label = curve.label if self.grouped else label
            if method == methods[0]:
                plot.band(x, low, high, color=curve.color, label=label, frames=target != "hazard")
                if target == "hazard":  # its limit can be vast, and would flatten the estimate
                    plot.points(x, np.minimum(high, _HEADROOM * np.max(band.estimate)), alpha=0)
            else:
                ends = np.r_[x, np.nan, x], np.r_[low, np.nan, high]
                plot.line(*ends, color=curve.color, dash=True, weight=1.25, label=label, frames=False)


def probability(
    result: Any,
    work: Work,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    rng: Rng = None,
    overlay: Iterable[str] = (),
    threshold: float | None = None,
    time: float | None = None,
    share: float | None = None,
    period: float | None = None,
    side: str = "both",
    group: Any = None,
    subject: str | None = None,
    per_year: float | None = None,
) -> list[Plot]:
    drawing = _Drawing.of(result, curves_of(result, work, overlay, threshold), work, confidence, method, rng)
    own, quoted = drawing.own, group_fit(result, group)
    fit, terms = own[0].fit, Terms.of_fit(quoted, subject, per_year)
    paper = Paper(fit.paper, terms.share_below)
    if paper.family.log and any((curve.fit.sample.upper <= 0).any() for curve in own):
        paper = Paper("sev", terms.share_below)
    marks = {
        one: one.interval(quoted, work, confidence, drawing.method, drawing.seed, side)
        for one in terms.questions(quoted, share, None, period)
    }
    shares = [drawing.positions(curve)["probability"] for curve in own]
    shares.append([quoted.cdf(found.estimate) for found in marks.values()])
    title = f"{paper.family.label} probability paper"
    plot = paper.plot(title, fit.sample.label, np.concatenate(shares), height=370)
    asked = [_time(time), *(value for found in marks.values() for value in (found.estimate, *found))]
    x = grid(*drawing.extent(paper.family.log, *asked), paper.family.log, size=161)
    drawing.lines(plot, "cdf", x, paper.height)
    for curve in own:
        look = {"label": "Data"} if len(own) == 1 else {"label": curve.label, "color": curve.color}
        paper.points(plot, drawing.positions(curve), **look)
        paper.mark_censored(
            plot, curve.fit.sample, curve.color, **({} if len(own) == 1 else {"color": curve.color})
        )
    color = "ink" if drawing.grouped else "alert"  # which a group's colour may resemble
    for one, found in marks.items():
        height, look = paper.height(quoted.cdf(found.estimate)), {"color": color, "label": one.label}
        plot.segments(found.low, height, found.high, height, weight=2.5, frames=False, **look)
        tips = {"estimate": found.estimate, "low": found.low, "high": found.high}
        plot.points(found.estimate, height, marker="diamond", size=11, tips=tips, frames=False, **look)
    if drawing.grouped and len(own) <= _MOST_BANDS:
        plot.note += f" The bands are pointwise {percent(confidence)} intervals."
    if fit.paper != fit.family and len(fit.params) > 1:
        plot.note += " The fitted family has no paper of its own, so its line may curve."
    if any(curve.fit.sample.truncated for curve in own):
        plot.note += " The points include the share that the fit expects to fail before the first entry."
    if FAMILIES[fit.family].modes and drawing.method == "auto":
        plot.note += " Both bands can be too narrow; the likelihood-ratio method is slower but safer."
    return [plot]


def functions(
    targets: Sequence[str],
    result: Any,
    work: Work,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    rng: Rng = None,
    overlay: Iterable[str] = (),
    threshold: float | None = None,
    time: float | None = None,
    subject: str | None = None,
) -> list[Plot]:
    """A plot for each of `targets`, which are among `FUNCTIONS`."""
    drawing = _Drawing.of(result, curves_of(result, work, overlay, threshold), work, confidence, method, rng)
    fit = drawing.curves[0].fit
    positive = FAMILIES[fit.family].log
    low, high = drawing.extent(positive, _time(time))
    log = positive and high > 1000 * low
    x = grid(low, high, log, size=241, margin=0.1)
    x = np.linspace(max(x[0], low / 4), x[-1], x.size) if positive and not log else x
    terms = Terms.of_fit(fit, subject)
    survival = ("Survival", "Share surviving") if terms.lives else ("Exceedance", "Share above")
    sheets = {
        "cdf": ("Distribution function", Axis(terms.share_below, style="percent", limits=(0, None))),
        "sf": (survival[0], Axis(survival[1], style="percent")),
        "pdf": ("Density", Axis("Density", log=log, limits=(None if log else 0, None))),
        "hazard": (
            "Hazard",
            Axis(
                "Failure rate" if terms.lives else "Hazard rate", log=log, limits=(None if log else 0, None)
            ),
        ),
    }
    plots = []
    for target in targets:
        title, y = sheets[target]
        plots.append(Plot(title, Axis(fit.sample.label, log=log), y, width=0.5, height=250))
        drawing.lines(plots[-1], target, x)
        for curve in drawing.own if target in ("cdf", "sf") else ():
            sample = curve.fit.sample
            label, at, share = work.memo(f"steps {curve.color}", (sample,), partial(_steps, sample))
            share = unconditional(share, sample, curve.fit.cdf)
            look = {"color": curve.color} if drawing.grouped else {"color": "ink", "label": label}
            plots[-1].line(at, share if target == "cdf" else 1 - share, weight=1.25, **look)
    return plots


def _time(time: float | None) -> float | None:
    return None if time is None else check_number("time", time)


def _steps(sample: Sample) -> tuple[str, Floats, Floats]:
    """The estimate that assumes no family, as a path. It slopes where the data cannot place the mass."""
    plain = not (sample.left_censored | sample.interval_censored).any()
    table = kaplan_meier(sample).eval("lower = value\nupper = value") if plain else turnbull(sample)
    table = table[np.isfinite(table["upper"])].iloc[thin(int(np.isfinite(table["upper"]).sum()), 1500)]
    lower = table["lower"].where(np.isfinite(table["lower"]), table["upper"])
    at = np.column_stack([lower, table["upper"]]).ravel()
    last = max(at[-1], sample.lower[sample.count > 0].max())  # level, as long as any unit was watched
    return "Kaplan–Meier" if plain else "Turnbull", np.r_[at, last], np.r_[0, np.repeat(table["cdf"], 2)]
