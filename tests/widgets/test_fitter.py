import numpy as np
import pytest

import stats_core as sc
from intervalab import DistributionFitter, ToleranceExplorer
from stats_core.families import FAMILIES
from tests.widgets.screen import columns, control, errors, item, layer, page, run_code, summary


@pytest.mark.parametrize(
    ("family", "scale"), [("weibull", np.log), ("lognormal", np.log), ("logistic", np.array)]
)
def test_the_fit_is_straight_on_its_paper(opened, family, scale):
    w = opened(DistributionFitter, "pressure_vessels", family=family)
    plot, label = page(w)["items"][0], FAMILIES[family].label
    line, params = layer(plot, label), w.result.params
    assert line["y"] == pytest.approx((scale(line["x"]) - params["mu"]) / params["sigma"])
    assert list(layer(plot, "Right censored")["x"]) == [15]


def test_the_plain_curves_have_room_for_their_bands(opened):
    w = opened(DistributionFitter, "generator_fans", family="weibull", view="curves")
    for title in ("Distribution", "Survival", "Hazard"):
        plot = item(w, title)
        band, (low, high) = layer(plot, "95% modified likelihood band"), plot["y"]["extent"]
        inside = (low <= band["y1"]) & (band["y2"] <= high)
        assert inside.mean() > 0.9 if title == "Hazard" else inside.all()


def test_the_steps_run_on_to_the_last_survivor(opened):
    w = opened(DistributionFitter, sc.Sample([1, 2, 3, 9], event=[1, 1, 1, 0]), view="curves")
    steps = layer(item(w, "Survival"), "Kaplan–Meier")
    assert (steps["x"][-1], steps["y"][-1]) == pytest.approx((9, 0.25))


def test_narrow_data_keeps_its_axis_and_its_digits(opened):
    w = opened(DistributionFitter, 1e7 + np.array([-2.0, -1, 0.5, 1, 3]), family="lognormal", time=80)
    assert page(w)["items"][0]["x"]["extent"][0] > 1e7 - 10
    printed = {column["name"]: column["text"] for column in item(w, "Estimates")["columns"]}
    assert all(low != high for low, high in zip(printed["Low"], printed["High"], strict=True))


def test_a_click_in_the_ranking_selects_the_family(opened):
    w = opened(DistributionFitter)
    ranking = item(w, "Families")
    assert ranking["selected"] == ranking["keys"][0] == w.result.family
    w._canvas._receive({"do": "set", "trait": ranking["sets"], "value": "weibull"}, [])
    assert item(w, "Families")["selected"] == w.result.family == "weibull"


def test_the_calculator_gives_the_reference_intervals(opened, reference):
    w = opened(
        DistributionFitter, reference("shock_absorber"), family="weibull", view="methods", method="likelihood"
    )
    assert "B10 life 13,600 km (9,400 to 17,300)" in summary(w)
    table = columns(item(w, "95% confidence"))
    wald = table["Method"].index("Wald")
    assert (table["Low"][wald], table["High"][wald]) == pytest.approx((10222, 18095), abs=1)


def test_the_sentence_and_the_comparison_say_how_far_each_method_holds(opened):
    w = opened(DistributionFitter, "generator_fans", family="gamma", view="methods")
    assert w.result.interval("B10").trust in summary(w)
    table = columns(item(w, "95% confidence"))
    row = table["Method"].index("Modified likelihood ratio")
    assert (table["Low"][row], table["High"][row]) == pytest.approx(tuple(w.result.interval("B10")))
    assert "points short" in table["Coverage"][table["Method"].index("Wald")]
    w.view = "probability"
    assert "gamma" in item(w, "Families")["keys"]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_draws_or_says_why_not(opened, family):
    w = opened(DistributionFitter, "port_pirie", family=family, time=4.2, side="upper")
    for view in ("probability", "curves", "methods", "likelihood"):
        page(w, view)
        assert not any("should not have" in text for text in errors(w))
        assert family in ("gpd", "lfp", "glfp") or errors(w) == []


def test_the_glfp_shows_each_mode_and_both_bands(opened, reference):
    w = opened(DistributionFitter, reference("backblaze_model14"), family="glfp")
    labels = {layer["label"] for layer in page(w)["items"][0]["layers"]}
    assert {"Infant mortality alone", "Wear-out alone", "95% Wald band", "95% tangent band"} <= labels


def test_groups_are_overlaid_and_one_is_quoted(opened, capsys):
    w = opened(DistributionFitter, "cable_insulation", family="weibull", main_group="Type II")
    assert {"Type I", "Type II"} <= {layer["label"] for layer in page(w)["items"][0]["layers"]}
    quoted = w.result["Type II"].interval("B10", rng=0)
    assert f"({quoted.low:.1f} to {quoted.high:.1f})" in summary(w)
    run_code(w)
    assert str(quoted) in capsys.readouterr().out


def test_the_button_carries_data_and_family_to_the_explorer(opened):
    w = opened(DistributionFitter, "pressure_vessels", family="loglogistic")
    control(w, "Tolerance interval").click()
    (explorer,) = w._companion.children
    assert isinstance(explorer, ToleranceExplorer)
    assert explorer.result.fit.params == w.result.params
    assert "datasets.load('pressure_vessels')" in explorer.to_code()
    w.family = "gev"
    control(w, "Tolerance interval").click()
    assert "two parameters" in errors(w)[0]
    w.close()
    assert explorer.comm is None


def test_a_million_rows_make_a_small_page(opened):
    generator = np.random.default_rng(0)
    life, stop = 100 * generator.weibull(2, 10**6), generator.uniform(0, 200, 10**6)
    w = opened(DistributionFitter, sc.Sample(np.minimum(life, stop), life < stop))
    assert w.result.family == "weibull"
    for view in ("probability", "curves"):
        plots = [item for item in page(w, view)["items"] if item["kind"] == "plot"]
        assert (
            0 < sum(len(v) for p in plots for layer in p["layers"] for v in layer["data"].values()) < 500_000
        )


def test_under_late_entry_a_true_family_lies_on_its_points(opened):
    lives = (-np.log1p(-np.linspace(0.4, 1, 402)[1:-1])) ** 0.5  # Weibull quantiles, all past the 40% point
    w = opened(DistributionFitter, sc.Sample(lives, entry=(-np.log(0.6)) ** 0.5), family="weibull")
    points = layer(page(w)["items"][0], "Data")
    assert points["y"] == pytest.approx(2 * np.log(points["x"]), abs=0.1)
    steps = layer(page(w, "curves")["items"][0], "Kaplan–Meier")
    assert steps["y"] == pytest.approx(-np.expm1(-(steps["x"] ** 2)), abs=0.03)
