import numpy as np
import pytest
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import SHAPED, get_family
from stats_core.fiducial import iterative_gls
from stats_core.fiducial.samplers.failures import read_failures
from stats_core.fiducial.samplers.gibbs import Conditionals
from stats_core.fiducial.samplers.inversion import LIMIT, Inversion
from stats_core.fiducial.samplers.ranked import MatchedOrderStatistics, shaped_value
from stats_core.simulation.moments import order_moments


def population(family, xi):
    """SciPy's form of the family, with μ = 0 and σ = 1."""
    if family == "weibull3":
        return stats.weibull_min(1 / xi, -1 / xi, 1 / xi)
    return stats.genextreme(-xi) if family == "gev" else stats.genpareto(xi)


def typical(family, xi, n):
    return population(family, xi).ppf(np.arange(1, n + 1) / (n + 1))


@pytest.mark.parametrize(
    ("family", "xi", "n", "r", "threshold"),
    [
        ("gev", -0.3, 25, 25, None),
        ("gev", 1, 50, 50, None),
        ("gpd", 0.5, 25, 25, None),
        ("gpd", -0.3, 25, 25, 0.0),
        ("weibull3", 2, 25, 25, None),
        ("weibull3", 0.5, 50, 30, None),
    ],
)
def test_inversion_covers(family, xi, n, r, threshold):
    """The quick form of benchmarks/validation/fiducial.py, with samples from SciPy."""
    truth, generator, samples = population(family, xi), np.random.default_rng(0), 400
    targets = [("sigma", 1, None), ("xi", xi, None), ("quantile", truth.ppf(0.975), 0.975)]
    targets += [("mu", 0, None)] * (threshold is None) + [("threshold", -1 / xi, None)] * (
        family == "weibull3"
    )
    shares = []
    for y in np.sort(truth.rvs((samples, n), generator)):
        sample = sc.Sample(np.minimum(y, y[r - 1]), event=np.arange(n) < r)
        draws = sc.fiducial_draws(sample, family, draws=1000, rng=generator, threshold=threshold)
        shares.append([np.mean(draws.values(name, at) < value) for name, value, at in targets])
    covered = np.mean(np.abs(np.array(shares) - 0.5) < 0.475, axis=0)
    assert covered == pytest.approx(0.95, abs=3.3 * np.sqrt(0.95 * 0.05 / samples))
    assert stats.kstest(np.array(shares)[:, 1], "uniform").pvalue > 0.001  # ξ is exact at every level


def test_gibbs_covers_as_in_the_thesis():
    """Table 6.6.1.4: 93.8% for ξ, with a mean length of 0.567, and 90.8% for the 0.975 quantile."""
    generator, truth, samples = np.random.default_rng(1), population("gev", 0.5), 300
    ranks = MatchedOrderStatistics(get_family("gev").standard, 50, tuple(range(1, 51)), False)
    conditionals = Conditionals(
        ranks, np.sort(truth.rvs((50, samples), generator), axis=0), 1, SHAPED["gev"].gibbs_limits
    )
    steps = [np.full((5, samples), 0.4)]
    for _ in range(700):
        steps.append(conditionals.step(steps[-1][2], *(ranks.draw(samples, generator) for _ in range(2))))
    mu, sigma, xi = np.array(steps[50:]).transpose(1, 0, 2)[:3]
    low, high = np.quantile(xi, [0.025, 0.975], axis=0)
    assert np.mean((low < 0.5) & (high > 0.5)) == pytest.approx(0.938, abs=0.045)
    assert np.mean(high - low) == pytest.approx(0.567, abs=0.03)
    low, high = np.quantile(stats.genextreme.ppf(0.975, -xi, mu, sigma), [0.025, 0.975], axis=0)
    assert np.mean((low < truth.ppf(0.975)) & (high > truth.ppf(0.975))) == pytest.approx(0.908, abs=0.05)


