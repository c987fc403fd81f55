"""The steps that every kind of table shares: which columns and rows take part, and what a gap means."""

import re
from collections.abc import Mapping, Sequence
from numbers import Integral

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags
from stats_core.base.checks import check_choice
from stats_core.base.display import plural
from stats_core.base.errors import DataError
from stats_core.data.columns import is_missing, listed, many, plain, shown, texts
from stats_core.data.status import key
from stats_core.tables import names
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.files.footer import is_summary
from stats_core.tables.labels import loosely
from stats_core.tables.recogniser import AS_TOLD, Search

_FEWEST_SERIALS = 4  # fewer rows show no pattern that others could break
_ROWS_AT_AN_END = 12  # specifications and summaries stand in this many rows from the top or the bottom
#: A line with no digit, but for a note in brackets. This sifts a million serial numbers in one pass.
_WITHOUT_DIGITS = re.compile(r"\n([^\d\n(]+)(?=[\n(])")
_VOIDED = re.compile(r"\b(invalid|void|exclude|discard|disregard|do not use|ung[uü]ltig)", re.IGNORECASE)


def set_aside(search: Search) -> None:
    """Leave out the columns in ``ignore=``, the rows in ``skip=``, and those not in ``where=``."""
    for name in many(search.given.get("ignore")):
        search.leave_out(search.named(name, "ignore"), AS_TOLD)
    for name in search.frame.attrs.get("ignore", ()):  # a bundled example's own word on its columns
        if name in search.columns:
            search.leave_out(search.columns[name], "not needed")
    if skipped := many(search.given.get("skip")):
        total = len(search.frame)
        if not all(isinstance(row, Integral) and 1 <= int(row) <= total for row in skipped):
            raise DataError(f"skip: expected numbers of rows from 1 to {total:,}, got {listed(skipped)}.")
        rows = np.isin(search.rows + 1, skipped)
        if rows.all():
            raise DataError("skip: that leaves no rows.")
        search.keep_rows(~rows, f"Left out {search.numbered(rows)}, as told.")
    where = search.given.get("where") or {}
    if not isinstance(where, Mapping):
        raise DataError(f"where: expected a dictionary such as {{'lot': 'A'}}, got {shown(where)}.")
    for name, wanted in where.items():
        _choose_rows(search, search.named(name, "where"), wanted)


def _choose_rows(search: Search, column: Column, wanted: object) -> None:
    if wanted is None:
        search.leave_out(column, "pooled")
        return
    codes, levels = column.coded
    exactly = search.given.get("spelling") == "keep"

    def spelled(label: object) -> object:
        return "" if is_missing(label) else plain(label) if exactly else loosely(key(label) or label)

    labels = {spelled(label) for label in many(wanted) or [wanted]}
    keep = np.array([spelled(level) in labels for level in levels])[codes]
    if not keep.any():
        message = f"where: column {shown(column.label)} holds {listed(column.levels)}, not {shown(wanted)}."
        choices = [{**search.given["where"], column.label: plain(level)} for level in column.levels[:12]]
        raise DataError(message, "where", choices)
    search.use(column, "to choose rows")
    note = f"Kept the {plural(keep.sum(), 'row')} in which {shown(column.label)} is {shown(wanted)}."
    search.keep_rows(keep, note)


def doubt_odd_rows(search: Search) -> None:
    """Doubt the rows whose label names a specification or a summary, or breaks a run of serial numbers."""
    if "skip" in search.given or len(search.columns) < 2:
        return
    for column in list(search.columns.values())[:2]:
        if column.series.dtype.kind != "O" or (column.lifelike and column.numeric):
            continue
        named, unlike = _summary_rows(column), _rows_unlike_serials(column)
        if (odd := named | unlike).any() and not odd.all():
            numbers = (search.rows[odd] + 1).tolist()
            search.doubt(
                Doubt(
                    f"Column {shown(column.label)} has {listed(pd.unique(column.series[odd]))} in "
                    f"{search.numbered(odd)}. Are these specifications or summaries, and not units?",
                    "skip",
                    [
                        Answer(numbers, "Leave these rows out"),
                        Answer(False, "They are units like the others"),
                    ],
                    [column.label],
                    "For now they are read as data.",
                ),
                probable=bool((named & unlike).any()),
            )
            return


def doubt_voided_rows(search: Search) -> None:
    """Doubt the rows whose remark says that they do not count."""
    for column in search.free if "skip" not in search.given else ():
        remarks = column.hints(names.COMMENT_HINT) and column.text
        if remarks and (voiding := [cell for cell in column.levels if _VOIDED.search(str(cell))]):
            rows = column.series.isin(voiding).to_numpy()
            if not rows.all() and rows.any():
                doubt = Doubt(
                    f"Column {shown(column.label)} says {listed(voiding, 2)} in {search.numbered(rows)}. "
                    "Should such rows be left out?",
                    "skip",
                    [Answer((search.rows[rows] + 1).tolist(), "Leave them out"), Answer(False, "Keep them")],
                    [column.label],
                    "For now they are read as data.",
                )
                search.doubt(doubt)


