"""The table of firms, and one firm's term structure and covariates."""

from typing import Any

import pandas as pd

from intervalab.credit.figures import figure, selected_firm
from intervalab.credit.state import CreditSettings, behind, column, unit
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core.base.display import plural
from stats_core.credit.plots.forecast import riskiest


def _chance(value: float) -> str:
    return "<0.001%" if value < 1e-5 else f"{value:.3%}" if value < 1e-3 else f"{value:.2%}"


def firms(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    baseline = behind(result, job)[1]
    last = riskiest(result)
    chances = last.set_axis(["Probability", "Low", "High"], axis=1)
    if result.scenario:
        chances["At baseline"] = baseline.firms["mean"].xs(result.horizon, level="step")
    extras = [name for role in ("sector", "exposure") if (name := column(s, role)) is not None]
    known = s.data.at_risk.loc[last.index, list(dict.fromkeys([*s.data.firm_covariates, *extras]))]
    firm = selected_firm(s, result)
    table = Table(
        f"Default within {plural(result.horizon, unit(s))}",
        pd.concat([last.index.to_series(name="Firm"), chances, known], axis=1),
        sets="selected",
        selected=firm,
        formats=dict.fromkeys(chances, _chance),
        note="Click a firm to see it below.",
    )
    items: list[Item] = [table, *(plot for one in figure(s, result, job, "firms") for plot in one.plots())]
    if s.selected is not None and str(firm) != str(s.selected):
        items.insert(
            1, Note(f"Firm {s.selected} is not in this forecast, so the riskiest is shown.", "warning")
        )
    return items
