"""Fits with parameters held, against closed forms and SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings

X = np.array([4.1, 5.0, 5.2, 6.3, 6.9, 7.4, 8.8, 9.5])
TYPE2 = sc.Sample([2, 5, 9, 9], [1, 1, 1, 0], [1, 1, 1, 4])


@pytest.mark.parametrize("shape", [0.05, 2, 60])
def test_a_weibull_of_known_shape_has_the_chi_square_interval(shape):
    fit, total = sc.fit(TYPE2, "weibull", fixed={"shape": shape}), TYPE2.count @ TYPE2.lower**shape
    scale = fit.interval("scale")
    assert (scale.method, scale.exact, dict(fit.fixed)) == ("pivotal", True, {"sigma": 1 / shape})
    assert scale.estimate == pytest.approx((total / 3) ** (1 / shape))
    assert_allclose(tuple(scale), (2 * total / stats.chi2.ppf([0.975, 0.025], 6)) ** (1 / shape), rtol=1e-6)
    assert tuple(fit.summary().loc["shape"]) == pytest.approx((shape, 0, shape, shape))
    assert "Held: sigma" in repr(fit)


def test_a_normal_with_one_parameter_known():
    mean = sc.fit(X, "normal", fixed={"sigma": 2}).interval("mu")
    assert_allclose(tuple(mean), stats.norm.interval(0.95, X.mean(), 2 / 8**0.5), rtol=1e-6)
    fit = sc.fit(X, "normal", fixed={"mu": 1000})
    assert fit.params["sigma"] == pytest.approx(np.sqrt(np.mean((X - 1000) ** 2)))
    assert list(fit.cov["mu"]) == [0, 0]


@pytest.mark.parametrize(
    ("family", "fixed", "peer", "held"),
    [
        ("gamma", {"shape": 3}, stats.gamma, {"fa": 3, "floc": 0}),
        ("gamma", {"scale": 0.01}, stats.gamma, {"fscale": 0.01, "floc": 0}),
        ("lognormal", {"median": 2}, stats.lognorm, {"fscale": 2, "floc": 0}),
        ("pareto", {"scale": 4.1}, stats.pareto, {"fscale": 4.1, "floc": 0}),
        ("pareto", {"shape": 2}, stats.pareto, {"fb": 2, "floc": 0}),
        ("exponential2", {"mu": 0}, stats.expon, {"floc": 0}),
        ("uniform", {"mu": 1}, stats.uniform, {"floc": 1}),
        ("uniform", {"sigma": 6}, stats.uniform, {"fscale": 6}),
        ("gev", {"xi": 0}, stats.gumbel_r, {}),
        ("gev", {"xi": 0.3}, stats.genextreme, {"fc": -0.3}),
        ("weibull3", {"shape": 3}, stats.weibull_min, {"fc": 3}),
    ],
)
def test_held_fits_match_scipy(family, fixed, peer, held):
    with collect_warnings():
        fit = sc.fit(X, family, fixed=fixed)
        low, high = fit.interval("B20")
    assert_allclose(fit.quantile([0.2, 0.8]), peer(*peer.fit(X, **held)).ppf([0.2, 0.8]), rtol=1e-4)
    assert low <= fit.quantile(0.2) <= high  # an estimate on an edge is itself a limit
    assert low < high


def test_groups_share_a_held_shape_and_the_test_counts_what_is_free():
    fits = sc.fit_groups({"a": X, "b": 1.5 * X}, "normal", fixed={"sigma": 3})
    assert fits.pvalue == pytest.approx(2 * stats.norm.sf(0.5 * X.mean() / (3 * 0.5)))


@pytest.mark.parametrize(
    ("family", "fixed", "message"),
    [
        ("weibull", {"shap": 2}, "fixed: .*'shape'"),
        ("weibull", {"shape": 0}, "shape must be above 0"),
        ("weibull", {"shape": np.nan}, "fixed"),
        ("weibull", {"shape": 2, "sigma": 1}, "sigma is given twice"),
        ("weibull", {"shape": 2, "scale": 1}, "leaves nothing to fit"),
        ("weibull", 2, "expected names and values"),
        ("lfp", {"pi": 1}, "between 0 and 1"),
        ("gpd", {"mu": 1}, "threshold="),
        ("gumbel", None, "'lev'.*'sev'"),
    ],
)
def test_bad_requests_name_their_cause(family, fixed, message):
    with pytest.raises(sc.DataError, match=message):
        sc.fit(X, family, fixed=fixed)


@pytest.mark.parametrize(("family", "fixed"), [("uniform", {"sigma": 1}), ("exponential2", {"mu": 5})])
def test_a_value_that_the_data_rule_out_is_named(family, fixed):
    with pytest.raises(sc.FitError, match="held, which the data may rule out"):
        sc.fit(X, family, fixed=fixed)
