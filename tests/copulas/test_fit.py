import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.copulas import FAMILIES, Copula
from tests.copulas.peer import FOUR, MARGINS, lives, loglik, watched, weibulls


@pytest.fixture(scope="module")
def eyes():
    return sc.Pairs.from_table(sc.datasets.load("retinopathy"))


def test_the_retinopathy_reference(eyes):
    staged, joint = (sc.fit_copula(eyes, "survival-clayton", joint=joint) for joint in (False, True))
    assert (staged.params["theta"], staged.tau) == pytest.approx((0.8973, 0.3097), abs=1e-4)
    assert (joint.params["theta"], joint.loglik) == pytest.approx((0.8938, -829.5804), abs=1e-4)
    assert joint.aic == pytest.approx(10 + 2 * 829.5804, abs=1e-3)
    assert joint.bic == pytest.approx(5 * np.log(197) + 2 * 829.5804, abs=1e-3)


def test_the_loss_alae_reference(reference):
    claims = sc.Pairs.from_table(pd.read_csv(reference("loss_alae")), "loss", "alae", censored_x="censored")
    assert sc.fit_copula(claims, "gumbel", "lomax", joint=True).params["theta"] == pytest.approx(
        1.4533, abs=1e-4
    )
    for margins in ("lomax", "empirical"):
        assert 1.42 < sc.fit_copula(claims, "gumbel", margins).params["theta"] < 1.48


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("given", [None, "any", "both"])
def test_the_likelihood_is_the_textbook_one_and_the_fit_is_its_peak(family, given):
    pairs = watched(family, 0.4, 900, np.random.default_rng(1), given=given)
    fit = sc.fit_copula(pairs, family, MARGINS, given)
    # The peer's t cdf is exact only at whole degrees of freedom.
    shape = {"df": 4} if family == "t" else {"balance": fit.copula.balance}
    below, at, above = (
        loglik(pairs, Copula(family, fit.tau + step, **shape), MARGINS, given) for step in (-0.002, 0, 0.002)
    )
    with np.errstate(divide="ignore"):
        ours = fit._estimate.likelihood(Copula(family, fit.tau, **shape)._kernel)
    assert ours == pytest.approx(at, abs=1e-4)
    if family != "t":
        assert fit.loglik == pytest.approx(at, abs=1e-4)
        assert at > max(below, above)
    if family not in ("t", "bb1"):
        assert fit.se == pytest.approx(0.002 / np.sqrt(2 * at - below - above), rel=0.01)
    assert abs(fit.tau - 0.4) < 3.5 * fit.se


@pytest.mark.parametrize("given", ["any", "both"])
def test_a_selected_fit_is_the_joint_maximum(given):
    pairs = watched("gumbel", 0.4, 1200, np.random.default_rng(2), horizon=(500, 2500), given=given)
    fit = sc.fit_copula(pairs, "gumbel", given=given)

    def loss(p):
        margins = [stats.weibull_min(np.exp(p[i]), scale=np.exp(p[i + 1])) for i in (1, 3)]
        return -loglik(pairs, Copula("gumbel", p[0]), margins, given)

    truth = [0.4, *np.log([1.3, 1000, 1.8, 1200])]
    best = optimize.minimize(loss, truth, bounds=[(0.1, 0.7), *((p - 0.5, p + 0.5) for p in truth[1:])])
    assert fit.joint
    assert (fit.tau, fit.loglik) == pytest.approx((best.x[0], -best.fun), abs=1e-3)
    assert fit.loglik == pytest.approx(loglik(pairs, fit.copula, weibulls(fit), given), abs=1e-3)


def test_ignoring_selection_misleads_and_allowing_for_it_does_not():
    fleet = watched("clayton", 0.3, 60_000, np.random.default_rng(3), horizon=(150, 350))
    assert fleet.event_x.mean() + fleet.event_y.mean() < 0.25
    for kind, rows in (("any", fleet.event_x | fleet.event_y), ("both", fleet.event_x & fleet.event_y)):
        fit = sc.fit_copula(fleet.take(rows), "clayton", MARGINS, kind)
        assert abs(fit.tau - 0.3) < 3 * fit.se
        with collect_warnings() as heard:
            naive = sc.fit_copula(fleet.take(rows), "clayton", MARGINS)
        assert abs(naive.tau - 0.3) > 10 * naive.se
        assert kind == "both" or "Every unit in the data has a failure" in heard[0]


