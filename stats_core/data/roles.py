"""Which column of a table plays which part in a sample."""

from collections.abc import Hashable
from typing import Any, NoReturn

import pandas as pd

from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.data import names
from stats_core.data.columns import censored_numbers, find_column, listed, plain, shown
from stats_core.data.profile import Profile

ROLES = ("values", "event", "censored", "count", "entry", "lower", "upper")
_TALLY = names.EVENT - {"status"} | names.CENSORED | names.COUNT | names.PERHAPS_COUNT | {"of"}


def recognise(
    frame: pd.DataFrame, *, failed: object = None, missing: str | None = None, **columns: Any
) -> dict[str, Any]:
    """The column that plays each role in a sample.

    Parameters
    ----------
    frame : DataFrame
    failed, missing : optional
        As in `Sample.from_table`. If given, they are handed on in the result.
    **columns
        Any of values, event, censored, count, entry, lower and upper. A column's name fixes that role,
        False turns it off, and None leaves it to be recognised.

    Returns
    -------
    dict
        All seven roles, each with its column's name or False. `Sample.from_table` takes it as keywords.

    Raises
    ------
    DataError
        Where the table can be read in several ways. Its ``argument`` and ``choices`` settle the matter.

    Examples
    --------
    >>> import stats_core as sc
    >>> from stats_core.data import recognise
    >>> roles = recognise(sc.datasets.load("generator_fans"))
    >>> roles["values"], roles["event"], roles["count"]
    ('service time (hours)', 'failed', False)
    """
    if not isinstance(frame, pd.DataFrame):
        raise DataError(f"Expected a pandas DataFrame, got {type(frame).__name__}.")
    if frame.empty:
        raise DataError("The table is empty: it has no rows of data.")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"Several columns are called {shown(twice)}. Give them different names.")
    search = _Search(frame, columns)
    search.refuse_life_table()
    search.named_status()
    search.named_count_and_entry()
    search.bounds()
    search.values()
    search.leftovers()
    options = {name: value for name, value in (("failed", failed), ("missing", missing)) if value is not None}
    return {role: search.roles.get(role, False) for role in ROLES} | options


def _ask(question: str, role: str, among: list[Profile], otherwise: str = "") -> NoReturn:
    labels: list[Hashable] = [column.label for column in among]
    advice = f"Say so with {role}={labels[0]!r}" + (
        f", or with {role}=False {otherwise}." if otherwise else "."
    )
    raise DataError(
        f"{question.replace('{}', listed(labels))} {advice}", role, labels + [False] * bool(otherwise)
    )


