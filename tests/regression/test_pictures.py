"""The pictures of a regression show the numbers that the model gives."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.plots.views import Work
from stats_core.regression.plots import CONDITION_VIEWS, MODEL_VIEWS
from stats_core.regression.plots.scene import moved
from stats_core.regression.stresses import condition_words, stress_columns

HEAT = "temperature (°C)"


@pytest.fixture(autouse=True)
def _quiet():
    with collect_warnings():
        yield


@pytest.fixture(scope="module")
def motors():
    return sc.regress(sc.datasets.load("motor_insulation"), "weibull", f"arrhenius(`{HEAT}`)")


def simulated(design="exact", n=48):
    rng = np.random.default_rng(3)
    table = pd.DataFrame({"celsius": np.resize([60.0, 90.0, 120.0], n), "volts": np.resize([5.0, 9.0], n)})
    table["maker"] = np.repeat(["A", "B"], n // 2)
    if design == "continuous":
        table["volts"] = rng.uniform(5, 9, n)
    life = 9e4 * np.exp(-table["celsius"] / 30) / table["volts"] * rng.weibull(3, n)
    if design == "intervals":
        ends = np.r_[0, np.geomspace(150, 1500, 7), np.inf]
        place = np.searchsorted(ends, life)
        return table.assign(lower=ends[place - 1], upper=ends[place])
    table = table.assign(hours=np.minimum(life, 1500), failed=life < 1500)
    return table.assign(entry=np.resize([0, 0.3], n) * table["hours"]) if design == "late" else table


def layers(plot, label, glyph):
    return [layer for layer in plot.layers if layer.label == label and layer.glyph == glyph]


def test_the_bundled_test_gives_the_estimates_of_survreg(motors):
    # survreg(Surv(time, status) ~ I(11605/(temp + 273.15)), imotor), in R's survival 3.8-12
    assert list(motors.params.values()) == pytest.approx([-13.353, 0.8379043, 0.3254443], rel=1e-5)


def test_each_level_has_the_models_line_and_its_own_points(motors):
    use = motors.at({HEAT: 130})
    (plot,) = CONDITION_VIEWS["probability"](use, Work({}), share=0.1)
    for label, celsius in {"150 °C (0 of 10)": 150, "190 °C (5 of 10)": 190, "At 130 °C": 130}.items():
        (line,) = layers(plot, label, "line")
        np.testing.assert_allclose(
            np.log(-np.log(motors.at({HEAT: celsius}).sf(line.x["x"]))), line.y["y"], atol=1e-9
        )
    assert not layers(plot, "150 °C (0 of 10)", "scatter")
    (points,) = layers(plot, "190 °C (5 of 10)", "scatter")
    assert points.x["x"].tolist() == [408, 1344, 1440]
    np.testing.assert_allclose(-np.expm1(-np.exp(points.y["y"])), [0.1, 0.3, 0.45])
    (mark,) = layers(plot, "B10 life", "segment")
    assert (mark.x["x0"][0], mark.x["x1"][0]) == tuple(use.interval("B10"))
    (band,) = layers(plot, "95% pointwise band", "patch")
    low, high = use.interval("quantile", -np.expm1(-np.exp(band.y["y"][3])))
    assert (band.x["x"][3], band.x["x"][-4]) == pytest.approx((low, high), rel=1e-5)


@pytest.mark.parametrize(
    ("formula", "along", "change"),
    [
        ("arrhenius(celsius) + log(volts)", "celsius", 0),
        ("arrhenius(celsius) + log(volts)", "volts", 0),
        ("arrhenius(celsius, 'K') + volts", "celsius", 273.15),
        ("celsius + volts", "volts", 0),
    ],
)
def test_a_relationship_is_straight_on_its_own_scale(formula, along, change):
    table = simulated()
    model = sc.regress(table.assign(celsius=table["celsius"] + change), "weibull", formula, ignore="maker")
    use = model.at(celsius=40 + change, volts=3)
    (plot,) = CONDITION_VIEWS["stress"](use, Work({}), along=along)
    (line,) = layers(plot, "50% failed", "line")
    x, y = np.log(line.x["x"]) if plot.x.log else line.x["x"], np.log(line.y["y"])
    np.testing.assert_allclose(np.polyval(np.polyfit(x, y, 1), x), y, atol=1e-9)
    assert line.y["y"][0] == pytest.approx(use.quantile(0.5))
    assert x[0] < x[-1]


@pytest.mark.parametrize("family", ["lognormal", "gamma"])
def test_quantile_lines_allow_for_an_offset_and_a_scale_formula(family):
    model = sc.regress(simulated(), family, "eyring(celsius)", scale="celsius", ignore=["maker", "volts"])
    (line,) = layers(*MODEL_VIEWS["stress"](model, Work({})), "10% failed", "line")
    expected = [model.at(celsius=celsius).quantile(0.1) for celsius in line.tips["celsius"][::10]]
    np.testing.assert_allclose(line.y["y"][::10], expected)


def test_a_density_on_a_log_axis_is_that_of_the_logarithm(motors):
    (plot,) = MODEL_VIEWS["stress"](motors, Work({}))
    area, there = layers(plot, "Density", "patch")[0], motors.at({HEAT: 150}).params
    height = (area.x["x"] - area.x["x"][0])[2:-2]
    expected = stats.gumbel_l.pdf(np.log(area.y["y"][2:-2]), there["mu"], there["sigma"])
    np.testing.assert_allclose(height / height.max(), expected / expected.max(), rtol=0.02)


def test_moving_multiplies_each_time_by_its_acceleration_factor():
    table = simulated("late")
    model = sc.regress(table, "weibull", "arrhenius(celsius)", ignore=["maker", "volts"])
    kelvins = table["celsius"] + 273.15
    factor = np.exp(model.params["arrhenius(celsius)"] * 11605 * (1 / 298.15 - 1 / kelvins)).to_numpy()
    found = moved(model, {"celsius": 25.0})
    np.testing.assert_allclose(found.lower, table["hours"] * factor)
    np.testing.assert_allclose(found.entry[1::2], (table["entry"] * factor)[1::2])
    np.testing.assert_array_equal(found.right_censored, ~table["failed"])


@pytest.mark.parametrize(
    ("design", "family", "scale"),
    [
        ("exact", "exponential", "1"),
        ("exact", "gev", "1"),
        ("intervals", "lognormal", "1"),
        ("continuous", "gamma", "1"),
        ("late", "weibull", "celsius"),
    ],
)
def test_every_view_is_drawn_for_every_kind_of_test(design, family, scale):
    model = sc.regress(simulated(design), family, "maker + arrhenius(celsius) + log(volts)", scale=scale)
    use = model.at(maker="B", celsius=55, volts=5)
    drawings = [(model, view, {}) for view in MODEL_VIEWS] + [(use, "cdf", {}), (use, "hazard", {})]
    drawings += [(use, "probability", {"share": 0.01}), (use, "stress", {"share": 0.1})]
    for result, view, options in [*drawings, (use, "stress", {"share": 0.1, "along": "volts"})]:
        with collect_warnings() as heard:
            plots = (MODEL_VIEWS if result is model else CONDITION_VIEWS)[view](result, Work({}), **options)
        assert not [text for text in heard if "No band" in text]
        for plot in plots:
            assert np.isfinite([plot.extent("x"), plot.extent("y")]).all()
            assert not any(np.isnan(v).all() for one in plot.layers for v in (one.x | one.y).values())
    assert use.plot(Figure().add_subplot(), view="stress").get_title() == "Life against maker"


def test_what_cannot_be_drawn_is_refused_by_name(motors):
    with pytest.raises(sc.DataError, match="marked at one condition"):
        motors.plot(share=0.1)
    with pytest.raises(sc.DataError, match=r"along: .*'volts'"):
        motors.plot(view="stress", along="volts")
    constant = sc.regress(sc.datasets.load("generator_fans"), "weibull", "1")
    with pytest.raises(sc.DataError, match="no covariate"):
        constant.plot(view="stress")
    assert constant.plot(Figure().add_subplot()).get_title() == "Weibull probability paper"


@pytest.mark.parametrize(
    ("columns", "stresses"),
    [
        ({"hours": [9, 7, 4, 2], "Temp_C": [80, 80, 99, 99], "volts": [5, 6, 7, 8]}, ["Temp_C", "volts"]),
        ({"hours": [9, 7, 4, 2], "celsius": [80, 80, 80, 80]}, []),
        ({"breakdown voltage": [31, 35, 36, 39], "type": list("aabb")}, []),
        ({"breakdown voltage": [31, 35, 36, 39], "temperature": [20, 20, 80, 80]}, ["temperature"]),
        ({"hours under load": [9, 7, 4, 2], "attempt": [1, 1, 2, 2]}, []),
    ],
)
def test_stresses_are_told_from_what_was_measured(columns, stresses):
    assert stress_columns(pd.DataFrame(columns)) == stresses


def test_a_condition_is_written_in_the_units_that_its_names_state():
    assert condition_words({"Temp (F)": 212.0, "volts": 5.0, "RH (%)": 85.0}) == "212 °F and 5 V and 85%"
    assert condition_words({"kv_per_mm": 100.3, "temp": 80.0}, ", ") == "kv_per_mm = 100.3, temp = 80"
    assert condition_words({"x (V)": 1.0, "y (V)": 2.0}) == "x (V) = 1 and y (V) = 2"
