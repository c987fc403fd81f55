"""What a column's name says of a stress, and its levels in words. No estimate depends on either."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd

from stats_core.regression.relationships import named_scale
from stats_core.tables.column import Column
from stats_core.tables.names import hint, spaced

_TEMPERATURE = hint(r"\btemp\b temperat celsius centigrade kelvin fahrenheit °\s?[cf]\b [℃℉] \bdeg_?[cf]\b")
#: The stresses of which life is commonly taken to be a power (Nelson, 1990, section 2.10).
_POWERED = hint(
    r"volt \bkv\b \(v\) stress strain \bload\b humid \brh\b pressure \b[mkg]pa\b \b[pk]si\b \bamps?\b ampere "
    r"current_dens current_\( vibrat \bgrms\b \brpm\b torque amplitude spannung"
)
#: A difference of temperatures, as in thermal cycling, is no temperature: life is a power of it.
_SWING = hint(r"delta δ swing \brange \brise\b")
DEGREES = {"C": "°C", "F": "°F", "K": "K"}
_UNIT_NAMES = {"volts": "V", "kv": "kV", "amps": "A", "mpa": "MPa", "psi": "psi", "ksi": "ksi", "rpm": "rpm"}


def is_temperature(label: Hashable) -> bool:
    return bool(_TEMPERATURE.search(spaced(label))) and not _SWING.search(spaced(label))


def is_named_stress(label: Hashable) -> bool:
    return bool(_TEMPERATURE.search(spaced(label)) or _POWERED.search(spaced(label)))


def stress_columns(table: pd.DataFrame) -> list[Hashable]:
    """The columns of numbers that vary, and are named as stresses are.

    A quantity such as a voltage can also be what was measured. So unless another column is named as lives
    are, only those count whose levels repeat, and there must be other numbers beside them.
    """
    columns = [Column(label, series) for label, series in table.items()]
    numbers = [one for one in columns if (one.numeric or one.decorated) and not one.constant]
    named = [one for one in numbers if is_named_stress(one.label) and not (one.timelike or one.labelled)]
    others = [one for one in numbers if one not in named]
    if any(one.lifelike for one in others):
        return [one.label for one in named]
    planned = [one for one in named if one.repeats and 2 * one.tallies.size <= one.tallies.sum()]
    found = planned or [one for one in named if is_temperature(one.label)]
    return [one.label for one in found] if len(numbers) > len(found) else []


def unit_of(label: Hashable) -> str:
    """The unit that the name of a stress states, if it does."""
    if is_temperature(label) and (scale := named_scale(label)):
        return DEGREES[scale]
    bracketed = re.search(r"[(\[]([^()\[\]]{1,8})[)\]]$", str(label).strip())
    return bracketed[1] if bracketed else _UNIT_NAMES.get(spaced(label), "")


def level_words(label: Hashable, value: Any, named: bool = False) -> str:
    """ "85 °C"; or "load = 85" where the name has no unit, or the level is to be `named` anyway."""
    if not isinstance(value, int | float) or isinstance(value, bool):
        return f"{label} = {value}"
    unit = "" if named else unit_of(label)
    return f"{value:.10g}{' ' * (unit != '%')}{unit}" if unit else f"{label} = {value:.10g}"


def condition_words(condition: Mapping[Any, Any], joint: str = " and ") -> str:
    """ "85 °C and 35 V". Stresses that share a unit keep their names."""
    units = [unit_of(label) for label in condition]
    parts = (level_words(label, value, units.count(unit_of(label)) > 1) for label, value in condition.items())
    return joint.join(parts) or "the one condition"
