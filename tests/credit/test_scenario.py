import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stats_core as sc
from stats_core import credit

QUICK = {"replicates": 200, "refits": 10, "rng": 1}
CRASH = credit.Scenario({"market_return": -0.3})


def test_a_crash_raises_defaults_though_its_direct_effect_lowers_them(model):
    calm, crash = model.forecast(**QUICK), model.forecast(scenario=CRASH, **QUICK)
    effects = model.effects(CRASH, replicates=200, rng=1)
    assert (crash.count["mean"] > 1.2 * calm.count["mean"]).all()
    assert (effects["direct"] < 0).all()
    np.testing.assert_allclose(effects["baseline"], calm.count["mean"])
    np.testing.assert_allclose(effects.iloc[:, :3].sum(axis=1), crash.count["mean"])


@pytest.mark.parametrize("shifts", [{}, {"market_return": 0}, {"tbill": [0] * 12, "dtd": 0}])
@pytest.mark.parametrize("rng", [1, None])
def test_a_zero_shock_changes_nothing(model, shifts, rng):
    options = QUICK | {"rng": rng}
    calm, same = model.forecast(**options), model.forecast(scenario=credit.Scenario(shifts), **options)
    pd.testing.assert_frame_equal(same.count, calm.count, check_exact=True)
    pd.testing.assert_frame_equal(same.firms, calm.firms, check_exact=True)


@given(st.lists(st.floats(-1, 1), min_size=5, max_size=5), st.floats(-2, 2))
def test_named_market_covariates_move_by_exactly_their_shift(model, path, rate):
    moved = model.expected_covariates({"market_return": path, "tbill": rate}, 5) - model.expected_covariates(
        horizon=5
    )
    np.testing.assert_allclose(moved["market_return"], path, atol=1e-4)
    np.testing.assert_allclose(moved["tbill"], rate, atol=1e-4)


def test_firms_follow_as_in_a_regression_on_simulated_market_paths(model):
    future, rng, scale = model._future(None, 5), np.random.default_rng(0), model._intensities.scale
    firms = future.present.firms
    paths = [future.levels(model._estimate, future.shocks(20, rng)) for _ in range(200)]
    returns = np.hstack([path[..., -1] for path in paths]).T * scale[3]
    dtd = np.hstack([path[-1, :, :firms].mean(axis=1) for path in paths]) * scale[0]
    shift = np.array([-0.1, -0.2, -0.3, -0.3, -0.25])
    slopes, squares = np.linalg.lstsq(returns - returns.mean(axis=0), dtd - dtd.mean())[:2]
    se = np.sqrt(squares[0] / len(dtd) ** 2 * shift @ np.linalg.solve(np.cov(returns.T), shift))
    moved = model.expected_covariates({"market_return": shift}, 5) - model.expected_covariates(horizon=5)
    assert moved.loc[5, "dtd"] == pytest.approx(slopes @ shift, abs=4 * se)
    assert moved.loc[5, "dtd"] < -20 * se


def test_a_shift_of_a_firm_covariate_moves_nothing_else(model):
    moved = model.expected_covariates({"dtd": -1}) - model.expected_covariates()
    np.testing.assert_allclose(moved, np.tile([-1, 0, 0, 0], (12, 1)), atol=1e-5)
    assert (model.effects({"dtd": -1}, replicates=20)["indirect"] == 0).all()


def test_a_shock_that_cannot_reach_the_firms_warns(panel):
    with pytest.warns(sc.ResultWarning, match="does not reach the firms"):
        credit.fit(panel, factors=0).forecast(scenario=CRASH, **QUICK)
