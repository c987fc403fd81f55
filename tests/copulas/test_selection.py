import numpy as np
import pytest
from scipy import integrate, special, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.copulas import FAMILIES, Copula, compare_copulas
from stats_core.copulas.families import BY_NAME
from stats_core.copulas.fitting.empirical import dabrowska
from stats_core.copulas.inference.goodness import simulate
from tests.copulas.peer import FOUR, MARGINS, lives, loglik, watched, weibulls


@pytest.fixture(scope="module")
def eyes():
    return sc.Pairs.from_table(sc.datasets.load("retinopathy"))


@pytest.mark.parametrize("prior", [(1, 1), (2, 6), (40, 10)])
def test_posterior_probabilities_match_a_plain_sum_over_tau(eyes, prior):
    choice, taus = compare_copulas(eyes, FOUR, prior=prior), np.arange(0.002, 0.8, 0.004)
    margins = weibulls(choice.best)
    heights = [[loglik(eyes, Copula(family, tau), margins) for tau in taus] for family in FOUR]
    weights = special.logsumexp(heights + stats.beta(*prior).logpdf(taus), axis=1) + np.log(0.004)
    assert [choice.probabilities[f] for f in FOUR] == pytest.approx(special.softmax(weights), abs=1e-3)
    assert choice.fits["gumbel"].posterior(prior).log_weight == pytest.approx(weights[1], abs=2e-3)


@pytest.mark.parametrize("family", ["t", "bb1"])
def test_two_parameter_families_integrate_over_both(family):
    u, v = Copula(family, 0.5).sample(150, rng=1).T
    taus, shares = np.linspace(0.25, 0.75, 41), np.linspace(0, 1, 21)
    shapes = [{"df": min(100**s, 100)} if family == "t" else {"balance": s} for s in shares]
    height = np.exp([[Copula(family, t, **shape).logpdf(u, v).sum() for t in taus] for shape in shapes])
    weight = integrate.simpson(integrate.simpson(height, x=taus), x=shares)
    fit = sc.fit_copula(sc.Pairs(u, v), family, stats.uniform())
    assert fit.posterior().log_weight == pytest.approx(np.log(weight), abs=0.01)


@pytest.mark.parametrize("family", FOUR)
def test_the_true_family_wins_in_a_large_censored_sample(family):
    table = sc.select_copula(watched(family, 0.4, 12_000, np.random.default_rng(1)), FOUR)
    assert table.index[0] == table["aic"].idxmin() == family
    assert table["posterior"].sum() == pytest.approx(1)
    assert {"tau", "loglik", "aic", "bic", "ks", "posterior"} <= set(table)


def test_independence_is_a_candidate_on_request():
    rng = np.random.default_rng(2)
    pairs = sc.Pairs(rng.weibull(2, 3000), rng.weibull(2, 3000))
    assert sorted(sc.select_copula(pairs.take(np.arange(100))).index) == sorted(FAMILIES)
    table = sc.select_copula(pairs, ["gumbel", "frank", "independence"])
    assert table.index[0] == "independence"
    assert table.attrs["sample_tau"] == pytest.approx(stats.kendalltau(pairs.x, pairs.y).statistic)


def test_an_empirical_prior_peaks_at_the_sample_tau():
    x, y = np.ceil(lives("gumbel", 0.5, 80, np.random.default_rng(3)))
    a, b = sc.select_copula(sc.Pairs(x, y), "gumbel", prior="empirical").attrs["prior"]
    assert (a - 1) / (a + b - 2) == pytest.approx(stats.kendalltau(x, y).statistic)


@pytest.mark.parametrize(
    "options", [{"prior": (0, 1)}, {"prior": 3}, {"prior": "flat"}, {"families": []}, {"families": ["joe"]}]
)
def test_bad_options_are_named(eyes, options):
    with pytest.raises(sc.DataError, match=next(iter(options))[:5]):
        sc.select_copula(eyes, **options)


@pytest.mark.parametrize(("family", "prior"), [("gumbel", (1, 1)), ("clayton", (12, 8)), ("bb1", (1, 1))])
def test_the_metropolis_chain_agrees_with_quadrature(eyes, family, prior):
    fit = sc.fit_copula(eyes, family)
    chain, posterior = fit.metropolis(4000, rng=1, prior=prior), fit.posterior(prior)
    error = posterior.sd / np.sqrt(chain.effective_size)
    assert chain.tau.shape == (4, 1000)
    assert chain.tau.mean() == pytest.approx(posterior.mean, abs=3.5 * error)
    assert chain.tau.std() == pytest.approx(posterior.sd, abs=3.5 * error)
    assert 0.2 < chain.acceptance < 0.6
    centred = chain.tau - chain.tau.mean(axis=1, keepdims=True)
    lag_one = np.mean((centred[:, 1:] * centred[:, :-1]).sum(axis=1) / np.square(centred).sum(axis=1))
    assert chain.autocorrelation(1) == pytest.approx([1, lag_one])


