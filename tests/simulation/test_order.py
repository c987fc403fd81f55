import numpy as np
import pytest
from scipy import stats

from stats_core.families.single_precision import normal_scores
from stats_core.families.standards import EXPONENTIAL, LEV, LOGISTIC, NORMAL, SEV, UNIFORM
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import Type2, ordered_samples, single_precision
from stats_core.simulation.order import quadrature

PEERS = {
    SEV: stats.gumbel_l,
    LEV: stats.gumbel_r,
    NORMAL: stats.norm,
    LOGISTIC: stats.logistic,
    UNIFORM: stats.uniform,
    EXPONENTIAL: stats.expon,
}


def assert_order_statistics(z, standard, n):
    assert (np.diff(z, axis=1) >= -1e-6).all()
    r, u = z.shape[1], PEERS[standard].cdf(z.astype(float))
    for rank in (1, r // 2, r):
        assert stats.kstest(u[:, rank - 1], stats.beta(rank, n + 1 - rank).cdf).pvalue > 1e-4
    assert stats.kstest(u[:, -1] - u[:, 0], stats.beta(r - 1, n + 2 - r).cdf).pvalue > 1e-4


QUICK = (SEV, LEV, LOGISTIC, NORMAL)


@pytest.mark.parametrize("standard", PEERS, ids=repr)
@pytest.mark.parametrize(("n", "r", "size"), [(7, 7, 5000), (39, 16, 150), (10**9, 6, 5000)])
def test_ordered_samples_have_beta_ranks(standard, n, r, size):
    assert_order_statistics(ordered_samples(standard, n, r, size, np.random.default_rng(1)), standard, n)


@pytest.mark.parametrize("standard", QUICK, ids=repr)
@pytest.mark.parametrize(("n", "r"), [(5, 5), (39, 16), (100, 99), (10**9, 6)])
def test_the_fast_path_draws_order_statistics_and_finds_the_same_maximum(standard, n, r):
    design = Type2(n, r)
    z = standard.single_precision.order_statistics(design.n, design.r, 5000, np.random.default_rng(2))
    assert_order_statistics(z.T, standard, n)
    mu, sigma = fit_batch(standard, *design.batch(z.T.astype(float), np.ones(r)))
    assert np.abs((np.array(single_precision.fit(standard, design, z)) - [mu, sigma]) / sigma).max() < 1e-4


@pytest.mark.parametrize("standard", QUICK, ids=repr)
def test_the_fast_path_hands_over_samples_that_it_cannot_fit(standard):
    design = Type2(400, 200)
    z = np.array([[-1e3, *np.linspace(0, 1e-3, 199)], [*np.linspace(0, 1e-3, 199), 1e3]], np.float32)
    expected = fit_batch(standard, *design.batch(z.astype(float), np.ones(200)))
    np.testing.assert_allclose(
        single_precision.fit(standard, design, z.T.copy()), expected, rtol=1e-3, atol=1e-3
    )


def test_interpolated_normal_scores_are_good_to_single_precision():
    logits = np.linspace(-45, 0, 100_001, dtype=np.float32)
    expected = stats.norm.ppf(stats.logistic.cdf(logits.astype(float)))
    np.testing.assert_allclose(normal_scores(-logits), -expected, atol=2e-6, rtol=0)
    np.testing.assert_allclose(normal_scores(logits), expected, atol=2e-6, rtol=0)


@pytest.mark.parametrize("count", [200, 301, 10_000, 1_000_000])
def test_quadrature_reproduces_a_sum_over_all_ranks(count):
    def term(rank):
        return stats.gumbel_l.ppf(rank / (count + 1)) ** 2

    ranks, weights = quadrature(np.array([[float(count)]]))
    error = (weights * term(ranks)).sum() / count - term(np.arange(1, count + 1)).mean()
    assert abs(error) < 0.01 * stats.gumbel_l.std() / np.sqrt(count)
