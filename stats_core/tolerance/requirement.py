"""What an interval must do to count as a hit, on the standard scale."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats, FrozenMap
from stats_core.base.checks import check_choice, check_probability
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.families import FAMILIES, LOCATION_SCALE, Family, LocationScale, Standard, refuse_ambiguous
from stats_core.inference.modified import has_modified_root

F = TypeVar("F", bound=Family)

KINDS = ("center", "tails", "lower", "upper")
PAIRS = ("equal-error", "shortest")
#: The families for which data give a tolerance interval. Factors alone need one of `LOCATION_SCALE`.
INTERVAL_FAMILIES = FrozenMap(
    {name: family for name, family in FAMILIES.items() if family.has_pivots or has_modified_root(family)}
)
_MARGIN = 1e-9  # nearer to 0 or 1, rounding in the cdf would show in the factors


def two_parameter_family(name: str) -> LocationScale:
    """The family called `name`, which must have pivots."""
    return _one_of(LOCATION_SCALE, name, "tolerance factors need a location and a scale and nothing else")


def interval_family(name: str) -> Family:
    """The family called `name`, which must be one of `INTERVAL_FAMILIES`."""
    return _one_of(
        INTERVAL_FAMILIES, name, "tolerance intervals need a method that is known to keep its confidence"
    )


def _one_of(families: Mapping[str, F], name: str, need: str) -> F:
    refuse_ambiguous("family", name)
    if isinstance(name, str) and name.lower() in FAMILIES and name.lower() not in families:
        message = f"family: {need}, which {name!r} does not have. Choose one of {', '.join(families)}."
        raise DataError(message, "family", families)
    return families[check_choice("family", name, families)]


def check_share(name: str, value: object) -> float:
    """A content or a confidence."""
    share = check_probability(name, value)
    if min(share, 1 - share) < _MARGIN * 0.999:
        raise DataError(f"{name}: expected a number at least {_MARGIN:g} from 0 and from 1, got {share!r}.")
    return share


def claim(content: float, kind: str, low: str, high: str) -> str:
    """What an interval asserts, in words."""
    if kind == "tails":
        tail = percent(round((1 - content) / 2, 12))
        return f"at most {tail} of the population lies below {low} and at most {tail} above {high}"
    where = {"center": f"between {low} and {high}", "lower": f"above {low}", "upper": f"below {high}"}
    return f"at least {percent(content)} of the population lies {where[kind]}"


@dataclass(frozen=True)
class Requirement:
    standard: Standard
    content: float
    kind: str

    @classmethod
    def checked(cls, standard: Standard, content: object, kind: object) -> Self:
        return cls(standard, check_share("content", content), check_choice("kind", kind, KINDS))

    @property
    def two_sided(self) -> bool:
        return self.kind in ("center", "tails")

    @property
    def closed(self) -> tuple[bool, bool]:
        """Whether the interval has a lower end, and an upper."""
        return self.kind != "upper", self.kind != "lower"

    @property
    def tail(self) -> float:
        """The share of the population beyond each closed end, if the parameters were known."""
        return (1 - self.content) / 2 if self.two_sided else 1 - self.content

    @property
    def hazards(self) -> tuple[float, float]:
        """The cumulative hazards at the quantiles that leave `tail` below, and above."""
        return -math.log1p(-self.tail), -math.log(self.tail)

    @property
    def ends(self) -> tuple[float, float]:
        """The interval that one would give if μ and σ were known."""
        low, high = np.where(self.closed, self.standard.from_hazard(self.hazards), [-np.inf, np.inf])
        return float(low), float(high)

    @property
    def estimated_share(self) -> float:
        """The share below the interval's `estimate`: the quantile that a bound encloses, or the median."""
        return {"lower": self.tail, "upper": self.content}.get(self.kind, 0.5)

    def met(self, low: ArrayLike, high: ArrayLike) -> Flags:
        """Whether each interval is a hit (Yuan 3.8 and 3.12). One-sided kinds ignore their open end."""
        if self.kind == "center":
            return self.standard.cdf(high) - self.standard.cdf(low) > self.content
        z_low, z_high = self.ends
        low_holds = np.less_equal(low, z_low) | (self.kind == "upper")
        return low_holds & (np.greater_equal(high, z_high) | (self.kind == "lower"))

    def least_high(self, low: Floats) -> Floats:
        """For two-sided kinds, the smallest upper end that makes a hit with each `low`; ∞ if none does."""
        if self.kind == "tails":
            return np.where(low <= self.ends[0], self.ends[1], np.inf)
        reach = self.standard.cdf(low) + self.content
        return np.where(reach < 1, self.standard.quantile(np.minimum(reach, 1)), np.inf)


class Goal(NamedTuple):
    """A requirement, how often it must be met, and which of the two-sided intervals that do so to take."""

    need: Requirement
    confidence: float
    pair: str

    @classmethod
    def checked(cls, need: Requirement, confidence: object, pair: object) -> Self:
        return cls(need, check_share("confidence", confidence), check_choice("pair", pair, PAIRS))
