"""The special paths of the core, each beside the general one that it must beat to be kept."""

import numpy as np
import simulation
from measure import duration, rounded, seconds, table
from simulated import life_test

import stats_core as sc
from stats_core.families import FAMILIES, gamma
from stats_core.families.standards import LOGISTIC
from stats_core.fitting.batch import fit_batch
from stats_core.fitting.bracketing import bracket_profile
from stats_core.fitting.profile import profile_points
from stats_core.numerics.derivatives import Expansion
from stats_core.numerics.maximize import maximize


def batches():
    """Fit 10,000 logistic samples of 16: `fit_batch`, and `maximize` with the same exact Hessian"""
    z = np.random.default_rng(1).logistic(size=(10_000, 16))

    def objective(points, samples):
        a, b, y = points[:, :1], points[:, 1], z[samples]
        level, first, second = LOGISTIC.density_terms(b[:, None] * y - a)
        gradient = np.c_[-first.sum(axis=1), 16 / b + (first * y).sum(axis=1)]
        cross = (second * y).sum(axis=1)
        information = np.c_[-second.sum(axis=1), cross, cross, 16 / b**2 - (second * y * y).sum(axis=1)]
        value = np.where(b > 0, 16 * np.log(b) + level.sum(axis=1), -np.inf)
        return Expansion(value, gradient, information.reshape(-1, 2, 2))

    def general():
        a, b = maximize(
            objective, np.c_[z.mean(axis=1), np.ones(len(z))] * 1.8 / z.std(axis=1)[:, None]
        ).point.T
        return a / b, 1 / b

    return lambda: fit_batch(LOGISTIC, z), general


def profiles():
    """Likelihood-ratio limits of B10, n = 39: Newton's method, and the bracketing search"""
    fit = sc.fit(sc.Sample(*life_test(39, 16)), "weibull")._estimate
    request = fit, fit.family.quantile_target(fit.axis), np.full(2, -np.log(0.9)), np.array([1.96, -1.96])
    return lambda: profile_points(*request).value, lambda: bracket_profile(*request).value


def survivors():
    """The gamma terms of 12,000 survivors: one series, and SciPy's function with differences"""
    theta, y = FAMILIES["gamma"].theta(np.array([2.0, 1])), np.log(np.linspace(0.01, 5, 12_000))
    return (
        lambda: np.vstack(gamma._many_survivors(y, theta)),
        lambda: np.vstack(gamma._scored_tail(gamma._log_upper, 1, y, theta)),
    )


@np.errstate(all="ignore")
def row(race):
    special, general = race()
    np.testing.assert_allclose(special(), general(), atol=1e-5, err_msg="The answers differ")
    quick, slow = seconds(special), seconds(general)
    return race.__doc__, duration(quick), duration(slow), f"{rounded(slow / quick, 2)}×"


def main():
    table(
        ("Work", "Special", "General", "Ratio"), map(row, (batches, profiles, survivors, *simulation.RACES))
    )
