"""Editing a scenario: the size and length of a shock, presets, and names."""

from typing import Any

import numpy as np

from intervalab.credit.state import MOST_SAVED, shifts_of, steps, unit
from stats_core import DataError
from stats_core.base.display import plural
from stats_core.tables.names import words

BASELINE, CUSTOM = "Baseline", "Custom"
# For each preset, the words that name a market covariate that it moves, and in which direction.
_PRESETS = {
    "Recession": {"return returns equity sp500 gdp growth": -1, "unemployment vix volatility spread": 1},
    "Rate rise": {"tbill rate rates yield interest": 1},
}
_REACH = 20


def sizes(s: Any, name: Any) -> list[float]:
    """Round shifts, out to about four standard deviations of the covariate."""
    if s.data is None or name not in s.data.covariates:
        return [0.0]
    panel, place = s.data, s.data.covariates.index(name) - len(s.data.firm_covariates)
    values = panel.market[place] if place >= 0 else panel.values[place, panel.open_rows]
    values = values[np.isfinite(values)]
    rough = (values.std() if values.size else 0) / 5 or 0.1
    power = 10 ** np.floor(np.log10(rough))
    step = min((1, 2, 2.5, 5, 10), key=lambda k: abs(np.log(k * power / rough))) * power
    return [float(f"{k * step:.4g}") for k in range(-_REACH, _REACH + 1)]


def presets(s: Any) -> dict[str, dict[Any, float]]:
    """Those for which the data has a market covariate. Each moves it by about two standard deviations."""
    found: dict[str, dict[Any, float]] = {BASELINE: {}}
    for name in () if s.data is None else s.data.market_covariates:
        for preset, moves in _PRESETS.items():
            if signs := [sign for text, sign in moves.items() if set(text.split()) & set(words(name))]:
                found.setdefault(preset, {name: sizes(s, name)[_REACH + 10 * signs[-1]]})
                break
    return found


def offered(s: Any) -> dict[str, dict[Any, Any]]:
    return presets(s) | s.saved


def name_of(s: Any) -> str:
    """What the present scenario is called."""
    shifts = shifts_of(s, s.scenario)
    return next((name for name, known in offered(s).items() if shifts_of(s, known) == shifts), CUSTOM)


def title(s: Any) -> str:
    """The present scenario's name, or else its shocks."""
    return describe(s, s.scenario) if name_of(s) == CUSTOM else name_of(s)


def describe(s: Any, scenario: Any) -> str:
    parts = []
    for name, shift in shifts_of(s, scenario).items():
        moved = np.trim_zeros(np.atleast_1d(shift), "b")
        text = f"{name} {'up to ' if len(set(moved)) > 1 else ''}{size_of(shift):+g}"
        temporary = np.ndim(shift) and len(moved) < steps(s)
        parts.append(f"{text} for {plural(len(moved), unit(s))}" if temporary else text)
    return ", ".join(parts)


def size_of(shift: Any) -> float:
    return float(max(np.atleast_1d(shift), key=abs, default=0))


def length_of(s: Any, name: Any) -> int:
    shift = (s.scenario or {}).get(name)
    return min(len(shift), steps(s)) if isinstance(shift, tuple) else steps(s)


def set_shock(s: Any, name: Any, size: float | None, length: float | None) -> None:
    if length is not None and (length < 1 or length != int(length)):
        raise DataError(f"A shock lasts a whole number of {unit(s)}s, 1 or more, got {length:g}.")
    others = {other: shift for other, shift in (s.scenario or {}).items() if other != name}
    if length is not None and length < steps(s):
        s.scenario = others | {name: [size or 0.0] * int(length)}
    else:
        s.scenario = others | ({name: size} if size else {})


def save(s: Any) -> None:
    if not shifts_of(s, s.scenario):
        raise DataError("The baseline is always shown. Set a shock, then save it.")
    name = title(s)
    if name not in s.saved and len(s.saved) == MOST_SAVED:
        raise DataError(f"{MOST_SAVED} scenarios are saved already. Clear them in the tab Scenarios.")
    s.saved = s.saved | {name: s.scenario}
    s.view = "scenarios"
