"""The log-likelihood around its maximum, as a polynomial, and the posterior on a fine grid under it.

A few dozen evaluations at Chebyshev points stand for the whole function, so that quadrature, credible
intervals and likelihood-ratio intervals cost next to nothing more.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.copulas.families import CopulaFamily
from stats_core.copulas.fitting.estimate import CopulaEstimate, Tick
from stats_core.numerics.derivatives import Scalar

#: The two parameters of a Beta distribution of |τ|.
Beta = tuple[float, float]

DEPTH = 10.0  # a surface reaches out until the log-likelihood has fallen by this much
#: In atanh τ, this is from 0 to 0.9. A flat likelihood has a standard error that says nothing.
_LONGEST_FIRST_REACH = 1.5
_WIDENING, _MOST_WIDENINGS = 1.8, 30  # together they stretch the least reach over the whole range


@dataclass(frozen=True, eq=False)
class LoglikSurface:
    """`coefficients` has an axis for atanh τ and one for the shape, which is of length 1 if there is none."""

    family: CopulaFamily
    box: Floats
    coefficients: Floats

    def on(self, *axes: Floats) -> Floats:
        """The log-likelihood on a grid of working coordinates."""
        bases = [np.ones((1, 1))] * 2
        for i, (low, high) in enumerate(self.box.T):
            bases[i] = chebyshev.chebvander(
                2 * (axes[i] - low) / (high - low) - 1, self.coefficients.shape[i] - 1
            )
        return bases[0] @ self.coefficients @ bases[1].T

    @cached_property
    def edges(self) -> list[Floats]:
        cells = (2000,) if self.family.size == 1 else (600, 60)
        return [np.linspace(a, b, count + 1) for (a, b), count in zip(self.box.T, cells, strict=True)]

    @cached_property
    def centers(self) -> list[Floats]:
        return [(edges[1:] + edges[:-1]) / 2 for edges in self.edges]

    def log_masses(self, prior: Beta, power: float = 1.0) -> Floats:
        """Each cell's likelihood to the `power`, times its prior. Each sign of τ has a prior of total 1."""
        tau = np.tanh(self.edges[0])
        below, above = special.betainc(*prior, np.abs(tau)), special.betainc(*prior[::-1], 1 - np.abs(tau))
        far = (np.minimum(below[1:], below[:-1]) > 0.5) & (tau[1:] * tau[:-1] > 0)
        mass = np.where(far, np.abs(np.diff(above)), np.diff(np.sign(tau) * below))
        share = 1.0 if self.family.size == 1 else np.diff(self.edges[1]) / np.ptp(self.family.box[:, 1])
        with np.errstate(divide="ignore"):
            return power * self.on(*self.centers) + np.log(np.maximum(mass, 0)[:, None] * share)

    def log_weight(self, prior: Beta) -> float:
        """The logarithm of ∫ likelihood × prior."""
        return float(special.logsumexp(self.log_masses(prior)))


def _nodes(count: int) -> Floats:
    return -np.cos(np.linspace(0, np.pi, count))


class _Sampler:
    """Evaluates a function once at each node of grids that nest."""

    def __init__(self, function: Scalar, center: Floats) -> None:
        self._function, self._center, self._seen = function, center, dict[tuple[float, ...], float]()

    def at(self, *point: float) -> float:
        key = tuple(round(z, 13) for z in point)
        if key not in self._seen:
            self._seen[key] = self._function(np.array(point))
        return self._seen[key]

    def grid(self, box: Floats, counts: list[int]) -> tuple[list[Floats], Floats]:
        axes = [np.interp(_nodes(n), [-1, 1], ends) for ends, n in zip(box.T, counts, strict=False)]
        shapes = [(z,) for z in axes[1]] if len(axes) > 1 else [()]
        # Outwards from the maximum, with the shape as the outer loop: the quantiles of t are kept between
        # calls.
        for shape in sorted(shapes, key=lambda shape: float(np.abs(shape - self._center[1:]).sum())):
            for z in axes[0][np.abs(axes[0] - self._center[0]).argsort()]:
                self.at(z, *shape)
        return axes, np.array([[self.at(z, *shape) for z in axes[0]] for shape in shapes]).T


