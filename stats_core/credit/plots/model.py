"""The fitted model: its calibration and factors, a firm's covariates, and how a shock spreads."""

from typing import Any

import numpy as np

from stats_core.base.blocks import Rng
from stats_core.base.display import percent, plural
from stats_core.base.errors import DataError
from stats_core.credit.model import Model
from stats_core.credit.plots.calendar import ahead, period_name, time_axis, times
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

EVENTS = {"default": "Default", "other_exit": "Other exit"}
_MOST_COVARIATES = 8


def calibration(model: Model, work: Work, *, confidence: float = 0.9) -> list[Plot]:
    periods = model.panel.periods
    table = model.calibration(confidence=confidence)
    x, y = (Axis(f"{word} rate per {period_name(periods)}", log=True) for word in ("Fitted", "Observed"))
    plot = Plot("Observed against fitted rates", x, y, width=0.5)
    plot.note = f"Rows are binned by their fitted rate. Bars are {percent(confidence)} intervals."
    ends = [table["fitted"].min() / 1.5, table["fitted"].max() * 1.5]
    plot.line(ends, ends, color="muted", dash=True, weight=1)
    for color, (event, bins) in enumerate(table.groupby("event", sort=False)):
        plot.segments(bins["fitted"], bins["low"], bins["fitted"], bins["high"], color=color, weight=1.5)
        plot.points(
            bins["fitted"], bins["observed"], color=color, label=EVENTS[event], tips=dict(bins.items())
        )
    return [plot]


def factors(model: Model, work: Work) -> list[Plot]:
    factors, periods = model.factors, model.panel.periods
    if factors.empty:
        raise DataError("The model has no factors, so covariates move independently.")
    plot = Plot("Common factors", time_axis(periods), Axis("Smoothed factor"), width=0.62, height=260)
    if len(model.criterion):
        plot.note = f"Bai and Ng's criterion favours {plural(model.criterion.idxmin(), 'factor')}."
    at = times(periods, periods.get_indexer(factors.index))
    for color, (name, values) in enumerate(factors.items()):
        tips = {"period": factors.index.astype(str), name: values}
        plot.line(at, values, color=color, weight=1.5, label=name.capitalize(), tips=tips)
    return [plot]


def covariates(
    model: Model, work: Work, *, firm: Any = None, scenario: Any = None, horizon: int = 12
) -> list[Plot]:
    if firm is None:
        raise DataError("firm: give the firm whose covariates are to be drawn.")
    history, periods = model.panel.history(firm), model.panel.periods
    cases = {"Baseline": None} | ({"Scenario": scenario} if scenario else {})
    paths = {label: model.expected_covariates(case, horizon, firms=[firm]) for label, case in cases.items()}
    past = times(periods, periods.get_indexer(history.index))
    future = times(periods, len(periods) - 1 + np.arange(horizon + 1))
    plots: list[Plot] = []
    for name in model.panel.covariates[:_MOST_COVARIATES]:
        plot = Plot(
            f"{name}: past and expected", time_axis(periods), Axis(str(name)), 0.5, 190, legend=not plots
        )
        tips = {"period": history.index.astype(str), str(name): history[name]}
        plot.line(past, history[name], color="ink", weight=1.5, label="Past", tips=tips)
        for color, (label, path) in enumerate(paths.items()):
            values = np.append(history[name].iloc[-1], path[name])
            plot.line(future, values, color=color, dash=True, label=label, tips={"expected": values})
        plots.append(plot)
    return plots


def effects(
    model: Model,
    work: Work,
    *,
    scenario: Any = None,
    horizon: int = 12,
    replicates: int = 1000,
    rng: Rng = None,
    firms: Any = None,
) -> list[Plot]:
    if not scenario:
        raise DataError("scenario: give the shock whose effects are to be drawn.")
    periods = model.panel.periods
    effects = model.effects(
        scenario, horizon, replicates, rng, firms=firms, **work.running("Tracing the shock")
    )
    effects = effects.assign(total=effects["scenario"] - effects["baseline"])
    plot = Plot("Direct and indirect effects", ahead(periods), Axis("Defaults added"), width=0.55, height=280)
    plot.horizontal(0, color="muted", weight=1)
    for name, color in (("direct", 2), ("indirect", 3), ("total", 1)):
        step, added = np.arange(horizon + 1), np.append(0, effects[name])
        plot.line(step, added, color=color, label=name.capitalize(), tips={"step": step, name: added})
    plot.note = "Direct: only the shocked covariates move. Indirect: the others follow, through the factors."
    return [plot]
