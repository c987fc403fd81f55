"""A fitted copula's parameters and probabilities, in the data's own units."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, FrozenMap, frozen, scalar_or_array
from stats_core.base.checks import check_choice, check_number
from stats_core.base.errors import DataError, warn
from stats_core.copulas import risk
from stats_core.copulas.copula import Copula, member
from stats_core.copulas.families.kernel import Independence
from stats_core.copulas.families.ranks import Ranks
from stats_core.copulas.fitting.estimate import CopulaEstimate
from stats_core.copulas.fitting.margins import Margin
from stats_core.copulas.inference.distance import distance
from stats_core.data.pairs import Pairs


@dataclass(frozen=True, repr=False, eq=False)
class FittedCopula:
    warnings: tuple[str, ...]
    _estimate: CopulaEstimate

    @property
    def family(self) -> str:
        return self._estimate.family.name

    @property
    def pairs(self) -> Pairs:
        return self._estimate.problem.pairs

    @property
    def given(self) -> str | None:
        return self._estimate.problem.given

    @property
    def joint(self) -> bool:
        return self._estimate.problem.joint

    @property
    def margins(self) -> tuple[Margin, ...]:
        return self._estimate.margins

    @cached_property
    def copula(self) -> Copula:
        return member(self._estimate.family, self._estimate.point)

    @property
    def tau(self) -> float:
        return self.copula.tau

    @property
    def se(self) -> float:
        if not self._estimate.family.size:
            return 0.0
        return min((1 - self.tau**2) * math.sqrt(self._estimate.total_cov[0, 0]), 1.0)

    @property
    def params(self) -> FrozenMap[float]:
        return self.copula.params

    @property
    def lower_tail(self) -> float:
        return self.copula.lower_tail

    @property
    def upper_tail(self) -> float:
        return self.copula.upper_tail

    @property
    def loglik(self) -> float:
        return self._estimate.maximum.value

    @property
    def _size(self) -> int:
        return self._estimate.family.size + self._estimate.likelihood.theta.size

    @property
    def _traceable(self) -> bool:
        """Whether the margins have smooth parameters, to which the error in a probability can be traced."""
        return self.joint or self._estimate.problem.margin_error.smooth

    @property
    def aic(self) -> float:
        return 2 * self._size - 2 * self.loglik

    @property
    def bic(self) -> float:
        return self._size * math.log(self.pairs.n) - 2 * self.loglik

    @cached_property
    def ks(self) -> float:
        return distance(self._estimate)

    @cached_property
    def ranks(self) -> Floats:
        with np.errstate(all="ignore"):
            sides = zip(self.margins, self.pairs.samples, strict=True)
            return frozen([-np.expm1(-m.positions(s.lower, s.observed, s.n)) for m, s in sides]).T

    def probability(self, event: str, x: ArrayLike, y: ArrayLike, *, independent: bool = False) -> Any:
        """The probability of an event about X ≤ `x` and Y ≤ `y`.

        Parameters
        ----------
        event : str
            "x", "y", "both", "either" or "neither"; "y_given_x" for P(Y ≤ y | X ≤ x), "x_given_y",
            "y_given_not_x"; or "y_after_x" for P(Y ≤ y | X = x, Y > x): X has just failed, and Y still works.
        x, y : float or array
        independent : bool
            Give what independence would claim, with the same margins.
        """
        event, at = check_choice("event", event, risk.EVENTS), risk.times(x, y)
        warn(*risk.beyond(self.margins, self.pairs.names, *at))
        kernel = Independence() if independent else self.copula._kernel
        return scalar_or_array(risk.defined(event, risk.probability(event, kernel, self.margins, *at)))

    def joint_cdf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """P(X ≤ x, Y ≤ y): the chance that both have failed."""
        return self.probability("both", x, y)

    def joint_sf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """P(X > x, Y > y): the chance that both still work."""
        return self.probability("neither", x, y)

    @np.errstate(all="ignore")
    def joint_pdf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """The joint density, which empirical margins do not have."""
        if any(margin.stepped for margin in self.margins):
            raise DataError("Empirical margins have no density. Use copula.pdf on the ranks.")
        sides = list(zip(self.margins, risk.times(x, y), strict=True))
        ranks = [Ranks.from_hazard(margin.cumulative_hazard(at)) for margin, at in sides]
        return scalar_or_array(
            np.exp(self.copula._kernel.logpdf(*ranks) + sum(m.logpdf(at) for m, at in sides))
        )

    def risk(self, x: float, y: float | None = None) -> pd.DataFrame:
        """Every `probability` at one pair of times (`y` is by default `x`), beside independence's claim.

        The columns are `probability`, `independent` and their `ratio`, which is missing where both are 0. An
        event whose condition cannot happen has no row, nor has "y_after_x" unless `y` is later than `x`.
        """
        at = risk.times(check_number("x", x), check_number("y", x if y is None else y))
        warn(*risk.beyond(self.margins, self.pairs.names, *at))
        kernels = {"probability": self.copula._kernel, "independent": Independence()}
        events = [event for event in risk.EVENTS if event != "y_after_x" or at[1] > at[0]]
        rows = [[float(risk.probability(e, k, self.margins, *at)) for k in kernels.values()] for e in events]
        table = pd.DataFrame(rows, pd.Index(events, name="event"), list(kernels)).dropna()
        return table.assign(ratio=table["probability"] / table["independent"])
