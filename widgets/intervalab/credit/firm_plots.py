"""The table of firms, and one firm's term structure and covariates."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.credit.plots import ahead, cases, from_zero
from intervalab.credit.state import CreditSettings, behind, column, unit
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core.base.display import percent, plural
from stats_core.plots.description import Axis, Plot

_MOST_COVARIATES = 8


def time_axis(s: CreditSettings) -> Axis:
    dated = isinstance(s.data.periods, pd.PeriodIndex)
    return Axis("Year" if dated else "Period", style="whole")


def times(s: CreditSettings, places: Any) -> Any:
    """Where periods lie on `time_axis`, given their places on the panel's calendar or beyond it."""
    periods = s.data.periods
    first, second = (
        [period.year + (period.start_time.month - 1) / 12 for period in periods[:2]]
        if isinstance(periods, pd.PeriodIndex)
        else periods[:2]
    )
    return first + (second - first) * np.asarray(places)


def _chance(value: float) -> str:
    return "<0.001%" if value < 1e-5 else f"{value:.3%}" if value < 1e-3 else f"{value:.2%}"


def firms(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    model, baseline = behind(result, job)
    last = result.firms.xs(result.horizon, level="step").sort_values("mean", ascending=False)
    chances = last.set_axis(["Probability", "Low", "High"], axis=1)
    if result.scenario:
        chances["At baseline"] = baseline.firms["mean"].xs(result.horizon, level="step")
    extras = [name for role in ("sector", "exposure") if (name := column(s, role)) is not None]
    known = s.data.at_risk.loc[last.index, list(dict.fromkeys([*s.data.firm_covariates, *extras]))]
    matches = [firm for firm in last.index if str(firm) == str(s.selected)]
    firm = (matches or last.index)[0]
    table = Table(
        f"Default within {plural(result.horizon, unit(s))}",
        pd.concat([last.index.to_series(name="Firm"), chances, known], axis=1),
        sets="selected",
        selected=firm,
        formats=dict.fromkeys(chances, _chance),
        note="Click a firm to see it below.",
    )
    y = Axis("Probability of default", style="percent", limits=(0, None))
    terms = Plot(f"Firm {firm}: term structure", ahead(s), y, height=260)
    terms.note = (
        f"The band holds {percent(s.confidence)} of futures and estimates. Hover values are in percent."
    )
    for color, (label, case) in enumerate(cases(result, job)):
        from_zero(terms, case.firms.loc[firm], label, color, scale=100)
    items: list[Item] = [table, terms, *_covariates(s, model, result, firm, job)]
    if s.selected is not None and not matches:
        items.insert(
            1, Note(f"Firm {s.selected} is not in this forecast, so the riskiest is shown.", "warning")
        )
    return items


def _covariates(s: CreditSettings, model: Any, result: Any, firm: Any, job: Job) -> list[Plot]:
    history = s.data.history(firm)
    past = times(s, s.data.periods.get_indexer(history.index))
    future = times(s, len(s.data.periods) - 1 + np.arange(result.horizon + 1))
    paths = [
        model.expected_covariates(case.scenario, result.horizon, firms=[firm])
        for _, case in cases(result, job)
    ]
    plots = []
    for name in s.data.covariates[:_MOST_COVARIATES]:
        plot = Plot(f"{name}: past and expected", time_axis(s), Axis(str(name)), width=0.5, height=190)
        tips = {"period": history.index.astype(str), str(name): history[name]}
        plot.line(past, history[name], color="ink", weight=1.5, tips=tips)
        for color, path in enumerate(paths):
            values = np.append(history[name].iloc[-1], path[name])
            plot.line(future, values, color=color, dash=True, tips={"expected": values})
        plots.append(plot)
    return plots