def test_observed_describes_the_joint_failures_as_they_are(eyes):
    fit = sc.fit_copula(eyes, "frank", given="observed")
    assert fit.tau == sc.fit_copula(eyes.take(eyes.event_x & eyes.event_y), "frank").tau
    assert "not the whole population" in repr(fit)


def test_margins_that_selection_hides_are_called_vague():
    pairs = watched("clayton", 0.3, 4000, np.random.default_rng(4), horizon=(200, 200), given="both")
    with pytest.warns(sc.ResultWarning, match="barely identify the margins"):
        sc.fit_copula(pairs, "clayton", given="both")


def test_extreme_margins_of_a_selected_file_leak_no_floating_point_warning():
    pairs = watched("gaussian", 0.3, 40, np.random.default_rng(1), (5000, 9000), "both")
    with collect_warnings():
        fit = sc.fit_copula(pairs, "frank", "lomax", "both")
    assert fit.margins[0].cumulative_hazard(np.zeros(1)) == 0


def test_a_joint_clayton_fit_does_not_climb_the_edge_of_its_support():
    pairs = watched("survival-clayton", 0.4, 20_000, np.random.default_rng(2), (100, 400), "both")
    with collect_warnings() as heard:
        low, high = sc.fit_copula(pairs, "survival-clayton", given="both").interval()
    assert low < 0.4 < high
    assert heard


def test_empirical_margins_give_the_usual_pseudo_likelihood():
    x, y = lives("gumbel", 0.5, 300, np.random.default_rng(5))
    u, v = stats.rankdata(x) / 301, stats.rankdata(y) / 301
    fit = sc.fit_copula(sc.Pairs(np.log(x) - 9, y**3), "gumbel", "empirical")
    best = optimize.minimize_scalar(lambda t: -Copula("gumbel", t).logpdf(u, v).sum(), bounds=(0.1, 0.9))
    assert fit.tau == pytest.approx(best.x, abs=1e-4)
    assert fit.ranks == pytest.approx(np.c_[u, v])


@settings(max_examples=12)
@given(
    st.sampled_from(FAMILIES), st.sampled_from(["weibull", "empirical"]), st.floats(-8, 8), st.integers(0, 99)
)
def test_units_row_order_and_swapping_change_nothing(family, margins, log_scale, seed):
    rng = np.random.default_rng(seed)
    a = watched(family, 0.4, 120, rng)
    b = sc.Pairs(a.y * 10**log_scale, a.x, a.event_y, a.event_x).take(rng.permutation(a.n))
    first, second = (sc.fit_copula(pairs, family, margins).tau for pairs in (a, b))
    assert first == pytest.approx(second, abs=1e-4)


@pytest.mark.parametrize("family", ["gumbel", "frank"])
def test_the_likelihood_interval_ends_where_the_likelihood_has_dropped(eyes, family):
    margins = weibulls(sc.fit_copula(eyes, family))
    fit = sc.fit_copula(eyes, family, margins)
    ends = fit.interval("tau", confidence=0.9)
    drops = [fit.loglik - loglik(eyes, Copula(family, tau), margins) for tau in ends]
    assert drops == pytest.approx([stats.chi2.ppf(0.9, 1) / 2] * 2, abs=0.005)
    tails = [Copula(family, tau).upper_tail for tau in ends]
    assert list(fit.interval("upper_tail", confidence=0.9)) == pytest.approx(tails, abs=1e-4)
    assert list(fit.interval(method="wald", confidence=0.9)) == pytest.approx(list(ends), abs=0.015)


@pytest.mark.parametrize("margins", ["weibull", "empirical"])
def test_the_standard_error_includes_the_error_in_the_margins(margins):
    rng = np.random.default_rng(6)
    fits = [sc.fit_copula(sc.Pairs(*lives("clayton", 0.6, 300, rng)), "clayton", margins) for _ in range(150)]
    spread = np.std([fit.tau for fit in fits], ddof=1)
    tolerance = 3 * spread / np.sqrt(2 * 149)
    assert np.mean([fit.se for fit in fits[:30]]) == pytest.approx(spread, abs=tolerance)
    assert sc.fit_copula(fits[0].pairs, "clayton", MARGINS).se < spread - tolerance
    assert np.ptp(list(fits[0].interval())) == pytest.approx(2 * 1.96 * fits[0].se, rel=0.03)