def test_the_posterior_is_as_wide_as_the_estimates_are_scattered():
    """With the margins taken as known it would be a fifth too narrow here."""
    rng, count = np.random.default_rng(7), 200
    fits = [sc.fit_copula(sc.Pairs(*lives("clayton", 0.6, 200, rng)), "clayton") for _ in range(count)]
    posteriors = [fit.posterior() for fit in fits]
    scatter = np.std([posterior.mean for posterior in posteriors], ddof=1)
    assert np.mean([each.sd for each in posteriors]) == pytest.approx(scatter, rel=2.5 / np.sqrt(2 * count))
    low, high = np.transpose([list(posterior.interval(confidence=0.8)) for posterior in posteriors])
    for missed in (low > 0.6, high < 0.6):
        assert missed.mean() < 0.1 + 3 * np.sqrt(0.09 / count)


@pytest.mark.parametrize("family", ["gumbel", "t", "bb1"])
def test_with_known_margins_the_posterior_is_the_plain_one(family):
    u, v = Copula(family, 0.5).sample(150, rng=2).T
    taus, second = np.linspace(0.25, 0.75, 101), BY_NAME[family].shape
    ends = np.linspace(*BY_NAME[family].box[:, -1], 21)
    shapes = [{second.name: second.natural(z)} for z in (ends[1:] + ends[:-1]) / 2] if second else [{}]
    height = np.exp([[Copula(family, t, **shape).logpdf(u, v).sum() for t in taus] for shape in shapes]).sum(
        0
    )
    mean = np.average(taus, weights=height)
    posterior = sc.fit_copula(sc.Pairs(u, v), family, stats.uniform()).posterior()
    assert posterior.mean == pytest.approx(mean, abs=3e-4)
    assert posterior.sd == pytest.approx(np.average((taus - mean) ** 2, weights=height) ** 0.5, rel=0.01)


def test_a_short_chain_warns(eyes):
    with collect_warnings() as issued:
        chain = sc.fit_copula(eyes, "frank", "auto").metropolis(80, rng=1)
    assert "worth only" in chain.warnings[-1]
    assert tuple(issued) == chain.warnings


def test_without_censoring_the_distance_is_to_the_empirical_cdf():
    x, y = lives("frank", 0.4, 50, np.random.default_rng(4))
    fit = sc.fit_copula(sc.Pairs(x, y), "frank")
    counted = (x <= x[:, None]).astype(float) @ (y <= y[:, None]).T / 50
    assert fit.ks == pytest.approx(np.abs(counted - fit.joint_cdf(x[:, None], y)).max())


def test_with_censoring_the_estimate_nears_the_true_cdf():
    pairs = watched("clayton", 0.4, 40_000, np.random.default_rng(5))
    at = np.linspace(25, 1500, 60)
    truth = Copula("clayton", 0.4).cdf(MARGINS[0].cdf(at)[:, None], MARGINS[1].cdf(at))
    with np.errstate(invalid="ignore"):
        estimate = dabrowska(pairs, at, at)
    # A quarter of the units are still watched at 1,200, so the standard error is below 0.5/√10,000.
    assert np.abs(estimate - truth)[:48, :48].max() < 3 * 0.005


@pytest.mark.parametrize("given", [None, "any", "both"])
def test_the_test_of_fit_simulates_data_like_the_real_and_rejects_a_wrong_family(given):
    rng = np.random.default_rng(6)
    pairs = watched("clayton", 0.6, 3000, rng, given=given)
    fit = sc.fit_copula(pairs, "clayton", MARGINS, given)
    again = simulate(fit._estimate, rng)
    for real, simulated in ((pairs.x, again.x), (pairs.y, again.y), (pairs.x - pairs.y, again.x - again.y)):
        assert stats.ks_2samp(real, simulated).pvalue > 0.001
    assert fit.goodness_of_fit(39, rng=1).pvalue > 0.025
    with collect_warnings():
        wrong = sc.fit_copula(pairs, "survival-clayton", MARGINS, given)
        assert wrong.goodness_of_fit(19, rng=1).pvalue == 1 / 20


def test_progress_can_stop_the_choice(eyes):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt(total)

    with pytest.raises(KeyboardInterrupt, match="8"):
        sc.select_copula(eyes, progress=stop)


@pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")
def test_a_value_on_a_fitted_edge_ranks_half_a_unit_inside():
    x, y = 500 + 1000 * np.asarray(sc.copulas.Copula("gaussian", 0.4).sample(300, rng=0)).T
    ranks = sc.fit_copula(sc.Pairs(x, y), "gaussian", margins="uniform").ranks
    assert [ranks[x.argmin(), 0], 1 - ranks[x.argmax(), 0]] == pytest.approx([0.5 / 300] * 2, rel=0.01)
