"""A regression must agree with the simpler fits that it includes, and with itself in other units."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stats_core as sc
from stats_core.regression.estimate import REGRESSION_FAMILIES

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")
BOTH = "arrhenius(celsius) + log(volts)"


def watched(kind):
    """60 simulated lives in three lots."""
    rng = np.random.default_rng(5)
    lot = np.repeat(["a", "b", "c"], 20)
    life = np.repeat([100, 140, 180], 20) * rng.weibull(4, 60)
    if kind == "inspected":
        return pd.DataFrame({"lower": life // 20 * 20, "upper": life // 20 * 20 + 20, "lot": lot})
    table = pd.DataFrame({"hours": np.minimum(life, 190), "failed": life <= 190, "lot": lot})
    if kind == "counted":
        return table.assign(count=rng.integers(1, 4, 60))
    return table.assign(entry=table["hours"] * rng.uniform(0, 0.7, 60) * rng.integers(2, size=60))


@pytest.mark.parametrize("kind", ["counted", "inspected", "late"])
@pytest.mark.parametrize("family", REGRESSION_FAMILIES)
def test_no_covariate_is_the_fit_of_one_sample(family, kind):
    table = watched(kind).drop(columns="lot")
    use, fit = sc.regress(table, family, "1").at(), sc.fit(table, family)
    assert use.loglik == pytest.approx(fit.loglik, abs=1e-7)
    assert dict(use.params) == pytest.approx(dict(fit.params), rel=1e-4, abs=1e-5)
    np.testing.assert_allclose(use.cov, fit.cov, rtol=2e-3, atol=1e-3 * np.diag(fit.cov).min())
    for target, at, method in [
        ("B10", None, "auto"),
        ("sf", [60, 150], "likelihood"),
        ("hazard", 100, "wald"),
    ]:
        ours, theirs = (one.interval(target, at, method=method) for one in (use, fit))
        assert ours.method == theirs.method
        np.testing.assert_allclose([*ours], [*theirs], rtol=1e-3)


@pytest.mark.parametrize("kind", ["counted", "inspected", "late"])
@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma", "normal"])
def test_one_factor_with_a_free_scale_is_the_separate_fits(family, kind):
    table = watched(kind)
    model, fits = sc.regress(table, family, "lot", scale="lot"), sc.fit_groups(table, family, "lot")
    assert model.loglik == pytest.approx(sum(fit.loglik for fit in fits.values()), abs=1e-7)
    for lot, fit in fits.items():
        use = model.at(lot=lot)
        assert dict(use.params) == pytest.approx(dict(fit.params), rel=1e-5)
        np.testing.assert_allclose(
            [*use.interval("B10")], [*fit.interval("B10", method="modified")], rtol=2e-3
        )
    levels = model.levels()
    first = next(iter(fits["a"].params))
    np.testing.assert_allclose(levels[first], levels[f"separate {first}"], rtol=1e-5)


def test_the_concave_likelihood_is_the_general_one(life_test):
    fit = sc.regress(life_test, "weibull", BOTH)._estimate
    assert fit.top.value[0] + fit.rows.constant == pytest.approx(fit.loglik, abs=1e-9)
    assert np.abs(fit.top.gradient).max() < 1e-6


def test_numbers_give_the_design_that_formulaic_gives(life_test):
    quick = sc.regress(life_test, "weibull", "arrhenius(celsius) * log(volts) + I(celsius**2)")
    general = sc.regress(life_test, "weibull", "arrhenius(celsius) * log(volts) + center(celsius**2)")
    assert (
        quick._specification.location.formula.spec is None is not general._specification.location.formula.spec
    )
    assert quick.loglik == pytest.approx(general.loglik, abs=1e-8)
    assert [*quick.params.values()][1:] == pytest.approx([*general.params.values()][1:], rel=1e-5)
    assert quick.at(celsius=90, volts=12).quantile(0.1) == pytest.approx(
        general.at(celsius=90, volts=12).quantile(0.1)
    )


def test_complete_normal_data_give_least_squares(life_test):
    table = life_test.drop(columns="failed").assign(lot=np.resize(["a", "b", "c"], 60))
    formula = "hours ~ celsius * lot + volts"
    model, ols = sc.regress(table, "normal", formula), smf.ols(formula, table).fit()
    summary = model.summary(rng=1).loc[ols.params.index]
    np.testing.assert_allclose(
        summary[["estimate", "low", "high"]], np.c_[ols.params, ols.conf_int()], rtol=1e-6
    )
    assert summary.attrs["exact"]
    smaller = "hours ~ celsius + volts"
    found = model.test(sc.regress(table, "normal", smaller, ignore="lot"))
    _, pvalue, df = ols.compare_f_test(smf.ols(smaller, table).fit())
    assert (found.pvalue, found.df) == pytest.approx((pvalue, df))


def test_eyring_is_arrhenius_on_lives_times_kelvins(life_test):
    model = sc.regress(life_test, "lognormal", "eyring(celsius) + log(volts)")
    kelvins = life_test["celsius"] + 273.15
    plain = sc.regress(life_test.assign(hours=life_test["hours"] * kelvins), "lognormal", BOTH)
    assert [*model.params.values()] == pytest.approx([*plain.params.values()])
    assert model.loglik == pytest.approx(plain.loglik + np.log(kelvins)[life_test["failed"]].sum())
    ours, theirs = (one.at(celsius=60, volts=5).interval("B10") for one in (model, plain))
    np.testing.assert_allclose(np.array([*ours]) * 333.15, [*theirs], rtol=1e-6)


def test_the_acceleration_factor_follows_from_the_activation_energy(life_test):
    model = sc.regress(life_test, "weibull", BOTH)
    factor = model.acceleration({"celsius": 125, "volts": 10}, {"celsius": 60, "volts": 10})
    energy = model.interval("arrhenius(celsius)")
    expected = np.exp(np.array([energy.estimate, *energy]) * 11605 * (1 / 333.15 - 1 / 398.15))
    np.testing.assert_allclose([factor.estimate, *factor], expected, rtol=1e-3)


@given(
    st.integers(-12, 12),
    st.integers(-8, 8),
    st.floats(-1e4, 1e4),
    st.sampled_from(["weibull", "gamma", "normal"]),
)
def test_units_do_not_matter(of_life, of_stress, origin, family):
    table = watched("late").assign(lot=np.repeat([1.0, 2, 4], 20))
    moved = table.assign(lot=(table["lot"] + origin) * 10.0**of_stress)
    moved[["hours", "entry"]] *= 10.0**of_life
    before = sc.regress(table, family, "lot")._at({"lot": 3}).interval("B10")
    after = sc.regress(moved, family, "lot")._at({"lot": (3 + origin) * 10.0**of_stress}).interval("B10")
    np.testing.assert_allclose(np.array([*after]) / 10.0**of_life, [*before], rtol=1e-3)


def test_temperatures_in_other_units(life_test):
    expected = sc.regress(life_test, "weibull", BOTH).loglik
    for unit, values in (("K", life_test["celsius"] + 273.15), ("F", life_test["celsius"] * 1.8 + 32)):
        table = life_test.drop(columns="celsius").assign(temp=values)
        assert sc.regress(
            table, "weibull", f"arrhenius(temp, '{unit}') + log(volts)"
        ).loglik == pytest.approx(expected)


def test_residuals_are_standardised_and_censored_as_their_units(life_test):
    model = sc.regress(life_test, "weibull", BOTH)
    intercept, energy, power, sigma = model.params.values()
    mu = intercept + energy * 11605 / (life_test["celsius"] + 273.15) + power * np.log(life_test["volts"])
    residuals = model.residuals()
    np.testing.assert_allclose(residuals.lower, (np.log(life_test["hours"]) - mu) / sigma)
    assert (residuals.observed == life_test["failed"]).all()
    terms = np.where(
        residuals.observed,
        stats.gumbel_l.logpdf(residuals.lower) - np.log(sigma * life_test["hours"]),
        stats.gumbel_l.logsf(residuals.lower),
    )
    assert model.loglik == pytest.approx(terms.sum())


def test_families_are_ranked_by_their_own_fits(life_test):
    ranking = sc.regress(life_test, "lognormal", BOTH).compare()
    assert ranking["aicc"].is_monotonic_increasing
    assert ranking.loc["gamma", "loglik"] == pytest.approx(sc.regress(life_test, "gamma", BOTH).loglik)


@pytest.mark.parametrize("formula", [BOTH, "poly(celsius, 2) + C(volts)"])
def test_a_model_pickles_after_it_has_been_used(life_test, formula):
    use = sc.regress(life_test, "weibull", formula).at(celsius=90, volts=10)
    expected = tuple(use.interval("B10"))
    again = pickle.loads(pickle.dumps(use))
    assert tuple(again.interval("B10")) == expected
    assert again.model.at(celsius=90, volts=10).quantile(0.1) == use.quantile(0.1)
    assert "celsius = 90" in repr(again)
    assert "<table" in again.model._repr_html_()
