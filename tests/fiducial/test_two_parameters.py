import numpy as np
import pytest
from scipy import stats

import stats_core as sc
from stats_core.families import LOCATION_SCALE
from stats_core.fiducial.methods import PIVOTAL

Y = np.array([9.1, 10.4, 8.7, 11.9, 10.0, 9.6, 12.3, 10.8])
N, MEAN, SD = Y.size, Y.mean(), Y.std(ddof=1)


def close(interval, exact):
    return (np.abs(np.subtract(tuple(interval), exact)) <= 4 * np.array(interval.mc_error)).all()


def type2(values, r):
    ordered = np.sort(values)
    return sc.Sample(np.minimum(ordered, ordered[r - 1]), event=np.arange(ordered.size) < r)


@pytest.fixture(scope="module")
def normal():
    return sc.fiducial_draws(Y, "normal", draws=100_000, rng=1)


def test_normal_intervals_are_the_classical_ones(normal):
    assert close(normal.interval("mu"), stats.t.interval(0.95, N - 1, MEAN, SD / N**0.5))
    assert close(normal.interval("sigma"), SD * np.sqrt((N - 1) / stats.chi2.ppf([0.975, 0.025], N - 1)))
    z = stats.norm.ppf(0.9)
    exact = MEAN + SD * stats.nct.ppf([0.025, 0.975], N - 1, z * N**0.5) / N**0.5
    assert close(normal.interval("quantile", 0.9), exact)
    assert close(normal.interval("linear", [1, z]), exact)
    assert normal.interval("linear", [1, z]).exact


def test_limits_of_a_probability_invert_those_of_a_quantile(normal):
    low, high = normal.interval("quantile", 0.1)
    assert normal.interval("cdf", low).high == pytest.approx(0.1, abs=1e-4)
    assert normal.interval("sf", high).high == pytest.approx(0.9, abs=1e-4)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_pvalues_are_those_of_the_t_test(normal, alternative):
    exact = stats.ttest_1samp(Y, 9.5, alternative=alternative).pvalue
    assert normal.pvalue("mu", 9.5, alternative=alternative) == pytest.approx(exact, abs=0.005)


def test_a_bound_is_one_end_of_a_wider_interval(normal):
    low, high = normal.interval("sigma", confidence=0.9)
    assert tuple(normal.interval("sigma", side="lower")) == (pytest.approx(low), np.inf)
    assert tuple(normal.interval("sigma", side="upper")) == (0, pytest.approx(high))


@pytest.mark.parametrize("method", ["ml", "gls"])
def test_censored_exponential_and_uniform_scales_have_closed_forms(method):
    ordered, r = np.sort(Y), 5
    total = np.sum(np.minimum(ordered, ordered[r - 1]) - ordered[0])
    found = sc.fiducial_draws(type2(Y, r), "exponential2", method, 40_000, 2).interval("sigma")
    assert close(found, total / stats.gamma.ppf([0.975, 0.025], r - 1))
    found = sc.fiducial_draws(type2(Y, r), "uniform", method, 40_000, 2).interval("sigma")
    assert close(found, (ordered[r - 1] - ordered[0]) / stats.beta.ppf([0.975, 0.025], r - 1, N - r + 2))


@pytest.mark.parametrize("method", PIVOTAL)
@pytest.mark.parametrize("family", ["weibull", "loglogistic", "lev", "uniform", "pareto", "normal"])
def test_type2_pvalues_of_the_truth_are_uniform(family, method):
    about, generator, found = LOCATION_SCALE[family], np.random.default_rng(3), []
    for _ in range(60):
        y = 1 + 0.5 * about.standard.quantile(generator.random(9))
        draws = sc.fiducial_draws(type2(np.exp(y) if about.log else y, 5), family, method, 400, generator)
        found.append(draws.pvalue("linear", 1.5, [1, 1], "less"))
    assert stats.kstest(found, "uniform").pvalue > 1e-4


@pytest.mark.parametrize("family", LOCATION_SCALE)
def test_the_default_estimate_is_that_of_fit(family):
    sample = type2(Y, 6)
    draws = sc.fiducial_draws(sample, family, draws=1000, rng=0)
    assert dict(draws.estimate) == pytest.approx(dict(sc.fit(sample, family).params), rel=1e-6)
    assert draws.summary()["exact"].all()


