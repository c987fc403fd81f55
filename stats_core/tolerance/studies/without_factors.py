"""The trade between an interval's two ends, and the gain from more units, where there are no factors.

That is so for the gamma and the exponential, and for inspections, late entry or censoring on both sides.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stats_core.base.arrays import frozen
from stats_core.base.errors import DataError, collect_warnings
from stats_core.data.sample import Sample
from stats_core.tolerance.error_rates import error_rates
from stats_core.tolerance.factors.plane import REACH, FactorPlane
from stats_core.tolerance.factors.planning import check_excess
from stats_core.tolerance.interval import tolerance_interval
from stats_core.tolerance.quantile_limits import quantile_limits
from stats_core.tolerance.requirement import Requirement
from stats_core.tolerance.results import ToleranceInterval

_MOST_COPIES = 2**16  # the interval is then within half a percent of its present distance from the quantiles


def end_plane(result: ToleranceInterval, pair: str, size: int = 25) -> FactorPlane:
    """Coverage over pairs of ends in the data's units, by the model of `error_rates` that chose `result`."""
    fit, sample = result.fit._estimate, result.fit.sample
    rates = error_rates(fit, sample.failures, result.content, result.kind)
    if rates is None:
        raise DataError("The fit has no covariance matrix, so the coverage of other ends is not known.")
    centre = rates.shortest(result.confidence) if pair == "shortest" else rates.equal(result.confidence)
    roots = np.linspace(min(centre) - REACH, max(centre) + REACH, size)
    need = Requirement(fit.family.standard, result.content, result.kind)
    working, _ = quantile_limits(fit, sample, need, np.c_[roots, roots], result.method)
    with np.errstate(over="ignore"):
        ends = fit.axis.back(working)
    # Far enough out, few failures leave an end open.
    usable = np.isfinite(ends).all(axis=1) & ((ends > 0).all(axis=1) | (not fit.family.log))
    roots, ends = roots[usable], ends[usable]
    if roots.size < 2 or roots[-1] < max(centre):
        raise DataError("An end of this interval is open, so no grid can lie around it.")
    lows, highs = np.transpose([rates.factors(root, root) for root in roots])
    coverage = np.array([[1 - rates.miss(low, high) for low in lows[::-1]] for high in highs])
    lower, upper = ends[::-1, 0], ends[:, 1]
    contour = [
        (low, np.interp(result.confidence, column, upper))
        for low, column in zip(lower, coverage.T, strict=True)
        if column[0] <= result.confidence <= column[-1]
    ]
    curve, chosen = np.reshape(contour, (-1, 2)), (result.low, result.high)
    return FactorPlane(frozen(lower), frozen(upper), frozen(coverage), frozen(ends), frozen(curve), chosen)


def _with_copies(
    result: ToleranceInterval, copies: int, content: float, confidence: float, pair: str
) -> ToleranceInterval:
    """The interval from `copies` times as many units, were they to give just the same picture."""
    data = result.fit.sample
    entry = data.entry if data.truncated else None
    larger = Sample.from_intervals(data.lower, data.upper, copies * data.count, entry)
    with collect_warnings():  # such as one of ties, which the copies make
        return tolerance_interval(
            larger, result.fit.family, content, confidence, result.kind, pair=pair, check=False
        )


def intervals_by_size(result: ToleranceInterval, copies: Iterable[int], pair: str) -> pd.DataFrame:
    """Columns n, r, low and high, for samples that repeat every unit of the data so many times."""
    found = [_with_copies(result, each, result.content, result.confidence, pair) for each in copies]
    rows = [(each.fit.sample.n, each.fit.sample.failures, *each) for each in found]
    return pd.DataFrame(rows, columns=["n", "r", "low", "high"])


def copies_needed(result: ToleranceInterval, over_content: float, over_probability: float, pair: str) -> int:
    """About how many times the data's units make it unlikely that the interval holds `over_content`.

    That chance is at most `over_probability` when the interval is no wider than the one for `over_content` at
    that confidence. For a bound this is an identity; two-sided intervals are compared by fitted content.
    """
    excess, risk = check_excess(result.content, result.confidence, over_content, over_probability)

    def enough(copies: int) -> bool:
        usual, wide = (
            np.ptp(result.fit.cdf([*_with_copies(result, copies, *goal, pair)]))
            for goal in ((result.content, result.confidence), (excess, risk))
        )
        return bool(usual <= wide)

    too_few, copies = 0, 1
    while not enough(copies):
        if copies >= _MOST_COPIES:
            raise DataError(
                f"Even {copies:,} times as many units are too few. Raise over_content or over_probability."
            )
        too_few, copies = copies, 2 * copies
    while copies - too_few > 1:
        middle = (too_few + copies) // 2
        too_few, copies = (too_few, middle) if enough(middle) else (middle, copies)
    return copies
