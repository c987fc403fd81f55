"""One quantity by every interval method and, with groups, for every group."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stats_core.base.blocks import Rng, seed_of
from stats_core.base.checks import check_choice
from stats_core.base.display import percent
from stats_core.base.errors import DataError, FitError
from stats_core.families import FAMILIES
from stats_core.inference.fitted import Fit
from stats_core.inference.intervals import METHODS
from stats_core.inference.plots.fits import group_fit
from stats_core.inference.terms import Quoted, Terms
from stats_core.plots.charts import interval_chart
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

LABELS = {
    "pivotal": "Pivotal",
    "modified": "Modified likelihood ratio",
    "likelihood": "Likelihood ratio",
    "wald": "Wald",
}
_SIDES = ("both", "lower", "upper")


class Comparison(NamedTuple):
    """A chart, and its numbers. An interval that was not found has the reason in the column "Coverage"."""

    plot: Plot
    table: pd.DataFrame
    quoted: Quoted


def methods(
    result: Any,
    work: Work,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    rng: Rng = None,
    side: str = "both",
    share: float | None = 0.1,
    time: float | None = None,
    period: float | None = None,
    group: Any = None,
    subject: str | None = None,
    per_year: float | None = None,
) -> list[Plot]:
    fit = group_fit(result, group)
    asked = Terms.of_fit(fit, subject, per_year).questions(fit, share, time, period)
    if not asked:
        raise DataError("share: this fit has no such quantile. Give a smaller share, or a time.")
    return [one.plot for one in comparisons(result, fit, asked, work, confidence, method, rng, side)]


def comparisons(
    result: Any,
    fit: Fit,
    asked: list[Quoted],
    work: Work,
    confidence: float,
    method: str,
    rng: Rng,
    side: str,
) -> list[Comparison]:
    """The methods are compared on `fit`, and any groups of `result` by `method`."""
    method, side = check_choice("method", method, METHODS), check_choice("side", side, _SIDES)
    found = []
    for quoted in asked:
        how = {"confidence": confidence, "side": quoted.side(side), "rng": seed_of(rng)}
        ways = [(label, fit, name) for name, label in LABELS.items()]
        if quoted.measure == "share" and FAMILIES[fit.family].modes:
            ways.append(("Tangent", fit, "tangent"))
        found.append(_side_by_side("Method", ways, quoted, how, work))
        if isinstance(result, Mapping):
            ways = [(str(label), one, method) for label, one in result.items()]
            found.append(_side_by_side("Group", ways, quoted, how, work))
    return found


def _side_by_side(
    heading: str, ways: list[tuple[str, Fit, str]], quoted: Quoted, how: dict[str, Any], work: Work
) -> Comparison:
    """One quantity, from each (label, fit, method)."""
    rows: list[tuple[Any, ...]] = []
    for label, fit, method in ways:
        try:
            found = fit.interval(
                quoted.target, quoted.at, method=method, progress=work.progress("Simulating"), **how
            )
            rows.append((label, found.estimate, *found, "Exact." if found.exact else found.trust))
        except (DataError, FitError) as error:
            rows.append((label, np.nan, np.nan, np.nan, str(error)))
    table = pd.DataFrame(rows, columns=[heading, "Estimate", "Low", "High", "Coverage"])
    drawn, fit = table.dropna(), ways[0][1]
    x = Axis(quoted.label, style="percent") if quoted.measure == "share" else Axis(fit.sample.label)
    title = f"{quoted.label}, by {heading.lower()}"
    plot = interval_chart(title, x, drawn[heading], drawn["Low"], drawn["High"])
    plot.points(drawn["Estimate"], range(len(drawn), 0, -1), color="ink", marker="diamond", size=10)
    plot.note = f"Bars are {percent(how['confidence'])} intervals, and diamonds are estimates."
    return Comparison(plot, table, quoted)
