"""The check of a default model against its own history. All markets are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stats_core import credit
from stats_core.credit.checking import clustering, misfit_warnings, reach_warnings

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")


def model(rng, frailty, firms=600, periods=20):
    """Defaults follow one covariate of the firm, one of the market, and a hidden factor of s.d. `frailty`."""
    own, market, hidden = (
        rng.normal(size=(firms, periods)),
        rng.normal(size=periods),
        rng.normal(size=periods),
    )
    event = rng.random((firms, periods)) < np.exp(-3.8 + 0.5 * own + 0.3 * market + frailty * hidden)
    firm, period = np.nonzero(event.cumsum(axis=1) - event == 0)
    columns = {"firm": firm, "period": period, "event": event[firm, period].astype(int)}
    table = pd.DataFrame(columns | {"own": own[firm, period], "market": market[period]})
    panel = credit.Panel.from_table(table, firm_covariates=["own"], market_covariates=["market"])
    return credit.fit(panel, factors=0, lag=0)


def test_a_right_model_gives_the_chi_squared_distribution():
    rng = np.random.default_rng(0)
    found = [clustering(model(rng, 0)) for _ in range(60)]
    assert stats.kstest([one.pvalue for one in found], "uniform").pvalue > 0.001
    error = np.sqrt(2 / sum(one.df for one in found))
    assert np.mean([one.ratio for one in found]) == pytest.approx(1, abs=3 * error)


def test_a_hidden_common_factor_is_found():
    rng = np.random.default_rng(1)
    assert sum(bool(misfit_warnings(model(rng, 0.7))) for _ in range(10)) >= 9


def test_too_few_defaults_get_no_test():
    assert clustering(model(np.random.default_rng(2), 0, firms=60, periods=8)) is None


def test_a_shock_or_a_horizon_beyond_the_history_is_named():
    fitted = model(np.random.default_rng(3), 0)
    assert reach_warnings(fitted, 4, {"market": 0.5, "own": (1.0, 2.0)}) == []
    horizon, market, own = reach_warnings(fitted, 11, {"market": -12.0, "own": (0.0, 4.0)})
    assert "history of 20 periods" in horizon
    assert "takes market far beyond" in market
    assert "takes own far beyond" in own
