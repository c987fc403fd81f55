"""The uniform, two-parameter exponential and Pareto families, whose likelihood peaks on an edge.

Derivatives are no use there. In (μ/σ, 1/σ) the untruncated log-likelihood is still concave, so it has one
peak along any line, and each of its contours encloses a convex region.
"""

from collections.abc import Callable

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.errors import FitError
from stats_core.families import Family
from stats_core.families.scaled import ScaledRows
from stats_core.fitting.batch import fit_points
from stats_core.fitting.condense import condense
from stats_core.fitting.likelihood import loglik

_HAIR = 1e-13  # keeps the extreme values inside the support in spite of rounding


def bounded_maximum(family: Family, rows: ScaledRows) -> Floats:
    """The working parameters at the maximum: in closed form for right-censored data, else by search."""
    if len(family.estimated) == 1:
        return _one_parameter(family, rows)
    if rows.simple:
        mu, sigma = fit_points(family.standard, rows.exact, rows.right)
        return _widened(family, np.array(mu), np.array(sigma))
    condensed, first, last = condense(rows), rows.first_upper, rows.last_lower
    capped = np.isfinite(family.standard.support[1])
    units = sum(part.weight.sum() for part in (rows.exact, rows.right, rows.left, rows.between))
    # Where every unit entered late, the likelihood is level in any μ below the first entry.
    seen = first - rows.entry.y.min() if rows.entry.weight.sum() >= units else None

    def point(below: Floats, beyond: Floats) -> Floats:
        """Both arguments run over [0, 1), and between them cover every feasible (μ, σ)."""
        mu = first - below * ((last - first) / (1 - below) if seen is None else seen)
        stretch = (last - first) * beyond / (1 - beyond)
        return _widened(family, *np.broadcast_arrays(mu, stretch + (last - mu if capped else 1e-12)))

    def height(below: Floats, beyond: Floats) -> Floats:
        theta = point(below, beyond)
        return loglik(family, condensed, theta.reshape(2, -1).T)[0].reshape(theta.shape[1:])

    def best_beyond(below: Floats) -> Floats:
        return _zoom(lambda beyond: height(below[..., None], beyond), below.shape)

    below = _zoom(lambda below: height(below, best_beyond(below)), ())
    if seen is not None and below > 1 - 1e-6:
        raise FitError(
            f"The {family.name} likelihood is level in any lower end before the first entry, so the data "
            "does not place that end and no estimate exists. Choose a family with no such end."
        )
    return point(below, best_beyond(below))


def _one_parameter(family: Family, rows: ScaledRows) -> Floats:
    """The maximum with μ or σ held. Of a level stretch, as a uniform of known width has, the middle."""
    (link,), mu = family.estimated.values(), float(family.params(np.zeros(1))[0])

    def point(share: Floats) -> Floats:
        """From 0, where the support just holds the data, towards 1."""
        gap = share / (1 - share) + _HAIR * (1 + abs(rows.first_upper) + abs(rows.last_lower) + abs(mu))
        return link.link(rows.first_upper - gap if link.shifts else max(rows.last_lower - mu, 0) + gap)

    theta = point(_zoom(lambda share: loglik(family, rows, point(share)[:, None])[0], ()))[None]
    if not np.isfinite(loglik(family, rows, theta[None])[0][0]):
        return theta
    return bounded_contour(family, rows, theta, _HAIR).mean(axis=1)


def _widened(family: Family, mu: Floats, sigma: Floats) -> Floats:
    hair = _HAIR * (sigma + np.abs(mu))
    return family.theta([mu - hair, sigma + 2 * hair])


def _zoom(height: Callable[[Floats], Floats], shape: tuple[int, ...]) -> Floats:
    """The peaks of one-peaked functions on [0, 1), by ever finer grids."""
    low, high = np.zeros(shape), np.full(shape, 1 - 1e-9)
    for _ in range(13):
        step = (high - low) / 8
        best = low + step * height(low[..., None] + step[..., None] * np.arange(9)).argmax(axis=-1)
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    return best


def edge_degrees(family: Family) -> int:
    """Each estimated end of the support adds χ²(2) to the deviance, where a smooth parameter adds χ²(1)."""
    return 2 * len(family.edges)


def bounded_contour(family: Family, rows: ScaledRows, theta: Floats, drop: float) -> Floats:
    """Working parameters, one point a column, around the region within `drop` of the maximum at `theta`."""
    floor = loglik(family, rows, theta[None])[0][0] - drop
    mu, sigma = family.params(theta)

    def points(shift: Floats) -> Floats:
        """Shift the lower end and the point z = 1 apart: then the edges of the support lie along the axes."""
        if theta.size == 1:
            return theta + shift
        return family.theta([mu + sigma * shift[0], sigma * (1 + shift[1] - shift[0])])

    def reach(origin: Floats, directions: Floats) -> Floats:
        """Bisect the logarithm of the distance to the contour."""
        low, high = np.full((2, directions.shape[1]), [[-25.0], [15.0]])
        for _ in range(22):
            middle = (low + high) / 2
            inside = loglik(family, rows, points(origin + np.exp(middle) * directions).T)[0] >= floor
            low, high = np.where(inside, middle, low), np.where(inside, high, middle)
        return origin + np.exp(low) * directions

    if theta.size == 1:
        inside = reach(np.zeros((1, 1)), np.array([[-1.0, 1.0]]))
        return points(np.where(loglik(family, rows, points(inside).T)[0] >= floor, inside, 0))
    outward = reach(np.zeros((2, 1)), np.array([[-1.0, 0.0], [0.0, 1.0]]))
    size, angle = np.abs(outward).max(axis=1, keepdims=True), np.linspace(0, 2 * np.pi, 360, endpoint=False)
    ring = reach(size * [[-0.25], [0.25]], size * [np.cos(angle), np.sin(angle)])
    return points(np.c_[ring, outward, [0, 0]])
