"""Figures as people quote them: few digits, and the same ones at both ends of an interval."""

import math
from collections.abc import Sequence

_DIGITS = 3
_PERCENT_DIGITS = 2
_WIDTH_DIGITS = 2  # of an interval's width; a narrow interval gets as many more digits as it needs for these
_PLAIN = (-5, 9)  # outside these powers of ten, a figure is written with an exponent
_MOST_DIGITS = 15


def rounded(value: float, digits: int = 4) -> str:
    """A value from the data, with thousands separated and no trailing zeros."""
    if not math.isfinite(value) or value == 0:
        return _written(value, 0)
    place = _exponent(value) - digits + 1
    text = _written(value, place if abs(value) >= 10 ** _PLAIN[1] else min(place, 0))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def alike(
    values: Sequence[float], error: float = 0.0, digits: int = _DIGITS, width_digits: int = _WIDTH_DIGITS
) -> list[str]:
    """Figures that stand together, such as an estimate and the ends of its interval, rounded at one place.

    The largest gets `digits` significant digits: more where their spread would have under `width_digits`, and
    fewer where the simulation `error` makes them noise. If that would leave the smallest with under two
    digits, they differ so much that each gets the same number of significant digits instead.

    Examples
    --------
    >>> alike([466.2, 647.04]), alike([24.9812, 25.0231]), alike([0.003121, 45120.0])
    (['466', '647'], ['24.981', '25.023'], ['0.00312', '45,100'])
    """
    finite = [value for value in values if math.isfinite(value)]
    sizes = [_exponent(value) for value in finite if value]
    if not sizes:
        return [_written(value, 0) for value in values]
    place, width = max(sizes) - digits + 1, max(finite) - min(finite)
    if 0 < width < math.inf:
        place = min(place, _exponent(width) - width_digits + 1)
    if 0 < error < math.inf:
        place = min(max(place, _exponent(error)), max(sizes) - 1)
    place = max(place, max(sizes) - _MOST_DIGITS)
    if min(sizes) > place or min(finite) < 0 < max(finite):
        return [_written(value, place) for value in values]
    kept = min(max(sizes) - place + 1, digits)
    short = [float(f"{value:.{kept - 1}e}") for value in values]  # first, since 9.996 gains a digit
    return [_written(v, _exponent(v) - kept + 1 if v and math.isfinite(v) else 0) for v in short]


def percents(shares: Sequence[float], error: float = 0.0) -> list[str]:
    """As `alike`, in percent. Near 100% the digits that count are those of the rest, as in 99.953%."""
    inner = [share for share in shares if 0 < share < 1]
    if not inner or min(inner) < 0.5:
        found = alike([100 * share for share in shares], 100 * error, _PERCENT_DIGITS)
        if not any(text == "100" and share < 1 for text, share in zip(found, shares, strict=True)):
            return [_percent(share, text) for share, text in zip(shares, found, strict=True)]
    places = [_exponent(100 * (1 - share)) for share in inner]
    place = min(min(places), max(places) - _PERCENT_DIGITS + 1)
    if (width := 100 * (max(inner) - min(inner))) > 0:
        place = min(place, _exponent(width))
    return [_percent(share, _written(100 * share, max(place, -4))) for share in shares]


def _percent(share: float, text: str) -> str:
    """Never a false 0% or 100%."""
    if math.isnan(share):
        return "–"
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.0001%" if share < 1e-6 else ">99.9999%" if share > 1 - 1e-6 else f"{text}%"


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _written(value: float, place: int) -> str:
    """`value` rounded at the power of ten `place`."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    if not _PLAIN[0] <= (size := _exponent(value)) < _PLAIN[1] and size >= place:
        return f"{value:.{min(size - place, _MOST_DIGITS)}e}"
    return f"{round(value, -place):z,.{max(-place, 0)}f}"
