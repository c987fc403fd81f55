import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stats_core as sc
from stats_core.base.errors import collect_warnings


def rows(pairs):
    return np.c_[pairs.x, pairs.event_x, pairs.y, pairs.event_y].tolist()


CLAIMS = pd.DataFrame(
    {
        "VIN": ["a", "a", "b ", "b", "c"],
        "part": ["pump", "seal", "pump", "pump", "fan"],
        "days": [5, 8, 7, 3, 2],
    }
)


def test_a_missing_value_is_censored_at_the_horizon():
    pairs = sc.Pairs([4, None, np.nan], [5, 6, None], horizon=[10, 11, 12])
    assert rows(pairs) == [[4, 1, 5, 1], [11, 0, 6, 1], [12, 0, 12, 0]]
    assert (pairs.n, pairs.joint_failures, pairs.simultaneous) == (3, 1, 0)
    assert rows(pickle.loads(pickle.dumps(pairs))) == rows(pairs)


def test_values_at_the_horizon_with_no_status_are_censored_with_a_word():
    with pytest.warns(sc.ResultWarning, match="taken as censored"):
        assert rows(sc.Pairs([4, 10], [5, 6], horizon=10)) == [[4, 1, 5, 1], [10, 0, 6, 1]]


def test_pairs_cannot_be_changed():
    x = np.array([1.0, 2.0])
    pairs = sc.Pairs(x, x)
    x[0] = 9
    assert pairs.x[0] == 1
    with pytest.raises(AttributeError):
        pairs.x = x
    with pytest.raises(ValueError, match="read-only"):
        pairs.y[0] = 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2, 3], [1, 2]), "'x' has 3 values but 'y' has 2"),
        (([1, 2], [1, 2], [1]), "'x'"),
        (([1, None], [1, 2]), "missing"),
        (([1, "soon"], [1, 2]), "soon"),
        (([1, np.inf], [1, 2]), "'x'"),
        (([], []), "'x'"),
        (([[1, 2], [3, 4]], [1, 2]), "one value for each unit"),
        (([1, 20], [1, 2], None, None, 10), "past the unit's horizon"),
        (([1, 2], [1, 2], None, None, [5, 5, 5]), "horizon"),
        (([1, None], [1, 2], [1, 1], None, 10), "failed, but its time is missing"),
        ((["<1", "2"], [1, 2]), "left censored"),
    ],
)
def test_bad_arrays_are_refused(arguments, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.Pairs(*arguments)


@pytest.mark.parametrize(
    "table",
    [
        {
            "id": [1, 2, 3],
            "time_a": [4, 5, 6],
            "time_b": [7, 8, 9],
            "event_b": [0, 1, 1],
            "event_a": [1, 1, 0],
        },
        {"t1": [4, 5, 6], "delta1": [1, 1, 0], "t2": [7, 8, 9], "delta2": [0, 1, 1]},
        {"pump": [4, 5, 6], "pump censored": [0, 0, 1], "seal": [7, 8, 9], "seal status": ["S", "F", "F"]},
        {"pump": ["4", "5", "6+"], "seal": [">7", "8", "9"]},
        {
            "a time": [4, 5, 6],
            "a cost": [9, 9, 7],
            "a failed": [1, 1, 0],
            "b time": [7, 8, 9],
            "b failed": [0, 1, 1],
        },
    ],
)
def test_wide_tables_are_recognised(table):
    assert rows(sc.Pairs.from_table(pd.DataFrame(table))) == [[4, 1, 7, 0], [5, 1, 8, 1], [6, 0, 9, 1]]


def test_two_of_three_components_keep_their_own_statuses():
    table = pd.DataFrame({"a": [4, 5], "b": [6, 7], "c": [8, 9], "b event": [0, 1], "c event": [1, 0]})
    assert rows(sc.Pairs.from_table(table, "a", "c")) == [[4, 1, 8, 1], [5, 1, 9, 0]]
    assert rows(sc.Components.from_table(table).pair("b", "a")) == [[6, 0, 4, 1], [7, 1, 5, 1]]


@pytest.mark.parametrize(
    ("column", "doubt"), [({"d": [0, 1, 1]}, "No status column"), ({"count": [5, 2, 9]}, "taken as one unit")]
)
def test_an_unused_column_that_may_matter_is_named(column, doubt):
    table = pd.DataFrame({"pump hours": [4, 5, 6], "seal hours": [7, 8, 9], **column})
    with pytest.warns(sc.ResultWarning, match=doubt):
        sc.Pairs.from_table(table)


def test_a_status_that_could_belong_to_either_time_is_asked_about():
    table = pd.DataFrame({"loss": [4, 5, 6], "expense": [7, 8, 9], "censored": [0, 0, 1]})
    with pytest.raises(sc.DataError, match="not clear which"):
        sc.Pairs.from_table(table)
    pairs = sc.Pairs.from_table(table, "loss", "expense", censored_x="censored")
    assert rows(pairs) == [[4, 1, 7, 1], [5, 1, 8, 1], [6, 0, 9, 1]]


def test_the_bundled_eyes_are_the_reference_data(reference):
    read = sc.Pairs.from_table(pd.read_csv(reference("retinopathy_pairs")).iloc[:, :5])
    assert rows(read) == rows(sc.Pairs.from_table(sc.datasets.load("retinopathy")))


@given(st.lists(st.tuples(*[st.floats(0.1, 99), st.booleans()] * 2), min_size=1, max_size=8), st.booleans())
def test_a_table_reads_back(units, watched):
    x, event_x, y, event_y = zip(*units, strict=True)
    pairs = sc.Pairs(x, y, event_x, event_y, 100 if watched else None, names=("pump", "pump seal"))
    again = sc.Pairs.from_table(pairs.to_frame(), *pairs.names)
    assert rows(again) == rows(pairs)
    assert (again.horizon is not None) == watched


def test_claims_keep_the_first_on_each_component():
    with pytest.warns(sc.ResultWarning, match="1 repeat left out"):
        pairs = sc.Pairs.from_claims(CLAIMS, "pump", "seal", horizon=12)
    assert rows(pairs) == [[5, 1, 8, 1], [3, 1, 12, 0], [12, 0, 12, 0]]
    assert pairs.claimants_only


def test_the_units_with_no_claim_can_be_counted_or_listed():
    quiet = pd.DataFrame({"VIN": ["d", "e"], "part": None, "days": np.nan})
    with collect_warnings():
        counted = sc.Components.from_claims(CLAIMS, horizon=12, fleet_size=5)
        listed = sc.Components.from_claims(pd.concat([CLAIMS, quiet]), horizon=12)
    assert counted.names == ("fan", "pump", "seal")
    assert counted.to_frame().equals(listed.to_frame())
    assert not counted.pair("fan", "pump").claimants_only


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({}, {"horizon": None}, "time under observation"),
        ({}, {"horizon": 6}, "past the unit's horizon"),
        ({}, {"fleet_size": 2}, "fleet_size"),
        ({}, {"y": "belt"}, "belt"),
        ({}, {"y": "pump"}, "two different components"),
        ({"days": [5, None, 7, 3, 2]}, {}, "has no time"),
        ({"part": ["pump", None, "seal", "fan", "fan"]}, {}, "has no component"),
        ({"VIN": ["a", None, "b", "b", "c"]}, {}, "unit is missing"),
        ({"end": [9, 10, 9, 9, 9]}, {"horizon": "end"}, "different horizons"),
        ({"end": [9, 9, 9, 9, 10]}, {"horizon": "end", "fleet_size": 9}, "horizons differ"),
        ({"miles": [1, 2, 3, 4, 5]}, {}, "time: which column"),
    ],
)
def test_bad_claims_are_refused(change, options, cause):
    with pytest.raises(sc.DataError, match=cause), collect_warnings():
        sc.Pairs.from_claims(CLAIMS.assign(**change), **{"x": "pump", "y": "seal", "horizon": 12, **options})


