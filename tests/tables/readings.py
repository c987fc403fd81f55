"""A short way to write a sample, and a user who answers every question from its choices alone."""

import re
from collections import Counter

import numpy as np

import stats_core as sc
from stats_core.base.errors import collect_warnings

_MOST_QUESTIONS = 5


def written(sample):
    """The units of a sample, as in "410 880+x3 <0.5 (0,100]x5 900@600", where @ gives a late entry."""
    units = Counter()
    for lower, upper, count, entry in zip(
        sample.lower, sample.upper, sample.count, sample.entry, strict=True
    ):
        text = f"({lower:.10g},{upper:.10g}]"
        if lower == upper or upper == np.inf:
            text = f"{lower:.10g}{'+' * int(upper == np.inf)}"
        elif lower == -np.inf:
            text = f"<{upper:.10g}"
        units[text + (f"@{entry:.10g}" if entry > 0 else "")] += int(count)
    return +units


def units(text):
    """What `written` gives for the sample that `text` describes."""
    found = Counter()
    for item in text.split():
        unit, count = re.fullmatch(r"(.+?)(?:x(\d+))?", item).groups()
        found[unit] += int(count or 1)
    return found


def table(text):
    """The bytes of a file whose lines are separated by " / "."""
    return text.replace(" / ", "\n").encode()


def reachable(read, **given):
    """Each result of ``read(strict=True, ...)`` that ``choices`` lead to, the likeliest first."""

    def follow(keywords, questions):
        try:
            with collect_warnings():
                found = read(strict=True, **keywords)
        except sc.DataError as error:
            for choice in error.choices if questions < _MOST_QUESTIONS else ():
                yield from follow(keywords | {error.argument: choice}, questions + 1)
        else:
            yield found

    return follow(given, 0)


def samples(content, **given):
    """The samples that the file can be read as, `written` out."""
    return map(written, reachable(lambda **keywords: sc.read_sample(content, **keywords), **given))


def unasked(read):
    """The result of ``read()`` or None, and all that a script's author is told: warnings, or the error."""
    with collect_warnings() as told:
        try:
            return read(), " ".join(told)
        except sc.DataError as error:
            return None, f"{error} {error.choices}"
