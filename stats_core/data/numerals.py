"""Numbers as people write them: with either decimal mark, thousands separators, or a censoring mark."""

import re
from collections.abc import Iterable
from typing import NamedTuple

#: What stands for "no value" in a column of numbers, in lower case.
MISSING = frozenset(
    {
        "",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "nan",
        "null",
        "none",
        "missing",
        "-",
        "--",
        "–",
        "—",
        "?",
        ".",
        "*",
    }
)

_GAPS = " \u00a0\u202f\u2009'’"
# The usual cases, for speed. Three decimals stand apart, since they may be a group of thousands.
_SIMPLE = re.compile(r"(-?[0-9]+(\.(?:[0-9]{1,2}|[0-9]{4,}))?)(\+)?")
_THREE_DECIMALS = re.compile(r"-?([0-9]+)\.[0-9]{3}")
_PLAIN = re.compile(r"[<>]-?[0-9]+(?:\.[0-9]+)?|-?[0-9]+(?:\.[0-9]+)?\+?")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_MARKED = re.compile(
    r"(?P<before>[<>]=?|[≤≥])?\s*(?P<sign>[-+−–])?(?:[$€£¥]\s*)?"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,{_GAPS}]*[0-9])?[.,]?|inf(?:inity)?|∞)"
    r"(?P<power>e[-+−]?[0-9]+)?(?:\s*[$€£¥])?\s*(?P<after>\+)?",
    re.IGNORECASE,
)
_DATE = re.compile(
    r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}([ T]\d\d?:.*)?|\d{4}[-/ ]?[QM]\d\d?|\d{4}[-/]\d\d?|\d\d?:\d\d.*"
)


def _form(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two before the last group of three are the Indian style.
    grouped = rf"[1-9]\d{{0,2}}([{thousands}{_GAPS}])(?:(?:\d{{3}}\1)*|(?:\d\d\1)+)\d{{3}}"
    return re.compile(rf"(?:\d*|{grouped})(?:[{decimal}]\d*)?")


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", "," + _GAPS), ",": str.maketrans(",", ".", "." + _GAPS)}


class Numeral(NamedTuple):
    """A written number. `point` and `comma` are its plain text under each decimal mark, where it has one."""

    point: str | None
    comma: str | None
    censoring: str  # "", ">" or "<"

    def plain(self, decimal: str) -> str | None:
        return self.point if decimal == "." else self.comma


def parse(text: str) -> Numeral | None:
    """The number in a stripped cell, or None if it holds something else."""
    if simple := _SIMPLE.fullmatch(text):
        digits, decimals, plus = simple.groups()
        return Numeral(digits, None if decimals else digits, ">" if plus else "")
    if simple := _THREE_DECIMALS.fullmatch(text):
        grouped = len(simple[1]) <= 3 and simple[1][0] != "0"
        return Numeral(text, text.replace(".", "") if grouped else None, "")
    found = _MARKED.fullmatch(text if text.isascii() else text.translate(_FULL_WIDTH))
    if not found:
        return None
    before, sign, digits, power, after = found.groups("")
    if before and after:
        return None
    censoring = "<" if before[:1] in ("<", "≤") else ">" if before or after else ""
    sign = "" if sign in "+" else "-"
    if digits[0] in "iI∞":
        return None if power else Numeral(sign + "inf", sign + "inf", censoring)
    power = power.replace("−", "-")
    point, comma = (
        sign + digits.translate(_TO_PLAIN[mark]) + power if form.fullmatch(digits) else None
        for mark, form in _FORMS.items()
    )
    return Numeral(point, comma, censoring) if point or comma else None


def all_plain(cells: Iterable[object]) -> bool:
    """Whether every cell is text of digits, with at most a decimal point and a censoring mark."""
    return all(isinstance(cell, str) and _PLAIN.fullmatch(cell) for cell in cells)


def is_value(text: str) -> bool:
    """Whether a cell holds a number or a date, and so is not a column's name."""
    return _PLAIN.fullmatch(text) is not None or parse(text) is not None or is_date(text)


def is_date(text: str) -> bool:
    """Whether a cell is written like a date, a period or a time of day."""
    return _DATE.fullmatch(text) is not None


def proven_marks(numerals: Iterable[Numeral | None]) -> set[str]:
    """The decimal marks that some of these numbers cannot do without."""
    return {"." if n.point else "," for n in numerals if n and not (n.point and n.comma)}


def currencies(cells: Iterable[object]) -> set[str]:
    """The currency signs in these cells. Amounts in several currencies are not one column of numbers."""
    text = "".join(cell for cell in cells if isinstance(cell, str))
    return {sign for sign in "$€£¥" if sign in text}