@pytest.mark.parametrize("method", ["ml", "gls"])
def test_a_large_sample_agrees_with_the_likelihood(method):
    y = np.random.default_rng(4).weibull(2, 600)
    found, wald = sc.fiducial_draws(y, "weibull", method, 4000, 0), sc.fit(y, "weibull")
    for target in ("mu", "sigma", "B10"):
        low, high = wald.interval(target, method="wald")
        assert tuple(found.interval(target)) == pytest.approx((low, high), abs=0.12 * (high - low))


def test_the_joint_region_and_its_band_cover():
    generator, x, held, banded, pvalues = np.random.default_rng(5), np.geomspace(1e-9, 1e4, 400), [], [], []
    for _ in range(400):
        sample = type2(generator.weibull(2, 20), 14)
        region = sc.fiducial_draws(sample, "weibull", "gls", 1000, generator).region(0.8)
        low, high = region.band(x)
        truth = -np.expm1(-(x**2))
        held.append(region.contains(0, 0.5))
        banded.append(((low <= truth * (1 + 1e-9)) & (truth <= high * (1 + 1e-9))).all())
        pvalues.append(region.pvalue(0, 0.5))
    assert np.mean(held) == pytest.approx(0.8, abs=3 * 0.02)
    assert np.all(np.array(banded)[held])
    assert np.mean(banded) < np.mean(held) + 0.04  # the grid leaves out the farthest tails
    assert stats.kstest(pvalues, "uniform").pvalue > 0.001


def test_the_band_is_the_envelope_of_the_region(normal):
    region, x = normal.region(), np.array([7.0, 10, 12])
    curves = stats.norm.cdf(x[:, None], region.mu, region.sigma)
    assert region.band(x).low == pytest.approx(curves.min(axis=1), rel=1e-3)
    assert region.band(x).high == pytest.approx(curves.max(axis=1), rel=1e-3)
    assert (region.band(x).high > normal.interval("cdf", x).high).all()


def test_a_region_from_two_failures_is_open():
    with pytest.warns(sc.ResultWarning, match="no upper limit"):
        assert not sc.fiducial_draws([1.0, 2.0], "weibull", rng=0).region().bounded


def test_contrasts_of_normal_samples():
    other = np.array([7.9, 9.4, 6.1, 11.0, 8.2, 5.5])
    both = sc.contrast(*(sc.fiducial_draws(y, "normal", draws=100_000, rng=0) for y in (Y, other)))
    ratio = SD / other.std(ddof=1)
    assert close(both.interval("scale_ratio"), ratio / np.sqrt(stats.f.ppf([0.975, 0.025], 7, 5)))
    assert both.pvalue("scale_ratio") == pytest.approx(2 * stats.f.cdf(ratio**2, 7, 5), abs=0.005)
    assert both.summary()["exact"].to_dict() == {"location_difference": False, "scale_ratio": True}

    generator, size = np.random.default_rng(6), 1_000_000
    mu, sigma = [], []
    for y in (Y, other):
        sigma.append(y.std() * np.sqrt(y.size / generator.chisquare(y.size - 1, size)))
        mu.append(generator.normal(y.mean(), sigma[-1] / y.size**0.5))
    z = (9 - np.array(mu)) / sigma
    for target, at, terms in (
        ("location_difference", None, mu),
        ("quantile_difference", 0.9, mu + stats.norm.ppf(0.9) * np.array(sigma)),
        ("log_odds_ratio", 9, stats.norm.logcdf(z) - stats.norm.logsf(z)),
    ):
        assert close(both.interval(target, at), np.quantile(terms[0] - terms[1], [0.025, 0.975]))


def test_log_families_also_give_ratios_in_the_datas_units(cables):
    both = sc.contrast(*(sc.fiducial_draws(sample, "weibull", rng=0) for sample in cables))
    ratio = both.interval("quantile_ratio", [0.1, 0.5])
    assert np.log(ratio.low) == pytest.approx(both.interval("quantile_difference", [0.1, 0.5]).low)
    first, second = (sc.fit(sample, "weibull") for sample in cables)
    assert ratio.estimate[0] == pytest.approx(first.quantile(0.1) / second.quantile(0.1))
    odds = [fit.cdf(45) / (1 - fit.cdf(45)) for fit in (first, second)]
    assert both.interval("log_odds_ratio", 45).estimate == pytest.approx(np.log(odds[0] / odds[1]))
    assert both.pvalue("quantile_ratio", at=0.1) == both.pvalue("quantile_difference", at=0.1)
