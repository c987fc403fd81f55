"""Columns that say whether each unit failed, and what their codes mean."""

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.data.columns import listed, many, refuse, shown
from stats_core.data.status import (
    ANSWERS,
    INTERVAL,
    LEFT,
    OBSERVED,
    RIGHT,
    WORDS,
    fold,
    key,
    plain_meanings,
    vocabulary,
)
from stats_core.tables import names
from stats_core.tables.cells.quantities import QUALIFIERS
from stats_core.tables.column import FEW, Column, spelled
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.labels import is_comment
from stats_core.tables.recogniser import EVIDENT, LIKELY, POSSIBLE, Grounds, Search

#: A row that the user has said to leave out. NaN is a row whose status is missing.
EXCUSED = 9.0
#: What ``codes=`` can say of a status.
KINDS = {"observed": OBSERVED, "right": RIGHT, "left": LEFT, "interval": INTERVAL, "missing": EXCUSED}
_IN_WORDS = {
    "observed": "failed, or was measured",
    "right": "still running",
    "left": "failed earlier, or below a limit",
    "interval": "failed between two inspections",
    "missing": "leave the row out",
}
# The codes of R's Surv(type="interval"), and those of surpyval.
_CONVENTIONS = (
    {"0": "right", "1": "observed", "2": "left", "3": "interval"},
    {"0": "observed", "1": "right", "-1": "left", "2": "interval"},
)
_MOST_OFFERED = 12
_VERDICTS = vocabulary("outcome result verdict disposition ergebnis resultat resultado")
_VAGUE = _VERDICTS | vocabulary("cens delta d state code type flag")
#: Under these names, Minitab and R take 0 for censored, and JMP and SAS take 1.
_TWO_WAYS = vocabulary("censor censoring cens")
_STILL_RUNNING = names.hint(r"not_fail no_fail run_?-?out suspend still_ surviv censor unbroken")
_PLANNED = names.hint(r"\bplanned \bschedul prevent \bgeplant")
_REVERSING = vocabulary("never without zero pass ok survival nicht kein ohne sans pas sin")
_HARMLESS = (
    names.FILLER
    | names.TIME
    | vocabulary(
        "status state occurred seen found yes no y n true false at by before during in on the test "
        "field service unit part item left right a b x"
    )
)
_SOUND = vocabulary("ok pass passed good active in_use i.o")


# Whether a column is a status


def has_status_words(column: Column) -> bool:
    """Whether the cells say by themselves that this is a status: F/S, failed/running."""
    telling = {word for word in column.keys if len(word) > 1} - {"left", "right", "interval"}
    return column.keys <= set(WORDS) and (bool(telling) or column.keys == {"f", "s"})


def has_qualifiers(column: Column) -> bool:
    """Whether the cells are a laboratory's qualifiers, among them one for "not detected"."""
    kinds = [
        QUALIFIERS.get(word, WORDS.get(word) if word == ">" or len(word) > 1 else None)
        for word in column.keys
    ]
    telling = column.keys - {"u", "left"} or column.hints(names.QUALIFIER_HINT)
    return LEFT in kinds and None not in kinds and bool(telling) and column.keys != {"left", "right"}


def is_named_status(column: Column) -> bool:
    """Whether the name is that of a status and the cells do not contradict it, as "failure load" does."""
    if names.status_role(column.label) is None:
        return False
    if column.answers or has_status_words(column):
        return True
    if column.numeric:
        tally = bool(column.words & names.TALLIES) or column.words & names.PERHAPS_COUNT
        codes = column.codes and (len(column.levels) < 4 or column.words <= {"event", "code"})
        return not (column.timelike or tally) and (codes or "status" in column.words)
    only_status = column.words <= names.EVENT | names.CENSORED | names.FILLER
    return column.text and (only_status or "status" in column.words or bool(column.keys & set(WORDS)))


def looks_like_status(column: Column) -> bool:
    """Whether the column is probably a status, although its name does not settle the matter."""
    known = column.keys & set(WORDS)
    if column.words & _VERDICTS and column.keys and column.text:
        return True
    if known and not column.keys & {"left", "right", "m"}:
        return column.keys <= {*WORDS, "u", "d", "e", "p"} or any(len(word) > 1 for word in known)
    if column.identifies or column.labelled:
        return False
    if column.words & (names.EVENT | {"mode", "cause"}) and column.levels and not column.numeric:
        return bool(column.blank.any())  # a unit with no cause of failure may be running
    return column.answers or (
        column.codes and len(column.levels) < 4 and (column.unnamed or column.words <= _VAGUE)
    )


