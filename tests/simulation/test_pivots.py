import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from stats_core import DataError, FitError, Sample, fit
from stats_core.base.errors import collect_warnings
from stats_core.families import get_family
from stats_core.families.standards import EXPONENTIAL, LEV, LOGISTIC, NORMAL, SEV, UNIFORM
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import (
    LeftCensoring,
    RightCensoring,
    Type1,
    Type2,
    check_draws,
    quantile_with_error,
    simulate,
)


def assert_alike(pivots, z1, z2):
    kept = np.isfinite(z1)
    for ours, theirs in ((pivots.z1, z1), (pivots.z2, z2), (pivots.factors(-2), (-2 - z1) / z2)):
        assert stats.ks_2samp(ours, theirs[kept]).pvalue > 1e-4


def test_exponential_pivots_have_their_known_distributions():
    pivots = simulate(EXPONENTIAL, Type2(20, 6), 20_000, 1)
    assert pivots.exact
    assert stats.kstest(20 * pivots.z1, "expon").pvalue > 1e-4
    assert stats.kstest(6 * pivots.z2, stats.gamma(5).cdf).pvalue > 1e-4


def test_normal_pivots_give_students_t():
    pivots = simulate(NORMAL, Type2(6, 6), 20_000, 1)
    assert stats.kstest(np.sqrt(5) * pivots.z1 / pivots.z2, stats.t(5).cdf).pvalue > 1e-4


def test_large_uniform_samples_keep_their_extremes():
    n = 10**6
    pivots = simulate(UNIFORM, Type2(n, n), 5000, 1)
    assert stats.kstest(pivots.z2, stats.beta(n - 1, 2).cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    "design",
    [
        Type1(12, 0.2),
        Type1(900, 0.5),
        RightCensoring(15, (0.1, 0.5, 1.0), (0.3, 0.5, 0.2)),
        RightCensoring(900, (0.1, 0.5, 0.9), (0.3, 0.5, 0.2)),
    ],
    ids=repr,
)
def test_time_censoring_matches_censoring_each_unit(design):
    generator, shape = np.random.default_rng(1), (4000, design.n)
    life = stats.gumbel_l.rvs(size=shape, random_state=generator)
    stop = stats.gumbel_l.ppf(generator.choice(design.fractions, shape, p=design.shares))
    pivots = simulate(SEV, design, 8000, 2)
    assert not pivots.exact
    assert pivots.large_sample == (design.n == 900)
    assert_alike(pivots, *fit_batch(SEV, np.minimum(life, stop), life <= stop))


def test_a_detection_limit_matches_censoring_each_unit():
    z = stats.gumbel_l.rvs(size=(5000, 15), random_state=1)
    limit = stats.gumbel_l.ppf(0.3)
    mu, sigma = fit_batch(LEV, -np.maximum(z, limit), z > limit)
    assert_alike(simulate(SEV, LeftCensoring(Type1(15, 0.7)), 5000, 2), -mu, sigma)


@pytest.mark.parametrize(("family", "law"), [("exponential2", stats.expon), ("uniform", stats.uniform)])
def test_a_detection_limit_on_a_bounded_support_matches_single_fits(family, law):
    limit, estimates = law.ppf(0.15), []
    for z in law.rvs(size=(400, 8), random_state=1):
        with collect_warnings():
            params = fit(
                Sample.from_intervals(np.where(z > limit, z, np.nan), np.maximum(z, limit)), family
            ).params
        estimates.append((params["mu"], params["sigma"]))
    pivots = simulate(get_family(family).standard, LeftCensoring(Type1(8, 0.85)), 5000, 2)
    assert_alike(pivots, *np.transpose(estimates))


def test_several_detection_limits_are_refused_for_the_exponential():
    with pytest.raises(DataError, match="one detection limit"):
        simulate(EXPONENTIAL, LeftCensoring(RightCensoring(9, (0.5, 0.8), (0.5, 0.5))), 100, 1)


def test_samples_with_no_failure_are_discarded_and_counted():
    pivots = simulate(SEV, Type1(10, 0.1), 20_000, 1)
    assert pivots.z1.size + pivots.discarded == 20_000
    assert stats.binomtest(pivots.discarded, 20_000, 0.9**10).pvalue > 1e-4
    with pytest.raises(FitError, match="too few failures"):
        simulate(SEV, Type1(10, 1e-12), 100, 1)


