"""One quantity by every interval method and, with groups, for every group."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stats_core.base.blocks import Rng, seed_of
from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.base.display import percent
from stats_core.base.errors import DataError, FitError
from stats_core.families import FAMILIES
from stats_core.inference.fitted import Fit
from stats_core.inference.intervals import METHODS
from stats_core.plots.charts import interval_chart
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

LABELS = {
    "pivotal": "Pivotal",
    "modified": "Modified likelihood ratio",
    "likelihood": "Likelihood ratio",
    "wald": "Wald",
}


class Comparison(NamedTuple):
    """A chart, and its numbers. An interval that was not found has the reason in the column "Coverage"."""

    plot: Plot
    table: pd.DataFrame


def questions(fit: Fit, share: float, time: float | None) -> dict[str, float]:
    """The targets to quote, and where each is asked. A share that never fails has no quantile."""
    wanted = {"quantile": share if share < fit.cdf(np.inf) else None, "cdf": time}
    return {target: at for target, at in wanted.items() if at is not None}


def quantity_name(target: str, at: float, fit: Fit) -> str:
    if target == "cdf":
        return f"Share failed by {at:.10g}"
    return f"B{percent(at)[:-1]} life" if FAMILIES[fit.family].lifetime else f"{percent(at)} quantile"


def methods(
    result: Any,
    work: Work,
    *,
    confidence: float = 0.95,
    method: str = "auto",
    rng: Rng = None,
    side: str = "both",
    share: float = 0.1,
    time: float | None = None,
    group: Any = None,
) -> list[Plot]:
    found = comparisons(result, work, confidence, method, rng, side, share, time, group)
    if not found:
        raise DataError(f"share: in this fit, fewer than {percent(share)} ever fail. Give less, or a time.")
    return [comparison.plot for comparison in found]


def comparisons(
    result: Any,
    work: Work,
    confidence: float,
    method: str,
    rng: Rng,
    side: str,
    share: float,
    time: float | None,
    group: Any,
) -> list[Comparison]:
    """The methods are compared on `group`, by default the first; and the groups by `method`."""
    groups = result if isinstance(result, Mapping) else {}
    if group is not None and group not in groups:
        raise DataError(f"group: {group!r} has no fit here. Those that have: {list(groups) or 'none'}.")
    fit = groups[next(iter(groups)) if group is None else group] if groups else result
    method, side = (
        check_choice("method", method, METHODS),
        check_choice("side", side, ("both", "lower", "upper")),
    )
    how = {"confidence": confidence, "side": side, "rng": seed_of(rng)}
    share, time = check_probability("share", share), None if time is None else check_number("time", time)
    found = []
    for target, at in questions(fit, share, time).items():
        ways = [(label, fit, name) for name, label in LABELS.items()]
        if target == "cdf" and FAMILIES[fit.family].modes:
            ways.append(("Tangent", fit, "tangent"))
        found.append(_side_by_side("Method", ways, target, at, how, work))
        if groups:
            ways = [(str(label), one, method) for label, one in groups.items()]
            found.append(_side_by_side("Group", ways, target, at, how, work))
    return found


def _side_by_side(
    heading: str, ways: list[tuple[str, Fit, str]], target: str, at: float, how: dict[str, Any], work: Work
) -> Comparison:
    """One quantity, from each (label, fit, method)."""
    rows: list[tuple[Any, ...]] = []
    for label, fit, method in ways:
        try:
            found = fit.interval(target, at, method=method, progress=work.progress("Simulating"), **how)
            rows.append((label, found.estimate, *found, "Exact." if found.exact else found.trust))
        except (DataError, FitError) as error:
            rows.append((label, np.nan, np.nan, np.nan, str(error)))
    table = pd.DataFrame(rows, columns=[heading, "Estimate", "Low", "High", "Coverage"])
    drawn, fit = table.dropna(), ways[0][1]
    title = f"{quantity_name(target, at, fit)}, by {heading.lower()}"
    x = Axis("Share failed", style="percent") if target == "cdf" else Axis(fit.sample.name)
    plot = interval_chart(title, x, drawn[heading], drawn["Low"], drawn["High"])
    plot.points(drawn["Estimate"], range(len(drawn), 0, -1), color="ink", marker="diamond", size=10)
    plot.note = f"Bars are {percent(how['confidence'])} intervals, and diamonds are estimates."
    return Comparison(plot, table)
