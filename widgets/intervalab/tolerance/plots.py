"""The summary, the interval over the data, and the interval under other families."""

from typing import Any

import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note, Summary
from intervalab.tolerance.figures import figure
from intervalab.tolerance.state import ToleranceSettings, method, request, specification
from stats_core import tolerance
from stats_core.base.display import number, percent
from stats_core.base.errors import warn
from stats_core.families import FAMILIES
from stats_core.plots.description import Plot
from stats_core.tolerance.plots.interval import by_family, interval_name
from stats_core.tolerance.plots.request import factors_of
from stats_core.tolerance.requirement import claim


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
    numbers = {interval_name(s.kind): _ends(s.kind, *result.printed_ends())}
    if factors and result.method != "modified":  # there they are a consequence, and hold for these data only
        numbers |= _factor_numbers(s, factors)
    sentence = f"{result.statement()} The family ({family.label}) is taken as right."
    return Summary(numbers | _estimates(result.fit), sentence, result.exact, verdict)


def interval(s: ToleranceSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "interval").plots()


def repeated(s: ToleranceSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "repeated").plots()


def families(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    (plot,) = figure(s, result, job, "families").plots()
    table = by_family(result, job, s.compared, s.scheme, method(s), request(s))
    labels = pd.Series([FAMILIES[name].label for name in table.index], table.index)
    shown = pd.DataFrame({"Family": labels, "Low": table["low"], "High": table["high"]})
    shown["AIC above best"] = table["aic"] - table["aic"].min()
    if table["note"].any():
        shown["Note"] = table["note"]
    formats = {"AIC above best": "{:.1f}".format}
    advice = "Families within about 2 of the best AIC fit equally well. If they disagree, report the widest."
    return [plot, Table("Intervals", shown, sets="family", selected=s.family, formats=formats), Note(advice)]
