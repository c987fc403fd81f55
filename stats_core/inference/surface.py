"""The log-likelihood over two parameters, for a contour plot."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import Floats, FrozenMap, Ints, frozen
from stats_core.base.checks import check_choice, check_probability, check_whole
from stats_core.base.display import Printable, percent
from stats_core.base.errors import DataError
from stats_core.fitting.bounded import bounded_contour, edge_degrees
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.profile import profile_points
from stats_core.numerics.derivatives import from_gradient, jacobian
from stats_core.numerics.maximize import maximize

_MARGIN = 0.06  # of the span of the outermost contour, on each side
_LOPSIDED = 25  # an axis reaches at most this many times as far on one side of the estimate as on the other
_OPEN_REACH = 5  # on the linked scale, where the region is open on both sides


@dataclass(frozen=True, repr=False, eq=False)
class Surface(Printable):
    """The log-likelihood on a grid of two parameters, maximised over any others.

    Attributes
    ----------
    names : pair of str
        The parameters along `x` and `y`.
    x, y : array
        Increasing; a sigma is evenly spaced in its logarithm, and pi in its logit.
    loglik : array
        ``loglik[j, i]`` is at ``(x[i], y[j])``; −inf where the data is impossible, and at shapes for which
        the likelihood is unbounded.
    confidence : array
        The level of the joint likelihood-ratio region whose edge passes through each point.
    levels : mapping of float to float
        For each confidence level asked for, the log-likelihood on its contour.
    """

    names: tuple[str, str]
    x: Floats
    y: Floats
    loglik: Floats
    confidence: Floats
    levels: Mapping[Any, float]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        table = pd.DataFrame(
            {"loglik": {percent(float(level)): value for level, value in self.levels.items()}}
        )
        return "Log-likelihood over {} and {}, with joint confidence contours at".format(*self.names), table


def make_surface(fit: Estimate, x: str | None, y: str | None, levels: Iterable[float], size: int) -> Surface:
    family, targets = fit.family, fit.family.parameter_targets(fit.axis)
    names, size = list(family.estimated), check_whole("size", size, 5, 401)
    if len(names) < 2:
        raise DataError(f"The {family.name} family has one parameter, so it has no likelihood surface.")
    x = check_choice("x", x or next(name for name in names if name != y), names)
    y = check_choice(
        "y", y or next(name for name in names if name != x), [name for name in names if name != x]
    )
    degrees = 2 if family.regular else max(edge_degrees(family), 3)
    wanted = [check_probability("levels", level) for level in np.ravel(np.array(levels, dtype=object))]
    drops = {level: float(special.chdtri(degrees, 1 - level)) / 2 for level in sorted(wanted)}
    fixed, unused = [names.index(x), names.index(y)], np.zeros(2)
    best = np.array(family.linked(fit.theta))
    axes, drop = [], max(drops.values(), default=3.0)
    for i in fixed:
        target = targets[names[i]]
        if family.regular:
            ends = profile_points(fit, target, unused, np.sqrt(2 * drop) * np.array([1, -1])).value
        else:
            around = target.value(bounded_contour(family, fit.condensed, fit.theta, drop), unused)
            ends = np.array([around.min(), around.max()])
        flat = family.estimated[names[i]].flat_above
        ends, best[i] = np.minimum(ends, [flat - 2, flat]), min(best[i], flat)
        reach = np.abs(ends - best[i])
        reach = np.minimum(reach, _LOPSIDED * reach.min() if family.regular and reach.min() > 0 else np.inf)
        reach = np.where(np.isfinite(reach), reach, _OPEN_REACH)
        axes.append(
            np.linspace(
                best[i] - reach[0] - _MARGIN * reach.sum(), best[i] + reach[1] + _MARGIN * reach.sum(), size
            )
        )
    fall = fit.objective(fit.theta[None])[0][0] - _profile(fit, best, fixed, axes)
    fall = np.where(np.isnan(fall), np.inf, np.maximum(fall, 0))  # NaN is a shape at which it is unbounded
    heights: dict[Any, float] = {level: fit.loglik - drop for level, drop in drops.items()}
    return Surface(
        (x, y),
        frozen(targets[x].back(axes[0])),
        frozen(targets[y].back(axes[1])),
        frozen(fit.loglik - fall),
        frozen(special.chdtr(degrees, 2 * fall)),
        FrozenMap(heights),
    )


def _profile(fit: Estimate, best: Floats, fixed: list[int], axes: list[Floats]) -> Floats:
    """The objective on the grid. Points are linked parameters, one point a row."""
    theta, size = fit.family.from_linked, axes[0].size
    free = [i for i in range(best.size) if i not in fixed]
    grid = np.tile(best, (size * size, 1))
    grid[:, fixed] = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    if not free:
        return fit.objective(theta(grid.T).T)[0].reshape(size, size)

    def climb(todo: Ints) -> None:
        def objective(others: Floats, index: Ints) -> tuple[Floats, Floats]:
            points = grid[todo[index]]
            points[:, free] = others
            at, slopes = jacobian(theta, points.T)
            value, gradient = fit.objective(at.T)
            return value, np.einsum("bi,ibj->bj", gradient, slopes)[:, free]

        found = maximize(from_gradient(objective), grid[todo[:, None], free], 1e-2, 25)
        grid[todo[:, None], free], height[todo] = found.point, found.value

    # Work outward from the estimate in square rings, each point starting from its inner neighbour.
    height = np.full(size * size, -np.inf)
    center = np.array([np.abs(axis - best[i]).argmin() for axis, i in zip(axes, fixed, strict=True)])[::-1]
    offset = np.indices((size, size)).reshape(2, -1).T - center
    ring = np.abs(offset).max(axis=1)
    for distance in range(ring.max() + 1):
        todo = (ring == distance).nonzero()[0]
        inner = (center + np.rint(offset[todo] * (1 - 1 / max(distance, 1))).astype(int)) @ [size, 1]
        grid[todo[:, None], free] = grid[inner[:, None], free]
        climb(todo)
        lost = todo[height[todo] == -np.inf]  # some value fell outside the support
        if lost.size and (wider := fit.family.widen_support(grid[lost].T, free)) is not None:
            grid[lost] = wider.T
            climb(lost)
    return height.reshape(size, size)
