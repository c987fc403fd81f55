"""The summary, the interval over the data, and the interval under other families."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note, Summary
from intervalab.tolerance.state import ToleranceSettings, method, request, specification
from stats_core import tolerance
from stats_core.base.display import number, percent
from stats_core.base.errors import warn
from stats_core.families import FAMILIES
from stats_core.fitting.nonparametric import plotting_positions
from stats_core.plots.charts import Paper, grid, interval_chart, mark_sample, reach
from stats_core.plots.description import Axis, Plot
from stats_core.tolerance.requirement import Requirement, claim

_NAMES = {"lower": "Lower tolerance bound", "upper": "Upper tolerance bound"}


def factors_of(result: Any) -> tolerance.ToleranceFactors | None:
    return getattr(result, "factors", result)


def _ends(kind: str, low: str, high: str) -> str:
    return {"lower": low, "upper": high}.get(kind, f"({low}, {high})")


def _factor_numbers(s: ToleranceSettings, factors: tolerance.ToleranceFactors) -> dict[str, str]:
    numbers = {"Factors on σ̂": _ends(s.kind, *factors.printed_ends())}
    if factors.k:
        numbers["k on s, as in tables"] = _ends(s.kind, *map(number, factors.k))
    return numbers


def _estimates(fit: Any) -> dict[str, str]:
    family = FAMILIES[fit.family]
    if family.has_pivots:
        mu, sigma = fit.params.values()
        return {
            "μ̂, σ̂ of the logs" if family.log else "μ̂, σ̂": f"{number(mu, span=sigma / 10)}, {number(sigma)}"
        }
    return {"Fitted median": number(fit.quantile(0.5))}


def summarise(s: ToleranceSettings, result: Any, job: Job) -> Summary:
    factors, family = factors_of(result), FAMILIES[s.family]
    if s.data is None:
        formulas = [f"μ̂ {'−' if g[0] == '-' else '+'} {g.lstrip('-')} σ̂" for g in result.printed_ends()]
        asserted = claim(s.content, s.kind, *(f"exp({f})" if family.log else f for f in formulas))
        sentence = f"With {percent(s.confidence)} confidence, {asserted} ({result.design.describe()})."
        return Summary(_factor_numbers(s, result), sentence, result.exact)
    verdict = None
    if limits := specification(s):
        judged = tolerance.check_specification(result, **limits)
        warn(*judged.warnings)
        verdict = (judged.shown, judged.statement)
    numbers = {_NAMES.get(s.kind, "Tolerance interval"): _ends(s.kind, *result.printed_ends())}
    if factors and result.method != "modified":  # there they are a consequence, and hold for these data only
        numbers |= _factor_numbers(s, factors)
    sentence = f"{result.statement()} The family ({family.label}) is taken as right."
    return Summary(numbers | _estimates(result.fit), sentence, result.exact, verdict)


def _mark_ends(
    plot: Plot, x: Any, density: Any, ends: list[float], label: str, words: tuple[str, str]
) -> None:
    """The density with the part between `ends` shaded."""
    top = float(density[np.isfinite(density)].max())
    inside = np.clip(x, *np.clip(ends, x[0], x[-1]))
    plot.band(inside, 0, np.interp(inside, x, density), alpha=0.22, label=label)
    shown = {end: word for end, word in zip(ends, words, strict=True) if x[0] < end < x[-1]}
    plot.segments([*shown], 0, [*shown], 1.04 * top, weight=2)
    plot.text([*shown], 1.04 * top, [*shown.values()], anchor="bottom_center")
    plot.points(x[:1], 1.12 * top, alpha=0)  # headroom for the labels


def interval(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    if s.data is None:
        return [_standard_interval(s, result)]
    sample, fit, family = s.data, result.fit, FAMILIES[s.family]
    limits = [*specification(s).values()]
    low, high = reach(sample, family.log, *result, *limits, *fit.quantile([0.005, 0.98]))
    log = family.log and high > 8 * fit.quantile(0.5)
    x = grid(low, high, log, size=400)
    x = x[x > 0] if family.log else x
    density = fit.pdf(x) * (x if log else 1)
    axes = Axis(sample.name, log=log), Axis("Density, per log unit" if log else "Density")
    plot = Plot("The interval over the data and the fitted density", *axes, width=0.58)
    _mark_ends(plot, x, density, [*result], _NAMES.get(s.kind, "Tolerance interval"), result.printed_ends())
    tips = {sample.name: x, "share below (%)": 100 * fit.cdf(x)}
    plot.line(x, density, color="ink", weight=1.5, label=f"Fitted {family.label}", tips=tips)
    mark_sample(plot, sample, -0.06 * density.max())
    if limits:
        plot.vertical(limits, color="alert", dash=True, label="Specification")
    return [plot, _model_check(s, fit, job)]


def _standard_interval(s: ToleranceSettings, factors: tolerance.ToleranceFactors) -> Plot:
    standard = FAMILIES[s.family].standard
    known = Requirement(standard, s.content, s.kind).ends
    ends = np.array([*factors, *standard.quantile(np.array([0.002, 0.998]))])
    z = grid(ends[np.isfinite(ends)].min(), ends[np.isfinite(ends)].max(), log=False, size=600)
    label = "(log value − μ̂) / σ̂" if FAMILIES[s.family].log else "(value − μ̂) / σ̂"
    plot = Plot("The factors over the standard density", Axis(label), Axis("Density"))
    _mark_ends(plot, z, standard.pdf(z), [*factors], "Tolerance interval", factors.printed_ends())
    plot.line(
        z, standard.pdf(z), color="ink", weight=1.5, tips={"z": z, "share below (%)": 100 * standard.cdf(z)}
    )
    return plot.vertical(
        [end for end in known if np.isfinite(end)], color=1, dash=True, label="If μ and σ were known"
    )


def _model_check(s: ToleranceSettings, fit: Any, job: Job) -> Plot:
    paper, positions = Paper(fit.paper), job.memo("positions", (s.data,), lambda: plotting_positions(s.data))
    plot = paper.plot("Do the data follow the fit?", s.data.name, positions["probability"], width=0.42)
    x = grid(*reach(s.data, paper.family.log), paper.family.log, size=60)
    plot.line(x, paper.height(fit.cdf(x)), color="ink", weight=1.5)
    paper.points(plot, positions, color=0)
    paper.mark_censored(plot, s.data, label=None)
    return plot


def families(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    names = dict.fromkeys([s.family, *s.compared])
    running: dict[str, Any] = {"n_jobs": -1, "progress": job.progress("Comparing")}
    table = tolerance.compare_families(
        s.data, names, scheme=s.scheme, method=method(s), **running, **request(s)
    )
    labels = pd.Series([FAMILIES[name].label for name in table.index], table.index)
    found = table.dropna(subset="aic")
    ends = found[["low", "high"]].to_numpy()
    finite = ends[np.isfinite(ends)]
    x = Axis(s.data.name, log=bool(finite.min() > 0 and finite.max() > 30 * finite.min()))
    plot = interval_chart(
        "How much rests on the family",
        x,
        labels[found.index],
        found["low"],
        found["high"],
        found.index == s.family,
    )
    if limits := [*specification(s).values()]:
        plot.vertical(limits, color="alert", dash=True, label="Specification")
    shown = pd.DataFrame({"Family": labels, "Low": table["low"], "High": table["high"]})
    shown["AIC above best"] = table["aic"] - table["aic"].min()
    if table["note"].any():
        shown["Note"] = table["note"]
    formats = {"AIC above best": "{:.1f}".format}
    advice = "Families within about 2 of the best AIC fit equally well. If they disagree, report the widest."
    return [plot, Table("Intervals", shown, sets="family", selected=s.family, formats=formats), Note(advice)]
