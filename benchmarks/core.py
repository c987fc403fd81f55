"""The special paths of the core, each beside the general one that it must beat to be kept; and r*."""

from functools import partial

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


def designs():
    """The same 39 Weibull lives, seen in five ways."""
    lives = life_test(39, 39)[0]
    ages = np.linspace(40, 120, 39)
    entry = np.maximum(ages - 80, 0)
    late = (entry**1.5 + lives**1.5) ** (1 / 1.5)  # cumulative hazards add
    inspected = np.minimum(lives // 20 * 20, 100)
    return {
        "Type I": sc.Sample(np.minimum(lives, 70), lives <= 70),
        "Staggered": sc.Sample(np.minimum(lives, ages), lives <= ages),
        "Inspections": sc.Sample.from_intervals(inspected, np.where(lives > 100, np.inf, inspected + 20)),
        "Detection limit": sc.Sample.from_intervals(np.where(lives < 50, np.nan, lives), lives.clip(50)),
        "Late entry": sc.Sample(np.minimum(late, ages), late <= ages, entry=entry),
    }


def modified_row(family):
    """For each design, a B10 interval and a band of the cdf at 41 times, as the plots draw it."""
    yield family
    for sample in designs().values():
        fit = sc.fit(sample, family)
        requests = ("B10", None), ("cdf", np.geomspace(5, 150, 41))
        times = (seconds(partial(fit.interval, *request, method="modified"), 0.3) for request in requests)
        yield ", ".join(rounded(1000 * time, 2) for time in times)


def main():
    table(
        ("Work", "Special", "General", "Ratio"), map(row, (batches, profiles, survivors, *simulation.RACES))
    )
    table(
        ("r*: interval, band (ms)", *designs()),
        map(modified_row, ("weibull", "lognormal", "loglogistic", "gamma")),
    )
