"""Tables of Iiyambo (2017). Each figure there comes from a million draws, unless noted."""

import numpy as np
import pytest
from scipy import stats

import stats_core as sc
from stats_core.families import get_family
from stats_core.fiducial.samplers.pivotal import regression

DRAWS = 40_000


def agree(interval, published, to_table=np.asarray, rounding=5e-5, draws=DRAWS):
    """Within four standard errors of the two simulations together."""
    ends, errors = np.array(tuple(interval)), np.array(interval.mc_error) * np.sqrt(1 + draws / 1e6)
    found, errors = to_table(ends), np.abs(to_table(ends + errors) - to_table(ends))
    order = np.argsort(found)
    assert (np.abs(found[order] - published) <= 4 * errors[order] + rounding).all(), (found, published)


def draws_for(family, n, method, rng=0):
    """The pivots do not depend on the data, so any sample will do."""
    return sc.fiducial_draws(np.arange(1.0, n + 1) ** 1.5, family, method, DRAWS, rng)


# The example of §4.7 and §5.5, recomputed with a million draws: the thesis took 10,000.
CABLES = {
    "gls": [(3.8688, 0.1115), (3.812, 3.921), (0.0808, 0.1668), (0.584, 1.632), (-0.292, -0.136),
            (-0.316, -0.120)],
    "ml": [(3.8666, 0.1066), (3.812, 3.921), (0.0804, 0.1658), (0.583, 1.627), (-0.290, -0.136),
           (-0.315, -0.120)],
}  # fmt: skip


@pytest.mark.parametrize("method", CABLES)
def test_cable_insulation(cables, method):
    estimate, mu, sigma, ratio, difference, quantiles = CABLES[method]
    first, second = (sc.fiducial_draws(sample, "weibull", method, 200_000, rng=0) for sample in cables)
    both = sc.contrast(first, second)
    assert tuple(first.estimate.values()) == pytest.approx(estimate, abs=5e-5)
    agree(first.interval("sigma"), sigma, draws=200_000)
    for interval, published in (
        (first.interval("mu"), mu),
        (both.interval("scale_ratio"), ratio),
        (both.interval("location_difference"), difference),
        (both.interval("quantile_difference", 0.975), quantiles),
    ):
        agree(interval, published, rounding=5e-4, draws=200_000)


# Appendix A at α = 0.05: the pivots of σ, μ and the 0.975 quantile. The uniform's "ML" columns are left out:
# their σ̂/σ passes 1, which the range of a sample cannot.
APPENDIX_A = {
    ("normal", 10, "gls"): [(0.5621, 1.4998), (-0.6967, 0.6967), (-1.7436, 0.8298)],
    ("normal", 10, "ml"): [(0.5200, 1.3802), (-0.7533, 0.7553), (-4.0041, -1.2262)],
    ("normal", 25, "gls"): [(0.7250, 1.2943), (-0.4092, 0.4081), (-0.8785, 0.5649)],
    ("normal", 25, "ml"): [(0.7039, 1.2547), (-0.4212, 0.4211), (-2.9234, -1.4386)],
    ("logistic", 10, "gls"): [(0.5243, 1.6016), (-1.1968, 1.1906), (-3.6104, 1.6610)],
    ("logistic", 10, "ml"): [(0.4938, 1.5053), (-1.2718, 1.2661), (-7.7440, -2.1336)],
    ("logistic", 25, "gls"): [(0.6919, 1.3578), (-0.7114, 0.7070), (-1.8191, 1.1394)],
    ("logistic", 25, "ml"): [(0.6762, 1.3260), (-0.7258, 0.7262), (-5.6083, -2.5814)],
    ("uniform", 10, "gls"): [(0.6761, 1.1903), (-0.0883, 0.3252), None],
    ("uniform", 25, "gls"): [(0.8627, 1.0726), (-0.0375, 0.1149), (-0.1121, 0.0366)],
    ("weibull", 10, "gls"): [(0.5328, 1.5740), (-0.7180, 0.7802), (-1.3238, 0.6227)],
    ("weibull", 10, "ml"): [(0.4925, 1.4498), (-0.8195, 0.8018), (-2.8862, -0.7847)],
    ("weibull", 25, "gls"): [(0.7028, 1.3350), (-0.4168, 0.4503), (-0.6373, 0.4120)],
    ("weibull", 25, "ml"): [(0.6818, 1.2926), (-0.4447, 0.4494), (-2.0173, -0.9381)],
    ("pareto", 10, "gls"): [(0.4585, 1.7520), (-0.0973, 0.3552), (-4.2458, 1.5440)],
    ("pareto", 10, "ml"): [(0.4129, 1.5775), (0.0029, 0.5059), (-8.7009, -2.2711)],
    ("pareto", 25, "gls"): [(0.6407, 1.4391), (-0.0391, 0.1191), (-2.0483, 1.1143)],
    ("pareto", 25, "ml"): [(0.6151, 1.3813), (0.0010, 0.1658), (-5.9340, -2.6403)],
}


