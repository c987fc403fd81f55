"""The settings and controls that ask a fitted distribution for a B-life, a return level or a reliability."""

from collections.abc import Callable
from typing import Any

from intervalab.shell.controls import LEVELS, SHARES, Controls
from intervalab.shell.settings import choice, probability, real
from intervalab.shell.subjects import SubjectSettings, per_year_control, subject, subject_control
from intervalab.shell.wording import INTERVAL_METHODS

_SIDES = {"both": "Two-sided", "lower": "Lower bound", "upper": "Upper bound"}
_USUAL_SHARE = 0.1

#: Gives the return period that a widget quotes with these settings, or None.
Period = Callable[[Any], float | None]


class QuotingSettings(SubjectSettings):
    confidence = probability(0.95).tag(redraw=True)
    method = choice("auto", INTERVAL_METHODS).tag(redraw=True)
    side = choice("both", _SIDES).tag(redraw=True)
    share = probability(_USUAL_SHARE).tag(redraw=True)
    time = real(None).tag(redraw=True)


def asked(s: QuotingSettings) -> dict[str, Any]:
    """The keywords that every interval on screen shares."""
    return {"confidence": s.confidence, "method": s.method, "rng": s.seed}


def quoted_share(s: QuotingSettings, period: float | None) -> float | None:
    """The share of the quantile to quote. Beside a return level, only one that the user has set is."""
    return None if period is not None and s.share == _USUAL_SHARE else s.share


def method_words(method: str) -> str:
    return f"{INTERVAL_METHODS[method].lower().replace('wald', 'Wald')} method"


def _lives(s: Any) -> bool:
    return subject(s) == "lives"


def question_controls(add: Controls, period: Period, periods: Callable[[Any], list[float]]) -> None:
    """The confidence, and what is asked. `periods` gives the stops of the return period's slider."""

    def has_share(s: Any) -> bool:
        return quoted_share(s, period(s)) is not None

    add.slider("confidence", "Confidence", LEVELS)
    tip = "0.1 gives the B10 life, by which 10% have failed"
    add.slider("share", "B-life at share", SHARES, tip=tip, when=lambda s: _lives(s) and has_share(s))
    add.slider("share", "Quantile", SHARES, when=lambda s: not _lives(s) and has_share(s))
    level = (period, lambda s, value: setattr(s, "period", value))
    add.slider(level, "Return period", periods, when=lambda s: period(s) is not None)
    add.number(
        "time", "Reliability at", blank="a time", when=_lives, tip="Also gives the share failed by then"
    )
    tip = "Gives the shares below and above it"
    add.number("time", "At the value", blank="a value", when=lambda s: not _lives(s), tip=tip)


def interval_controls(add: Controls, period: Period) -> None:
    """The method and the sides of the intervals, and what the values are."""

    def sides(s: Any) -> dict[str, str]:
        if _lives(s):
            return _SIDES | {"lower": "Cautious: life at least", "upper": "Hopeful: life at most"}
        return _SIDES | ({} if period(s) is None else {"upper": "Cautious: level at most"})

    add.choice("method", "Interval method", INTERVAL_METHODS)
    tip = "A bound is on the same side of every figure: a shorter life, a larger share failed"
    add.choice("side", "Sides", sides, tip=tip)
    subject_control(add)
    per_year_control(add, when=lambda s: period(s) is not None)
