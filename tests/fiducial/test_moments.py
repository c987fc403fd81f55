import numpy as np
import pytest
from scipy import special

from stats_core.families.standards import EXPONENTIAL, LEV, LOGISTIC, NORMAL, SEV, UNIFORM
from stats_core.fiducial.samplers.pivotal import MOST_EXACT, regression
from stats_core.simulation.moments import marginal_moments, order_moments, whiten

SIZES = pytest.mark.parametrize(("n", "r"), [(2, 2), (10, 10), (60, 60), (5000, 12)])


@SIZES
def test_closed_forms(n, r):
    i = np.arange(1, r + 1)
    lower, upper, at_risk = np.minimum.outer(i, i), np.maximum.outer(i, i), n + 1.0 - i
    means, cov = order_moments(EXPONENTIAL, n, r)
    assert means == pytest.approx(np.cumsum(1 / at_risk), rel=1e-7)
    assert cov == pytest.approx(np.cumsum(at_risk**-2)[lower - 1], rel=1e-6)
    means, cov = order_moments(UNIFORM, n, r)
    assert means == pytest.approx(i / (n + 1), rel=1e-7)
    assert cov == pytest.approx(lower * (n + 1 - upper) / (n + 1) ** 2 / (n + 2), rel=1e-5)
    means, cov = order_moments(LOGISTIC, n, r)
    assert means == pytest.approx(special.digamma(i) - special.digamma(at_risk), abs=1e-7)
    assert np.diag(cov) == pytest.approx(special.polygamma(1, i) + special.polygamma(1, at_risk), rel=1e-6)


def test_ranks_need_not_be_whole():
    ranks = np.array([1, 2.5, 999.5])
    means, variances = marginal_moments(LOGISTIC, 1000, ranks)
    assert means == pytest.approx(special.digamma(ranks) - special.digamma(1001 - ranks))
    assert variances == pytest.approx(special.polygamma(1, ranks) + special.polygamma(1, 1001 - ranks))


def test_identities():
    assert order_moments(NORMAL, 20, 20)[1].sum(axis=1) == pytest.approx(1, abs=1e-6)
    (means, cov), (mirrored, _) = order_moments(SEV, 20, 20), order_moments(LEV, 20, 20)
    assert means[0] == pytest.approx(-np.euler_gamma - np.log(20))
    assert cov.sum() == pytest.approx(20 * np.pi**2 / 6)
    assert means == pytest.approx(-mirrored[::-1], abs=1e-6)


def test_whitening_inverts_the_first_order_covariance():
    n, ranks = 30, np.array([1, 2, 5.5, 14, 22])
    p = ranks / (n + 1)
    density = SEV.pdf(SEV.quantile(p))
    cov = np.minimum.outer(p, p) * (1 - np.maximum.outer(p, p)) / (n + 2) / np.outer(density, density)
    white = whiten(np.eye(5), density[:, None], ranks, n)
    assert white.T @ white @ cov == pytest.approx(np.eye(5), abs=1e-10)


def test_first_order_weights_lose_little():
    n = MOST_EXACT + 1
    means, cov = order_moments(SEV, n, n)
    design = np.column_stack([np.ones(n), means])
    best = np.linalg.inv(design.T @ np.linalg.solve(cov, design))[1, 1]
    weights = regression(SEV, n, n).fit(np.eye(n))[1]
    assert 0.985 < best / (weights @ cov @ weights / (weights @ means) ** 2) < 1
