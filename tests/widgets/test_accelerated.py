"""The explorer of accelerated tests."""

import re
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import traitlets

import stats_core as sc
from intervalab import AcceleratedTestExplorer, DistributionFitter
from intervalab.accelerated.formulas import RELATIONSHIPS
from stats_core.base.errors import collect_warnings
from stats_core.regression.pivots import PivotalDesign
from tests.widgets.screen import (
    answers,
    apply,
    columns,
    control,
    errors,
    item,
    page,
    parts,
    question,
    remedies,
    run_code,
    summary,
)

HEAT = "temperature (°C)"
PYTHON = re.compile(r"\w=|`|\b(arrhenius|eyring|log|I|C)\(|\[T\.|\*\*|formula|'(weibull|normal|exponential)'")


def simulated(**more):
    """Lives with an activation energy of 0.6 eV, an exponent of −3 and a Weibull shape of 3."""
    table = pd.DataFrame({"celsius": np.repeat([80.0, 110, 140], 24), "volts": np.resize([10.0, 14, 20], 72)})
    scale = 0.01 * np.exp(0.6 * 11605 / (table["celsius"] + 273.15)) / table["volts"] ** 3
    return table.assign(hours=scale * np.random.default_rng(5).weibull(3, 72), **more)


def choose(widget, label, words):
    menu = control(widget, label)
    menu.index = menu.options.index(words)
    page(widget)


def shown(widget, label):
    return any(getattr(part, "description", None) == label for part in parts(widget, hidden=False))


def test_the_example_gives_the_life_at_the_use_condition_and_the_energy_in_words(opened):
    w = opened(AcceleratedTestExplorer)
    model = sc.regress(sc.datasets.load("motor_insulation"), "weibull", f"arrhenius(`{HEAT}`)")
    life, energy = model.at({HEAT: 130}).interval("B10"), model.interval(f"arrhenius({HEAT})")
    text = summary(w)
    assert (
        "B10 life at 130 °C {:,.0f} hours ({:,.0f} to {:,.0f})".format(*np.round([life.estimate, *life], -2))
        in text
    )
    assert f"Activation energy {energy.estimate:.3f} eV ({energy.low:.3f} to {energy.high:.3f})" in text
    ratio = np.exp(energy.estimate * 11605 * (1 / 403.15 - 1 / 413.15))
    assert f"10 °C more divides the median life by {ratio:.2f}" in text
    assert "lies outside the test" in text
    assert w.condition == {HEAT: 130}


def test_the_slider_neither_refits_nor_simulates(opened):
    w = opened(AcceleratedTestExplorer, simulated(), family="weibull")
    assert w.result.formula == "arrhenius(celsius) + log(volts)"
    model, before = w.result, summary(w)
    assert "pivotal" in before
    with (
        mock.patch("stats_core.regress", side_effect=AssertionError),
        mock.patch.object(PivotalDesign, "simulate", side_effect=AssertionError),
    ):
        for view, _ in page(w)["tabs"]:
            control(w, "Use level 2").value -= 1
            page(w, view)
            assert errors(w) == []
    assert w.result is model
    assert w.condition == {"celsius": 80, "volts": 7.5}
    assert "at 80 °C and 7.5 V" in summary(w)


def test_the_menus_add_change_and_remove_a_stress(opened):
    w = opened(AcceleratedTestExplorer, simulated(), stresses="celsius", values="hours", family="lognormal")
    assert "'volts' divides the rows" in question(w)
    assert next(iter(answers(w))) == "Put 'volts' into the model"
    control(w, "Treat all the rows as one group").click()
    assert w.result.formula == "arrhenius(celsius)"
    choose(w, "Add a stress", "volts")
    choose(w, "Relationship", "Eyring")
    control(w, "Use level 2, exact value").value = "7"
    choose(w, "Spread", "Depends on volts")
    control(w, "The first two stresses interact").value = True
    assert w.result.formula == "eyring(celsius) + log(volts) + arrhenius(celsius):log(volts)"
    assert w.result.scale == "log(volts)"
    page(w, "model")
    assert columns(item(w, "Estimates"))["Quantity"] == [
        "Intercept",
        "Activation energy (eV), celsius",
        "Exponent, volts",
        "Interaction",
        "Log σ, intercept",
        "Log σ, change with volts",
    ]
    choose(w, "Stress 2", "Remove this stress")
    assert (w.result.formula, w.result.scale, w.use) == ("eyring(celsius)", "1", None)


