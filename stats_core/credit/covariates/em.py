"""EM for the covariate model (Yuan 2016, equations 2.3 to 2.5), written as a regression.

Series i of covariate g follows  x[t] = κ_g x[t-1] + b_g′ market[t-1] + c_i + λ_i′F[t] + N(0, P_i).
Every step maximises the same objective, the likelihood of the data together with `Shrinkage`'s
pseudo-observations, so it never falls. Arrays over series have the series on their last axis.
"""

from typing import Any, NamedTuple

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.credit.covariates.series import Series
from stats_core.credit.covariates.smoother import Smoothed, smooth

MOST_STEPS = 500  # EM that needs more is fitting factors which the data do not hold
#: EM stops once the objective is this near its limit: a seventh of a standard error in any one direction.
TOLERANCE = 0.01


class Parameters(NamedTuple):
    #: κ and b, by group.
    slopes: Floats
    #: c and λ, by series, and their pooled values by group.
    own: Floats
    pooled: Floats
    noise: Floats
    transition: Floats


class Shrinkage(NamedTuple):
    """Imagined periods in which a series behaves like its group. Arrays are by group."""

    #: Periods with the pooled c and λ, spread over time as the data are.
    periods: Floats
    #: The pooled noise variance, and the periods that have it.
    noise: Floats
    noise_periods: float


class Regression(NamedTuple):
    slopes: Floats
    own: Floats
    pooled: Floats
    noise: Floats
    #: The log determinant of each series' normal equations.
    log_volume: Floats


def expect(series: Series, at: Parameters, shrinkage: Shrinkage | None) -> tuple[Smoothed, float]:
    """The smoothed factors and the objective, which without shrinkage is the log likelihood."""
    slopes, loadings, precision = at.slopes[:, series.group], at.own[1:], 1 / at.noise
    (periods, k), r = series.common.shape, len(loadings)
    scaled = loadings * precision
    known = np.vstack([slopes[1:], at.own])
    products = (scaled[:, None] * known).reshape(r * (k + r), len(precision))
    sums = (series.weight @ products.T).reshape(periods, r, k + r)
    information = sums[..., k:]
    score = series.now @ scaled.T - series.before @ (scaled * slopes[0]).T
    score -= np.einsum("trk,tk->tr", sums[..., :k], series.common)
    residual = np.vstack([np.ones_like(precision), -slopes, -at.own[:1]])
    deviance = _quadratic(series.gram, residual) @ precision + series.count @ np.log(2 * np.pi * at.noise)
    if shrinkage is not None:
        apart = at.own - at.pooled[:, series.group]
        spread = (apart * (shrinkage.periods[series.group] * precision)) @ apart.T
        information = information + series.share[:, None, None] * spread[1:, 1:]
        score -= series.share[:, None] * spread[0, 1:]
        ratio = shrinkage.noise[series.group] * precision
        deviance += spread[0, 0] + shrinkage.noise_periods * np.sum(ratio - np.log(ratio) - 1)
    smoothed = smooth(information, score, at.transition)
    return smoothed, float(smoothed.gain - deviance / 2)


def moments(series: Series, factors: Smoothed) -> tuple[Floats, Floats]:
    """`Series.gram` extended by the factors, and the average second moments of (1, F)."""
    mean, (periods, k), fixed = factors.mean, series.common.shape, len(series.gram)
    r = mean.shape[1]
    products = mean[:, :, None] * np.hstack([series.common, mean])[:, None]
    products[..., k:] += factors.covariance
    gram = np.empty((fixed + r, fixed + r, len(series.group)))
    gram[:fixed, :fixed] = series.gram
    gram[fixed:, 0], gram[fixed:, 1] = mean.T @ series.now, mean.T @ series.before
    gram[fixed:, 2:] = (products.reshape(periods, -1).T @ series.weight).reshape(r, k + r, len(series.group))
    gram[:fixed, fixed:] = gram[fixed:, :fixed].swapaxes(0, 1)
    average = np.ones((1 + r, 1 + r))
    average[1:] = np.einsum("t,trk->rk", series.share, products[..., k - 1 :])
    average[0, 1:] = average[1:, 0]
    return gram, average