def test_units_lost_with_the_empty_rows_of_a_file_are_announced():
    lives = np.random.default_rng(0).exponential(size=(60, 3))
    table = pd.DataFrame(lives, columns=["pump", "belt", "ecu"]).where(lives < 0.5)
    kept = sc.read_table(table.rename_axis("id").to_csv().encode())
    assert sc.Components.from_table(kept, horizon=0.5).pair("pump", "belt").n == 60
    with pytest.warns(sc.ResultWarning, match="Empty rows of a file"):
        sc.Components.from_table(sc.read_table(table.to_csv(index=False).encode()), horizon=0.5)


def test_the_answers_to_whose_status_keep_its_sense():
    table = pd.DataFrame({"loss": [3.0, 4, 5], "cost": [2.0, 6, 7], "censored": [0, 0, 1]})
    with pytest.raises(sc.DataError) as caught:
        sc.Components.from_table(table)
    found = sc.Components.from_table(table, **{caught.value.argument: caught.value.choices[0]})
    assert found.samples["loss"].observed.tolist() == [True, True, False]


def test_claims_with_doubtful_names_or_on_day_0():
    table = pd.DataFrame({"unit": list("abcab"), "part": ["pump", "pump", "PUMP", "belt", "belt"]})
    with pytest.warns(sc.ResultWarning, match="'PUMP', 'pump' differ only in letter case"):
        parts = sc.Components.from_claims(table.assign(days=[0, 4, 5, 6, 7]), horizon=9, fleet_size=9)
    with pytest.raises(sc.DataError, match=r"'pump' has 1 failure at 0 or less\. Enter a failure on day 0"):
        sc.fit_copula(parts.pair("pump", "belt"), "frank", margins="weibull")
