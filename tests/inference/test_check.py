"""The check of fit, the choice of a family, and figures beyond the data. Data are simulated unless named."""

import gc
import pickle
import weakref

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.base.rounding import alike, percents, rounded
from stats_core.families import FAMILIES
from stats_core.inference.checking.choice import best_family, tail_threshold
from stats_core.inference.checking.direct import direct_interval
from stats_core.inference.checking.reach import extrapolation
from stats_core.inference.checking.smooth import smooth_test
from stats_core.inference.checking.subject import subject_of
from stats_core.inference.checking.survey import Survey


def smooth(sample, family):
    with collect_warnings():
        return smooth_test(sc.fit(sample, family)._estimate, sample)


def observed(design, rng, n=120):
    entry = rng.uniform(0, 0.8, n) * (design == "late entry")
    x, stop = np.sqrt(entry**2 + rng.exponential(size=n)), entry + rng.uniform(0.2, 1.5, n)
    if design == "once":
        return sc.Sample.from_intervals(np.where(x < stop, 0, stop), np.where(x < stop, stop, np.inf))
    if design == "limit":
        return sc.Sample.from_intervals(np.where(x < 0.6, -np.inf, x), np.maximum(x, 0.6))
    return sc.Sample(x) if design == "complete" else sc.Sample(np.minimum(x, stop), x <= stop, entry=entry)


@pytest.mark.parametrize("design", ["complete", "staggered", "late entry", "limit", "once"])
def test_the_smooth_test_has_uniform_p_values_under_the_right_family(design):
    rng = np.random.default_rng(0)
    p = [smooth(observed(design, rng), "weibull").pvalue for _ in range(120)]
    assert stats.kstest(p, "uniform").pvalue > 0.001


def test_on_few_cells_the_smooth_test_is_pearsons():
    """With as many directions as free cells, the score test of a multinomial is Pearson's χ²."""
    edges, counts = np.array([0, 1, 2, 3, 4, np.inf]), np.array([30, 45, 70, 25, 30])
    sample = sc.Sample.from_intervals(edges[:-1], edges[1:], counts)
    pearson = stats.chisquare(counts, 200 * np.diff(sc.fit(sample, "weibull").cdf(edges)), ddof=2)
    found = smooth(sample, "weibull")
    assert (found.df, found.statistic) == (2, pytest.approx(pearson.statistic, rel=1e-4))


def test_false_alarms_stay_below_a_tenth():
    rng = np.random.default_rng(1)
    failed = [not sc.check_fit(sc.fit(rng.lognormal(size=30), "lognormal")).ok for _ in range(150)]
    assert stats.binomtest(sum(failed), 150, 0.1, "greater").pvalue > 0.05


def test_normal_diameters_are_not_weibull():
    diameters = 25 + 0.02 * special.ndtri((np.arange(60) + 0.5) / 60)
    check = sc.check_fit(sc.fit(diameters, "weibull"))
    assert not check.ok
    assert "normal" in check.plausible
    assert "weibull" not in check.plausible
    assert sc.choose_family(diameters).family == "normal"
    assert sc.check_fit(sc.fit(diameters, "normal")).ok


def test_two_modes_contradict_every_family():
    rng = np.random.default_rng(2)
    x = np.r_[rng.normal(-3, 1, 100), rng.normal(3, 1, 100)]
    check = sc.check_fit(sc.fit(x, "normal"))
    assert (check.ok, dict(check.plausible)) == (False, {})
    assert "contradict" in check.warnings[0]


def test_a_huge_sample_is_judged_by_the_size_of_its_misfit():
    rng = np.random.default_rng(3)
    slight, plain = (sc.check_fit(sc.fit(rng.gamma(shape, size=200_000), "normal")) for shape in (1000, 30))
    assert slight.pvalue < 1e-6
    assert slight.ok
    assert "slight" in slight.notes[0]
    assert (plain.ok, plain.better) == (False, "gamma")
    # For a skewness s, the score's excess χ² per value is at most s²/6. Bounded ψ catch most of it.
    assert 0.5 < plain.misfit**2 / ((4 / 30) / 6) < 1


def test_lives_cannot_be_negative_but_unnamed_values_can():
    x = [12, 35, 60, 88, 110, 150, 190, 240]
    check = sc.check_fit(sc.fit(sc.Sample(x, name="hours"), "normal"))
    assert "below 0" in check.warnings[0]
    assert FAMILIES[check.better].log
    assert sc.check_fit(sc.fit(x, "normal")).ok


