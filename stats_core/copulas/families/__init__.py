"""The copula families, by name."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from stats_core.base.arrays import Floats, FrozenMap
from stats_core.base.checks import check_choice
from stats_core.copulas.families.archimedean import BB1, Clayton, Gumbel
from stats_core.copulas.families.elliptical import Elliptical
from stats_core.copulas.families.frank import Frank
from stats_core.copulas.families.kernel import Independence, Kernel, Survival

#: The strongest dependence that a fit reports.
MOST_TAU = 0.995


@dataclass(frozen=True)
class Shape:
    """A second parameter. It is searched, and its prior is uniform, on the log scale if `log`."""

    name: str
    low: float
    high: float
    usual: float
    log: bool = False

    def working(self, value: float) -> float:
        return math.log(value) if self.log else value

    def natural(self, working: float) -> float:
        return min(max(math.exp(working) if self.log else working, self.low), self.high)


@dataclass(frozen=True)
class CopulaFamily:
    """A family, whose members are points (atanh τ, working shape), cut to its `size` parameters."""

    name: str
    label: str
    make: Callable[..., Kernel]
    negative: bool
    size: int = 1
    shape: Shape | None = None
    #: The least τ that is searched, if the family allows negative ones.
    least: float = -MOST_TAU
    #: Whether a negative τ gives part of the unit square no probability.
    support_edge: bool = False

    @property
    def box(self) -> Floats:
        """The least and the greatest point, as two rows."""
        most = math.atanh(MOST_TAU)
        ends = [(math.atanh(self.least) if self.negative else 0.0, most)]
        if self.shape:
            ends.append((self.shape.working(self.shape.low), self.shape.working(self.shape.high)))
        return np.array(ends[: self.size]).reshape(-1, 2).T

    def point(self, tau: float) -> Floats:
        """The member with this τ and the usual shape."""
        shape = [self.shape.working(self.shape.usual)] if self.shape else []
        return np.array([math.atanh(tau), *shape][: self.size])

    def natural(self, point: Floats) -> list[float]:
        """τ and the shape."""
        shape = [self.shape.natural(float(point[1]))] if self.shape else []
        return [math.tanh(z) for z in point[: min(self.size, 1)]] + shape

    def at(self, point: Floats) -> Kernel:
        return self.make(*self.natural(point))


def _survival(base: Callable[[float], Kernel], tau: float) -> Kernel:
    return Survival(base(tau))


_ALL = (
    CopulaFamily("clayton", "Clayton", Clayton, True, support_edge=True),
    CopulaFamily("gumbel", "Gumbel", Gumbel, False),
    CopulaFamily(
        "survival-clayton", "Survival Clayton", partial(_survival, Clayton), True, support_edge=True
    ),
    CopulaFamily("survival-gumbel", "Survival Gumbel", partial(_survival, Gumbel), False),
    CopulaFamily("frank", "Frank", Frank, True),
    CopulaFamily("gaussian", "Gaussian", Elliptical, True),
    CopulaFamily("t", "Student t", Elliptical, True, 2, Shape("df", 1.0, 100.0, 4.0, log=True)),
    CopulaFamily("bb1", "BB1", BB1, False, 2, Shape("balance", 0.0, 1.0, 0.5)),
    CopulaFamily("independence", "Independence", Independence, False, 0),
)
BY_NAME = FrozenMap({family.name: family for family in _ALL})
#: The names of the families that are compared by default. "independence" is a candidate on request.
FAMILIES = tuple(family.name for family in _ALL if family.size)


def get_family(name: str) -> CopulaFamily:
    """The family called `name`, whatever its letter case."""
    return BY_NAME[check_choice("family", name, BY_NAME)]
