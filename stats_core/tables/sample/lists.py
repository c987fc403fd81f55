"""Failures and survivors in separate lists: side by side, one below the other, or in a note."""

import re
from typing import Any

import numpy as np
import pandas as pd

from stats_core.data import numerals, status
from stats_core.data.columns import is_missing, plain, shown
from stats_core.tables import names
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.numbers import given_marks, mark_key
from stats_core.tables.recogniser import Search
from stats_core.tables.sample.roles import MEASURES, candidates, value_columns

_HEADING = "heading"


def unstack(search: Search) -> None:
    """Turn the headings within a single column into a column of their own."""
    if len(search.columns) != 1:
        return
    (column,) = search.columns.values()
    if column.series.dtype.kind != "O" or not column.numeric or column.numbers.size == len(column.levels):
        return
    codes, levels = column.coded
    told = given_marks(search)
    roles = {"event", "censored"}

    def is_heading(cell: object) -> bool:
        if not isinstance(cell, str) or is_missing(cell) or numerals.parse(cell):
            return False
        by_name = {names.status_role(cell), names.status_role(column.label)} == roles
        return told.get(mark_key(cell), _HEADING if by_name else None) == _HEADING

    headings = np.array([is_heading(level) for level in levels])[codes]
    if headings.any():
        above = column.series.where(headings).ffill().fillna(str(column.label))
        name = "value" if names.status_role(column.label) else column.label
        search.replace_table(pd.DataFrame({name: column.series, _HEADING: above}))
        search.keep_rows(
            ~headings, f"The lists are told apart by the headings in {search.numbered(headings)}."
        )
        meanings = {heading: names.status_role(heading) for heading in pd.unique(above)}
        if set(meanings.values()) == roles and not {"event", "censored"} & set(search.given):
            failed = [heading for heading, role in meanings.items() if role == "event"]
            search.given["event"] = {_HEADING: failed}


def find(search: Search) -> None:
    """Two columns that are named for failures and for suspensions, where no other can hold the values."""
    if search.has(*MEASURES) or {"running", "event", "censored", "count", "suspensions"} & set(search.roles):
        return
    found = [c for c in search.free if (c.numeric or c.decorated) and not (c.identifies or c.runs or c.dated)]
    named = {names.status_role(c.label): c for c in found if not c.answers}
    if len(found) == 2 and set(named) == {"event", "censored"}:
        search.take("values", named["event"])
        if not _may_be_one_row_a_unit(search, named["event"], named["censored"]):
            search.take("running", named["censored"])


def _may_be_one_row_a_unit(search: Search, failed: Column, running: Column) -> bool:
    """Whether `running` could be the age of every unit, failed or not, and so no list of its own."""
    if running.blank.any() or not failed.blank.any() or (failed.rough > running.rough).any():
        return False
    return not failed.ends_early or (failed.rough == running.rough).any() or len(search.columns) > 2


def numbers_in(text: str) -> list[Any]:
    """The numbers in a sentence, but for the parts of dates and codes."""
    written = map(numerals.parse, re.findall(r"(?<![\w./-])\d(?:[\d.,]*\d)?(?![./-]?\d)", text))
    return [plain(float(n.point or n.comma or 0)) for n in written if n]


def doubt_notes(search: Search) -> None:
    """A note such as "15 more units still running at 4000 h" holds data."""
    values = value_columns(search) or candidates(search)
    if "running" in search.given or not values:
        return
    for note in search.frame.attrs.get("notes", ()):
        found = numbers_in(note)
        # Survivors have run about as long as the failures, at least.
        readings = (
            [(a, n) for a, n in (found, found[::-1]) if a >= values[0].typical] if len(found) == 2 else []
        )
        if readings := [
            (age, n) for age, n in sorted(readings, reverse=True) if isinstance(n, int) and n > 0
        ]:
            answers = [Answer({age: n}, f"{n:,} more were still running at {age:,}") for age, n in readings]
            doubt = Doubt(
                f"Below the table stands {shown(note)}. Does that add units that were still running?",
                "running",
                [*answers, Answer(False, "It adds no units")],
                [values[0].label],
                "For now it adds none.",
            )
            phrase = f" {status.fold(note)} "
            words = [word for word, kind in status.WORDS.items() if kind == status.RIGHT and len(word) > 4]
            search.doubt(doubt, probable=any(f" {word} " in phrase for word in words))
