"""The quantities that intervals are for, each on the scale where its estimate is most nearly normal."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families.scaled import StandardAxis

Transform = Callable[[Floats], Floats]

#: How far from the estimate a profile is followed before it counts as open. A logarithm that has moved by
#: NEAR has changed its quantity 10¹³-fold; a position, in interquartile ranges, can go much farther.
NEAR, DISTANT = 30.0, 1e7


@dataclass(frozen=True)
class Target:
    """``back(value(theta, at))`` is the quantity in the data's units, and `back` increases.

    Attributes
    ----------
    value : function
        The quantity on its working scale.
    slope : function, optional
        The derivative of `back`, for quantities that are quoted with a standard error.
    reach : float
        A profile that has not closed within this distance of the estimate counts as open.
    pivotal : bool
        Whether its pivotal interval is exact in a location-scale family.
    """

    value: Callable[[Floats, Floats], Floats]
    back: Transform
    slope: Transform | None = None
    reach: float = NEAR
    pivotal: bool = True


def position(of_theta: Transform, axis: StandardAxis, pivotal: bool = True) -> Target:
    """A value of the variable, such as a mean life, from its standardised form."""
    return Target(
        lambda theta, _: of_theta(theta), axis.back, lambda y: np.exp(axis.log_slope(y)), DISTANT, pivotal
    )


def positive(log_of_theta: Transform, factor: float = 1.0) -> Target:
    """A positive quantity: `factor` times the exponential of its working value."""

    def back(working: Floats) -> Floats:
        return factor * np.exp(working)

    return Target(lambda theta, _: log_of_theta(theta), back, back)
