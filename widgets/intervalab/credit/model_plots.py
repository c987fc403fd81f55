"""The fitted model, and its backtest."""

from typing import Any

from intervalab.credit.figures import figure
from intervalab.credit.state import CreditSettings, behind
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core import FitError
from stats_core.base.display import percent, plural
from stats_core.credit.plots.model import EVENTS


def fitted(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    model = behind(result, job)[0]
    terms = model.intensities.reset_index().set_axis(["Event", "Term", "Estimate", "Std. error"], axis=1)
    terms["Event"] = terms["Event"].map(EVENTS)
    dynamics = model.dynamics.reset_index().rename(columns=lambda name: name[0].upper() + name[1:])
    note = f"Of the differences at lag {model.lag}." if model.lag else "Of the levels."
    calibration, *factors = (plot for one in figure(s, result, job, "model") for plot in one.plots())
    no_factors = Note("The model has no factors, so covariates move independently.", width=0.62)
    return [
        Table("Log intensities", terms, width=0.5),
        calibration,
        factors[0] if factors else no_factors,
        Table("Covariate dynamics", dynamics, width=0.38, note=note),
    ]


def backtest(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    drawn = figure(s, result, job, "backtest")
    past = drawn[0].subject
    table = past.summary()
    verdict = (
        f"From earlier data alone, the {percent(s.confidence)} interval held the count at "
        f"{table['covered'].sum()} of {plural(len(table), 'origin')}, and the naive one at "
        f"{table['naive_covered'].sum()}. This is for all firms and all sources, with no shock."
    )
    names = ["Origin", "Observed", "Expected", "Low", "High", "Naive low", "Naive high"]
    counts = table.drop(columns=["covered", "naive_covered"]).reset_index().set_axis(names, axis=1)
    items: list[Item] = [Note(verdict), *drawn[0].plots(), Table("Defaults by the horizon", counts)]
    try:
        items += [plot for power in drawn[1:] for plot in power.plots()]
        terms = (
            past.regression()
            .reset_index()
            .drop(columns="z")
            .set_axis(["Term", "Estimate", "Std. error", "p"], axis=1)
        )
    except FitError as error:
        return [*items, Note(f"Not enough to go on: {error}", width=0.5)]
    note = "Logistic regression of default on a firm's probability and its interval's width."
    formats = {"p": lambda p: "<0.001" if p < 1e-3 else f"{p:.3f}"}
    return [*items, Table("Does the width add anything?", terms, width=0.5, formats=formats, note=note)]
