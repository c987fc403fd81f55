import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import stats_core as sc
from stats_core.families import LOCATION_SCALE
from stats_core.simulation import Type2, simulate
from stats_core.tolerance import KINDS, factor_plane, pair_coverage
from stats_core.tolerance.factors.solve import solve
from stats_core.tolerance.requirement import Requirement


def two_sided_normal_coverage(k, n, content, kind):
    """Integrates over s, where the product integrates over the mean."""
    z = stats.norm.ppf((1 + content) / 2)

    def given_s(s):
        room = k * s - z
        if kind == "center" and room > 1e-12:
            half = k * s
            room = optimize.brentq(
                lambda m: stats.norm.cdf(m + half) - stats.norm.cdf(m - half) - content, 0, half + 9
            )
        return (2 * stats.norm.cdf(np.sqrt(n) * room) - 1) * spread.pdf(s)

    spread = stats.chi(n - 1, scale=1 / np.sqrt(n - 1))
    start = max(z / k, spread.ppf(1e-13))
    # s = start + t² removes the square-root corner at the start.
    return integrate.quad(lambda t: 2 * t * given_s(start + t * t), 0, np.sqrt(spread.isf(1e-13) - start))[0]


def test_the_published_normal_factor():
    factors = sc.tolerance_factors("normal", 10)
    assert factors.k == pytest.approx((-2.856311, 2.856311), abs=1e-6)
    assert factors.high == pytest.approx(2.856311 * np.sqrt(10 / 9), abs=1e-6)
    assert factors.exact
    assert factors.mc_error == (0, 0)


@pytest.mark.parametrize("kind", ["center", "tails"])
@pytest.mark.parametrize(
    ("n", "content", "confidence"), [(2, 0.9, 0.9), (3, 0.99, 0.95), (25, 0.1, 0.5), (1000, 0.999, 0.99)]
)
def test_two_sided_normal_factors_are_within_1e_5(n, content, confidence, kind):
    k = sc.tolerance_factors("normal", n, None, content, confidence, kind).k[1]
    below, above = (two_sided_normal_coverage(k + shift, n, content, kind) for shift in (-1e-5, 1e-5))
    assert below < confidence < above


@pytest.mark.parametrize("n", [2, 3, 10, 100, 10_000])
@pytest.mark.parametrize("content", [0.01, 0.4, 0.5, 0.8, 0.9, 0.9999])
@pytest.mark.parametrize("confidence", [0.05, 0.5, 0.95, 0.999])
def test_one_sided_normal_factors_are_noncentral_t_quantiles(n, content, confidence):
    expected = stats.nct.ppf(confidence, n - 1, stats.norm.ppf(content) * np.sqrt(n)) / np.sqrt(n)
    upper, lower = (
        sc.tolerance_factors("normal", n, None, content, confidence, k) for k in ("upper", "lower")
    )
    assert upper.k == pytest.approx((-np.inf, expected), abs=1e-6, rel=0)
    assert lower.k == pytest.approx((-expected, np.inf), abs=1e-6, rel=0)


@pytest.mark.parametrize("kind", KINDS)
def test_simulation_agrees_with_the_normal_integrals(kind):
    standard = LOCATION_SCALE["normal"].standard
    found = solve(simulate(standard, Type2(8, 8), 100_000, 1), Requirement(standard, 0.9, kind), 0.95)
    exact = sc.tolerance_factors("normal", 8, kind=kind)
    assert found.low == pytest.approx(exact.low, abs=4 * found.low_error)
    assert found.high == pytest.approx(exact.high, abs=4 * found.high_error)


def test_the_exponential_lower_factor_has_a_closed_form():
    # For g ≤ 0, P(Z₁ + g·Z₂ > z) = exp(−n·z)·E exp(n·g·Z₂), and r·Z₂ is gamma with shape r − 1.
    n, r, content = 10, 6, 0.95
    expected = r / n * (1 - (content**n / 0.05) ** (1 / (r - 1)))
    factors = sc.tolerance_factors("exponential2", n, r, content, kind="lower", rng=1)
    assert factors.low == pytest.approx(expected, abs=4 * factors.mc_error[0])


@pytest.mark.parametrize(
    ("family", "n", "r", "kind", "pair"),
    [
        ("weibull", 10, 3, "center", "equal-error"),
        ("weibull", 20, 8, "tails", "equal-error"),
        ("exponential2", 30, 30, "center", "equal-error"),
        ("logistic", 8, 8, "lower", "equal-error"),
        ("weibull", 20, 8, "center", "shortest"),
    ],
)
def test_the_stated_error_is_the_spread_between_seeds(family, n, r, kind, pair):
    runs = [sc.tolerance_factors(family, n, r, 0.9, 0.9, kind, 4000, seed, pair=pair) for seed in range(100)]
    for end in range(1 if kind == "lower" else 2):
        spread = np.std([tuple(run)[end] for run in runs], ddof=1)
        assert np.mean([run.mc_error[end] for run in runs]) == pytest.approx(spread, rel=0.3)  # 4 errors


