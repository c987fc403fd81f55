"""The gamma family against SciPy and published fits. `test_contract` covers it too."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import stats_core as sc
from stats_core.families import FAMILIES

GAMMA = FAMILIES["gamma"]


def censored(shape, unit=1.0):
    """Simulated values: exact, and censored on the left, on the right and in intervals."""
    x = np.random.default_rng(3).gamma(shape, size=80)
    low, high = np.quantile(x, [0.15, 0.8])
    middle = x[(x > low) & (x < high)]
    spans = np.c_[middle[:15], middle[:15] + 0.2 * x.std()]
    parts = middle[15:], np.full((x <= low).sum(), low), np.full((x >= high).sum(), high), spans
    exact, left, right, between = (unit * part for part in parts)
    return stats.CensoredData(exact, left=left, right=right, interval=between)


@pytest.mark.parametrize("shape", [0.3, 3, 200])
def test_censored_fits_match_scipy_in_any_unit(shape):
    def precisely(function, start, args, disp):
        return optimize.fmin(function, start, args, 1e-7, 1e-10, 5000, 5000, disp=0)

    expected, _, scale = stats.gamma.fit(censored(shape), shape, floc=0, scale=1, optimizer=precisely)
    for unit in (1e-9, 1, 1e12):
        fit = sc.fit(censored(shape, unit), "gamma")
        assert dict(fit.params) == pytest.approx({"shape": expected, "scale": scale * unit}, rel=1e-5)


@given(log_shape=st.floats(-3, 16), seed=st.integers(0, 99), power=st.integers(-9, 12))
def test_complete_fits_match_scipy(log_shape, seed, power):
    x = np.random.default_rng(seed).gamma(np.exp(log_shape), 10.0**power, 30)
    shape, _, scale = stats.gamma.fit(x, floc=0)
    fit = sc.fit(x, "gamma")
    assert dict(fit.params) == pytest.approx({"shape": shape, "scale": scale}, rel=1e-5)
    low, high = fit.interval("mean")
    assert low < x.mean() < high


@pytest.mark.parametrize(
    ("shape", "x"), [(0.5, 900), (3, 2000), (1e4, 1.5e4), (1e4, 5e3), (400, 1), (5, 1e-90)]
)
def test_tails_keep_their_logarithms_where_they_underflow(shape, x):
    theta, y, side = GAMMA.theta(np.array([shape, 1.0])), np.log(x), 1 if x > shape else -1
    rate = abs(x - shape)  # at which the density of y falls outward

    def relative(t):
        return np.exp(shape * side * t / rate - x * np.expm1(side * t / rate))

    expected = stats.gamma.logpdf(x, shape) + y + np.log(integrate.quad(relative, 0, 60)[0] / rate)
    with np.errstate(all="ignore"):
        assert_allclose((GAMMA.logsf if side > 0 else GAMMA.logcdf)(y, theta), expected, rtol=1e-10)


@pytest.mark.parametrize("shape", [1e-4, 0.02, 0.7, 3, 99])
def test_many_survivors_get_the_terms_of_a_few(shape):
    theta = GAMMA.theta(np.array([shape, 1.0]))
    with np.errstate(all="ignore"):
        y = GAMMA.from_hazard(np.geomspace(1e-12, 50, 3000), theta)
        many, few = GAMMA.logsf_and_score(y, theta), GAMMA.logsf_and_score(y[::10], theta)
    assert_allclose(many[0][::10], few[0], rtol=1e-10)
    assert_allclose(np.array(many[1])[:, ::10], few[1], rtol=1e-5, atol=1e-7)


def test_many_parameter_values_at_once_get_the_terms_of_each():
    """Some of them are beyond the series: by their shape, or by a scale far below the values."""
    shapes, scales = np.meshgrid([0.01, 0.5, 4, 60, 500], [1e-4, 0.05, 1, 30])
    theta, y = GAMMA.theta([shapes.ravel(), scales.ravel()]), np.linspace(-8, 3, 50)
    with np.errstate(all="ignore"):
        value, score = GAMMA.logsf_and_score(y, theta[..., None])
        each = [GAMMA.logsf_and_score(y, column) for column in theta.T]
    assert_allclose(value, [one[0] for one in each], rtol=1e-10, atol=1e-300)
    assert_allclose(np.swapaxes(score, 0, 1), [one[1] for one in each], rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("alkalinity", (9.375013, 6.202461)),
        ("chrysene", (2.806929, 5.286026)),
        ("manganese", (0.637004, 30.87075)),
    ],
)
def test_published_fits(reference, name, expected):
    table = pd.read_csv(reference(name))
    values = table.filter(regex=name).iloc[:, 0]
    data = sc.Sample.from_intervals(values.mask(table.get("nondetect", 0 * values) == 1), values)
    assert tuple(sc.fit(data, "gamma").params.values()) == pytest.approx(expected, rel=2e-6)


def test_it_is_ranked_and_wins_on_its_own_data():
    assert sc.compare(np.random.default_rng(0).gamma(3, size=3000)).index[0] == "gamma"
