"""The studies for intervals that have no factors, against closed forms and against those that have."""

import numpy as np
import pytest
from scipy import optimize, stats

import stats_core as sc
from stats_core import tolerance
from stats_core.tolerance.factors.design import checked_simulation
from stats_core.tolerance.studies.repeated import repeated_like
from stats_core.tolerance.studies.without_factors import copies_needed, end_plane, intervals_by_size

LIVES = np.array([3.0, 11.0, 25.0, 40.0, 71.0])
PAIR = "equal-error"


def test_the_plane_of_an_exponential_has_the_coverage_of_the_gamma_pivot():
    plane = end_plane(sc.tolerance_interval(LIVES, "exponential", kind="tails"), PAIR)
    pivot = stats.gamma(5, scale=1 / 5)  # the estimated mean over the true one
    most, least = -np.log(0.95) * LIVES.mean() / plane.lower, -np.log(0.05) * LIVES.mean() / plane.upper
    assert plane.coverage == pytest.approx(pivot.cdf(most) - pivot.cdf(least)[:, None], abs=1e-3)
    assert np.interp(plane.chosen[0], *plane.contour.T) == pytest.approx(plane.chosen[1], rel=0.01)


def test_the_chosen_ends_lie_on_both_curves_of_their_plane():
    plane = end_plane(sc.tolerance_interval(sc.datasets.load("turbine_cracks"), "gamma"), PAIR)
    for curve in (plane.contour, plane.equal_error[::-1]):
        assert np.interp(plane.chosen[0], *curve.T) == pytest.approx(plane.chosen[1], rel=0.002)


def test_copies_of_an_exponential_sample_give_the_chi_squared_bounds():
    table = intervals_by_size(sc.tolerance_interval(LIVES, "exponential", kind="lower"), [1, 4, 30], PAIR)
    assert table["n"].tolist() == [5, 20, 150]
    mean = 2 * table["n"] * LIVES.mean() / stats.chi2.ppf(0.95, 2 * table["n"])
    assert table["low"].tolist() == pytest.approx(list(-np.log(0.9) * mean))


def test_the_copies_needed_for_an_exponential_bound_are_the_closed_forms():
    def excess(r):
        return stats.chi2.ppf(0.95, 2 * r) / stats.chi2.ppf(0.1, 2 * r) - np.log(0.9) / np.log(0.93)

    bound = sc.tolerance_interval(LIVES, "exponential", kind="lower")
    assert copies_needed(bound, 0.93, 0.1, PAIR) == np.ceil(optimize.brentq(excess, 1, 1000) / 5)


def test_the_copies_needed_for_two_ends_agree_with_the_exact_plan():
    interval = sc.tolerance_interval(stats.norm.ppf((np.arange(5) + 0.5) / 5), "normal")
    plan = tolerance.plan_sample_size("normal", over_content=0.96)
    assert 5 * copies_needed(interval, 0.96, 0.1, PAIR) == pytest.approx(plan.n, abs=5)


def test_repeated_samples_hit_as_often_as_promised_and_extend_earlier_ones():
    interval = sc.tolerance_interval(LIVES, "exponential", confidence=0.7)
    table, fewer = (repeated_like(interval, n, PAIR, checked_simulation(1000, 1, 1, None)) for n in (400, 7))
    assert table.groupby("interval")["hit"].mean().tolist() == pytest.approx(
        [0.7, 0.7], abs=3 * np.sqrt(0.21 / 400)
    )
    assert table.loc["tolerance"].head(7).equals(fewer.loc["tolerance"])
