import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.simulation import LeftCensoring, RightCensoring, Type1, Type2
from stats_core.tolerance.requirement import INTERVAL_FAMILIES

# Yuan (2016), Tables 3.2, 3.4 and 3.6.
PUBLISHED = [
    ("air_lead", "lognormal", (4.3329, 1.6805), (-2.37, 2.37), (-2.61, 2.61), True),
    ("pressure_vessels", "weibull", (3.0796, 0.5835), (-4.09, 2.19), (-4.38, 2.45), True),
    ("pressure_vessels", "loglogistic", (2.8979, 0.5195), (-4.06, 4.78), (-4.33, 5.21), True),
    ("locomotive_controls", "lognormal", (5.1169, 0.7055), (-1.90, 2.10), (-1.99, 2.23), False),
    ("locomotive_controls", "loglogistic", (5.0830, 0.3837), (-3.50, 3.78), (-3.65, 3.98), False),
]
LIVES = np.array([3.0, 4.5, 5.0, 7.0, 8.0, 9.5, 12.0, 15.0])


def interval(data, family="weibull", **options):
    with collect_warnings():
        return sc.tolerance_interval(data, family, **{"draws": 2000, "rng": 1, **options})


@pytest.mark.parametrize(("name", "family", "estimates", "center", "tails", "exact"), PUBLISHED)
def test_the_published_examples(name, family, estimates, center, tails, exact):
    for kind, factors in (("center", center), ("tails", tails)):
        found = sc.tolerance_interval(
            sc.datasets.load(name), family, 0.9, 0.9, kind, rng=1, method="simulation"
        )
        mu, sigma = found.fit.params["mu"], found.fit.params["sigma"]
        assert (mu, sigma) == pytest.approx(estimates, abs=0.0002)
        assert tuple(found.factors) == pytest.approx(factors, abs=0.03)
        assert tuple(found) == pytest.approx([np.exp(mu + g * sigma) for g in found.factors])
        assert (found.exact, found.content, found.kind) == (exact, 0.9, kind)
        sample = found.fit.sample
        design = {"r": sample.failures} if exact else {"failing": found.fit.cdf(sample.lower.max())}
        planned = sc.tolerance_factors(family, sample.n, confidence=0.9, kind=kind, rng=1, **design)
        assert tuple(planned) == pytest.approx(factors, abs=0.03)


def test_a_normal_interval_is_the_mean_plus_or_minus_k_s():
    x = np.append(LIVES, [1, 2])
    half = 2.856311 * x.std(ddof=1)
    assert tuple(interval(x, "normal")) == pytest.approx((x.mean() - half, x.mean() + half), rel=1e-6)


def test_a_weibull_interval_is_the_sev_interval_of_the_logarithms():
    weibull, sev = interval(LIVES), interval(np.log(LIVES), "sev")
    assert tuple(weibull) == pytest.approx(np.exp(tuple(sev)))
    assert weibull.mc_error == pytest.approx(np.multiply(sev.mc_error, tuple(weibull)))


def test_open_ends_are_the_limits_of_the_range():
    lower, upper = interval(LIVES, kind="lower"), interval(LIVES, kind="upper")
    assert (lower.high, lower.mc_error[1], upper.low, upper.mc_error[0]) == (np.inf, 0, 0, 0)
    assert lower.low < lower.estimate == pytest.approx(lower.fit.quantile(0.1))
    assert interval(LIVES, "sev", kind="upper").low == -np.inf


@given(
    family=st.sampled_from(list(INTERVAL_FAMILIES)),
    power=st.integers(-9, 12),
    stop=st.sampled_from([9.5, 10, 99]),
)
def test_units_do_not_matter(family, power, stop):
    base, scaled = (
        interval(sc.Sample(np.minimum(LIVES, stop) * unit, stop >= LIVES), family)
        for unit in (1, 10.0**power)
    )
    assert np.divide(tuple(scaled), 10.0**power) == pytest.approx(tuple(base), rel=1e-4)


def test_counts_equal_repeated_rows_and_empty_rows_are_harmless():
    rows = sc.Sample([*LIVES, 15, 15, 15], [1] * 8 + [0] * 3)
    counted = sc.Sample([*LIVES, 15, 2, 0], [1] * 8 + [0] * 3, [1] * 8 + [3, 0, 5])
    assert interval(counted).factors.design == Type2(11, 8)
    assert tuple(interval(counted)) == pytest.approx(tuple(interval(rows)))


def test_the_user_may_overrule_the_scheme():
    at_last, later = (sc.Sample([*LIVES, stop], [1] * 8 + [0], [1] * 8 + [4]) for stop in (15, 20))
    found = interval(at_last, scheme="type1")
    assert isinstance(found.factors.design, Type1)
    assert found.factors.design.fractions == pytest.approx([found.fit.cdf(15)])
    assert not found.exact
    found = interval(later, scheme="type2")
    assert (found.factors.design, found.exact) == (Type2(12, 8), False)
    assert "ran on" in found.warnings[-1]


