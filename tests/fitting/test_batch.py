import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from stats_core.families import get_family
from stats_core.fitting.batch import fit_batch

NAMES = ["normal", "logistic", "sev", "lev", "uniform", "exponential2"]


def censored(standard, rows, n):
    life, stop = standard.quantile(np.random.default_rng(1).random((2, rows, n)))
    return np.minimum(life, stop), life < stop


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("complete", [False, True])
def test_a_direct_search_finds_nothing_higher(name, complete):
    standard = get_family(name).standard
    z, observed = censored(standard, 4, 15)
    observed |= complete
    for y, seen, mu, sigma in zip(z, observed, *fit_batch(standard, z, observed), strict=True):

        def cost(p, y=y, seen=seen):
            w = (y - p[0]) / np.exp(p[1])
            return min(
                -standard.logpdf(w[seen]).sum() + seen.sum() * p[1] - standard.logsf(w[~seen]).sum(), 1e9
            )

        found = optimize.minimize(cost, [y.min() - 0.5, 1], method="Nelder-Mead", tol=1e-9)
        assert cost([mu - 1e-12, np.log(sigma) + 1e-10]) <= found.fun + 1e-7


@pytest.mark.parametrize("name", NAMES)
def test_nan_exactly_where_no_unit_outlasts_a_failure(name):
    standard = get_family(name).standard
    z, observed = censored(standard, 5000, 5)
    hopeless = np.where(observed, z, np.inf).min(axis=1) >= z.max(axis=1)
    assert hopeless.any()
    for estimate in fit_batch(standard, z, observed):
        assert np.array_equal(np.isnan(estimate), hopeless)


@pytest.mark.parametrize("name", NAMES)
def test_weights_equal_repeats_and_zero_pads(name):
    standard = get_family(name).standard
    weighted = fit_batch(standard, [[1, 2, 4, 4, np.nan]], [1, 1, 1, 0, 1], [2, 1, 1, 3, 0])
    assert_allclose(weighted, fit_batch(standard, [[1, 1, 2, 4, 4, 4, 4]], [1, 1, 1, 1, 0, 0, 0]), rtol=1e-8)
