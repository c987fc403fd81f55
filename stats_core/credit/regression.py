"""Poisson and logistic regression of a rare event."""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.special import expit

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.errors import FitError
from stats_core.data.columns import listed
from stats_core.numerics.derivatives import Expansion
from stats_core.numerics.maximize import maximize

_LARGEST_LOG = 300.0  # its exponential can still be squared
_TOLERANCE = 1e-11  # the last step is then a millionth of a standard error, and the covariance as precise


def regress(
    design: Floats,
    happened: Flags,
    terms: Sequence[Hashable],
    *,
    logistic: bool = False,
    weights: Floats | float = 1.0,
    start: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The estimates and their covariance. `design` has a row of ones, then a row for each other term.

    The terms should be centred and scaled, since steps are judged by their absolute size.
    """
    if start is None:
        start = np.append(np.log(happened.mean()), np.zeros(len(design) - 1))
    sufficient = design @ (weights * happened)

    def objective(points: Floats, _: Ints) -> Expansion:
        eta = points[0] @ design
        mean = expit(eta) if logistic else np.exp(np.minimum(eta, _LARGEST_LOG))
        cumulant, variance = (np.logaddexp(0, eta), mean * (1 - mean)) if logistic else (mean, mean)
        loglik = points[0] @ sufficient - np.sum(weights * cumulant)
        score = sufficient - design @ (weights * mean)
        return Expansion(np.array([loglik]), score[None], ((design * (weights * variance)) @ design.T)[None])

    found = maximize(objective, start[None], _TOLERANCE)
    if found.isolated[0]:
        return found.point[0], np.linalg.inv(found.information[0])
    flattest = np.linalg.eigh(found.information[0])[1][:, 0]
    raise FitError(
        f"the events are separated from the other rows by {_leading(flattest, terms)}, so a coefficient is "
        "infinite. Leave that covariate out, or use a longer panel."
    )


def check_rank(design: Floats, terms: Sequence[Hashable]) -> None:
    """Refuse terms whose effects cannot be told apart."""
    sizes, directions = np.linalg.eigh(design @ design.T)
    if sizes[0] <= 1e-10 * sizes[-1]:
        raise FitError(
            f"No effect can be estimated for {_leading(directions[:, 0], terms)}: a covariate is constant, "
            "or a combination of others. Leave one out."
        )


def _leading(direction: Floats, terms: Sequence[Hashable]) -> str:
    sizes = np.abs(direction[1:])
    return listed([term for term, size in zip(terms[1:], sizes, strict=True) if size > 0.1 * sizes.max()])
