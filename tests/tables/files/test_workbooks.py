"""A workbook's cell that only looks empty never passes for an empty one."""

import datetime
import io
import struct
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import stats_core as sc
from stats_core.base.errors import collect_warnings
from tests.tables.readings import samples, units, written

ERROR, UNCALCULATED = "#DIV/0!", "=A3*2"


def xlsx(rows, merged=(), change=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for top, bottom, column in merged:
        book.active.merge_cells(None, top + 1, column + 1, bottom + 1, column + 1)
    change(book.active)
    book.save(file)
    return file.getvalue()


def xls(rows, merged=()):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a", cell_overwrite_ok=True)
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.row(i).set_cell_error(j, cell) if cell == ERROR else sheet.write(i, j, cell)
    for top, bottom, column in merged:
        sheet.write_merge(top, bottom, column, column, rows[top][column])
    book.save(file)
    return file.getvalue()


def ods(rows, merged=()):
    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="a"), io.BytesIO()
    spans = {(top, column): bottom - top + 1 for top, bottom, column in merged}
    for i, cells in enumerate(rows):
        sheet.addElement(row := table.TableRow())
        for j, value in enumerate(cells):
            if value in (ERROR, UNCALCULATED):
                cell = table.TableCell(formula="of:=1/0")
            elif isinstance(value, str):
                cell = table.TableCell(valuetype="string", numberrowsspanned=spans.get((i, j), 1))
            else:
                cell = (
                    table.CoveredTableCell()
                    if value is None
                    else table.TableCell(valuetype="float", value=value)
                )
            if isinstance(value, str) and value != UNCALCULATED:
                cell.addElement(text.P(text=value))
            row.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.write(file)
    return file.getvalue()


