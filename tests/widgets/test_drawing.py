import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from intervalab.shell.code import literal, table_code
from intervalab.shell.table import Table
from stats_core.plots.description import MOST_POINTS, Axis, Plot
from tests.widgets.screen import layer

values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(st.text(), inner),
)


@given(values)
def test_a_literal_evaluates_to_its_value(value):
    assert eval(literal(value)) == value


@given(st.text(), st.lists(st.text() | st.floats(allow_nan=False), min_size=1, max_size=40))
def test_a_table_survives_being_written_as_code(name, cells):
    variables = {"pd": pd}
    exec(table_code(pd.DataFrame({name: cells}), [name]), variables)
    assert variables["table"][name].tolist() == cells


def test_large_data_is_thinned_but_keeps_its_extremes():
    x = np.arange(1e6)
    plot = Plot("", Axis(), Axis()).points(x, x, label="all", tips={"x": x}).encode()
    drawn = layer(plot, "all")["x"]
    assert drawn.size <= MOST_POINTS
    assert [*drawn[:3], drawn[-1]] == [0, 1, 2, 999_999]
    assert "of 1,000,000" in plot["note"]


@pytest.mark.parametrize("log", [False, True])
def test_an_open_end_is_drawn_past_the_edge_and_does_not_stretch_the_axis(log):
    plot = Plot("", Axis(log=log), Axis()).segments([1, 2], 0, [np.inf, 4], 0, label="ends").encode()
    start, end = plot["x"]["extent"]
    assert 0.8 < start < 1
    assert 4 < end < 5
    assert end < layer(plot, "ends")["x1"][0] < np.inf


def test_a_table_is_valid_json_whatever_it_holds():
    frame = pd.DataFrame({"a": [np.nan, np.inf, 1.23456789], "b": [pd.Timestamp("2020"), None, "x"]})
    encoded = json.loads(json.dumps(Table("", frame).encode(), allow_nan=False))
    assert encoded["columns"][0]["values"] == [None, "Infinity", 1.23456789]
    assert encoded["columns"][0]["text"] == ["–", "∞", "1.235"]


def test_no_contour_label_sits_on_the_edge():
    x = np.linspace(0, 1, 101)
    plot = Plot("", Axis(), Axis()).contours(x, x, x + x[:, None], {0.02: "corner", 1.0: "middle"})
    assert plot.encode()["layers"][1]["data"]["text"] == ["middle"]