@np.errstate(all="ignore")
def make_surface(
    found: CopulaEstimate, tick: Tick, prior: Beta = (1, 1), depth: float = DEPTH
) -> LoglikSurface:
    """A surface that covers both the likelihood and the posterior down to `depth`."""
    sampler = _Sampler(found.profile(tick), found.point)
    # Each value of a joint fit is a search, so its grids are coarser.
    counts = [9, 1 if found.family.size == 1 else 5 if found.problem.joint else 9]
    box = _covering_box(found, sampler, counts, prior, depth)
    return LoglikSurface(found.family, box, _chebyshev_coefficients(found, sampler, counts, box))


def _first_reach(found: CopulaEstimate, depth: float) -> Floats:
    """How far below (first row) and above the estimate the log-likelihood should have fallen by `depth`."""
    size = found.family.size
    errors = np.sqrt(np.diag(found.cov)[:size])
    # A parabola falls that far at √(2·depth) standard errors; half as much again is room for skewness. On a
    # bound the fall is linear instead.
    by_curvature = (1.5 + np.sqrt(2 * depth)) * np.where(errors > 0, errors, np.inf)
    by_slope = 1.5 * depth / np.abs(found.maximum.gradient[:size])
    return np.array([np.minimum(by_curvature, by_slope)] * 2).clip(
        1e-6, [_LONGEST_FIRST_REACH, np.inf][:size]
    )


def _covering_box(
    found: CopulaEstimate, sampler: _Sampler, counts: list[int], prior: Beta, depth: float
) -> Floats:
    """Push each side of a box out to its limit, or until likelihood and posterior are low all along it."""
    size, center, limits = found.family.size, found.point, found.family.box
    reach = _first_reach(found, depth)
    for _ in range(_MOST_WIDENINGS):
        box = np.array([center - reach[0], center + reach[1]]).clip(*limits)
        axes, loglik = sampler.grid(box, counts)
        if size == 1 and not np.isfinite(loglik).all():
            for side in (0, 1):
                if loglik[-side, 0] == -np.inf:
                    limits[side] = _support_end(sampler, center[0], box[side, 0], found.maximum.value - depth)
            if (limits[0] > box[0]).any() or (limits[1] < box[1]).any():
                continue
        tau = np.abs(np.tanh(axes[0]))[:, None].clip(1e-3)  # so that a prior that vanishes at 0 stays finite
        log_posterior = loglik + max(prior[0] - 1, 0) * np.log(tau) + max(prior[1] - 1, 0) * np.log1p(-tau)
        high = (loglik > loglik.max() - depth) | (log_posterior > log_posterior.max() - depth)
        sides = np.array([[high[0].any(), high[:, 0].any()], [high[-1].any(), high[:, -1].any()]])[:, :size]
        if not (too_near := sides & (box != limits)).any():
            break
        reach = np.where(too_near, _WIDENING * reach, reach)
    return box


def _chebyshev_coefficients(
    found: CopulaEstimate, sampler: _Sampler, counts: list[int], box: Floats
) -> Floats:
    """Double the nodes along each axis until its last coefficients, which measure the error, are small."""
    size = found.family.size
    if found.problem.joint:
        most, tolerance = [17, 9], 0.1
    else:
        most, tolerance = ([65, 1], 0.005) if size == 1 else ([33, 17], 0.02)
    while True:
        loglik = sampler.grid(box, counts)[1]
        loglik = np.where(np.isfinite(loglik), loglik, loglik[np.isfinite(loglik)].min())
        first, second = (np.linalg.inv(chebyshev.chebvander(_nodes(n), n - 1)) for n in counts)
        coefficients = first @ loglik @ second.T
        errors = np.abs(coefficients[-2:]).max(), np.abs(coefficients[:, -1]).max()
        rough = [i for i in range(size) if errors[i] > tolerance and counts[i] < most[i]]
        if not rough:
            return coefficients
        counts = [2 * n - 1 if i in rough else n for i, n in enumerate(counts)]


def _support_end(sampler: _Sampler, inside: float, outside: float, floor: float) -> float:
    """Where the log-likelihood is just below `floor`, or else the last point at which it is finite."""
    for _ in range(24):  # halvings, which leave less than 1e-6 of any box
        middle = (inside + outside) / 2
        value = sampler.at(middle)
        if floor - DEPTH / 2 < value <= floor:
            return middle
        inside, outside = (middle, outside) if value > floor else (inside, middle)
    return inside