@pytest.mark.parametrize("family", ["weibull", "gamma", "normal", "lomax"])
def test_a_units_influence_on_a_margin_is_what_leaving_it_out_shows(family):
    pairs = watched("gumbel", 0.4, 3000, np.random.default_rng(1))
    margin, sample = sc.fit_copula(pairs, "gumbel", family).margins[0], pairs.samples[0]
    if family == "lomax":  # it needs a heavy tail
        sample = sc.Sample(stats.lomax(2).rvs(3000, 1), sample.observed)
        margin = margin.refit(sample)
    for unit in (np.argmax(sample.observed), np.argmin(sample.observed)):
        others = np.arange(sample.n) != unit
        moved = margin.at(margin.theta - margin.influence(sample)[unit])
        refitted = margin.refit(sc.Sample(sample.lower[others], sample.observed[others]))
        change = [
            np.subtract(one.quantile([0.1, 0.5]), margin.quantile([0.1, 0.5])) for one in (moved, refitted)
        ]
        assert change[0] == pytest.approx(change[1], abs=0.02 * np.abs(change[1]).max())


def test_the_bootstrap_and_the_delta_method_agree():
    fit = sc.fit_copula(watched("gumbel", 0.6, 400, np.random.default_rng(6)), "gumbel")
    drawn = fit.bootstrap(150, rng=1)
    for target, at in (("tau", None), ("x", (900, 900)), ("y_given_x", ([600, 900], 900))):
        resampled, direct = drawn.interval(target, at, 0.8), fit.interval(target, at, 0.8)
        assert (np.abs(np.subtract(list(resampled), list(direct))) < 3.5 * np.max(resampled.mc_error)).all()
    assert list(fit.bootstrap(40, rng=2).interval(confidence=0.5)) == list(
        fit.interval(confidence=0.5, method="bootstrap", draws=40, rng=2, n_jobs=2)
    )


@pytest.mark.parametrize("margins", ["weibull", "empirical", "pareto", "gev", "lfp", MARGINS])
@pytest.mark.parametrize("family", ["bb1", "independence"])
def test_every_kind_of_margin_gives_intervals(margins, family):
    pairs = watched("bb1", 0.4, 150, np.random.default_rng(7))
    with collect_warnings():
        fit = sc.fit_copula(pairs, family, margins)
        chance = fit.interval("both", (700, 700), 0.8, rng=1, draws=20)
    assert chance.method == ("bootstrap" if margins in ("empirical", "pareto") else "wald")
    assert 0.02 < chance.low <= chance.high < 0.5
    assert np.ptp(list(fit.interval())) < 0.35


def test_probabilities_match_counts_in_a_simulation():
    rng = np.random.default_rng(7)
    fit = sc.fit_copula(watched("clayton", 0.4, 300, rng), "clayton", MARGINS)
    x, y = lives("clayton", fit.tau, 400_000, rng)
    a, b = x <= 500, y <= 900
    counted = {
        "x": a, "y": b, "both": a & b, "either": a | b, "neither": ~a & ~b, "x_given_y": a[b],
        "y_given_x": b[a], "y_given_not_x": b[~a], "y_after_x": b[(abs(x - 500) < 15) & (y > x)],
    }  # fmt: skip
    table = fit.risk(500, 900)
    assert list(table.index) == list(counted)
    for event, hits in counted.items():
        assert table.loc[event, "probability"] == pytest.approx(hits.mean(), abs=3.5 * stats.sem(hits))
    assert table.loc["both", "independent"] == pytest.approx(MARGINS[0].cdf(500) * MARGINS[1].cdf(900))
    assert fit.joint_cdf([0, 500, np.inf], 900) == pytest.approx(
        [0, *table.loc[["both", "y"], "probability"]]
    )
    corners = fit.joint_sf([499, 501, 499, 501], [899, 901, 901, 899])
    assert fit.joint_pdf(500, 900) == pytest.approx(corners @ [1, 1, -1, -1] / 4, rel=1e-4)
    with pytest.raises(sc.DataError, match="undefined there"):
        fit.probability("y_given_x", 0, 900)


