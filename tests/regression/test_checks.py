"""The check speaks of each way in which a model can be wrong. All the tests are simulated."""

import numpy as np
import pandas as pd
import pytest

import stats_core as sc


def simulated(a, bend=0.0, spread=0.0, seed=0):
    noise = np.random.default_rng(seed).normal(size=a.size)
    return pd.DataFrame(
        {"hours": np.exp(6 - 2 * a + bend * (a - 0.5) ** 2 + 0.3 * np.exp(spread * a) * noise), "a": a}
    )


LEVELS, EACH_ITS_OWN = np.repeat([0, 1 / 3, 2 / 3, 1], 25), np.linspace(0, 1, 100)


@pytest.mark.parametrize(
    ("table", "family", "finding"),
    [
        (simulated(LEVELS, bend=3), "lognormal", "contradict the relationship a"),
        (simulated(EACH_ITS_OWN, bend=3), "lognormal", "follow a curve"),
        (simulated(np.linspace(0, 1, 20_000), bend=1), "lognormal", "follow a curve"),
        (simulated(LEVELS, spread=1.5), "lognormal", "spread differs between the levels"),
        (simulated(np.tile(LEVELS, 3)), "weibull", "fits clearly better than the Weibull"),
    ],
)
def test_a_wrong_model_warns_where_it_is_used(table, family, finding):
    model = sc.regress(table, family, "a")
    assert not sc.check_fit(model).ok
    assert finding in repr(model)
    with pytest.warns(sc.ResultWarning, match=finding):
        use = model.at(a=0.5)
    assert finding in use.interval("median", method="wald").warnings[0]


def test_a_right_model_seldom_fails():
    alarms = [
        not sc.check_fit(sc.regress(simulated(LEVELS[::4], seed=seed), "lognormal", "a")).ok
        for seed in range(150)
    ]
    assert np.mean(alarms) < 0.1 + 3 * np.sqrt(0.09 / 150)


def test_two_levels_cannot_test_a_line():
    check = sc.check_fit(sc.regress(simulated(np.repeat([0.0, 1], 10)), "lognormal", "a"))
    assert "too few levels" in check.notes[0]
    assert "relationship" not in check.tests.index


def test_the_distance_from_the_test_is_measured_in_its_range():
    model = sc.regress(simulated(LEVELS), "lognormal", "a")
    assert [model.at(a=a).extrapolation for a in (0, 0.4, 1, -0.5)] == [0, 0, 0, 0.5]
    with pytest.warns(sc.ResultWarning, match="a = -2 lies outside the tested levels by 2 times"):
        assert not sc.check_fit(model.at(a=-2)).ok
