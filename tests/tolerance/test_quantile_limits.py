"""Intervals whose ends are limits for two quantiles. All samples but the bundled ones are simulated."""

import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

import stats_core as sc
from stats_core import tolerance
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.simulation.censoring import censor
from stats_core.tolerance.error_rates import ErrorRates, NormalErrors, error_rates

DESIGNS = ("type1", "staggered", "inspection", "detection limit", "late entry", "both sides")


def interval(*arguments, **options):
    with collect_warnings():
        return sc.tolerance_interval(*arguments, **options)


def observed(design, seed=1, n=40):
    lives, stops = np.random.default_rng(seed).weibull(1.5, (2, n))
    if design == "late entry":
        kept = lives > stops / 3
        return sc.Sample(lives[kept], entry=stops[kept] / 3)
    if design == "inspection":
        return sc.Sample.from_intervals(
            np.floor(4 * lives).clip(max=4) / 4, np.where(lives > 1, np.inf, np.ceil(4 * lives) / 4)
        )
    limits = {
        "type1": {"stop": 0.6},
        "staggered": {"stop": stops},
        "detection limit": {"limit": 0.8},
        "both sides": {"stop": 1.2, "limit": 0.3},
    }
    return sc.Sample.from_intervals(*censor(lives, **limits[design]))


def typical(family, n, r):
    """A Type II sample whose failures lie at their usual places."""
    values = np.exp(FAMILIES[family].standard.quantile((np.arange(r) + 0.5) / n))
    return sc.Sample([*values, values[-1]], [1] * r + [0], [1] * r + [n - r])


@pytest.mark.parametrize(
    ("n", "content", "confidence", "k"), [(10, 0.9, 0.95, 2.856311), (5, 0.9, 0.95, 4.291)]
)
def test_the_model_of_the_errors_gives_the_tabled_normal_factor(n, content, confidence, k):
    errors = NormalErrors.with_variances(1 / n, 0.5 / (n - 1))
    rates = ErrorRates(errors, FAMILIES["normal"].standard.from_hazard, content, "center")
    assert rates.factors(*rates.equal(confidence)) == pytest.approx((-k, k), rel=1e-3)
    assert rates.factors(*rates.shortest(confidence)) == pytest.approx((-k, k), rel=2e-3)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "loglogistic"])
@pytest.mark.parametrize(("n", "r"), [(30, 5), (100, 10), (60, 30), (2000, 400)])
@pytest.mark.parametrize("kind", ["center", "tails"])
def test_each_end_may_miss_about_as_often_as_in_an_exact_interval(family, n, r, kind):
    """The model is an approximation, so it is allowed half a point beyond the simulation's error."""
    factors, fit = (
        sc.tolerance_factors(family, n, r, kind=kind, draws=20_000, rng=1),
        sc.fit(typical(family, n, r), family),
    )
    exact = 1 - tolerance.pair_coverage(factors, *factors).one_sided[0]
    root, _ = error_rates(fit._estimate, r, 0.9, kind).equal(0.95)
    assert special.ndtr(-root) == pytest.approx(exact, abs=0.005 + 3 * np.sqrt(exact / 20_000))


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
@pytest.mark.parametrize("kind", tolerance.KINDS)
def test_on_type2_data_the_modified_interval_is_close_to_the_exact_one(family, kind):
    sample = typical(family, 39, 16)
    factors = interval(sample, family, kind=kind, method="modified").factors
    assert tuple(factors) == pytest.approx(
        tuple(sc.tolerance_factors(family, 39, 16, kind=kind, rng=1)), rel=0.02
    )


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("family", ["weibull", "gamma", "exponential"])
def test_a_bound_is_the_modified_limit_of_its_quantile(design, family):
    lower, upper = (interval(observed(design), family, kind=kind) for kind in ("lower", "upper"))
    limits = lower.fit.interval("quantile", [0.1, 0.9], confidence=0.9, method="modified")
    assert (lower.low, upper.high) == pytest.approx((limits.low[0], limits.high[1]), rel=1e-4)
    assert (lower.high, upper.low, lower.method, lower.exact) == (np.inf, 0, "modified", False)


def test_three_expected_failures_keep_the_confidence():
    """Simulated factors cover 79% here."""
    with collect_warnings():
        study = tolerance.coverage_study(
            lambda s: interval(s, "weibull"), "weibull", 30, samples=400, rng=1, failing=0.1
        )
    assert study.coverage > 0.95 - 3 * np.sqrt(0.0475 / study.hit.size)


@pytest.mark.parametrize(("n", "r"), [(1, 1), (5, 2), (39, 16), (5000, 2000)])
@pytest.mark.parametrize("pair", tolerance.PAIRS)
def test_the_exponential_interval_is_exact(n, r, pair):
    """The ends are multiples of the estimated mean, whose ratio to the true one has a gamma distribution."""
    sample, ratio = typical("exponential", n, r), stats.gamma(r, scale=1 / r)
    found = {kind: interval(sample, "exponential", kind=kind, pair=pair) for kind in tolerance.KINDS}
    mean = found["center"].fit.quantile(-np.expm1(-1))
    assert ratio.cdf(-np.log(0.9) * mean / found["lower"].low) == pytest.approx(0.95)
    assert ratio.sf(-np.log(0.1) * mean / found["upper"].high) == pytest.approx(0.95)
    a, b = np.divide(tuple(found["tails"]), mean)
    assert ratio.cdf(-np.log(0.95) / a) - ratio.cdf(-np.log(0.05) / b) == pytest.approx(0.95, abs=2e-4)
    a, b = np.divide(tuple(found["center"]), mean)
    best = np.log(b / a) / (b - a)
    first, last = (
        optimize.brentq(lambda t: np.exp(-a * t) - np.exp(-b * t) - 0.9, best, far) for far in (0, 1 / a)
    )
    assert ratio.cdf(last) - ratio.cdf(first) == pytest.approx(0.95, abs=2e-4)
    assert all(one.exact and one.factors is None for one in found.values())