class _Search:
    """The roles settled so far, and the columns still without one."""

    def __init__(self, frame: pd.DataFrame, given: dict[str, Any]) -> None:
        self.roles: dict[str, Any] = {}
        self.free = [Profile(plain(label), column) for label, column in frame.items()]
        self.width = len(self.free)
        for argument, name in given.items():
            role = check_choice("role", argument, ROLES)
            if name is False:
                self.roles[role] = False
            elif name is not None:
                label = find_column(frame, name, role)
                if not (same := [column for column in self.free if column.label == label]):
                    raise DataError(f"{role}: column {shown(label)} already has another role.")
                self.take(role, same[0])
        if self.has("event") and self.has("censored"):
            raise DataError("Give either event= or censored=, not both.")
        if self.has("values") and (self.has("lower") or self.has("upper")):
            raise DataError("Give either values=, or lower= and upper=, not both.")

    def has(self, role: str) -> bool:
        return self.roles.get(role, False) is not False

    @property
    def has_status(self) -> bool:
        return self.has("event") or self.has("censored")

    def take(self, role: str, column: Profile) -> None:
        self.roles[role] = column.label
        self.free.remove(column)

    def choose(self, role: str, among: list[Profile], what: str) -> None:
        if len(among) > 1:
            _ask(f"Which column holds {what}: {{}}?", role, among, "" if role == "values" else "if none does")
        if among:
            self.take(role, among[0])

    def candidates(self) -> list[Profile]:
        """The free columns that could hold the measurements."""
        found = [c for c in self.free if c.measured and not c.identifies and not c.named_status]
        if self.roles.get("count") is False:
            found = [c for c in found if not c.words <= names.COUNT or c.unnamed] or found
        return [c for c in found if c.timelike or not (c.answers or c.perhaps_status)] or found

    def refuse_life_table(self) -> None:
        """Numbers failed and numbers suspended, side by side, would pass for a status and a count."""
        if {"event", "censored", "count"} & set(self.roles):
            return
        tallies = {names.status_role(c.label): c for c in self.free if c.words <= _TALLY and c.whole}
        both = [tallies[role] for role in ("event", "censored") if role in tallies]
        if len(both) == 2 and not all(c.answers for c in both):
            raise DataError(
                f"Columns {listed([c.label for c in both])} seem to count failed and suspended units. "
                "Give the two kinds a row each, with a status column and a count column."
            )

    def named_status(self) -> None:
        if self.has_status or self.width == 1:
            return
        found = [c for c in self.free if c.named_status] or [c for c in self.free if c.status_words]
        found = [c for c in found if c.answers or c.status_words or c.codes] or found
        event, censored = (
            [c for c in found if (names.status_role(c.label) or "event") == role and role not in self.roles]
            for role in ("event", "censored")
        )
        if event and censored:
            question = f"The status could be in {{}} or in {shown(censored[0].label)}. Which is it?"
            _ask(question, "event", event, "for the latter")
        self.choose("event", event, "the status")
        self.choose("censored", censored, "the status")

    def named_count_and_entry(self) -> None:
        if "entry" not in self.roles and self.width > 1:
            found = [c for c in self.free if c.words & names.ENTRY and c.numeric and not c.identifies]
            sure = [c for c in found if c.words <= names.ENTRY | names.TIME | names.FILLER | {"at", "left"}]
            if any(c.row_numbers or (c.answers and c.keys != {"0"}) for c in sure):
                _ask("Is {} the age at which units came under observation?", "entry", sure, "if not")
            self.choose("entry", sure, "the ages at entry")
        if "count" not in self.roles:
            filler = names.COUNT | names.PERHAPS_COUNT | names.FILLER | {"unit", "in", "state"}
            found = [c for c in self.free if c.words & names.COUNT and c.words <= filler]
            found += [c for c in self.free if c not in found and c.number_of_units]
            if self.has("values") or self.has("lower") or any(c not in found for c in self.candidates()):
                self.choose("count", found, "the numbers of units")

    def bounds(self) -> None:
        if self.has("values") or self.roles.get("lower") is False or self.roles.get("upper") is False:
            return
        asked = self.has("lower") or self.has("upper") or "values" in self.roles
        lower, upper = self.ends(names.LOWER), self.ends(names.UPPER)
        starts, ends = self.ends(names.START), self.ends(names.END)
        if asked:
            for role, found in (("lower", lower or starts), ("upper", upper or ends)):
                if role not in self.roles:
                    self.choose(role, found or self.candidates(), f"the {role} ends")
            if not (self.has("lower") and self.has("upper")):
                raise DataError("Expected a column of values, or both a lower and an upper column.")
        elif lower and upper:
            if others := [c for c in self.candidates() if c not in lower + upper and not c.perhaps_count]:
                between = f"if they lie between {shown(lower[0].label)} and {shown(upper[0].label)}"
                _ask("Are the values in {}?", "values", others, between)
            self.choose("lower", lower, "the lower ends")
            self.choose("upper", upper, "the upper ends")
        elif starts and ends and not self.has_status:
            _ask(f"Did each unit fail between {{}} and {shown(ends[0].label)}?", "lower", starts, "if not")

    def ends(self, side: frozenset[str]) -> list[Profile]:
        allowed = side | names.TIME | names.FILLER
        return [c for c in self.free if c.words & side and c.words <= allowed and (c.numeric or not c.levels)]

    def values(self) -> None:
        if self.has("values") or self.has("lower"):
            return
        if "values" in self.roles:
            raise DataError("Expected a column of values, or both a lower and an upper column.")
        found = self.candidates() or [
            c
            for c in self.free
            if c.numeric and (self.width == 1 or (c.padded and not names.is_label(c.label)))
        ]
        timelike = [c for c in found if c.timelike and not c.words & names.START]
        if self.has_status and len(timelike) == 1:
            found = timelike
        elif len(found) == 1 and found[0].words & names.COUNT and not found[0].timelike:
            found = [c for c in self.free if c.numeric]  # "year, count" can be read either way
        self.choose("values", found, "the values")
        if not found:
            self.explain_no_values()

    def explain_no_values(self) -> NoReturn:
        numeric = [c.label for c in self.free if c.numeric]
        text = sorted((c for c in self.free if not c.numeric and c.levels), key=lambda c: not c.timelike)
        reason = f"Column {shown(self.free[0].label)} is empty." if self.free and not numeric else ""
        try:
            for column in text:
                censored_numbers(column.column)
        except DataError as error:
            reason = str(error)
        if numeric:
            reason += f" If the numbers in {listed(numeric)} are not labels, pass values={numeric[0]!r}."
        message = f"The table has no column of numbers to analyse. {reason.strip()}".strip()
        raise DataError(message, "values" if numeric else None, numeric)

    def leftovers(self) -> None:
        """Ask about any unused column that would change the sample if it had a role."""
        unsettled = (
            not {"event", "censored"} & set(self.roles) and not self.has_status and not self.has("lower")
        )
        if unsettled and (found := [c for c in self.free if c.perhaps_status]):
            question = (
                "Does {} say which units failed? (If 1 or yes there means censored, name it in censored=.)"
            )
            _ask(question, "event", found, "if it is not a status")
        if "count" not in self.roles and (found := [c for c in self.free if c.perhaps_count]):
            _ask("Does {} give the number of units in each row?", "count", found, "if each row is one unit")
        if "entry" not in self.roles:
            found = self.ends(names.START) + [c for c in self.free if c.words & names.ENTRY and c.numeric]
            if found := [c for c in found if c.levels and not c.identifies]:
                _ask("Is {} the age at which units came under observation?", "entry", found, "if not")
