"""`fit_copula`, and the `CopulaFit` that it returns."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import FrozenMap
from stats_core.base.blocks import Progress, Rng
from stats_core.base.checks import check_choice, check_probability
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError, warn
from stats_core.base.interval import Interval
from stats_core.copulas import risk
from stats_core.copulas.families import CopulaFamily, get_family
from stats_core.copulas.fitting.estimate import Tick, estimate
from stats_core.copulas.fitting.problem import Problem, make_problem
from stats_core.copulas.inference.bootstrap import Bootstrap, bootstrap, check_target
from stats_core.copulas.inference.goodness import goodness_of_fit
from stats_core.copulas.inference.intervals import (
    critical_drop,
    event_ends,
    likelihood_ends,
    wald_ends,
    widening,
)
from stats_core.copulas.inference.metropolis import Chain, metropolis
from stats_core.copulas.inference.posterior import Posterior, make_prior, quantities
from stats_core.copulas.inference.surface import DEPTH, Beta, LoglikSurface, make_surface
from stats_core.copulas.inference.trust import copula_trust
from stats_core.copulas.model import FittedCopula
from stats_core.plots.views import plot_view
from stats_core.simulation.refit import GoodnessOfFit

_METHODS = ("auto", "likelihood", "wald", "posterior", "bootstrap")
#: A posterior that is cut off e⁸ below its peak, rather than e¹⁰, loses less than 1e-4 of its mass.
_SPARE_DEPTH = 0.25
_UNITS = {
    "any": "Allows for a file that lists only units with a failure.",
    "both": "Allows for a file that lists only units on which both failed.",
    "observed": "Describes the units on which both failed, not the whole population.",
}


@dataclass(frozen=True, repr=False, eq=False)
class CopulaFit(FittedCopula, Printable):
    """A copula and its margins, fitted by maximum likelihood. Made by `fit_copula`.

    Attributes
    ----------
    family, given, joint
        As fitted. `joint` is also true where `given` made it necessary.
    pairs : Pairs
        The units that were used.
    tau, se : float
        Kendall's τ and its standard error, which includes the error in the margins.
    params : mapping of str to float
    lower_tail, upper_tail : float
    copula : Copula
    margins : pair
        Each has `family`, `params`, `cdf` and `quantile`.
    ranks : array (unit, 2)
        Each value's place in its margin.
    loglik, aic, bic : float
        Of the copula and the margins together. Empirical margins add no density and no parameters.
    ks : float
        The largest gap between the fitted joint cdf and the data's.
    warnings : tuple of str
    """

    _surfaces: dict[tuple[Beta, float], LoglikSurface] = field(default_factory=dict)

    def _surface(
        self, prior: Beta = (1, 1), depth: float = DEPTH, tick: Tick = lambda: None
    ) -> LoglikSurface:
        if (surface := self._surfaces.get((prior, depth))) is None:
            surface = make_surface(self._estimate, tick, prior, depth)
            if len(self._surfaces) > 3:
                self._surfaces.clear()
            self._surfaces[prior, depth] = surface
        return surface

    def interval(
        self,
        target: str = "tau",
        at: tuple[ArrayLike, ArrayLike] | None = None,
        confidence: float = 0.95,
        method: str = "auto",
        rng: Rng = None,
        *,
        draws: int = 400,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> Interval:
        """An interval for τ, tail dependence, a parameter or a probability.

        Parameters
        ----------
        target : str
            "tau", "lower_tail", "upper_tail", a name in `params`, or an event of `probability`.
        at : pair, optional
            The times (x, y) of an event.
        confidence : float
        method : {"auto", "likelihood", "wald", "posterior", "bootstrap"}
            "auto" is the likelihood ratio; for an event it is Wald's on the log-odds, or the bootstrap if
            the margins are not smooth. All include the error in the margins. "posterior" has a uniform prior.
        rng, draws, n_jobs, progress
            For the bootstrap.

        Examples
        --------
        >>> import stats_core as sc
        >>> eyes = sc.fit_copula(sc.datasets.load("retinopathy"), "survival-clayton")
        >>> [round(end, 2) for end in eyes.interval("tau")]
        [0.15, 0.44]
        """
        method, level = check_choice("method", method, _METHODS), check_probability("confidence", confidence)
        target = check_target(target, at, self.copula._kernel)
        found = self._estimate
        low: Any
        high: Any
        if method == "auto":
            method = "likelihood" if at is None else "wald" if self._traceable else "bootstrap"
        if method == "bootstrap":
            return self.bootstrap(draws, rng, n_jobs, progress).interval(target, at, level)
        if method == "posterior" and at is None and found.family.size:
            return self.posterior().interval(target, level)
        if at is None:
            value = self._quantities[target]
            low, high = self._ends(target, level, method) if found.family.size else (value, value)
        elif method == "wald" and self._traceable:
            value = self.probability(target, *at)
            low, high = event_ends(found, target, risk.times(*at), level)
        else:
            usable = "'wald' or 'bootstrap'" if self._traceable else "'bootstrap'"
            raise DataError(f"method: with these margins, {target!r} needs {usable}.")
        low, high = np.minimum(low, value), np.maximum(high, value)
        known = at is None and not found.family.size  # independence has nothing to estimate
        return Interval(
            low=low,
            high=high,
            estimate=value,
            confidence=level,
            method=method,
            warnings=self.warnings,
            trust="Independence fixes this value." if known else copula_trust(method, target),
        )

    def _ends(self, target: str, confidence: float, method: str) -> tuple[float, float]:
        if method == "wald":
            return wald_ends(self._estimate, target, confidence)
        drop = critical_drop(confidence) * widening(self._estimate, target)
        # A surface covers the likelihood whatever its prior, so any that is deep enough will do.
        kept = [surface for (_, depth), surface in list(self._surfaces.items()) if depth > drop + 1]
        surface = kept[0] if kept else self._surface(depth=DEPTH * math.ceil((drop + 1) / DEPTH))
        return likelihood_ends(surface, target, drop)

    def posterior(self, prior: Any = (1, 1)) -> Posterior:
        """The posterior by quadrature. `prior` is as in `select_copula`."""
        beta = make_prior(prior, self.pairs)
        if not self._estimate.family.size:
            raise DataError("Independence has no parameters.")
        factors = {name: widening(self._estimate, name) for name in self._quantities}
        # With the likelihood to the power 1/k, the posterior falls as that of a prior k times as strong would
        # with the likelihood itself, but k times as slowly.
        k = math.ceil(max(factors.values()) - _SPARE_DEPTH)
        stronger = (1 + k * (beta[0] - 1), 1 + k * (beta[1] - 1))
        return Posterior(beta, self._surface(stronger if k > 1 else beta, k * DEPTH), FrozenMap(factors))

    @property
    def _quantities(self) -> dict[str, float]:
        return quantities(self.tau, self.copula._kernel)

    def metropolis(
        self,
        draws: int = 4000,
        rng: Rng = None,
        *,
        prior: Any = (1, 1),
        chains: int = 4,
        n_jobs: int | None = None,
        progress: Progress = None,
    ) -> Chain:
        """Draws of τ from `posterior` by random-walk Metropolis. `draws` is the total over the chains."""
        return metropolis(self._estimate, self.posterior(prior), draws, chains, rng, n_jobs, progress)

    def bootstrap(
        self, draws: int = 400, rng: Rng = None, n_jobs: int | None = None, progress: Progress = None
    ) -> Bootstrap:
        """Refit margins and copula to resampled units. The result's `interval` serves any target."""
        return bootstrap(self._estimate, draws, rng, n_jobs, progress)

    def goodness_of_fit(
        self, draws: int = 199, rng: Rng = None, n_jobs: int | None = None, progress: Progress = None
    ) -> GoodnessOfFit:
        """Test `ks` against `draws` refitted samples of the fit, censored and selected as the data."""
        return goodness_of_fit(self._estimate, draws, rng, n_jobs, progress)

    def plot(self, ax: Any = None, view: str = "pair", **options: Any) -> Any:
        """Draw the fit with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        view : {"pair", "risk", "posterior"}
            The data and their ranks under the fit's contours; the chance that the second part fails, given
            the fate of the first; or the posterior of τ, with the chains of `metropolis`.
        **options
            `title`. "pair" and "risk" name the `unit` of time on their axes. "risk" takes the two times `at`,
            `confidence`, and the result of `bootstrap` for its bands. "posterior" takes `confidence`, and
            `prior`, `draws` and `rng` as in `metropolis`.

        Returns
        -------
        Axes, or an array of them if the view has several plots
        """
        from stats_core.copulas.plots import FIT_VIEWS  # they import this module

        return plot_view(FIT_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        (x, y), how = self.pairs.names, "with" if self.joint else "after"
        lines = [
            f"{self.copula.label} copula of {x!r} and {y!r}: {self.pairs.describe()}",
            f"Fitted {how} its margins, {self.margins[0]} and {self.margins[1]}",
            f"log-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}, standard error of τ {number(self.se)}",
            *([_UNITS[self.given]] if self.given else []),
        ]
        return "\n".join(lines), pd.DataFrame({"estimate": self._quantities})


def fit_problem(problem: Problem, family: CopulaFamily, tick: Tick = lambda: None) -> CopulaFit:
    """A fit whose warnings have not been issued."""
    found = estimate(problem, family, tick)
    return CopulaFit((*problem.warnings, *found.warnings()), found)


def fit_copula(
    pairs: Any, family: str, margins: Any = "weibull", given: str | None = None, *, joint: bool = False
) -> CopulaFit:
    """Fit a copula to right censored pairs.

    Parameters
    ----------
    pairs : Pairs or DataFrame
    family : str
        "clayton" or "survival-gumbel" (the early failures go together), "gumbel" or "survival-clayton" (the
        late ones do), "t" or "bb1" (both), "frank" or "gaussian" (neither), or "independence".
    margins : optional
        A family of `fit`, "lomax" (the "gpd" with threshold 0) or "empirical" (Kaplan–Meier); a `Fit`, whose
        family and options are used; or a frozen SciPy distribution, which is taken as known. One for both
        variables, or a pair. "auto" takes the family that fits each variable, or "empirical" where none does.
        A family that fails `check_fit` brings a warning.
    given : {None, "any", "both", "observed"}
        How units got into the data. None: all did. "any": only if one of the two failed. "both": only if
        both did. These two need a horizon, and fit the margins jointly. "observed" keeps the units on which
        both failed and describes them as they are, not the population.
    joint : bool
        Maximise over the margins and the copula together, rather than one after the other.

    Raises
    ------
    DataError, FitError

    Examples
    --------
    >>> import stats_core as sc
    >>> eyes = sc.fit_copula(sc.datasets.load("retinopathy"), "survival-clayton")
    >>> round(eyes.tau, 3), round(eyes.joint_cdf(60, 60), 2)
    (0.31, 0.25)
    """
    chosen = get_family(family)
    fitted = fit_problem(make_problem(pairs, margins, given, joint), chosen)
    warn(*fitted.warnings)
    return fitted
