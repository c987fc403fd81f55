import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import stats_core as sc
from stats_core.data.sample import as_sample

INF = np.inf


def rows(sample):
    return np.column_stack([sample.lower, sample.upper, sample.count, sample.entry]).tolist()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([],), "empty"),
        (([1, np.nan],), "Row 2.*missing"),
        (([1, None],), "Row 2.*missing"),
        ((np.ma.array([1, 2], mask=[0, 1]),), "Row 2.*missing"),
        (([1, INF],), "Row 2.*finite"),
        (([1, "x"],), "row 2.*'x'"),
        (([True, False],), "expected a number"),
        (([1j],), "expected a number"),
        ((pd.to_timedelta([1, 2], "D"),), "durations"),
        ((np.ones((3, 2)),), r"shape \(3, 2\)"),
        (([[1], [2, 3]],), "different lengths"),
        ((5,), "one-dimensional"),
        (([1, 2], [1]), "event: expected 2 values"),
        (([1, 2], [1, 2]), "Row 2.*event"),
        (([1, 2], [1, np.nan]), "Row 2.*event"),
        (([1, 2], ["F", "?"]), "Row 2.*event"),
        (([1, 2], None, [1, -1]), "Row 2.*count"),
        (([1, 2], None, [1.5, 1]), "Row 1.*count"),
        (([1, 2], None, [1, INF]), "Row 2.*count"),
        (([1, 2], None, [0, 0]), "every count is 0"),
        (([1, 2], None, None, [0, 3]), "Row 2.*entry, 3, is after the value, 2"),
        (([1, 2], None, None, [0, np.nan]), "Row 2.*entry"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.Sample(*arguments)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 5], [2, 4]), "Row 2.*above"),
        (([1, np.nan], [2, INF]), "Row 2.*both ends"),
        (([None], [2], 1, 2), "not before"),
    ],
)
def test_bad_intervals(arguments, cause):
    with pytest.raises(sc.DataError, match=cause):
        sc.Sample.from_intervals(*arguments)


def test_a_left_censored_unit_failed_after_its_entry():
    assert sc.Sample.from_intervals([None, 0, None], [5, 5, 5], entry=[2, 3, 0]).lower.tolist() == [
        2,
        3,
        -INF,
    ]


@pytest.mark.parametrize(
    ("arguments", "scheme"),
    [
        (([1, 2, 3],), "complete"),
        (([1, 2, 3], [1, 1, 0], [1, 1, 0]), "complete"),
        (([1, 2, 3], None, None, 0), "complete"),
        (([1, 2, 2], [1, 1, 0]), "type2"),
        (([1, 2, 3], ["F", "F", "S"]), "type1"),
        (([1, 2, 3], [1, 0, 1]), "general"),
        (([1, 2, 3], None, None, 0.5), "general"),
        ((["<1", 2, 3],), "general"),
    ],
)
def test_scheme(arguments, scheme):
    assert sc.Sample(*arguments).scheme == scheme


def test_a_sample_and_its_pickled_copy_are_immutable():
    values = np.array([1.0, 2.0])
    sample = sc.Sample(values, [1, 0], name="hours")
    values[0] = 9
    for copy in (sample, pickle.loads(pickle.dumps(sample, protocol=4))):
        assert (copy.name, rows(copy)) == ("hours", [[1, 1, 1, -INF], [2, INF, 1, -INF]])
        with pytest.raises(ValueError, match="read-only"):
            copy.lower[0] = 5
        with pytest.raises(AttributeError):
            copy.name = "days"


def test_as_sample():
    series = pd.Series([1, 2], dtype="Int64", name="km", index=[7, 3])
    for data in ([1, 2], (1, 2), iter([1, 2]), np.array([[1], [2]]), series, series.to_frame()):
        assert as_sample(data).upper.tolist() == [1, 2]
    assert as_sample(series).name == "km"
    censored = as_sample(stats.CensoredData([1], left=[2], right=[3], interval=[[4, 5]]))
    assert [row[:2] for row in rows(censored)] == [[1, 1], [-INF, 2], [3, INF], [4, 5]]
    with pytest.raises(sc.DataError, match="read_sample"):
        as_sample("lives.csv")


@given(
    st.lists(st.tuples(st.integers(1, 4), st.sampled_from([0, 0, INF, 1.5]), st.integers(1, 3)), min_size=1),
    st.sampled_from([None, 0, 0.5]),
    st.sampled_from(["value", "life (h)", "failure load", "id", "status", "n", "entry time", "lower"]),
)
def test_to_frame_reads_back(cells, entry, name):
    lower, width, count = np.transpose(cells)
    sample = sc.Sample.from_intervals(lower, lower + width, count, entry, name=name)
    assert rows(sc.Sample.from_table(sample.to_frame())) == rows(sample)
