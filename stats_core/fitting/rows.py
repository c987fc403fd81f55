"""From a sample to the terms of its likelihood: standardised, and sorted into kinds of row."""

import math
from dataclasses import replace

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families.scaled import Points, RowKind, ScaledRows, Spans, StandardAxis

_NARROW = 1e-7  # an interval this narrow is a density times its width, which rounding cannot spoil
_ENOUGH = 2000  # values of each kind that are sorted to find a center and a spread
_NO_ROWS: Ints = np.empty(0, dtype=np.int64)


def entries(sample: Sample) -> Floats:
    """Each row's entry, or −inf where it was not late. For positive data, an entry at 0 is not late."""
    if not sample.truncated:
        return np.full(sample.entry.size, -np.inf)
    positive = sample.lower.min(where=~sample.left_censored, initial=np.inf) >= 0
    return np.where(sample.entry > 0, sample.entry, -np.inf) if positive else sample.entry


def make_rows(
    sample: Sample, log: bool, center: float | None = None, scale: float | None = None, traced: bool = False
) -> ScaledRows:
    """Standardise by the median and quartiles of the failures, unless `center` or `scale` is given.

    With `traced`, the result remembers the row of the sample that each term came from.
    """
    lower, upper, count = sample.lower, sample.upper, sample.count
    if log and lower.min() <= 0:
        _check_positive(sample)
        lower = np.where(lower > 0, lower, -np.inf)
    start, late = sample.entry, _NO_ROWS
    if sample.truncated:
        start = entries(sample)
        lower = np.maximum(lower, start)
        late = ((start > (0 if log else -np.inf)) & (count > 0)).nonzero()[0]
    exact, right, left, between = _sort_rows(lower, upper, count)

    ends = [lower[exact], lower[right], upper[left], lower[between], upper[between], start[late]]
    if log:
        ends = [np.log(y) if y.size else y for y in ends]
    center, spread = _center_and_spread([ends[0], *ends[2:5]], ends[1], center)
    axis, failed = StandardAxis(log, center, scale or spread), count[exact]
    # The density of x is that of y over dx/dy.
    constant = -float(failed.sum()) * math.log(axis.scale) - (float(failed @ ends[0]) if log else 0.0)
    y, beyond, below, low, high, since = [(y - center) / axis.scale if y.size else y for y in ends]
    origins: dict[RowKind, Ints] = {
        "exact": exact,
        "right": right,
        "left": left,
        "between": between,
        "entry": late,
    }
    rows = ScaledRows(
        axis,
        Points(y, failed),
        Points(beyond, count[right]),
        Points(below, count[left]),
        Spans(low, high, count[between]),
        Points(since, count[late]),
        constant,
        origins if traced else None,
    )
    return _with_narrow_as_exact(rows) if low.size else rows


def _sort_rows(lower: Floats, upper: Floats, count: Floats) -> tuple[Ints, Ints, Ints, Ints]:
    """The exact, right, left and interval censored rows. Indices are several times faster than masks."""
    used = count > 0
    observed, open_above, open_below = (lower == upper) & used, upper == np.inf, lower == -np.inf
    exact, right = observed.nonzero()[0], (open_above & used & ~open_below).nonzero()[0]
    if exact.size + right.size == count.size:
        return exact, right, _NO_ROWS, _NO_ROWS
    rest = used & ~observed & ~open_above
    return exact, right, (rest & open_below).nonzero()[0], (rest & ~open_below).nonzero()[0]


def _with_narrow_as_exact(rows: ScaledRows) -> ScaledRows:
    low, high, weight = rows.between
    narrow = high - low < _NARROW
    if not narrow.any():
        return rows
    origins = rows.origins
    if origins is not None:
        spans = origins["between"]
        origins = {**origins, "exact": np.r_[origins["exact"], spans[narrow]], "between": spans[~narrow]}
    return replace(
        rows,
        exact=Points(np.r_[rows.exact.y, (low + high)[narrow] / 2], np.r_[rows.exact.weight, weight[narrow]]),
        between=Spans(*(part[~narrow] for part in rows.between)),
        constant=rows.constant + float(weight[narrow] @ np.log(np.maximum(high - low, 1e-16)[narrow])),
        origins=origins,
    )


def _center_and_spread(failed: list[Floats], stopped: Floats, center: float | None) -> tuple[float, float]:
    some = np.concatenate([y[:: y.size // _ENOUGH + 1] for y in failed])
    if some.size == 0:
        return center or 0.0, 1.0
    some.sort()
    middle, quarter = float(some[some.size // 2]), some.size // 4
    spread = float(some[-1 - quarter] - some[quarter])
    if center is not None:
        middle, spread = center, middle - center
    reach = max(float(some[-1]), float(stopped.max()) if stopped.size else -math.inf) - float(some[0])
    if spread <= 1e-3 * reach and (some.size < 8 or spread <= 0):  # too few distinct failures to go by
        spread = reach
    spread = max(spread, 1e-4 * reach)  # so that an outlier stays within reach of the searches
    return middle, spread or max(float(np.abs(y - middle).max()) for y in failed if y.size) or 1.0


def _check_positive(sample: Sample) -> None:
    bad = ((sample.upper <= 0) | ((sample.lower < 0) & ~sample.left_censored)) & (sample.count > 0)
    if bad.any():
        row = int(bad.argmax())
        value = sample.upper[row] if sample.upper[row] <= 0 else sample.lower[row]
        others = f" (and {bad.sum() - 1:,} more)" if bad.sum() > 1 else ""
        raise DataError(
            f"This family needs positive values, but row {row + 1} of {sample.name!r} has {value:g}{others}. "
            "Enter a failure at 0 as left censored at the first inspection, or choose a family for values of "
            "any sign, such as 'normal' or 'sev'."
        )
