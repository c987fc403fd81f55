"""Probabilities of failure under a copula and its margins."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError
from stats_core.copulas.copula import check_shapes
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.families.ranks import Ranks
from stats_core.copulas.fitting.margins import Margin
from stats_core.inference.request import numbers

#: Takes the copula, F(x), G(y) and G(x), and gives a log probability.
_Formula = Callable[[Kernel, Ranks, Ranks, Ranks], Floats]


def _after(kernel: Kernel, u: Ranks, v: Ranks, then: Ranks) -> Floats:
    """1 − P(Y > y | X = x)/P(Y > x | X = x)."""
    lasts = kernel.log_conditional(u, v, above=True) - kernel.log_conditional(u, then, above=True)
    return np.log(-np.expm1(np.minimum(lasts, 0)))


def _without(kernel: Kernel, u: Ranks, v: Ranks, _: Ranks) -> Floats:
    return np.log(-np.expm1(np.minimum(kernel.logsf(u, v) - u.logq, 0)))


EVENTS: dict[str, _Formula] = {
    "x": lambda kernel, u, v, _: u.logp + 0 * v.logp,
    "y": lambda kernel, u, v, _: v.logp + 0 * u.logp,
    "both": lambda kernel, u, v, _: kernel.logcdf(u, v),
    "either": lambda kernel, u, v, _: kernel.log_either(u, v),
    "neither": lambda kernel, u, v, _: kernel.logsf(u, v),
    "x_given_y": lambda kernel, u, v, _: kernel.logcdf(u, v) - v.logp,
    "y_given_x": lambda kernel, u, v, _: kernel.logcdf(u, v) - u.logp,
    "y_given_not_x": _without,
    "y_after_x": _after,
}


def times(x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    first, second = numbers("x", x), numbers("y", y)
    check_shapes(x=first, y=second)
    return first, second


@np.errstate(all="ignore")
def probability(event: str, kernel: Kernel, margins: tuple[Margin, ...], x: Floats, y: Floats) -> Floats:
    """The probability of one of the `EVENTS`. It is NaN where its condition cannot happen."""
    hazards = [margins[side].cumulative_hazard(at) for side, at in ((0, x), (1, y), (1, x))]
    log = EVENTS[event](kernel, *map(Ranks.from_hazard, hazards))
    value = np.where(log < -200, 0, np.exp(np.minimum(log, 0)))  # no rank is quite 0
    impossible = {
        "x_given_y": hazards[1] <= 0,
        "y_given_x": hazards[0] <= 0,
        "y_given_not_x": hazards[0] == np.inf,
        "y_after_x": (hazards[0] <= 0) | (hazards[0] == np.inf) | (hazards[2] == np.inf),
    }
    return np.where(impossible.get(event, False), np.nan, value)


def defined(event: str, value: Floats) -> Floats:
    if np.isnan(value).any():
        raise DataError(f"{event!r} is undefined there: the margins give its condition no probability.")
    return value


def beyond(margins: tuple[Margin, ...], names: tuple[str, ...], *at: Floats) -> list[str]:
    """A warning for each empirical margin that is asked about a time past its data."""
    return [
        f"The empirical margin of {name!r} ends at {margin.reach:g}. Later failures are not counted: use a "
        "parametric margin to look further."
        for margin, name, values in zip(margins, names, at, strict=True)
        if (values > margin.reach).any()
    ]
