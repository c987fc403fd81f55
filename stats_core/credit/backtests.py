"""Forecasts from past origins, set against what happened (Yuan 2016, sections 2.4.3 to 2.4.6)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from stats_core.base.blocks import Progress, Rng, reporter, seed_of, stream
from stats_core.base.checks import check_choice, check_whole
from stats_core.base.display import Printable, percent, plural
from stats_core.base.errors import DataError, FitError, collect_warnings, warn
from stats_core.credit.forecasting import request
from stats_core.credit.forecasting.forecast import Forecast
from stats_core.credit.model import fit
from stats_core.credit.panel import Panel
from stats_core.credit.regression import check_rank, regress
from stats_core.data.columns import many
from stats_core.plots.views import plot_view
from stats_core.tables.cells.periods import find_period
from stats_core.tables.panel import DEFAULT, NONE

_RANKINGS = ("probability", "width")
_ORIGINS = 4


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Printable):
    """Forecasts that used only earlier data, and the outcomes. See `backtest`.

    Attributes
    ----------
    counts : DataFrame
        By origin and step: the observed cumulative defaults; mean, low, high; naive_low and naive_high.
    firms : DataFrame
        By origin and firm, at the last step: the probability, the width of its interval, and `defaulted`.
    confidence : float
    warnings : tuple of str
    """

    counts: pd.DataFrame
    firms: pd.DataFrame
    confidence: float
    warnings: tuple[str, ...] = ()
    #: The panel's calendar, on which a plot places the origins.
    _periods: Any = None

    def summary(self) -> pd.DataFrame:
        """For each origin: `counts` at the last step, and whether each interval held the observed count."""
        table = self.counts.groupby("origin").last()
        return table.assign(
            covered=table["observed"].between(table["low"], table["high"]),
            naive_covered=table["observed"].between(table["naive_low"], table["naive_high"]),
        )

    def power(self, by: str = "probability", origin: Any = None) -> pd.DataFrame:
        """The power curve (Figure 2.4): the share of `defaults` among the riskiest share of `firms`.

        Firms are ranked `by` "probability" or "width", at one `origin` or at all together. Tied firms
        enter together.
        """
        by, rows = check_choice("by", by, _RANKINGS), self.firms
        if origin is not None:
            origins = rows.index.unique("origin")
            rows = rows.loc[origins[find_period(origins, origin, "origin")]]
        if not rows["defaulted"].any():
            raise FitError("No firm defaulted in the backtest, so there is no power curve. Use more origins.")
        tally = rows.groupby(by)["defaulted"].agg(["size", "sum"]).to_numpy()[::-1].cumsum(axis=0)
        return pd.DataFrame(np.vstack([[0, 0], tally / tally[-1]]), columns=["firms", "defaults"])

    def area(self, by: str = "probability", origin: Any = None) -> float:
        """The area under the `power` curve: 0.5 for a ranking by chance, and near 1 for a perfect one."""
        curve = self.power(by, origin)
        return float(np.trapezoid(curve["defaults"], curve["firms"]))

    def regression(self) -> pd.DataFrame:
        """The logistic regression of default on width, probability and their product (Table 2.2)."""
        terms = ("intercept", "width", "probability", "width × probability")
        width, probability, happened = (
            self.firms[name].to_numpy() for name in ("width", "probability", "defaulted")
        )
        if happened.sum() <= len(terms):
            raise FitError(
                f"The regression needs 5 defaults, and the backtest has {happened.sum()}. Use more origins."
            )
        design = np.array([np.ones_like(width), width, probability, width * probability])
        scale = np.sqrt((design**2).mean(axis=1)).clip(1e-300)
        check_rank(design / scale[:, None], terms)
        beta, covariance = regress(design / scale[:, None], happened, terms, logistic=True)
        se = np.sqrt(np.diag(covariance))
        columns = {
            "estimate": beta / scale,
            "se": se / scale,
            "z": beta / se,
            "p": 2 * ndtr(-np.abs(beta / se)),
        }
        return pd.DataFrame(columns, pd.Index(terms, name="term"))

    def plot(self, ax: Any = None, view: str = "counts", **options: Any) -> Any:
        """Draw the past forecasts of "counts", or the "power" curves, with Matplotlib. Returns the Axes."""
        from stats_core.credit.plots import BACKTEST_VIEWS  # they import this module

        return plot_view(BACKTEST_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame]:
        table = self.summary()
        return (
            f"Backtest over {plural(self.counts.index[-1][1], 'step')}: the {percent(self.confidence)} "
            f"interval held the count at {table['covered'].sum()} of {plural(len(table), 'origin')}, "
            f"and the naive one at {table['naive_covered'].sum()}"
        ), table.drop(columns=["covered", "naive_covered"])


def backtest(
    panel: Any,
    origins: Iterable[Any] | None = None,
    horizon: int = 12,
    factors: int | str = 2,
    lag: int | str = 3,
    confidence: float = 0.9,
    replicates: int = 1000,
    rng: Rng = None,
    *,
    links: Mapping[Any, Any] | None = None,
    refits: int | None = None,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> Backtest:
    """Fit and forecast at each origin, from the data known at its end, and compare with what followed.

    Parameters
    ----------
    panel : Panel, or a table or file for `Panel.from_table`
    origins : list of periods, optional
        By default up to four, a horizon apart, in the later half of the panel.
    horizon, factors, lag, confidence, replicates, rng, links, refits, n_jobs, progress
        As for `fit` and `Model.forecast`.

    Examples
    --------
    >>> from stats_core import credit
    >>> frame = credit.simulate_market(1200, 100, rng=1)
    >>> result = credit.backtest(frame, origins=[76, 88], replicates=200, refits=10, rng=1)
    >>> result.area() > 0.7
    True
    """
    panel = panel if isinstance(panel, Panel) else Panel.from_table(panel)
    horizon, seed = check_whole("horizon", horizon, most=request.MOST_STEPS), seed_of(rng)
    places, lag = _places(panel, origins, horizon), request.check_lag(lag, panel)
    counts, firms, notes = {}, {}, []
    with reporter(progress, len(places)) as report:
        for done, place in enumerate(places):
            origin = panel.periods[place]
            with collect_warnings() as collected:
                try:
                    model = fit(panel.until(origin), factors, lag, links=links)
                except FitError as error:
                    raise FitError(f"At origin {origin}: {error}") from None
                forecast = model.forecast(
                    horizon,
                    confidence=confidence,
                    replicates=replicates,
                    rng=stream(seed, place),
                    refits=refits,
                    n_jobs=n_jobs,
                    progress=lambda *_, done=done: report(done),
                )
                counts[origin], firms[origin] = _compare(panel, place, forecast)
            notes += [f"At origin {origin}: {text}" for text in collected]
        report(len(places))
    tables = pd.concat(counts, names=["origin"]), pd.concat(firms, names=["origin"])
    return Backtest(*tables, forecast.confidence, warn(*notes), panel.periods)


def _places(panel: Panel, origins: Any, horizon: int) -> list[int]:
    last = len(panel.periods) - 1 - horizon
    if origins is None:
        places = list(range(last, len(panel.periods) // 2 - 2, -horizon))[:_ORIGINS]
        if not places or last < 0:
            raise DataError(
                f"horizon: a backtest over {plural(horizon, 'step')} needs a longer panel than "
                f"{plural(len(panel.periods), 'period')}. Use a shorter horizon."
            )
    elif not (places := [find_period(panel.periods, label, "origins") for label in many(origins)]):
        raise DataError("origins: expected at least one period, got none.")
    if max(places) > last:
        raise DataError(
            f"origins: fewer than {plural(horizon, 'period')} follow {panel.periods[max(places)]}. "
            "Use an earlier origin or a shorter horizon."
        )
    return sorted(set(places))


def _compare(panel: Panel, place: int, forecast: Forecast) -> tuple[pd.DataFrame, pd.DataFrame]:
    firms = forecast.firms.xs(forecast.horizon, level="step")
    last_rows = np.flatnonzero(np.diff(panel.firm, append=-1))[panel.firms.get_indexer(firms.index)]
    step, event = panel.period[last_rows] - place, panel.event[last_rows]
    defaulted = (event == DEFAULT) & (step <= forecast.horizon)
    if lost := ((event == NONE) & (step < forecast.horizon)).sum():
        warn(f"The rows of {plural(lost, 'firm')} stop early with no exit. They count as not defaulting.")
    observed = np.bincount(step[defaulted], minlength=forecast.horizon + 1)[1:].cumsum()
    limits = forecast.count.join(forecast.naive[["low", "high"]].add_prefix("naive_"))
    counts = limits.astype(dict.fromkeys(limits.columns[1:], int))
    counts.insert(0, "observed", observed)
    width = firms["high"] - firms["low"]
    return counts, pd.DataFrame({"probability": firms["mean"], "width": width, "defaulted": defaulted})
