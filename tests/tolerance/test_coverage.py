"""Coverage of the factors, with samples and estimates that share no code with the product."""

import numpy as np
import pytest
from scipy import special, stats
from scipy.optimize.elementwise import find_root

import stats_core as sc
from stats_core.tolerance import KINDS

SAMPLES, DRAWS = 4000, 40_000
#: The distribution, the slope of its log density, and its hazard.
MODELS = {
    "weibull": (stats.gumbel_l, lambda t: 1 - np.exp(t), np.exp),
    "frechet": (stats.gumbel_r, lambda t: np.exp(-t) - 1, lambda t: 1 / special.exprel(np.exp(-t))),
    "normal": (stats.norm, np.negative, lambda t: np.sqrt(2 / np.pi) / special.erfcx(t / np.sqrt(2))),
    "logistic": (stats.logistic, lambda t: -np.tanh(t / 2), special.expit),
    "uniform": (stats.uniform, None, None),
    "pareto": (stats.expon, None, None),
}


def estimates(family, x, n):
    """Solve the two likelihood equations, one inside the other, by bracketing."""
    r, span = x.shape[1], x[:, -1] - x[:, 0]
    if family == "uniform":
        return x[:, 0], span * n / r
    if family == "pareto":
        return x[:, 0], (x.sum(axis=1) + (n - r) * x[:, -1] - n * x[:, 0]) / r
    _, slope, hazard = MODELS[family]
    u, rows = (x - x[:, -1:]) / span[:, None], np.arange(len(x))

    def location_score(a, b, row):
        return slope(b[:, None] * u[row] - a[:, None]).sum(axis=1) - (n - r) * hazard(-a)

    def location(b, row):
        return find_root(location_score, (-b - 5, 5), args=(b, row), tolerances={"xatol": 1e-7}).x

    def scale_score(b, row):
        return r / b + (u[row] * slope(b[:, None] * u[row] - location(b, row)[:, None])).sum(axis=1)

    b = find_root(scale_score, (0.05, 30.0), args=(rows,), tolerances={"xatol": 1e-5}).x
    assert np.isfinite(b).all()
    return x[:, -1] + span * location(b, rows) / b, span / b


@pytest.mark.parametrize("family", MODELS)
@pytest.mark.parametrize(("n", "r"), [(3, 3), (20, 3), (12, 8)])
def test_coverage_is_nominal(family, n, r):
    law = MODELS[family][0]
    mu, sigma = estimates(family, np.sort(law.rvs(size=(SAMPLES, n), random_state=n), axis=1)[:, :r], n)
    for kind, pair in [*((kind, "equal-error") for kind in KINDS), ("center", "shortest")]:
        low, high = sc.tolerance_factors(family, n, r, 0.9, 0.9, kind, DRAWS, 1, pair=pair)
        below, above = law.cdf(mu + low * sigma), law.sf(mu + high * sigma)
        hit = np.maximum(below, above) <= 0.05 if kind == "tails" else below + above <= 0.1
        # Ninety comparisons: at four standard errors, a correct product fails one with chance 0.006.
        assert hit.mean() == pytest.approx(0.9, abs=4 * np.sqrt(0.09 / SAMPLES + 0.09 / DRAWS)), (kind, pair)