@pytest.mark.parametrize(("event", "reason"), [(None, "no unit is censored"), ([1, 0] * 4, "one time")])
def test_a_scheme_that_the_sample_contradicts_is_refused(event, reason):
    with pytest.raises(sc.DataError, match=reason):
        interval(sc.Sample(LIVES, event), scheme="type1")


def test_censoring_times_follow_their_kaplan_meier_estimate():
    event = np.array([1, 0, 1, 0, 1, 1, 0, 1], bool)
    found = interval(sc.Sample(LIVES, event))
    remaining = stats.ecdf(stats.CensoredData.right_censored(LIVES, event)).sf.evaluate(LIVES[~event])
    assert found.factors.design.shares == pytest.approx(-np.diff([1, *remaining, 0]))
    assert found.factors.design.fractions == pytest.approx([*found.fit.cdf(LIVES[~event]), 1])
    assert not found.exact


def test_many_censoring_times_are_pooled_and_keep_the_failures():
    life, stop = np.random.default_rng(1).weibull(2, (2, 20_000))
    design = interval(sc.Sample(np.minimum(life, stop), life < stop)).factors.design
    assert isinstance(design, RightCensoring)
    assert len(design.fractions) <= 32
    assert design.failures == pytest.approx((life < stop).sum(), rel=0.01)


@pytest.mark.parametrize("limits", [[6.0] * 8, [4, 6, 6, 4, 4, 10, 6, 4]])
@pytest.mark.parametrize("open_end", [0, np.nan])
def test_detection_limits_mirror_right_censoring(limits, open_end):
    seen, value = limits < LIVES, np.maximum(LIVES, limits)
    left = interval(sc.Sample.from_intervals(np.where(seen, value, open_end), value), "weibull")
    right = interval(sc.Sample(1 / value, seen), "frechet")
    assert isinstance(left.factors.design, LeftCensoring)
    assert (left.low, left.high) == pytest.approx((1 / right.high, 1 / right.low), rel=1e-3)
    assert not left.exact


@pytest.mark.parametrize(
    ("lower", "upper", "entry", "reason"),
    [
        ([1, 2, 3, 4], [1, 2, 3.5, 4], None, "interval censored"),
        ([np.nan, 2, 3, 4], [1, 2, 3, np.nan], None, "one side only"),
        ([1, 2, 3, 4], [1, 2, 3, 4], [0, 0, 1, 1], "left-truncated"),
    ],
)
def test_censoring_that_cannot_be_simulated_is_refused(lower, upper, entry, reason):
    with pytest.raises(sc.DataError, match=reason):
        interval(sc.Sample.from_intervals(lower, upper, entry=entry), method="simulation")
    with pytest.raises(sc.DataError, match=reason):
        interval(sc.Sample.from_intervals(lower, upper, entry=entry), "uniform")


@pytest.mark.parametrize("event", [[0, 0, 0], [0, 0, 1]])
def test_data_with_no_estimate_is_refused(event):
    with pytest.raises(sc.FitError):
        interval(sc.Sample([1, 2, 3], event))


def test_few_failures_make_simulated_factors_doubtful():
    with pytest.warns(sc.ResultWarning, match="true confidence") as caught:
        found = sc.tolerance_interval(
            sc.Sample([*LIVES, 20], [1] * 8 + [0]), "weibull", draws=2000, rng=1, method="simulation"
        )
    assert list(found.warnings) == [str(warning.message) for warning in caught]
    assert found.statement().startswith("With about 95% confidence, at least 90%")


def test_a_bounded_family_is_doubtful_under_type1_censoring_even_with_many_failures():
    sample = sc.Sample(np.arange(1, 42), np.arange(41) < 40)
    assert "true confidence" in interval(sample, "uniform", method="simulation").warnings[-1]
    assert not interval(sample, "normal", method="simulation").factors.warnings


def test_an_absurdly_wide_interval_says_so():
    assert "orders of magnitude" in interval([1, 1000], confidence=0.99).warnings[-1]


def test_an_interval_prints_and_pickles():
    found = interval(LIVES, kind="tails")
    assert "at most 5% of the population lies below" in repr(found)
    assert pickle.loads(pickle.dumps(found))._repr_html_() == found._repr_html_()


def test_coarsely_rounded_values_are_not_called_exact():
    found = interval(sc.Sample([9, 10, 11], count=[4, 12, 3]), "normal")
    assert not found.exact
    assert "19 observed values take only 3 distinct readings" in found.warnings[0]
    assert interval([9, 10, 10, 11], "normal").exact


def test_an_interval_beyond_floating_point_is_refused():
    with pytest.raises(sc.FitError, match="too small a share"):
        interval(sc.Sample([10, 40, 100], [1, 1, 0], [1, 1, 10**6]), "pareto")
