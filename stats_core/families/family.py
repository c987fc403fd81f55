"""What every family offers to the likelihood.

A family works on standardised values y, with a vector `theta` of unconstrained working parameters. Each
``theta[i]`` may be an array that broadcasts against y, so one call serves many parameter values. Callers
silence NumPy's floating-point warnings: log 0 = −inf is an ordinary result here.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families.standard import Standard, log1mexp

#: How a parameter answers a change of units. A "known" one is a location that is not estimated.
Kind = Literal["location", "scale", "shape", "share", "known"]
#: A log density or log probability, and its derivative by each working parameter.
Scored = tuple[Floats, list[Floats]]


@dataclass(frozen=True)
class Family(ABC):
    """A family of distributions for the value or, where `log`, for its logarithm."""

    name: str
    label: str
    log: bool
    standard: Standard  # the distribution that it is built from

    kinds: ClassVar[dict[str, Kind]]

    @property
    def paper(self) -> str:
        """The location-scale family on whose probability paper this one is plotted."""
        return "weibull"

    @property
    def regular(self) -> bool:
        """Whether the likelihood is smooth at its maximum, so that standard errors exist."""
        return True

    @abstractmethod
    def params(self, theta: Floats) -> list[Floats]:
        """The parameters named in `kinds`, for the standardised values."""

    @abstractmethod
    def theta(self, params: list[Floats]) -> Floats:
        """The inverse of `params`."""

    @abstractmethod
    def logpdf(self, y: Floats, theta: Floats) -> Scored: ...

    @abstractmethod
    def logsf(self, y: Floats, theta: Floats) -> Scored: ...

    @abstractmethod
    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        """The y at which −logsf equals `hazard`."""

    def logcdf(self, y: Floats, theta: Floats) -> Scored:
        logsf, slopes = self.logsf(y, theta)
        value = log1mexp(logsf)
        odds = np.where(value > -np.inf, np.exp(logsf - value), 0)
        return value, [-odds * slope for slope in slopes]

    def inward(self, theta: Floats) -> Floats:
        """`theta`, moved off any boundary at which the likelihood is too flat for a search to leave it."""
        return theta
