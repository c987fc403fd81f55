"""The factor plane, tables, planning, verdicts and the distribution-free interval."""

import numpy as np
import pytest
from scipy import stats

import stats_core as sc
from stats_core import tolerance


@pytest.fixture(scope="module")
def lead():
    return sc.datasets.load("air_lead")


@pytest.mark.parametrize("kind", ["center", "tails"])
def test_the_plane_agrees_with_single_pairs(kind):
    vessels = sc.datasets.load("pressure_vessels")
    found = sc.tolerance_interval(vessels, "weibull", kind=kind, draws=20_000, rng=np.random.default_rng(1))
    plane = tolerance.factor_plane(found, 21)
    for i, j in [(0, 0), (3, 17), (17, 3), (20, 0), (0, 20)]:
        point = tolerance.pair_coverage(found, plane.lower[i], plane.upper[j])
        assert plane.coverage[j, i] == pytest.approx(point.coverage, abs=1e-4)
    assert plane.coverage.min() < 0.9 < 0.98 < plane.coverage.max()
    for pair in plane.contour[[0, -1]]:
        assert tolerance.pair_coverage(found, *pair).coverage == pytest.approx(0.95, abs=1e-4)
    for pair in plane.equal_error[::5]:
        assert np.ptp(tolerance.pair_coverage(found, *pair).one_sided) < 1e-4
    chosen = tolerance.pair_coverage(found, *plane.chosen)
    assert chosen.interval == pytest.approx(tuple(found))
    assert "coverage 0.95" in repr(chosen)
    assert "Coverage" in repr(plane)


def test_the_plane_refuses_what_is_no_pair():
    with pytest.raises(sc.DataError, match="one factor"):
        tolerance.factor_plane(sc.tolerance_factors("normal", 5, kind="lower"))
    with pytest.raises(sc.DataError, match="at most upper_factor"):
        tolerance.pair_coverage(sc.tolerance_factors("normal", 5), 1, -1)


def test_a_table_holds_each_possible_combination():
    table = tolerance.factor_table("weibull", [5, 10], [3, 8], [0.9, 0.99], 0.9, ["tails", "upper"], 2000, 1)
    assert len(table) == 12
    for row in table.itertuples():
        single = sc.tolerance_factors("weibull", row.n, row.r, row.content, 0.9, row.kind, 2000, 1)
        assert (row.lower_factor, row.upper_factor, row.upper_error) == (*single, single.mc_error[1])
    assert tolerance.factor_table("sev", [3, 20], failure_share=0.25, draws=500).r.tolist() == [2, 5]


@pytest.mark.parametrize("bad", [{"r": 9}, {"n": []}, {"confidence": [0.9, 0.99999]}, {"failure_share": 2}])
def test_a_bad_table_is_refused_before_any_work(bad):
    with pytest.raises(sc.DataError, match=next(iter(bad))):
        tolerance.factor_table(**{"family": "sev", "n": [4, 5], **bad}, progress=lambda *_: 1 / 0)


def test_families_side_by_side_keep_the_one_that_fails():
    data = [-1, 2, 3, 5, 8, 9]
    table = tolerance.compare_families(data, ["weibull", "normal"], rng=1)
    assert table.index.tolist() == ["normal", "weibull"]
    assert table.high["normal"] == sc.tolerance_interval(data, "normal").high
    assert np.isnan(table.high["weibull"])
    assert table.note["weibull"]
    assert "weibull" not in tolerance.compare_families(data, draws=500).index
    with pytest.raises(sc.DataError, match="content"):
        tolerance.compare_families(data, content=2)


@pytest.mark.parametrize(("over", "risk"), [(0.99, 0.1), (0.92, 0.05)])
def test_a_normal_plan_matches_the_noncentral_t(over, risk):
    n = np.arange(2, 2000)
    critical = stats.nct.ppf(0.95, n - 1, stats.norm.ppf(0.9) * np.sqrt(n))
    chance = stats.nct.cdf(critical, n - 1, stats.norm.ppf(over) * np.sqrt(n))
    plan = tolerance.plan_sample_size("normal", kind="lower", over_content=over, over_probability=risk)
    assert plan.n == plan.r == n[chance <= risk][0]
    assert plan.over_probability == pytest.approx(chance[plan.n - 2])
    assert f"Test {plan.n:,} units" in repr(plan)