def test_a_held_parameter_that_is_wrong_is_found():
    x = np.random.default_rng(4).weibull(4, 60)
    assert not sc.check_fit(sc.fit(x, "weibull", fixed={"shape": 1.5})).ok
    assert sc.check_fit(sc.fit(x, "weibull", fixed={"shape": 4})).ok


def test_a_threshold_is_found_when_the_simple_families_fail():
    x = 100 + 10 * np.random.default_rng(5).weibull(1.3, 400)
    assert sc.choose_family(sc.Sample(x, name="hours")).family == "weibull3"


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("name", ["locomotive_controls", "air_lead", "turbine_cracks", "generator_fans"])
def test_any_fit_can_be_checked(family, name):
    with collect_warnings():
        try:
            fit = sc.fit(sc.datasets.load(name), family)
        except (sc.FitError, sc.DataError):
            return
    check = pickle.loads(pickle.dumps(sc.check_fit(fit)))
    assert 0 <= check.pvalue <= 1
    assert check.ok == ("passes the check against" in repr(check))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from([1e-9, 1e12]))
def test_the_check_does_not_depend_on_units(seed, factor):
    x = np.random.default_rng(seed).gamma(2, size=25)
    one, other = (sc.check_fit(sc.fit(x * k, "lognormal")) for k in (1, factor))
    assert (one.ok, one.better, list(one.plausible)) == (other.ok, other.better, list(other.plausible))
    assert one.pvalue == pytest.approx(other.pvalue, rel=1e-4)


def test_a_checked_sample_is_freed():
    sample = sc.Sample([1, 2, 3, 5, 8, 13])
    sc.check_fit(sc.fit(sample, "weibull"))
    held = weakref.ref(sample)
    del sample
    gc.collect()
    assert held() is None


def test_figures_are_those_of_each_plausible_family():
    life = sc.fit(sc.datasets.load("locomotive_controls"), "lognormal")
    table = sc.check_fit(life).figures("B10")
    assert table.index[0] == "lognormal"
    assert tuple(table.loc["weibull", ["low", "high"]]) == pytest.approx(
        tuple(sc.fit(life.sample, "weibull").interval("B10"))
    )
    with pytest.raises(sc.DataError, match=r"sc\.fit"):
        sc.check_fit([1, 2, 3])


@pytest.mark.parametrize(
    ("name", "family", "ok"),
    [("ic_lfp1370", "lfp", True), ("backblaze_model14", "glfp", False), ("shock_absorber", "weibull", True)],
)
def test_the_best_family_of_reference_data(reference, name, family, ok):
    sample = sc.read_sample(reference(name))
    assert best_family(sample) == family
    assert sc.check_fit(sc.fit(sample, family)).ok == ok


def test_only_the_tail_of_daily_rain_can_be_fitted(reference):
    rain = sc.read_sample(reference("rain"))
    assert "47% of the values are exactly 0" in sc.check_fit(sc.fit(rain, "lev")).warnings[0]
    assert 20 <= tail_threshold(rain) <= 35  # Coles (2001) takes 30
    assert tuple(direct_interval(rain, "quantile", 0.1, 0.95)) == (0, 0)


@pytest.mark.parametrize(
    ("name", "kind", "yearly"),
    [
        ("Life (h)", "lives", False),
        ("km", "lives", False),
        ("diameter_mm", "measurements", False),
        ("Annual peak flow (m3/s)", "maxima", True),
        ("Discharge (cfs)", "maxima", True),
        ("max pit depth", "maxima", False),
        ("lead (µg/m³)", "concentrations", False),
        ("x", "values", False),
    ],
)
def test_the_subject_follows_the_name(name, kind, yearly):
    assert subject_of(sc.Sample([1, 2, 4], name=name))[:2] == (kind, yearly)


@pytest.mark.parametrize(
    "population", [stats.norm(9, 1), stats.t(20, 9), stats.t(40, 9), stats.gamma(400), stats.gamma(1500)]
)
def test_a_fit_beyond_doubt_passes_the_whole_check(population):
    """Copula margins skip their rivals on the strength of it."""
    rng, skipped = np.random.default_rng(0), 0
    for _ in range(6):
        fit = sc.fit(population.rvs(4000, random_state=rng), "normal")
        if Survey(fit.sample).beyond_doubt(fit):
            skipped += 1
            assert sc.check_fit(fit).ok
    assert skipped or population.dist.name != "norm"


