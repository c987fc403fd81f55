"""The interval over the data, and under other families."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.blocks import Rng
from stats_core.base.checks import check_number
from stats_core.base.display import percent
from stats_core.base.interval import Interval
from stats_core.base.rounding import alike
from stats_core.families import FAMILIES
from stats_core.fitting.nonparametric import plotting_positions, unconditional
from stats_core.inference import Fit
from stats_core.inference.terms import Terms
from stats_core.plots.charts import Paper, grid, interval_chart, mark_sample, reach
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work
from stats_core.tolerance.distribution_free import OrderInterval
from stats_core.tolerance.plots.request import Result, request_of
from stats_core.tolerance.requirement import Requirement
from stats_core.tolerance.results import ToleranceFactors, ToleranceInterval
from stats_core.tolerance.tables import compare_families

COMPARED = ("weibull", "lognormal", "loglogistic", "normal")
_NAMES = {"lower": "Lower tolerance bound", "upper": "Upper tolerance bound"}


def interval_name(kind: str) -> str:
    return _NAMES.get(kind, "Tolerance interval")


def printed_ends(result: Interval) -> list[str]:
    """The ends are held against specification limits, so their distance gets a third digit."""
    return alike([*result], max(result.mc_error), width_digits=3)


def _claim(result: Result | OrderInterval) -> str:
    return f"{percent(result.content)} content, {percent(result.confidence)} confidence"


def _limits(lower: float | None, upper: float | None) -> list[float]:
    return [check_number(name, at) for name, at in (("lower", lower), ("upper", upper)) if at is not None]


def _mark_ends(plot: Plot, x: Any, density: Any, ends: list[float], label: str, words: Sequence[str]) -> None:
    """The density with the part between `ends` shaded."""
    top = float(density[np.isfinite(density)].max())
    inside = np.clip(x, *np.clip(ends, x[0], x[-1]))
    plot.band(inside, 0, np.interp(inside, x, density), alpha=0.22, label=label)
    shown = {end: word for end, word in zip(ends, words, strict=True) if x[0] < end < x[-1]}
    plot.segments([*shown], 0, [*shown], 1.04 * top, weight=2)
    plot.text([*shown], 1.04 * top, [*shown.values()], anchor="bottom_center", boxed=True)
    plot.points(x[:1], 1.12 * top, alpha=0)  # headroom for the labels


def over_data(
    result: ToleranceInterval,
    work: Work,
    *,
    lower: float | None = None,
    upper: float | None = None,
    check: bool = False,
) -> list[Plot]:
    fit, limits = result.fit, _limits(lower, upper)
    sample, family = fit.sample, FAMILIES[fit.family]
    low, high = reach(sample, family.log, *result, *limits, *fit.quantile([0.005, 0.98]))
    log = family.log and high > 8 * fit.quantile(0.5)
    x = grid(low, high, log, size=400)
    x = x[x > 0] if family.log else x
    density = fit.pdf(x) * (x if log else 1)
    axes = Axis(sample.label, log=log), Axis("Density, per log unit" if log else "Density")
    plot = Plot("The interval over the data and the fitted density", *axes, width=0.58)
    plot.note = f"{_claim(result)}."
    _mark_ends(plot, x, density, [*result], interval_name(result.kind), printed_ends(result))
    tips = {sample.name: x, "share below (%)": 100 * fit.cdf(x)}
    plot.line(x, density, color="ink", weight=1.5, label=f"Fitted {family.label}", tips=tips)
    mark_sample(plot, sample, -0.06 * density.max())
    if limits:
        plot.vertical(limits, color="alert", dash=True, label="Specification")
    return [plot, _model_check(fit, work)] if check else [plot]


def over_order_statistics(
    result: OrderInterval, work: Work, *, lower: float | None = None, upper: float | None = None
) -> list[Plot]:
    sample, limits = result.sample, _limits(lower, upper)
    positions = work.memo("positions", (sample,), lambda: plotting_positions(sample))
    value, share = positions["value"], positions["probability"]
    low, high = reach(sample, False, *limits)
    x = Axis(sample.label, log=bool(low > 0 and high > 8 * value.median()))
    y = Axis(Terms.of(sample).share_below, limits=(-0.03, 1.12), style="percent")
    plot = Plot("The interval over the data, with no family assumed", x, y, note=f"{_claim(result)}.")
    plot.bars(result.low, result.high, 0, 1, alpha=0.22, label=interval_name(result.kind))
    ends = {end: word for end, word in zip(result, printed_ends(result), strict=True) if np.isfinite(end)}
    plot.segments([*ends], 0, [*ends], 1.02, weight=2)
    plot.text([*ends], 1.02, [*ends.values()], anchor="bottom_center")
    tips = {sample.name: value, "share below (%)": 100 * share}
    plot.points(value, share, color="ink", size=5, alpha=0.6, label="Observed", tips=tips)
    if limits:
        plot.vertical(limits, color="alert", dash=True, label="Specification")
    return [plot]


def over_standard_density(factors: ToleranceFactors, work: Work) -> list[Plot]:
    standard = FAMILIES[factors.family].standard
    known = Requirement(standard, factors.content, factors.kind).ends
    ends = np.array([*factors, *standard.quantile(np.array([0.002, 0.998]))])
    z = grid(ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max(), log=False, size=600)
    label = "(log value − μ̂) / σ̂" if FAMILIES[factors.family].log else "(value − μ̂) / σ̂"
    plot = Plot(
        "The factors over the standard density", Axis(label), Axis("Density"), note=f"{_claim(factors)}."
    )
    _mark_ends(plot, z, standard.pdf(z), [*factors], interval_name(factors.kind), factors.printed_ends())
    plot.line(
        z, standard.pdf(z), color="ink", weight=1.5, tips={"z": z, "share below (%)": 100 * standard.cdf(z)}
    )
    plot.vertical(
        [end for end in known if np.isfinite(end)], color=1, dash=True, label="If μ and σ were known"
    )
    return [plot]


def _model_check(fit: Fit, work: Work) -> Plot:
    paper, sample = Paper(fit.paper, Terms.of(fit.sample).share_below), fit.sample
    positions = work.memo("positions", (sample,), lambda: plotting_positions(sample))
    positions = positions.assign(probability=unconditional(positions["probability"], sample, fit.cdf))
    plot = paper.plot("Do the data follow the fit?", sample.label, positions["probability"], width=0.42)
    x = grid(*reach(sample, paper.family.log), paper.family.log, size=60)
    plot.line(x, paper.height(fit.cdf(x)), color="ink", weight=1.5)
    paper.points(plot, positions, color=0)
    paper.mark_censored(plot, sample, label=None)
    return plot


def families(
    result: ToleranceInterval,
    work: Work,
    *,
    families: Iterable[str] = COMPARED,
    scheme: str = "auto",
    method: str = "auto",
    lower: float | None = None,
    upper: float | None = None,
    pair: str | None = None,
    draws: int | None = None,
    rng: Rng = None,
) -> list[Plot]:
    table = by_family(result, work, families, scheme, method, request_of(result, pair, draws, rng))
    found = table.dropna(subset="aic")
    ends = found[["low", "high"]].to_numpy()
    finite = ends[np.isfinite(ends)]
    wide = bool(finite.size and finite.min() > 0 and finite.max() > 30 * finite.min())
    plot = interval_chart(
        "How much rests on the family",
        Axis(result.fit.sample.label, log=wide),
        [FAMILIES[name].label for name in found.index],
        found["low"],
        found["high"],
        found.index == result.fit.family,
        note=f"{interval_name(result.kind)}s: {_claim(result)}.",
    )
    if limits := _limits(lower, upper):
        plot.vertical(limits, color="alert", dash=True, label="Specification")
    return [plot]


def by_family(
    result: ToleranceInterval,
    work: Work,
    families: Iterable[str],
    scheme: str,
    method: str,
    request: dict[str, Any],
) -> pd.DataFrame:
    """The table of `compare_families`, for the result's own family and `families`."""
    names = list(dict.fromkeys([result.fit.family, *([families] if isinstance(families, str) else families)]))
    asked = {"scheme": scheme, "method": method, **request}
    return work.memo(
        "families",
        (result, names, asked),
        lambda: compare_families(result.fit.sample, names, **asked, **work.running("Comparing")),
    )
