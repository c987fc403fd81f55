"""A few hundred weighted rows whose likelihood is all but that of a million.

Sorted values are cut into narrow bins, and each bin becomes the two-point Gauss rule that keeps its first
three moments. The extreme values stay as they are, since they bound the support.
"""

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families.scaled import Points, ScaledRows, Spans

_FEW = 200  # the bins give about this many points, so fewer are left as they are
_FEW_SPANS = 1500  # likewise for the cells of intervals


def condense(rows: ScaledRows) -> ScaledRows:
    """`rows` itself where it is short already."""
    groups = {"exact": rows.exact, "right": rows.right, "left": rows.left, "entry": rows.entry}
    if rows.between.weight.size <= _FEW and all(points.y.size <= _FEW for points in groups.values()):
        return rows
    exact, right, left, entry = (_points(points) for points in groups.values())
    return ScaledRows(rows.axis, exact, right, left, _spans(rows.between), entry, rows.constant)


def _points(points: Points) -> Points:
    y, weight = points
    if y.size <= _FEW:
        return points
    if weight.min() == weight.max():
        y = np.sort(y)
    else:
        order = y.argsort()
        y, weight = y[order], weight[order]
    fresh = np.r_[True, y[1:] != y[:-1]]
    if not fresh.all():
        y, weight = y[fresh], np.add.reduceat(weight, fresh.nonzero()[0])
    return Points(y, weight) if y.size <= _FEW else _gauss(y, weight)


def _gauss(y: Floats, weight: Floats) -> Points:
    """Bins are cut by rank, finely in both tails, and by value, so that none is wide."""
    n = y.size
    by_rank = n * np.r_[special.expit(np.linspace(-1, 1, 42) * np.log(n)), np.linspace(0, 1, 20)]
    by_value = y.searchsorted(np.linspace(y[0], y[-1], 32))
    starts = np.unique(np.r_[0, 1, by_rank.astype(int), by_value].clip(0, n - 1))
    mass = np.add.reduceat(weight, starts)
    mean = np.add.reduceat(weight * y, starts) / mass
    d = y - np.repeat(mean, np.diff(starts, append=n))
    square = weight * d * d
    variance = np.add.reduceat(square, starts) / mass
    wide = np.diff(starts, append=n) > 1
    skew = (np.add.reduceat(square * d, starts) / mass)[wide] / (2 * variance[wide])
    half = np.sqrt(skew * skew + variance[wide])
    upper_share = (half - skew) / (2 * half)
    nodes = np.r_[y[starts[~wide]], mean[wide] + skew - half, mean[wide] + skew + half]
    return Points(nodes, np.r_[mass[~wide], mass[wide] * (1 - upper_share), mass[wide] * upper_share])


def _spans(spans: Spans) -> Spans:
    if spans.weight.size <= _FEW:
        return spans
    (low, lows), (high, highs) = pd.factorize(spans.lower), pd.factorize(spans.upper)
    code, pairs = pd.factorize(low * highs.size + high)
    lower, upper, weight = (
        lows[pairs // highs.size],
        highs[pairs % highs.size],
        np.bincount(code, spans.weight).astype(float),
    )
    if weight.size <= _FEW_SPANS:
        return Spans(lower, upper, weight)
    # Too many to keep: cells of like position and width, each as two spans that keep its spread of positions.
    middle, width = (lower + upper) / 2, upper - lower
    cell = pd.factorize(_classes(middle, 48) * 1000 + _classes(width, 6))[0]
    cell[[upper.argmin(), lower.argmax()]] = cell.max() + np.array([1, 2])
    cell = pd.factorize(cell)[0]
    mass = np.bincount(cell, weight)
    mean, half = np.bincount(cell, weight * middle) / mass, np.bincount(cell, weight * width) / (2 * mass)
    spread = np.sqrt(np.bincount(cell, weight * (middle - mean[cell]) ** 2) / mass)
    middle, half = np.r_[mean - spread, mean + spread], np.tile(half, 2)
    inside = middle.clip(upper.min() - half, lower.max() + half)
    return Spans(inside - half, inside + half, np.tile(mass / 2, 2))


def _classes(values: Floats, count: int) -> Floats:
    """Class numbers, cut both at quantiles and at equal steps."""
    some = values[:: values.size // 5000 + 1]
    edges = np.r_[np.quantile(some, np.linspace(0, 1, count)), np.linspace(values.min(), values.max(), count)]
    return np.sort(edges).searchsorted(values).astype(float)
