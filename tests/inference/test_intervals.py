import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.fitting.likelihood import loglik

SMOOTH = [name for name, family in FAMILIES.items() if family.regular]
X = np.array([4.1, 5.0, 5.2, 6.3, 6.9, 7.4, 8.8, 9.5])


def assert_within_simulation_error(interval, expected):
    assert (np.abs(np.array(tuple(interval)) - expected) < 4 * np.array(interval.mc_error)).all()


def test_pivotal_normal_intervals_are_the_classical_ones():
    fit, s = sc.fit(X, "normal"), X.std(ddof=1)
    mu = fit.interval("mu", rng=0)
    assert (mu.method, mu.exact) == ("pivotal", True)
    assert_within_simulation_error(mu, stats.t.interval(0.95, 7, X.mean(), s / 8**0.5))
    assert_within_simulation_error(
        fit.interval("sigma", rng=0), s * np.sqrt(7 / stats.chi2.ppf([0.975, 0.025], 7))
    )
    factors = stats.nct.ppf([0.025, 0.975], 7, stats.norm.ppf(0.1) * 8**0.5) / 8**0.5
    assert_within_simulation_error(fit.interval("quantile", 0.1, rng=0), X.mean() + s * factors)


def test_exponential_interval_is_the_chi_square_one():
    fit = sc.fit(sc.Sample([2, 5, 9, 9], [1, 1, 1, 0], [1, 1, 1, 4]), "exponential")
    expected = 2 * 52 / stats.chi2.ppf([0.975, 0.025], 6)
    assert_allclose(tuple(fit.interval("mean")), expected)
    assert_allclose(tuple(fit.interval("sf", 3)), np.exp(-3 / expected))
    assert fit.interval("rate").exact


@pytest.mark.parametrize("n", [8, 50_000])
def test_likelihood_interval_of_a_normal_mean_has_its_closed_form(n):
    x = np.random.default_rng(0).normal(size=n)
    half = x.std() * np.sqrt(np.expm1(stats.chi2.ppf(0.95, 1) / n))
    found = sc.fit(x, "normal").interval("mu", method="likelihood")
    assert_allclose(tuple(found), [x.mean() - half, x.mean() + half], atol=1e-5 * half)