@pytest.mark.parametrize("family", SHAPED)
@pytest.mark.parametrize("xi", [-2, -0.3, 0, 1e-6, 0.4, 3])
@pytest.mark.parametrize("n", [4, 9, 70])
def test_the_standard_sample_behind_the_data_gives_back_the_parameters(family, xi, n):
    standard = get_family(family).standard
    w = standard.quantile(np.sort(np.random.default_rng(n).random(n)))
    sampler = Inversion(read_failures(5 + 2 * shaped_value(w, np.array(xi)), family, None))
    mu, sigma, found = sampler.invert(w[sampler._ranks.array.astype(int) - 1, None])[:3, 0]
    axis = sampler.failures.axis
    assert (axis.back(mu), axis.scale * sigma, found) == pytest.approx((5, 2, xi), abs=1e-5)


def test_sea_levels_agree_with_the_profile_likelihood(sea_levels):
    """Coles (2001) has ξ from −0.22 to 0.17, and the 100-year level from 4.49 to 5.26."""
    draws = sc.fiducial_draws(sea_levels, "gev", rng=0)
    assert draws.warnings == ()
    assert tuple(draws.interval("xi")) == pytest.approx((-0.22, 0.17), abs=0.04)
    assert not draws.interval("xi").exact  # the levels are rounded, and so tied
    band = draws.interval("return_level", [10, 100])
    assert band.low[1] == pytest.approx(4.49, abs=0.05)
    assert 5.26 < band.high[1] < 5.6
    mu, sigma, xi = draws.params.values()
    assert draws.values("return_level", 100) == pytest.approx(stats.genextreme.isf(0.01, -xi, mu, sigma))


def test_rain_above_a_threshold(reference):
    rain = sc.read_sample(reference("rain"))
    with pytest.warns(sc.ResultWarning, match="152 of 17,531"):
        draws = sc.fiducial_draws(rain, "gpd", threshold=30, rng=0)
    assert draws.sample.n == 152
    assert tuple(draws.interval("xi")) == pytest.approx((0.01, 0.44), abs=0.04)
    mu, sigma, xi = draws.params.values()
    assert mu == pytest.approx(30)
    levels = stats.genpareto.isf(rain.n / 152 / 36_500, xi, 30, sigma)
    assert draws.values("return_level", 36_500) == pytest.approx(levels)
    assert list(draws.diagnostics().index) == ["sigma", "xi"]


def test_weibull3_in_its_usual_form():
    y = 100 + 20 * np.random.default_rng(2).weibull(0.7, 60)  # the likelihood has no maximum
    draws = sc.fiducial_draws(y, "weibull3", rng=0)
    mu, sigma, xi = draws.params.values()
    assert draws.share_without_threshold == 0
    assert draws.values("shape") == pytest.approx(1 / xi)
    assert draws.values("scale") == pytest.approx(sigma / xi)
    assert draws.values("threshold") == pytest.approx(np.minimum(mu - sigma / xi, y.min()))
    assert draws.interval("shape").exact


def test_weibull3_says_when_there_may_be_no_threshold():
    draws = sc.fiducial_draws(typical("weibull3", 0.05, 30), "weibull3", rng=0)
    assert draws.share_without_threshold == np.mean(draws.params["xi"] <= 0) > 0.2
    with pytest.warns(sc.ResultWarning, match="no threshold"):
        assert draws.interval("threshold").low == -np.inf
    assert "threshold" not in draws.summary().index
    assert "no threshold" in repr(draws)


@pytest.mark.parametrize(("family", "xi"), [("gev", 0.5), ("gev", -0.4), ("gpd", -0.3), ("weibull3", 0.6)])
def test_iterative_least_squares_recovers_a_typical_sample(family, xi):
    means = order_moments(get_family(family).standard, 100, 100)[0]
    found = iterative_gls(3 + 2 * np.expm1(xi * means) / xi, family)
    assert dict(found) == pytest.approx({"mu": 3, "sigma": 2, "xi": xi}, abs=1e-5)


