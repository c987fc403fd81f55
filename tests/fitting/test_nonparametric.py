import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.fitting.nonparametric import plotting_positions


def test_kaplan_meier_matches_scipy():
    rng = np.random.default_rng(0)
    x, event = np.r_[rng.integers(1, 15, 50), 20], np.r_[rng.random(50) < 0.6, False]
    table = sc.kaplan_meier(sc.Sample(x, event))
    peer = stats.ecdf(stats.CensoredData.right_censored(x, ~event)).sf
    assert_allclose(table["sf"], peer.evaluate(table["value"]))
    with np.errstate(all="ignore"):
        band = peer.confidence_interval(method="log-log")
    assert_allclose(table["low"], band.low.evaluate(table["value"]))
    assert_allclose(table["high"], band.high.evaluate(table["value"]))


def test_late_entry_by_hand():
    table = sc.kaplan_meier(sc.Sample([2, 4, 5, 7], [1, 1, 0, 1], entry=[0, 1, 2, 3]))
    assert table["at_risk"].tolist() == [2, 3, 1]
    assert_allclose(table["sf"], [1 / 2, 1 / 3, 0])


def test_an_emptied_risk_set_is_bridged_with_a_warning():
    sample = sc.Sample([2, 6, 8], entry=[1, 3, 4])
    for estimate in (sc.kaplan_meier, sc.turnbull):
        with pytest.warns(sc.ResultWarning, match="every unit at risk failed"):
            assert_allclose(estimate(sample)["sf"], [1 / 2, 1 / 4, 0], atol=1e-6)


def test_kaplan_meier_points_to_turnbull():
    with pytest.raises(sc.DataError, match="turnbull"):
        sc.kaplan_meier(sc.Sample.from_intervals([1, 2], [3, 4]))


@given(st.integers(0, 10_000))
def test_turnbull_is_kaplan_meier_for_right_censoring(seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(2, 12, 20)
    sample = sc.Sample(x, np.r_[True, rng.random(19) < 0.6], entry=rng.integers(0, x) * (seed % 2))
    with collect_warnings():
        expected = sc.kaplan_meier(sample)
        assert_allclose(sc.turnbull(sample)["cdf"][: len(expected)], expected["cdf"], atol=1e-5)


def test_turnbull_is_isotonic_regression_for_one_inspection_each():
    rng = np.random.default_rng(3)
    age = np.sort(rng.uniform(0, 3, 300))
    failed = rng.exponential(size=300) < age
    table = sc.turnbull(
        sc.Sample.from_intervals(np.where(failed, np.nan, age), np.where(failed, age, np.nan))
    )
    ours = np.r_[0, table["cdf"]][table["upper"].searchsorted(age, "right")]
    assert_allclose(ours, optimize.isotonic_regression(failed).x, atol=1e-6)


@given(st.integers(0, 10_000))
def test_turnbull_meets_the_conditions_for_a_maximum(seed):
    rng = np.random.default_rng(seed)
    lower = rng.integers(1, 20, 40)
    upper = np.where(rng.random(40) < 0.2, np.inf, lower + rng.integers(0, 8, 40))
    table = sc.turnbull(sc.Sample.from_intervals(lower, upper))

    def covers(x):
        return ((lower[:, None] < x) | (lower == upper)[:, None] & (lower[:, None] == x)) & (
            x <= upper[:, None]
        )

    chance = covers(table["upper"].to_numpy()) @ table["mass"].to_numpy()
    # Moving mass to any point must not raise the likelihood.
    assert ((1 / chance) @ covers(np.arange(0, 30, 0.5))).max() <= 40 * (1 + 1e-4)


def test_positions_of_complete_data_are_midpoints():
    points = plotting_positions(sc.Sample([3, 1, 2, 2]))
    assert points["value"].tolist() == [1, 2, 3]
    assert_allclose(points["probability"], [1 / 8, 1 / 2, 7 / 8])


def test_positions_of_intervals_are_upper_ends():
    points = plotting_positions(sc.Sample.from_intervals([0, 1, 2], [1, 2, 3], count=[1, 2, 1]))
    assert_allclose(points, [[1, 0.25], [2, 0.75]], atol=1e-6)


def test_positions_of_many_distinct_intervals_follow_the_truth():
    rng = np.random.default_rng(4)
    x, phase = rng.exponential(size=20_000), rng.random(20_000)
    lower = (np.floor(x / 0.1 - phase) + phase) * 0.1
    points = plotting_positions(sc.Sample.from_intervals(lower, lower + 0.1))
    assert np.abs(points["probability"] - stats.expon.cdf(points["value"])).max() < 0.03


def test_no_failures_give_no_positions():
    assert plotting_positions(sc.Sample([1, 2], [0, 0])).empty


@pytest.mark.parametrize("family", ["weibull", "normal"])
def test_the_largest_gap_of_a_large_sample_is_scipy_s(family):
    x = np.random.default_rng(0).weibull(2, 20_000)
    expected = stats.kstest(x, sc.fit(x, family).cdf).statistic
    assert sc.compare(x, family)["ks"].item() == pytest.approx(expected, rel=1e-9)
