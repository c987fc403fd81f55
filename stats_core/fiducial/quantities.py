"""From the name of a target to its value in each draw. Names mean what they do in `Fit.interval`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError
from stats_core.families import Family
from stats_core.families.scaled import StandardAxis
from stats_core.families.targets import Target
from stats_core.fiducial.samplers.failures import Failures
from stats_core.inference.request import Request, make_request, numbers
from stats_core.inference.summary import quoted


class _Point(NamedTuple):
    """The part of an `Estimate` that names a target."""

    family: Family
    axis: StandardAxis
    theta: Floats


def in_units(failures: Failures, params: Floats) -> list[Floats]:
    """Standardised parameters in the units of the data, or of their logarithms."""
    axis = failures.axis
    return [axis.center + axis.scale * params[0], axis.scale * params[1], *params[2:]]


def request_for(failures: Failures, theta: Floats, name: str, at: ArrayLike | None) -> Request:
    """The target `name`. `theta` is the point estimate, in the family's working parameters."""
    if isinstance(name, str) and name.strip().lower() == "linear":
        return _linear(failures, at)
    point = _Point(failures.family, failures.axis, theta)
    try:
        return _possible(failures, make_request(point, name, at, failures.rate))
    except DataError as error:
        if error.argument != "target":
            raise
        raise DataError(f"{error} There is also 'linear'.", "target", (*error.choices, "linear")) from None


def usual_requests(failures: Failures, theta: Floats) -> dict[str, Request]:
    """The rows of a summary, by label."""
    rows = quoted(_Point(failures.family, failures.axis, theta), failures.rate)
    return {label: _possible(failures, request) for label, request in rows.items()}


def _possible(failures: Failures, request: Request) -> Request:
    """A threshold cannot exceed the smallest value, so capping its draws there loses no coverage."""
    if request.name != "threshold":
        return request
    free, least = request.target, failures.axis.back(failures.values[0])
    return request._replace(target=Target(free.value, lambda g: np.minimum(free.back(g), least)))


def _linear(failures: Failures, at: ArrayLike | None) -> Request:
    names = list(failures.family.parameters)
    weights = numbers("at", () if at is None else at)
    if weights.shape != (len(names),) or not np.isfinite(weights).all():
        raise DataError(
            f"at: the target 'linear' needs a coefficient for each of {', '.join(names)}, got {at!r}."
        )

    def value(theta: Floats, _: Floats) -> Floats:
        return np.tensordot(weights, in_units(failures, np.array(failures.family.params(theta))), 1)

    return Request("linear", Target(value, np.asarray), np.zeros(1), ())
