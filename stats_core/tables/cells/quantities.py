"""Cells that hold more than a number: "410 h", "ND (<0.5)", "880*", "620x2", "0-100", "410:30", "(12.5)"."""

import datetime
import re
from typing import NamedTuple

from stats_core.data import numerals, status
from stats_core.data.numerals import Numeral
from stats_core.data.units import find_unit

#: The mark of a number in brackets, which to an accountant is negative.
BRACKETS = "()"
#: Laboratories' qualifiers: U is "not detected", and the others remark on a value that was measured
#: (US EPA, National Functional Guidelines for data review).
QUALIFIERS = dict.fromkeys(["u", "uj", "<"], status.LEFT) | dict.fromkeys(
    ["j", "j+", "j-", "b", "jb", "e", "d", "=", "detected"], status.OBSERVED
)

_DIGITS = r"[$€£¥]?\s?[.,]?\d(?:[\d.,'’]|[ \u00a0\u202f\u2009](?=\d{3}))*(?:[eE][-+]?\d+)?"
_TEXT = r"(?:[^\d]|(?<=m)3)*"  # no digits, but for that of m3
_DECORATED = re.compile(
    rf"(?P<before>[^\d<>≤≥]*[<>≤≥]=?|(?i:n\.?d\.?|bdl)|\*)?[\s(]*(?P<number>[-+−–]?{_DIGITS})\)?\s*"
    rf"(?P<after>{_TEXT}?)(?:[x×]\s?(?P<repeat>\d+))?"
)
_RANGE = re.compile(
    rf"(?P<low>-?{_DIGITS})\s*(?:[-–—~]|\.\.\.?|…|to|bis|à)\s*<?\s*(?P<high>{_DIGITS})\s*(?P<unit>{_TEXT})"
)
_BRACKETED_RANGE = re.compile(
    r"[(\[\]](?P<low>-?[\d.]+)\s*[,;]\s*(?P<high>-?[\d.]+|inf)[)\]\[](?P<unit>)", re.I
)
_CLOCK = re.compile(r"(?:(\d+) (?:days?|d),? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_TERMS = re.compile(r"(?:\d+(?:\.\d+)?\s*[a-z]+[\s,]*){2,4}")
_SCALED = re.compile(
    r"(?P<number>[<>]?-?[\d.,]+) ?"
    r"(?:k|[x×*·] ?10(?:\^(?P<power>-?\d\d?)|(?P<raised>⁻?[⁰¹²³⁴-⁹]{1,2})))(?P<plus>\+)?"
)
_OPEN_CLASSES = {
    "<": re.compile(r"(?:under|below|less than|up to) (\d.*)|(\d.*) (?:or|and) (?:less|under|below)", re.I),
    ">": re.compile(r"(?:over|above|more than) (\d.*)|(\d.*) (?:or|and) (?:more|over|above|up)", re.I),
}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_LONGEST = 40  # characters; more is a remark, and would make the patterns slow


class Quantity(NamedTuple):
    """A number with what is written around it."""

    number: Numeral
    #: The upper end, if the cell is a range.
    upper: Numeral | None = None
    #: Letters after the number. Only the whole column shows whether they are a unit or a mark.
    suffix: str = ""
    #: A sign of censoring, or a mark that is no unit.
    mark: str = ""
    #: How many units the cell stands for.
    repeat: int = 1


def parse(cell: object) -> Quantity | None:
    """The quantity in a stripped cell that is not a plain number, or None if there is none."""
    if isinstance(cell, datetime.timedelta):
        return _measured(cell.total_seconds() / 3600, "h")
    if isinstance(cell, datetime.time):
        return _measured(cell.hour + cell.minute / 60 + cell.second / 3600, "h")
    if not isinstance(cell, str) or len(cell) > _LONGEST or not re.search(r"\d", cell):
        return None
    return (
        _duration(cell)
        or _scaled(cell)
        or _open_class(cell)
        or _range(cell)
        or _negative(cell)
        or _decorated(cell)
    )


def is_evident(cell: str) -> bool:
    """Whether a cell is a quantity beyond doubt, unlike the name "1st test" or the label "12B"."""
    found = parse(cell)
    if found is None or not found.suffix:
        return found is not None
    return bool(find_unit(found.suffix)) or status.key(found.suffix) in ("u", "uj", "j", "f")


def is_clock(cell: object) -> bool:
    """Whether a cell could be a time of day as well as a duration."""
    if isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        return not found[1] and int(found[2]) < 24
    return isinstance(cell, datetime.time)


def _measured(value: float, unit: str) -> Quantity:
    return Quantity(Numeral(repr(value), repr(value), ""), suffix=unit)


def _duration(cell: str) -> Quantity | None:
    if found := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        # "410:30" is 410.5 of its larger unit, which may be hours or minutes.
        unit = "h" if found[1] or found[4] else ""
        return _measured(24 * days + hours + minutes / 60 + seconds / 3600, unit)
    if _TERMS.fullmatch(cell):  # "2d 4h 30m"
        terms = [
            (float(n), find_unit("min" if u == "m" else u))
            for n, u in re.findall(r"([\d.]+)\s*([a-z]+)", cell)
        ]
        if all(unit and unit.dimension == "time" for _, unit in terms):
            return _measured(sum(n * unit.size for n, unit in terms if unit), "h")
    return None


def _scaled(cell: str) -> Quantity | None:
    """ "3.1×10^5" and "310k". A capital K or M could also be kelvins, metres or months."""
    found = _SCALED.fullmatch(cell)
    number = found and numerals.parse(found["number"])
    if not found or not number:
        return None
    power = "e" + (found["power"] or found["raised"] or "3").translate(_SUPERSCRIPTS)
    point, comma = (digits and digits + power for digits in (number.point, number.comma))
    return Quantity(Numeral(point, comma, ""), mark=number.censoring or (">" if found["plus"] else ""))


def _open_class(cell: str) -> Quantity | None:
    """The first or the last class of a frequency table: "under 10", "30 or more"."""
    for sign, pattern in _OPEN_CLASSES.items():
        if found := pattern.fullmatch(cell):
            return _decorated(sign + (found[1] or found[2]))
    return None


def _range(cell: str) -> Quantity | None:
    found = _RANGE.fullmatch(cell) or _BRACKETED_RANGE.fullmatch(cell)
    if not found or re.match(r"0\d", found["low"]) or re.match(r"0\d", found["high"]):  # a date or a code
        return None
    low, high = numerals.parse(found["low"]), numerals.parse(found["high"])
    if not (low and high) or float(low.point or low.comma or 0) >= float(high.point or high.comma or 0):
        return None
    return Quantity(low, high, found["unit"].strip())


def _negative(cell: str) -> Quantity | None:
    found = re.fullmatch(r"([$€£¥]?)\s*\((.+)\)\s*(%|x)?", cell)
    inner = found and _decorated(found[1] + found[2].strip() + (found[3] or ""))
    return inner._replace(mark=BRACKETS) if inner and not inner.mark else None


def _decorated(cell: str) -> Quantity | None:
    found = _DECORATED.fullmatch(cell)
    number = found and numerals.parse(found["number"])
    if not found or not number:
        return None
    before, suffix = found["before"] or "", found["after"].strip().strip("()").strip()
    mark = ">" if re.search("[>≥]", before) else before if before in ("", "*") else "<"
    if suffix and not find_unit(suffix):
        unit, sign = _unit_and_mark(suffix)
        if mark and sign and QUALIFIERS.get(status.key(sign)) != status.LEFT:
            return None
        suffix, mark = unit, mark or sign
    return Quantity(number, None, suffix, ">" if mark == "+" else mark, int(found["repeat"] or 1))


def _unit_and_mark(suffix: str) -> tuple[str, str]:
    """ "h*" and "mg/L U" hold a unit and then a mark."""
    if signs := re.search(r"[*+†‡#!?]+$", suffix):
        return suffix[: signs.start()].strip(), signs[0]
    first, _, rest = suffix.partition(" ")
    if rest and find_unit(first):
        return first, rest.strip(" ()")
    return ("", suffix) if QUALIFIERS.get(status.key(suffix)) == status.LEFT else (suffix, "")
