"""Checks of arguments, with one wording: "expected X, got Y"."""

import difflib
import math
from collections.abc import Iterable
from numbers import Real

from stats_core.base.errors import DataError


def check_number(name: str, value: object) -> float:
    """A finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not _is_finite(value):
        raise DataError(f"{name}: expected a finite number, got {value!r}.")
    return float(value)


def _is_finite(value: Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:  # a whole number too large for a float
        return False


def check_probability(name: str, value: object) -> float:
    """A number strictly between 0 and 1."""
    number = check_number(name, value)
    if not 0 < number < 1:
        hint = f" For {number:g}%, write {number / 100:g}." if 1 < number < 100 else ""
        raise DataError(f"{name}: expected a number between 0 and 1, both excluded, got {number:.15g}.{hint}")
    return number


def check_whole(name: str, value: object, least: int = 1, most: int | None = None) -> int:
    """A whole number from `least` to `most`."""
    number = check_number(name, value)
    if not number.is_integer() or number < least or (most is not None and number > most):
        limits = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
        raise DataError(f"{name}: expected a whole number {limits}, got {number:,.15g}.")
    return int(number)


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """One of `choices`, whatever its letter case."""
    known = {choice.lower(): choice for choice in choices}
    word = value.strip().lower() if isinstance(value, str) else ""
    if word in known:
        return known[word]
    close = difflib.get_close_matches(word, known, n=1)
    hint = f" Did you mean {known[close[0]]!r}?" if close else ""
    listed = ", ".join(map(repr, known.values()))
    raise DataError(f"{name}: expected one of {listed}, got {value!r}.{hint}", name, known.values())
