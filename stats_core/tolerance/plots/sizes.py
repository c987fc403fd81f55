"""How the factors, or the interval's ends, close in as more units are tested."""

from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.blocks import Rng
from stats_core.base.display import percent
from stats_core.families import FAMILIES
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work
from stats_core.tolerance.plots.request import Result, factors_of, family_of, request_of, units_and_failures
from stats_core.tolerance.requirement import Requirement
from stats_core.tolerance.results import ToleranceInterval
from stats_core.tolerance.studies.without_factors import intervals_by_size
from stats_core.tolerance.tables import factor_table

_SIZES = (3, 5, 7, 10, 15, 20, 30, 50, 100, 200)
_COPIES = (1, 2, 3, 5, 10, 20, 50)


def sizes(
    result: Result, work: Work, *, pair: str | None = None, draws: int | None = None, rng: Rng = None
) -> list[Plot]:
    return [by_size(result, work, request_of(result, pair, draws, rng))[0]]


def by_size(result: Result, work: Work, request: dict[str, Any]) -> tuple[Plot, pd.DataFrame]:
    """The plot, and its numbers: n, r, and a column for each closed end."""
    family, (n, r) = FAMILIES[family_of(result)], units_and_failures(result)
    need = Requirement(family.standard, result.content, result.kind)
    if isinstance(result, ToleranceInterval) and result.factors is None:
        table = intervals_by_size(result, _COPIES, request["pair"])
        title, y = (
            "The interval if more units gave the same picture",
            Axis(result.fit.sample.label, family.log),
        )
        columns = {"low": "Lower end", "high": "Upper end"}
        now, known = [*result], result.fit.quantile([need.tail, 1 - need.tail])
        limit = "If the parameters were known"
    else:
        larger = [size for size in (2 * n, 5 * n) if size > 1.2 * _SIZES[-1]]
        wanted = sorted({n, *(size for size in (*_SIZES, *larger) if 3 <= r / n * size <= max(200, 5 * r))})
        table = factor_table(
            family.name, wanted, failure_share=r / n, **work.running("Simulating"), **request
        )
        stop = "" if r == n else f", stopping when {percent(round(r / n, 2))} have failed"
        title, y = f"Factors against n{stop}", Axis("Factor on σ̂")
        columns = {"lower_factor": "Lower factor", "upper_factor": "Upper factor"}
        now, known, limit = [*(factors_of(result) or ())], need.ends, "If μ and σ were known"
    plot = Plot(title, Axis("Units tested, n", log=True, style="whole"), y)
    shown = table[["n", "r"]].copy()
    for color, (column, label) in enumerate(columns.items()):
        if need.closed[color]:
            shown[label] = table[column]
            tips = shown[["n", "r", label]].to_dict("series")
            plot.line(table["n"], table[column], color=color, label=label)
            plot.points(table["n"], table[column], color=color, size=5, label=label, tips=tips)
    closed = np.array(need.closed)
    plot.horizontal(np.array(known)[closed], color="muted", dash=True, label=limit)
    plot.points(n, np.array(now)[closed & np.isfinite(now)], color="ink", hollow=True, size=12, label="Now")
    return plot, shown
