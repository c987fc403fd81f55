"""The fitted model, and its backtest."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.credit.firm_plots import time_axis, times
from intervalab.credit.state import CreditSettings, backtest_request, behind, unit
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core import FitError, credit
from stats_core.base.display import percent, plural
from stats_core.plots.description import Axis, Plot

_EVENTS = {"default": "Default", "other_exit": "Other exit"}


def fitted(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    model = behind(result, job)[0]
    terms = model.intensities.reset_index().set_axis(["Event", "Term", "Estimate", "Std. error"], axis=1)
    terms["Event"] = terms["Event"].map(_EVENTS)
    dynamics = model.dynamics.reset_index().rename(columns=lambda name: name[0].upper() + name[1:])
    note = f"Of the differences at lag {model.lag}." if model.lag else "Of the levels."
    return [
        Table("Log intensities", terms, width=0.5),
        _calibration(s, model),
        _factors(s, model),
        Table("Covariate dynamics", dynamics, width=0.38, note=note),
    ]


def _calibration(s: CreditSettings, model: Any) -> Plot:
    table = model.calibration(confidence=s.confidence)
    x, y = (Axis(f"{word} rate per {unit(s)}", log=True) for word in ("Fitted", "Observed"))
    plot = Plot("Observed against fitted rates", x, y, width=0.5)
    plot.note = f"Rows are binned by their fitted rate. Bars are {percent(s.confidence)} intervals."
    ends = [table["fitted"].min() / 1.5, table["fitted"].max() * 1.5]
    plot.line(ends, ends, color="muted", dash=True, weight=1)
    for color, (event, bins) in enumerate(table.groupby("event", sort=False)):
        plot.segments(bins["fitted"], bins["low"], bins["fitted"], bins["high"], color=color, weight=1.5)
        plot.points(
            bins["fitted"], bins["observed"], color=color, label=_EVENTS[event], tips=dict(bins.items())
        )
    return plot


def _factors(s: CreditSettings, model: Any) -> Item:
    factors = model.factors
    if factors.empty:
        return Note("The model has no factors, so covariates move independently.", width=0.62)
    plot = Plot("Common factors", time_axis(s), Axis("Smoothed factor"), width=0.62, height=260)
    if len(model.criterion):
        plot.note = f"Bai and Ng's criterion favours {plural(model.criterion.idxmin(), 'factor')}."
    at = times(s, s.data.periods.get_indexer(factors.index))
    for color, (name, values) in enumerate(factors.items()):
        tips = {"period": factors.index.astype(str), name: values}
        plot.line(at, values, color=color, weight=1.5, label=name.capitalize(), tips=tips)
    return plot


def backtest(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    request, progress = backtest_request(s), job.progress("Backtesting")
    past = job.memo(
        "backtest",
        (s.data, request),
        lambda: credit.backtest(s.data, **request, n_jobs=-1, progress=progress),
    )
    table = past.summary()
    verdict = (
        f"From earlier data alone, the {percent(s.confidence)} interval held the count at "
        f"{table['covered'].sum()} of {plural(len(table), 'origin')}, and the naive one at "
        f"{table['naive_covered'].sum()}. This is for all firms and all sources, with no shock."
    )
    names = ["Origin", "Observed", "Expected", "Low", "High", "Naive low", "Naive high"]
    counts = table.drop(columns=["covered", "naive_covered"]).reset_index().set_axis(names, axis=1)
    items: list[Item] = [Note(verdict), _counts(s, past), Table("Defaults by the horizon", counts)]
    try:
        items.append(_power(past))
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


def _counts(s: CreditSettings, past: Any) -> Plot:
    plot = Plot("Past forecasts", time_axis(s), Axis("Cumulative defaults", limits=(0, None)), height=280)
    for i, (origin, table) in enumerate(past.counts.groupby("origin")):
        at = times(s, s.data.periods.get_loc(origin) + np.arange(len(table) + 1))
        values = {name: np.append(0, table[name]) for name in ("observed", "mean", "low", "high")}
        plot.band(at, values["low"], values["high"]).line(at, values["mean"], label=None if i else "Forecast")
        plot.steps(at, values["observed"], color="ink", weight=1)
        tips = {name: part[1:] for name, part in values.items()}
        plot.points(at[1:], tips["observed"], color="ink", size=5, label=None if i else "Observed", tips=tips)
    return plot


def _power(past: Any) -> Plot:
    x, y = (Axis(label, style="percent") for label in ("Share of firms, riskiest first", "Share of defaults"))
    plot = Plot("Power curves", x, y, width=0.5, height=300).line(
        [0, 1], [0, 1], color="muted", dash=True, weight=1
    )
    for color, by in enumerate(("probability", "width")):
        curve: pd.DataFrame = past.power(by)
        rises = curve["defaults"].diff().ne(0)
        curve = curve[rises | rises.shift(-1, fill_value=True)]  # the corners
        tips = {f"{name} (%)": 100 * values for name, values in curve.items()}
        plot.line(
            curve["firms"],
            curve["defaults"],
            color=color,
            label=f"By {by}: area {past.area(by):.2f}",
            tips=tips,
        )
    return plot
