"""The log-likelihood over two parameters, for a contour plot."""

from collections.abc import Callable, Iterable, Mapping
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
from stats_core.fitting.newton import jacobian, maximize
from stats_core.fitting.profile import profile_limits
from stats_core.fitting.targets import parameter_targets

_UNLINK: dict[str, Callable[[Floats], Floats]] = {"scale": np.exp, "share": special.expit}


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
    family, targets = fit.family, parameter_targets(fit.family, fit.axis)
    names, size = list(targets), check_whole("size", size, 5, 401)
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
    best = np.array([target.value(fit.theta, unused) for target in targets.values()])
    axes, drop = [], max(drops.values(), default=3.0)
    for i in fixed:
        target = targets[names[i]]
        if family.regular:
            ends = profile_limits(fit, target, unused, np.array([-1.0, 1.0]), np.sqrt(2 * drop)).value
        else:
            around = target.value(bounded_contour(family, fit.brief, fit.theta, drop), unused)
            ends = np.array([around.min(), around.max()])
        if family.kinds[names[i]] == "share":
            ends = np.minimum(ends, [4, 6])
            best[i] = min(best[i], 6)
        reach = np.abs(ends - best[i])
        reach = np.minimum(reach, 25 * reach.min() if family.regular and reach.min() > 0 else np.inf)
        reach = np.where(np.isfinite(reach), reach, 5)
        axes.append(
            np.linspace(
                best[i] - reach[0] - 0.06 * reach.sum(), best[i] + reach[1] + 0.06 * reach.sum(), size
            )
        )
    fall = fit.objective(fit.theta[None])[0][0] - _profile(fit, best, fixed, axes)
    fall = np.where(np.isnan(fall), np.inf, np.maximum(fall, 0))  # NaN is a shape past the wall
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
    """The objective on the grid. Points are parameters on the scales of their targets, one point a row."""
    kinds, size = list(fit.family.kinds.values()), axes[0].size
    free = [i for i in range(best.size) if i not in fixed]

    def theta(linked: Floats) -> Floats:
        values = iter(linked)
        params = [
            0 * linked[0] if kind == "known" else _UNLINK.get(kind, np.asarray)(next(values))
            for kind in kinds
        ]
        return fit.family.theta(params)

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

        found = maximize(objective, grid[todo[:, None], free], 1e-2, 25)
        grid[todo[:, None], free], height[todo] = found.theta, found.value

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
        if "shape" in kinds and (lost := todo[height[todo] == -np.inf]).size:
            # Some value fell outside the support: widen it, by a shape of 0 or else a larger scale.
            if best.size - 1 in free:
                grid[lost, -1] = 0
            elif 1 in free:
                grid[lost, 1] += 1.5
            else:
                grid[lost, 0] += 3 * np.exp(grid[lost, 1]) * -np.sign(grid[lost, 2])
            climb(lost)
    return height.reshape(size, size)
