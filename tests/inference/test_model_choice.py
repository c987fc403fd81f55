"""Ranking, goodness of fit, groups and likelihood surfaces."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stats_core as sc
from stats_core.families import FAMILIES
from stats_core.simulation.observation import Observation

X = np.random.default_rng(0).lognormal(size=60)


def test_compare_ranks_the_fits():
    table = sc.compare(X)
    assert table["aicc"].is_monotonic_increasing
    assert table.index[0] == "lognormal"
    for family, row in table.iterrows():
        fit = sc.fit(X, family)
        assert row["ks"] == pytest.approx(stats.kstest(X, fit.cdf).statistic)
        k = len(fit.params)
        assert row["aicc"] == pytest.approx(2 * k * 60 / (59 - k) - 2 * fit.loglik)
        assert row["bic"] == pytest.approx(k * np.log(60) - 2 * fit.loglik)


def test_compare_keeps_unfitted_families_and_notes_doubts():
    table = sc.compare([-1, 2, 4], FAMILIES)
    assert len(table) == len(FAMILIES)
    assert table.attrs["criterion"] == "aic"
    assert "row 1" in table.loc["weibull", "note"]
    assert "flatters" in table.loc["uniform", "note"]
    assert table["loglik"].isna().is_monotonic_increasing


def test_compare_raises_when_nothing_fits():
    with pytest.raises(sc.FitError, match="All units are censored"):
        sc.compare(sc.Sample([1, 2], [0, 0]))


def test_goodness_of_fit_agrees_with_scipy_on_complete_data():
    ours = sc.fit(np.log(X), "normal").goodness_of_fit(draws=400, rng=0)
    z = np.sort(stats.zscore(np.random.default_rng(1).normal(size=(4000, 60)), axis=1))
    statistic = stats.cramervonmises(stats.zscore(np.log(X)), "norm").statistic
    assert ours.statistic + 1 / (12 * 60) == pytest.approx(statistic)
    expected = (stats.cramervonmises(z, "norm", axis=1).statistic >= statistic).mean()
    assert ours.pvalue == pytest.approx(expected, abs=4 * ours.mc_error)


def test_goodness_of_fit_rejects_a_wrong_family_under_censoring():
    fit = sc.fit(sc.Sample(np.minimum(X, 3), X < 3), "sev")
    test = fit.goodness_of_fit(draws=99, rng=0)
    assert test.pvalue == 0.01
    assert test == fit.goodness_of_fit(draws=99, rng=0, n_jobs=2)


@pytest.mark.parametrize("scheme", ["type1", "type2", "limit", "inspections", "once"])
def test_simulated_samples_are_observed_as_the_data_was(scheme):
    ages = np.linspace(0.5, 3, 60)
    sample = {
        "type1": sc.Sample(np.minimum(X, 2), X < 2),
        "type2": sc.Sample(np.minimum(X, np.sort(X)[29]), np.sort(X)[29] >= X),
        "limit": sc.Sample.from_intervals(np.where(X < 0.5, np.nan, X), np.maximum(X, 0.5)),
        "inspections": sc.Sample.from_intervals(
            np.minimum(np.floor(X), 3), np.where(X > 3, np.inf, np.ceil(X))
        ),
        "once": sc.Sample.from_intervals(np.where(ages < X, ages, np.nan), np.where(ages < X, np.nan, ages)),
    }[scheme]
    with np.errstate(all="ignore"):
        new = Observation.of(sample).draw(sc.fit(sample, "lognormal")._estimate, np.random.default_rng(0))
    assert (new.n, new.scheme, new.observed.any()) == (60, sample.scheme, sample.observed.any())
    if scheme == "type2":
        assert new.failures == 30
    else:
        ends = [set(np.r_[s.lower[~s.observed], s.upper[~s.observed]]) for s in (new, sample)]
        assert ends[0] == ends[1]


def test_unknown_inspection_times_are_refused():
    fit = sc.fit(sc.Sample.from_intervals([1, 2, 5, 6], [3, 4, 7, 9]), "weibull")
    with pytest.raises(sc.DataError, match="overlap"):
        fit.goodness_of_fit()


def test_groups_are_fitted_apart_and_tested():
    frame = pd.DataFrame({"lot": ["a"] * 25 + ["b"] * 35, "size": X})
    fits = sc.fit_groups(frame, "normal", by="lot", values="size")
    assert fits["a"].params["mu"] == pytest.approx(X[:25].mean())
    deviance = 60 * np.log(X.var()) - 25 * np.log(X[:25].var()) - 35 * np.log(X[25:].var())
    assert fits.pvalue == pytest.approx(stats.chi2.sf(deviance, 2))
    assert fits.summary(rng=0).loc[("b", "mu"), "estimate"] == fits["b"].params["mu"]
    assert repr(pickle.loads(pickle.dumps(fits))) == repr(fits)


def test_a_group_without_an_estimate_is_named():
    with pytest.warns(sc.ResultWarning, match="Group 'b'.*censored"):
        fits = sc.fit_groups({"a": X, "b": sc.Sample([1, 2], [0, 0])}, "weibull")
    assert (list(fits), list(fits.unfitted)) == (["a"], ["b"])


@pytest.mark.filterwarnings("ignore:Group")
def test_a_group_without_failures_takes_part_in_the_test():
    # For exponential lives this is the deviance of Poisson counts: 4 failures in 100 hours, none in 300.
    groups = {"old": [10, 20, 30, 40], "new": sc.Sample([100] * 3, [0] * 3)}
    assert sc.fit_groups(groups, "exponential").pvalue == pytest.approx(stats.chi2.sf(8 * np.log(4), 1))
    assert sc.fit_groups(groups | {"a": X, "one failure": [5]}, "weibull").pvalue is None


def test_surface_is_the_log_likelihood():
    fit = sc.fit(X, "normal")
    surface = fit.surface(size=9)
    expected = stats.norm.logpdf(X[:, None, None], surface.x, surface.y[:, None]).sum(axis=0)
    assert_allclose(surface.loglik, expected)
    assert_allclose(surface.confidence, stats.chi2.cdf(2 * (fit.loglik - expected), 2))
    assert surface.levels[0.95] == pytest.approx(fit.loglik + np.log(0.05))
    assert surface.confidence[[0, -1]].min() > 0.99 < surface.confidence[:, [0, -1]].min()


@pytest.mark.parametrize(("family", "x", "y"), [("gev", "xi", "mu"), ("glfp", "pi", "sigma2")])
def test_surface_profiles_out_the_other_parameters(family, x, y, fit_of):
    fit = fit_of(family)
    surface = fit.surface(x, y, size=31)
    profile = surface.loglik.max(axis=0)
    assert_allclose(np.interp(tuple(fit.interval(x)), surface.x, profile), fit.loglik - 1.92, atol=0.06)


def test_ks_under_random_censoring_is_hall_and_wellners():
    stop = np.random.default_rng(1).uniform(0, 3, 60)
    sample = sc.Sample(np.minimum(X, stop), stop > X)
    table, fit = sc.kaplan_meier(sample), sc.fit(sample, "weibull")
    sf, fitted = table["sf"].to_numpy(), fit.sf(table["value"])
    gaps = np.maximum(abs(fitted - sf), abs(fitted - np.r_[1, sf[:-1]]))
    expected = gaps / (sf * (1 + 60 * (table["se"].to_numpy() / sf) ** 2))
    assert sc.compare(sample, "weibull")["ks"].item() == pytest.approx(expected.max())


@pytest.mark.parametrize("lone", ["first", "last"])
def test_one_lone_unit_neither_swamps_ks_nor_blinds_it(lone):
    life = np.random.default_rng(2).weibull(2, 2000)
    if lone == "first":  # it fails before any other enters, which halves the Kaplan–Meier estimate
        sample = sc.Sample([0.2, *np.hypot(0.3, life)], entry=[0.1] + [0.3] * 2000)
    else:  # it fails after all others have left, which takes the estimate to 0
        sample = sc.Sample([1.1, *life.clip(max=1)], [True, *(life < 1)])
    ks = sc.compare(sample, ["weibull", "exponential"])["ks"]
    assert ks["weibull"] < stats.kstwo.isf(0.05, 2001) < ks["exponential"] / 2


def test_a_surface_that_reaches_the_unbounded_shapes_has_no_gaps(quiet_fit):
    surface = quiet_fit(np.random.default_rng(0).weibull(2, 12), "gpd").surface(size=7)
    assert surface.y[0] < -1
    assert (surface.confidence[0] == 1).all()
    assert not np.isnan(surface.loglik).any()
