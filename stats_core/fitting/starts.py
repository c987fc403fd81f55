"""Where searches begin."""

import itertools

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families import Family, Standard
from stats_core.families.limited import GeneralLimited, Limited
from stats_core.families.location_scale import LocationOnly
from stats_core.families.shaped import Excess, Shaped
from stats_core.families.standards import SEV
from stats_core.fitting.batch import fit_batch
from stats_core.fitting.rows import Points, Rows


def fit_points(standard: Standard, failed: Points, stopped: Points) -> tuple[float, float]:
    """(μ, σ) for exact and right-censored values; NaN where there is none."""
    y, weight = np.concatenate([failed.y, stopped.y]), np.concatenate([failed.weight, stopped.weight])
    mu, sigma = fit_batch(standard, y, np.arange(y.size) < failed.y.size, weight)
    return float(mu[0]), float(sigma[0])


def starts(family: Family, rows: Rows) -> Floats:
    """Working parameters, one start a row."""
    failed = rows.failures()
    if isinstance(family, LocationOnly):
        y, weight = np.r_[failed.y, rows.right.y], np.r_[failed.weight, rows.right.weight]
        return np.array([[y.max() + np.log(weight @ np.exp(y - y.max()) / failed.weight.sum())]])
    if isinstance(family, Limited):
        points = _limited(family, rows, failed)
    elif isinstance(family, Excess):
        mean = (failed.weight @ failed.y + rows.right.weight @ rows.right.y) / failed.weight.sum()
        points = [(0, mean, 0), (0, 1, 0.5), (0, 0.6 * max(rows.last_lower, mean), -0.5)]
    else:
        mu, sigma = _rough(family.standard, failed, rows.right)
        wide = max(2 * sigma, float(np.abs(np.r_[failed.y, rows.right.y] - mu).max()) / 3)
        points = [(mu, sigma), (mu, wide)]
        if isinstance(family, Shaped):
            points = [(*point, 0) for point in points] + _shaped(family, rows, failed)
    return np.array([family.theta(list(np.array(point, dtype=float))) for point in points])


def _rough(standard: Standard, failed: Points, stopped: Points) -> tuple[float, float]:
    mu, sigma = fit_points(standard, failed, stopped)
    return (mu, sigma) if sigma > 0 else (0.0, 1.0)


def _shaped(family: Shaped, rows: Rows, failed: Points) -> list[tuple[float, ...]]:
    """With the lower end of the support fixed below the data, log(y − end) is location-scale."""
    points: list[tuple[float, ...]] = []
    for gap in (0.1, 1.0):
        end = failed.y.min() - gap
        late = rows.right.y > end
        stopped = Points(np.log(rows.right.y[late] - end), rows.right.weight[late])
        mu, xi = _rough(family.standard, Points(np.log(failed.y - end), failed.weight), stopped)
        xi = min(xi, 0.9) if family.wall > 0 else xi
        points.append((end + np.exp(mu), xi * np.exp(mu), xi))
    return points


def _limited(family: Limited, rows: Rows, failed: Points) -> list[tuple[float, ...]]:
    """Give the earliest failures to the limited mode and the rest to wear-out, for several splits."""
    order = failed.y.argsort()
    y, weight = failed.y[order], failed.weight[order]
    units, nobody = weight.sum() + rows.right.weight.sum(), Points(y[:0], y[:0])
    if not isinstance(family, GeneralLimited):
        share = weight.sum() / units
        own, everyone = _rough(SEV, failed, nobody), _rough(SEV, failed, rows.right)
        return [(0.99 * share, *own), (0.99 * share**0.5, own[0] + own[1], 1.5 * own[1]), (0.95, *everyone)]
    points: list[tuple[float, ...]] = []
    for split, stretch in itertools.product((0.05, 0.15, 0.3, 0.5, 0.7, 0.9), (0, 1)):
        early = np.clip(split * weight.sum() - (weight.cumsum() - weight), 0, weight)
        mu1, sigma1 = _rough(SEV, Points(y, early), nobody)
        mu2, sigma2 = _rough(SEV, Points(y, weight - early), rows.right)
        pi, sigma1 = min(early.sum() / units * (1 + 2 * stretch), 0.9), max(sigma1, 0.1)
        points.append((pi, mu1 + 1.5 * stretch * sigma1, sigma1 * (1 + stretch / 2), mu2, max(sigma2, 0.05)))
    return points
