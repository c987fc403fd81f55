"""r* against a worked example, exact intervals, sums over units, and simulated coverage."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.fitting.likelihood import unit_terms
from stats_core.fitting.outcomes import expected_outcomes
from stats_core.inference.modified import has_modified_root, modified_points
from stats_core.inference.request import make_request

MODIFIED = [name for name, family in FAMILIES.items() if has_modified_root(family)]
DESIGNS = ["type1", "staggered", "inspection", "current status", "detection", "late entry", "both sides"]
ONE_STOP, THREE_STOPS = {1000: 96}, {300: 30, 600: 30, 1000: 36}
X = np.array([4.1, 5.0, 5.2, 6.3, 6.9, 7.4, 8.8, 9.5])


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"), collect_warnings():
        yield


def worked(survivors):
    events = [1] * 4 + [0] * len(survivors)
    return sc.Sample([150, 340, 560, 800, *survivors], events, [1, 1, 1, 1, *survivors.values()])


def uncorrected(fit, name, z=1.96):
    request = make_request(fit._estimate, name, None, 1.0)
    found = modified_points(
        fit._estimate, fit.sample, request.target, request.at.repeat(2), np.r_[z, -z], False
    )
    return request.target.back(found.value)


def observed(design, n, seed):
    """Simulated Weibull lives of shape 2, seen under `design`."""
    rng = np.random.default_rng(seed)
    life, stop, entry = rng.weibull(2, n), rng.uniform(0.4, 1.2, n), None
    if design == "late entry":
        entry = (stop - 0.4) * rng.random(n)
        life = np.sqrt(entry**2 + life**2)
    lower = upper = life
    if design in ("type1", "inspection"):
        stop = 1.0
    if design == "inspection":
        lower, upper = np.floor(life * 5) / 5, np.ceil(life * 5) / 5
    if design == "current status":
        lower, upper = 0 * life, stop
    if design in ("detection", "both sides"):
        limit, stop = rng.choice([0.2, 0.35], n), np.inf if design == "detection" else stop
        lower, upper = np.where(life < limit, -np.inf, life), np.maximum(life, limit)
    return sc.Sample.from_intervals(
        np.where(life > stop, stop, lower), np.where(life > stop, np.inf, upper), entry=entry
    )


@pytest.mark.parametrize(
    ("survivors", "family", "plain", "b10", "shape"),
    [
        (ONE_STOP, "weibull", (1092.8, 41117), (1093.35, 103103), (0.29302, 2.33597)),
        (ONE_STOP, "lognormal", (1101.5, 69203), (1110.28, 237647), (0.12625, 0.87270)),
        (THREE_STOPS, "weibull", (738.63, 7748.3), (704.53, 12017), (0.45532, 2.88253)),
        (THREE_STOPS, "lognormal", (719.46, 10954), (692.90, 20217), (0.19648, 1.12519)),
    ],
)
def test_the_worked_example(survivors, family, plain, b10, shape):
    """Two independent prototypes gave these, at z = 1.96 and with no continuity correction."""
    fit = sc.fit(worked(survivors), family)
    assert_allclose(
        tuple(fit.interval("B10", None, 1 - 2 * stats.norm.sf(1.96), "likelihood")), plain, rtol=1e-4
    )
    assert_allclose(uncorrected(fit, "B10"), b10, rtol=1e-4)
    assert_allclose(1 / uncorrected(fit, "sigma")[::-1], shape, rtol=1e-4)
    # The correction matters only for the limit that lies near the end of the test.
    shown = fit.interval("B10")
    assert (shown.method, shown.exact) == ("modified", False)
    assert 0.95 * b10[0] < shown.low < b10[0]
    assert shown.high == pytest.approx(b10[1], rel=1e-3)


def test_a_normal_sample_of_eight_all_but_gets_the_classical_intervals():
    fit, s = sc.fit(X, "normal"), X.std(ddof=1)
    for method, least, most in (("modified", 0, 0.003), ("likelihood", 0.015, 1)):
        mean, sigma = (np.array(tuple(fit.interval(name, method=method))) for name in ("mu", "sigma"))
        tails = (
            stats.t.sf(np.abs(mean - X.mean()) / s * 8**0.5, 7),
            stats.chi2.cdf(7 * s**2 / sigma[1] ** 2, 7),
        )
        assert least <= np.abs(np.hstack(tails) - 0.025).max() < most


def test_a_type_2_test_all_but_gets_its_exact_intervals():
    data = sc.Sample([2, 5, 9, 14, 14], [1, 1, 1, 1, 0], [1, 1, 1, 1, 46])
    mean = sc.fit(data, "exponential").interval("mean", method="modified")
    assert_allclose(stats.chi2.sf(2 * (30 + 46 * 14) / np.array(tuple(mean)), 8), [0.025, 0.975], atol=2e-4)
    # With two parameters, find the level at which the pivots give the same limits.
    fit = sc.fit(data, "weibull")
    for name in ("shape", "B1", "B10", "scale"):
        low, high = fit.interval(name, method="modified")
        inner, outer = (
            fit.interval(name, None, level, "pivotal", rng=0, draws=100_000) for level in (0.94, 0.96)
        )
        assert outer.low < low < inner.low
        assert inner.high < high < outer.high


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma"])
def test_the_nodes_hold_every_unit_and_have_no_mean_score(design, family):
    fit = sc.fit(observed(design, 60, 1), family)
    nodes, entry_scores = expected_outcomes(fit._estimate, fit.sample)
    weight = np.concatenate([terms.weight for terms in nodes.by_kind.values()])
    scores = unit_terms(fit._estimate.family, nodes, fit._estimate.theta[None])[0, 1:]
    assert weight.sum() == pytest.approx(60, rel=1e-6)
    assert_allclose((weight * scores - entry_scores).sum(axis=1), 0, atol=1e-3)


@pytest.mark.parametrize("earliest", [1e-2, 1e-4, 1e-30])
@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma"])
def test_entries_that_are_all_but_at_the_start_leave_the_adjustment_alone(family, earliest):
    lives, failed = np.array([21.0, 35, 44, 52, 58, 67, 75, 75, 75, 75]), np.arange(10) < 6

    def adjustment(entry):
        fit = sc.fit(sc.Sample(lives, failed, entry=entry), family)
        return np.divide(*(tuple(fit.interval("B10", method=one)) for one in ("modified", "likelihood")))

    assert_allclose(adjustment(earliest * np.arange(10)), adjustment(None), rtol=2e-3)


def test_late_units_are_counted_once_where_no_failure_was_timed():
    lower, upper = [0, 0, 0, 20, 40, 60, 80], [30, 50, 90, *[np.inf] * 4]
    fit = sc.fit(sc.Sample.from_intervals(lower, upper, entry=[0, 0, 0, 0, 5, 5, 10]), "exponential")
    nodes = expected_outcomes(fit._estimate, fit.sample).nodes
    assert sum(terms.weight.sum() for terms in nodes.by_kind.values()) == pytest.approx(7, rel=1e-6)


@pytest.mark.parametrize("design", DESIGNS)
def test_in_a_large_sample_the_expected_information_is_the_observed(design):
    fit = sc.fit(observed(design, 40_000, 2), "weibull")
    nodes, entry_scores = expected_outcomes(fit._estimate, fit.sample)
    weight = np.concatenate([terms.weight for terms in nodes.by_kind.values()])
    scores = unit_terms(fit._estimate.family, nodes, fit._estimate.theta[None])[0, 1:]
    ratios = np.linalg.eigvals((weight * scores - entry_scores) @ scores.T @ fit._estimate.cov)
    assert_allclose(ratios, 1, atol=0.04)
    plain, modified = (np.array(tuple(fit.interval("B10", method=m))) for m in ("likelihood", "modified"))
    assert_allclose(modified, plain, atol=0.01 * np.ptp(plain))


def test_a_detection_limit_is_the_mirror_image_of_a_stop():
    data = observed("staggered", 25, 3)
    mirror = sc.Sample.from_intervals(-data.upper, -data.lower)
    lives, limits = sc.fit(data, "sev"), sc.fit(mirror, "lev")
    assert_allclose(
        tuple(limits.interval("quantile", 0.9)), -np.array(tuple(lives.interval("B10")))[::-1], 1e-3
    )


@given(design=st.sampled_from(DESIGNS), family=st.sampled_from(MODIFIED), seed=st.integers(0, 999))
def test_limits_are_nested_and_those_of_a_cdf_invert_those_of_a_quantile(design, family, seed):
    fit = sc.fit(observed(design, 60, seed), family)
    bounds = [
        fit.interval("B30", None, c, "modified", "lower").low for c in (0.3, 0.45, 0.5, 0.55, 0.7, 0.95)
    ]
    assert bounds == sorted(bounds, reverse=True)
    assert fit.interval("cdf", bounds[-1], 0.95, "modified", "upper").high == pytest.approx(0.3, abs=1e-3)


def test_each_tail_holds_with_four_failures_where_the_plain_ratio_misses():
    rng, samples, stop = np.random.default_rng(0), 1000, -np.log1p(-0.04)
    misses = {"modified": [], "likelihood": []}
    while len(misses["modified"]) < samples:
        life = rng.standard_exponential(100)
        if (life < stop).any():
            fit = sc.fit(sc.Sample(np.minimum(life, stop), life < stop), "weibull")
            for method, record in misses.items():
                low, high = fit.interval("shape", confidence=0.8, method=method)
                record.append((low > 1, high < 1))
    error = 3 * np.sqrt(0.1 * 0.9 / samples)
    assert_allclose(np.mean(misses["modified"], axis=0), 0.1, atol=error)
    assert np.mean(misses["likelihood"], axis=0)[0] > 0.1 + error


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gamma"])
def test_with_two_failures_the_interval_holds_the_plain_one(family):
    fit = sc.fit(sc.Sample([200, 500, 1000], [1, 1, 0], [1, 1, 98]), family)
    modified, plain = (fit.interval("cdf", [50, 700, 5000], method=m) for m in ("modified", "likelihood"))
    assert (modified.low <= plain.low * (1 + 1e-4)).all()
    assert (modified.high >= plain.high * (1 - 1e-4)).all()


@pytest.mark.parametrize("family", ["gev", "lfp", "uniform"])
def test_other_families_keep_the_plain_ratio(family):
    fit = sc.fit(observed("staggered", 200, 0), family)
    assert fit.interval("B10").method == "likelihood"
    with pytest.raises(sc.DataError, match=f"not available for '{family}', only for weibull"):
        fit.interval("B10", method="modified")
