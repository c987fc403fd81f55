"""What an interval must do to count as a hit, on the standard scale."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats
from stats_core.base.checks import check_choice, check_probability
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.families import FAMILIES, LOCATION_SCALE, LocationScale, Standard

KINDS = ("center", "tails", "lower", "upper")
_MARGIN = 1e-9  # nearer to 0 or 1, rounding in the cdf would show in the factors


def two_parameter_family(name: str) -> LocationScale:
    """The family called `name`, which must have pivots."""
    if isinstance(name, str) and name.lower() in FAMILIES and name.lower() not in LOCATION_SCALE:
        raise DataError(
            f"family: tolerance intervals need a location and a scale and nothing else, which {name!r} does "
            f"not have. Choose one of {', '.join(LOCATION_SCALE)}.",
            "family",
            LOCATION_SCALE,
        )
    return LOCATION_SCALE[check_choice("family", name, LOCATION_SCALE)]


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
    def ends(self) -> tuple[float, float]:
        """The interval that one would give if μ and σ were known."""
        tail = (1 - self.content) / 2 if self.two_sided else 1 - self.content
        low = -np.inf if self.kind == "upper" else float(self.standard.quantile(tail))
        high = np.inf if self.kind == "lower" else float(self.standard.from_hazard(-np.log(tail)))
        return low, high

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