def test_negative_dependence_is_found_or_named():
    pairs = watched("frank", -0.4, 500, np.random.default_rng(8))
    for family in ("frank", "gaussian", "t"):
        fit = sc.fit_copula(pairs, family)
        assert abs(fit.tau + 0.4) < 3 * fit.se
    for family in ("gumbel", "survival-gumbel", "bb1"):
        with pytest.warns(sc.ResultWarning, match="no negative dependence"):
            assert sc.fit_copula(pairs, family).tau == 0
    u, v = Copula("clayton", -0.2).sample(2000, rng=8).T
    fit = sc.fit_copula(sc.Pairs(u, v), "clayton", stats.uniform())
    assert fit.interval(confidence=0.999).low < -0.2 < fit.interval(confidence=0.999).high < -0.15


def test_ties_are_counted_and_named():
    x, y = lives("gumbel", 0.4, 400, np.random.default_rng(9))
    exact = sc.fit_copula(sc.Pairs(x, y), "gumbel", "empirical")
    rounded = sc.fit_copula(sc.Pairs(np.ceil(x / 30), np.ceil(y / 30)), "gumbel", "empirical")
    assert rounded.tau == pytest.approx(exact.tau, abs=exact.se / 2)
    with pytest.warns(sc.ResultWarning, match="In 100 of 400 joint failures both happened at the same time"):
        sc.fit_copula(sc.Pairs(x, np.r_[x[:100], y[100:]]), "gumbel")
    with pytest.warns(sc.ResultWarning, match=r"'x' take only \d values"):
        sc.fit_copula(sc.Pairs(np.ceil(x / 1000), y), "gumbel", "empirical")


def test_no_joint_failures_bound_tau_from_above():
    fleet = watched("frank", 0.01, 300, np.random.default_rng(10), horizon=(100, 300))
    pairs = fleet.take(~(fleet.event_x & fleet.event_y))
    with collect_warnings() as heard:
        table, fit = sc.select_copula(pairs), sc.fit_copula(pairs, "gaussian")
    assert "no joint failures" in heard[0]
    assert np.isfinite(table.to_numpy()).all()
    assert fit.interval().low < -0.9
    assert fit.interval().high < 0.3
    with pytest.raises(sc.FitError, match="on which both failed, and there are 0"):
        sc.fit_copula(pairs, "frank", given="observed")


@pytest.mark.parametrize("family", FOUR)
def test_perfect_dependence_rests_on_the_limit(family):
    x = np.random.default_rng(11).weibull(2, 50)
    with pytest.warns(sc.ResultWarning, match="rests on its limit"):
        assert sc.fit_copula(sc.Pairs(x, 2 * x), family).interval().low > 0.99


@pytest.mark.parametrize(
    ("pairs", "options", "cause"),
    [
        (sc.Pairs([1, 2], [3, 4]), {}, "at least 3 units"),
        (sc.Pairs([1, 2, 3], [3, 4, 5], event_y=[0, 0, 0]), {}, "'y' never failed"),
        (sc.Pairs([1, 2, 3], [4, 4, 4]), {"margins": "empirical"}, "Every value of 'y' is the same"),
        (sc.Pairs([1, 2, 3], [3, -4, 5]), {}, "'y'"),
        (sc.Pairs([1, 2, 3], [3, 4, 5]), {"given": "any"}, "time under observation"),
        (sc.Pairs([1, 2, 3], [3, 4, 5]), {"given": "some"}, "given"),
        (sc.Pairs([1, 2, 3], [3, 4, 5]), {"margins": ["weibull"]}, "one for each"),
        (sc.Pairs([1, 2, 3], [3, 4, 5], horizon=9), {"given": "any", "margins": "empirical"}, "smooth"),
        (sc.Pairs([1, 2, 3], [3, 4, 5]), {"margins": stats.uniform()}, "no probability"),
        ([1, 2, 3], {}, "Expected paired data"),
    ],
)
def test_what_cannot_be_fitted_is_refused(pairs, options, cause):
    with pytest.raises((sc.DataError, sc.FitError), match=cause):
        sc.fit_copula(pairs, "frank", **options)


def test_a_fit_pickles_and_prints(eyes):
    fit = sc.fit_copula(eyes, "survival-gumbel", ("lognormal", "empirical"))
    fit.interval()
    copy = pickle.loads(pickle.dumps(fit))
    assert (repr(copy), list(copy.interval())) == (repr(fit), list(fit.interval()))
    assert "lognormal" in copy._repr_html_()
    with pytest.warns(sc.ResultWarning, match="empirical margin of 'untreated eye"):
        fit.joint_cdf(100, 100)
