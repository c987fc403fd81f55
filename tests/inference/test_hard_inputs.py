"""Inputs that break other fitters. Reference values are from R's survreg."""

import numpy as np
import pytest

import stats_core as sc
from stats_core.families import FAMILIES


def test_one_failure():
    with pytest.warns(sc.ResultWarning, match="one failure") as caught:
        fit = sc.fit(sc.Sample([410, 620, 880, 1150, 1300], [0, 0, 1, 0, 0]), "weibull")
    assert caught[0].filename == __file__
    assert dict(fit.params) == pytest.approx({"mu": 7.350564, "sigma": 0.270231}, abs=1e-6)
    assert fit.interval("B10").warnings == fit.warnings


@pytest.mark.parametrize("family", [name for name in FAMILIES if name not in ("exponential", "gpd")])
@pytest.mark.parametrize(
    ("sample", "cause"),
    [
        (sc.Sample([410, 620, 880], [0, 0, 1]), "only failure.*last"),
        (sc.Sample([410, 620, 880], [0, 0, 0]), "All units are censored"),
        (sc.Sample([5, 5, 5]), "All values are equal"),
        (sc.Sample.from_intervals([1, 2], [3, 4]), "single value"),
        (sc.Sample.from_intervals([np.nan] * 2, [3, 4]), "left censored"),
        (sc.Sample.from_intervals([np.nan, 5, np.nan, 9], [2, np.inf, 6, np.inf]), "does not rise"),
    ],
)
def test_no_estimate(family, sample, cause):
    with pytest.raises(sc.FitError, match=cause):
        sc.fit(sample, family)


def test_intervals_over_many_decades():
    lower, upper = [0.002, 0.5, 30, 2000, np.nan, 90000], [0.5, 30, 2000, 90000, 0.002, np.inf]
    fit = sc.fit(sc.Sample.from_intervals(lower, upper, [3, 8, 9, 4, 1, 2]), "weibull")
    assert dict(fit.params) == pytest.approx({"mu": 6.347302, "sigma": 4.542372}, abs=1e-6)


@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if family.log])
@pytest.mark.parametrize("value", [0, -2])
def test_a_log_family_names_the_row(family, value):
    with pytest.raises(sc.DataError, match=f"row 3 .* has {value}"):
        sc.fit([4, 6, value, 9], family)


@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if family.log])
def test_a_unit_censored_at_zero_is_harmless(family, fit_of):
    s = fit_of(family).sample
    rows = np.r_[0, s.lower], np.r_[np.inf, s.upper], np.r_[1, s.count], np.r_[-np.inf, s.entry]
    assert sc.fit(sc.Sample.from_intervals(*rows), family).params == fit_of(family).params


def test_very_narrow_intervals_act_as_exact_values():
    x = np.array([4, 6, 9, 11.0])
    fit = sc.fit(sc.Sample.from_intervals(x, x + 1e-11), "weibull")
    assert dict(fit.params) == pytest.approx(dict(sc.fit(x, "weibull").params))


@pytest.mark.parametrize("family", ["lfp", "glfp"])
@pytest.mark.parametrize("times", [[1], [1, 2], [1, 2, 3, 10], [1, 2, 4, 5, 7, 10]])
def test_heavy_ties_give_a_finite_fit_or_an_error(family, times, quiet_fit):
    sample = sc.Sample([*times, 10], [1] * len(times) + [0], [20] * len(times) + [500])
    try:
        fit = quiet_fit(sample, family)
    except sc.FitError:
        return
    assert np.isfinite([fit.loglik, *fit.params.values()]).all()
    assert fit.cdf(10) == pytest.approx(20 * len(times) / sample.n, rel=0.2)


def test_pi_on_its_boundary_is_reported():
    x = np.random.default_rng(0).weibull(2, 40)
    with pytest.warns(sc.ResultWarning, match="boundary"):
        fit = sc.fit(x, "lfp")
    assert fit.loglik == pytest.approx(sc.fit(x, "weibull").loglik)
    # With every unit failed, the likelihood in pi is pi to the power n.
    assert tuple(fit.interval("pi")) == pytest.approx((np.exp(-3.841459 / 80), 1), abs=1e-5)
    with pytest.raises(sc.FitError, match="boundary"):
        fit.interval("pi", method="wald")


