"""The numbers in a column, with their units and marks. A mark that is not understood is asked about."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.checks import check_choice
from stats_core.base.display import plural
from stats_core.base.errors import DataError
from stats_core.data import numerals, status
from stats_core.data.columns import (
    RowError,
    censored_numbers,
    decimal_mark,
    is_missing,
    is_number,
    listed,
    plain,
    refuse,
    shown,
)
from stats_core.data.units import find_unit, unit_in_name
from stats_core.tables import names
from stats_core.tables.cells import quantities
from stats_core.tables.cells.quantities import BRACKETS, QUALIFIERS, Quantity
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.recogniser import Search

#: What ``marks=`` can say of a sign, a word or a number, and the same in plain words.
MEANINGS = {
    "right": "still running, or above this value",
    "left": "below a limit",
    "observed": "an ordinary value",
    "negative": "a negative number",
    "missing": "no value: leave it out",
    "heading": "a heading for the rows below it",
}
_SIDES = {"right": ">", "left": "<"}
_KINDS = {status.OBSERVED: "observed", status.RIGHT: "right", status.LEFT: "left"}
_NOT_DETECTED = re.compile(r"n\.?d\.?|n\.n\.?|b[dq]l|bl[do]q?|(not |non-?|un)detect(ed)?|[<≤] ?[a-z.]*")
_TRACE = ("t", "tr", "trace")
# Codes for "no value": all nines, negative eights, and the ends of the integer and float ranges.
_CODE = re.compile(r"-?99+(\.9+)?|-9(\.9+)?|-888+(\.8+)?|-3276[78]|-?\d(\.\d+)?e\+3\d")
_MOST_WORDS = 6  # a column with more different words than this is not one of numbers with a few codes
_FEWEST_IN_ORDER = 5  # fewer values are in order of size by chance more than once in a hundred times


@dataclass(frozen=True)
class Numbers:
    """What a column holds, row by row."""

    #: NaN where a cell has no number.
    values: Floats
    #: ">" or "<" where the value is censored, and otherwise "".
    marks: NDArray[np.str_]
    #: The cells that the user has called missing, so that no further question is due.
    excused: Flags
    #: The upper ends of ranges, and NaN in other rows.
    upper: Floats | None = None
    #: The numbers of units in cells such as "620x2".
    repeats: Floats | None = None
    unit: str | None = None


def given_marks(search: Search) -> dict[Any, str]:
    """The user's ``marks=``, with one spelling for each mark."""
    marks = search.given.get("marks", {})
    if not isinstance(marks, Mapping):
        raise DataError(f"marks: expected a dictionary such as {{'*': 'right'}}, got {shown(marks)}.")
    return {mark_key(mark): check_choice("marks", meaning, MEANINGS) for mark, meaning in marks.items()}


def mark_key(mark: Any) -> Any:
    number = numerals.parse(mark) if isinstance(mark, str) else None
    if number and number.point and not number.censoring:
        return float(number.point)
    return float(mark) if is_number(mark) else status.fold(str(mark))


def read_numbers(search: Search, column: Column, *, signed: bool = False) -> Numbers:
    """The numbers of `column`. If they are `signed`, a minus sign or brackets can only mean negative."""
    nothing = np.zeros(len(column.series), dtype=bool)
    if column.series.dtype.kind == "m":
        hours = (column.series / pd.Timedelta(hours=1)).to_numpy(dtype=float, na_value=np.nan)
        return Numbers(hours, np.full(nothing.size, ""), nothing, unit="h")
    signed = signed or column.hints(names.MONEY_HINT)
    try:
        numbers = Numbers(*censored_numbers(column.series), nothing)
    except RowError:
        numbers = _read_quantities(search, column, signed)
    numbers = _settle_codes(search, column, numbers)
    return numbers if signed else _settle_minus_signs(search, column, numbers)


def read_counts(search: Search, column: Column) -> Floats:
    """Numbers of units. 999 survivors of a thousand are too usual to be doubted as a code."""
    if column.series.dtype.kind in "fiu" and not given_marks(search):
        counts = column.series.to_numpy(dtype=float, na_value=np.nan)
        if not (counts < 0).any():
            return counts
    return plain_numbers(search, column)


