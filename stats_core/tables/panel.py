"""The schema of a long table of firms and periods, and what its event codes mean."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data.columns import is_missing, listed, many, plain, refuse, shown
from stats_core.data.status import fold, vocabulary
from stats_core.tables import labels, names, rows
from stats_core.tables.cells.periods import read_periods
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt, either
from stats_core.tables.numbers import plain_numbers
from stats_core.tables.recogniser import LIKELY, MOST_OFFERED, POSSIBLE, Grounds, Schema, Search, Suspicion

NONE, DEFAULT, OTHER_EXIT = range(3)

# For each role, the words that name its column, the most telling first.
_NAMES = {
    "firm": "firm company obligor issuer borrower gvkey permno cusip isin ticker entity id name",
    "period": "period month quarter date year fyear datadate yyyymm time t",
    "event": "event status outcome default defaulted exit bankrupt",
}
_COVARIATES = ("firm_covariates", "market_covariates")
_NOT_COVARIATES = vocabulary("exposure ead lgd sector industry sic naics year month quarter date")
_MEANINGS = {
    NONE: "0 false no none no_event active alive survived operating performing current censored ok",
    DEFAULT: "1 true yes default defaulted bankrupt bankruptcy failed failure insolvent insolvency",
    OTHER_EXIT: "2 exit exited other other_exit merger merged acquired acquisition delisted "
    "withdrawn prepaid",
}
_CODES = {word: code for code, text in _MEANINGS.items() for word in text.split()}
_MOSTLY = 0.8  # of the periods; a market covariate that differs in the others is then refused, with its row


class PanelRows(NamedTuple):
    """The columns of a panel, in the order of the table's rows."""

    firm: Ints
    firms: pd.Index
    period: Ints
    periods: pd.Index
    event: Ints
    firm_covariates: dict[Hashable, Floats]
    market_covariates: dict[Hashable, Floats]
    #: The columns with no role, and the place of each row in the user's table.
    others: pd.DataFrame
    source: Ints


def _take_given(search: Search) -> None:
    search.take_given(*(role for role in _NAMES if search.given.get(role) is not False))
    for role in _COVARIATES:
        search.take_all(role, [search.named(name, role) for name in many(search.given.get(role))])


def _find_keys(search: Search) -> None:
    for role, words in _NAMES.items():
        if search.is_open(role):
            whole = [c for word in words.split() for c in search.free if names.words(c.label) == [word]]
            found = whole or [c for word in words.split() for c in search.free if word in c.words]
            if not found:
                free = [column.label for column in search.free]
                answers = [Answer(label, f"{shown(label)} holds the {role}") for label in free[:MOST_OFFERED]]
                advice = f"Please name the column that holds the {role}, with {role}=."
                search.ask(
                    Doubt(
                        f"Which column holds the {role}: {either(free)}?", role, answers, free, advice=advice
                    )
                )
            if role == "period" and len(found) > 1:  # "quarter" may run from 1 to 4, beside a date
                found.sort(key=lambda c: int(search.frame.duplicated([search.roles["firm"], c.label]).sum()))
            search.take(role, found[0])


def _find_covariates(search: Search) -> None:
    """Columns of numbers are covariates: the market's, if nearly every period has a single value."""
    if any(role in search.given for role in _COVARIATES):
        return
    found: dict[str, list[Column]] = {role: [] for role in _COVARIATES}
    for column in search.free:
        if _is_covariate(column) and not _rival_event(search, column):
            values = search.found[str(column.label)] = _read_covariate(search, column)
            ends = pd.Series(values).groupby(search["period"].coded[0]).agg(["min", "max"]).dropna()
            if not ends.empty and ends["min"].min() < ends["max"].max():
                shared = (ends["min"] == ends["max"]).mean() > _MOSTLY
                found["market_covariates" if shared else "firm_covariates"].append(column)
    for role, columns in found.items():
        search.take_all(role, columns)


def _is_covariate(column: Column) -> bool:
    if (column.words and column.words <= _NOT_COVARIATES) or column.dated:
        return False
    if column.labelled and (column.whole or not column.numeric):
        return False
    saved_index = column.unnamed and column.series.dtype.kind in "iu" and column.series.is_unique
    numbers = (
        column.series.dtype.kind == "b" or column.decorated or 2 * column.numbers.size > len(column.levels)
    )
    return numbers and not saved_index


def _read_covariate(search: Search, column: Column) -> Floats:
    """Numbers, with NaN where a value is missing."""
    if column.series.dtype.kind == "b":
        return column.series.to_numpy(dtype=float, na_value=np.nan)
    values = plain_numbers(search, column)
    refuse(
        column.series,
        np.isinf(values),
        "expected a finite number, got {}. Leave the cell empty or correct it.",
    )
    return values


def _rival_event(search: Search, column: Column) -> Grounds | None:
    """A second column of events would pass for a covariate that foretells the first."""
    named = column.words & set(_NAMES["event"].split()) and len(column.levels) > 1
    coded = bool(column.keys) and {_word(level) for level in column.levels} <= set(_CODES)
    return Grounds(LIKELY, named=True) if named and coded and "event" not in search.given else None


def _rival_event_doubt(search: Search, columns: list[Column]) -> Doubt:
    chosen, found = search.roles["event"], [column.label for column in columns]
    answers = [Answer(label, f"{shown(label)} holds the events") for label in [chosen, *found]]
    question = f"Are the defaults in {shown(chosen)}, or in {either(found)}?"
    return Doubt(question, "event", answers, found, f"For now {shown(chosen)} is used.")


