"""Tables with one row for each unit and a column for each component."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.errors import DataError, warn
from stats_core.data import names
from stats_core.data.columns import (
    as_numbers,
    distinct,
    find_column,
    is_number,
    listed,
    missing_rows,
    plain,
    shown,
)
from stats_core.data.lifetimes import Lifetimes, make_lifetimes
from stats_core.data.status import as_flags

_HORIZON = names.vocabulary("horizon warranty exposure followup observation service watched")
_ROLE_WORDS = names.TIME | names.EVENT | names.CENSORED | names.FILLER | {"delta", "to", "at"}
_EXPECTED = 3


def check_frame(frame: object) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise DataError(f"Expected a DataFrame, got {shown(frame)}. To read a file, use read_table(path).")


def find_horizon(frame: pd.DataFrame, horizon: Any) -> Any:
    """The label of the horizon's column, a number for all units, or False."""
    if horizon is False or (isinstance(horizon, Real) and not isinstance(horizon, bool)):
        return horizon if horizon is False else float(horizon)
    if horizon is not None:
        return find_column(frame, horizon, "horizon")
    found = [label for label in frame.columns if _is_horizon(label) and frame[label].dtype.kind in "fiu"]
    if len(found) > 1:
        raise DataError(f"horizon: which of {listed(found)} is the time under observation?", "horizon", found)
    return found[0] if found else False


def _is_horizon(label: Hashable) -> bool:
    found = set(names.words(label))
    if names.is_label(label) or found & {"cost", "claim", "date", "failure"}:
        return False
    return bool(found & _HORIZON or {"follow", "up"} <= found or ("observed" in found and found & names.TIME))


def horizon_values(frame: pd.DataFrame, horizon: Any) -> Any:
    """What `find_horizon` found, as `make_lifetimes` takes it."""
    return None if horizon is False else horizon if isinstance(horizon, float) else as_numbers(frame[horizon])


def _status_role(frame: pd.DataFrame, label: Hashable) -> str | None:
    """A name such as "failure time" is not enough: a status has few levels."""
    role = names.status_role(label) or ("event" if "delta" in names.words(label) else None)
    levels = [level for level in distinct(frame[label])[1] if level is not None]
    numeric = [level for level in levels if is_number(level)]
    return role if len(levels) <= 6 and set(numeric) <= {0, 1, 2} else None


def _holds_values(column: pd.Series) -> bool:
    if column.dtype.kind in "fiu":
        return not column.dropna().isin([0, 1]).all()
    text = column.dropna().head(50).astype(str).str.fullmatch(r"\s*[>-]?[\d.,]+(e[-+]?\d+)?\+?\s*")
    return bool(text.any() and text.mean() > 0.5)


def _find_times(frame: pd.DataFrame, taken: list[Any]) -> list[Any]:
    free = [label for label in frame.columns if label not in taken and _holds_values(frame[label])]
    free = [label for label in free if not names.is_label(label) and not str(label).startswith("Unnamed:")]
    timed = [
        label for label in free if (names.TIME - {"age"}) & set(names.words(f"{label}".replace("(", " ")))
    ]
    found = timed if len(timed) > 1 else free
    if len(found) < 2:
        raise DataError(
            f"Expected at least two columns of values, found {listed(found) or 'none'}. Name them, or for a "
            "list of claims name its unit, component and time."
        )
    return found


def _subject(label: Hashable) -> set[str]:
    """What a column is about: "treated" for both "time_treated" and "treated event"."""
    digits = "".join(c if c.isdigit() else " " for c in str(label)).split()
    return {*names.words(label), *digits} - _ROLE_WORDS


def _match(times: list[Any], statuses: list[Any], argument: str) -> dict[Any, Any]:
    """Time -> status, by their names or else by their order."""
    matched = {}
    for status in statuses:
        scores = [
            (
                str(status) == f"{time} event",
                len(_subject(time) & _subject(status)) / (len(_subject(time) | _subject(status)) or 1),
            )
            for time in times
        ]
        if scores.count(max(scores)) == 1 and any(max(scores)):
            matched[times[scores.index(max(scores))]] = status
    if len(matched) == len(statuses):
        return matched
    if len(statuses) == len(times):
        return dict(zip(times, statuses, strict=True))
    raise DataError(
        f"It is not clear which of {listed(times)} the status in {listed(statuses)} belongs to. Begin its "
        f"name with that of its time, or say so: {argument}={{{shown(times[0])}: {shown(statuses[0])}}} for "
        "Components, event_x= or censored_x= for Pairs.",
        argument,
        [{plain(time): plain(statuses[0])} for time in times] if len(statuses) == 1 else (),
    )


