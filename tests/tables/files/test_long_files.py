"""A long file is parsed in pieces, with its text as categories. That must never change what is read."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stats_core as sc
from stats_core.tables.files import layout, parser
from tests.tables.readings import unasked, written

CELLS = {
    "serial": st.sampled_from(["A1", "A2", " A3 ", "B7", "Total", ""]),
    "hours": st.sampled_from(["410", "62.5", "1.234", "980", "007", "NA", "", "880+", "1e3"]),
    "status": st.sampled_from(["failed", "running", "failed ", "", "NA"]),
    "installed": st.sampled_from(["2020-01-31", "2021-03-01 10:30", "2021-02-30", ""]),
    "note": st.sampled_from(["", "ok", '"two\nlines"', '5" pipe', '"a, b"', "one, too many"]),
}
USUAL = {"serial": "A0", "hours": "120.5", "status": "failed", "installed": "2019-01-01", "note": ""}


@st.composite
def files(draw):
    """Usual rows, as many as are studied for the layout, and then odd ones."""
    names = ["hours", *draw(st.lists(st.sampled_from(sorted(set(CELLS) - {"hours"})), unique=True))]
    names = draw(st.permutations(names))
    odd = draw(st.lists(st.tuples(*(CELLS[name] for name in names)), max_size=12))
    usual = [[USUAL[name] for name in names]] * layout.HEAD
    return "\n".join(map(",".join, [names, *usual, *odd, *usual[:25]])).encode()


def readings(content):
    table, said_of_table = unasked(lambda: sc.read_table(content))
    sample, said_of_sample = unasked(lambda: sc.read_sample(content))
    return table, (said_of_table, said_of_sample, sample and (written(sample), sample.account))


@given(files(), st.integers(300, 900))
def test_pieces_read_as_the_whole_does(content, size):
    whole, said = readings(content)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parser, "PIECE_BYTES", size)
        in_pieces, said_in_pieces = readings(content)
    assert said_in_pieces == said
    if whole is not None:
        pd.testing.assert_frame_equal(in_pieces, whole)


@pytest.mark.parametrize("label", ["007", "1.50", "TRUE", "12345678901234567890123"])
def test_labels_keep_their_spelling_in_a_piece_that_holds_no_other(monkeypatch, label):
    monkeypatch.setattr(parser, "PIECE_BYTES", 500)
    lots = [label] * 300 + ["A", "B", "C"] * 100
    content = "\n".join(["lot,hours", *(f"{lot},410.5" for lot in lots)]).encode()
    assert sc.read_table(content)["lot"].tolist() == lots


def test_a_line_with_too_many_cells_is_found_wherever_a_piece_begins(monkeypatch):
    lines = ["hours,failed", *["410,1"] * 300, "620,1,7", *["880,0"] * 30]
    for size in range(1790, 1810):
        monkeypatch.setattr(parser, "PIECE_BYTES", size)
        with pytest.raises(sc.DataError, match="Line 302 has more cells"):
            sc.read_table("\n".join(lines).encode())


def test_three_decimals_are_in_doubt_once_a_late_row_has_hundreds():
    rows = ["load,failed", *["1.234,1"] * 300]
    assert sc.read_table("\n".join(rows).encode())["load"].max() == 1.234
    with pytest.raises(sc.DataError, match=r"1\.234 or 1234"):
        sc.read_table("\n".join([*rows, "980,1"]).encode())


def test_a_total_or_a_repeated_id_is_found_among_many_serial_numbers():
    table = pd.DataFrame({"serial": [f"SN{i}" for i in range(5000)], "hours": np.arange(5000) + 0.5})
    assert sc.Sample.from_table(table).warnings == ()
    for label, doubt in (("Total (h)", "summaries"), ("SN17", "Units repeat")):
        with pytest.warns(sc.ResultWarning, match=doubt):
            sc.Sample.from_table(table.replace({"SN2501": label}))


@pytest.mark.parametrize("digits", [*range(5, 19), "exponent"])
def test_numbers_of_any_length_are_rounded_as_python_rounds_them(digits):
    rng = np.random.default_rng(0)
    if digits == "exponent":
        cells = [
            f"{a:.6f}e{b}" for a, b in zip(rng.uniform(1, 9, 500), rng.integers(-99, 99, 500), strict=True)
        ]
    else:
        texts = map(str, rng.integers(10 ** (digits - 1), 10**digits, 500))
        cells = [f"{text[:-4]}.{text[-4:]}" for text in texts]
    table = sc.read_table("\n".join(["hours,failed", *(f"{cell},1" for cell in cells)]).encode())
    assert table["hours"].tolist() == [float(cell) for cell in cells]