@given(
    design=st.sampled_from(DESIGNS),
    family=st.sampled_from(
        ["weibull", "lognormal", "loglogistic", "frechet", "normal", "gamma", "exponential"]
    ),
    seed=st.integers(0, 1000),
    content=st.sampled_from([0.01, 0.5, 0.9, 0.999]),
    confidence=st.sampled_from([0.3, 0.8, 0.95, 0.999]),
)
def test_asking_for_more_never_narrows_the_interval(design, family, seed, content, confidence):
    sample = observed(design, seed)
    base = interval(sample, family, content, confidence)
    assert base.low < base.high
    for more in ((content**0.5, confidence), (content, confidence**0.5), (content, confidence, "tails")):
        wider = interval(sample, family, *more)
        assert wider.low <= base.low
        assert wider.high >= base.high
    shortest = interval(sample, family, content, confidence, pair="shortest")
    scale = np.log if FAMILIES[family].log else np.asarray
    with np.errstate(divide="ignore"):
        assert np.ptp(scale([*shortest])) <= np.ptp(scale([*base])) * (1 + 1e-4)


@pytest.mark.parametrize(
    ("family", "population"), [("uniform", stats.uniform), ("exponential2", stats.expon)]
)
@pytest.mark.parametrize(("n", "seen"), [(30, 0.1), (40, 0.25), (30, 0.7)])
@pytest.mark.parametrize("left", [False, True])
def test_a_support_with_an_end_gets_intervals_that_hold(family, population, n, seen, left):
    """The factors depend only on how many values are seen, so textbook estimates serve for each sample."""
    count, stop = 20_000, population.isf(seen) if left else population.ppf(seen)
    x = population.rvs(size=(count, n), random_state=n)
    r = (x > stop if left else x < stop).sum(axis=1)
    x, r = x[(r > 1) & (r < n)], r[(r > 1) & (r < n)]
    if family == "uniform":
        sigma = n / r * (x.max(axis=1) - stop if left else stop - x.min(axis=1))
        mu = x.max(axis=1) - sigma if left else x.min(axis=1)
    elif left:
        sigma = (x - stop).clip(0).sum(axis=1) / r
        mu = stop + sigma * np.log(r / n)
    else:
        mu = x.min(axis=1)
        sigma = (x.clip(max=stop) - mu[:, None]).sum(axis=1) / r

    @cache
    def sample_with(seen):
        return sc.Sample.from_intervals(
            *censor(x[np.argmax(r == seen)], **{"limit" if left else "stop": stop})
        )

    for kind in ("center", "upper" if seen < 0.2 else "lower"):
        found = {k: interval(sample_with(k), family, kind=kind, draws=10_000, rng=1) for k in np.unique(r)}
        low, high = mu + sigma * np.array([[*found[k].factors] for k in r]).T
        one = np.argmax(r == r.min())
        assert tuple(found[r.min()]) == pytest.approx((low[one], high[one]), abs=1e-4 * sigma[one])
        coverage = np.mean(population.cdf(high) - population.cdf(low) > 0.9)
        assert coverage > 0.95 - 3 * np.sqrt(0.0475 / r.size + 0.0475 / 10_000)


def test_one_value_leaves_an_end_infinite_and_says_so():
    found = interval(sc.Sample([3, 10], [1, 0], [1, 29]), "uniform", rng=1)
    assert found.high == np.inf
    assert "infinite" in found.warnings[-1]
    with pytest.raises(sc.DataError, match="infinite"):
        tolerance.factor_plane(found)


def test_an_interval_without_factors_serves_the_other_tools():
    cracks = sc.datasets.load("turbine_cracks")
    found = sc.tolerance_interval(cracks, "gamma")
    assert "Gamma tolerance interval" in repr(pickle.loads(pickle.dumps(found)))
    verdict = tolerance.check_specification(found, lower=found.low / 2, upper=2 * found.high)
    assert verdict.shown
    assert verdict.inside == pytest.approx(np.diff(found.fit.cdf([found.low / 2, 2 * found.high]))[0])
    table = tolerance.compare_families(cracks, ["weibull", "gamma", "uniform"])
    assert tuple(table.loc["gamma", ["low", "high"]]) == tuple(found)
    assert "one side only" in table.note["uniform"]
    with pytest.raises(sc.DataError, match="no factors"):
        tolerance.factor_plane(found)


def test_many_failures_need_no_simulation():
    sample = typical("weibull", 2000, 400)
    quick, simulated = (
        interval(sample, "weibull"),
        interval(sample, "weibull", method="simulation", draws=20_000, rng=1),
    )
    assert (quick.method, simulated.method) == ("modified", "large-sample simulation")
    assert (np.abs(np.subtract([*quick], [*simulated])) < 4 * np.array(simulated.mc_error)).all()


@pytest.mark.parametrize(
    ("family", "method", "reason"),
    [
        ("uniform", "modified", "support has an end"),
        ("gamma", "simulation", "no factors"),
        ("weibull", "likelihood", "method: expected one of"),
        ("gev", "auto", "known to keep its confidence"),
        ("gumbel", "auto", "'lev'"),
    ],
)
def test_a_method_that_does_not_apply_is_refused(family, method, reason):
    with pytest.raises(sc.DataError, match=reason):
        sc.tolerance_interval(observed("type1"), family, method=method)
