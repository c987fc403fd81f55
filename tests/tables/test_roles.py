import ast

import numpy as np
import pandas as pd
import pytest

import stats_core as sc
from stats_core.data import recognise, split_groups
from stats_core.data.columns import as_numbers, find_column

X, Y, FLAG, COUNT = [4.5, 6.0, 8.5, 9.0], [5.0, 7.0, 9.5, 12.0], [1, 0, 1, 0], [3, 1, 7, 20]


def roles(table, **columns):
    return {
        role: name for role, name in recognise(pd.DataFrame(table), **columns).items() if name is not False
    }


def sample(table, **columns):
    return sc.Sample.from_table(pd.DataFrame(table), **columns)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"serial": list("abcd"), "x": X}, {"values": "x"}),
        ({"Serial No.": [11, 15, 12, 19], "batch": [0, 0, 0, 0], "x": X}, {"values": "x"}),
        ({"year": [1990, 1991, 1993, 1994], "x": X}, {"values": "x"}),
        ({"time": pd.date_range("2024", periods=4), "x": X}, {"values": "x"}),
        ({"count": COUNT}, {"values": "count"}),
        ({"failure load": X, "Qty": COUNT}, {"values": "failure load", "count": "Qty"}),
        ({"cycle count": COUNT, "runout": FLAG}, {"values": "cycle count", "censored": "runout"}),
        ({"time to event": X, "event": FLAG, "volts": Y}, {"values": "time to event", "event": "event"}),
        ({"x": X, "failed": FLAG, "failure mode": list("abab")}, {"values": "x", "event": "failed"}),
        ({"week": [1, 2, 3, 4], "number of units": COUNT}, {"values": "week", "count": "number of units"}),
        (
            {"entryAge": X, "exitAge": Y, "dead": FLAG},
            {"values": "exitAge", "event": "dead", "entry": "entryAge"},
        ),
        ({"Left": X, "Right": Y, "n": COUNT}, {"lower": "Left", "upper": "Right", "count": "n"}),
        ({0: X, 1: list("FSFS")}, {"values": 0, "event": 1}),
    ],
)
def test_recognised(table, expected):
    assert roles(table) == expected


@pytest.mark.parametrize(
    ("table", "argument", "choices"),
    [
        ({"a": X, "b": Y}, "values", ("a", "b")),
        ({"left eye": X, "right eye": Y}, "values", ("left eye", "right eye")),
        ({"lower limit": X, "upper limit": Y, "width": X}, "values", ("width", False)),
        ({"x": X, "status": [1, 2, 2, 1]}, "failed", (1, 2)),
        (
            {"x": X, "status": ["leak", "crack", "running", "leak"]},
            "failed",
            (("leak", "crack"), "leak", "crack"),
        ),
        ({"x": X, "censored": ["x", None, "x", None]}, "failed", ("", "x")),
        ({"hours": X, "failed": FLAG, "n": [1, 2, 3, 4]}, "count", ("n", False)),
        ({"x": X, "cens": FLAG}, "event", ("cens", {"cens": 0}, False)),
        ({"column 1": X, "column 2": FLAG}, "event", ("column 2", {"column 2": 0}, False)),
        ({"x": X, "failed": FLAG, "censored": FLAG}, "event", ("failed", False)),
        ({"hours": X, "failed": FLAG, "weight": COUNT}, "count", ("weight", False)),
        ({"start": X, "stop": Y, "event": FLAG}, "entry", ("start", False)),
        ({"x": [1, np.nan, 3]}, "missing", ("drop",)),
    ],
)
@pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")
def test_each_choice_settles_its_question(table, argument, choices):
    with pytest.raises(sc.DataError, match=f"{argument}=") as caught:
        sample(table)
    assert caught.value.argument == argument
    assert ast.literal_eval(repr(caught.value.choices)) == choices
    for choice in choices:
        found = recognise(pd.DataFrame(table), **{argument: choice})
        assert sample(table, **found).to_frame().equals(sample(table, **{argument: choice}).to_frame())