def regress(series: Series, gram: Floats, average: Floats, noise: Floats, shrinkage: Shrinkage) -> Regression:
    """Maximise over κ, b, c and λ together, and then over the noise variances.

    Each series' departure from its group is a ridge regression. Eliminating those leaves one small
    weighted least-squares problem for each group.
    """
    k, group = len(average), series.group
    system = np.concatenate(
        [gram[-k:, -k:] + average[..., None] * shrinkage.periods[group], gram[-k:]], axis=1
    )
    log_volume = np.zeros(len(group))
    for j in range(k):  # Gauss-Jordan for all series at once; positive definite, so no pivoting
        log_volume += np.log(system[j, j])
        row = system[j, j + 1 :] / system[j, j]
        system[:, j + 1 :] -= system[:, j, None] * row
        system[j, j + 1 :] = row
    departure = system[:, k:]
    reduced = gram - np.einsum("kis,kjs->ijs", gram[-k:], departure)
    normal = series.by_group(reduced / noise).transpose(2, 0, 1)
    free = np.ones((len(normal), len(gram) - 1), dtype=bool)
    free[:, 1:-k] = series.links
    left = np.where(free[:, :, None] & free[:, None], normal[:, 1:, 1:], np.eye(len(gram) - 1))
    shared: Any = np.linalg.solve(left, normal[:, 1:, :1] * free[..., None])[..., 0].T
    residual = np.vstack([np.ones(len(group)), -shared[:, group]])
    own = np.einsum("kis,is->ks", departure, residual) - residual[-k:]
    squares = np.maximum(_quadratic(reduced, residual), 0) + shrinkage.noise_periods * shrinkage.noise[group]
    noise = squares / (series.count + shrinkage.noise_periods)
    return Regression(shared[:-k], own, shared[-k:], noise, log_volume)


def maximise(
    series: Series, factors: Smoothed, noise: Floats, transition: Floats, shrinkage: Shrinkage
) -> Parameters:
    """The M step.

    The factors get a free mean and innovation covariance, which are then folded into c and λ (parameter
    expansion). Without that, EM barely moves along the factors' level and scale.
    """
    fitted = regress(series, *moments(series, factors), noise, shrinkage)
    mean, covariance, r = factors.mean, factors.covariance, len(transition)
    pull = np.eye(r) - transition
    innovations = (mean[1:] - mean[:-1] @ transition.T).sum(axis=0)
    level = np.linalg.solve(np.eye(r) + (len(mean) - 1) * pull.T @ pull, mean[0] + pull.T @ innovations)
    mean = mean - level
    earlier = mean[:-1].T @ mean[:-1] + covariance[:-1].sum(axis=0)
    across = mean[1:].T @ mean[:-1] + factors.lagged
    transition = np.linalg.solve(earlier, across.T).T
    spread = (mean.T @ mean + covariance.sum(axis=0) - transition @ across.T) / len(mean)
    root = np.linalg.cholesky(spread)
    return rebase(Parameters(*fitted[:4], transition), root, level)


def rebase(at: Parameters, basis: Floats, level: Floats | float = 0.0) -> Parameters:
    """The same model in new factors G, where F = level + basis G."""
    change = np.eye(1 + len(basis))
    change[0, 1:], change[1:, 1:] = level, basis.T
    transition: Any = np.linalg.solve(basis, at.transition @ basis)
    return at._replace(own=change @ at.own, pooled=change @ at.pooled, transition=transition)


def iterate(
    series: Series, at: Parameters, shrinkage: Shrinkage, steps: int = MOST_STEPS
) -> tuple[Parameters, list[float], bool]:
    """Run EM from `at`: the estimate, the objective at each step, and whether it converged."""
    trace: list[float] = []
    while True:
        factors, objective = expect(series, at, shrinkage)
        trace.append(objective)
        if (converged := _converged(trace)) or len(trace) > steps:
            return at, trace, converged
        at = maximise(series, factors, at.noise, at.transition, shrinkage)


def _converged(trace: list[float]) -> bool:
    """Whether the last gain, with all that would follow at its present rate (Aitken), is negligible."""
    if len(trace) < 3:
        return False
    before, gain = trace[-2] - trace[-3], trace[-1] - trace[-2]
    return gain < 1e-4 * TOLERANCE or (gain < before and gain / (1 - gain / before) < TOLERANCE)


def _quadratic(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("is,is->s", np.einsum("ijs,js->is", matrices, vectors), vectors)
