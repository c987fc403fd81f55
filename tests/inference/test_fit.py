import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import stats_core as sc
from stats_core.families import FAMILIES

every_family = pytest.mark.parametrize("family", FAMILIES)


def options(family, factor=1.0, shift=0.0):
    return {"threshold": 2 * factor + shift} if family == "gpd" else {}


@every_family
def test_loglik_and_functions_match_scipy(family, fit_of):
    fit = fit_of(family)
    peer, s = fit.to_scipy(), fit.sample
    chance = np.where(
        s.observed, peer.pdf(np.where(s.observed, s.lower, 5)), peer.sf(s.lower) - peer.sf(s.upper)
    )
    assert fit.loglik == pytest.approx(s.count @ np.log(chance / peer.sf(s.entry)), abs=1e-7)
    p = np.array([0.001, 0.1, 0.25])
    x = fit.quantile(p)
    assert_allclose([peer.cdf(x), fit.cdf(x), 1 - fit.sf(x)], [p] * 3, rtol=1e-7)
    assert_allclose(fit.pdf(x), (fit.cdf(x + 1e-7) - fit.cdf(x - 1e-7)) / 2e-7, rtol=1e-5)
    assert_allclose(fit.hazard(x), peer.pdf(x) / (1 - p))
    assert fit.cdf(-np.inf) == fit.pdf(np.inf) == fit.pdf(-np.inf) == 0


@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if not family.regular])
def test_no_point_near_a_bounded_fit_is_higher(family, fit_of):
    fit = fit_of(family)
    s, standard, log = fit.sample, FAMILIES[family].standard, FAMILIES[family].log
    mu, sigma = np.array(list(fit.params.values()))[:, None, None] + np.random.default_rng(0).normal(
        0, 0.01, (2, 500, 1)
    )
    with np.errstate(all="ignore"):
        ends = [s.lower, s.upper, s.entry]
        low, high, entry = ((y - mu) / sigma for y in (np.log(np.maximum(ends, 0)) if log else ends))
        density = standard.pdf(low) / sigma / (s.lower if log else 1)
        chance = np.where(s.observed, density, standard.sf(low) - standard.sf(high)) / standard.sf(entry)
        assert fit.loglik - 0.5 < (np.log(chance) @ s.count).max() <= fit.loglik


@pytest.mark.parametrize(("family", "peer"), [("lev", stats.gumbel_r), ("logistic", stats.logistic)])
def test_matches_scipy_on_every_kind_of_censoring(family, peer):
    data = stats.CensoredData([1, 2.5, 3, 4.2], left=[1.5], right=[3.5, 6], interval=[[2, 3], [4, 7]])
    assert_allclose(list(sc.fit(data, family).params.values()), peer.fit(data), atol=2e-4)


@every_family
@settings(max_examples=3)
@given(seed=st.integers(1, 1000))
def test_order_counts_and_units_do_not_matter(family, seed, life_data, quiet_fit):
    lower, upper, count, entry = life_data(family, seed)
    fit = quiet_fit(sc.Sample.from_intervals(lower, upper, count, entry), family, **options(family))
    x, rows = np.array([1.0, 5, 9, 13]), np.random.default_rng(seed).permutation(np.arange(90).repeat(count))
    again = quiet_fit(
        sc.Sample.from_intervals(lower[rows], upper[rows], entry=entry[rows]), family, **options(family)
    )
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-5)
    assert_allclose(again.cdf(x), fit.cdf(x), atol=1e-5)
    lower = np.where(lower == 0, 1e-3, lower) if not FAMILIES[family].log else lower
    for factor, shift in [(1e-9, 0), (1e12, 0)] + [(1, 1e9)] * (not FAMILIES[family].log):
        sample = sc.Sample.from_intervals(
            lower * factor + shift, upper * factor + shift, count, entry * factor + shift
        )
        moved = quiet_fit(sample, family, **options(family, factor, shift))
        assert_allclose(moved.cdf(x * factor + shift), fit.cdf(x), atol=1e-5)
        assert moved.loglik + count @ (lower == upper) * np.log(factor) == pytest.approx(fit.loglik, abs=1e-4)


