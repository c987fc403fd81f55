"""What a standard distribution (location 0, scale 1) offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.families.estimators import Estimates, SampleColumns
from stats_core.families.single_precision import SinglePrecision

#: A log density or log probability, and its first two derivatives.
Terms = tuple[Floats, Floats, Floats]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


def capped_exp(z: ArrayLike) -> Floats:
    """exp(z) that stays finite, and leaves room to be summed."""
    return np.exp(np.minimum(z, 600.0))


def log1mexp(x: ArrayLike) -> Floats:
    """log(1 − eˣ) for x ≤ 0, precise at both ends."""
    x = floats(x)
    with np.errstate(divide="ignore"):
        return np.where(x > -0.693, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


class Standard(ABC):
    """A standard distribution. Every method is vectorised, and silent at the ends of the support."""

    name: str
    support = (-np.inf, np.inf)
    #: Whether a complete sample's mean is normal, and its variance an independent χ².
    normal_theory = False
    #: Whether the excess over any value has this same distribution.
    memoryless = False
    #: Routines that make simulation quicker, where there are any.
    single_precision: SinglePrecision | None = None
    #: For a support with an end: a function of `families.brackets`.
    brackets: Callable[[int, int, bool, int, np.random.Generator], Floats] | None = None

    @property
    def regular(self) -> bool:
        """Whether the support is the whole line, so that the usual likelihood theory holds."""
        return self.support == (-np.inf, np.inf)

    @property
    def mirror(self) -> "Standard | None":
        """The standard distribution of −Z, where there is one."""
        return None

    @abstractmethod
    def logpdf(self, z: ArrayLike) -> Floats: ...

    @abstractmethod
    def logsf(self, z: ArrayLike) -> Floats: ...

    @abstractmethod
    def from_hazard(self, hazard: ArrayLike) -> Floats:
        """The z at which the cumulative hazard −log sf(z) equals `hazard`; precise in both tails."""

    @abstractmethod
    def density_terms(self, z: Floats) -> Terms:
        """logpdf and its first two derivatives, at finite z."""

    @abstractmethod
    def survival_terms(self, z: Floats) -> Terms:
        """logsf and its first two derivatives, at finite z."""

    def quick_estimates(self, samples: SampleColumns) -> Estimates | None:
        """Maximum likelihood by a route that is quicker than Newton's method, where there is one."""
        return None

    def location_error(self, failures: int, p: Floats) -> Floats | None:
        """Quantiles of μ̂ − μ for a Type II sample with σ = 1 known, where they have a closed form."""
        return None

    def logcdf(self, z: ArrayLike) -> Floats:
        return self.mirror.logsf(-floats(z)) if self.mirror else log1mexp(self.logsf(z))

    def pdf(self, z: ArrayLike) -> Floats:
        return np.exp(self.logpdf(z))

    def sf(self, z: ArrayLike) -> Floats:
        return np.exp(self.logsf(z))

    def cdf(self, z: ArrayLike) -> Floats:
        return 0.0 - np.expm1(self.logsf(z))

    def quantile(self, p: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return self.from_hazard(-np.log1p(-floats(p)))

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<standard {self.name}>"
