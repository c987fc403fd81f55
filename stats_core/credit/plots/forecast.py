"""A forecast: its fan, the distributions of the count and the loss, scenarios, and one firm."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.display import percent, plural
from stats_core.base.errors import DataError
from stats_core.credit.forecasting.forecast import Forecast
from stats_core.credit.forecasting.loss import Loss
from stats_core.credit.plots.calendar import ahead, period_name
from stats_core.plots.charts import interval_chart
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

SOURCES = {"event": "Which firms default", "path": "Future covariates", "parameter": "Estimation error"}
#: The share of a distribution that is drawn; a few extreme futures would squeeze the rest.
_DRAWN = 0.995
_PROBABILITY = Axis("Probability", style="percent", limits=(0, None))
_LONGEST_NAME = 36


def _cases(result: Forecast, baseline: Forecast | None) -> list[tuple[str, Forecast]]:
    """The baseline and any scenario. Their places are their colours."""
    if baseline is None:
        return [("Scenario" if result.scenario else "Baseline", result)]
    return [("Baseline", _comparable("baseline", baseline, result)), ("Scenario", result)]


def _comparable(name: str, other: Any, result: Forecast) -> Forecast:
    if not isinstance(other, Forecast) or (other.horizon, other.confidence) != (
        result.horizon,
        result.confidence,
    ):
        raise DataError(f"{name}: expected a forecast with the same horizon and confidence.")
    return other


def _within(result: Forecast) -> str:
    return f"within {plural(result.horizon, period_name(result._periods))}"


def _from_zero(
    plot: Plot, table: pd.DataFrame, label: str, color: int, scale: float = 1, **style: Any
) -> None:
    """A cumulative forecast with its band. `scale` is for the hover values."""
    step, mean, low, high = (
        np.append(0, v) for v in (table.index, table["mean"], table["low"], table["high"])
    )
    tips = {"step": step, "expected": scale * mean, "low": scale * low, "high": scale * high}
    plot.band(step, low, high, color=color, **style).line(step, mean, color=color, label=label, tips=tips)


def fan(result: Forecast, work: Work, *, baseline: Forecast | None = None) -> list[Plot]:
    periods, cases = result._periods, _cases(result, baseline)
    plot = Plot("Cumulative defaults", ahead(periods), Axis("Defaults", limits=(0, None)), width=0.62)
    held = f"Bands hold {'' if baseline else '50% and '}{percent(result.confidence)}."
    plot.note = f"{held} The naive interval takes defaults to be independent, with known probabilities."
    for color, (label, case) in enumerate(cases):
        _from_zero(plot, case.count, label, color)
    if baseline is None:
        middle = np.array([(0, 0), *(tuple(result.interval(step, 0.5)) for step in result.count.index)])
        plot.band(np.arange(len(middle)), middle[:, 0], middle[:, 1])
    naive, step = result.naive, np.arange(result.horizon + 1)
    ends = [0, *naive["low"], np.nan, 0, *naive["high"]]
    plot.line([*step, np.nan, *step], ends, color="ink", dash=True, weight=1, label="Naive interval")

    y = Axis("Share of the variance", limits=(0, 1), style="percent")
    split = Plot("Sources of uncertainty", Axis(ahead(periods).label, style="whole"), y, width=0.38)
    shares, step = result.shares, step[1:]
    tops = shares.cumsum(axis=1)
    for color, (source, label) in enumerate(SOURCES.items(), 2):
        if source in result.sources:
            bottom, tips = tops[source] - shares[source], {"step": step, f"{label} (%)": 100 * shares[source]}
            split.bars(
                step - 0.42, step + 0.42, bottom, tops[source], color=color, alpha=0.7, label=label, tips=tips
            )
    return [plot, split]


def distributions(
    result: Forecast,
    work: Work,
    *,
    baseline: Forecast | None = None,
    exposure: Any = None,
    lgd: Any = 0.6,
    level: float = 0.99,
) -> list[Plot]:
    noun, cases = "Defaults" if "event" in result.sources else "Expected defaults", _cases(result, baseline)
    counts = Plot(f"{noun} {_within(result)}", Axis(noun, style="whole"), _PROBABILITY, width=0.5)
    if "parameter" in result.sources:
        counts.note = "Estimation error can put the mean of this plot above the expected number."
    for color, (label, case) in enumerate(cases):
        masses = case.distribution.loc[lambda masses: (masses > 1e-5) & (masses.cumsum() - masses < _DRAWN)]
        at, tips = masses.index.to_numpy(), {"defaults": masses.index, "probability (%)": 100 * masses}
        counts.bars(at - 0.5, at + 0.5, 0, masses, color=color, label=label, tips=tips)
    if exposure is None:
        return [counts]
    losses = {label: case.loss(exposure, lgd, level) for label, case in cases}
    x = f"Loss, in the units of {exposure if isinstance(exposure, str) else 'the exposure'}"
    return [counts, _losses(f"Loss {_within(result)}", x, losses, level)]


def loss(result: Loss, work: Work) -> list[Plot]:
    return [_losses("Loss from defaults", "Loss", {"Simulated": result}, result.level)]


def _losses(title: str, x: str, losses: Mapping[str, Loss], level: float) -> Plot:
    plot = Plot(title, Axis(x), _PROBABILITY, width=0.5)
    plot.note = (
        f"Dashed lines mark the {percent(level)} value at risk. "
        f"The worst {percent(1 - _DRAWN)} may lie off the plot."
    )
    far = max(np.quantile(loss.draws, max(_DRAWN, level), method="higher") for loss in losses.values())
    edges = np.linspace(0, far or 1, 41)
    for color, (label, loss) in enumerate(losses.items()):
        share = np.histogram(loss.draws, edges)[0] / len(loss.draws)
        bins = {"from": edges[:-1], "to": edges[1:], "probability (%)": 100 * share}
        plot.bars(edges[:-1], edges[1:], 0, share, color=color, label=label, tips=bins)
        plot.vertical(loss.value_at_risk, color=color, dash=True)
    return plot


def scenarios(result: Forecast, work: Work, *, cases: Mapping[str, Forecast] | None = None) -> list[Plot]:
    """`result` stands out among `cases`, and joins them if it is not one."""
    listed = {str(name): _comparable("cases", case, result) for name, case in (cases or {}).items()}
    if not any(case is result for case in listed.values()):
        listed["This forecast"] = result
    table = pd.DataFrame([case.count.iloc[-1] for case in listed.values()])
    labels = [name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…" for name in listed]
    x, current = (
        Axis(f"Defaults {_within(result)}", limits=(0, None)),
        [case is result for case in listed.values()],
    )
    chart = interval_chart("Scenarios side by side", x, labels, table["low"], table["high"], current)
    chart.points(table["mean"], np.arange(len(table), 0, -1), color="ink", tips={"expected": table["mean"]})
    chart.note = f"Bars are {percent(result.confidence)} prediction intervals, and dots are expected numbers."
    chart.height += 30
    return [chart]


def riskiest(result: Forecast) -> pd.DataFrame:
    """Each firm's probability of default by the last step, the highest first."""
    return result.firms.xs(result.horizon, level="step").sort_values("mean", ascending=False)


def term_structure(
    result: Forecast, work: Work, *, firm: Any = None, baseline: Forecast | None = None
) -> list[Plot]:
    firm = riskiest(result).index[0] if firm is None else firm
    y = Axis("Probability of default", style="percent", limits=(0, None))
    plot = Plot(f"Firm {firm}: term structure", ahead(result._periods), y, height=260)
    plot.note = f"The band holds {percent(result.confidence)} of futures and estimates."
    plot.hint = "Hover values are in percent."
    for color, (label, case) in enumerate(_cases(result, baseline)):
        if firm not in case._at_risk.index:
            raise DataError(f"firm: {firm!r} is not in this forecast.")
        _from_zero(plot, case.firms.loc[firm], label, color, scale=100)
    return [plot]
