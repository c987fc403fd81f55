"""A forecast of defaults: the count, each firm's probability, and the loss."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.checks import check_probability, check_whole
from stats_core.base.display import Printable, percent, plural
from stats_core.base.interval import Interval
from stats_core.credit.forecasting.loss import Loss, per_firm, summarise_losses
from stats_core.credit.forecasting.replicates import SOURCES, Replicates
from stats_core.credit.forecasting.scenario import Scenario
from stats_core.plots.views import plot_view
from stats_core.simulation.counts import Counts

#: By the sources that an interval allows for, from docs/validation/credit.md.
_TRUST = {
    frozenset(sources): f"In our simulations of 12 months, such 90% intervals covered {share}%."
    for sources, share in ((SOURCES, 92), (("event", "path"), 85), (("event",), 75))
}


class _CountInterval(Interval):
    def printed_ends(self) -> tuple[str, str]:
        return f"{self.low:.0f}", f"{self.high:.0f}"


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Printable):
    """Cumulative defaults among the firms at risk, by step. See `Model.forecast`.

    A ``mean`` is the average over paths at the estimated parameters, so `sources` do not change it.

    Attributes
    ----------
    horizon, scenario, sources, confidence, replicates
        As asked for.
    refits : int
        How many refits of the covariate model were used.
    warnings : tuple of str
    """

    horizon: int
    scenario: Scenario | None
    sources: tuple[str, ...]
    confidence: float
    replicates: int
    refits: int
    _at_risk: pd.DataFrame
    _drawn: Replicates
    warnings: tuple[str, ...] = ()
    #: The panel's calendar, which names the steps in a plot.
    _periods: Any = None

    @property
    def count(self) -> pd.DataFrame:
        """The number of defaults by each step: mean, low and high."""
        return self._limits(self._drawn.counts)

    @property
    def naive(self) -> pd.DataFrame:
        """`count` if defaults were independent and their probabilities known (equation 2.7)."""
        return self._limits(self._drawn.naive)

    @property
    def firms(self) -> pd.DataFrame:
        """Each firm's probability of default by each step: mean, low and high."""
        index = pd.MultiIndex.from_product([self._at_risk.index, self._steps()])
        return pd.DataFrame(
            {name: getattr(self._drawn, name).T.ravel() for name in ("mean", "low", "high")}, index
        )

    @property
    def variance(self) -> pd.DataFrame:
        """The variance of the count that each source brings, by step. A row adds up to the whole."""
        return pd.DataFrame(self._drawn.variance, self._steps(), list(SOURCES), copy=True)

    @property
    def shares(self) -> pd.DataFrame:
        """`variance` as shares of the whole; zeros where nothing varies."""
        variance = self.variance
        return variance.div(variance.sum(axis=1).replace(0, 1), axis=0)

    @property
    def distribution(self) -> pd.Series:
        """The probability of each number of defaults by the last step.

        Without the source "event" it is that of the expected number, rounded.
        """
        return pd.Series(self._drawn.counts.masses(), name="probability").rename_axis("defaults")

    def interval(self, step: int | None = None, confidence: float | None = None) -> Interval:
        """The prediction interval for the count by `step`, the last by default, at any confidence."""
        h = check_whole("step", self.horizon if step is None else step, most=self.horizon) - 1
        level = check_probability("confidence", self.confidence if confidence is None else confidence)
        (low, low_error), (high, high_error) = map(
            self._drawn.counts.quantile, ((1 - level) / 2, (1 + level) / 2)
        )
        return (_CountInterval if "event" in self.sources else Interval)(
            low=low[h],
            high=high[h],
            estimate=self._drawn.mean[h].sum(),
            confidence=level,
            method=self._method(),
            trust=_TRUST.get(
                frozenset(self.sources), "We have not measured the coverage with these sources."
            ),
            mc_error=(low_error[h], high_error[h]),
            warnings=self.warnings,
        )

    def loss(self, exposure: Any = "exposure", lgd: Any = 0.6, level: float = 0.99) -> Loss:
        """The expected loss, value at risk and expected shortfall by the last step.

        Parameters
        ----------
        exposure, lgd : number, column name, or dict or Series by firm
            What is owed, and the share of it that a default loses. A column is read in the last period.
        level : float
            The probability level of the value at risk and the expected shortfall.

        Examples
        --------
        >>> from stats_core import credit
        >>> frame = credit.simulate_market(1200, 100, rng=1, portfolio=True)
        >>> forecast = credit.fit(frame).forecast(sources=("event", "path"), rng=1)
        >>> loss = forecast.loss("exposure", lgd=0.6, level=0.99)
        >>> loss.expected < loss.value_at_risk < loss.expected_shortfall
        True
        """
        level = check_probability("level", level)
        stakes = per_firm("exposure", exposure, self._at_risk) * per_firm("lgd", lgd, self._at_risk, most=1)
        draws = np.einsum("rf,f->r", self._drawn.outcomes, stakes)
        return summarise_losses(float(self._drawn.mean[-1] @ stakes), draws, level)

    def _steps(self) -> pd.Index:
        return pd.RangeIndex(1, self.horizon + 1, name="step")

    def _limits(self, counts: Counts) -> pd.DataFrame:
        low, high = (counts.quantile((1 + side * self.confidence) / 2)[0] for side in (-1, 1))
        return pd.DataFrame({"mean": self._drawn.mean.sum(axis=1), "low": low, "high": high}, self._steps())

    def _method(self) -> str:
        return f"{' + '.join(self.sources) or 'no'} uncertainty"

    def plot(self, ax: Any = None, view: str = "forecast", **options: Any) -> Any:
        """Draw the forecast with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        view : {"forecast", "distribution", "scenarios", "firm"}
            The count by step with its sources of uncertainty; its distribution at the last step; its interval
            beside those of other forecasts; or one firm's probability of default by step.
        **options
            `title`, and a `baseline` forecast to draw with it. "distribution" adds the loss if it is given
            `exposure`, with `lgd` and `level` as in `loss`. "scenarios" takes `cases`, forecasts by name, in
            place of a baseline. "firm" takes the `firm`, by default the riskiest.

        Returns
        -------
        Axes, or an array of them if the view has several plots
        """
        from stats_core.credit.plots import FORECAST_VIEWS  # they import this module

        return plot_view(FORECAST_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame]:
        title = (
            f"Cumulative defaults among {plural(len(self._at_risk), 'firm')}: {percent(self.confidence)} "
            f"prediction intervals, {self._method()}, approximate"
        )
        table = self.count
        if "event" in self.sources:
            table = table.astype({"low": int, "high": int})
        return title if self.scenario is None else f"{title}\n{self.scenario!r}", table