@pytest.mark.parametrize("standard", [SEV, LOGISTIC], ids=repr)
def test_the_large_sample_form_matches_whole_samples(standard):
    design = Type2(1000, 400)
    quick, whole = (
        simulate(standard, design, 10_000, 1),
        simulate(standard, design, 5000, 2, estimator=fit_batch),
    )
    assert (quick.exact, quick.large_sample, whole.exact, whole.large_sample) == (False, True, True, False)
    assert_alike(quick, whole.z1, whole.z2)


@pytest.mark.parametrize("n", [10**6, 10**9])
def test_huge_samples_reach_the_fisher_information(n):
    pivots = simulate(SEV, Type2(n, n), 10_000, 1)
    variance = 6 / np.pi**2
    errors = np.sqrt(n) * np.array([pivots.z1, pivots.z2 - 1])
    expected = np.sqrt([1 + variance * (1 - np.euler_gamma) ** 2, variance])
    np.testing.assert_allclose(errors.std(axis=1), expected, rtol=0.03)  # four standard errors
    assert (np.abs(errors.mean(axis=1) / expected) < 0.04).all()


def test_huge_randomly_censored_samples_are_centred():
    pivots = simulate(SEV, RightCensoring(10**8, (0.05, 0.3, 0.6), (0.5, 0.3, 0.2)), 5000, 1)
    assert stats.ttest_1samp(pivots.z1, 0).pvalue > 1e-4
    assert stats.ttest_1samp(pivots.z2, 1).pvalue > 1e-4


def test_memory_does_not_grow_with_n_times_draws():
    tracemalloc.start()
    simulate(SEV, Type1(10**7, 0.5), 20_000, None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6


def test_another_estimator_sees_ordered_samples():
    def extremes(standard, z, observed, weight):
        return z[:, 0], z[:, 3] - z[:, 0]

    pivots = simulate(UNIFORM, Type2(9, 4), 5000, 1, estimator=extremes)
    assert stats.kstest(pivots.z2, stats.beta(3, 7).cdf).pvalue > 1e-4
    assert pivots is not simulate(UNIFORM, Type2(9, 4), 5000, 1)


def test_a_whole_number_seed_is_cached_and_cannot_be_spoilt():
    pivots = simulate(SEV, Type2(8, 5), 1000, 1)
    assert simulate(SEV, Type2(8.0, np.int64(5)), 1000, 1, progress=lambda *_: 1 / 0) is pivots
    assert simulate(SEV, Type2(8, 5), 1000, 2).z1[0] != pivots.z1[0]
    with pytest.raises(ValueError, match="read-only"):
        pivots.z1.sort()


@pytest.mark.parametrize("design", [Type2(39, 16), Type1(30, 0.5)], ids=repr)
def test_workers_do_not_change_the_draws(design):
    one, two = (simulate(SEV, design, 25_000, np.random.default_rng(1), jobs) for jobs in (1, 2))
    np.testing.assert_array_equal(one.z1, two.z1)
    assert pickle.loads(pickle.dumps(design)) == design


def test_a_cancelled_simulation_leaves_no_partial_result():
    def cancel(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(SEV, Type2(9, 3), 30_000, 1, progress=cancel)
    assert simulate(SEV, Type2(9, 3), 30_000, 1).z1.size == 30_000


def test_a_quantile_and_its_error_match_theory():
    values = np.random.default_rng(1).standard_normal(200_000)
    quantiles, errors = quantile_with_error(values, [0.05, 0.5])
    np.testing.assert_allclose(quantiles, np.quantile(values, [0.05, 0.5], method="weibull"))
    expected = np.sqrt(np.array([0.0475, 0.25]) / values.size) / stats.norm.pdf(stats.norm.ppf([0.05, 0.5]))
    np.testing.assert_allclose(errors, expected, rtol=0.2)  # four standard errors of a sum of 400 gaps


def test_too_few_draws_are_refused_with_the_number_needed():
    assert check_draws(1000, 0.99) == 1000
    with pytest.raises(DataError, match="at least 1,000"):
        check_draws(999, 0.01)