def plain_numbers(search: Search, column: Column, unit: str | None = None) -> Floats:
    """Numbers that cannot be censored, such as the ends of intervals, in `unit` if they name another."""
    numbers = read_numbers(search, column, signed=True)
    decorated = numbers.marks != ""
    decorated |= False if numbers.upper is None else ~np.isnan(numbers.upper)
    decorated |= False if numbers.repeats is None else numbers.repeats != 1
    refuse(column.series, decorated, "expected a plain number, got {}.")
    return numbers.values * conversion(search, column, numbers.unit or unit_in_name(column.label), unit)


def conversion(search: Search, column: Column, unit: str | None, wanted: str | None) -> float:
    """The factor that takes the numbers of `column` from `unit` to the unit of the other columns."""
    source, target = find_unit(unit), find_unit(wanted)
    if not source or not target or source == target:
        return 1.0
    if source.dimension != target.dimension:
        raise DataError(f"Column {shown(column.label)} is in {unit}, which does not convert to {wanted}.")
    search.notes.append(f"Values in {unit} are converted to {wanted}.")
    return source.size / target.size


def common_unit(
    search: Search, column: Column, codes: Ints, units: Sequence[str], wanted: str | None
) -> tuple[Floats, str | None]:
    """The factor for each row, whose unit is ``units[codes]`` or "", and the unit that they then share."""
    by_frequency = np.argsort(-np.bincount(codes, minlength=len(units)), kind="stable")
    written = [units[i] for i in by_frequency if units[i]]
    if not written:
        return np.ones(codes.size), None
    if len({find_unit(unit) or status.fold(unit) for unit in written}) == 1 and not (wanted and "" in units):
        return np.ones(codes.size), written[0]
    if not wanted:
        refuse(column.series, np.array([not unit for unit in units])[codes], "{} has no unit, unlike others.")
    wanted = wanted or written[0]
    target = find_unit(wanted)
    foreign = [
        bool(u) and not ((f := find_unit(u)) and target and f.dimension == target.dimension) for u in units
    ]
    refuse(
        column.series, np.array(foreign)[codes], f"{{}} does not convert to {wanted}, the unit of other rows."
    )
    return np.array([conversion(search, column, unit, wanted) for unit in units])[codes], wanted


# Cells with more than a number


def _read_quantities(search: Search, column: Column, signed: bool) -> Numbers:
    codes, levels = column.coded
    known = ({BRACKETS: "negative"} if signed else {}) | given_marks(search)
    found = _suffixes_as_marks([_quantity(level) for level in levels], known)
    meanings = [_meaning(level, quantity, known) for level, quantity in zip(levels, found, strict=True)]
    if None in meanings:
        _ask_about_mark(search, column, found, np.array([meaning is None for meaning in meanings]))
    telling = [q and (q.upper if q.upper and numerals.proven_marks([q.upper]) else q.number) for q in found]
    decimal = decimal_mark(column.series, codes, levels, telling)

    def floats(written: list[numerals.Numeral | None]) -> Floats:
        return np.array([(n.plain(decimal) or np.nan) if n else np.nan for n in written], dtype=float)[codes]

    def flags(*wanted: str) -> Flags:
        return np.array([meaning in wanted for meaning in meanings])[codes]

    suffixes = [quantity.suffix if quantity else "" for quantity in found]
    # A cell without a number needs no unit.
    suffixes = [s if q else max(suffixes) for s, q in zip(suffixes, found, strict=True)]
    if "%" in suffixes:  # 0.3 beside 30% may be the same share, or a hundredth of it
        bare = np.array([not suffix for suffix in suffixes])[codes] & (
            floats([q and q.number for q in found]) != 0
        )
        refuse(column.series, bare, "{} has no per cent sign, unlike other rows.")
    factors, unit = common_unit(search, column, codes, suffixes, unit_in_name(column.label))
    values = floats([q and q.number for q in found]) * np.where(flags("negative"), -factors, factors)
    upper = floats([q and q.upper for q in found]) * factors
    repeats = np.array([quantity.repeat if quantity else 1 for quantity in found], dtype=float)[codes]
    excused = flags("missing", "heading")
    return Numbers(
        np.where(excused, np.nan, values),
        np.array([_SIDES.get(meaning or "", "") for meaning in meanings])[codes],
        excused,
        None if np.isnan(upper).all() else upper,
        None if (repeats == 1).all() else repeats,
        unit,
    )