def tells_of_removals(column: Column) -> bool:
    """Whether some labels speak of planned work, so that not every unit that was taken out had failed."""
    if not column.text or column.hints(names.COMMENT_HINT):
        return False
    return any(_PLANNED.search(fold(str(level))) for level in column.levels)


def weigh_status(column: Column) -> Grounds | None:
    """How well an unused column would serve as the status of a table that has none."""
    if looks_like_status(column):
        return Grounds(EVIDENT, named=not column.answers or column.words <= _VAGUE, probable=True)
    if tells_of_removals(column) or (
        column.constant and column.keys & _SOUND and column.hints(names.STATUS_HINT)
    ):
        return Grounds(EVIDENT)
    if not column.levels or column.constant or column.hints(names.GROUP_HINT) or column.labelled:
        return None
    some_blank = bool(column.blank.any())
    if column.dated:  # a date of failure
        return Grounds(LIKELY) if some_blank else None
    if column.numeric:
        few = len(column.levels) <= (4 if column.small_whole else 2)
        return Grounds(POSSIBLE) if few and column.repeats and (column.numbers % 1 == 0).all() else None
    if not column.text:
        return None
    failing = [bool(names.FAILURE_HINT.search(fold(str(level)))) for level in column.levels]
    if any(_STILL_RUNNING.search(fold(str(level))) for level in column.levels):
        return Grounds(EVIDENT, named=True, probable=column.hints(names.STATUS_HINT))
    ticked = len(column.levels) == 1 and not column.hints(names.COMMENT_HINT)  # however many words it has
    if (is_comment(column) and not ticked) or len(column.levels) > FEW:
        return None
    if column.hints(names.STATUS_HINT):
        return Grounds(EVIDENT, probable=any(failing) and not all(failing))
    if some_blank or column.repeats:
        return Grounds(LIKELY if len(column.levels) + some_blank <= 3 or any(failing) else POSSIBLE)
    return None


# What its codes mean


def status_levels(search: Search, column: Column) -> dict[str, Any]:
    """Key -> cell, for each status. A blank is one where it is more than a gap."""
    levels = column.coded[1]
    present = {key(level): level for level in levels if key(level)}
    causes = not any(word in WORDS or word in ANSWERS or word.isdigit() for word in present)
    spoken_of = "" in [*many(search.given.get("failed")), *search.given.get("codes", ())]
    remarks = column.hints(names.COMMENT_HINT) or column.hints(names.QUALIFIER_HINT) or has_qualifiers(column)
    if present and column.blank.any() and (len(present) == 1 or causes or spoken_of or remarks):
        present[""] = ""  # one kind of row is ticked, or given a cause, and the other is left blank
    return {word: spelled(level) for word, level in present.items()}


def given_codes(search: Search) -> dict[str, float]:
    codes = search.given.get("codes", {})
    if not isinstance(codes, Mapping):
        raise DataError(f"codes: expected a dictionary such as {{2: 'left'}}, got {shown(codes)}.")
    return {key(code): KINDS[check_choice("codes", kind, KINDS)] for code, kind in codes.items()}


def read_statuses(search: Search, column: Column, *, censored: bool = False, failed: Any = None) -> Floats:
    """The kind of each row. If `censored`, then 1, true and yes mean so. `failed` names the failures."""
    failed = search.given.get("failed") if failed is None else failed
    if column.dated or (len(column.levels) > FEW and column.text and column.blank.any() and failed is None):
        return np.where(column.blank == censored, OBSERVED, RIGHT)  # a date or a cause for each failure
    told = given_codes(search)
    present = status_levels(search, column)
    meanings = (
        _evident(column, set(present), censored)
        if failed is None
        else _as_told(search, column, present, failed)
    )
    if len(present) == 2 and len(said := set(present) & set(told)) == 1 and not set(present) <= set(meanings):
        # Of two codes, one that is censored leaves the other for the failures.
        meanings |= dict.fromkeys(present, OBSERVED) if told[said.pop()] in (RIGHT, LEFT) else {}
    meanings |= told
    if unknown := [word for word in present if word not in meanings]:
        search.ask(_question(search, column, present, meanings, unknown, censored))
    codes, levels = column.coded
    return np.array([meanings[k] if (k := key(level)) in present else np.nan for level in levels])[codes]


def read_flags(search: Search, column: Column, *, censored: bool = False, failed: Any = None) -> Flags:
    """A status column as true where observed and false where right censored."""
    kinds = read_statuses(search, column, censored=censored, failed=failed)
    refuse(column.series, np.isnan(kinds), "the status is missing. Fill it in or remove the row.")
    refuse(
        column.series, (kinds != OBSERVED) & (kinds != RIGHT), "expected failed or right censored, got {}."
    )
    return kinds == OBSERVED