@pytest.mark.parametrize(("family", "sign"), [("weibull3", 1), ("gev", -1)])
def test_an_unbounded_likelihood_points_to_fiducial_draws(family, sign):
    with pytest.raises(sc.FitError, match=r"unbounded.*fiducial"):
        sc.fit(sign * np.random.default_rng(0).weibull(0.6, 40), family)


@pytest.mark.parametrize(
    ("family", "options", "cause"),
    [
        ("weibul", {}, "Did you mean 'weibull'"),
        ("weibull", {"threshold": 1}, "only 'gpd'"),
        ("lfp", {"p1": 0.5}, "only 'glfp'"),
        ("glfp", {"p2": 20}, "write 0.2"),
        ("gpd", {"threshold": 99}, "no value"),
        ("gpd", {"threshold": 2.5}, "Row 2 .* across the threshold"),
    ],
)
def test_bad_options(family, options, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.fit(sc.Sample([1, 2, 3, 4], [1, 0, 1, 1]), family, **options)


def test_coarsely_rounded_values_are_not_called_exact():
    fit = sc.fit(sc.Sample([9, 10, 11], count=[4, 12, 3]), "normal")
    with pytest.warns(sc.ResultWarning, match="3 distinct readings"):
        assert not fit.interval("sigma", rng=0).exact


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_variances_beyond_floating_point_are_refused(unit):
    fit = sc.fit(unit * np.array([1.0, 2, 3]), "normal")
    assert fit.summary(method="wald").loc["mu", "se"] / unit == pytest.approx(2**0.5 / 3)
    with pytest.raises(sc.FitError, match="other units"):
        _ = fit.cov


@pytest.mark.parametrize("threshold", [None, 0])
def test_the_gpd_needs_a_spread_too(threshold):
    with pytest.raises(sc.FitError, match="All values are equal"):
        sc.fit([5, 5, 5], "gpd", threshold=threshold)


@pytest.mark.parametrize("family", ["exponential", "gpd"])
def test_no_family_fits_without_a_failure(family):
    with pytest.raises(sc.FitError, match="All units are censored"):
        sc.fit(sc.Sample([410, 620, 880], [0, 0, 0]), family)


@pytest.mark.parametrize("family", ["weibull", "normal", "pareto", "uniform", "lfp"])
def test_late_entrants_that_fail_at_once_show_no_spread(family):
    sample = sc.Sample.from_intervals([1, 1, 3, 4], [2, 2, 4, 5], entry=[0.5, 1, 3, 4])
    with pytest.raises(sc.FitError, match="survive for any time past 2"):
        sc.fit(sample, family)


@pytest.mark.parametrize("family", ["pareto", "exponential2", "uniform"])
def test_an_end_hidden_by_late_entry_is_not_made_up(family):
    sample = sc.Sample.from_intervals([1, 2, 3], [2, 3, np.inf], [20, 3, 5], entry=[1, 1, 1])
    with pytest.raises(sc.FitError, match="before the first entry"):
        sc.fit(sample, family)


def test_an_end_just_after_a_common_entry_is_found():
    # The three cells hold 9, 10 and 10 units, which a uniform from 1.1 to 4 matches exactly.
    sample = sc.Sample.from_intervals([1, 2, 3], [2, 3, np.inf], [9, 10, 10], entry=[1, 1, 1])
    assert dict(sc.fit(sample, "uniform").params) == pytest.approx({"mu": 1.1, "sigma": 2.9}, abs=1e-5)


@pytest.mark.parametrize(
    ("family", "sign", "xi"), [("gpd", -1, -0.7), ("gev", -1, -0.8), ("weibull3", 1, 0.85)]
)
def test_a_large_sample_that_hugs_an_end_of_the_support(family, sign, xi, quiet_fit):
    rng = np.random.default_rng(1)
    gaps = (rng.random(10**6) if family == "gpd" else rng.exponential(size=10**6)) ** abs(xi)
    fit = quiet_fit(1 + sign * gaps, family, **({"threshold": 0} if family == "gpd" else {}))
    assert fit.params["xi"] == pytest.approx(xi, abs=0.004)  # its standard error is below 0.001
    assert fit.quantile(0 if sign > 0 else 1) == pytest.approx(1, abs=1e-3)
