"""A distribution that is one of many in a larger model: what the topics need to know of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from stats_core.base.arrays import Floats
from stats_core.inference.distribution import FittedDistribution
from stats_core.inference.pivotal import Simulation


class NormalTheory(NamedTuple):
    """(μ̂ − μ)/σ is normal with variance 1/`effective`, and `n`·σ̂²/σ² is an independent χ² on `df`."""

    n: int
    effective: float
    df: int


@dataclass(frozen=True, repr=False, eq=False)
class ConditionalDistribution(FittedDistribution, ABC):
    """Its parameters are known only as well as those of the whole model are."""

    @property
    @abstractmethod
    def _automatic(self) -> str:
        """The method that its quantiles take: "pivotal", "modified" or "likelihood"."""

    @property
    @abstractmethod
    def _normal_theory(self) -> NormalTheory | None: ...

    @abstractmethod
    def _parameter_draws(self, draws: int, how: Simulation, pivotal: bool) -> Floats:
        """Working parameters, as columns: fiducial draws, or else those of the normal approximation."""

    @abstractmethod
    def _quantile_limits(self, hazards: Floats, roots: Floats, method: str, notes: list[str]) -> Floats:
        """On the standard axis, where the signed root for each quantile equals that of `roots`."""

    @abstractmethod
    def _trust(self, method: str) -> str: ...