def test_naming_the_values_does_not_hide_a_status_or_count():
    assert roles({"a": X, "b": Y, "failed": FLAG, "count": COUNT}, values="A ") == {
        "values": "a",
        "event": "failed",
        "count": "count",
    }
    with pytest.raises(sc.DataError, match="count="):
        roles({0: X, 1: COUNT}, values=0)


def test_false_turns_a_role_off():
    assert (
        sample({"x": X, "failed": FLAG, "count": COUNT}, event=False, count=False).describe()
        == "4 units, none censored"
    )


@pytest.mark.parametrize(
    ("failed", "expected"), [(2, [0, 1, 0, 1]), ("2", [0, 1, 0, 1]), ([1, 2], [1, 1, 0, 1])]
)
def test_failed_names_the_observed_statuses(failed, expected):
    assert sample({"x": X, "status": [1.0, 2.0, 0.0, 2.0]}, failed=failed).observed.tolist() == expected


def test_a_blank_beside_one_tick_is_a_status_once_explained():
    assert sample({"x": X, "censored": ["x", None, "x", None]}, failed="").observed.tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    "status", [{"nondetect": FLAG}, {"left_censored": FLAG}, {"status": ["left censored", "exact"] * 2}]
)
def test_left_censoring_is_not_taken_for_right(status):
    assert sample({"x": X} | status).left_censored.tolist() == FLAG


def test_a_cause_of_failure_with_blanks_is_asked_about():
    table = {"x": X, "failure mode": ["wear", None, "leak", None]}
    with pytest.raises(sc.DataError, match="event='failure mode'"):
        sample(table)
    with pytest.raises(sc.DataError, match="failed=") as caught:
        sample(table, event="failure mode")
    assert sample(table, event="failure mode", failed=caught.value.choices[0]).observed.tolist() == FLAG


@pytest.mark.parametrize(
    ("column", "argument"),
    [
        ({"result": list("FPFP")}, "event"),
        ({"test outcome": ["NG", "OK"] * 2}, "event"),
        ({"failed": FLAG, "pcs": COUNT}, "count"),
        ({"failed": FLAG, "samples": COUNT}, "count"),
    ],
)
def test_a_likely_status_or_count_is_asked_about(column, argument):
    with pytest.raises(sc.DataError) as caught:
        sample({"hours": X} | column)
    assert caught.value.argument == argument


@pytest.mark.parametrize("name", ["run-out", "Run outs", "suspended"])
def test_the_first_answer_offered_follows_the_name_of_a_ticked_column(name):
    table = {"cycles": X, name: [None, "x", None, "x"]}
    with pytest.raises(sc.DataError, match="failed=''") as caught:
        sample(table)
    assert sample(table, failed=caught.value.choices[0]).observed.tolist() == FLAG


@pytest.mark.parametrize("labels", [("failed", "suspended"), ("number of failures", "suspensions")])
def test_a_life_table_is_not_taken_for_a_status_and_a_count(labels):
    found = sample({"hours": X, labels[0]: FLAG, labels[1]: [0, 5, 0, 2]})
    assert (found.n, found.failures) == (9, 2)


def test_a_status_beside_two_ends_is_used():
    found = sample({"lower": [1, 2, 3], "upper": [2, 2, None], "status": list("FSS")})
    assert found.upper.tolist() == [2, np.inf, np.inf]


