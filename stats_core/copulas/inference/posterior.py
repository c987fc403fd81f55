"""The posterior distribution of a family's parameters, by quadrature."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import special

from stats_core.base.arrays import Floats, frozen
from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError
from stats_core.base.interval import Interval
from stats_core.copulas.families import CopulaFamily
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.inference.surface import Beta, LoglikSurface
from stats_core.copulas.inference.trust import copula_trust
from stats_core.data.pairs import Pairs

_BORROWED = 8  # the weight, in pairs, that an empirical prior gives to one sample τ


def sample_tau(pairs: Pairs) -> float:
    """Kendall's τ-b of the pairs on which both failed; NaN unless each variable has two different values."""
    both = pairs.event_x & pairs.event_y
    x, y = pairs.x[both], pairs.y[both]
    if not x.size or np.ptp(x) == 0 or np.ptp(y) == 0:
        return math.nan
    if x.size > 600:  # for fewer, loading scipy.stats takes longer than comparing every two
        return float(scipy.stats.kendalltau(x, y).statistic)
    a, b = np.sign(x[:, None] - x), np.sign(y[:, None] - y)
    return float((a * b).sum() / math.sqrt(np.count_nonzero(a) * np.count_nonzero(b)))


def check_prior(prior: Any) -> Beta | str:
    if isinstance(prior, str):
        return check_choice("prior", prior, ["empirical"])
    if not isinstance(prior, tuple | list | np.ndarray) or len(prior) != 2:
        raise DataError(
            f"prior: expected the two parameters of a Beta distribution, or 'empirical', got {prior!r}."
        )
    a, b = (check_number("prior", part) for part in prior)
    if min(a, b) <= 0 or max(a, b) > 1000:
        raise DataError(f"prior: expected two numbers above 0 and at most 1,000, got {a:g} and {b:g}.")
    return a, b


def make_prior(prior: Any, *pairs: Pairs) -> Beta:
    """`prior` as two numbers. "empirical" takes them from the sample τ of the `pairs`."""
    if not isinstance(checked := check_prior(prior), str):
        return checked
    taus = np.abs([tau for tau in map(sample_tau, pairs) if not math.isnan(tau)])
    if not taus.size:
        raise DataError("prior: an empirical prior needs joint failures, from which to take a sample τ.")
    mean, weight = float(taus.mean()), float(_BORROWED)
    if taus.size > 2:  # the method of moments, up to the weight of 100 pairs
        weight = float(np.clip(mean * (1 - mean) / max(taus.var(ddof=1), 1e-6) - 3, 0, 100))
    return 1 + weight * mean, 1 + weight * (1 - mean)


def quantities(tau: float, kernel: Kernel) -> dict[str, float]:
    """What an interval can be asked for, apart from probabilities."""
    return {"tau": tau, **kernel.params, "lower_tail": kernel.tails[0], "upper_tail": kernel.tails[1]}


def quantity_grid(family: CopulaFamily, target: str, axes: list[Floats]) -> Floats:
    """`target` on a grid of working points. It is computed at some values of τ, and interpolated between."""
    if target == "tau":
        return np.tanh(axes[0])[:, None] * np.ones(axes[1].size if family.shape else 1)
    knots = np.linspace(axes[0][0], axes[0][-1], 41 if family.shape else 401)
    columns = []
    for shape in axes[1] if family.shape else [0.0]:
        values = [quantities(0, family.at(np.array([z, shape])))[target] for z in knots]
        columns.append(np.interp(axes[0], knots, values))
    return np.array(columns).T


@dataclass(frozen=True, repr=False, eq=False)
class Posterior(Printable):
    """The posterior of a copula's parameters, with the error in the margins. Made by `CopulaFit.posterior`.

    Attributes
    ----------
    prior : pair of float
        The parameters of the Beta prior of |τ|.
    log_weight : float
        The logarithm of ∫ likelihood × prior, by which families are compared.
    tau, density : array
        The posterior density of τ.
    mean, sd : float

    Notes
    -----
    The likelihood of a two-stage fit takes its margins as known, and so is too sharp. It is raised to the
    power 1/k, where k is the factor by which the margins' error multiplies the variance of the quantity
    asked for. This is the magnitude adjustment of composite likelihoods. `log_weight` is not adjusted.
    """

    prior: Beta
    _surface: LoglikSurface
    #: k for each quantity.
    _widening: Mapping[str, float]

    @cached_property
    def log_weight(self) -> float:
        return self._surface.log_weight(self.prior)

    def _masses_for(self, target: str) -> Floats:
        return special.softmax(self._surface.log_masses(self.prior, 1 / self._widening[target]))

    @cached_property
    def _masses(self) -> Floats:
        return self._masses_for("tau")

    @property
    def tau(self) -> Floats:
        return frozen(np.tanh(self._surface.centers[0]))

    @property
    def density(self) -> Floats:
        return frozen(self._masses.sum(axis=1) / np.diff(np.tanh(self._surface.edges[0])))

    @property
    def mean(self) -> float:
        return float(self._masses.sum(axis=1) @ self.tau)

    @property
    def sd(self) -> float:
        return math.sqrt(self._masses.sum(axis=1) @ np.square(self.tau - self.mean))

    def interval(self, target: str = "tau", confidence: float = 0.95) -> Interval:
        """The equal-tailed credible interval of "tau", "lower_tail", "upper_tail" or a parameter.

        Its `estimate` is the posterior median.
        """
        family, level = self._surface.family, check_probability("confidence", confidence)
        target = check_choice("target", target, self._widening)
        values = quantity_grid(family, target, self._surface.centers).ravel()
        order = values.argsort()
        masses = self._masses_for(target).ravel()[order]
        shares = [(1 - level) / 2, 0.5, (1 + level) / 2]
        low, median, high = np.interp(shares, masses.cumsum() - masses / 2, values[order])
        trust = copula_trust("posterior", target)
        return Interval(
            low=low, high=high, estimate=median, confidence=level, method="posterior", trust=trust
        )

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        heading = "Posterior of τ under the {} copula and a Beta({:g}, {:g}) prior"
        numbers = f"mean {number(self.mean)}, sd {number(self.sd)}, 95% in {self.interval()}"
        return f"{heading.format(self._surface.family.label, *self.prior)}: {numbers}", None