@pytest.mark.parametrize("kind", ["center", "tails"])
@pytest.mark.parametrize("family", ["weibull", "frechet", "pareto", "uniform"])
def test_pairs_have_the_properties_that_name_them(family, kind):
    equal, short = (
        sc.tolerance_factors(family, 20, 8, kind=kind, draws=20_000, rng=1, pair=pair)
        for pair in ("equal-error", "shortest")
    )
    check = pair_coverage(equal, *equal)
    assert check.one_sided[0] == pytest.approx(check.one_sided[1], abs=1e-4)
    assert check.coverage == pytest.approx(0.95, abs=3e-4)
    assert pair_coverage(short, *short).coverage == pytest.approx(0.95, abs=3e-4)
    widths = np.concatenate([np.diff(factor_plane(result).contour) for result in (equal, short)])
    assert short.high - short.low <= min(equal.high - equal.low, 1.005 * widths.min())


@given(
    family=st.sampled_from(list(LOCATION_SCALE)),
    size=st.sampled_from([(2, 2), (5, 3), (12, 12), (1000, 7)]),
    content=st.floats(0.01, 0.999),
    confidence=st.floats(0.02, 0.97),
)
def test_stricter_requests_widen_the_interval(family, size, content, confidence):
    def factors(content, confidence, kind):
        return sc.tolerance_factors(family, *size, content, confidence, kind, 2000, 1)

    base = factors(content, confidence, "center")
    assert base.low < base.high
    assert np.isfinite(base.mc_error).all()
    for wider in (factors(content, confidence, "tails"), factors(content, confidence + 0.02, "center")):
        assert wider.low <= base.low
        assert wider.high >= base.high
    assert factors((1 + content) / 2, confidence, "lower").low < factors(content, confidence, "lower").low


def test_a_million_units_give_nearly_the_population_quantiles():
    factors = sc.tolerance_factors("weibull", 10**6, kind="tails", draws=5000, rng=1)
    excess = (np.array(tuple(factors)) - stats.gumbel_l.ppf([0.05, 0.95])) * [-1, 1]
    assert ((excess > 0) & (excess < 0.01)).all()
    assert (factors.exact, factors.method) == (False, "large-sample simulation")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"r": 1}, "at least 2 failures"),
        ({"r": 11}, "more failures"),
        ({"n": 1}, "n: expected"),
        ({"n": 10.5}, "whole number"),
        ({"n": 10**12}, "n: expected"),
        ({"content": 1}, "content: expected"),
        ({"content": 1 - 1e-14}, "content: expected"),
        ({"confidence": 95}, "write 0.95"),
        ({"confidence": 0.99999}, "at least 1,000,000"),
        ({"confidence": 1 - 1e-8}, "less extreme"),
        ({"draws": 10**10}, "10,000,000"),
        ({"kind": "centre"}, "Did you mean 'center'"),
        ({"pair": "widest"}, "pair: expected"),
        ({"family": "gev"}, "family"),
        ({"r": 5, "failing": 0.5}, "only one"),
        ({"undetected": 1}, "undetected: expected"),
    ],
)
def test_impossible_requests_are_refused_before_any_work(change, reason):
    with pytest.raises(sc.DataError, match=reason):
        sc.tolerance_factors(**{"family": "weibull", "n": 10, **change}, progress=lambda *_: 1 / 0)


def test_too_few_usable_draws_are_refused():
    with pytest.raises(sc.FitError, match="Use more draws"):
        sc.tolerance_factors("weibull", 10, failing=0.01, draws=1000, rng=1)


def test_factors_print_and_pickle():
    normal, censored = sc.tolerance_factors("normal", 10), sc.tolerance_factors("normal", 10, 6, rng=1)
    assert "k on s" in repr(normal)
    assert "2.856" in normal._repr_html_()
    assert censored.k is None
    assert repr(pickle.loads(pickle.dumps(censored))) == repr(censored)


@pytest.mark.parametrize("family", ["weibull", "normal", "uniform"])
@pytest.mark.parametrize("seed", range(4))
def test_a_shortest_pair_is_finite_when_both_ends_miss_together(family, seed):
    with pytest.warns(sc.ResultWarning, match="uncensored values expected"):
        found = sc.tolerance_factors(
            family, 5, kind="tails", draws=1000, rng=seed, pair="shortest", failing=0.2
        )
    assert np.isfinite([*found, *found.mc_error]).all()
