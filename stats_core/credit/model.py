"""The default-risk model: `fit`, and the forecasts that it makes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.blocks import Progress, Rng, check_jobs, seed_of
from stats_core.base.checks import check_choice, check_probability, check_whole
from stats_core.base.errors import collect_warnings, warn
from stats_core.credit.covariates.dynamics import fit_dynamics
from stats_core.credit.estimates import Estimates
from stats_core.credit.forecasting import request
from stats_core.credit.forecasting.bootstrap import METHODS, Draws, RefitStore
from stats_core.credit.forecasting.forecast import Forecast
from stats_core.credit.forecasting.paths import Future
from stats_core.credit.forecasting.replicates import SOURCES, Plan, run_paths, simulate
from stats_core.credit.forecasting.scenario import Scenario, standard_shifts
from stats_core.credit.intensity import fit_intensities
from stats_core.credit.panel import Panel
from stats_core.plots.views import plot_view


@dataclass(frozen=True, repr=False, eq=False)
class Model(Estimates):
    """Intensities of default and other exit, and the dynamics of their covariates. See `fit`."""

    _estimate: Draws
    _bootstrap: RefitStore
    #: Stands in for ``rng=None``, so that forecasts share their refits and random numbers.
    _seed: int

    def forecast(
        self,
        horizon: int = 12,
        scenario: Scenario | Mapping[Any, Any] | None = None,
        sources: Iterable[str] = SOURCES,
        confidence: float = 0.9,
        replicates: int = 1000,
        rng: Rng = None,
        *,
        firms: Any = None,
        refits: int | None = None,
        bootstrap: str = "normal",
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> Forecast:
        """Cumulative defaults over the next `horizon` periods, with prediction intervals.

        Parameters
        ----------
        horizon : int
        scenario : Scenario or dict, optional
        sources : any of "event", "path", "parameter"
            What varies: which firms default, the future covariates, and the estimates.
        confidence : float
        replicates : int
            How many futures to simulate.
        rng : int or Generator, optional
            Forecasts with one seed share their random numbers, and reuse the refits, which are the slow
            part. So do all of a model's forecasts without `rng`.
        firms : list of names, or Series of flags by firm, optional
            A sector or a portfolio, in place of all the firms at risk.
        refits : int, optional
            How many times to refit the covariate model; by default, once for each replicate.
        bootstrap : "normal" or "weights"
            Draws the intensities' coefficients from their normal approximation, or refits them with a
            random weight for each firm.
        n_jobs, progress : optional

        Examples
        --------
        >>> from stats_core import credit
        >>> model = credit.fit(credit.simulate_market(1200, 100, rng=1))
        >>> calm = model.forecast(refits=20, rng=1)
        >>> crash = model.forecast(scenario=credit.Scenario({"market_return": -0.3}), refits=20, rng=1)
        >>> crash.interval().high > calm.interval().high
        True
        """
        sources, confidence = request.check_sources(sources), check_probability("confidence", confidence)
        method, seed = check_choice("bootstrap", bootstrap, METHODS), self._seed_of(rng)
        scenario = scenario if scenario is None or isinstance(scenario, Scenario) else Scenario(scenario)
        check_jobs(n_jobs)
        with collect_warnings() as collected:
            plan = Plan(
                self._future(scenario, horizon),
                self._estimate,
                request.choose_firms(firms, self.panel),
                sources,
            )
            horizon, at_risk = plan.future.horizon, self.panel.at_risk.iloc[plan.firms]
            size = request.check_replicates(replicates, horizon, len(at_risk), confidence)
            used = size if refits is None else min(check_whole("refits", refits, least=2), size)
            if "parameter" in sources:
                kept = self._bootstrap.refits(used, seed, method, n_jobs, progress)
                plan = replace(
                    plan, refits=kept, roots=self._intensities.roots() if method == "normal" else None
                )
        drawn = simulate(plan, size, confidence, seed, n_jobs, progress)
        used *= "parameter" in sources
        return Forecast(
            horizon,
            scenario,
            sources,
            confidence,
            size,
            used,
            at_risk,
            drawn,
            self.warnings + warn(*collected),
            self.panel.periods,
        )

    def effects(
        self,
        scenario: Scenario | Mapping[Any, Any],
        horizon: int = 12,
        replicates: int = 1000,
        rng: Rng = None,
        *,
        firms: Any = None,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> pd.DataFrame:
        """What a scenario adds to the expected number of defaults, by step.

        The columns baseline, direct and indirect add up to the column scenario. The direct effect moves
        only the named covariates; the indirect effect is that of the others, which follow them. The
        arguments are those of `forecast`.
        """
        future, chosen = self._future(scenario, horizon), request.choose_firms(firms, self.panel)
        size, seed = check_whole("replicates", replicates, most=10**6), self._seed_of(rng)
        baseline, direct, whole = (
            run_paths(Plan(case, self._estimate, chosen, ()), size, seed, n_jobs, progress)[0].sum(axis=1)
            for case in (replace(future, shifts={}), replace(future, spreads=False), future)
        )
        columns = {
            "baseline": baseline,
            "direct": direct - baseline,
            "indirect": whole - direct,
            "scenario": whole,
        }
        return pd.DataFrame(columns, pd.RangeIndex(1, future.horizon + 1, name="step"))

    def expected_covariates(
        self, scenario: Scenario | Mapping[Any, Any] | None = None, horizon: int = 12, *, firms: Any = None
    ) -> pd.DataFrame:
        """The expected path of each covariate, by step, averaged over `firms`. See `forecast`."""
        future, chosen = self._future(scenario, horizon), request.choose_firms(firms, self.panel)
        present, levels = future.present, future.levels(self._estimate, future.calm())[:, 0]
        paths = np.empty((future.horizon, len(self.panel.covariates)))
        split = len(present.own) * present.firms
        own = levels[:, :split].reshape(future.horizon, len(present.own), present.firms)
        paths[:, present.own] = own[..., chosen].mean(axis=2)
        paths[:, present.market] = levels[:, split:]
        paths[:, present.steady] = future.steady()[..., chosen].mean(axis=2)
        paths = self._intensities.center + self._intensities.scale * paths
        return pd.DataFrame(
            paths, pd.RangeIndex(1, future.horizon + 1, name="step"), list(self.panel.covariates)
        )

    def plot(self, ax: Any = None, view: str = "calibration", **options: Any) -> Any:
        """Draw the model with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        view : {"calibration", "factors", "covariates", "effects"}
            Observed against fitted rates; the common factors; past and expected covariates of one firm; or
            the direct and indirect effects of a shock.
        **options
            `title`. "calibration" takes `confidence`. "covariates" needs a `firm`, and takes a `scenario` and
            a `horizon`. "effects" takes the arguments of `effects`.

        Returns
        -------
        Axes, or an array of them if the view has several plots
        """
        from stats_core.credit.plots import MODEL_VIEWS  # they import this module

        return plot_view(MODEL_VIEWS, self, ax, view, options)

    def _seed_of(self, rng: Rng) -> int:
        return self._seed if rng is None else seed_of(rng)

    def _future(self, scenario: Any, horizon: int) -> Future:
        horizon = check_whole("horizon", horizon, most=request.MOST_STEPS)
        scenario = (
            scenario if isinstance(scenario, Scenario) else Scenario({} if scenario is None else scenario)
        )
        shifts = standard_shifts(scenario, self.panel.covariates, self._intensities.scale, horizon)
        series, present = self._dynamics.series, self._dynamics.present
        factors = len(self._dynamics.estimate.transition)
        shocked = any(shifts[j].any() for j in present.market if j in shifts)
        if shocked and present.own.size and not factors and not series.links.any():
            warn("With no factors and no links, the market shock does not reach the firms' covariates.")
        return Future(present, series.group, factors, horizon, shifts)


def fit(
    panel: Any, factors: int | str = 2, lag: int | str = 3, *, links: Mapping[Any, Any] | None = None
) -> Model:
    """Fit the intensities of default and other exit, and a factor model of their covariates.

    Parameters
    ----------
    panel : Panel, or a table or file for `Panel.from_table`
    factors : int or "auto"
        The number of factors that the covariates share. "auto" uses Bai and Ng's criterion, but at least 1.
    lag : int or "auto"
        Covariates are differenced at this lag; 0 leaves them in levels. "auto" is 3 for a panel of 60
        periods or more, and otherwise 1.
    links : dict, optional
        Firm covariate -> the market covariates whose previous values it follows, as in ``{"dtd": "tbill"}``.

    Raises
    ------
    FitError
        For too few defaults, separation, collinear covariates, or too short a history.

    References
    ----------
    Yuan, M. (2016). Corporate default predictions and methods for uncertainty quantifications. PhD
    thesis, Virginia Tech, chapter 2.

    Examples
    --------
    >>> from stats_core import credit
    >>> model = credit.fit(credit.simulate_market(1200, 100, rng=1), factors="auto")
    >>> list(model.factors)
    ['factor 1', 'factor 2']
    """
    panel = panel if isinstance(panel, Panel) else Panel.from_table(panel)
    if automatic := isinstance(factors, str):
        check_choice("factors", factors, ["auto"])
    number = None if automatic else check_whole("factors", factors, least=0, most=10)
    lag, pairs = request.check_lag(lag, panel), request.check_links(links)
    intensities = fit_intensities(panel)
    dynamics = fit_dynamics(panel, intensities, number, lag, pairs)
    estimate = Draws.of(dynamics, dynamics.estimate, intensities.coefficients)
    return Model(panel, intensities, dynamics, estimate, RefitStore(intensities, dynamics), seed_of(None))
