"""Bad input is refused with its cause, and no name in a file is ever run."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stats_core as sc
from stats_core.regression import quote
from tests.tables.readings import table, units, written

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")
BOTH = "arrhenius(celsius) + log(volts)"


def changed(frame, **columns):
    return frame.assign(**{name: [value, *frame[name][1:]] for name, value in columns.items()})


@pytest.mark.parametrize(
    ("change", "formula", "cause"),
    [
        (
            lambda t: t.assign(failed=t["celsius"] == 125),
            BOTH,
            "All the failures are at one level, celsius = 125",
        ),
        (lambda t: t.assign(failed=False), BOTH, "All units are censored"),
        (
            lambda t: t.assign(failed=t["volts"] == 20),
            "celsius + C(volts)",
            "No unit failed where 'volts' is 10",
        ),
        (
            lambda t: t.assign(failed=t["celsius"] > 85),
            "poly(celsius, 2) + volts",
            "cannot separate the effects of .*celsius",
        ),
        (
            lambda t: t.iloc[[41, 21, 40]].assign(failed=True),
            BOTH,
            "4 parameters and there are only 3 failures",
        ),
    ],
)
def test_no_estimate(life_test, change, formula, cause):
    with pytest.raises(sc.FitError, match=cause):
        sc.regress(change(life_test), "weibull", formula)


@pytest.mark.parametrize(
    ("change", "formula", "cause"),
    [
        (None, "volts + log(volts)", "'log\\(volts\\)' is collinear with 'Intercept', 'volts'"),
        (None, "celsius + I(celsius * 1.8 + 32)", "is collinear with"),
        (None, "poly(celsius, 3)", "poly|collinear|degree"),
        (lambda t: t.assign(volts=5.0), BOTH, "log\\(volts\\) is the same for every unit"),
        (lambda t: changed(t, volts=np.nan), BOTH, "'volts', row 1: the value is missing.*missing='drop'"),
        (
            lambda t: changed(t, volts=0.0),
            BOTH,
            "log\\(volts\\) cannot be computed in row 1, where volts = 0.*above 0",
        ),
        (lambda t: changed(t, volts="1O"), "celsius + volts", "'volts', row 1: expected a number, got '1O'"),
        (lambda t: changed(t, volts=np.inf), BOTH, "'volts', row 1: expected a finite number"),
        (lambda t: changed(t, celsius=-300.0), BOTH, "not above absolute zero"),
        (
            lambda t: t.assign(temp=t["celsius"] + 273),
            "arrhenius(temp)",
            "'temp' runs from 358 to 398, and looks like kelvin",
        ),
        (lambda t: t.assign(temp_f=t["celsius"]), "eyring(temp_f)", "looks like degrees Fahrenheit"),
        (
            lambda t: t.assign(lot=np.resize(["a", "b"], 60)),
            "log(lot)",
            "needs numbers, but column 'lot' holds 'a'",
        ),
        (lambda t: t.assign(on=pd.Timestamp("2020-01-01")), "on", "'on' holds dates"),
        (None, "arrhenius(celcius)", "no column 'celcius'.*Did you mean 'celsius'"),
        (None, "0 + celsius", "needs an intercept"),
        (None, "log(volts", "is not a formula"),
        (None, "ln(volts)", "there is no function 'ln'"),
        (None, "arrhenius(celsius, 'R')", "unit: expected one of"),
        (None, "volts | celsius", "'\\|' has no meaning"),
        (None, "hours ~ hours", "is given twice"),
        (None, "", "expected a formula"),
    ],
)
def test_a_bad_model_or_table(life_test, change, formula, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.regress(change(life_test) if change else life_test, "weibull", formula)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: m.at(celsius=25), "also needs a value for 'lot'"),
        (lambda m: m.at(celsius=25, lot="c"), "has not seen the level 'c', only 'a', 'b'"),
        (lambda m: m.at(celsius="warm", lot="a"), "celsius: expected a finite number"),
        (lambda m: m.at(celsius=25, lot="a", volts=3), "there is no column 'volts'"),
        (lambda m: m.at(celsius=-280, lot="a"), "not above absolute zero"),
        (lambda m: m.at(25), "expected names and values"),
        (lambda m: m.interval("slope"), "name: expected one of 'Intercept'"),
        (lambda m: m.interval("sigma", method="pivotal"), "pivotal intervals need.*Use 'modified'"),
        (lambda m: m.test(m), "not a special case"),
        (sc.tolerance_interval, "pass model.at"),
    ],
)
def test_a_bad_question(life_test, call, cause):
    model = sc.regress(life_test.assign(lot=np.resize(["a", "b"], 60)), "weibull", "arrhenius(celsius) + lot")
    with pytest.raises(sc.DataError, match=cause):
        call(model)


@pytest.mark.parametrize(
    ("family", "keywords", "cause"),
    [
        ("lfp", {}, "takes no covariates"),
        ("exponential", {"scale": "volts"}, "has no scale to model"),
        ("normal", {"formula": "eyring(celsius)"}, "needs a log family"),
    ],
)
def test_a_family_that_cannot_take_the_model(life_test, family, keywords, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.regress(life_test, family, **{"formula": BOTH} | keywords)


HOSTILE = [
    "1/0",
    "print(1)",
    "`) + I(1/0) + log(`",
    "log",
    "_x1_",
    "class",
    "a ~ b",
    "'",
    "{x}",
    "True",
    "np.pi",
    "C",
    "a\nb",
]


@given(
    st.one_of(st.sampled_from(HOSTILE), st.text(min_size=1)).filter(lambda name: name not in ("hours", "z"))
)
def test_any_name_of_a_column_stays_a_name(name):
    x, z = np.tile([1.0, 2, 4], 4), np.repeat([0.0, 1], 6)
    frame = pd.DataFrame({"hours": [31.0, 22, 9, 40, 17, 12, 55, 30, 21, 61, 38, 14], name: x, "z": z})
    model = sc.regress(frame, "lognormal", f"hours ~ log({quote(name)}) + C(z)")
    slope = np.linalg.lstsq(np.c_[np.ones(12), np.log(x), z], np.log(frame["hours"]))[0][1]
    assert model.params[f"log({name})"] == pytest.approx(slope)
    assert model.at({name: 3, "z": 1}).condition == {name: 3, "z": 1}


@pytest.mark.parametrize(
    "formula",
    [
        "volts.sum()",
        "I(volts.real)",
        "{open('x')}",
        "I(volts[0])",
        "I(lambda: 1)",
        "I('a'.upper())",
        "I(().__class__)",
    ],
)
def test_a_formula_can_call_only_its_own_functions(life_test, formula):
    with pytest.raises(sc.DataError, match="formula: "):
        sc.regress(life_test, "weibull", formula)


def test_rows_keep_their_covariates_when_others_are_left_out(life_test):
    gaps = changed(life_test, volts=np.nan)
    gaps.loc[5, "hours"] = np.nan
    model = sc.regress(gaps, "weibull", BOTH, missing="drop", skip=[10])
    assert model.loglik == pytest.approx(sc.regress(life_test.drop([0, 5, 9]), "weibull", BOTH).loglik)
    assert "'celsius', 'volts' (covariate)" in repr(model.sample)


def test_each_level_has_its_own_life_table_and_stresses_may_have_units():
    content = table("oven,t,on test,failed / 85 °C,100,9,1 / 85 °C,200,8,2 / 125 °C,100,6,3 / 125 °C,200,3,2")
    model = sc.regress(
        content, "weibull", "arrhenius(oven)", count="failed", at_risk="on test", timing="interval"
    )
    assert written(model.sample) == units("(0,100]x4 (100,200]x4 200+x7")
    assert model.levels()[["units", "failures"]].to_dict("index") == {
        85: {"units": 9, "failures": 3},
        125: {"units": 6, "failures": 5},
    }


def test_a_stress_that_the_formula_leaves_out_is_a_doubt(life_test):
    with pytest.raises(sc.DataError, match="'volts' divides the rows"):
        sc.regress(life_test, "weibull", "arrhenius(celsius)", strict=True)


def test_a_polynomial_needs_more_levels_than_its_degree(life_test):
    with pytest.raises(sc.DataError, match=r"too few levels for poly|collinear"):
        sc.regress(life_test, "weibull", "celsius + poly(volts, 2)")
    for degree in (3, 4):
        with pytest.raises(sc.DataError, match=r"too few levels for poly|collinear"):
            sc.regress(life_test, "weibull", f"volts + poly(celsius, {degree})")
