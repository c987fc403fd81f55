"""Columns that say whether each unit failed."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats
from stats_core.base.errors import DataError
from stats_core.data import names
from stats_core.data.columns import distinct, is_missing, is_number, listed, plain, refuse, shown

OBSERVED, RIGHT, LEFT, INTERVAL = 1.0, 0.0, -1.0, 2.0

#: Words whose meaning does not depend on the name of their column.
WORDS = {
    word.replace("_", " "): kind
    for kind, text in {
        OBSERVED: "f failed fail failure event observed exact dead died death broken uncensored "
        "not_censored ausfall ausgefallen",
        RIGHT: "s c + susp suspended suspension censored censor right_censored right rc running "
        "still_running survived survivor alive working operating in_service runout run_out not_failed "
        "unfailed no_failure no_event zensiert",
        LEFT: "< nd bdl left_censored left lc nondetect non_detect",
        INTERVAL: "interval_censored interval",
    }.items()
    for word in text.split()
}
#: Answers to the question that the column's name asks.
ANSWERS = dict.fromkeys(names.vocabulary("1 true t yes y ja wahr oui vrai si verdadero"), True)
ANSWERS |= dict.fromkeys(names.vocabulary("0 false no n nein falsch non faux falso"), False)


def key(level: object) -> str:
    """One spelling for each status: "1" for 1, 1.0 and "1"; "" for a missing one."""
    if is_missing(level):
        return ""
    text = names.fold(str(plain(level))).rstrip(".") or "."
    return re.sub(r"(?<=\w)[-_](?=\w)|(?<=\d)\.0+$", " ", text).strip()


def _legend(label: object) -> dict[str, float]:
    """The codes explained in a name such as "status (0 = failed, 1 = running)"."""
    pairs = re.findall(r"(\w+) ?[=:] ?([a-z]+(?: [a-z]+)?|\d)", names.fold(str(label)))
    pairs += [(word, code) for code, word in pairs]
    return {code: WORDS[word] for code, word in pairs if word in WORDS and code not in WORDS}


def meanings_of(label: Any, keys: set[str], censored: bool) -> dict[str, float]:
    """The kind of each status that needs no explaining."""
    other = LEFT if names.means_left_censored(label) else RIGHT
    if legend := _legend(label):
        rest = keys - set(legend)
        if len(rest) == 1 and len(legend) == 1:
            legend[rest.pop()] = other if OBSERVED in legend.values() else OBSERVED
        return legend
    if "=" in str(label):
        return {}
    answers = ANSWERS | {"f": False} if "t" in keys else ANSWERS
    known = {word: other if kind == RIGHT else kind for word, kind in WORDS.items()}
    return known | {word: other if answer == censored else OBSERVED for word, answer in answers.items()}


def _question(
    column: pd.Series, levels: dict[str, Any], meanings: dict[str, float], censored: bool
) -> DataError:
    """The error that asks which statuses are failures."""
    spelled = [
        plain(level) if is_number(level) or isinstance(level, bool) else str(level)
        for level in levels.values()
    ]
    open_to = [
        s
        for k, s in zip(levels, spelled, strict=True)
        if k in ANSWERS or meanings.get(k) not in (RIGHT, LEFT)
    ]
    choices: list[object] = list((open_to or spelled)[:12])
    causes = tuple(s for s in open_to if s not in (0, ""))
    if 1 < len(causes) < len(spelled) and len(causes) <= 12:
        choices.insert(0, causes)  # several causes of failure beside one code for "still running"
    if censored and "" in choices:  # a tick under "run-out" marks the units that did not fail
        choices.sort(key=lambda choice: choice != "")
    return DataError(
        f"Column {shown(column.name)} holds {listed(spelled)}. Which means that the unit failed? Say so with "
        f"failed=, for example failed={choices[0]!r}; the other rows are then censored.",
        "failed",
        choices,
    )


def status_kinds(column: pd.Series, *, censored: bool = False, failed: object = None) -> Floats:
    """OBSERVED, RIGHT, LEFT or INTERVAL for each row, and NaN where the status is missing."""
    codes, levels = distinct(column)
    keys = [key(level) for level in levels]
    present = {k: level for k, level in zip(keys, levels, strict=True) if k}
    causes = not any(k in WORDS or k in ANSWERS or k.isdigit() for k in present)
    if present and "" in keys and (len(present) == 1 or causes):
        present[""] = ""  # one kind of row is ticked, or given a cause, and the other is left blank
    meanings = meanings_of(column.name, set(present), censored)
    if failed is not None:
        several = isinstance(failed, Iterable) and not isinstance(failed, str)
        given = {key(level) for level in (failed if several else [failed])}  # type: ignore[attr-defined]
        given |= {k for k in present if k in ANSWERS and ANSWERS[k] in {ANSWERS.get(g) for g in given}}
        if not given & set(present):
            message = (
                f"failed: column {shown(column.name)} holds {listed(list(present.values()))}, not {failed!r}."
            )
            raise DataError(message, "failed", map(plain, list(present.values())[:12]))
        other = LEFT if names.means_left_censored(column.name) else RIGHT
        meanings = {
            k: OBSERVED if k in given else other if WORDS.get(k, OBSERVED) == OBSERVED else WORDS[k]
            for k in present
        }
    elif not set(present) <= set(meanings):
        raise _question(column, present, meanings, censored)
    return np.array([meanings.get(k, np.nan) for k in keys])[codes]


def as_flags(column: pd.Series, *, censored: bool = False, failed: object = None) -> Flags:
    """A status column as true where observed and false where right censored.

    `censored` says that 1, true and yes mean censored. `failed` lists the statuses that mean observed,
    for codes that do not explain themselves.
    """
    kinds = status_kinds(column, censored=censored, failed=failed)
    refuse(column, np.isnan(kinds), "the status is missing. Fill it in or remove the row.")
    refuse(column, (kinds != OBSERVED) & (kinds != RIGHT), "expected failed or right censored, got {}.")
    return kinds == OBSERVED