def censored_side(label: Hashable) -> float:
    return LEFT if names.means_left_censored(label) or names.means_detected(label) else RIGHT


def _evident(column: Column, keys: set[str], censored: bool) -> dict[str, float]:
    """The kind of each status that needs no explaining."""
    other = censored_side(column.label)
    if legend := _legend(column.label):
        rest = keys - set(legend)
        if len(rest) == 1 and len(legend) == 1:
            legend[rest.pop()] = other if OBSERVED in legend.values() else OBSERVED
        return legend
    if "=" in str(column.label):
        return {}
    meanings = plain_meanings(keys, *((other, OBSERVED) if censored else (OBSERVED, other)))
    if has_qualifiers(column) or (column.hints(names.QUALIFIER_HINT) and "u" in keys):
        return meanings | QUALIFIERS | {"": OBSERVED}
    if keys - {"0", "1"} and all(word.lstrip("-").isdigit() for word in keys - {""}):
        return {}  # among other numbers, 0 and 1 are no longer "no" and "yes"
    return meanings | {
        word: OBSERVED if role == "event" else other
        for word in keys - set(meanings)
        if set(word.split()) <= names.TALLIES and (role := names.status_role(word))
    }


def _legend(label: Hashable) -> dict[str, float]:
    """The codes explained in a name such as "status (0 = failed, 1 = running)"."""
    pairs = re.findall(r"(\w+) ?[=:] ?([a-z]+(?: [a-z]+)?|\d)", fold(str(label)))
    pairs += [(word, code) for code, word in pairs]
    return {code: WORDS[word] for code, word in pairs if word in WORDS and code not in WORDS}


def _as_told(search: Search, column: Column, present: dict[str, Any], failed: Any) -> dict[str, float]:
    given = {key(level) for level in ([failed] if failed is False else many(failed))}
    given |= {word for word in present if word in ANSWERS and ANSWERS[word] in set(map(ANSWERS.get, given))}
    if given and not given & set(present):
        message = (
            f"failed: column {shown(column.label)} holds {listed(list(present.values()))}, not {failed!r}."
        )
        choices = list(present.values())[:_MOST_OFFERED]
        if search.has("times"):  # each component's status may have its own words
            search.ask(
                which_failed(column, list(present.values()), [[*many(failed), code] for code in choices])
            )
        raise DataError(message, "failed", choices)
    other = censored_side(column.label)
    return {
        word: OBSERVED if word in given else other if WORDS.get(word, OBSERVED) == OBSERVED else WORDS[word]
        for word in present
    }


def _question(
    search: Search,
    column: Column,
    present: dict[str, Any],
    meanings: dict[str, float],
    unknown: list[str],
    censored: bool,
) -> Doubt:
    known = {meanings[word] for word in present if word in meanings}
    causes = known <= {RIGHT} and bool(known) != ("" in present) and not column.numeric
    if "codes" in search.schema.options and ("codes" in search.given or (len(present) > 2 and not causes)):
        return _what_each_means(search, column, present, unknown)
    open_to = [word for word in present if word in ANSWERS or meanings.get(word) not in (RIGHT, LEFT)]
    open_to = sorted(
        open_to or present, key=lambda word: (_is_unfailed(word), not names.FAILURE_HINT.search(word))
    )
    choices: list[Any] = [present[word] for word in open_to[:_MOST_OFFERED]]
    several = tuple(present[word] for word in open_to if word not in ("0", ""))
    if 1 < len(several) < len(present):
        choices.insert(0, several)  # several causes of failure beside one code for "still running"
    if "" in choices and (
        censored or known - {OBSERVED}
    ):  # a tick under "run-out" marks the units that did not fail
        choices.sort(key=lambda choice: choice != "")
    if len(present) == 1:
        choices.insert(0 if set(present) & _SOUND else 1, ())
    return which_failed(column, list(present.values()), choices)


def which_failed(
    column: Column, levels: list[Any], choices: list[Any], reason: str = "", meanwhile: str | None = None
) -> Doubt:
    """The question which of the `levels` of a status are failures."""
    return Doubt(
        f"Column {shown(column.label)} holds {listed(levels)}{reason}. Which means that the unit failed?",
        "failed",
        [
            Answer(choice, "None failed" if choice == () else f"{_named(choice)} means failed")
            for choice in choices
        ],
        [column.label],
        meanwhile,
        f"Say so with failed=, for example failed={choices[0]!r}; the other rows are then censored.",
    )


def _named(choice: Any) -> str:
    return " or ".join("An empty cell" if code == "" else shown(code) for code in (many(choice) or [choice]))