@pytest.mark.parametrize("relationship", RELATIONSHIPS)
def test_every_relationship_has_words_and_a_script_whatever_its_column_is_called(opened, relationship):
    name = "a`) + __import__('os') {0} ~ `"
    table = simulated().query("volts == 10").drop(columns="volts").rename(columns={"celsius": name})
    w = opened(
        AcceleratedTestExplorer,
        table,
        stresses=[name],
        relationships={name: relationship},
        family="lognormal",
    )
    assert errors(w) == []
    assert w.result.covariates.columns.tolist() == [name]
    page(w, "model")
    assert not PYTHON.search(
        " ".join([summary(w), *columns(item(w, "Estimates"))["Quantity"]]).replace(name, "")
    )
    page(w, "stress")
    with collect_warnings():
        variables = run_code(w)
    assert variables["result"].params == w.result.params
    assert variables["use"].condition == w.condition


def test_a_level_that_fails_in_another_way_is_named_and_can_be_left_out(opened):
    volts = np.repeat([10.0, 14, 20, 28, 40], 10)
    hours = 1e7 / volts**3 * np.random.default_rng(2).lognormal(0, 0.4, 50) / np.where(volts == 40, 30, 1)
    table = pd.DataFrame({"volts": volts, "hours": hours})  # simulated
    w = opened(AcceleratedTestExplorer, table, family="lognormal", use={"volts": 8})
    assert "contradict the power law in volts" in summary(w)
    assert "model in doubt" in summary(w)
    assert list(remedies(w)) == ["Leave out 40 V", "Try a curved power law"]
    apply(w, "Leave out 40 V")
    assert w.result.params == pytest.approx(
        dict(sc.regress(table[volts < 40], "lognormal", "log(volts)").params)
    )
    assert "The units at 40 V are left out" in summary(w)
    assert "model in doubt" not in summary(w)
    assert run_code(w)["result"].sample.n == 40
    choose(w, "Leave out", "Also 28 V")
    assert w.result.sample.n == 30
    choose(w, "Leave out", "Put them back")
    assert w.result.sample.n == 50


def test_a_temperature_of_unknown_unit_is_asked_about_or_said_to_be_assumed(opened):
    table = simulated().rename(columns={"celsius": "temp"})
    w = opened(AcceleratedTestExplorer, table, family="lognormal")
    energy = w.result.params["arrhenius(temp)"]
    assert "'temp' is taken to be in °C" in summary(w)
    w.load(table.assign(temp=table["temp"] + 273.15))
    assert "In which unit?" in question(w)
    assert summary(w) == ""
    control(w, "Kelvin").click()
    assert w.result.params["arrhenius(temp, 'K')"] == pytest.approx(energy)
    w.load(table.assign(temp=table["temp"] * 1.8 + 32))
    choose(w, "Temperature in", "Degrees Fahrenheit")
    assert w.result.params["arrhenius(temp, 'F')"] == pytest.approx(energy)
    assert "taken to be" not in summary(w)


def test_a_trend_in_maxima_needs_one_answer_and_gives_a_return_level(opened):
    w = opened(AcceleratedTestExplorer, sc.datasets.load("port_pirie"))
    assert "Which column holds the stress" in question(w)
    control(w, "'year' holds the stress").click()
    assert (w.result.family, w.result.formula) == ("gev", "year")
    assert f"100-year level at year = 1987 {w.result.at(year=1987).return_level(100):.2f} m" in summary(w)


