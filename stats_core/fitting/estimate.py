"""Maximum likelihood for one sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stats_core.base.arrays import Floats, Ints, frozen
from stats_core.base.errors import FitError
from stats_core.families import Family, Standard
from stats_core.families.scaled import Points, ScaledRows, StandardAxis
from stats_core.families.targets import Transform
from stats_core.fitting.batch import fit_points
from stats_core.fitting.bounded import bounded_maximum
from stats_core.fitting.condense import condense
from stats_core.fitting.existence import check_exists, few_failures, not_found, unseen_failures
from stats_core.fitting.likelihood import loglik
from stats_core.numerics.derivatives import Expansion, Objective, from_gradient, jacobian
from stats_core.numerics.maximize import Maxima, maximize

_HESSIAN_STEP = 1e-6
_LAST_STEP = 1e-5  # a Newton step this short leaves an error near its square
_TIE = 1e-7  # of two maxima as close as this in height, the isolated one is taken


@dataclass(frozen=True, eq=False)
class Estimate:
    """The maximum of a likelihood, at `theta` in the working parameters of `family`.

    Attributes
    ----------
    condensed : ScaledRows
        A few hundred rows that stand in for `rows` in searches.
    missing_score : array
        The slope that the likelihood of `condensed` lacks to peak exactly where that of `rows` does.
    isolated : bool
        Whether the maximum is a proper one, and not on a ridge or a boundary.
    """

    family: Family
    rows: ScaledRows
    condensed: ScaledRows
    theta: Floats
    loglik: float
    missing_score: Floats
    isolated: bool
    warnings: tuple[str, ...]

    @classmethod
    def at(cls, family: Family, rows: ScaledRows, theta: Floats, loglik: float = np.nan) -> "Estimate":
        """The member of `family` that a larger model gives to `rows`. It is no maximum of their own."""
        return cls(family, rows, rows, theta, loglik, np.zeros(theta.size), False, ())

    @property
    def axis(self) -> StandardAxis:
        return self.rows.axis

    @property
    def unimodal(self) -> bool:
        return self.family.unimodal

    def inward(self, points: Floats) -> Floats:
        return self.family.inward(points.T).T

    def objective(self, points: Floats, _: Ints | None = None) -> tuple[Floats, Floats]:
        """The log-likelihood up to a constant, and its gradient, at a cost that does not grow with n."""
        value, gradient = loglik(self.family, self.condensed, points)
        if self.condensed is self.rows:
            return value, gradient
        return value + (points - self.theta) @ self.missing_score, gradient + self.missing_score

    @cached_property
    def top(self) -> Expansion:
        """`objective` to second order, at the estimate."""
        return from_gradient(self.objective)(self.theta[None], np.zeros(1, dtype=int))

    @cached_property
    def cov(self) -> Floats:
        """The inverse of the observed information."""
        if not self.family.regular:
            raise FitError(
                f"The {self.family.name} likelihood peaks on an edge, so it has no covariance matrix and no "
                "Wald interval. Use method='pivotal' or 'likelihood'."
            )
        if self.isolated:
            shifts = _HESSIAN_STEP * np.eye(self.theta.size)
            with np.errstate(all="ignore"):
                gradient = loglik(self.family, self.rows, self.theta + np.r_[-shifts, shifts])[1]
            differences = np.subtract(*np.split(gradient, 2)) / (2 * _HESSIAN_STEP)
            information = (differences + differences.T) / 2
            if np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 0:
                return frozen(np.linalg.inv(information))
        raise FitError(
            "The estimate is on a boundary or a ridge of the likelihood, so it has no covariance matrix and "
            "no Wald or tangent interval. Use method='likelihood', or a family with fewer parameters."
        )


@np.errstate(all="ignore")
def estimate(family: Family, rows: ScaledRows, condensed: ScaledRows | None = None) -> Estimate:
    """Fit `family` to `rows`. Pass `condensed` where ``condense(rows)`` is at hand."""
    condensed = condensed or condense(rows)
    check_exists(family, condensed)
    family = family.adapted(condensed, {})
    theta, isolated = _search(family, condensed) if family.regular else (bounded_maximum(family, rows), True)
    if condensed is rows or not family.regular:
        value, missing_score = loglik(family, rows, theta[None])[0][0], np.zeros(theta.size)
    else:
        theta, value = _polish(family, rows, condensed, theta, isolated)
        missing_score = -loglik(family, condensed, theta[None])[1][0]
    if not np.isfinite(value):
        raise not_found(family, rows, theta)
    warnings = (
        *few_failures(condensed, theta.size),
        *unseen_failures(family, rows, theta),
        *family.warnings(condensed, theta, isolated),
    )
    return Estimate(
        family, rows, condensed, theta, float(value + rows.constant), missing_score, isolated, warnings
    )


def _search(family: Family, rows: ScaledRows) -> tuple[Floats, bool]:
    """The highest maximum that the family accepts, and whether it is isolated."""
    if family.has_pivots and rows.simple:
        mu, sigma = fit_points(family.standard, rows.exact, rows.right)
        if sigma > 0:
            return family.theta(np.array([mu, sigma])), True
    starts = np.array(family.starts(rows, rough_fit), dtype=float)
    found = maximize(_objective(family, rows), family.theta(starts.T).T)
    accepted = family.acceptable(found, found.point.T)
    if not accepted.any() and (other := family.second_search(rows, found.point[found.value.argmax()])):
        found = _search_through(family, rows, *other)
        accepted = family.acceptable(found, found.point.T)
    if not accepted.any():
        raise not_found(family, rows, found.point[found.value.argmax()])
    best = np.where(accepted, found.value + _TIE * found.isolated, -np.inf).argmax()
    return found.point[best], bool(found.isolated[best])


def _objective(family: Family, rows: ScaledRows) -> Objective:
    return from_gradient(lambda points, _: loglik(family, rows, points))


def rough_fit(standard: Standard, failed: Points, stopped: Points) -> tuple[float, float]:
    mu, sigma = fit_points(standard, failed, stopped)
    return (mu, sigma) if sigma > 0 else (0.0, 1.0)


def _search_through(family: Family, rows: ScaledRows, to_theta: Transform, start: Floats) -> Maxima:
    """Maximise in other coordinates. Their numerical Jacobian limits the tolerance."""

    def function(points: Floats, _: Ints) -> tuple[Floats, Floats]:
        theta, slopes = jacobian(to_theta, points.T)
        value, gradient = loglik(family, rows, theta.T)
        return value, np.einsum("bi,ibj->bj", gradient, slopes)

    found = maximize(from_gradient(function), start[None], 1e-6)
    return found._replace(point=to_theta(found.point.T).T)


def _polish(
    family: Family, rows: ScaledRows, condensed: ScaledRows, theta: Floats, isolated: bool
) -> tuple[Floats, float]:
    """From the maximum for the condensed rows to that for all, with the Hessian of the former."""
    information = _objective(family, condensed)(theta[None], np.zeros(1, dtype=int)).information[0]
    (value,), (gradient,) = loglik(family, rows, theta[None])
    if not (isolated and np.isfinite(information).all()):
        return theta, value
    step = np.linalg.lstsq(information, gradient)[0]
    if np.abs(step).max() < _LAST_STEP:
        return theta + step, value + gradient @ step / 2

    def objective(points: Floats, _: Ints) -> Expansion:
        return Expansion(*loglik(family, rows, points), information[None].copy())

    found = maximize(objective, (theta + step)[None], _LAST_STEP**2 * float(np.trace(information)), 20)
    if not (found.isolated[0] and found.value[0] >= value):  # the condensed rows mislead: search all of them
        found = maximize(_objective(family, rows), theta[None])
    return found.point[0], found.value[0] + found.gain[0] * found.isolated[0]
