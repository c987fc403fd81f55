"""A backtest: past forecasts against what happened, and how well they ranked the firms."""

import numpy as np
import pandas as pd

from stats_core.base.display import percent
from stats_core.credit.backtests import Backtest
from stats_core.credit.plots.calendar import time_axis, times
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work


def counts(past: Backtest, work: Work) -> list[Plot]:
    periods = past._periods
    plot = Plot(
        "Past forecasts", time_axis(periods), Axis("Cumulative defaults", limits=(0, None)), height=280
    )
    plot.note = f"The bands are {percent(past.confidence)} prediction intervals."
    for i, (origin, table) in enumerate(past.counts.groupby("origin")):
        at = times(periods, periods.get_loc(origin) + np.arange(len(table) + 1))
        values = {name: np.append(0, table[name]) for name in ("observed", "mean", "low", "high")}
        plot.band(at, values["low"], values["high"]).line(at, values["mean"], label=None if i else "Forecast")
        plot.steps(at, values["observed"], color="ink", weight=1)
        tips = {name: part[1:] for name, part in values.items()}
        plot.points(at[1:], tips["observed"], color="ink", size=5, label=None if i else "Observed", tips=tips)
    return [plot]


def power(past: Backtest, work: Work) -> list[Plot]:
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
    return [plot]
