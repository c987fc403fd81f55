"""What python-calamine does not tell of a sheet: its cells with errors or no stored value, and some merges.

It gives all such cells as empty. Rows and columns are counted from 0.
"""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

import xlrd

Cell = tuple[int, int]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.DOTALL)
# The types of records in an xlsb workbook ([MS-XLSB], section 2.3.2).
_ROW, _ERROR, _FORMULA_ERROR, _SHEET, _MERGE = 0, 3, 11, 156, 176
_NOT_AVAILABLE = 0x2A  # the code of #N/A in xls and xlsb
_MOST_REPEATS = 1_048_576  # a spreadsheet has no more rows


@dataclass
class Facts:
    #: Cells that hold an error other than #N/A, or a formula that was never calculated.
    unread: list[Cell] = field(default_factory=list)
    #: Cells that hold #N/A, which is a spreadsheet's own way to say "no value".
    unavailable: list[Cell] = field(default_factory=list)
    #: The first and the last cell of each merged range, for the formats in which python-calamine finds none.
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)

    def add(self, cell: Cell, unavailable: bool) -> None:
        (self.unavailable if unavailable else self.unread).append(cell)


def address(row: int, column: int) -> str:
    """ "B3" for row 2 and column 1."""
    letters = ""
    while column >= 0:
        column, letter = column // 26 - 1, column % 26
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def sheet_facts(content: bytes, sheet: str) -> Facts:
    if not content.startswith(b"PK"):
        return _xls(content, sheet)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _ods(archive.read("content.xml"), sheet)
        if "xl/workbook.bin" in archive.namelist():
            sheets = dict(_xlsb_sheets(archive.read("xl/workbook.bin")))
            return _xlsb(_part(archive, "workbook.bin", sheets[sheet]))
        about = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        attributes = next(found.attrib for found in about if found.get("name") == sheet)
        return _xlsx(
            _part(archive, "workbook.xml", next(v for k, v in attributes.items() if k.endswith("}id")))
        )


def _part(archive: zipfile.ZipFile, workbook: str, relation: str) -> bytes:
    relations = ElementTree.fromstring(archive.read(f"xl/_rels/{workbook}.rels"))
    target = next(found.attrib["Target"] for found in relations if found.get("Id") == relation)
    return archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))


def _xlsx(xml: bytes) -> Facts:
    facts = Facts()
    if not re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml):
        return facts
    for attributes, inside in _XLSX_CELL.findall(xml):
        error = re.search(rb"""\bt=["']e["']""", attributes)
        formula = re.search(rb"[<:]f[ >/]", inside)
        # A formula that gives "" is stored as text with an empty value.
        stored = re.search(rb"[<:]v(?: [^>]*)?(?<!/)>[^<]|[<:]is>", inside) or re.search(
            rb"""\bt=["']str["']""", attributes
        )
        if (error or (formula and not stored)) and (
            place := re.search(rb"""\br=["']([A-Z]+)(\d+)""", attributes)
        ):
            column = sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(place[1][::-1]))
            facts.add((int(place[2]) - 1, column - 1), b">#N/A<" in inside)
    return facts


def _xls(content: bytes, sheet: str) -> Facts:
    facts = Facts()
    with xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    ) as book:
        cells = book.sheet_by_name(sheet)
        for row in range(cells.nrows):
            for column, kind in enumerate(cells.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    facts.add((row, column), cells.cell_value(row, column) == _NOT_AVAILABLE)
    return facts


def _ods(xml: bytes, sheet: str) -> Facts:
    facts = Facts()
    if not re.search(rb"formula=|-spanned=|value-type=.error", xml):
        return facts
    table = next(
        t for t in ElementTree.fromstring(xml).iter(f"{_TABLE}table") if t.get(f"{_TABLE}name") == sheet
    )
    row = 0
    for cells in table.iter(f"{_TABLE}table-row"):
        column, rows = 0, _number(cells, "rows-repeated")
        for cell in cells:
            columns, text = _number(cell, "columns-repeated"), "".join(cell.itertext()).strip()
            formula = cell.get(f"{_TABLE}formula") is not None
            error = "error" in (v for k, v in cell.attrib.items() if k.endswith("}value-type"))
            uncalculated = formula and cell.get(f"{_OFFICE}value-type") is None and not len(cell)
            if error or uncalculated or (formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text)):
                for i in range(min(rows * columns, _MOST_REPEATS)):
                    facts.add((row + i // columns, column + i % columns), text == "#N/A")
            last = (row + _number(cell, "rows-spanned") - 1, column + _number(cell, "columns-spanned") - 1)
            facts.merged += [((row, column), last)] * (last != (row, column))
            column += columns
        row += rows
    return facts


def _number(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and the body of each record. Type and size are written seven bits to a byte."""
    at = 0
    while at < len(part):
        numbers = []
        for _ in ("type", "size"):
            number = shift = 0
            while True:
                number, shift, at = number | (part[at] & 0x7F) << shift, shift + 7, at + 1
                if part[at - 1] < 0x80:
                    break
            numbers.append(number)
        yield numbers[0], part[at : at + numbers[1]]
        at += numbers[1]


def _xlsb_sheets(workbook: bytes) -> Iterator[tuple[str, str]]:
    """The name of each sheet, and the id of its part. Both are UTF-16, after a count of characters."""
    for kind, body in _records(workbook):
        if kind == _SHEET:
            end = 12 + 2 * int.from_bytes(body[8:12], "little")
            yield body[end + 4 :].decode("utf-16-le"), body[12:end].decode("utf-16-le")


def _xlsb(part: bytes) -> Facts:
    facts, row = Facts(), 0
    for kind, body in _records(part):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind in (_ERROR, _FORMULA_ERROR):
            facts.add((row, int.from_bytes(body[:4], "little")), body[8] == _NOT_AVAILABLE)
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack("<4I", body[:16])
            facts.merged.append(((top, left), (bottom, right)))
    return facts
