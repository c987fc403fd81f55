import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from stats_core.families import get_family

PEERS = {
    "normal": stats.norm,
    "logistic": stats.logistic,
    "sev": stats.gumbel_l,
    "lev": stats.gumbel_r,
    "uniform": stats.uniform,
    "exponential2": stats.expon,
}


@pytest.fixture(params=PEERS)
def pair(request):
    return get_family(request.param).standard, PEERS[request.param]


@pytest.mark.parametrize("function", ["cdf", "sf", "pdf", "logcdf", "logsf", "logpdf"])
def test_functions_match_scipy(pair, function):
    z = np.array([-6, -1.5, 0.2, 0.9, 2, 6])
    ours, theirs = (getattr(one, function)(z) for one in pair)
    assert_allclose(ours, theirs, rtol=1e-10)


def test_from_hazard_is_precise_in_both_tails(pair):
    standard, peer = pair
    assert_allclose(standard.from_hazard(1e-200), peer.ppf(1e-200), rtol=1e-12)
    assert_allclose(standard.from_hazard(300.0), peer.isf(np.exp(-300)), rtol=1e-12)


def test_ends_of_the_line(pair):
    standard, peer = pair
    assert_allclose(standard.quantile([0, 0.3, 1]), peer.ppf([0, 0.3, 1]))
    assert standard.cdf([-np.inf, np.inf]).tolist() == [0, 1]
    assert standard.pdf([-np.inf, np.inf]).tolist() == [0, 0]


@pytest.mark.parametrize("name", ["density_terms", "survival_terms"])
def test_derivatives_match_differences(pair, name):
    terms, z, h = getattr(pair[0], name), np.array([0.1, 0.5, 0.8]), 1e-5
    if pair[0].regular:
        z = np.r_[z, -8, -2, 3, 8]
    for order in (0, 1):
        difference = (terms(z + h)[order] - terms(z - h)[order]) / (2 * h)
        assert_allclose(terms(z)[order + 1], difference, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("name", ["normal", "logistic", "sev", "lev"])
def test_mirror_is_the_negated_variable(name):
    standard, z = get_family(name).standard, np.linspace(-3, 3, 7)
    assert_allclose(standard.mirror.cdf(-z), standard.sf(z))


def test_a_pickled_standard_is_the_same_cache_key(pair):
    assert {pair[0]: 1}[pickle.loads(pickle.dumps(pair[0]))] == 1
