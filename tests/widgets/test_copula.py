import numpy as np
import pandas as pd
import pytest
import traitlets

import stats_core as sc
from intervalab import CopulaExplorer
from intervalab.copula.calculator import chance
from intervalab.copula.state import times
from stats_core.base.errors import collect_warnings
from tests.widgets.screen import (
    columns,
    control,
    errors,
    item,
    layer,
    page,
    question,
    run_code,
    summary,
    words,
)

TWO = ("clayton", "gumbel")


@pytest.fixture(scope="module")
def claims():
    return sc.copulas.simulate_fleet(1500, rng=2, claimants_only=True)


def pick(w, label, option):
    control(w, label).label = option


def draws_every_tab(w):
    for view, _ in page(w)["tabs"]:
        assert page(w, view)["items"]
        assert errors(w) == []


def test_the_scatter_marks_each_kind_of_censoring(opened):
    w = opened(CopulaExplorer, "retinopathy", families=TWO)
    pairs, plot = w.result.pairs, item(w, "The data")
    rows = pairs.event_x & ~pairs.event_y
    drawn = layer(plot, "First only")
    assert set(zip(drawn["x"], drawn["y"], strict=True)) == set(
        zip(pairs.x[rows], pairs.y[rows], strict=True)
    )
    contour = layer(plot, "Fitted")
    assert w.result.joint_cdf(contour["x"][1], contour["y"][1]) == pytest.approx(0.03, abs=0.001)
    assert "matrix" not in dict(page(w)["tabs"])


def test_a_click_on_a_family_uses_it(opened):
    w = opened(CopulaExplorer, "retinopathy", families=TWO, view="families")
    table = item(w, "Families")
    assert columns(table)["Probability"] == list(sc.select_copula(w.data, TWO)["posterior"])
    w._heard({"do": "set", "trait": table["sets"], "value": table["keys"][1]})
    assert w.result.family == "clayton"
    w.resamples, w.test_fit = 20, True
    assert "from 20 simulated samples" in page(w)["items"][1]["html"]


def test_a_click_in_the_matrix_opens_the_pair(opened):
    w = opened(CopulaExplorer, families=["gaussian"], view="matrix")
    assert len(item(w, "All pairs")["keys"]) == 10
    w.clicked = (1.1, -0.9)  # the diagonal
    assert (w.pair, w.view) == (None, "matrix")
    w.clicked = (2.2, -3.9)
    assert (w.result.pairs.names, w.view) == (("spark plugs", "ignition coil"), "pair")
    pick(w, "First part", "ignition coil")
    assert w.pair == ("ignition coil", "spark plugs")
    w.time_x = 900
    w.data = "retinopathy"
    assert (w.result.pairs.n, w.pair, w.time_x) == (197, None, None)


def test_the_calculator_and_its_script_agree(opened):
    w = opened(CopulaExplorer, "retinopathy", families=TWO, time_x=12, time_y=48, view="risk")
    fit, shown = run_code(w)["result"], columns(item(w, "Chances"))
    assert shown["Chance"][1] == fit.probability("y_after_x", 12, 48)
    assert [shown["Low"][0], shown["High"][0]] == list(fit.interval("y_given_x", (12, 48)))
    assert chance(fit.margins[1].cdf(48)) in summary(w)
    w.time_x = 0
    assert "Choose a later time" in summary(w)
    assert errors(w) == []
    assert run_code(w)["result"].tau == fit.tau


def test_empirical_margins_need_the_bootstrap_for_a_chance(opened):
    w = opened(CopulaExplorer, "retinopathy", families=TWO, margins="empirical", view="risk", resamples=40)
    assert "Low" not in columns(item(w, "Chances"))
    control(w, "Bootstrap the intervals").value = True
    low = columns(item(w, "Chances"))["Low"][0]
    assert chance(low) in summary(w)
    assert f"{run_code(w)['drawn'].interval().low:.2f}" in summary(w)
    draws_every_tab(w)


def test_a_file_of_claimants_is_warned_about_until_that_is_said(opened, claims):
    w = opened(CopulaExplorer, claims, families=["survival-gumbel"], pair=("spark plugs", "ignition coil"))
    assert "Every unit in the data has a failure" in summary(w)
    pick(w, "The file lists", "Units with a failure")
    assert w.result.joint
    assert "Every unit in the data" not in summary(w)
    pick(w, "The file lists", "Both failed, taken as they are")
    assert "not the whole fleet" in summary(w)


def test_a_claims_list_with_no_horizon_is_mended_in_the_widget(opened, claims):
    w = opened(CopulaExplorer, claims.drop(columns="days observed"), families=["frank"])
    assert "time under observation" in question(w)
    for label, text in (("Warranty length", "1825"), ("Fleet size", "1500")):
        control(w, label).value = text
        page(w)
    assert (errors(w), w.result.pairs.n) == ([], 1500)
    assert run_code(w)["result"].tau == w.result.tau