def test_figures_far_beyond_the_data():
    test = sc.Sample([200, 500, 1000], [1, 1, 0], [1, 1, 500], name="hours")
    assert extrapolation(test, "It", 2000, 0.01) == []
    assert "end at 1,000 hours" in extrapolation(test, "It", 1e12, 0.1)[0]
    record = sc.Sample(np.arange(1, 51), name="flood")
    assert extrapolation(record, "It", 60, 0.99) == []
    assert "above 50" in extrapolation(record, "It", 80, 0.999)[0]
    assert "negative" in extrapolation(record, "It", -2, 0.1)[0]


def test_without_censoring_the_direct_interval_is_the_exact_one():
    x = np.random.default_rng(6).normal(size=80)
    for at in (-5, -1, 0.3, 5):
        expected = stats.binomtest(int((x <= at).sum()), 80).proportion_ci(0.9)
        assert tuple(direct_interval(sc.Sample(x), "cdf", at, 0.9)) == pytest.approx(tuple(expected))
    for share in (0.1, 0.5, 0.9):
        expected = stats.quantile_test(x, p=share).confidence_interval(0.95)
        assert tuple(direct_interval(sc.Sample(x), "quantile", share, 0.95)) == tuple(expected)


def test_with_censoring_the_direct_interval_covers_in_each_tail():
    rng, truth = np.random.default_rng(7), np.sqrt(np.log(2))
    ends = np.array(
        [[*direct_interval(observed("staggered", rng, 40), "quantile", 0.5, 0.8)] for _ in range(400)]
    )
    for misses in ((ends[:, 0] > truth).mean(), (ends[:, 1] < truth).mean()):
        assert 0.02 < misses < 0.1 + 3 * np.sqrt(0.09 / 400)


def test_figures_that_stand_together_are_rounded_alike():
    assert alike([466.2, 647.04]) == ["466", "647"]
    assert alike([13600.2, 9371.4, 17291]) == ["13,600", "9,400", "17,300"]
    assert alike([-0.218, 0.17]) == ["-0.218", "0.170"]
    assert alike([5.01, np.inf]) == ["5.01", "∞"]
    assert percents([0.09729, 0.0412]) == ["9.7%", "4.1%"]
    assert percents([0.99953, 0.9981, 1]) == ["99.95%", "99.81%", "100%"]
    assert (rounded(1370.0), rounded(0.25), rounded(1.1e12)) == ("1,370", "0.25", "1.100e+12")


@given(st.floats(-1e12, 1e12), st.floats(1e-9, 10))
@settings(derandomize=True)
def test_rounding_keeps_the_ends_apart_and_near(low, relative):
    high = low + relative * max(abs(low), 1e-3)
    shown = [float(text.replace(",", "")) for text in alike([low, high])]
    assert shown == pytest.approx([low, high], abs=0.051 * (high - low))


def test_a_tolerance_interval_warns_of_its_family_and_of_a_distant_end():
    diameters = 25 + 0.02 * special.ndtri((np.arange(60) + 0.5) / 60)
    with pytest.warns(sc.ResultWarning, match="normal distribution fits clearly better"):
        doubted = sc.tolerance_interval(diameters, "weibull", draws=2000, rng=1)
    unchecked = sc.tolerance_interval(diameters, "weibull", draws=2000, rng=1, check=False)
    assert (tuple(doubted), unchecked.warnings) == (tuple(unchecked), ())
    assert sc.tolerance_interval(diameters, "normal").warnings == ()
    assert "far out in the tail" in sc.tolerance_interval(diameters, "normal", content=0.9999).warnings[0]


@pytest.mark.parametrize("population", [stats.lognorm(1), stats.uniform(1, 1)])
def test_automatic_margins_find_the_copula_that_weibull_margins_miss(population):
    pairs = sc.Pairs(*population.ppf(np.asarray(sc.copulas.Copula("clayton", 0.5).sample(1000, rng=1))).T)
    candidates = ["clayton", "survival-gumbel", "gaussian", "frank"]
    automatic, named = (sc.copulas.compare_copulas(pairs, candidates, m) for m in ("auto", "weibull"))
    assert (automatic.best.family, automatic.warnings) == ("clayton", ())
    assert automatic.best.tau == pytest.approx(0.5, abs=3 * automatic.best.se)
    assert "is in doubt" in named.warnings[0]


def test_automatic_margins_find_the_upper_tail_of_insurance_claims(reference):
    table = sc.read_table(reference("loss_alae"))
    claims = sc.Pairs(table["loss"], table["alae"], table["censored"] == 0)
    best = sc.copulas.compare_copulas(claims, margins="auto").best
    assert best.upper_tail == pytest.approx(2 - 2 ** (1 / 1.4533), abs=0.04)
