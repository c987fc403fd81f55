"""The fan chart, the distributions and the scenarios."""

from typing import Any

import pandas as pd

from intervalab.credit.figures import figure
from intervalab.credit.state import (
    CreditSettings,
    behind,
    chosen_firms,
    column,
    same_forecast,
    shifts_of,
)
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core import DataError
from stats_core.base.display import number, percent
from stats_core.credit.plots.forecast import SOURCES as SOURCES
from stats_core.plots.description import Plot


def fan(s: CreditSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "forecast")[0].plots()


def distributions(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    plots = figure(s, result, job, "distribution")[0].plots()
    if (exposure := column(s, "exposure")) is None:
        return [*plots, Note("For the loss, choose an exposure column under Change data.", width=0.5)]
    cases = {"Baseline": behind(result, job)[1]} | ({"Scenario": result} if result.scenario else {})
    try:
        rows = [
            {"Case": label, **_loss_cells(case.loss(exposure, s.lgd, s.loss_level))}
            for label, case in cases.items()
        ]
    except DataError as error:
        return [*plots, Note(str(error), "error", width=0.5)]
    return [*plots, Table("Portfolio loss", pd.DataFrame(rows))]


def _loss_cells(loss: Any) -> dict[str, float]:
    return {
        "Expected loss": loss.expected,
        f"VaR {percent(loss.level)}": loss.value_at_risk,
        f"Shortfall {percent(loss.level)}": loss.expected_shortfall,
    }


def scenarios(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    chart, *effects = figure(s, result, job, "scenarios")
    rows, problems = [], list[Item]()
    for name, case in chart.options["cases"].items():
        row = {"Scenario": name, **case.count.iloc[-1].set_axis(["Expected", "Low", "High"])}
        if (exposure := column(s, "exposure")) is not None:
            try:
                row |= _loss_cells(case.loss(exposure, s.lgd, s.loss_level))
            except DataError as error:
                problems = [Note(str(error), "error")]
        rows.append(row)
    formats = dict.fromkeys(("Low", "High"), lambda end: f"{end:.0f}" if end.is_integer() else number(end))
    items: list[Item] = [*chart.plots(), Table("Scenarios", pd.DataFrame(rows), formats=formats), *problems]
    if not effects:
        return [*items, Note("Set a shock to see how it reaches the firms. Save it to keep it here.")]
    model = behind(result, job)[0]
    inputs = (*same_forecast(s, model, result.refits), shifts_of(s, s.scenario))
    spread: list[Item] = job.memo("effects", inputs, lambda: [*effects[0].plots(), _moves(s, model, result)])
    return [*items, *spread]


def _moves(s: CreditSettings, model: Any, result: Any) -> Table:
    firms, horizon = chosen_firms(s), result.horizon
    calm, moved = (model.expected_covariates(case, horizon, firms=firms) for case in (None, result.scenario))
    columns = {"Covariate": list(map(str, calm)), "Baseline": calm.mean(), "Scenario": moved.mean()}
    note = "Expected values, averaged over the firms and the horizon."
    return Table("How the covariates move", pd.DataFrame(columns), width=0.45, note=note)
