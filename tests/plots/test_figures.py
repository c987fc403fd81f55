"""The drawing of descriptions by Matplotlib."""

import io
import itertools
import re
import xml.etree.ElementTree as ET

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from PIL import Image

from stats_core.base.errors import DataError, collect_warnings
from stats_core.plots.description import Axis, Plot
from stats_core.plots.figures import draw, file_bytes, small_png
from stats_core.plots.ticks import tick_label


def curve(**options):
    return Plot("Title", Axis("Across"), Axis("Up"), **options).line([0, 1], [0, 1], label="Curve")


def tick_texts(axis):
    axis.figure.draw_without_rendering()
    return [label for label in axis.get_ticklabels() if label.get_text()]


def test_a_users_text_stays_text():
    odd = r"$\frac{1$ <b>&amp; _x^2 %"
    plot = Plot(odd, Axis(odd), Axis(ticks={0.5: odd}, style="names"), note=odd).line(
        [0, 1], [0, 1], label=odd
    )
    svg = ET.fromstring(file_bytes([plot.text(0.5, 0.5, [odd])], "svg"))
    assert [node.text for node in svg.findall(".//{*}text")].count(odd) == 6


def test_a_character_that_no_font_has_is_shown_by_its_code():
    with collect_warnings() as heard:
        assert draw([Plot("a\U0010fffd", Axis(), Axis())]).get_title() == "a[U+10FFFD]"
    assert "U+10FFFD" in heard[0]


def test_files_suit_a_journal_and_change_no_setting():
    before = dict(mpl.rcParams)
    assert Image.open(io.BytesIO(file_bytes([curve()], "png"))).width == 3600
    pdf = file_bytes([curve()], "pdf")
    assert b"/Type3" not in pdf
    assert pdf == file_bytes([curve()], "pdf")
    assert dict(mpl.rcParams) == before
    assert pyplot.get_fignums() == []


def test_a_crowded_picture_is_made_to_fit():
    x, y = np.random.default_rng(0).random((2, 4000))
    assert len(small_png([Plot("", Axis(), Axis()).points(x, y, alpha=0.4)], 30_000)) <= 30_000


def test_drawing_stops_when_it_is_told_to():
    def stop():
        raise InterruptedError

    with pytest.raises(InterruptedError):
        file_bytes([curve()], "png", check=stop)
    assert file_bytes([curve()], "svg")


def test_curves_and_points_differ_without_their_colours():
    plot = Plot("", Axis(), Axis())
    for color in range(8):
        plot.line([0, 1], [color, color], color=color, label=f"line {color}")
        plot.points(0.5, color, color=color, label=f"points {color}")
    lines = draw([plot]).get_lines()
    assert len({str(line._unscaled_dash_pattern) for line in lines[::2]}) == 8
    assert len({line.get_marker() for line in lines[1::2]}) == 8


@given(st.floats(-12, 12), st.floats(-3, 8), st.booleans())
def test_ticks_say_where_they_are_and_do_not_overlap(power, width, log):
    low = 10**power
    ends = [low, low * (1 + 10**width)]
    axis = draw([Plot("", Axis(log=log), Axis()).line(ends, [0, 1])]).xaxis
    labels = tick_texts(axis)
    boxes = [label.get_window_extent() for label in labels]
    pyplot.close()
    assert len(labels) >= 2
    assert all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))
    for label in labels:
        value = float(label.get_text().replace(",", "").replace("−", "-"))
        assert value == pytest.approx(label.get_position()[0], rel=1e-9, abs=1e-9 * low)


def test_an_even_scale_has_one_notation():
    labels = tick_texts(draw([Plot("", Axis(), Axis()).line([0, 1], [0, 1.2e-4])]).yaxis)
    assert all(re.fullmatch(r"0|[\d.]+e−\d", label.get_text()) for label in labels)
    assert [tick_label(value, "number") for value in (-0.0, 0.1 + 0.2, 12000)] == ["0", "0.3", "12,000"]


def test_several_plots_share_one_subplot_or_take_one_each():
    pair = [curve(width=0.5), curve(width=0.5)]
    figure, (first, other) = pyplot.subplots(2)
    assert draw(pair, first)[0] is first
    assert len(figure.axes) == 3
    assert not other.has_data()
    with pytest.raises(DataError, match="2 plots"):
        draw(pair, first)
    given = pyplot.subplots(2)[1]
    assert list(draw(pair, given)) == list(given)