@pytest.mark.parametrize("family", SMOOTH)
def test_likelihood_limits_match_a_constrained_search(family, fit_of):
    fit = fit_of(family)
    e = fit._estimate
    for end in fit.interval("quantile", 0.2, method="likelihood"):
        with np.errstate(all="ignore"):
            y = e.axis.forward(end)
            found = optimize.minimize(
                lambda theta: min(-loglik(e.family, e.rows, theta[None])[0][0], 1e4) / 100,
                e.theta,
                constraints={
                    "type": "eq",
                    "fun": lambda theta, y=y: e.family.logsf(y, theta) - np.log(0.8),
                },
                tol=1e-11,
            )
        assert 2 * (fit.loglik - e.rows.constant + 100 * found.fun) == pytest.approx(3.841459, abs=2e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_cdf_and_quantile_bands_are_one_band(family, fit_of):
    fit = fit_of(family)
    with collect_warnings():
        low, high = fit.interval("quantile", 0.2)
        band, survival = fit.interval("cdf", [low, high]), fit.interval("sf", [low, high])
    assert_allclose([band.high[0], band.low[1]], 0.2, atol=1e-4)
    assert_allclose(survival.low, 1 - band.high, atol=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_summary_rows_hold_their_estimates(family, fit_of):
    fit = fit_of(family)
    with collect_warnings():
        table = fit.summary()
    assert ((table["low"] <= table["estimate"]) & (table["estimate"] <= table["high"])).all()
    if FAMILIES[family].regular:
        # On ample data the standard error is about a quarter of the 95% interval.
        ratio = (table["high"] - table["low"]) / table["se"] / 3.92
        assert ratio.iloc[: len(fit._estimate.theta)].between(0.9, 1.2).all()
    else:
        assert table["se"].isna().all()


@pytest.mark.parametrize("method", ["wald", "likelihood", "pivotal", "tangent"])
def test_one_sided_bounds_are_ends_of_the_wider_interval(method):
    fit = sc.fit(X, "weibull")
    low, high = fit.interval("cdf", 6, 0.9, method, rng=1)
    assert tuple(fit.interval("cdf", 6, 0.95, method, "lower", rng=1)) == pytest.approx((low, 1))
    assert tuple(fit.interval("cdf", 6, 0.95, method, "upper", rng=1)) == pytest.approx((0, high))
    assert fit.interval("cdf", 6, 0.05, method, "lower", rng=1).low == pytest.approx(high)


@pytest.mark.parametrize("method", ["wald", "likelihood", "pivotal", "tangent"])
def test_a_band_keeps_its_shape_and_reaches_both_ends(method):
    band = sc.fit(X, "weibull").interval("cdf", [[-1, 0], [1e9, np.inf]], method=method, rng=1)
    assert band.low.tolist() == band.high.tolist() == [[0, 0], [1, 1]]


def test_glfp_bands_follow_their_formulas(fit_of):
    fit, t = fit_of("glfp"), np.array([0.01, 1, 6, 12, 17])
    best, z = np.array(list(fit.params.values())), stats.norm.ppf(0.975)

    def cdf(p):
        first, second = (stats.gumbel_l.cdf(np.log(t), *p[i : i + 2]) for i in (1, 3))
        return 1 - (1 - p[0] * first) * (1 - second)

    gradient = np.array([(cdf(best + step) - cdf(best - step)) / 2e-6 for step in 1e-6 * np.eye(5)])
    half = z * np.sqrt(np.einsum("it,ij,jt->t", gradient, fit.cov, gradient)) * [[-1], [1]]
    assert_allclose(tuple(fit.interval("cdf", t, method="wald")), np.clip(fit.cdf(t) + half, 0, 1), atol=1e-7)
    tangent = fit.cdf(t * np.exp(half / (t * fit.pdf(t))))
    assert_allclose(tuple(fit.interval("cdf", t, method="tangent")), tangent, atol=1e-6)


def test_an_end_that_the_data_cannot_close_is_infinite():
    weak = sc.Sample.from_intervals([np.nan, 1, np.nan, 2], [1, np.inf, 2, np.inf], [2, 3, 3, 2])
    assert sc.fit(weak, "lognormal").interval("sigma").high == np.inf


def test_lfp_quantiles_near_the_plateau(fit_of):
    fit = fit_of("lfp")
    assert fit.interval("quantile", fit.params["pi"] - 0.01).high == np.inf
    assert fit.quantile(0.9) == np.inf
    with pytest.raises(sc.FitError, match="ever fails"):
        fit.interval("quantile", 0.9)


def test_a_value_below_the_fitted_threshold_is_not_ruled_out(fit_of):
    fit = fit_of("weibull3")
    x = fit.quantile(0) - 0.1
    with collect_warnings():
        low, high = fit.interval("cdf", x)
        assert low == 0 < high
        assert fit.interval("quantile", high).low == pytest.approx(x, abs=0.02)


@pytest.mark.parametrize("family", ["weibull", "uniform"])
def test_pivotal_coverage_under_type2_censoring(family):
    standard, hits = FAMILIES[family].standard, 0
    for z in np.sort(standard.quantile(np.random.default_rng(5).random((300, 12))), axis=1):
        x = np.exp(z) if FAMILIES[family].log else z
        fit = sc.fit(sc.Sample(np.minimum(x, x[4]), np.arange(12) < 5), family)
        low, high = fit.interval("cdf", 0.2, 0.8, rng=0, draws=4000)
        hits += low < standard.cdf(np.log(0.2) if FAMILIES[family].log else 0.2) < high
    assert hits / 300 == pytest.approx(0.8, abs=3.5 * np.sqrt(0.16 / 300))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("sgima",), "Did you mean 'sigma'"),
        (("quantile",), "needs a probability"),
        (("quantile", 10), "write 0.1"),
        (("mu", 0.9), "takes none"),
        (("cdf", np.nan), "missing"),
        (("cdf", "soon"), "expected a number"),
        (("hazard", -1), "inside the support"),
        (("return_level", 0.5), "period above 1"),
        (("mu", None, 95), "write 0.95"),
        (("mu", None, 0.9, "tangent"), "'cdf' and 'sf' only"),
        (("mu", None, 0.9, "pivotal"), "Type II"),
    ],
)
def test_bad_requests(arguments, cause, fit_of):
    with pytest.raises(sc.DataError, match=cause):
        fit_of("weibull").interval(*arguments)


def test_an_extreme_confidence_takes_the_draws_it_needs():
    found = sc.fit(X, "normal").interval("mu", confidence=0.9999, rng=0)
    assert_within_simulation_error(found, stats.t.interval(0.9999, 7, X.mean(), stats.sem(X)))


def test_a_tight_cluster_with_an_outlier_has_a_finite_interval():
    x = np.r_[1 + 1e-9 * np.arange(8), 900]
    half = x.std() * np.sqrt(np.expm1(stats.chi2.ppf(0.95, 1) / 9))
    found = sc.fit(x, "normal").interval("mu", method="likelihood")
    assert_allclose(tuple(found), [x.mean() - half, x.mean() + half], rtol=1e-5)


def test_a_probability_that_the_threshold_can_pass_has_lower_limit_zero(fit_of):
    fit = fit_of("weibull3")
    x = (fit.quantile(0) + fit.interval("threshold").high) / 2
    with collect_warnings():
        found = fit.interval("cdf", x)
    assert found.low == 0 < found.estimate


@pytest.mark.parametrize("family", ["uniform", "exponential2"])
def test_likelihood_intervals_on_an_edge_do_not_undercover(family):
    standard, hits = FAMILIES[family].standard, 0
    for life, stop in standard.quantile(np.random.default_rng(6).random((60, 2, 30))):
        fit = sc.fit(sc.Sample(np.minimum(life, 2 * stop), life < 2 * stop), family)
        with pytest.warns(sc.ResultWarning, match="wide on purpose"):
            low, high = fit.interval("quantile", [1e-6, 0.5], 0.8)
        hits += (low <= standard.quantile([1e-6, 0.5])) & (standard.quantile([1e-6, 0.5]) <= high)
    assert (hits / 60 > 0.8 - 2.5 * np.sqrt(0.16 / 60)).all()