@pytest.mark.parametrize(("family", "n", "method"), APPENDIX_A)
def test_appendix_a(family, n, method):
    draws, (of_sigma, of_mu, of_quantile) = draws_for(family, n, method), APPENDIX_A[family, n, method]
    (mu, sigma), about = draws.estimate.values(), get_family(family)
    # The least squares pivot is centred on the estimated quantile, and the likelihood pivot on μ̂.
    centre = mu + sigma * about.standard.quantile(0.975) * (method == "gls")
    scaled = np.log if about.log else np.asarray
    agree(draws.interval("sigma"), of_sigma, lambda ends: sigma / ends)
    agree(draws.interval("mu"), of_mu, lambda ends: (mu - ends) / sigma)
    if of_quantile:
        agree(draws.interval("quantile", 0.975), of_quantile, lambda ends: (centre - scaled(ends)) / sigma)


def test_the_uniform_against_its_closed_form_weights():
    """The thesis simulates its weights, which puts two entries 0.4% off: 0.0859 in A1.9, 9.5793 in A1.7."""
    z = np.sort(np.random.default_rng(1).random((1_000_000, 10)))
    spread = z[:, -1] - z[:, 0]
    z1, z2 = z[:, 0] - spread / 9, spread * 11 / 9
    draws = draws_for("uniform", 10, "gls")
    mu, sigma = draws.estimate.values()
    exact = np.quantile((z1 + 0.975 * (z2 - 1)) / z2, [0.025, 0.975])
    agree(draws.interval("quantile", 0.975), exact, lambda ends: (mu - ends) / sigma + 0.975)

    def root(y):
        return np.sqrt(np.sum(np.diff(y) ** 2, axis=-1) + np.ptp(y, axis=-1) ** 2 / 2)

    draws = draws_for("uniform", 10, "gls-combined")
    agree(draws.interval("sigma"), root(draws.sample.lower) / np.quantile(root(z), [0.975, 0.025]))


# The square roots of the residual and the combined sums of squares, for n = 10.
SUMS_OF_SQUARES = {
    "normal": [(1.2233, 4.7729), (2.7788, 7.5893)],
    "logistic": [(1.1333, 5.0352), (2.3167, 7.4165)],
    "uniform": [(1.3740, 4.5586)],
    "weibull": [(1.1531, 4.9863), (2.4295, 7.4705)],
    "pareto": [(0.9766, 5.3364), (1.7776, 7.2789)],
}


@pytest.mark.parametrize("family", SUMS_OF_SQUARES)
def test_appendix_a_sums_of_squares(family):
    means = {"gls-rss": 8, "gls-combined": 9 + regression(get_family(family).standard, 10, 10).precision}
    for (method, mean), published in zip(means.items(), SUMS_OF_SQUARES[family], strict=False):
        draws = draws_for(family, 10, method)
        root = draws.estimate["sigma"] * np.sqrt(mean)
        agree(draws.interval("sigma"), published, lambda ends, root=root: root / ends)


# Appendix C at α = 0.05: the pivot of σ₁/σ₂. Table C2.4 (Pareto, n = 25) repeats the normal's figures.
APPENDIX_C = {
    ("normal", 10, "gls"): (0.4962, 2.0138),
    ("normal", 25, "ml"): (0.6640, 1.5065),
    ("logistic", 10, "ml"): (0.4530, 2.2115),
    ("logistic", 25, "gls"): (0.6206, 1.6123),
    ("uniform", 10, "gls"): (0.6472, 1.5460),
    ("uniform", 25, "gls"): (0.8455, 1.1837),
    ("pareto", 10, "gls"): (0.3857, 2.5910),
    ("pareto", 10, "ml"): (0.3857, 2.5905),
    ("pareto", 25, "ml"): tuple(stats.f.ppf([0.025, 0.975], 48, 48)),
    ("weibull", 10, "gls"): (0.4626, 2.1646),
    ("weibull", 25, "ml"): (0.6353, 1.5731),
}


@pytest.mark.parametrize(("family", "n", "method"), APPENDIX_C)
def test_appendix_c(family, n, method):
    """Both samples share a seed, and so their pivots: the interval would be a point if they were paired."""
    draws = draws_for(family, n, method)
    agree(sc.contrast(draws, draws).interval("scale_ratio"), APPENDIX_C[family, n, method])
