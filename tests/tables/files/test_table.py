"""What read_table keeps, what it asks about and what it refuses."""

import contextlib
import datetime
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stats_core as sc
from stats_core.base.errors import collect_warnings
from stats_core.tables.files import source


def columns(text, **options):
    return [column.tolist() for _, column in sc.read_table(text.encode(), **options).items()]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "argument", "readings"),
    [
        ("x\n1,234\n2,500\n", "decimal", {".": [[1234, 2500]], ",": [[1.234, 2.5]]}),
        ('x,y\n"1,234",a\n7,b\n', "decimal", {".": [[1234, 7], ["a", "b"]], ",": [[1.234, 7], ["a", "b"]]}),
        ("x;y\n1.234;a\n", "decimal", {".": [[1.234], ["a"]], ",": [[1234], ["a"]]}),
        ("x\n980\n1.234\n", "decimal", {".": [[980, 1.234]], ",": [[980, 1234]]}),
        ("41,5\n62,7\n", "delimiter", {"none": [[41.5, 62.7]], ",": [[41, 62], [5, 7]]}),
        ("a b\n1 234\n2 500\n", "delimiter", {"none": [[1234, 2500]], " ": [[1, 2], [234, 500]]}),
        (
            "x,2019\n1,5\n2,6\n3,7.5\n",
            "header",
            {1: [[1, 2, 3], [5, 6, 7.5]], False: [["x", "1", "2", "3"], [2019, 5, 6, 7.5]]},
        ),
    ],
)
def test_an_ambiguity_is_asked_about_and_each_choice_settles_it(text, argument, readings):
    with pytest.raises(sc.DataError, match=f"{argument}=") as caught:
        columns(text)
    assert (caught.value.argument, caught.value.choices) == (argument, tuple(readings))
    for choice, expected in readings.items():
        assert columns(text, **{argument: choice}) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x\n1.234\n2.500\n", [[1.234, 2.5]]),
        ("x;y\n1,234;0,5\n", [[1.234], [0.5]]),
        ("x\n1,234\n1,234,567\n", [[1234, 1234567]]),
        ("x\n0,125\n1,234\n", [[0.125, 1.234]]),
        ("1,5\n2\n3,25\n", [[1.5, 2, 3.25]]),
        ("Time to failure\n1 234\n980\n", [[1234, 980]]),
        ("x\n２．５\n3\n", [[2.5, 3]]),
        ("x\n−1.5\n+2\n", [[-1.5, 2]]),
        ('loss\n"$1,200.50"\n$30\n', [[1200.5, 30]]),
        ("name,x\nAl,4\nMax,5\n", [["Al", "Max"], [4, 5]]),
        ("id,hours\n1,410\n2,620\n", [[1, 2], [410, 620]]),
        ("firm,x\n007,1\n070,2\n7,3\n", [["007", "070", "7"], [1, 2, 3]]),
        ("firm,x\nNA,1\nNULL,2\nIBM,3\n", [["NA", "NULL", "IBM"], [1, 2, 3]]),
        ("id,x\n1.1,1\n1.10,2\n12E3,3\n", [["1.1", "1.10", "12E3"], [1, 2, 3]]),
        (
            "id,x\n90071992547409931,1\n90071992547409932,2\n",
            [["90071992547409931", "90071992547409932"], [1, 2]],
        ),
        ("d;m;x\n01.02.2024;2024-01;1,5\n", [["01.02.2024"], ["2024-01"], [1.5]]),
    ],
)
def test_cells(text, expected):
    assert columns(text) == expected


@pytest.mark.parametrize(("late", "expected"), [("007", "007"), ("1.234,5", 1234.5), ("broken", "broken")])
def test_a_change_of_form_far_down_the_file_is_seen(late, expected):
    assert columns("x;y\n" + "12;a\n" * 500 + f"{late};a\n")[0][-1] == expected


@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_missing_value_that_pandas_wrote_in_a_single_column_is_kept(place):
    frame = pd.DataFrame({"hours": [1.5, 2.5, 3.5, 4.5]}).drop(place).reindex(range(4))
    for ending in ("\n", "\r\n"):
        content = frame.to_csv(index=False, lineterminator=ending).encode()
        pd.testing.assert_frame_equal(sc.read_table(content), frame)


def test_gaps_in_a_single_column_are_announced():
    for content in (b"hours\n1.5\n\n2.5\n\n3.5\n\n", workbook(a=[["hours"], [1.5], [], [2.5], [], [3.5]])):
        with pytest.warns(sc.ResultWarning, match="2 empty rows between"):
            assert sc.read_table(content)["hours"].tolist() == [1.5, 2.5, 3.5]


