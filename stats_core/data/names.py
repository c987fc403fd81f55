"""What the name of a column suggests about its role."""

import re
import unicodedata
from collections.abc import Hashable


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


TIME = vocabulary(
    "time times futime t ttf life lives lifetime lifetimes duration age hour hours hr hrs h minutes seconds "
    "day days week weeks month months years cycle cycles km mile miles mileage distance exit stop "
    "zeit stunden lebensdauer temps duree heures tiempo horas"
)
EVENT = vocabulary(
    "event events failed fail fails failure failures status observed dead death died broken uncensored "
    "ausfall ausgefallen statut defaillance estado fallo"
)
CENSORED = vocabulary(
    "censored censor censoring suspended suspension suspensions running survived alive nondetect nondetects "
    "runout zensiert censure censurado"
)
COUNT = vocabulary("count counts freq frequency frequencies qty quantity anzahl haufigkeit effectif cantidad")
#: Words that name a count in some files and something else in others.
PERHAPS_COUNT = vocabulary(
    "n number num no nr units weight weights wt w multiplicity repeats cases amount "
    "pcs pieces parts items samples specimens devices stuck"
)
ENTRY = vocabulary("entry entered enter truncation truncated trunc")
LOWER = vocabulary("lower left low lo l from lb")
UPPER = vocabulary("upper right high hi r u to ub")
START = vocabulary("start begin tstart")
END = vocabulary("end stop tstop")
#: Words that add nothing to a role's own word: "is failed", "upper bound".
FILLER = vocabulary("is has was flag indicator ind code of bound limit endpoint interval value not non")
_LABEL = vocabulary(
    "id serial sn index idx row obs unit specimen sample item part run subject patient firm company cusip "
    "gvkey permno isin zip group batch lot vendor supplier site machine treatment trt arm sex"
)
_NUMBER = vocabulary("number num no nr code index idx")


def fold(text: str) -> str:
    """Lower case, without accents or stray spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def words(label: Hashable) -> list[str]:
    """The words of a name, leaving out a unit or a note in brackets."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label))
    text = re.sub(r"(?i)run[-_ ]?outs?(?![a-z])", "runout", text)
    bare = re.sub(r"[(\[].*[)\]]", " ", text)
    return re.findall(r"[^\W\d_]+", fold(bare if bare.strip() else text))


def is_unnamed(label: Hashable) -> bool:
    """Whether the name was made up by a program: "column 2", "Unnamed: 0", "V1", 0."""
    return re.fullmatch(r"((column|unnamed:|v) ?)?\d*", fold(str(label))) is not None


def is_label(label: Hashable) -> bool:
    """Whether the name is that of an identifier or a group: "serial number", "firm_id", "batch"."""
    found = words(label)
    if str(label).strip().endswith("#") or found[-1:] == ["id"]:
        return True
    if TIME.intersection(found) or {"per", "of"}.intersection(found):
        return False
    if len(found) > 1 and found[-1] in _NUMBER:
        found.pop()
    return bool(found) and found[-1] in _LABEL


def status_role(label: Hashable) -> str | None:
    """ "event" or "censored" where the name says what a 1 in the column means."""
    found = set(words(label))
    if found & CENSORED or means_left_censored(label):
        negated = bool(found & {"not", "non", "un"}) and "detect" not in found
        return "event" if negated else "censored"
    if found & EVENT:
        return "censored" if found & {"not", "non", "no"} else "event"
    return None


def means_left_censored(label: Hashable) -> bool:
    """Whether the name is that of a flag for values below a limit."""
    text = " ".join(re.findall(r"[a-z]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label)))))
    return (
        re.search(r"left ?cens|censor\w* left|non ?detect|\bbelow (lod|loq|detection|limit)|^(nd|bdl)$", text)
        is not None
    )


def interval_name(lower: Hashable, upper: Hashable) -> str | None:
    """What two bounds measure: "days" for "lower (days)" and "upper (days)"."""
    ends = LOWER | UPPER | START | END | {"bound", "limit"}
    first, second = (
        re.sub(
            r"[^\W_]+", lambda word: "" if word[0].lower() in ends else word[0], str(label), count=1
        ).strip(" _.-")
        if words(label)[:1] and words(label)[0] in ends
        else re.sub(r"[\W_]+[^\W_]+$", "", str(label))
        for label in (lower, upper)
    )
    if first != second or first.lower() in ends or is_unnamed(lower):
        return None
    return first[1:-1] if first[:1] + first[-1:] in ("()", "[]") else first or None