def test_iterative_least_squares_with_a_threshold_or_the_wrong_sign():
    y = 3 + 4 * np.expm1(0.5 * np.cumsum(1 / np.arange(100, 0, -1)))  # at the means of W
    assert dict(iterative_gls(y, "gpd", threshold=3)) == pytest.approx({"mu": 3, "sigma": 2, "xi": 0.5})
    with collect_warnings() as heard:
        iterative_gls(y, "gpd", sign="negative")
    assert "not a least squares estimate" in heard[-1]


def test_gibbs_is_quiet_where_it_works():
    y = typical("weibull3", 0.7, 60)
    draws = sc.fiducial_draws(y, "weibull3", "gibbs", rng=0)
    assert (draws.burn_in, draws.warmup["xi"].shape, draws.independent) == (200, (4, 200), False)
    assert draws.diagnostics()["ess_bulk"]["xi"] < 5000
    assert tuple(draws.interval("xi")) == pytest.approx(
        tuple(sc.fiducial_draws(y, "weibull3", rng=0).interval("xi")), abs=0.1
    )


def test_gibbs_warns_when_it_collapses_or_guesses_the_sign(sea_levels):
    with collect_warnings() as heard:
        draws = sc.fiducial_draws(sea_levels, "gev", "gibbs", 2000, 0, sign="positive")
    assert draws.limit_hits == np.sum(draws.params["xi"] == SHAPED["gev"].gibbs_limits[0]) > 200
    assert "takes xi to be positive" in heard[0]
    assert "collapsed" in heard[1]
    assert draws.interval("return_level", 100).warnings == tuple(heard)


def test_gibbs_counts_its_clamps():
    with collect_warnings() as heard:
        draws = sc.fiducial_draws(typical("weibull3", 2.5, 25), "weibull3", "gibbs", 2000, 0)
    mu, sigma, xi = draws.params.values()
    inside = mu[:, 1:] - sigma[:, 1:] / xi[:, :-1] > draws.sample.lower.min()
    assert 100 < inside.sum() <= draws.clamps
    assert any("fell inside the data" in text for text in heard)


def test_four_values_barely_bound_the_shape():
    with pytest.warns(sc.ResultWarning, match="barely bound"):
        draws = sc.fiducial_draws([1, 1.01, 2, 900], "gev", rng=0)
    assert draws.limit_hits == np.sum(np.abs(draws.params["xi"]) == LIMIT)


@pytest.mark.parametrize(("family", "threshold"), [("gev", None), ("weibull3", None), ("gpd", 3.5)])
def test_values_that_differ_by_rounding_error_are_ties(sea_levels, family, threshold):
    y = np.sort(sea_levels.lower.repeat(sea_levels.count.astype(int)))
    y[1] = y[0]
    noisy = np.where(np.arange(y.size) % 2, np.nextafter(y, 9), y)
    exact, found = (sc.fiducial_draws(v, family, draws=100, rng=0, threshold=threshold) for v in (y, noisy))
    assert found.params["xi"] == pytest.approx(exact.params["xi"], abs=1e-6)


@pytest.mark.parametrize(
    ("family", "step", "cause"), [("gev", 1, "coarsely rounded"), ("gpd", 0.05, "tie for the smallest")]
)
def test_coarse_rounding_is_doubted(family, step, cause):
    with pytest.warns(sc.ResultWarning, match=cause):
        assert not sc.fiducial_draws(np.round(typical(family, 0, 200) / step) * step, family, rng=0).trusted


def test_a_million_values():
    y = population("gev", 0.2).rvs(1_000_000, np.random.default_rng(3))
    low, high = sc.fiducial_draws(y, "gev", draws=4000, rng=0).interval("xi", confidence=0.99)
    assert 0.19 < low < 0.2 < high < 0.21
