"""Lists with one row for each claim: which unit, which component, and when."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, Ints
from stats_core.base.checks import check_whole
from stats_core.base.display import plural
from stats_core.base.errors import DataError, warn
from stats_core.data import names
from stats_core.data.columns import as_numbers, distinct, find_column, listed, missing_rows, plain, refuse
from stats_core.data.lifetimes import Lifetimes, make_lifetimes
from stats_core.data.wide import check_frame, find_horizon, horizon_values

_WORDS = {
    "component": names.vocabulary("component components part assembly subsystem module"),
    "unit": names.vocabulary("unit vin vehicle car serial sn machine system device asset subject patient id"),
    "time": names.TIME,
}
_MOST_CELLS = 50_000_000


def _candidates(frame: pd.DataFrame, role: str, taken: list[Any]) -> list[Any]:
    found = [
        c
        for c in frame.columns
        if c not in taken and _WORDS[role] & set(names.words(str(c).replace("(", " ")))
    ]
    if role == "time":
        return found
    # "claim id" numbers the claims, and "part 1 hours" is a lifetime.
    return [c for c in found if not (names.TIME | names.EVENT | {"claim", "cost"}) & set(names.words(c))]


def is_claims_list(frame: pd.DataFrame) -> bool:
    """Whether one column names a component, and another a unit."""
    component = _candidates(frame, "component", [])
    repeats = len(component) == 1 and frame[component[0]].nunique() < len(frame)
    return bool(repeats and _candidates(frame, "unit", component))


def recognise_claims(
    frame: pd.DataFrame,
    unit: Hashable = None,
    component: Hashable = None,
    time: Hashable = None,
    horizon: Any = None,
) -> dict[str, Any]:
    """The roles of the columns."""
    check_frame(frame)
    given = {"component": component, "unit": unit, "time": time}
    roles = {
        r: find_column(frame, name, r) for r, name in given.items() if name is not None and name is not False
    }
    ends = find_horizon(frame.drop(columns=list(roles.values())) if horizon is None else frame, horizon)
    for role in [role for role in given if role not in roles]:
        taken = [*roles.values(), *([] if isinstance(ends, bool | float) else [ends])]
        found = _candidates(frame, role, taken)
        if len(found) != 1:
            choices = found or [plain(label) for label in frame.columns if label not in taken]
            raise DataError(f"{role}: which column holds it? Choose from {listed(choices)}.", role, choices)
        roles[role] = find_column(frame, found[0], role)
    if len(set(roles.values())) < 3:
        raise DataError("unit, component and time must be three different columns.")
    return {"unit": roles["unit"], "component": roles["component"], "time": roles["time"], "horizon": ends}


def _labels(column: pd.Series) -> tuple[Ints, list[str]]:
    """Codes and sorted labels, where spellings that differ by stray spaces are one label."""
    codes, levels = distinct(column)
    merged, labels = pd.factorize(np.array([str(plain(level)) for level in levels], dtype=object), sort=True)
    return merged[codes], list(labels)


def read_claims(
    frame: pd.DataFrame,
    unit: Hashable = None,
    component: Hashable = None,
    time: Hashable = None,
    horizon: Any = None,
    fleet_size: int | None = None,
) -> Lifetimes:
    roles = recognise_claims(frame, unit, component, time, horizon)
    if roles["horizon"] is False:
        raise DataError(
            "horizon: a claims list needs each unit's time under observation, at which a component with no "
            "claim is censored. Give a column, or a number such as the length of the warranty."
        )
    units, parts, when = (frame[roles[role]] for role in ("unit", "component", "time"))
    refuse(units, missing_rows(units), "the unit is missing. Fill it in or remove the row.")
    times, claimed = as_numbers(when, allow_missing=True), ~missing_rows(parts)
    refuse(when, claimed & np.isnan(times), "the claim has no time. Fill it in or remove the row.")
    refuse(parts, ~claimed & ~np.isnan(times), "the claim has no component. Fill it in or remove the row.")
    row, listed_units = _labels(units)
    column, labels = _labels(parts[claimed])
    spellings = Counter(label.casefold() for label in labels)
    if alike := [label for label in labels if spellings[label.casefold()] > 1]:
        warn(f"The components {listed(alike)} differ only in letter case, and are kept apart.")
    ends = np.broadcast_to(horizon_values(frame, roles["horizon"]), len(frame))
    refuse(when, times > ends, "the claim at {} is past the unit's horizon. Correct one or the other.")
    watched = np.empty(len(listed_units))
    watched[row] = ends
    refuse(units, watched[row] != ends, "unit {} has different horizons in different rows.")
    watched = _whole_fleet(watched, fleet_size)
    if len(labels) * watched.size > _MOST_CELLS:
        raise DataError(f"There are {len(labels):,} components. Keep only the claims on those of interest.")
    first = np.full((len(labels), watched.size), np.nan)
    np.fmin.at(first, (column, row[claimed]), times[claimed])
    failed = ~np.isnan(first)
    if repeats := int(claimed.sum() - failed.sum()):
        warn(
            f"Only the first claim on each component of a unit is used: {plural(repeats, 'repeat')} left out."
        )
    lifetimes = make_lifetimes(labels, list(first), list(failed), watched)
    return replace(lifetimes, claimants_only=fleet_size is None and bool(claimed.all()))


def _whole_fleet(watched: Floats, fleet_size: int | None) -> Floats:
    if fleet_size is None:
        return watched
    size = check_whole("fleet_size", fleet_size, least=watched.size, most=_MOST_CELLS)
    if np.unique(watched).size != 1:
        raise DataError(
            "fleet_size: the horizons differ, so those of the unlisted units are unknown. List those units, "
            "with no component and no time, or fit with given='any'."
        )
    return np.full(size, watched[0])
