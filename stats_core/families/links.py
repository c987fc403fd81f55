"""The kinds of parameter: how each is freed of its limits, and how it answers a change of units."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families.scaled import StandardAxis
from stats_core.families.targets import DISTANT, NEAR, Transform

OnAxis = Callable[[Floats, StandardAxis], Floats]


@dataclass(frozen=True)
class Link:
    """A kind of parameter. Its *linked* value is for standardised data, and may be any real number.

    Covariates act on linked values, and intervals are found for them.

    Attributes
    ----------
    link, unlink : function
        From the parameter of the standardised data to its linked value, and back.
    to_units, from_units : function
        From the linked value to the parameter in the data's units, and back.
    slope : function
        The derivative of `to_units`.
    limits : pair
        The open range of the parameter.
    shifts, stretches : bool
        Whether it absorbs a change in the origin of y, or in its unit. Values are centred or rescaled only
        for a family that has such a parameter.
    reach : float
        As in `Target`.
    flat_above : float
        The linked value beyond which a likelihood is too flat to draw, or for a search to come back from.
    """

    link: Transform
    unlink: Transform
    to_units: OnAxis
    from_units: OnAxis
    slope: OnAxis
    limits: tuple[float, float] = (-np.inf, np.inf)
    shifts: bool = False
    stretches: bool = False
    reach: float = NEAR
    flat_above: float = np.inf


def _unitless(link: Transform, unlink: Transform, slope: Transform, limits: tuple[float, float]) -> Link:
    return Link(
        link, unlink, lambda g, _: unlink(g), lambda value, _: link(value), lambda g, _: slope(g), limits
    )


#: μ, a position of y.
LOCATION = Link(
    np.positive,
    np.positive,
    lambda g, axis: axis.center + axis.scale * g,
    lambda value, axis: (value - axis.center) / axis.scale,
    lambda g, axis: np.full_like(g, axis.scale),
    shifts=True,
    reach=DISTANT,
)
#: A location that is given, not estimated. The values are centred on it, so it has no linked value.
KNOWN = replace(LOCATION, reach=0.0)
#: σ, a spread of y.
SCALE = Link(
    np.log,
    np.exp,
    lambda g, axis: axis.scale * np.exp(g),
    lambda value, axis: np.log(value / axis.scale),
    lambda g, axis: axis.scale * np.exp(g),
    (0.0, np.inf),
    stretches=True,
)
#: A scale of x in a family for log x, where its logarithm is a location.
MULTIPLIER = Link(
    np.log,
    np.exp,
    lambda g, axis: axis.back(g),
    lambda value, axis: axis.forward(value),
    lambda g, axis: np.exp(axis.log_slope(g)),
    (0.0, np.inf),
    shifts=True,
    reach=DISTANT,
)
SHAPE = _unitless(np.positive, np.positive, np.ones_like, (-np.inf, np.inf))
POSITIVE_SHAPE = _unitless(np.log, np.exp, np.exp, (0.0, np.inf))
#: A share of the population. An estimate on the boundary has a logit near 30, so a profile needs twice that.
SHARE = replace(
    _unitless(special.logit, special.expit, lambda g: special.expit(g) * special.expit(-g), (0.0, 1.0)),
    reach=2 * NEAR,
    flat_above=6.0,  # a share of 0.9975
)
