"""Intervals and p-values from the draws of a quantity, given as an array (chain, draw)."""

from collections.abc import Callable, Iterable

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.simulation.chains import chain_quantiles
from stats_core.simulation.quantiles import check_draws, quantile_with_error


def tail_share(confidence: float, side: str, draws: int | None) -> float:
    """The share of the draws beyond each limit. Too few `draws` for it are refused."""
    confidence = check_probability("confidence", confidence)
    tail = (1 - confidence) / (2 if check_choice("side", side, ("both", "lower", "upper")) == "both" else 1)
    if draws is not None:
        check_draws(draws, tail)
    return tail


def limits(
    draws: Iterable[Floats], back: Callable[[Floats], Floats], tail: float, side: str, independent: bool
) -> Floats:
    """Rows low, median, high and the simulation errors of low and high; a column for each of `draws`.

    The draws are on a working scale, which the increasing function `back` turns into the quantity.
    """
    found, levels = [], [tail, 0.5, 1 - tail]
    for values in draws:
        found.append(
            quantile_with_error(values.ravel(), levels) if independent else chain_quantiles(values, levels)
        )
    ends, errors = np.reshape(found, (-1, 2, 3)).transpose(1, 2, 0)
    if (side := side.strip().lower()) != "both":
        ends[2 if side == "lower" else 0] = np.inf if side == "lower" else -np.inf
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(back(ends + errors) - back(ends - errors), posinf=np.inf) / 2
        return np.vstack([back(ends), errors[::2]])


def tail_pvalue(draws: Floats, value: float, alternative: str) -> float:
    """The p-value for the quantity being `value`. Counting `value` among the draws keeps it above 0."""
    value = check_number("value", value)
    alternative = check_choice("alternative", alternative, ("two-sided", "less", "greater"))
    greater, less = ((int(side.sum()) + 1) / (draws.size + 1) for side in (draws <= value, draws >= value))
    return {"less": less, "greater": greater}.get(alternative, min(2 * min(less, greater), 1.0))