def _what_each_means(search: Search, column: Column, present: dict[str, Any], unknown: list[str]) -> Doubt:
    """Whole readings that are usual, and then the meanings of the first unknown code."""
    given = dict(search.given.get("codes", {}))
    readings: list[dict[str, str]] = []
    if not given and len(unknown) == len(present):
        readings = [
            {word: usual[word] for word in present} for usual in _CONVENTIONS if set(present) <= set(usual)
        ]
        running = (
            ["0"] if "0" in present else sorted(unknown, key=lambda w: bool(names.FAILURE_HINT.search(w)))
        )
        unfailed = [word for word in unknown if _is_unfailed(word)]
        sets = dict.fromkeys([*[tuple(unfailed)] * bool(unfailed), *((word,) for word in running[:4])])
        readings += [dict.fromkeys(unknown, "observed") | dict.fromkeys(words, "right") for words in sets]
    elif not given:  # words that say nothing of running on are likeliest to be failures
        readings = [{word: "right" if _is_unfailed(word) else "observed" for word in unknown}]
    # One value cannot be an interval.
    kinds = [kind for kind in _IN_WORDS if kind != "interval" or search.has("lower", "inspected")]
    readings = [reading for reading in readings if set(reading.values()) <= set(kinds)]
    answers = [Answer({present[w]: kind for w, kind in r.items()}, _summary(present, r)) for r in readings]
    code = present[unknown[0]]
    answers += [Answer(given | {code: kind}, f"{_named(code)}: {_IN_WORDS[kind]}") for kind in kinds]
    return Doubt(
        f"Column {shown(column.label)} holds {listed(list(present.values()))}. What does "
        f"{'each code' if readings else _named(code).lower() if code == '' else shown(code)} mean?",
        "codes",
        answers,
        [column.label],
        advice=f"Say so with codes=, for example codes={answers[0].value!r}; a code can be "
        "'observed', 'right', 'left', 'interval' or 'missing'. If the units either failed or ran on, "
        "failed= lists the failures.",
    )


def _is_unfailed(word: str) -> bool:
    return word in _SOUND or bool(_STILL_RUNNING.search(word) or _PLANNED.search(word))


def _summary(present: dict[str, Any], reading: dict[str, str]) -> str:
    kinds = {kind: [present[word] for word in reading if reading[word] == kind] for kind in _IN_WORDS}
    return "; ".join(f"{_named(codes)}: {_IN_WORDS[kind]}" for kind, codes in kinds.items() if codes)


def _is_qualified(search: Search, column: Column) -> bool:
    """Whether the name has words that could reverse it, as in "event free", "never failed" or "pass/fail"."""
    words = names.words(column.label)
    roles = [i for i, word in enumerate(words) if word in names.EVENT | names.CENSORED and word != "status"]
    if {names.status_role(words[i]) for i in roles} == {"event", "censored"} or _REVERSING.intersection(
        words
    ):
        return True
    # What stands before the word names what failed; in a table of pairs, what follows it may as well.
    elsewhere = {word for c in search.columns.values() if c is not column for word in c.words}
    after = set(words[roles[-1] + 1 :] if roles else ())
    return bool(after - _HARMLESS - elsewhere)


def doubt_sense(search: Search, column: Column, kinds: Floats, values: Floats, source: Ints) -> None:
    """Doubt flags that may be the wrong way round. It is for flags whose sense the user has not given."""
    if not column.answers or len(column.keys) < 2 or _legend(column.label):
        return
    observed, censored = kinds == OBSERVED, kinds == RIGHT
    # A test that is stopped leaves its survivors at one greatest age. Failures do not gather there.
    gathered = np.count_nonzero(observed) > 2 and not (observed & (values != values.max())).any()
    upside_down = gathered and np.unique(values[censored]).size > 1
    said = column.words & (names.EVENT | names.CENSORED | {"left", "right"}) - _TWO_WAYS - {"status"}
    two_ways = bool(column.words & _TWO_WAYS) and not said and column.keys == {"0", "1"}
    if not (upside_down or two_ways or _is_qualified(search, column)) or not censored.any():
        return
    failed, running = (
        spelled(column.series.iloc[source[(kinds == kind).argmax()]]) for kind in (OBSERVED, RIGHT)
    )
    reason = (
        f", and every row with {shown(failed)} has the greatest value, as units still running would"
        if upside_down
        else ". Under this name some programs write 1 for a failure, and others 0"
        if two_ways
        else ", and its name can be read in both ways"
    )
    choices = [running, failed] if upside_down else [failed, running]
    meanwhile = f"For now {shown(failed)} is taken to mean failed."
    search.doubt(
        which_failed(column, [failed, running], choices, reason, meanwhile),
        bool(upside_down and two_ways),
    )