def _quantity(cell: Any) -> Quantity | None:
    number = numerals.parse(cell) if isinstance(cell, str) else None
    if is_number(cell):
        number = numerals.Numeral(repr(float(cell)), repr(float(cell)), "")
    return Quantity(number, mark=number.censoring) if number else quantities.parse(cell)


def _suffixes_as_marks(found: list[Quantity | None], known: dict[Any, str]) -> list[Quantity | None]:
    """Letters that follow every number are a unit. Those that follow only some are marks, as in "880 S"."""
    suffixes = {status.fold(quantity.suffix) for quantity in found if quantity}
    if len(suffixes) == 1 and not suffixes & set(known):
        return found
    units = {suffix for suffix in suffixes if find_unit(suffix)} - set(known)
    if suffixes - units:  # beside bare numbers or other marks, "s" and "d" need not be seconds and days
        units -= {*status.WORDS, *QUALIFIERS}
    if "f" in suffixes:
        known.setdefault("s", "right")
    return [
        q._replace(suffix="", mark=q.mark or q.suffix) if q and status.fold(q.suffix) not in units else q
        for q in found
    ]


def _meaning(cell: Any, quantity: Quantity | None, known: Mapping[Any, str]) -> str | None:
    """One of `MEANINGS`, or None for a cell that needs explaining."""
    if quantity is None:
        word = mark_key(cell)
        usual = "observed" if is_missing(cell) else "left" if _NOT_DETECTED.fullmatch(str(word)) else None
        return known.get(word, usual)
    mark = status.fold(quantity.mark)
    if mark in known:
        return known[mark]
    if mark in ("", "<", ">"):
        return {"": "observed", "<": "left", ">": "right"}[mark]
    # Most single letters mean different things to different people.
    if len(mark) == 1 and mark not in "ujf":
        return None
    return _KINDS.get(QUALIFIERS.get(mark, status.WORDS.get(status.key(mark), np.nan)))


def _ask_about_mark(search: Search, column: Column, found: list[Quantity | None], unknown: Flags) -> NoReturn:
    codes, levels = column.coded
    row = int(unknown[codes].argmax())
    cell, quantity = levels[codes[row]], found[codes[row]]
    marks = {q.mark if q else str(level) for level, q, u in zip(levels, found, unknown, strict=True) if u}
    if len(marks) > _MOST_WORDS or not any(found):
        refuse(column.series, unknown[codes], "expected a number, got {}.")
    if quantity is None:
        mark, meanings = str(cell), ["missing", "left", "right"]
        if status.fold(mark) in _TRACE:
            meanings = ["left", "missing"]
        elif status.WORDS.get(status.key(mark)) == status.RIGHT:
            meanings = ["right", "missing"]
        elif len(search.columns) == 1 and np.count_nonzero(codes == codes[row]) == 1:
            meanings.insert(len(mark) < 3, "heading")
    elif (mark := quantity.mark) == BRACKETS:
        meanings = ["negative", "right", "left"] if not column.lifelike else ["right", "negative", "left"]
    else:
        meanings = ["right", "left", "observed", "missing"]
    place = f"Column {shown(column.label)}, row {search.rows[row] + 1}"
    question = f"{place}: expected a number, got {shown(cell)}. What does {shown(mark)} stand for?"
    search.ask(mark_doubt(search, column, question, mark, meanings))


def mark_doubt(
    search: Search,
    column: Column,
    question: str,
    mark: Any,
    meanings: list[str],
    meanwhile: str | None = None,
) -> Doubt:
    given = dict(search.given.get("marks", {}))
    answers = [Answer(given | {mark: m}, f"{shown(mark)} means {MEANINGS[m]}") for m in meanings]
    return Doubt(question, "marks", answers, [column.label], meanwhile)