@pytest.mark.parametrize("fixed", [{"n": 200}, {"failure_share": 0.5}])
def test_a_censored_plan_is_the_smallest_that_serves(fixed):
    plan = tolerance.plan_sample_size("weibull", over_content=0.99, draws=5000, rng=1, **fixed)
    chances = []
    for r in (plan.r - 1, plan.r):
        n = fixed.get("n", 2 * r)
        factors, strict = (sc.tolerance_factors("weibull", n, r, c, draws=5000, rng=1) for c in (0.9, 0.99))
        chances.append(tolerance.pair_coverage(strict, *factors).coverage)
    assert plan.n == n
    assert chances[0] > 0.1 >= chances[1] == plan.over_probability


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"over_content": 0.8}, "more than content"),
        ({"over_content": 0.91, "n": 10}, "Even 10 failures"),
        ({"over_content": 0.9000001}, "Even 1,000,000,000"),
        ({"over_content": 0.99, "over_probability": 0.96}, "less than confidence"),
    ],
)
def test_impossible_plans_are_refused(options, reason):
    with pytest.raises(sc.DataError, match=reason):
        tolerance.plan_sample_size("normal", **options)


def test_verdicts(lead):
    found = sc.tolerance_interval(lead, "lognormal", 0.9, 0.9)  # about (1.42, 4087)
    verdicts = [tolerance.check_specification(found, 1, upper) for upper in (5000, 2000, 200)]
    assert [(v.shown, v.plausible) for v in verdicts] == [(True, True), (False, True), (False, False)]
    assert verdicts[1].inside == pytest.approx(found.fit.cdf(2000) - found.fit.cdf(1))
    assert verdicts[0].statement.endswith(
        "at least 90% of the population lies between 1 µg/m³ and 5,000 µg/m³."
    )
    assert "itself too little" in repr(verdicts[2])
    assert tolerance.check_specification(found, lower=-1).shown


def test_a_verdict_within_simulation_error_says_so(lead):
    found = sc.tolerance_interval(lead, "weibull", kind="lower", draws=2000, rng=1)
    assert "more draws" in tolerance.check_specification(found, found.low + found.mc_error[0]).warnings[0]
    assert not tolerance.check_specification(found, found.low / 10).warnings
    for limits in ({}, {"upper": 5}, {"lower": np.nan}):
        with pytest.raises(sc.DataError):
            tolerance.check_specification(found, **limits)


@pytest.mark.parametrize(("kind", "needed"), [("center", 93), ("lower", 59), ("upper", 59), ("tails", 146)])
def test_wilks_sample_sizes(kind, needed):
    assert tolerance.distribution_free_interval(np.arange(needed), 0.95, 0.95, kind).achieved >= 0.95
    with pytest.raises(sc.FitError, match=f"at least {needed} units"):
        tolerance.distribution_free_interval(np.arange(needed - 1), 0.95, 0.95, kind)


@pytest.mark.parametrize("kind", tolerance.KINDS)
def test_order_statistics_achieve_what_they_state(kind):
    found = tolerance.distribution_free_interval(np.arange(1, 101), 0.8, 0.8, kind)
    u = np.sort(np.random.default_rng(1).random((20_000, 100)), axis=1)
    u = np.column_stack([np.zeros(len(u)), u, np.ones(len(u))])
    below, above = u[:, found.ranks[0]], 1 - u[:, found.ranks[1]]
    hit = np.maximum(below, above) <= 0.1 if kind == "tails" else below + above <= 0.2
    assert hit.mean() == pytest.approx(found.achieved, abs=4 * np.sqrt(0.16 / 20_000))
    assert 0.8 <= found.achieved < 0.9
    assert np.clip(tuple(found), 0, 101).tolist() == list(found.ranks)
    assert found.estimate == 50.5


def test_both_tails_of_a_huge_sample():
    n = 10**7
    found = tolerance.distribution_free_interval(sc.Sample([1], count=[n]), kind="tails")
    score = (0.05 * n - found.ranks[0] + 0.5) / np.sqrt(0.05 * 0.95 * n)
    counts = stats.multivariate_normal(cov=[[1, -1 / 19], [-1 / 19, 1]])
    assert found.achieved == pytest.approx(counts.cdf([score, score]), abs=2e-4)


def test_censoring_hides_only_the_end_that_it_touches():
    vessels = sc.datasets.load("pressure_vessels")
    assert tolerance.distribution_free_interval(vessels, 0.9, 0.95, "lower").low == 2.2
    with pytest.raises(sc.FitError, match="censoring hides"):
        tolerance.distribution_free_interval(vessels, 0.9, 0.9)
