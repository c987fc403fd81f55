"""Every way of saving one table gives that table's sample."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

import stats_core as sc

HOURS = [410.5, 620.0, 1880.25, 12150.0, 95.75]
FAILED = [True, False, True, False, True]
CLEAN = "hours,failed\n410.5,1\n620,0\n1880.25,1\n12150,0\n95.75,1\n"
BODY = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_clean(sample):
    assert sample.lower.tolist() == HOURS
    assert sample.observed.tolist() == FAILED
    assert sample.right_censored.tolist() == [not failed for failed in FAILED]
    assert sample.n == 5


def with_status(name, yes, no):
    return f"hours,{name}\n" + "".join(
        f"{h},{yes if f else no}\n" for h, f in zip(HOURS, FAILED, strict=True)
    )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    sample = sc.read_sample(CLEAN.replace("hours", "Durée (µs)").encode(encoding))
    assert_clean(sample)
    assert sample.name == "Durée (µs)"


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Наработка до отказа"), ("cp1252", "durée à 20 °C"), ("cp1250", "čas")]
)
def test_a_guessed_code_page_is_announced_and_can_be_overruled(encoding, name):
    content = CLEAN.replace("hours", name).encode(encoding)
    with pytest.warns(sc.ResultWarning, match="encoding="):
        assert_clean(sc.read_sample(content))
    assert sc.read_sample(content, encoding=encoding).name == name


FORMS = {
    "semicolons": CLEAN.replace(",", ";"),
    "pasted from a spreadsheet": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "  life in hours   failed\n" + BODY.replace(",", "     "),
    "spaces and a unit": "life (h) failed\n" + BODY.replace(",", " "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "markdown": "| hours | failed |\n|---|---|\n"
    + "".join(f"| {r.replace(',', ' | ')} |\n" for r in BODY.split()),
    "code fence": f"```csv\n{CLEAN}```\n",
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted decimal commas": 'hours,failed\n"410,5",1\n620,0\n"1880,25",1\n12150,0\n"95,75",1\n',
    "thousands commas": CLEAN.replace("1880.25", '"1,880.25"').replace("12150", '"12,150"'),
    "thousands points": GERMAN.replace("1880", "1.880").replace("12150", "12.150"),
    "thousands spaces": GERMAN.replace("1880", "1\u202f880").replace("12150", "12 150"),
    "thousands apostrophes": CLEAN.replace("1880", "1'880").replace("12150", "12'150"),
    "exponents": CLEAN.replace("12150", "1.215E+04"),
    "title": "Pump test 7\n\n" + CLEAN,
    "title with a comma": "Pump test, March 2024\n" + GERMAN,
    "date as a title": "2024-03-01\n" + CLEAN,
    "padded title": "Pump test,\n,\n" + CLEAN,
    "notes above": "Operator,Bob\nTemperature,85\nDate,2024-03-01\n\n" + CLEAN,
    "notes right above": "Temperature,85\n" + CLEAN,
    "comments": "# rig 4\n# hours,failed\n" + BODY,
    "units row": "life,failed\n(h),\n" + BODY,
    "separator line": "sep=;\n" + GERMAN,
    "empty rows": "\n\n" + CLEAN.replace("620,0\n", "620,0\n\n,\n  \n") + ",\n\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.split()),
    "case and spaces": " HOURS , Failed \n" + BODY.replace(",", " , "),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()),
    "header repeated": CLEAN.replace("620,0\n", "620,0\nhours,failed\n"),
    "pandas index": pd.DataFrame({"hours": HOURS, "failed": FAILED}).to_csv(),
    "R row names": '"hours" "failed"\n'
    + "".join(f'"{i}" {r.replace(",", " ")}\n' for i, r in enumerate(BODY.split(), 1)),
    "no header": with_status("", "F", "S").partition("\n")[2],
    "title and no header": "Pump test\n" + with_status("", "F", "S").partition("\n")[2],
    "serial numbers": "serial,hours,failed\n" + "".join(f"SN {i}0,{r}\n" for i, r in enumerate(BODY.split())),
    "line break in a note": 'hours,failed,note\n410.5,1,"seal,\nleak"\n' + BODY.partition("\n")[2],
    "plus": "hours\n410.5\n620+\n1880.25\n12150 +\n95.75\n",
    "greater than": "410.5\n>620\n1880.25\n> 12150\n95.75\n",
    "plus and decimal commas": "hours\n410,5\n620,0+\n1880,25\n12150+\n95,75\n",
    "one line": "410.5, 620+, 1880.25, 12150+, 95.75",
    "1/0": with_status("event", "1.0", "0.0"),
    "true/false": with_status("Failed?", "TRUE", "false"),
    "T/F": with_status("failed", "T", "F"),
    "yes/no": with_status("failure", "Yes", " no"),
    "F/S": with_status("state", "F", "s"),
    "suspended": with_status("outcome", "Failed", "Suspended"),
    "full stops": with_status("status", "failed.", "susp."),
    "running": with_status("status", "failed", "still running"),
    "censored 1/0": with_status("Censored", 0, 1),
    "censored yes/no": with_status("is_censored", "no", "yes"),
    "censored with words": with_status("censoring", "failed", "censored"),
    "not failed": with_status("not failed", 0, 1),
    "legend": with_status("status (1 = censored)", 0, 1),
    "legend of codes": with_status("status (2=failed 1=running)", 2, 1),
}


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(form):
    assert_clean(sc.read_sample(FORMS[form].encode()))


@pytest.mark.parametrize(
    "footer", ["Total,15156.5", "\nExported by rig 4", "Mean,3031\nMax,12150", "End of the report"]
)
def test_totals_and_notes_are_left_out_with_a_warning(footer):
    with pytest.warns(sc.ResultWarning, match="below the table"):
        assert_clean(sc.read_sample((CLEAN + footer).encode()))


def test_a_total_beside_text_labels_is_not_a_unit():
    with pytest.warns(sc.ResultWarning, match="Total"):
        assert sc.read_sample(b"serial,hours\nA,4\nB,5\nTotal,9\n").lower.tolist() == [4, 5]


PARTS = "part,strength\nP1,402\nP2,415\nP3,398\n"


@pytest.mark.parametrize(
    "footer",
    [
        "\nMean,405\nSD,8.9",
        "Min,398\nMax,415\nMedian,402",
        "MTTF,405",
        "\nn,3",
        "Std. Dev. (MPa):,8.9\nCV %,2",
    ],
)
def test_summary_statistics_are_not_measurements(footer):
    with pytest.warns(sc.ResultWarning, match="below the table"):
        assert sc.read_sample((PARTS + footer).encode()).lower.tolist() == [402, 415, 398]


@pytest.mark.parametrize("rows", ["Mean,405\nGauge,2", "Subtotal,1215\nP4,7\nSubtotal,7\nP5,1"])
def test_a_summary_among_the_data_is_announced(rows):
    with pytest.warns(sc.ResultWarning, match="are read as data"):
        sc.read_sample((PARTS + rows).encode(), ignore="part")
    with pytest.warns(sc.ResultWarning, match="are read as data"):
        sc.read_table((PARTS + rows).encode())


@pytest.mark.parametrize("rows", ["SD,4", "average,4\npoor,5\naverage,6"])
def test_a_label_that_only_looks_like_a_summary_is_kept(rows):
    assert sc.read_sample((PARTS + rows).encode(), ignore="part").n == 4 + rows.count("\n")


def test_less_than_is_left_censored():
    sample = sc.read_sample("lead;site\n<0,006;A\n0,012;B\n≤ 0,01;C\n".encode())
    assert sample.lower.tolist() == [-np.inf, 0.012, -np.inf]
    assert sample.upper.tolist() == [0.006, 0.012, 0.01]


SHEET = [
    ["Pump test"],
    [],
    [None, "Hours", "Failed"],
    *([None, h, f] for h, f in zip(HOURS, FAILED, strict=True)),
]


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_workbooks(tmp_path, suffix):
    path = tmp_path / f"pumps.{suffix}"
    if suffix == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("data")
        for i, row in enumerate(SHEET):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
        book.save(path)
    else:
        pd.DataFrame([[*row, None, None, None][:3] for row in SHEET]).to_excel(
            path, header=False, index=False
        )
    assert_clean(sc.read_sample(path))
    assert_clean(sc.read_sample(path.read_bytes(), header=3))


def test_kinds_of_source(tmp_path):
    path = tmp_path / "pumps (2).CSV"
    path.write_text(CLEAN)
    for source in (
        path,
        str(path),
        io.StringIO(CLEAN),
        io.BytesIO(CLEAN.encode()),
        memoryview(CLEAN.encode()),
    ):
        assert_clean(sc.read_sample(source))


@given(
    st.lists(st.tuples(st.floats(-1e12, 1e12), st.booleans()), min_size=1, max_size=30),
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from(".,"),
    st.sampled_from(["", "Rig 4\n\n"]),
)
def test_any_numbers_come_back_exactly(rows, delimiter, decimal, title):
    file = io.StringIO()
    cells = [(repr(value).replace(".", decimal), "F" if failed else "S") for value, failed in rows]
    csv.writer(file, delimiter=delimiter).writerows([("hours", "status"), *cells])
    as_written = {"-": "negative"} | {value: "observed" for value, _ in rows}  # even -999
    sample = sc.read_sample((title + file.getvalue()).encode(), decimal=decimal, marks=as_written)
    assert list(zip(sample.lower, sample.observed, strict=True)) == rows