def xlsb(rows, merged=()):
    """The fewest records of [MS-XLSB] that make a workbook."""

    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def string(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(column, value):
        place = struct.pack("<II", column, 0)
        if value is None or value == ERROR:
            return record(1, place) if value is None else record(3, place + b"\x07")
        return (
            record(6, place + string(value))
            if isinstance(value, str)
            else record(5, place + struct.pack("<d", value))
        )

    cells = [
        record(0, struct.pack("<I", i) + bytes(13)) + b"".join(map(cell, range(9), row))
        for i, row in enumerate(rows)
    ]
    size = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    merges = [record(176, struct.pack("<4I", top, bottom, column, column)) for top, bottom, column in merged]
    relation = '<Relationships><Relationship Id="rId1" Target="{}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{}"/></Relationships>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("_rels/.rels", relation.format("xl/workbook.bin", "officeDocument"))
        archive.writestr("xl/_rels/workbook.bin.rels", relation.format("worksheets/sheet1.bin", "worksheet"))
        archive.writestr(
            "xl/workbook.bin",
            record(156, bytes(8) + string("rId1") + string("a")) + record(144) + record(132),
        )
        archive.writestr(
            "xl/worksheets/sheet1.bin",
            b"".join([record(129), size, record(145), *cells, record(146), *merges, record(130)]),
        )
    return file.getvalue()


@pytest.mark.parametrize(
    ("write", "fault"),
    [(xlsx, ERROR), (xls, ERROR), (ods, ERROR), (xlsb, ERROR), (xlsx, UNCALCULATED), (ods, UNCALCULATED)],
)
def test_a_cell_that_cannot_be_read_is_no_open_end(write, fault):
    content = write([["lower", "upper"], [1, 2], [3, fault], [5, None], [6, 8]])
    with collect_warnings() as told, pytest.raises(sc.DataError, match=r"'upper'.*B3.*an open end"):
        sc.read_sample(content)
    assert "'B3'" in told[0]
    assert list(samples(content)) == [units("(1,2] 5+ (6,8]"), units("(1,2] 3+ 5+ (6,8]")]


def test_a_whole_column_of_formulas_that_were_never_calculated():
    with collect_warnings(), pytest.raises(sc.DataError, match="never calculated"):
        sc.read_sample(xlsx([["lower", "upper"], [1, "=A2*2"], [3, "=A3*2"]]))


def test_not_available_is_an_empty_cell_with_a_warning():
    with pytest.warns(sc.ResultWarning, match="'B3'"):
        assert written(sc.read_sample(xlsx([["lower", "upper"], [1, 2], [3, "#N/A"]]))) == units("(1,2] 3+")


@pytest.mark.parametrize("write", [xlsx, xls, ods, xlsb])
def test_a_merged_cell_holds_for_all_its_rows(write):
    rows = [["hours", "status"], [31, "F"], [47, None], [52, "S"], [66, None], [80, None]]
    assert written(sc.read_sample(write(rows, [(1, 2, 1), (3, 5, 1)]))) == units("31 47 52+ 66+ 80+")


def test_a_merged_number_is_announced():
    with pytest.warns(sc.ResultWarning, match="merged cells at 'B2'"):
        found = sc.read_sample(xlsx([["lower", "upper"], [1, 5], [3, None]], [(1, 2, 1)]))
    assert written(found) == units("(1,5] (3,5]")


def test_a_far_cell_matters_only_if_it_holds_something():
    def formatted(sheet):
        sheet["XFD1000000"].number_format = "0.0"

    def stray(sheet):
        sheet["XFD1000000"] = "x"

    assert sc.read_sample(xlsx([["h"], [31], [47]], change=formatted)).n == 2
    with pytest.raises(sc.DataError, match="stray cell"):
        sc.read_sample(xlsx([["h"], [31], [47]], change=stray))


def test_dates_and_durations():
    day, never = datetime.datetime(2020, 1, 1), datetime.datetime(9999, 12, 31)
    assert sc.read_sample(xlsx([["hours", "valid to"], [31, never], [47, day]])).n == 2
    lives = xlsx([["in", "out"], [day, day.replace(day=11)], [day, never]])
    assert written(sc.read_sample(lives, as_of="2020-01-31")) == units("10 30+")
    runs = xlsx([["run"], [datetime.timedelta(hours=30.5)], [datetime.timedelta(hours=2)]])
    assert written(sc.read_sample(runs)) == units("30.5 2")


@pytest.mark.parametrize("write", [xlsx, xls, ods, xlsb])
def test_a_damaged_workbook_is_a_data_error(write):
    content = write([["h"], [31], [47]])
    damaged = [content[:end] for end in range(8, len(content) - 600, 211)]
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as whole, zipfile.ZipFile(file := io.BytesIO(), "w") as cut:
            for name in whole.namelist():
                cut.writestr(name, whole.read(name)[: 40 if "sheet" in name or "content" in name else None])
        damaged.append(file.getvalue())
    for part in damaged[: 5 if write is xls else None]:  # the end of an xls file is padding
        with pytest.raises(sc.DataError):
            sc.read_table(part)


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "mac_roman", "cp850"])
def test_no_code_page_loses_a_number_with_a_no_break_space(encoding):
    name = "наработка" if encoding == "cp1251" else "durée écoulée"
    content = f"{name}\n1\u00a0250\n2\u00a0400\n980\n".encode(encoding)
    with collect_warnings():
        assert written(sc.read_sample(content)) == units("1250 2400 980")
    with pytest.raises(sc.DataError, match="no-break spaces") as caught:
        sc.read_sample(content, encoding="koi8_r")
    assert encoding in caught.value.choices


@pytest.mark.parametrize(
    ("content", "right"),
    [
        (b'hours,note\n31,"a ""loud"" \n""hum"" \nthen dead"\n47,4\n', "31 47"),
        (b"sn,hours,status\n-,-,-\nA,31,F\nB,47,S\n", "31 47+"),
        (b"sn,hours\nA,31 h\nB,47\nC,52\n", "31 47 52"),
    ],
)
def test_the_header_is_found_beside_odd_cells(content, right):
    assert written(sc.read_sample(content, strict=True)) == units(right)
