"""Samples in which no unit was watched from the start. All are simulated."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import stats_core as sc
from stats_core.base.errors import collect_warnings
from tests.inference.test_modified import observed


@pytest.fixture(autouse=True)
def _quiet():
    with collect_warnings():
        yield


def pareto_loglik(sample):
    """The maximum for a hazard c/x, which a Weibull or lognormal nears as all its units fail before entry."""
    failures, exposure = sample.lower[sample.observed], np.log(sample.lower / sample.entry).sum()
    return failures.size * (np.log(failures.size / exposure) - 1) - np.log(failures).sum()


@pytest.mark.parametrize("method", ["likelihood", "modified"])
def test_where_all_may_have_failed_before_entry_the_early_side_is_open_everywhere(method):
    fit = sc.fit(observed("late entry", 10, 443), "lognormal")
    assert 2 * (fit.loglik - pareto_loglik(fit.sample)) < 3.84
    for target, at, end, value in (("sf", 1.3, 0, 0), ("cdf", 1.3, 1, 1), ("quantile", 0.9, 0, 0)):
        found = fit.interval(target, at, method=method)
        assert tuple(found)[end] == value
        assert "cannot rule out" in found.warnings[-1]


def test_the_early_side_closes_at_the_level_that_rules_that_out():
    fit = sc.fit(observed("late entry", 10, 443), "lognormal")
    level = special.chdtr(1, 2 * (fit.loglik - pareto_loglik(fit.sample)))
    closed, opened = (fit.interval("sf", 1.3, level + step, "likelihood") for step in (-0.03, 0.03))
    assert (closed.low > 0, closed.warnings, opened.low) == (True, (), 0)


def test_a_likelihood_that_rises_towards_such_a_population_gives_no_fit():
    """The hazard of these lives falls faster than that of any Weibull."""
    refused = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        entry = rng.uniform(1, 2, 20)
        life = entry * np.exp(rng.weibull(0.5, 20))
        sample = sc.Sample(np.minimum(life, 5), life < 5, entry=entry)
        try:
            fit = sc.fit(sample, "weibull")
        except sc.FitError:
            refused += 1
        else:
            assert fit.loglik > pareto_loglik(sample)
    assert refused > 10


def test_an_exponential_forgets_its_entry_but_says_that_it_saw_few_units():
    life = np.random.default_rng(1).exponential(size=15)

    def mean(entry):
        sample = sc.Sample(entry + np.minimum(life, 0.7), life < 0.7, entry=np.full(15, entry))
        return sc.fit(sample, "exponential").interval("mean")

    assert_allclose(tuple(mean(50.0)), tuple(mean(0.1)), rtol=1e-6)
    assert mean(0.1).warnings == ()
    assert "over 99% of units fail before the first entry, at 50" in mean(50.0).warnings[0]
    assert "unstable" in mean(1e4).warnings[-1]
