"""Units of measurement as they are written in cells and names, and the factors between them."""

import re
from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple

from stats_core.data.status import fold, vocabulary


class Unit(NamedTuple):
    """Units of one dimension convert by the ratio of their sizes."""

    dimension: str
    size: float


_HOURS_IN_A_YEAR = 365.25 * 24  # the Julian year, of which a month is a twelfth
_SIZES: dict[str, dict[str, float]] = {
    "time": {
        "ms": 1 / 3_600_000,
        "s sec secs second seconds sekunden": 1 / 3600,
        "min mins minute minutes minuten": 1 / 60,
        "h hr hrs hour hours std stunden heures horas 小时": 1,
        "d day days tag tage jours dias 天": 24,
        "wk wks week weeks wochen semaines": 7 * 24,
        "mo month months monate mois meses": _HOURS_IN_A_YEAR / 12,
        "yr yrs year years jahre ans anos": _HOURS_IN_A_YEAR,
    },
    "length": {"μm um": 1e-6, "mm": 1e-3, "cm": 0.01, "m": 1, "km": 1000, "mi mile miles": 1609.344},
    "cycles": {"cycle cycles cyc": 1, "kcycles kilocycles": 1000},
    "mass": {"mg": 1e-3, "g": 1, "kg": 1000, "lb lbs": 453.59237},
    "mass per volume": {"ng/l": 1e-3, "μg/l ug/l ng/ml": 1, "mg/l μg/ml ug/ml": 1000, "g/l": 1e6},
    "mass in air": {"μg/m3 ug/m3": 1, "mg/m3": 1000},
    "share by mass": {"ppb μg/kg ug/kg": 1, "ppm mg/kg": 1000},
    "pressure": {"pa": 1, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9, "bar": 1e5, "psi": 6894.757, "ksi": 6_894_757},
    "force": {"n": 1, "kn": 1000},
    "voltage": {"v volts": 1, "kv": 1000},
    "frequency": {"hz": 1, "khz": 1000},
    "power": {"w": 1, "kw": 1000},
    # These convert to nothing else: temperatures have different zeros.
    **{text: {text: 1} for text in ("°c", "°f", "%", "x", "rpm", "cfs", "m3/s")},
}
_UNITS = {
    word: Unit(dimension, size)
    for dimension, sizes in _SIZES.items()
    for text, size in sizes.items()
    for word in vocabulary(text)
}
CONCENTRATIONS = ("mass per volume", "mass in air", "share by mass")


def find_unit(text: object) -> Unit | None:
    """The unit that `text` spells, if it is a known one."""
    return _UNITS.get(fold(text).rstrip(".")) if isinstance(text, str) else None


@lru_cache(maxsize=256)  # simulations make many samples of one name
def unit_in_name(label: Hashable) -> str | None:
    """ "h" for "life (h)", and "hours" for "Run hours"; None if the name ends in no known unit."""
    text = str(label).strip()
    if (bracketed := re.search(r"[(\[]([^()\[\]]+)[)\]]$", text)) and find_unit(bracketed[1]):
        return bracketed[1].strip()
    *before, last = re.split(r"[\s_]+", text)
    # Outside brackets, a single letter is more often a variable, and "1000 miles" is not miles.
    if len(last) < 2 or not find_unit(last) or re.search(r"\d|thousand|million", " ".join(before).lower()):
        return None
    return last.lower() if last.istitle() or last.isupper() else last


#: Units that a column's name often gives in the singular, and that a sentence puts in the plural.
_COUNTED = frozenset({"second", "minute", "hour", "day", "week", "month", "year", "cycle", "mile"})


def split_name(label: str, unit: str | None) -> tuple[str, str]:
    """A name without its unit, and the unit as a sentence would write it after a number.

    For words alone this goes further than `unit_in_name`: to "kV/mm", "1000 miles", and the "m" of "depth_m".
    """
    if bracketed := re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]", label.strip()):
        name, written = bracketed[1], bracketed[2].strip()
        if (
            find_unit(re.split(r"[\s/]", written)[-1])
            or find_unit(written.split("/")[0])
            or find_unit(written)
        ):
            return name.replace("_", " "), re.sub(r"^1[,. ]?000 ", "thousand ", written)
    *before, last = re.split(r"[\s_]+", label.strip())
    if unit_in_name(label) or (before and last == "m" and "_" in label):
        written = unit or last
        return " ".join(before), written + "s" * (written in _COUNTED)
    return label.replace("_", " "), unit or ""