def test_the_boxes_show_what_the_table_in_hand_is_read_with(opened, claims, tmp_path):
    table = claims.drop(columns="days observed")
    table.to_csv(tmp_path / "claims.csv", index=False)
    w = opened(CopulaExplorer, table, horizon=1825, fleet_size=1500, families=["frank"])
    length, fleet = control(w, "Warranty length"), control(w, "Fleet size")
    control(w, "File").value = str(tmp_path / "claims.csv")
    assert "time under observation" in question(w)
    assert (length.value, fleet.value) == ("", "")
    fleet.value = "1600"
    page(w)
    assert fleet.value == "1600"
    length.value = "1825"
    assert (errors(w), w.result.pairs.n) == ([], 1600)


def test_the_warranty_length_outlasts_a_change_of_columns(opened):
    lives = np.random.default_rng(0).exponential(size=(80, 3))
    table = pd.DataFrame(lives, columns=list("abc")).where(lives < 1)
    w = opened(CopulaExplorer, table, horizon=1, families=["frank"])
    control(w, "Lifetimes").value = ("a", "c")
    assert (errors(w), w.data.names, control(w, "Warranty length").value) == ([], ("a", "c"), "1")


def test_the_first_times_and_the_axes_suit_skewed_data(opened):
    table = pd.DataFrame(np.random.default_rng(0).lognormal(0, 3, (300, 2)), columns=["a", "b"])
    w = opened(CopulaExplorer, table, margins="lognormal", families=["frank"])
    assert times(w, w.result)[0] == pytest.approx(table["a"].median(), rel=0.05)
    assert item(w, "The data")["x"]["log"]


def test_columns_can_be_chosen_again(opened):
    w = opened(CopulaExplorer, "retinopathy", families=["frank"])
    assert control(w, "Failed").value == ("treated event", "untreated event")
    control(w, "Failed").value = ("untreated event",)
    page(w)
    assert w.result.pairs.event_x.all()
    assert not w.result.pairs.event_y.all()
    with collect_warnings():  # both eyes now seem to fail on the day that the study ends
        assert run_code(w)["result"].tau == w.result.tau


@pytest.mark.parametrize("family", [None, "gumbel", "independence"])
def test_negative_values_and_dependence(opened, family):
    x, y = np.random.default_rng(1).multivariate_normal([0, 0], [[1, -0.7], [-0.7, 1]], 150).T
    w = opened(CopulaExplorer, sc.Pairs(x, y), families=["gaussian", "gumbel"], family=family, draws=1000)
    assert errors(w) == []
    w.margins = "weibull"
    assert "'x'" in errors(w)[0]
    w.margins = {"x": "normal", "y": "empirical"}
    assert w.result.tau < -0.3 if family is None else w.result.tau == 0
    assert ("no negative dependence" in summary(w)) == (family == "gumbel")
    draws_every_tab(w)
    with collect_warnings():
        assert run_code(w)["result"].tau == w.result.tau


def test_no_joint_failures_get_an_answer_and_a_warning(opened):
    days, none = np.arange(5.0, 100, 5), np.full(19, np.nan)
    pairs = sc.Pairs(np.r_[days, none, none], np.r_[none, days, none], horizon=100)
    w = opened(CopulaExplorer, pairs, families=["frank", "gumbel"], draws=1000)
    assert "no joint failures" in summary(w)
    draws_every_tab(w)


def test_teaching_needs_no_data(opened):
    w = opened(CopulaExplorer, tau=0.6)
    early = layer(item(w, "A simulated sample"), "Both in the first 5%")["x"].size
    assert w.result == run_code(w)["result"] == sc.copulas.Copula("clayton", 0.6)
    pick(w, "Copula", "Gumbel")
    assert layer(item(w, "A simulated sample"), "Both in the first 5%")["x"].size < early
    w.tau = -0.5
    assert "no negative dependence" in errors(w)[0]
    pick(w, "Copula", "Clayton")
    draws_every_tab(w)
    pick(w, "Copula", "BB1")
    assert w.result.tau == 0
    assert "Kendall's τ 0.00" in words(page(w)["summary"])


@pytest.mark.parametrize(
    ("name", "value"),
    [("tau", 1), ("pair", "ab"), ("prior", (0, 1)), ("margins", "flat"), ("df", 0), ("joint", "no")],
)
def test_bad_settings_are_refused(opened, name, value):
    with pytest.raises(traitlets.TraitError, match=name):
        setattr(opened(CopulaExplorer, None), name, value)


def test_chances_never_round_to_certainty():
    shares = [0, 3e-4, 0.0042, 0.408, 0.9996, 1]
    assert [chance(p) for p in shares] == ["<0.0001%", "0.030%", "0.42%", "41%", "99.960%", ">99.9999%"]