def test_a_category_is_chosen_from_a_menu(opened):
    w = opened(AcceleratedTestExplorer, simulated(supplier=["A", "B"] * 36), family="lognormal")
    control(w, "Put 'supplier' into the model").click()
    page(w)
    assert shown(w, "Level in use 3")
    assert not shown(w, "Use level 3")
    choose(w, "Level in use 3", "B")
    assert w.condition["supplier"] == "B"
    page(w, "model")
    assert "Effect, supplier = B" in columns(item(w, "Estimates"))["Quantity"]


def test_a_stress_that_does_nothing_is_said_to_show_no_effect(opened):
    twice = pd.concat([simulated(humidity=40), simulated(humidity=80)])
    text = summary(opened(AcceleratedTestExplorer, twice, family="lognormal"))
    assert re.findall(r"do not show that (\w+) has any effect", text) == ["humidity"]


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        ({}, {"use": {"volts": 0}}, "The power law in volts cannot be computed at volts = 0"),
        ({}, {"use": {"celsius": -300}}, "not above absolute zero"),
        ({}, {"use": {"vlots": 5}}, "There is no stress 'vlots'"),
        ({}, {"left_out": {"volts": [11]}}, "No unit was tested at volts = 11"),
        ({}, {"family": "normal", "relationships": {"celsius": "eyring"}}, "not “Normal”"),
        ({}, {"family": "exponential", "spread": "volts"}, "has no spread of its own"),
        (
            {},
            {"relationships": {"volts": "curved"}, "left_out": {"volts": [20]}},
            "curvature in volts is collinear",
        ),
        (
            {"volts": 5},
            {"stresses": ["celsius", "volts"]},
            "The power law in volts is the same for every unit",
        ),
        ({"failed": np.arange(72) >= 48}, {}, "All the failures are at one level"),
    ],
)
def test_a_model_that_cannot_be_had_is_explained_without_python(opened, change, settings, words):
    (error,) = errors(
        opened(AcceleratedTestExplorer, simulated(**change), **{"family": "lognormal", **settings})
    )
    assert words in error
    assert not PYTHON.search(error)


def test_data_without_a_stress_is_refused_and_bad_settings_raise(opened):
    w = opened(AcceleratedTestExplorer)
    for data in (sc.datasets.load("generator_fans"), [3, 4, 5]):
        with pytest.raises(sc.DataError, match=r"no column that could be a stress|a column for each stress"):
            w.load(data)
    with pytest.raises(traitlets.TraitError, match="Did you mean 'arrhenius'"):
        w.relationships = {HEAT: "arhenius"}
    with pytest.raises(traitlets.TraitError, match="by the names of stresses"):
        w.use = 130


def test_a_figure_beyond_what_the_test_saw_is_flagged(opened):
    w = opened(AcceleratedTestExplorer, share=0.9)
    assert "The B90 life lies beyond the test" in summary(w)
    w.share = 0.001
    assert "further out in the tail than a test of 40 units" in summary(w)
    w.update(share=0.1, use={HEAT: 20})
    assert "lies outside the tested levels by" in summary(w)


def test_the_fitter_offers_it_only_for_a_table_with_a_stress(opened):
    offer = "Open as an accelerated test"
    w = opened(DistributionFitter, "cable_insulation")
    assert not shown(w, offer)
    w.load(simulated(), group="celsius", where={"volts": 10})
    assert shown(w, offer)
    control(w, offer).click()
    (explorer,) = w._companion.children
    assert (explorer.result.formula, explorer.result.sample.n) == ("arrhenius(celsius) + log(volts)", 72)


def test_device_a_gives_the_published_share_failed(opened, reference):
    w = opened(AcceleratedTestExplorer, reference("device_a"), time=10_000, method="likelihood")
    # Meeker and Escobar's lognormal model at 10 °C: F is 0.00089, and from 0.00004 to 0.0096.
    assert "Reliability at 10,000 hours 99.911% (99.039% to 99.996%)" in summary(w)
    assert "Activation energy 0.628 eV" in summary(w)
