"""Intervals and p-values from the draws of a quantity, given as an array (chain, draw)."""

from collections.abc import Callable, Iterable

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.base.errors import DataError
from stats_core.simulation.quantiles import least_draws, quantile_with_error

_FAR = 1e100  # stands for infinity while draws are interpolated
_BATCHES = 20


def tail_share(confidence: float, side: str, draws: int | None) -> float:
    """The share of the draws beyond each limit. Too few `draws` for it are refused."""
    confidence = check_probability("confidence", confidence)
    tail = (1 - confidence) / (2 if check_choice("side", side, ("both", "lower", "upper")) == "both" else 1)
    if draws is not None and draws < least_draws(tail):
        raise DataError(
            f"draws: {draws:,} are too few for this confidence. Use at least {least_draws(tail):,}, or a "
            "lower confidence."
        )
    return tail


def limits(
    draws: Iterable[Floats], back: Callable[[Floats], Floats], tail: float, side: str, independent: bool
) -> Floats:
    """Rows low, median, high and the simulation errors of low and high; a column for each of `draws`.

    The draws are on a working scale, which the increasing function `back` turns into the quantity.
    """
    found = []
    for values in draws:
        values = values.clip(-_FAR, _FAR)
        ends, errors = quantile_with_error(values.ravel(), [tail, 0.5, 1 - tail])
        if not independent:
            errors = errors * [_inflation(values <= end) for end in ends]
        found.append([ends, errors])
    ends, errors = np.reshape(found, (-1, 2, 3)).transpose(1, 2, 0)
    ends[np.abs(ends) > _FAR / 1e10] *= np.inf
    if (side := side.strip().lower()) != "both":
        ends[2 if side == "lower" else 0] = np.inf if side == "lower" else -np.inf
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(back(ends + errors) - back(ends - errors), posinf=np.inf) / 2
        return np.vstack([back(ends), errors[::2]])


def _inflation(below: Floats) -> float:
    """How much autocorrelation widens the error of a share, from the means of long batches."""
    pieces = min(-(-_BATCHES // len(below)), below.shape[1])
    size, share = below.shape[1] // pieces, below.mean()
    means = below[:, : pieces * size].reshape(-1, size).mean(axis=1)
    return (
        max(float(np.sqrt(size * means.var(ddof=1) / (share * (1 - share)))), 1.0) if 0 < share < 1 else 1.0
    )


def tail_pvalue(draws: Floats, value: float, alternative: str) -> float:
    """The p-value for the quantity being `value`. Counting `value` among the draws keeps it above 0."""
    value = check_number("value", value)
    alternative = check_choice("alternative", alternative, ("two-sided", "less", "greater"))
    greater, less = ((int(side.sum()) + 1) / (draws.size + 1) for side in (draws <= value, draws >= value))
    return {"less": less, "greater": greater}.get(alternative, min(2 * min(less, greater), 1.0))
