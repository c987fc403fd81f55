import numpy as np
import pytest
from numpy.testing import assert_allclose

import stats_core as sc
from stats_core.families import FAMILIES
from stats_core.fitting.condense import condense
from stats_core.fitting.likelihood import loglik
from stats_core.fitting.rows import make_rows

SMOOTH = [name for name, family in FAMILIES.items() if family.regular]
MIXED = sc.Sample.from_intervals(
    [2, 3, 5, 4, 6, np.nan, 2.5, 4.5],
    [2, 3, 5, np.inf, np.inf, 2.2, 3.5, 7],
    count=[1, 2, 1, 3, 1, 2, 1, 2],
    entry=[-np.inf, 1.5, -np.inf, 2, -np.inf, -np.inf, -np.inf, 3],
)


@pytest.mark.parametrize("name", SMOOTH)
@pytest.mark.parametrize("last", [-0.1, 0.0, 1e-5, 0.1])
def test_analytic_gradient_matches_differences(name, last):
    family = FAMILIES[name]
    rows = make_rows(MIXED, family.log, center=1.0 if name == "gpd" else None)
    size = len(family.estimated)
    theta = np.r_[[0.3, 0.2, -0.1, 0.4][: size - 1], last]
    with np.errstate(all="ignore"):
        up, down = (loglik(family, rows, theta + step * np.eye(size))[0] for step in (1e-5, -1e-5))
        assert_allclose(loglik(family, rows, theta[None])[1][0], (up - down) / 2e-5, rtol=1e-6, atol=1e-7)


def test_an_interval_far_in_the_lower_tail_keeps_its_probability():
    rows = make_rows(sc.Sample.from_intervals([-9.0], [-8.0]), False, center=0.0, scale=1.0)
    with np.errstate(all="ignore"):
        assert_allclose(loglik(FAMILIES["lev"], rows, np.zeros((1, 2)))[0], -np.exp(8))


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gev", "glfp"])
@pytest.mark.parametrize("spans", [False, True])
def test_condensed_rows_keep_the_likelihood(name, spans):
    family, rng = FAMILIES[name], np.random.default_rng(2)
    x, seen = 1 + rng.weibull(2, 20_000), rng.random(20_000) < 0.7
    upper = np.where(seen, x + spans * rng.uniform(0.1, 0.5, x.size), np.inf)
    rows = make_rows(sc.Sample.from_intervals(x, upper, entry=x * rng.random(x.size)), family.log)
    theta, condensed = np.full((2, len(family.parameters)), [[0.02], [0.1]]), condense(rows)
    assert condensed.exact.y.size + condensed.right.y.size + condensed.between.weight.size < 2500
    with np.errstate(all="ignore"):
        full, short = (np.diff(loglik(family, one, theta)[0]) for one in (rows, condensed))
    assert_allclose(short, full, rtol=1e-3 if spans else 1e-5)