def _summary_rows(column: Column) -> Flags:
    """A word that labels many rows names a group, unless it is a total."""
    worded = set(_WITHOUT_DIGITS.findall("\n".join(["", *column.texts, ""])))
    if not any(map(is_summary, worded)):
        return np.zeros(len(column.series), dtype=bool)
    codes, levels = column.coded
    times = np.bincount(codes, minlength=len(levels))
    labels = [i for i, level in enumerate(levels) if isinstance(level, str)]
    return np.isin(codes, [i for i in labels if is_summary(levels[i], repeated=times[i] > 1)])


def _rows_unlike_serials(column: Column) -> Flags:
    """The words above or below a run of labels that differ only in their digits."""
    odd, size = np.zeros(len(column.series), dtype=bool), len(column.series)
    ends = sorted({*range(min(_ROWS_AT_AN_END, size)), *range(max(size - _ROWS_AT_AN_END, 0), size)})
    cells = [cell.strip() for cell in texts(column.series.iloc[ends])]
    shapes = pd.Series([re.sub(r"\d+", "0", cell) for cell in cells])
    usual = shapes[shapes.str.contains("0")].mode()
    serial = np.flatnonzero(shapes == usual[0]) if len(usual) else np.array([], dtype=int)
    if serial.size < _FEWEST_SERIALS or np.ptp(serial) + 1 != serial.size:
        return odd
    if len({cells[i] for i in serial}) < serial.size or not (column.position == 0 or column.labelled):
        return odd
    if column.numeric and not (column.labelled or column.row_numbers or (np.diff(column.numbers) == 1).all()):
        return odd  # measurements with a stray word, which their own reading asks about
    others = [i for i, cell in enumerate(cells) if cell and i not in serial]
    worded = [i for i in others if not re.search(r"\d", cells[i]) or is_summary(cells[i])]
    odd[[ends[i] for i in (others if 2 * len(worded) > len(others) else [])]] = True
    return odd


def guard_blanks(search: Search, column: Column, meaning: str) -> None:
    """Where an empty cell has a `meaning`, a cell that could not be read must not pass for empty."""
    unread = search.frame.attrs.get("unread", {}).get(column.label)
    if not unread or search.given.get("skip") is False:
        return
    rows = search.frame.index.isin(unread["rows"]) & column.blank
    if rows.any() or unread["total"] > len(unread["rows"]):
        numbers = [*many(search.given.get("skip")), *(search.rows[rows] + 1).tolist()]
        answers = [Answer(numbers, "Leave these rows out")] * (unread["total"] == len(unread["rows"]))
        search.ask(
            Doubt(
                f"Column {shown(column.label)} has {plural(unread['total'], 'cell')} with an error, or "
                "with a "
                f"formula that was never calculated; the first is {unread['first']}. An empty cell would "
                f"mean {meaning}. Correct and save the workbook, or say how to go on.",
                "skip",
                [*answers, Answer(False, "Take these cells as empty")],
                [column.label],
            )
        )


def settle_gaps(
    search: Search, gaps: Sequence[tuple[Column, Flags]], excused: Flags, source: np.ndarray
) -> Flags:
    """The entries to keep. Entry i is from row ``source[i]``; `excused` ones go without a question."""
    dropping = check_choice("missing", search.given.get("missing", "refuse"), ("refuse", "drop")) == "drop"
    gap = np.logical_or.reduce([rows for _, rows in gaps]) & ~excused
    keep = ~(gap | excused)
    if keep.all():
        return keep
    if not keep.any():
        empty = max(gaps, key=lambda pair: pair[1].sum())[0]
        raise DataError(f"Every row has a missing value: see column {shown(empty.label)}.")

    def numbered(entries: Flags) -> str:
        return search.numbered(np.isin(np.arange(search.rows.size), source[entries]))

    if gap.any() and not dropping:
        first = int(gap.argmax())
        column = next(column for column, rows in gaps if rows[first])
        search.ask(
            Doubt(
                f"Column {shown(column.label)}, row {search.rows[source[first]] + 1}: the value is missing.",
                "missing",
                [Answer("drop", f"Leave out {numbered(gap)}")],
                [column.label],
                advice=f"Fill it in, or leave out {numbered(gap)} with missing='drop'.",
            )
        )
    note = f"Left out {plural((~keep).sum(), 'row')} with a missing value: {numbered(~keep)}."
    search.notes.append(note)
    search.warnings.append(note)
    return keep
