"""Signs that a table in which every unit seems to have failed has censored units all the same."""

import re

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.data.columns import plain, shown
from stats_core.tables import names
from stats_core.tables.column import Column, gathers
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.numbers import given_marks, mark_doubt
from stats_core.tables.recogniser import Search
from stats_core.tables.sample.draft import Draft
from stats_core.tables.sample.lists import numbers_in
from stats_core.tables.sample.roles import status_column, value_columns

_UNITS_TESTED = re.compile(
    r"(?:\bn ?=|sample size|on test|tested)\W*(\d+)|(\d+) (?:units|specimens|parts|items|devices|on test)",
    re.IGNORECASE,
)


def doubt_unmarked(search: Search, draft: Draft) -> None:
    columns = value_columns(search)
    if len(columns) != 1 or search.has("suspensions", "at_risk") or not (draft.lower == draft.upper).all():
        return
    if not status_column(search):
        _doubt_empty_status(search)
        _doubt_gathering(search, columns[0], draft)
        _doubt_zeros(search, columns[0], draft)
        _doubt_counts_as_values(search, columns[0])
    if "running" not in search.given and not search.has("by") and "where" not in search.given:
        _doubt_total(search, columns[0], draft)


def doubt_empty_failures(search: Search, column: Column, values: Floats) -> None:
    """An empty time to failure may be that of a unit that has not failed, which must not just be dropped."""
    named = column.lifelike and names.status_role(column.label) == "event"
    if not named or {"as_of", "missing"} & set(search.given) or search.has("inspected", "count"):
        return
    if (empty := np.isnan(values) & column.blank).any() and not empty.all():
        last = plain(np.nanmax(values))
        search.ask(
            Doubt(
                f"Column {shown(column.label)} is empty in {search.numbered(empty)}. If those units have not "
                "failed, what age have they reached?",
                "as_of",
                [
                    Answer(last, f"{last:,}, that of the last failure"),
                    Answer(False, "The values are missing"),
                ],
                [column.label],
                advice=f"Give it, for example as_of={last}, or leave the rows out with missing='drop'.",
                typed="number",
            )
        )


def _doubt_counts_as_values(search: Search, column: Column) -> None:
    """Beside classes in a form that is not understood, the frequencies are the only numbers."""
    classes = [c for c in search.unused if c.text and any(map(numbers_in, map(str, c.levels)))]
    if "values" not in search.given and column.whole and column.words & names.COUNT and classes:
        search.doubt(
            Doubt(
                f"Column {shown(column.label)} seems to count the units in the classes of "
                f"{shown(classes[0].label)}, which cannot be read: write them as 10-20, <10 or 30+. Are the "
                "counts themselves the values?",
                "values",
                [Answer(column.label, f"{shown(column.label)} holds the values")],
                [column.label, classes[0].label],
                "For now they are taken to be.",
            )
        )


def _doubt_empty_status(search: Search) -> None:
    for column in search.unused:
        if not column.levels and column.words <= names.EVENT | names.FILLER and column.words & names.EVENT:
            ignore = search.with_ignored([column])
            search.leave_out(column, "in doubt")
            search.doubt(
                Doubt(
                    f"Column {shown(column.label)} is empty, so nothing says which units failed. Did all?",
                    "ignore",
                    [Answer(ignore, "All failed")],
                    [column.label],
                    "For now all are taken to have failed.",
                    f"If so, pass ignore={ignore!r}.",
                )
            )


def _doubt_gathering(search: Search, column: Column, draft: Draft) -> None:
    """A stopped test leaves its survivors at one age, and a laboratory its non-detects at one limit."""
    values = draft.lower
    ends = [(values.max(), "greatest", "Were these units still running?", "right")]
    if values.min() > 0 and not column.lifelike:  # 0 is a value of its own, as of rain
        ends.append((values.min(), "least", "Is that a limit of detection?", "left"))
    for end, which, question, side in ends:
        if (
            end not in given_marks(search)
            and gathers(values, end, draft.units)
            and (column.rough == end).any()
        ):
            units = (
                np.count_nonzero(values == end) if draft.units is None else draft.units[values == end].sum()
            )
            found = (
                f"In column {shown(column.label)}, {units:,.0f} units have the {which} value, {shown(end)}."
            )
            meanwhile = "For now it is taken as an ordinary value."
            search.doubt(
                mark_doubt(search, column, f"{found} {question}", plain(end), [side, "observed"], meanwhile)
            )


def _doubt_zeros(search: Search, column: Column, draft: Draft) -> None:
    zeros = (column.rough == 0).any() and draft.lower.min() == 0 < draft.lower.max()
    if (
        zeros
        and names.status_role(column.label) == "event"
        and column.lifelike
        and 0 not in given_marks(search)
    ):
        question = f"Column {shown(column.label)} holds 0. Is that a code for a unit with no failure?"
        search.doubt(
            mark_doubt(search, column, question, 0, ["missing", "observed"], "For now it is a failure.")
        )


def _doubt_total(search: Search, column: Column, draft: Draft) -> None:
    """A title or a constant column may say that more units were tested than the table lists."""
    listed = draft.lower.size if draft.units is None else int(draft.units.sum())
    last = float(draft.lower.max())
    title = " ".join(search.frame.attrs.get("title", ()))
    totals = [(int(a or b), f"The title says {shown(title)}") for a, b in _UNITS_TESTED.findall(title)]
    totals += [
        (int(c.numbers[0]), f"Column {shown(c.label)} holds {shown(c.levels[0])}")
        for c in search.unused
        if c.constant and c.whole and c.hints(names.AT_RISK_HINT)
    ]
    if not totals or (total := totals[0][0]) <= listed:
        return
    stops = [*(age for age in numbers_in(title) if age > last and age != total), plain(last)]
    more = total - listed
    answers = [Answer({age: more}, f"{more:,} more were still running at {age:,}") for age in stops]
    search.doubt(
        Doubt(
            f"{totals[0][1]}, but {shown(column.label)} lists {listed:,}. Were the others still running?",
            "running",
            [*answers, Answer(False, "There were no others")],
            [column.label],
            "For now there are taken to be no others.",
        )
    )
