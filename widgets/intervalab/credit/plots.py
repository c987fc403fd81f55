"""The summary, the fan chart, the distributions and the scenarios."""

from typing import Any

import pandas as pd

from intervalab.credit import shocks
from intervalab.credit.figures import figure
from intervalab.credit.state import (
    CreditSettings,
    behind,
    chosen_firms,
    column,
    same_forecast,
    shifts_of,
    unit,
)
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note, Summary
from stats_core import DataError
from stats_core.base.display import number, percent, plural
from stats_core.credit.plots.forecast import SOURCES as SOURCES
from stats_core.plots.description import Plot


def summarise(s: CreditSettings, result: Any, job: Job) -> Summary:
    interval, baseline = result.interval(), behind(result, job)[1].interval()
    low, high = interval.printed_ends() if "event" in result.sources else (f"{end:.1f}" for end in interval)
    numbers = {
        "Expected defaults": f"{interval.estimate:.1f}",
        f"{percent(s.confidence)} interval": f"{low} to {high}",
    }
    if result.scenario:
        numbers["Expected at baseline"] = f"{baseline.estimate:.1f}"
    firms = plural(len(result.firms) // result.horizon, "firm")
    condition = f"Under the shock ({shocks.describe(s, s.scenario)}), the" if result.scenario else "The"
    allowed = [SOURCES[source].lower() for source in result.sources]
    sentence = (
        f"{condition} {'' if 'event' in result.sources else 'expected '}number of defaults among the {firms} "
        f"at risk will be from {low} to {high} within {plural(result.horizon, unit(s))}, with "
        f"{percent(s.confidence)} probability if the model is right. This allows for "
        f"{_listed(allowed) or 'no uncertainty'}. {interval.trust}"
    )
    if "parameter" in s.sources and result.refits < (wanted := min(s.refits, s.replicates)):
        sentence += f" Provisional: {result.refits} of {wanted:,} refits for estimation error are in."
    return Summary(numbers, sentence, exact=False)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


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
    rows, problems = [], []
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
    return [*items, *job.memo("effects", inputs, lambda: [*effects[0].plots(), _moves(s, model, result)])]


def _moves(s: CreditSettings, model: Any, result: Any) -> Table:
    firms, horizon = chosen_firms(s), result.horizon
    calm, moved = (model.expected_covariates(case, horizon, firms=firms) for case in (None, result.scenario))
    columns = {"Covariate": list(map(str, calm)), "Baseline": calm.mean(), "Scenario": moved.mean()}
    note = "Expected values, averaged over the firms and the horizon."
    return Table("How the covariates move", pd.DataFrame(columns), width=0.45, note=note)
