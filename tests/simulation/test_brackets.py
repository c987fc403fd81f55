"""Conservative limits for a support with an end."""

import numpy as np
import pytest
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.simulation.censoring import censor

VALUES = np.array([3.0, 4.5, 5.0, 7.0, 8.0])


def stopped(n, values=VALUES):
    return sc.Sample([*values, 10], [1] * len(values) + [0], [1] * len(values) + [n - len(values)])


def assert_close(interval, expected):
    assert (np.abs(np.subtract(tuple(interval), expected)) < 4 * np.array(interval.mc_error)).all()


def test_the_exponential_scale_has_the_chi_squared_limits_of_a_timed_test():
    on_test = (VALUES - 3).sum() + 15 * 7  # beyond the first failure, which leaves four
    expected = 2 * on_test / stats.chi2.ppf([0.975, 0.025], [2 * 4 + 2, 2 * 4])
    assert_close(sc.fit(stopped(20), "exponential2").interval("sigma", rng=1), expected)


@pytest.mark.parametrize(
    ("family", "left"), [("uniform", False), ("uniform", True), ("exponential2", True), ("pareto", True)]
)
def test_the_share_at_the_stop_has_clopper_and_pearsons_limits(family, left):
    """In these cases the count holds all that is known of it."""
    sample = stopped(20)
    if left:
        sample = sc.Sample.from_intervals([*(20 - VALUES), -np.inf], [*(20 - VALUES), 10], [1] * 5 + [15])
    found = sc.fit(sample, family).interval("sf" if left else "cdf", 10, rng=1)
    assert_close(found, tuple(stats.binomtest(5, 20).proportion_ci()))
    assert (found.method, found.exact) == ("pivotal", False)


@pytest.mark.parametrize("family", ["uniform", "exponential2", "pareto"])
def test_one_failure_leaves_the_scale_unbounded(family):
    with collect_warnings():
        fit = sc.fit(stopped(300, [3.0]), family)
    scale, late = fit.interval("sigma", rng=1), fit.interval("quantile", 0.5, rng=1)
    assert 0 < scale.low < scale.high == np.inf
    assert 10 < late.low < late.high == np.inf
    assert np.isfinite([*scale.mc_error, *late.mc_error]).all()


@pytest.mark.parametrize(
    ("family", "population"), [("uniform", stats.uniform), ("exponential2", stats.expon)]
)
def test_neither_limit_misses_more_often_than_stated(family, population):
    generator, count, p = np.random.default_rng(1), 300, np.array([0.05, 0.3, 0.9])
    misses = np.zeros((2, p.size))
    for _ in range(count):
        values = population.rvs(size=25, random_state=generator)
        ends = censor(values, stop=population.ppf(0.3))
        with collect_warnings():
            fit = sc.fit(sc.Sample.from_intervals(*ends), family)
            found = fit.interval("quantile", p, confidence=0.8, rng=generator, draws=1000)
        misses += [found.low > population.ppf(p), found.high < population.ppf(p)]
    assert (misses / count < 0.1 + 2 * np.sqrt(0.09 / count)).all()
    assert misses.mean() / count > 0.04  # and they are not uselessly wide
