"""Which column of a long table is which, and what its event codes mean."""

import re
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Ints
from stats_core.base.errors import DataError
from stats_core.data.columns import (
    as_numbers,
    distinct,
    find_column,
    is_missing,
    listed,
    plain,
    refuse,
    shown,
)
from stats_core.data.names import fold, is_label, is_unnamed, vocabulary, words
from stats_core.data.profile import Profile

NONE, DEFAULT, OTHER_EXIT = range(3)

# For each role, the words that name its column, the most telling first.
_NAMES = {
    "firm": "firm company obligor issuer borrower gvkey permno cusip isin ticker entity id name",
    "period": "period month quarter date year fyear datadate yyyymm time t",
    "event": "event status outcome default defaulted exit bankrupt",
}
_NOT_COVARIATES = vocabulary("exposure ead lgd sector industry sic naics year month quarter date")
_PERCENTAGE = re.compile(r"[-+−]?[\d.,]+ ?%")
_MEANINGS = {
    NONE: "0 false no none no_event active alive survived operating performing censored ok",
    DEFAULT: "1 true yes default defaulted bankrupt bankruptcy failed failure insolvent insolvency",
    OTHER_EXIT: "2 exit exited other other_exit merger merged acquired acquisition delisted withdrawn",
}
_CODES = {word: code for code, text in _MEANINGS.items() for word in text.split()}


def recognise_columns(
    frame: pd.DataFrame,
    firm: Hashable = None,
    period: Hashable = None,
    event: Hashable = None,
    firm_covariates: Iterable[Hashable] | None = None,
    market_covariates: Iterable[Hashable] | None = None,
) -> dict[str, Any]:
    """The column for each role of `Panel.from_table`, with those not given filled in."""
    roles: dict[str, Any] = {}
    for role, name in {"firm": firm, "period": period, "event": event}.items():
        if name is not None and name is not False:
            roles[role] = find_column(frame, name, role)
    given = {"firm_covariates": firm_covariates, "market_covariates": market_covariates}
    lists = {role: [find_column(frame, name, role) for name in many(names)] for role, names in given.items()}
    used = [*roles.values(), *lists["firm_covariates"], *lists["market_covariates"]]
    if twice := [name for name in used if used.count(name) > 1]:
        raise DataError(f"Column {shown(twice[0])} is given twice. A column can have one role.")
    free = [plain(name) for name in frame.columns if name not in used]
    for role, names in _NAMES.items():
        if role not in roles:
            whole = [name for word in names.split() for name in free if words(name) == [word]]
            found = whole or [name for word in names.split() for name in free if word in words(name)]
            if not found:
                raise DataError(f"{role}: name the column that holds the {role}: {listed(free)}.", role, free)
            if role == "period" and len(found) > 1:  # "quarter" may run from 1 to 4, beside a date
                found.sort(key=lambda name: _repeats(frame, roles["firm"], name))
            roles[role] = find_column(frame, found[0], role)
            free.remove(found[0])
    if firm_covariates is None and market_covariates is None:
        for name in free:
            if role := _covariate_role(frame[find_column(frame, name, "covariates")], frame[roles["period"]]):
                lists[role].append(name)
    return {role: roles[role] for role in _NAMES} | lists


def _repeats(frame: pd.DataFrame, firm: Hashable, period: Hashable) -> int:
    return int(frame.duplicated([firm, find_column(frame, period, "period")]).sum())


def many(names: Any) -> list[Any]:
    """One name, several or None, as a list."""
    if names is None:
        return []
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def _covariate_role(column: pd.Series, period: pd.Series) -> str:
    """Columns of numbers are covariates: the market's, if nearly every period has a single value."""
    look = Profile(column.name, column)
    if look.words and look.words <= _NOT_COVARIATES:
        return ""
    if (is_label(column.name) and (look.whole or not look.numeric)) or _is_row_number(column):
        return ""
    if column.dtype.kind not in "fiub":
        percentages = sum(bool(_PERCENTAGE.fullmatch(str(level))) for level in look.levels)
        if 2 * (look.numbers.size + percentages) <= len(look.levels):
            return ""
        column = pd.Series(read_covariate(column))  # stray text is refused here
    ends = column.astype(float).groupby(distinct(period)[0]).agg(["min", "max"]).dropna()
    if ends.empty or ends["min"].min() == ends["max"].max():
        return ""
    return "market_covariates" if (ends["min"] == ends["max"]).mean() > 0.8 else "firm_covariates"


def _is_row_number(column: pd.Series) -> bool:
    """An index that was saved with the table."""
    return is_unnamed(column.name) and column.dtype.kind in "iu" and column.is_unique


def read_covariate(column: pd.Series) -> Any:
    """Numbers, with NaN where a value is missing."""
    values = as_numbers(column.astype(float) if column.dtype.kind == "b" else column, allow_missing=True)
    refuse(column, np.isinf(values), "expected a finite number, got {}. Leave the cell empty or correct it.")
    return values


def read_events(column: pd.Series, meanings: Mapping[Any, Any] | None) -> Ints:
    """0 for no event, 1 for a default, 2 for another exit. `meanings` translates the user's own codes."""
    if meanings is not None and not isinstance(meanings, Mapping):
        raise DataError(f"events: expected a dictionary such as {{'D': 'default'}}, got {shown(meanings)}.")
    known = dict(_CODES)
    for code, meaning in (meanings or {}).items():
        if _word(meaning) not in _CODES:
            raise DataError(f"events: expected 'none', 'default' or 'other exit', got {shown(meaning)}.")
        known[_word(code)] = _CODES[_word(meaning)]
    codes, levels = distinct(column)
    found = np.array([-1 if pd.isna(level) else known.get(_word(level), -1) for level in levels])
    blank = np.array([is_missing(level) for level in levels]) & (found < 0)
    if NONE not in found:  # a column that marks only the exits
        found[blank] = NONE
    refuse(column, (blank & (found < 0))[codes], "the event is missing. Write 0 if nothing happened.")
    advice = "Use 0 (none), 1 (default) and 2 (other exit), or say what it means: events={code: 'default'}."
    try:
        refuse(column, (found < 0)[codes], "{} is not a known event. " + advice)
    except DataError as error:
        by_frequency = np.argsort(-np.bincount(codes, minlength=len(levels)), kind="stable")
        unknown = [plain(levels[i]) for i in by_frequency if found[i] < 0]
        choices = [dict(meanings or {}) | guess for guess in _readings(unknown, set(found))]
        raise DataError(str(error), "events", choices) from None
    return found[codes]


def _readings(unknown: list[Any], known: set[int]) -> list[dict[Any, str]]:
    """What a few unknown codes, the commonest first, may mean."""
    if len(unknown) > 4:
        return []
    exits = unknown if NONE in known else unknown[1:]
    plainest = dict.fromkeys(unknown, "none") | dict.fromkeys(exits, "other exit")
    return [plainest] * (DEFAULT in known) + [plainest | {code: "default"} for code in exits]


def _word(level: Any) -> str:
    with suppress(ValueError, TypeError):
        level = float(level)
    return "_".join(fold(str(plain(level))).replace("-", " ").split())