# Numbers that may be codes


def _settle_codes(search: Search, column: Column, numbers: Numbers) -> Numbers:
    """Apply what the user has said of single numbers, and doubt extremes that look like codes."""
    known = given_marks(search)
    for code, meaning in known.items():
        if isinstance(code, float) and (rows := numbers.values == code).any():
            missing = rows & (meaning == "missing")
            marks = np.where(rows & (meaning in _SIDES), _SIDES.get(meaning, ""), numbers.marks)
            values = np.where(missing, np.nan, numbers.values)
            numbers = replace(numbers, values=values, marks=marks, excused=numbers.excused | missing)
    values = numbers.values[np.isfinite(numbers.values) & (numbers.marks == "")]
    for code in dict.fromkeys([values.min(), values.max()] if values.size else []):
        if code in known or not (code == -1 or _CODE.fullmatch(str(plain(code)))):
            continue
        rows, others = numbers.values == code, values[values != code]
        if others.size < 2 or (probable := _is_code(code, others, int(rows.sum()))) is None:
            continue
        question = (
            f"Column {shown(column.label)} holds {shown(code)} in {search.numbered(rows)}, far from its "
            "other values. Is that a code for a missing value?"
        )
        meanwhile = "For now it is taken as a value."
        search.doubt(
            mark_doubt(search, column, question, plain(code), ["missing", "observed"], meanwhile), probable
        )
    return numbers


def _is_code(code: float, others: Floats, times: int) -> bool | None:
    """True if `code` is probably one, False if it may be, and None if it lies among the other values."""
    reach = float(np.abs(others).max())
    digits = sum(map(str.isdigit, str(plain(code))))
    if code == -1:  # an ordinary value of anything that can be near 0
        return False if others.min() > 0 and (times > 1 or others.min() > 10) else None
    if code < 0:
        apart = others.min() >= 0 or -code > 3 * -others.min()
        return bool(digits > 2 and (others.min() >= 0 or -code > 10 * reach)) if apart else None
    # The fewer the nines, the more often a true value has them, and the farther out it must lie.
    apart = digits > 3 or code > (1.5 if digits == 3 else 3) * reach or (digits == 3 and times > 1)
    return False if apart else None


def _settle_minus_signs(search: Search, column: Column, numbers: Numbers) -> Numbers:
    """Some programs, such as SuperSMITH, mark a unit that is still running with a minus sign."""
    negative = numbers.values < 0
    if not negative.any():
        return numbers
    known = given_marks(search)
    if (meaning := known.get("-")) in _SIDES:
        marks = np.where(negative, _SIDES[meaning], numbers.marks)
        return replace(numbers, values=np.abs(numbers.values), marks=marks)
    if meaning == "missing":
        values = np.where(negative, np.nan, numbers.values)
        return replace(numbers, values=values, excused=numbers.excused | negative)
    values = numbers.values[np.isfinite(numbers.values)]
    asked = any(doubt.argument == "marks" for doubt in search.doubts) or known.keys() & set(
        values[values < 0]
    )
    if meaning or asked or not (values > 0).any():
        return numbers
    sizes = np.abs(values)
    in_order = values.size >= _FEWEST_IN_ORDER and (np.diff(sizes) >= 0).all() and (np.diff(values) < 0).any()
    # Quantities that can be negative come close to 0 as well.
    clear_of_zero = sizes.min() >= 100 and (sizes == np.round(sizes)).all()
    if column.lifelike or in_order or clear_of_zero or numbers.repeats is not None:
        question = (
            f"Column {shown(column.label)} has {plural(negative.sum(), 'negative number')} "
            f"({listed(numbers.values[negative], 3)}). Does a minus sign mark a unit that is still running?"
        )
        meanwhile = "For now they are taken as negative."
        doubt = mark_doubt(search, column, question, "-", ["right", "negative", "left", "missing"], meanwhile)
        search.doubt(doubt, probable=bool(column.lifelike and in_order) or numbers.repeats is not None)
    return numbers
