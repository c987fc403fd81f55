"""Poisson and logistic regression of a rare event, by Newton's method."""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.special import expit

from stats_core.base.arrays import Flags, Floats
from stats_core.base.errors import FitError
from stats_core.data.columns import listed

_MOST_STEPS = 60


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
    beta = np.append(np.log(happened.mean()), np.zeros(len(design) - 1)) if start is None else start
    target = design @ (weights * happened)

    def evaluate(beta: Floats) -> tuple[float, Floats]:
        eta = beta @ design
        mean = expit(eta) if logistic else np.exp(np.minimum(eta, 300))
        return float(beta @ target - np.sum(weights * (np.logaddexp(0, eta) if logistic else mean))), mean

    loglik, mean = evaluate(beta)
    step = np.ones_like(beta)
    for _ in range(_MOST_STEPS):
        information = (design * (weights * (mean * (1 - mean) if logistic else mean))) @ design.T
        sizes, directions = np.linalg.eigh(information)
        if sizes[0] <= 1e-13 * sizes[-1]:
            step = directions[:, 0]
            break
        covariance = directions / sizes @ directions.T
        step = covariance @ (target - design @ (weights * mean))
        if np.abs(step).max() < 1e-7:
            return beta + step, covariance
        while (trial := evaluate(beta + step))[0] < loglik - 1e-12 * abs(loglik):
            step = step / 2
        beta, (loglik, mean) = beta + step, trial
    # The likelihood still rises, or is flat, along `step`.
    raise FitError(
        f"the events are separated from the other rows by {_leading(step, terms)}, so a coefficient is "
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