def test_weibull_is_sev_on_logs():
    x = np.array([3, 8, 9, 15, 30.0])
    assert dict(sc.fit(x, "weibull").params) == pytest.approx(dict(sc.fit(np.log(x), "sev").params))


def test_exponential_mean_is_total_time_over_failures():
    fit = sc.fit(sc.Sample([4, 7, 9, 12], [1, 0, 1, 1], entry=[0, 2, 1, 0]), "exponential")
    assert np.exp(fit.params["mu"]) == pytest.approx(29 / 3)
    assert fit.cov.loc["mu", "mu"] == pytest.approx(1 / 3)


def test_a_large_sample_is_fitted_on_all_of_its_rows():
    x = np.random.default_rng(0).standard_t(3, 100_000)
    fit = sc.fit(x, "logistic")
    assert_allclose(list(fit.params.values()), stats.logistic.fit(x), atol=1e-8)
    assert fit.loglik == pytest.approx(fit.to_scipy().logpdf(x).sum(), abs=1e-6)


@every_family
def test_a_million_rows_fit_as_their_counts_do(family, fit_of, quiet_fit):
    s, times = fit_of(family).sample, 10**6 // fit_of(family).sample.n + 1
    lower, upper, entry = (part.repeat(times * s.count.astype(int)) for part in (s.lower, s.upper, s.entry))
    fit = quiet_fit(sc.Sample.from_intervals(lower, upper, entry=entry), family, **options(family))
    assert fit.sample.lower.size >= 10**6
    assert dict(fit.params) == pytest.approx(dict(fit_of(family).params), rel=1e-4)
    assert fit.loglik / times == pytest.approx(fit_of(family).loglik)


def test_glfp_covariance_is_the_inverse_hessian_in_its_own_parameters(fit_of):
    fit = fit_of("glfp")
    s, best = fit.sample, np.array(list(fit.params.values()))

    def loglik(p):
        first, second = (stats.weibull_min(1 / p[i + 1], scale=np.exp(p[i])) for i in (1, 3))

        def sf(x):
            return (1 - p[0] * first.cdf(x)) * second.sf(x)

        x = np.where(s.observed, s.lower, 1)
        pdf = p[0] * first.pdf(x) * second.sf(x) + (1 - p[0] * first.cdf(x)) * second.pdf(x)
        return s.count @ np.log(np.where(s.observed, pdf, sf(s.lower) - sf(s.upper)) / sf(s.entry))

    steps = 1e-4 * np.eye(5)
    hessian = [
        [
            loglik(best + a + b) - loglik(best + a - b) - loglik(best - a + b) + loglik(best - a - b)
            for a in steps
        ]
        for b in steps
    ]
    assert fit.loglik == pytest.approx(loglik(best))
    assert_allclose(fit.cov, np.linalg.inv(-np.array(hessian) / 4e-8), rtol=1e-3, atol=1e-8)


def test_glfp_quantile_levels_change_only_what_is_reported(fit_of, quiet_fit):
    fit = fit_of("glfp")
    other = quiet_fit(fit.sample, "glfp", p1=0.1, p2=0.6)
    assert dict(other.params) == pytest.approx(dict(fit.params), rel=1e-6)
    found = other.summary(method="wald")["estimate"]
    assert fit.mode_cdfs(found["t_p1"])["limited"] == pytest.approx(0.1 * found["pi"])
    assert fit.mode_cdfs(found["t_p2"])["wear-out"] == pytest.approx(0.6)


@every_family
def test_prints_pickles_and_is_immutable(family, fit_of):
    fit = fit_of(family)
    assert FAMILIES[family].label in repr(fit)
    assert "<table" in fit._repr_html_()
    assert pickle.loads(pickle.dumps(fit)).params == fit.params
    assert fit.paper in FAMILIES
    for name in ("params", "sample", "anything"):
        with pytest.raises(AttributeError):
            setattr(fit, name, 1)


def test_hazard_far_in_the_tail():
    fit = sc.fit([9, 10, 11, 12], "weibull")
    shape, scale = 1 / fit.params["sigma"], np.exp(fit.params["mu"])
    assert fit.hazard(1e4) == pytest.approx(shape / scale * (1e4 / scale) ** (shape - 1), rel=1e-5)
