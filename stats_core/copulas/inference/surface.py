"""The log-likelihood around its peak, as a polynomial, and the posterior on a fine grid under it.

A few dozen evaluations at Chebyshev points stand for the whole function, so that quadrature, credible
intervals and likelihood-ratio intervals cost next to nothing more.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.copulas.families import Family
from stats_core.copulas.fitting.climb import Function
from stats_core.copulas.fitting.estimate import Estimate, Tick

#: The two parameters of a Beta distribution of |τ|.
Beta = tuple[float, float]

DEPTH = 10.0  # a surface reaches out until the log-likelihood has fallen by this much


@dataclass(frozen=True, eq=False)
class Surface:
    """`coefficients` has an axis for atanh τ and one for the shape, which is of length 1 if there is none."""

    family: Family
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

    def log_masses(self, prior: Beta) -> Floats:
        """Likelihood × prior probability of each cell. Each sign of τ has a prior of total 1."""
        tau = np.tanh(self.edges[0])
        below, above = special.betainc(*prior, np.abs(tau)), special.betainc(*prior[::-1], 1 - np.abs(tau))
        far = (np.minimum(below[1:], below[:-1]) > 0.5) & (tau[1:] * tau[:-1] > 0)
        mass = np.where(far, np.abs(np.diff(above)), np.diff(np.sign(tau) * below))
        share = 1.0 if self.family.size == 1 else np.diff(self.edges[1]) / np.ptp(self.family.box[:, 1])
        with np.errstate(divide="ignore"):
            return self.on(*self.centers) + np.log(np.maximum(mass, 0)[:, None] * share)


def _nodes(count: int) -> Floats:
    return -np.cos(np.linspace(0, np.pi, count))


class _Sampler:
    """Evaluates a function once at each node of grids that nest."""

    def __init__(self, function: Function, center: Floats) -> None:
        self._function, self._center, self._seen = function, center, dict[tuple[float, ...], float]()

    def at(self, *point: float) -> float:
        key = tuple(round(z, 13) for z in point)
        if key not in self._seen:
            self._seen[key] = self._function(np.array(point))
        return self._seen[key]

    def grid(self, box: Floats, counts: list[int]) -> tuple[list[Floats], Floats]:
        axes = [np.interp(_nodes(n), [-1, 1], ends) for ends, n in zip(box.T, counts, strict=False)]
        shapes = [(z,) for z in axes[1]] if len(axes) > 1 else [()]
        # Outwards from the peak, with the shape as the outer loop: the quantiles of t are kept between calls.
        for shape in sorted(shapes, key=lambda shape: float(np.abs(shape - self._center[1:]).sum())):
            for z in axes[0][np.abs(axes[0] - self._center[0]).argsort()]:
                self.at(z, *shape)
        return axes, np.array([[self.at(z, *shape) for z in axes[0]] for shape in shapes]).T


@np.errstate(all="ignore")
def make_surface(found: Estimate, tick: Tick, prior: Beta = (1, 1), depth: float = DEPTH) -> Surface:
    """A surface that covers both the likelihood and the posterior down to `depth`."""
    family, size, joint = found.family, found.family.size, found.problem.joint
    sampler, limits, center = _Sampler(found.profile(tick), found.point), family.box, found.point
    spread = np.sqrt(np.diag(found.cov)[:size])
    spread = np.where(spread > 0, spread, np.inf)
    reach = np.minimum((1.5 + np.sqrt(2 * depth)) * spread, 1.5 * depth / np.abs(found.peak.slope[:size]))
    reach = np.array([reach, reach]).clip(1e-6, [[1.5, np.inf][:size]] * 2)
    counts = [9, (5 if joint else 9) if size > 1 else 1]
    for _ in range(30):
        box = np.array([center - reach[0], center + reach[1]]).clip(*limits)
        axes, values = sampler.grid(box, counts)
        if size == 1 and not np.isfinite(values).all():
            for side in (0, 1):
                if values[-side, 0] == -np.inf:
                    limits[side] = _cliff(sampler, center[0], box[side, 0], found.peak.value - depth)
            if (limits[0] > box[0]).any() or (limits[1] < box[1]).any():
                continue
        tau = np.abs(np.tanh(axes[0]))[:, None].clip(1e-3)
        tilted = values + max(prior[0] - 1, 0) * np.log(tau) + max(prior[1] - 1, 0) * np.log1p(-tau)
        high = (values > values.max() - depth) | (tilted > tilted.max() - depth)
        rims = np.array([[high[0].any(), high[:, 0].any()], [high[-1].any(), high[:, -1].any()]])[:, :size]
        if not (short := rims & (box != limits)).any():
            break
        reach = np.where(short, 1.8 * reach, reach)
    most = [17, 9] if joint else [65, 1] if size == 1 else [33, 17]
    while True:
        values = sampler.grid(box, counts)[1]
        values = np.where(np.isfinite(values), values, values[np.isfinite(values)].min())
        first, second = (np.linalg.inv(chebyshev.chebvander(_nodes(n), n - 1)) for n in counts)
        coefficients = first @ values @ second.T
        tails = np.abs(coefficients[-2:]).max(), np.abs(coefficients[:, -1]).max()
        rough = [
            i for i in range(size) if tails[i] > (0.1 if joint else 0.005 * size**2) and counts[i] < most[i]
        ]
        if not rough:
            return Surface(family, box, coefficients)
        counts = [2 * n - 1 if i in rough else n for i, n in enumerate(counts)]


def _cliff(sampler: _Sampler, inside: float, outside: float, floor: float) -> float:
    """Where the likelihood has fallen to `floor`, or else the last point before it drops to nothing."""
    for _ in range(24):
        middle = (inside + outside) / 2
        value = sampler.at(middle)
        if floor - 5 < value <= floor:
            return middle
        inside, outside = (middle, outside) if value > floor else (inside, middle)
    return inside
