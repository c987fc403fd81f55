"""What every family must satisfy. A new one is tested by being listed in `FAMILIES`."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.families.family import numerical_score
from tests.release.fits import sample

HAZARDS = np.array([1e-9, 1e-3, 0.05, 0.2, 0.35])


def fitted(name, unit=1.0, **more):
    """A fit to simulated rows of every kind."""
    data, options = sample("mixed", name), {"threshold": 2 * unit} if FAMILIES[name].takes_threshold else {}
    data = sc.Sample.from_intervals(data.lower * unit, data.upper * unit, data.count, data.entry * unit)
    with collect_warnings():
        return sc.fit(data, name, **options, **more)


@pytest.fixture(scope="module", params=FAMILIES)
def fit(request):
    return fitted(request.param)


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"), collect_warnings():
        yield


def member(fit):
    family, theta = fit._estimate.family, fit._estimate.theta
    return family, theta, family.from_hazard(HAZARDS, theta)


def test_quantiles_invert_both_tails(fit):
    family, theta, y = member(fit)
    assert_allclose(-family.logsf(y, theta), HAZARDS, rtol=1e-6, atol=1e-14)
    assert_allclose(np.exp(family.logcdf(y, theta)), -np.expm1(-HAZARDS), rtol=1e-6, atol=1e-14)


def test_the_density_integrates_to_the_cdf(fit):
    low, high = fit.quantile([0.01, 0.3])
    assert integrate.quad(fit.pdf, low, high)[0] == pytest.approx(0.29, rel=1e-7)
    assert list(fit.cdf([-np.inf])) == [0]


@pytest.mark.parametrize("name", ["logpdf", "logsf", "logcdf"])
def test_scores_are_the_derivatives(fit, name):
    family, theta, y = member(fit)
    value, score = getattr(family, f"{name}_and_score")(y[2:], theta)
    expected = numerical_score(getattr(family, name), y[2:], theta)
    assert_allclose(value, expected[0], rtol=1e-12)
    assert_allclose(score, expected[1], rtol=1e-4, atol=1e-6)


def test_many_parameter_values_broadcast(fit):
    family, theta, y = member(fit)
    many = theta[:, None, None] + np.array([[0], [0.01]])
    for function, at in ((family.logpdf, y[2:]), (family.logsf, y[2:]), (family.from_hazard, HAZARDS)):
        assert_allclose(function(at, many), [function(at, theta), function(at, theta + 0.01)], rtol=1e-8)


def test_parameters_map_both_ways(fit):
    family, theta, _ = member(fit)
    assert_allclose(family.theta(family.params(theta)), theta, atol=1e-9)
    assert_allclose(family.from_linked(family.linked(theta)), theta, atol=1e-9)
    assert list(fit.params) == list(family.parameters)


def test_scipy_has_the_same_distribution_and_likelihood(fit):
    peer, data = fit.to_scipy(), fit.sample
    x = fit.quantile([0.02, 0.3])
    assert_allclose(peer.cdf(x), [0.02, 0.3], rtol=1e-7)
    spans = np.log(peer.cdf(data.upper) - peer.cdf(np.maximum(data.lower, data.entry)))
    terms = np.where(data.observed, peer.logpdf(data.lower), spans) - np.log(peer.sf(data.entry))
    # An end of a fitted support lies on a value, and rounding may put it on either side.
    inside = np.isfinite(terms).all()
    assert inside or not FAMILIES[fit.family].regular
    assert not inside or fit.loglik == pytest.approx(data.count @ terms, abs=1e-5)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_units_do_not_matter(fit, unit):
    other = fitted(fit.family, unit)
    assert_allclose(other.quantile([0.02, 0.3]) / unit, fit.quantile([0.02, 0.3]), rtol=1e-5)
    assert_allclose(np.divide(tuple(other.interval("B10")), unit), tuple(fit.interval("B10")), rtol=1e-3)


def test_holding_a_parameter_at_its_estimate_changes_nothing(fit):
    names = list(FAMILIES[fit.family].estimated)
    for name in names if len(names) > 1 else []:
        held = fitted(fit.family, fixed={name: fit.params[name]})
        assert held.loglik == pytest.approx(fit.loglik, abs=1e-5)
        assert held.aic == pytest.approx(fit.aic - 2, abs=1e-4)
        assert_allclose(held.quantile([0.02, 0.3]), fit.quantile([0.02, 0.3]), rtol=1e-3)
        assert_allclose(tuple(held.interval(name)), fit.params[name], rtol=1e-9)
        table = pickle.loads(pickle.dumps(held)).summary()
        assert ((table["low"] <= table["estimate"]) & (table["estimate"] <= table["high"])).all()


def test_the_summary_brackets_its_estimates_and_the_fit_pickles(fit):
    table = fit.summary()
    assert ((table["low"] <= table["estimate"]) & (table["estimate"] <= table["high"])).all()
    assert pickle.loads(pickle.dumps(fit)).summary().equals(table)
    assert FAMILIES[fit.paper].has_pivots