def _assigned(frame: pd.DataFrame, times: list[Any], given: Any, argument: str) -> dict[Any, Any]:
    """Time -> status or False, for the times about which the user has spoken."""
    if isinstance(given, Mapping):
        given = {find_column(frame, time, argument): status for time, status in given.items()}
        if stray := [time for time in given if time not in times]:
            raise DataError(f"{argument}: {listed(stray)} is not among the times, {listed(times)}.")
    elif any(status is None or status is False for status in _listed(given)):
        given = dict(zip(times, _listed(given), strict=False))
    else:
        return _match(times, [find_column(frame, name, argument) for name in _listed(given)], argument)
    return {
        t: s if s is False else find_column(frame, s, argument) for t, s in given.items() if s is not None
    }


def _listed(given: Any) -> list[Any]:
    if given is None or given is False:
        return []
    return list(given) if isinstance(given, Sequence | pd.Index) and not isinstance(given, str) else [given]


def _doubt_flags(unused: pd.DataFrame) -> None:
    if flags := [label for label in unused.columns if set(distinct(unused[label])[1]) == {0, 1}]:
        warn(
            f"No status column was recognised, and {listed(flags)} is not used. If it says which values are "
            "censored, name it as the events or as censored."
        )


def recognise_wide(
    frame: pd.DataFrame, times: Any = None, events: Any = None, censored: Any = None, horizon: Any = None
) -> dict[str, Any]:
    """The roles of the columns: `times`, `horizon`, and `events` and `censored` as time -> status."""
    check_frame(frame)
    for label in frame.columns[frame.columns.duplicated()]:
        find_column(frame, label, "frame")
    columns = [find_column(frame, name, "times") for name in _listed(times)]
    horizon = find_horizon(frame.drop(columns=columns) if horizon is None else frame, horizon)
    roles = {label: _status_role(frame, label) for label in frame.columns if label not in columns}
    given = {"events": events, "censored": censored}
    named = [s for v in given.values() for s in (v.values() if isinstance(v, Mapping) else _listed(v))]
    taken = [label for label in (horizon, *named) if not isinstance(label, bool | float)]
    columns = columns or _find_times(frame, [*taken, *filter(roles.get, roles)])
    found = {argument: _assigned(frame, columns, value, argument) for argument, value in given.items()}
    # Status columns are looked for only for the times that have been given none.
    open_to = [time for time in columns if not any(time in part for part in found.values())]
    spare = [
        label
        for label, role in roles.items()
        if role and not any(label in part.values() for part in found.values())
        if (value := given["events" if role == "event" else role]) is None or None in _listed(value)
    ]
    if open_to and spare:
        # A status that is named after some other column of values belongs to that one.
        others = [c for c in roles if c not in columns and not roles[c] and _holds_values(frame[c])]
        others += [time for time in columns if time not in open_to]
        claimed = [_subject(c) for c in others if _subject(c) not in [set(), *map(_subject, open_to)]]
        spare = [status for status in spare if _subject(status) not in claimed]
        argument = "censored" if all(roles[status] == "censored" for status in spare) else "events"
        for time, status in _match(open_to, spare, argument).items():
            found["events" if roles[status] == "event" else "censored"][time] = status
    statuses = {key: {t: s for t, s in part.items() if s is not False} for key, part in found.items()}
    if not any(found.values()) and all(value is not False for value in given.values()) and not any(named):
        _doubt_flags(frame.drop(columns=columns))
    if counts := [c for c in frame.columns if c not in columns and set(names.words(c)) & names.COUNT]:
        warn(f"Each row is taken as one unit: {listed(counts)} is unused. If it counts units, repeat rows.")
    return {"times": [plain(time) for time in columns], **statuses, "horizon": horizon}


def read_wide(
    frame: pd.DataFrame, times: Any, events: Any, censored: Any, horizon: Any, failed: object
) -> Lifetimes:
    roles = recognise_wide(frame, times, events, censored, horizon)

    def flags(time: Hashable) -> Any:
        for key in ("events", "censored"):
            if time in roles[key]:
                return as_flags(frame[roles[key][time]], censored=key == "censored", failed=failed)
        return None

    columns = roles["times"]
    values, ends = [frame[time] for time in columns], horizon_values(frame, roles["horizon"])
    lifetimes = make_lifetimes(columns, values, [flags(time) for time in columns], ends)
    blank = np.array([missing_rows(column) for column in values])
    # Even independent parts would leave this many rows with no failure at all.
    if len(frame) * blank.mean(axis=1).prod() >= _EXPECTED and not blank.all(axis=0).any():
        warn(
            "Every row has a failure. Empty rows of a file are skipped, so if they stood for units with "
            "none, τ and the chances of failure are wrong: give each unit an id, so that its row is kept."
        )
    return lifetimes
