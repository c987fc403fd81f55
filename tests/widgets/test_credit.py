import threading

import numpy as np
import pandas as pd
import pytest
import traitlets

import stats_core as sc
from intervalab import DefaultRiskPanel
from intervalab.credit import state
from intervalab.shell.job import Job
from stats_core import credit
from stats_core.credit.covariates.dynamics import Dynamics
from tests.credit.conftest import bankruptcies  # noqa: F401
from tests.widgets.screen import columns, control, errors, item, layer, page, run_code, summary

QUICK = {"replicates": 200, "refits": 5, "loss_level": 0.9}


@pytest.fixture(scope="module")
def market():
    return credit.simulate_market(1200, 96, rng=5, portfolio=True)


@pytest.fixture
def w(opened, market):
    return opened(DefaultRiskPanel, market, **QUICK)


def test_the_forecast_comes_first_and_widens_with_the_refits(market):
    previews = []
    settings = state.CreditSettings(data=market, replicates=200, refits=15)
    job = Job({}, preview=lambda job, result: previews.append(result))
    final = state.compute(settings, job)
    assert [result.refits for result in (*previews, final)] == [0, 10, 15]
    assert previews[0].variance.loc[12].sum() < final.variance.loc[12].sum()
    expected = credit.fit(market).forecast(replicates=200, refits=15, rng=0)
    pd.testing.assert_frame_equal(final.firms, expected.firms)
    settings.scenario = {"tbill": 1}
    state.compute(settings, job)
    assert len(previews) == 2


def test_a_partial_forecast_says_so(opened, market, monkeypatch):
    started, release, refit = threading.Event(), threading.Event(), Dynamics.refit

    def held(*arguments):
        started.set()
        release.wait(60)
        return refit(*arguments)

    monkeypatch.setattr(Dynamics, "refit", held)
    w = opened(DefaultRiskPanel, market, **QUICK)
    assert started.wait(60)
    w._engine._drawer.wait()
    early = w._canvas.page["summary"]
    release.set()
    assert "Provisional: 0 of 5 refits" in early
    assert "Provisional" not in summary(w)


def test_sliders_and_presets_make_the_scenario(w):
    calm = w.result.count["mean"]
    control(w, "Scenario").label = "Recession"
    assert w.scenario["market_return"] < 0
    assert w.result.count.loc[12, "mean"] > calm[12]
    fan = item(w, "Cumulative defaults")
    np.testing.assert_allclose(layer(fan, "Baseline")["y"][1:], calm)
    np.testing.assert_allclose(layer(fan, "Scenario")["y"][1:], w.result.count["mean"])

    control(w, "Size, exact value").value = "-0.3"
    control(w, "Length, exact value").value = "4"
    control(w, "Shock to").label = "dtd"
    control(w, "Size, exact value").value = "-1"
    w.horizon = 6
    assert w.result.scenario.shifts == {"market_return": (-0.3,) * 4 + (0, 0), "dtd": -1}
    assert "market_return -0.3 for 4 periods, dtd -1" in summary(w)
    assert control(w, "Scenario").label == "Custom"
    control(w, "Scenario").label = "Baseline"
    np.testing.assert_array_equal(w.result.count["mean"].index, range(1, 7))
    assert w.result.scenario is None


def test_saved_scenarios_stand_side_by_side(w):
    control(w, "Save scenario").click()
    assert "Set a shock" in errors(w)[0]
    means = {"Baseline": w.result.interval().estimate}
    for name in ("Recession", "Rate rise"):
        control(w, "Scenario").label = name
        means[name] = w.result.interval().estimate
        control(w, "Save scenario").click()
    table = columns(page(w)["items"][1])
    assert dict(zip(table["Scenario"], table["Expected"], strict=True)) == pytest.approx(means)
    total = layer(item(w, "Direct and indirect"), "Total")["y"][-1]
    assert total == pytest.approx(means["Rate rise"] - means["Baseline"])


def test_switching_off_sources_gives_the_naive_interval(w):
    control(w, "Future covariates").value = False
    control(w, "Estimation error").value = False
    pd.testing.assert_frame_equal(w.result.count, w.result.naive)
    control(w, "Which firms default").value = False
    assert "no uncertainty" in summary(w)
    for view in ("distribution", "scenarios", "firms"):
        page(w, view)
        assert errors(w) == []


def test_a_sector_and_a_firm(w, market):
    control(w, "Firms").label = "Finance"
    page(w, "firms")
    table = item(w, "Default within")
    assert set(columns(table)["sector"]) == {"Finance"}
    firm = table["keys"][5]
    w._heard({"do": "set", "trait": "selected", "value": firm})
    terms = layer(item(w, f"Firm {firm}:"), "Baseline")["y"][1:]
    np.testing.assert_allclose(terms, w.result.firms.loc[firm, "mean"])
    history = np.frombuffer(item(w, "dtd")["layers"][0]["data"]["y"])
    np.testing.assert_array_equal(history, market.loc[market["firm"] == firm, "dtd"])


def test_the_code_gives_the_same_forecast(opened):
    w = opened(
        DefaultRiskPanel, portfolio="Finance", scenario={"tbill": [1, 1]}, links={"dtd": "tbill"}, **QUICK
    )
    pd.testing.assert_frame_equal(run_code(w)["result"].firms, w.result.firms)


def test_new_data_drops_the_settings_that_do_not_fit_it(w, market):
    w.scenario, w.portfolio, w.links = {"dtd": -1}, "Finance", {"dtd": "tbill"}
    w.saved = {"kept": {"tbill": 1}, "dropped": {"dtd": 1}}
    w.data = credit.Panel.from_table(market.drop(columns=["dtd", "sector"]))
    assert (w.scenario, w.portfolio, w.links, list(w.saved)) == ({}, None, None, ["kept"])
    assert w.result.interval().estimate > 0
    assert "exposure" in w.to_code()


def test_bad_input_is_explained(w, market):
    before = w.data
    with pytest.raises(sc.DataError, match="Firm 1, period 1"):
        w.load(pd.concat([market, market.head(1)]))
    assert w.data is before
    with pytest.raises(traitlets.TraitError, match="finite number"):
        w.scenario = {"dtd": "a lot"}
    w.load(market.assign(event=market["event"].replace(1, 2)))
    assert "Too few defaults" in errors(w)[0]
    w.load(market.assign(exposure=market["exposure"].mask(market["period"] == 96)))
    for view in ("distribution", "scenarios"):
        assert page(w, view)["items"][0]["kind"] == "plot"
        assert "Exposure: expected a number" in errors(w)[0]


def test_the_real_panel_draws_every_tab(opened, bankruptcies):  # noqa: F811
    table = bankruptcies.assign(year=pd.to_datetime(bankruptcies["year"].astype(str)))
    w = opened(DefaultRiskPanel, table, **QUICK)
    control(w, "Scenario").label = "Recession"
    assert "647 firms at risk" in summary(w)
    assert "within 4 years" in summary(w)
    for view, _ in page(w)["tabs"]:
        page(w, view)
        assert errors(w) == []
