"""The kinds of observation, and the words whose kind is beyond doubt."""

import re
import unicodedata

from stats_core.data.columns import is_missing, plain

OBSERVED, RIGHT, LEFT, INTERVAL = 1.0, 0.0, -1.0, 2.0


def vocabulary(text: str) -> frozenset[str]:
    """The words of `text`. An underscore joins the words of a phrase."""
    return frozenset(word.replace("_", " ") for word in text.split())


#: Words whose meaning does not depend on the name of their column.
WORDS = {
    word: kind
    for kind, text in {
        OBSERVED: "f failed fail failure event observed exact dead died death broken uncensored "
        "not_censored ausfall ausgefallen",
        RIGHT: "s c + > susp suspended suspension censored censor right_censored r_censored right rc running "
        "still_running survived survivor alive working operating in_service runout run_out not_failed "
        "did_not_fail unfailed no_failure no_event zensiert",
        LEFT: "< nd n.d bdl left_censored l_censored left lc nondetect non_detect not_detected undetected",
        INTERVAL: "interval_censored i_censored interval",
    }.items()
    for word in vocabulary(text)
}
#: Answers to the question that the column's name asks.
ANSWERS = dict.fromkeys(vocabulary("1 true t yes y ja wahr oui vrai si verdadero"), True)
ANSWERS |= dict.fromkeys(vocabulary("0 false no n nein falsch non faux falso"), False)


def fold(text: str) -> str:
    """Lower case, without accents or stray spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def key(level: object) -> str:
    """One spelling for each status: "1" for 1, 1.0 and "1"; "" for a missing one."""
    if is_missing(level):
        return ""
    text = fold(str(plain(level))).rstrip(".") or "."
    return re.sub(r"(?<=\w)[-_](?=\w)|(?<=\d)\.0+$", " ", text).strip()


def plain_meanings(keys: set[str], yes: float, no: float) -> dict[str, float]:
    """The kind of each status that needs no explaining, where 1 and true mean `yes`, and 0 and false `no`."""
    answers = ANSWERS | {"f": False} if "t" in keys else ANSWERS
    censored = LEFT if LEFT in (yes, no) else RIGHT
    known = {word: censored if kind == RIGHT else kind for word, kind in WORDS.items()}
    return known | {word: yes if answer else no for word, answer in answers.items()}