@pytest.mark.parametrize(
    ("table", "columns", "cause"),
    [
        ({"x": X}, {"values": "y"}, "no column 'y'"),
        ({"x": X}, {"value": "x"}, "Did you mean 'values'"),
        ({"x": X}, {"values": "x", "count": "x"}, "another role"),
        ({"x": X}, {"failed": 1}, "needs a status"),
        ({"x": X, "status": FLAG}, {"failed": "F"}, "not 'F'"),
        ({"x": X, "status": [1, 0, None, 1]}, {}, "'status', row 3.*missing"),
        ({"x": X, "count": [1, 2, 0.5, 1]}, {}, "Row 3.*whole number"),
        ({"x": X, "count": ["1", "2", "many", "1"]}, {}, "'count', row 3.*'many'"),
        ({"x": ["1", "2+"], "failed": [0, 1]}, {}, "Row 2.*marked as right censored"),
        ({"id": [7, 9], "hours": ["a", "b"]}, {}, "'hours', row 1.*'a'"),
        ({"hours": ["4 h", "5 h"], "volts": [3.5, 4.5]}, {}, "Which column holds the values"),
        ({"x": ["1,234", "2,500"]}, {}, "decimals or thousands"),
        ({"lower": [1], "upper": [2], "failed": [0]}, {}, "row 1.*disagrees"),
        ({"x": []}, {}, "empty"),
    ],
)
def test_refusals(table, columns, cause):
    with pytest.raises(sc.DataError, match=cause):
        sample(table, **columns)


def test_dropping_warns_and_later_errors_keep_their_row_numbers():
    with pytest.warns(sc.ResultWarning, match="rows 1, 3"):
        found = sample({"x": [None, 2, 3, 4], "failed": [1, 0, None, 1]}, missing="drop")
    assert (found.lower.tolist(), found.observed.tolist()) == ([2, 4], [False, True])
    with pytest.raises(sc.DataError, match="Row 3"):
        sample({"x": [None, 2, 3], "count": [1, 1, -1]}, missing="drop")


def test_groups():
    table = pd.DataFrame({"volts": [20, 10, 20, 10], "x": X, "failed": FLAG, "count": COUNT})
    groups = split_groups(table, "Volts")
    assert {label: (s.lower.tolist(), s.n, s.failures) for label, s in groups.items()} == {
        20: ([4.5, 8.5], 10, 10),
        10: ([6, 9], 21, 0),
    }
    assert repr(list(groups)) == "[20, 10]"
    with pytest.raises(sc.DataError, match=r"'volts', row 2.*missing"):
        split_groups(table.assign(volts=["a", " ", "b", "b"]), "volts")


def test_column_helpers():
    table = pd.DataFrame({"Loss ": ["1,5", "NA"], "open": ["yes", "no"], "life": ["3", "4+"]})
    assert find_column(table, "loss", "x") == "Loss "
    np.testing.assert_array_equal(as_numbers(table["Loss "], allow_missing=True), [1.5, np.nan])
    for name in ("Loss ", "life"):
        with pytest.raises(sc.DataError, match="row 2"):
            as_numbers(table[name])


@pytest.mark.parametrize(
    ("name", "n", "failures", "truncated"),
    [
        ("bearing_cage", 1703, 6, False),
        ("shock_absorber", 38, 11, False),
        ("ic_lfp1370", 4156, 28, False),
        ("turbine_wheel", 432, 106, False),
        ("backblaze_model14", 4704, 1707, True),
        ("port_pirie", 65, 65, False),
        ("glass_fibre", 63, 63, False),
        ("rain", 17531, 17531, False),
    ],
)
def test_real_files_need_no_arguments(reference, name, n, failures, truncated):
    found = sc.read_sample(reference(name))
    assert (found.n, found.failures, found.truncated) == (n, failures, truncated)


@pytest.mark.parametrize(
    ("name", "group", "n", "failures"),
    [
        ("circuit_pack_glfp", "vendor", 9986, 165),
        ("device_a", "celsius", 165, 33),
        ("heat_exchanger_plants", "plant", 300, 11),
    ],
)
def test_real_files_with_groups_are_pooled_with_a_warning(reference, name, group, n, failures):
    with pytest.warns(sc.ResultWarning, match=f"'{group}' divides the rows"):
        found = sc.read_sample(reference(name))
    assert (found.n, found.failures) == (n, failures)