def test_names_are_made_up_or_made_different():
    assert list(sc.read_table(b"x,x,\n1,2,3\n")) == ["x", "x (2)", "column 3"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"hours,failed\n", "no rows of data"),
        (b"name\nBob\nAnn\n", "no column of numbers.*'name', row 1.*'Bob'"),
        (b"hours\n1\n2\nbroken\n4\n", "'hours', row 3.*'broken'"),
        (b"hours\n1\n2\n4\nbroken\n", "'hours', row 4.*'broken'"),
        (b"hours\n1\nNA\n4\n", "'hours', row 2.*missing"),
        (b"load\n#DIV/0!\n2\n4\n", "'load', row 1"),
        (b"load\nabout 200\n2\n4\n", "'load', row 1"),
        (b"hours\ncracked\n2\n4\n", "header=1 or header=2"),
        (b"lead\n4\n5\n\nND\n", "'lead' gives no number for the censored row 3"),
        (b"hours\tstatus\n410\tF\n620\t\n", "failed="),
        (b"ND\n2\n4\n", "header=False"),
        (b"hours\nN/A\n2\n4\n", "'hours', row 1.*missing"),
        (b"hours,censored\nabc,yes\n5,no\n6,yes\n", "'hours', row 1.*'abc'"),
        (b"serial,hours\nA,1\nB,broken\nC,3\n", "'hours', row 2.*'broken'"),
        (b"serial\nSN 1\nSN 2\n", "'SN 1'"),
        (b"x;y\n1,5;a\n2.5;b\n", "decimal comma"),
        (b"loss\n$5\n\xe2\x82\xac6\n", "currency"),
        (b"hours,failed\n980,1\n1,234,0\n", "Line 3 has more cells"),
        (b"hours,failed\n" + b"980,1\n" * 300 + b"1,234,0\n", "Line 302 has more cells"),
        (b"lower upper\n1.5 2\n3\n4.5 6\n", "Line 3 has fewer cells"),
        (b"life in hours censored\n1.5 1\n2.5 0\n", "header has 4 words"),
        (b'hours,note\n1,"a\n2,b\n', "quotation mark"),
        (b'hours,note\n1,a\n2,"\n3,"\n4,b\n', "quotation mark"),
        (gzip.compress(b"x\n1\n", mtime=0), "gzip"),
        (bytes(range(256)), "binary"),
        (b"<html><table></table></html>", "HTML"),
        (b"PK\x03\x04 cut short", "workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "workbook"),
        ("no such file.csv", "no file"),
        (".", "folder"),
        ("x\n1\n", "encode"),
        (5, "Expected a path"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(sc.DataError, match=cause), collect_warnings():
        sc.read_sample(content)


@pytest.mark.parametrize(
    "option", [{"header": 0}, {"decimal": ";"}, {"delimiter": ",,"}, {"encoding": "klingon"}, {"sheet": "a"}]
)
def test_bad_options_are_named(option):
    with pytest.raises(sc.DataError, match=f"^{next(iter(option))}:"):
        sc.read_table(b"x\n1\n", **option)


def test_size_limits(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(source.MOST_BYTES + 1)
    with pytest.raises(sc.DataError, match="500 MB"):
        sc.read_table(path)
    with pytest.raises(sc.DataError, match="10,000,000 rows"):
        sc.read_table(b"x\n" + b"1\n" * 10_000_001)


def test_a_workbook_is_measured_unpacked(monkeypatch):
    content = workbook(a=[["x"], *[[1]] * 2000])
    monkeypatch.setattr(source, "MOST_BYTES", 2 * len(content))
    with pytest.raises(sc.DataError, match="the most that can be read"):
        sc.read_table(content)


def test_a_far_stray_cell_is_refused_before_it_fills_the_memory():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["ZZ100000"] = 1
    book.save(file)
    with pytest.raises(sc.DataError, match="ZZ100000"):
        sc.read_table(file.getvalue())


def test_a_zip_of_other_files_is_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("a.csv", "x\n1\n")
    with pytest.raises(sc.DataError, match="zip archive"):
        sc.read_table(file.getvalue())


def test_several_sheets_are_asked_about():
    content = workbook(a=[["x"], [1]], b=[["x"], [2]], notes=[["Read me"]])
    with pytest.raises(sc.DataError) as caught:
        sc.read_table(content)
    assert (caught.value.argument, caught.value.choices) == ("sheet", ("a", "b"))
    assert (
        sc.read_table(content, sheet="B")["x"].tolist()
        == sc.read_table(content, sheet=3)["x"].tolist()
        == [2]
    )


def test_workbook_cells_keep_their_types():
    day = datetime.date(2024, 2, 1)
    table = sc.read_table(workbook(a=[["firm", "date", "x"], ["007", day, 1.234], [12, day, "2,5"]]))
    assert table.to_dict("list") == {
        "firm": ["007", "12"],
        "date": [pd.Timestamp(day)] * 2,
        "x": [1.234, 2.5],
    }


def test_error_cells_in_a_workbook_are_announced():
    with collect_warnings() as heard:
        assert sc.read_sample(workbook(a=[["x"], [1], ["#DIV/0!"], [3]])).lower.tolist() == [1, 3]
    assert "#DIV/0!" in heard[0]


PIECES = [
    *'\n\n\n,,;\t "+<.-#é',
    "1",
    "0",
    "25",
    "1,5",
    "F",
    "hours",
    "failed",
    "count",
    "lower",
    "upper",
    "NA",
    "Total",
]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=25).map("".join))
def test_any_text_gives_a_sample_or_a_data_error(text):
    with collect_warnings(), contextlib.suppress(sc.DataError):
        assert sc.read_sample(text.encode()).n > 0


@pytest.mark.parametrize(
    "name",
    [
        "backblaze_model14",
        "macro_monthly",
        "retinopathy_pairs",
        "shock_absorber",
        "turbine_wheel",
        "us_bankruptcy_panel",
    ],
)
def test_clean_files_read_as_in_pandas(reference, name):
    expected = pd.read_csv(reference(name))
    pd.testing.assert_frame_equal(sc.read_table(reference(name)), expected, check_exact=True)
