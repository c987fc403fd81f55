"""Limits at the use condition keep their confidence, each tail apart. All the tests are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stats_core as sc

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")
LIFE = stats.weibull_min(2)


def assert_rate(hits, rate, allowance=0.0):
    """Within three and a half standard errors, which a right method passes but once in two thousand."""
    error = np.sqrt(rate * (1 - rate) / len(hits))
    np.testing.assert_allclose(np.mean(hits, axis=0), rate, atol=3.5 * error + allowance)


def stopped_at_failures(rng):
    """Three levels of 6 units, stopped at their 2nd, 3rd and 5th failures."""
    lives = np.sort(LIFE.rvs((3, 6), random_state=rng)) * np.exp(-3 * np.array([[0.5], [0.75], [1]]))
    stops = lives[range(3), [1, 2, 4]][:, None]
    return pd.DataFrame(
        {
            "hours": np.minimum(lives, stops).ravel(),
            "failed": (lives <= stops).ravel(),
            "a": np.repeat([0.5, 0.75, 1], 6),
        }
    )


def test_pivots_are_exact_for_limits_and_for_tolerance_intervals():
    """The ends are μ̂ + g·σ̂, with factors g that depend on the design alone."""
    rng = np.random.default_rng(1)
    use = sc.regress(stopped_at_failures(rng), "weibull", "a").at(a=0)
    limits, both = (
        use.interval("B10", confidence=0.8, rng=1),
        sc.tolerance_interval(use, confidence=0.8, draws=20_000, rng=1),
    )
    assert limits.exact
    assert both.exact
    factors = (np.log([*limits, *both]) - use.params["mu"]) / use.params["sigma"]
    fits = np.array(
        [[*sc.regress(stopped_at_failures(rng), "weibull", "a").params.values()] for _ in range(1200)]
    )
    low, high, first, last = np.exp(fits[:, 0] + factors[:, None] * fits[:, 2])
    assert_rate(np.c_[low > LIFE.ppf(0.1), high < LIFE.ppf(0.1)], 0.1)
    assert_rate(LIFE.cdf(last) - LIFE.cdf(first) >= 0.9, 0.8)


def test_the_modified_root_holds_with_a_dozen_failures():
    rng, a, misses = np.random.default_rng(3), np.repeat([0.6, 0.8, 1], [12, 8, 6]), []
    for _ in range(600):
        life = LIFE.rvs(a.size, random_state=rng) * np.exp(-3 * a)
        table = pd.DataFrame({"hours": np.minimum(life, 0.08), "failed": life <= 0.08, "a": a})
        try:
            limits = sc.regress(table, "weibull", "a")._at({"a": 0}).interval("B10", confidence=0.8)
        except sc.FitError:  # all the failures were at one level
            continue
        misses.append((limits.low > LIFE.ppf(0.1), limits.high < LIFE.ppf(0.1)))
    assert limits.method == "modified"
    assert len(misses) > 550
    assert_rate(misses, 0.1)


def test_a_one_sided_tolerance_bound_is_a_limit_for_a_quantile(life_test):
    use = sc.regress(life_test, "gamma", "arrhenius(celsius) + log(volts)").at(celsius=70, volts=10)
    assert sc.tolerance_interval(use, content=0.9, kind="lower").low == pytest.approx(
        use.interval("B10", side="lower").low, rel=1e-4
    )
    center, tails = (sc.tolerance_interval(use, kind=kind) for kind in ("center", "tails"))
    assert tails.low < center.low < use.quantile(0.05) < use.quantile(0.95) < center.high < tails.high
    assert "at least 90%" in repr(center)


def test_a_fit_in_place_of_the_data_needs_no_family():
    fit = sc.fit(sc.datasets.load("pressure_vessels"), "weibull")
    assert tuple(sc.tolerance_interval(fit, rng=1)) == tuple(
        sc.tolerance_interval(fit.sample, "weibull", rng=1)
    )
    with pytest.raises(sc.DataError, match="the fit is 'weibull', not 'normal'"):
        sc.tolerance_interval(fit, "normal")
    with pytest.raises(sc.DataError, match="family: name one"):
        sc.tolerance_interval(fit.sample)
