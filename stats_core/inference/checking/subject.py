"""What a sample's values are, as far as their name, unit and censoring tell.

The answer chooses words and first guesses, and says where values cannot lie. No estimate depends on it.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from stats_core.data.sample import Sample
from stats_core.data.units import CONCENTRATIONS, find_unit
from stats_core.tables.names import LIFE_HINT, hint, spaced

#: "values" are those of which nothing is known.
SUBJECTS = ("lives", "maxima", "measurements", "concentrations", "values")
#: What each trade takes first. Of two, the data decide; the Weibull stays as near as it fits as well.
USUAL = {
    "lives": ("weibull",),
    "values": ("weibull",),
    "measurements": ("normal", "weibull"),
    "concentrations": ("lognormal", "weibull"),
    "maxima": ("lev",),
}

_LIVES = hint(r"\bage\b \bttf\b fail duration endurance")
_MAXIMA = hint(r"\bmax peak highest flood hochwasser \bcrue \bamax")
#: Quantities that are recorded once a year only as that year's maximum.
_HAZARDS = hint(r"level flow stage height depth surge wave wind gust rain precip snow")
#: Those of which a short record, even without its years, is nearly always one of yearly maxima.
_WATERS = hint(
    r"flood hochwasser \bcrue \bamax discharge stream_?flow \briver sea_level \bcfs m3/?s pegel abfluss"
)
_LONGEST_RECORD = 300  # years
_YEAR = hint(r"year annual jahr annee \bano\b \bwy\b")
_PART_OF_A_YEAR = hint(r"month week daily \bday\b hourly")
_MEASUREMENTS = hint(
    r"diam length width height depth thick weight \bmass\b strength stress \bload\b force torque volt "
    r"resist pressure hardness viscos temperat \bgap\b \bbore\b volume \bloss \bcost amount price "
    r"durchmesser gewicht festigkeit"
)
_CONCENTRATIONS = hint(r"\bconc \bpp[bm]\b [μum]g/")
#: A spread below this share of the median is that of a controlled process. Lives scatter far more widely.
_TIGHT = 0.03


class Subject(NamedTuple):
    """`kind` is one of `SUBJECTS`, and `sure` says that more than a unit speaks for it.

    `yearly` says that there is one value for each year.
    """

    kind: str
    yearly: bool = False
    sure: bool = True


_found: WeakKeyDictionary[Sample, Subject] = WeakKeyDictionary()


def subject_of(sample: Sample) -> Subject:
    if sample not in _found:
        _found[sample] = _recognise(sample)
    return _found[sample]


def _recognise(sample: Sample) -> Subject:
    name, unit = spaced(sample.name), find_unit(sample.unit)
    dimension = unit.dimension if unit else ""
    unsigned, running = never_negative(sample), bool(sample.count @ sample.right_censored)
    timed = dimension in ("time", "cycles")
    beside = " ".join(spaced(column) for column, _ in sample.account.left_out)
    yearly = (
        bool(_YEAR.search(f"{name} {beside}") or _WATERS.search(name))
        and not (timed or _PART_OF_A_YEAR.search(beside))
        and sample.n <= _LONGEST_RECORD
    )
    if not running and (_MAXIMA.search(name) or (yearly and (_HAZARDS.search(name) or _WATERS.search(name)))):
        return Subject("maxima", yearly)
    if unsigned and (dimension in CONCENTRATIONS or _CONCENTRATIONS.search(name)):
        return Subject("concentrations")
    if _MEASUREMENTS.search(name) and not timed:
        return Subject("measurements")
    if unsigned and (timed or running or sample.truncated or LIFE_HINT.search(name) or _LIVES.search(name)):
        return Subject("lives")
    if _is_tight(sample):
        return Subject("measurements")
    return Subject("measurements" if unit else "values", sure=False)


def never_negative(sample: Sample) -> bool:
    """Whether no row is known to lie below 0, or is censored there."""
    known = np.where(sample.left_censored, sample.upper, sample.lower)
    return bool(known.min(where=sample.count > 0, initial=np.inf) >= 0)


def _is_tight(sample: Sample) -> bool:
    values = sample.lower[sample.observed]
    return bool(values.size > 1 and values.std() < _TIGHT * abs(values.mean()))
