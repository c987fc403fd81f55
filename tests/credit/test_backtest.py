import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import stats_core as sc
from stats_core import credit
from stats_core.base.errors import collect_warnings

QUICK = {"replicates": 200, "refits": 5, "rng": 1}


@pytest.fixture(scope="module")
def result(panel):
    return credit.backtest(panel, [76, 88], **QUICK)


def test_observed_counts_are_those_of_the_firms_at_risk(frame, result):
    at_risk = frame.loc[(frame["period"] == 76) & (frame["event"] == 0), "firm"]
    defaults = frame[frame["firm"].isin(at_risk) & (frame["event"] == 1)]
    assert list(result.counts.loc[76, "observed"]) == [(defaults["period"] <= t).sum() for t in range(77, 89)]
    firms = result.firms.loc[76]
    assert set(firms.index) == set(at_risk)
    assert set(firms.index[firms["defaulted"]]) == set(defaults.loc[defaults["period"] <= 88, "firm"])


def test_later_data_is_not_used(frame, result):
    spoiled = frame.assign(dtd=frame["dtd"].mask(frame["period"] > 76, -frame["dtd"]))
    pd.testing.assert_frame_equal(credit.backtest(spoiled, 76, **QUICK).counts, result.counts.loc[[76]])


@pytest.mark.parametrize("by", ["probability", "width"])
def test_the_area_is_the_mann_whitney_statistic(result, by):
    score, defaulted = result.firms[by], result.firms["defaulted"]
    u = stats.mannwhitneyu(score[defaulted], score).statistic
    assert result.area(by) == pytest.approx(u / defaulted.sum() / len(score))
    assert result.power(by, origin=88).iloc[[0, -1]].to_numpy().tolist() == [[0, 0], [1, 1]]


def test_the_regression_matches_statsmodels(result):
    firms = result.firms
    design = sm.add_constant(
        firms[["width", "probability"]].assign(both=firms["width"] * firms["probability"])
    )
    peer = sm.Logit(firms["defaulted"] * 1.0, design).fit(disp=False)
    expected = np.column_stack([peer.params, peer.bse, peer.tvalues, peer.pvalues])
    np.testing.assert_allclose(result.regression(), expected, rtol=1e-4)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"origins": [95]}, sc.DataError, "fewer than 12 periods follow 95"),
        ({"origins": [500]}, sc.DataError, "expected a period from 1 to 100"),
        ({"origins": []}, sc.DataError, "at least one"),
        ({"horizon": 80}, sc.DataError, "needs a longer panel"),
        ({"origins": [1]}, sc.FitError, "At origin 1: Too few defaults"),
    ],
)
def test_bad_requests(panel, options, error, message):
    with pytest.raises(error, match=message):
        credit.backtest(panel, **options)


def test_the_real_panel_runs_through_fit_forecast_and_backtest(bankruptcies):
    model = credit.fit(bankruptcies, factors="auto", lag="auto")
    assert model.panel.market_covariates == ("tbill", "market_return")
    calm, crash = (model.forecast(3, shifts, **QUICK) for shifts in (None, {"market_return": -0.3}))
    assert len(calm.firms) == 3 * 647
    assert 0 < calm.interval().estimate < crash.interval().estimate
    with collect_warnings():
        result = credit.backtest(model.panel, horizon=1, factors=1, lag=1, **QUICK)
    assert list(result.summary().index) == [2014, 2015, 2016, 2017]
    assert result.area() > 0.75


def test_origins_may_be_dates(frame, result):
    months = pd.period_range("2000-01", periods=100, freq="M")
    dated = credit.backtest(frame.assign(period=months[frame["period"] - 1]), "2006-04", **QUICK)
    assert dated.area(origin="2006-04") == result.area(origin=76)