def _changing_labels(search: Search, column: Column) -> Grounds | None:
    """Labels of the firm or the period are kept to group by. Those that change say something more."""
    chosen = any(role in search.given for role in _COVARIATES)
    if chosen or not column.text or not labels.is_grouping(column) or column.words & _NOT_COVARIATES:
        return None
    return None if any(labels.decides(search[role], column) for role in _NAMES) else Grounds(POSSIBLE)


def _changing_labels_doubt(search: Search, columns: list[Column]) -> Doubt:
    found, ignore = [column.label for column in columns], search.with_ignored(columns)
    return Doubt(
        f"Column {listed(found)} holds labels that change within a firm, such as "
        f"{listed(columns[0].levels, 3)}. "
        "A covariate must be a number, so a rating or a state takes part only once it is coded as one.",
        "ignore",
        [Answer(ignore, "Leave it out")],
        found,
        "For now it is not used.",
        f"To leave it out, pass ignore={ignore!r}.",
    )


def _build(search: Search) -> PanelRows:
    refuse(search["firm"].series, search["firm"].blank, "the firm is missing. Fill it in or remove the row.")
    firm, firms = labels.read_labels(search, search["firm"])
    period, periods = read_periods(search["period"].series, firm)
    own, shared = (
        {label: _covariate(search, search.columns[label]) for label in search.roles[role]}
        for role in _COVARIATES
    )
    others = search.frame.drop(columns=[*(search.roles[role] for role in _NAMES), *own, *shared])
    index = pd.Index(firms, tupleize_cols=False, name="firm")
    return PanelRows(
        firm, index, period, periods, _read_events(search, firm, period), own, shared, others, search.rows
    )


def _covariate(search: Search, column: Column) -> Floats:
    read = search.found.get(str(column.label))
    return _read_covariate(search, column) if read is None else read


def _read_events(search: Search, firm: Ints, period: Ints) -> Ints:
    """0 for no event, 1 for a default, 2 for another exit. ``events=`` translates the user's own codes."""
    column, meanings = search["event"], search.given.get("events", {})
    if not isinstance(meanings, Mapping):
        raise DataError(f"events: expected a dictionary such as {{'D': 'default'}}, got {shown(meanings)}.")
    known = dict(_CODES)
    for code, meaning in meanings.items():
        if _word(meaning) not in _CODES:
            raise DataError(f"events: expected 'none', 'default' or 'other exit', got {shown(meaning)}.")
        known[_word(code)] = _CODES[_word(meaning)]
    codes, levels = column.coded
    found = np.array([-1 if pd.isna(level) else known.get(_word(level), -1) for level in levels])
    blank = np.array([is_missing(level) for level in levels]) & (found < 0)
    if NONE not in found:  # a column that marks only the exits
        rows.guard_blanks(search, column, "that nothing happened")
        found[blank] = NONE
    refuse(column.series, (blank & (found < 0))[codes], "the event is missing. Write 0 if nothing happened.")
    if (found < 0).any():
        by_frequency = np.argsort(-np.bincount(codes, minlength=len(levels)), kind="stable")
        unknown = [plain(levels[i]) for i in by_frequency if found[i] < 0]
        order = np.lexsort((period, firm))
        followed = {plain(levels[i]) for i in np.unique(codes[order][:-1][np.diff(firm[order]) == 0])}
        row = int((found < 0)[codes].argmax())
        search.ask(
            Doubt(
                f"Column {shown(column.label)}, row {search.rows[row] + 1}: {shown(levels[codes[row]])} is "
                f"not a known event. What does {'each of ' * (len(unknown) > 1)}{listed(unknown)} mean?",
                "events",
                [
                    Answer(dict(meanings) | guess, _in_words(guess))
                    for guess in _readings(unknown, followed, set(found))
                ],
                [column.label],
                advice="Use 0 (none), 1 (default) and 2 (other exit), or say what it means: "
                "events={code: 'default'}.",
            )
        )
    return found[codes]


def _in_words(meanings: Mapping[Any, str]) -> str:
    return ", ".join(
        f"{shown(code)}: {meaning.replace('none', 'no event')}" for code, meaning in meanings.items()
    )


def _readings(unknown: list[Any], followed: set[Any], known: set[int]) -> list[dict[Any, str]]:
    """What unknown codes, the commonest first, may mean. One that is `followed` by another row is no exit."""
    ongoing = [code for code in unknown if code in followed] or ([] if NONE in known else unknown[:1])
    exits = [code for code in unknown if code not in ongoing]
    plainest = dict.fromkeys(ongoing, "none") | dict.fromkeys(exits, "other exit")
    usual = [plainest] * (DEFAULT in known or not exits) + [
        plainest | {code: "default"} for code in exits[:8]
    ]
    if len(exits) > 2 or (len(exits) == 2 and OTHER_EXIT in known):  # several may be kinds of default
        usual += [{exits[0]: meaning} for meaning in ("default", "other exit")]
    return usual


def _word(level: Any) -> str:
    with suppress(ValueError, TypeError):
        level = float(level)
    return "_".join(fold(str(plain(level))).replace("-", " ").split())


PANEL: Schema[PanelRows] = Schema(
    roles={
        "firm": "firm",
        "period": "period",
        "event": "event",
        "firm_covariates": "firm covariate",
        "market_covariates": "market covariate",
    },
    options=("events",),
    steps=(rows.set_aside, _take_given, _find_keys, _find_covariates),
    suspicions=(
        Suspicion("event", _rival_event, _rival_event_doubt),
        Suspicion("ignore", _changing_labels, _changing_labels_doubt),
    ),
    build=_build,
)
