"""One interval from a regression, by whichever method."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.base.blocks import seed_of
from stats_core.base.checks import check_choice, check_probability
from stats_core.base.errors import DataError, warn
from stats_core.base.interval import Interval
from stats_core.families.scaled import FAR
from stats_core.families.targets import Target
from stats_core.fitting.profile import profile_points
from stats_core.inference.intervals import as_interval
from stats_core.inference.modified import Moments, adjusted_points, check_modified, has_modified_root
from stats_core.inference.pivotal import MOST_FAILURES, Simulation, rounding_warnings
from stats_core.inference.request import Request
from stats_core.numerics.derivatives import jacobian
from stats_core.regression.estimate import RegressionEstimate
from stats_core.regression.moments import regression_moments
from stats_core.regression.pivots import PivotalDesign, fiducial_points
from stats_core.regression.table import Observations
from stats_core.simulation import check_draws, quantile_with_error

METHODS = ("auto", "wald", "likelihood", "modified", "pivotal")
#: Each level costs r* about a millisecond. Past this many, "auto" takes the plain likelihood ratio.
_MOST_LEVELS = 500
#: The fewest failures for each parameter that the study in docs/validation/regression.md covers.
_STUDIED = 3
#: The most points by which a limit fell short in that study.
_SHORTFALLS = {"likelihood": 5, "wald": 9}
#: With this many failures for each parameter, the large-sample methods agree with one another.
_MANY = 100


class Linear(NamedTuple):
    """A target that is ``row @ β + z·σ``, where `z` is a function of the request's `at`."""

    row: Floats
    z: Callable[[Floats], Floats] = np.zeros_like


@dataclass(frozen=True, eq=False)
class Limits:
    """The intervals of one model. It keeps what they share, so that each after the first is quick."""

    fit: RegressionEstimate
    data: Observations  # as it was fitted, without any offset
    _draws: dict[tuple[int, int], Floats] = field(default_factory=dict)

    @cached_property
    def pivotal(self) -> PivotalDesign | None:
        return PivotalDesign.of(self.fit, self.data)

    @cached_property
    def moments(self) -> Moments:
        return regression_moments(self.fit, self.data)

    def automatic(self, has_pivot: bool = True) -> str:
        design = self.pivotal if has_pivot else None
        if design and (design.normal_theory or design.failures.sum() <= MOST_FAILURES):
            return "pivotal"
        few_levels = self.data.levels[1].size <= _MOST_LEVELS
        return "modified" if has_modified_root(self.fit.family) and few_levels else "likelihood"

    def points(self, draws: int, how: Simulation) -> Floats:
        """Fiducial draws of the coefficients, as columns. Those of the last seed are kept."""
        assert self.pivotal is not None
        key = draws, seed_of(how.rng)
        if (found := self._draws.get(key)) is None:
            found = fiducial_points(self.fit, self.pivotal.simulate(draws, replace(how, rng=key[1])))
            self._draws.clear()
            self._draws[key] = found
        return found

    @np.errstate(all="ignore")
    def interval(
        self,
        request: Request,
        confidence: float,
        method: str,
        side: str,
        how: Simulation,
        warnings: tuple[str, ...],
        linear: Linear | None = None,
    ) -> Interval:
        """The target of `request` must be a function of the point. `warnings` are those of the model."""
        confidence, method = (
            check_probability("confidence", confidence),
            check_choice("method", method, METHODS),
        )
        side = check_choice("side", side, ("both", "lower", "upper"))
        target, tail = request.target, (1 - confidence) / (2 if side == "both" else 1)
        method = self.automatic(target.pivotal) if method == "auto" else method
        value = np.broadcast_to(target.value(self.fit.theta, request.at.clip(-FAR, FAR)), request.at.shape)
        ends, spread = np.array([value, value]), np.zeros((2, value.size))
        live = np.isfinite(request.at)  # elsewhere the probability is 0 or 1 whatever the coefficients
        live[live] = self.standard_errors(target, request.at[live]) > 0
        at, notes = request.at[live], []
        if at.size and method == "pivotal":
            ends[:, live], spread[:, live] = self._pivotal(target, at, tail, how, linear)
            notes += rounding_warnings(self.data.sample)
        elif at.size and method == "wald":
            ends[:, live] += np.outer(special.ndtri([tail, 1 - tail]), self.standard_errors(target, at))
        elif at.size:
            roots = np.repeat(special.ndtri([1 - tail, tail]), at.size)
            ends[:, live] = self.profile(target, np.tile(at, 2), roots, method, notes).reshape(2, -1)
        exact = method == "pivotal" and target.pivotal and not notes
        errors = np.nan_to_num(target.back(ends + spread) - target.back(ends - spread)) / 2
        return as_interval(
            request,
            side,
            (target.back(value), target.back(ends), errors),
            confidence=confidence,
            method=method,
            exact=exact,
            warnings=(*warnings, *warn(*notes)),
            trust="" if exact else self.trust(method),
        )

    def standard_errors(self, target: Target, at: Floats) -> Floats:
        """On the target's working scale, by the delta method."""
        points = np.tile(self.fit.theta[:, None], at.size)
        gradient = jacobian(lambda moved: target.value(moved, at[:, None]), points)[1]
        return np.sqrt(np.einsum("bi,ij,bj->b", gradient, self.fit.cov, gradient))

    def profile(self, target: Target, at: Floats, roots: Floats, method: str, notes: list[str]) -> Floats:
        """Where the signed root, plain or "modified", equals `roots`. Warnings are added to `notes`."""
        if method == "modified":
            check_modified(self.fit.family)
            too_few = self.fit.rows.events <= self.fit.theta.size
            found = adjusted_points(self.fit, self.moments, target, at, roots, too_few)
        else:
            found = profile_points(self.fit, target, at, roots)
        if not found.settled.all():
            notes.append("The profile likelihood is irregular here, and the interval may be too narrow.")
        return found.value

    def _pivotal(
        self, target: Target, at: Floats, tail: float, how: Simulation, linear: Linear | None
    ) -> tuple[Floats, Floats]:
        design, theta, levels = self.pivotal, self.fit.theta, np.array([tail, 1 - tail])
        if design is None:
            raise DataError(
                "method: pivotal intervals need a location-scale family with one scale, and every level "
                f"either complete or stopped at a failure. Use {self.automatic()!r}."
            )
        if linear and design.normal_theory:
            factors = design.normal_factors(linear.row, linear.z(at), levels[:, None])
            return linear.row @ theta[:-1] + np.exp(theta[-1]) * factors, np.zeros(factors.shape)
        points = self.points(check_draws(how.draws_for(tail), tail), how)
        found = np.array([quantile_with_error(target.value(points, one), levels) for one in at])
        return found[:, 0].T, found[:, 1].T

    def trust(self, method: str) -> str:
        """What simulation says of the limits of `method`, for a test like this one."""
        each = self.fit.rows.events / self.fit.theta.size
        if each >= _MANY:
            return "With this many failures, large-sample limits are close to their stated confidence."
        if method == "pivotal":
            return "Pivots are not exact here: the true confidence can be several points lower."
        if not has_modified_root(self.fit.family):
            return (
                "This method needs many values. With few it can be too narrow, and we have not measured it."
            )
        if each < _STUDIED:
            return (
                "Our simulations do not go down to so few failures for each parameter, so take this as rough."
            )
        if method == "modified":
            return "In our simulations of accelerated tests, such limits were at most about 1 point short."
        return (
            f"In our simulations with 10 to 15 failures, such limits were up to {_SHORTFALLS[method]} points "
            "short."
        )
