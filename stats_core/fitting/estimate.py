"""Maximum likelihood for one sample."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stats_core.base.arrays import Floats, Ints, frozen
from stats_core.base.errors import FitError
from stats_core.families import Family, LocationScale
from stats_core.families.limited import Limited
from stats_core.families.shaped import Shaped
from stats_core.fitting.bounded import bounded_maximum
from stats_core.fitting.condense import condense
from stats_core.fitting.diagnosis import at_wall, check_exists, doubts, not_found
from stats_core.fitting.edge import along_edge
from stats_core.fitting.likelihood import loglik
from stats_core.fitting.newton import Maxima, curvature, maximize
from stats_core.fitting.rows import Axis, Rows
from stats_core.fitting.starts import fit_points, starts

_SPIKE = 0.01  # a mode this narrow, in interquartile ranges, has collapsed onto a few values


@dataclass(frozen=True, eq=False)
class Estimate:
    """The maximum of a likelihood, in the working parameters of `family`.

    `brief` is `rows` condensed. `tilt` is the slope that it lacks to peak exactly where `rows` does.
    """

    family: Family
    rows: Rows
    brief: Rows
    theta: Floats
    loglik: float
    tilt: Floats
    peak: bool
    doubts: tuple[str, ...]

    @property
    def axis(self) -> Axis:
        return self.rows.axis

    def objective(self, theta: Floats, index: Ints | None = None) -> tuple[Floats, Floats]:
        """The log-likelihood up to a constant, and its gradient, at a cost that does not grow with n."""
        value, gradient = loglik(self.family, self.brief, theta)
        return value + (theta - self.theta) @ self.tilt, gradient + self.tilt

    @cached_property
    def cov(self) -> Floats:
        """The inverse of the observed information."""
        if not self.family.regular:
            raise FitError(
                f"The {self.family.name} likelihood peaks on an edge, so it has no covariance matrix and no "
                "Wald interval. Use method='pivotal' or 'likelihood'."
            )
        if self.peak:
            shifts = 1e-6 * np.eye(self.theta.size)
            with np.errstate(all="ignore"):
                gradient = loglik(self.family, self.rows, self.theta + np.r_[-shifts, shifts])[1]
            information = np.subtract(*np.split(gradient, 2)) / 4e-6
            information = information + information.T
            if np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0:
                return frozen(np.linalg.inv(information))
        raise FitError(
            "The estimate is on a boundary or a ridge of the likelihood, so it has no covariance matrix and "
            "no Wald or tangent interval. Use method='likelihood', or a family with fewer parameters."
        )


def estimate(family: Family, rows: Rows, brief: Rows | None = None) -> Estimate:
    """Fit `family` to `rows`. Pass `brief` where ``condense(rows)`` is at hand."""
    with np.errstate(all="ignore"):
        brief = brief or condense(rows)
        check_exists(family, brief, sum(kind != "known" for kind in family.kinds.values()))
        if isinstance(family, Shaped) and not _unbounded(family, brief):
            family = replace(family, wall=0)
        theta, peak = _maximum(family, rows, brief)
        if brief is rows or not family.regular:
            value, tilt = loglik(family, rows, theta[None])[0][0], np.zeros(theta.size)
        else:
            theta, value, tilt = _polish(family, rows, brief, theta, peak)
        if not np.isfinite(value):
            raise not_found(family, rows, theta)
        notes = tuple(doubts(family, brief, theta, peak))
    return Estimate(family, rows, brief, theta, float(value + rows.constant), tilt, peak, notes)


def _unbounded(family: Shaped, rows: Rows) -> bool:
    """Whether an end of the support can be put on an exact value."""
    if not rows.exact.y.size:
        return False
    return bool(
        rows.exact.y.min() <= rows.first_upper if family.wall > 0 else rows.exact.y.max() >= rows.last_lower
    )


def _maximum(family: Family, rows: Rows, brief: Rows) -> tuple[Floats, bool]:
    if not family.regular:
        return bounded_maximum(family, rows), True
    if isinstance(family, LocationScale) and rows.simple:
        mu, sigma = fit_points(family.standard, brief.exact, brief.right)
        if sigma > 0:
            return np.array([mu / sigma, np.log(sigma)]), True
    found = maximize(lambda theta, _: loglik(family, brief, theta), starts(family, brief))
    best, highest = _choose(family, found), found.theta[found.value.argmax()]
    if best is None and isinstance(family, Shaped) and 0 < family.wall * family.params(highest)[2] < 0.97:
        found = along_edge(family, brief, highest)
        best = _choose(family, found)
    if best is None:
        raise not_found(family, rows, found.theta[found.value.argmax()])
    return found.theta[best], bool(found.peak[best])


def _choose(family: Family, found: Maxima) -> int | None:
    """The highest proper maximum. A mixture may also rest on a boundary, but not on a spike."""
    usable = found.peak & [not at_wall(family, theta) for theta in found.theta]
    if isinstance(family, Limited):
        params = family.params(found.theta.T)
        usable = found.level.copy()
        if len(params) > 3:
            usable &= np.minimum(params[2], params[4]) > _SPIKE
    if not usable.any():
        return None
    return int(np.where(usable, found.value + 1e-7 * found.peak, -np.inf).argmax())


def _polish(
    family: Family, rows: Rows, brief: Rows, theta: Floats, peak: bool
) -> tuple[Floats, float, Floats]:
    """Newton steps with the gradient of all the rows and the Hessian of the condensed ones."""
    bend = curvature(lambda at, _: loglik(family, brief, at), theta[None], np.zeros(1, dtype=int))[2][0]
    (value,), (gradient,) = loglik(family, rows, theta[None])
    for _ in range(20 if peak and np.isfinite(bend).all() else 0):
        step = np.linalg.lstsq(bend, gradient)[0]
        if np.abs(step).max() < 1e-5:
            theta, value = theta + step, value + gradient @ step / 2
            break
        (trial,), (slope,) = loglik(family, rows, (theta + step)[None])
        if not trial > value:  # the condensed rows mislead: search all of them
            found = maximize(lambda at, _: loglik(family, rows, at), theta[None])
            theta, value = found.theta[0], found.value[0]
            break
        theta, value, gradient = theta + step, trial, slope
    return theta, value, -loglik(family, brief, theta[None])[1][0]
