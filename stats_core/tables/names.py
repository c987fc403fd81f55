"""What the name of a column suggests about its role.

A *vocabulary* holds whole words that can give a column its role, if its cells agree. A *hint* holds parts
of words that only put the likeliest answer first, or turn a warning into an error. No reading may depend
on a word being here: whatever is not recognised is asked about.
"""

import re
from collections.abc import Hashable
from functools import lru_cache

from stats_core.data.status import fold, vocabulary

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
#: Words that name numbers of failed or surviving units, or lists of their ages.
TALLIES = vocabulary("failures fails events suspensions")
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
_NAMES_KEPT = 16_384  # every step looks at every name, and a table has at most this many


def hint(parts: str) -> re.Pattern[str]:
    """A pattern that finds any of `parts`, which are regular expressions, in the `spaced` form of a name."""
    return re.compile("|".join(part.replace("_", " ") for part in parts.split()))


LIFE_HINT = hint(
    r"time life hour \bhrs?\b cycle surv odom mile\b miles \bkm\b dauer zeit lastwechsel 寿命 时间"
)
STATUS_HINT = hint(r"stat(e|us|ut) condition outcome zustand befund etat estado 状态 失效")
FAILURE_HINT = hint(
    r"fail defe[ck]t defaill ausf[ae]ll bruch remov replac repair claim broke death crack leak fall[ao] "
    r"失效 故障"
)
COUNT_HINT = hint(r"total population vehicles fleet menge nombre 数量")
#: What changes the values so much that its levels are seldom pooled.
STRESS_HINT = hint(r"temp\b temperat celsius kelvin volt \bkv\b stress \bload\b humid analyte parameter")
GROUP_HINT = hint(
    r"group batch \blot\b vendor supplier site plant treat \barm\b sex gender material \bhz\b charge gruppe "
    rf"\blos\b {STRESS_HINT.pattern}"
)
UNIT_ID_HINT = hint(r"\bid\b serial \bsn\b \bunit\b \bvin\b asset machine system subject patient specimen")
COMMENT_HINT = hint(r"note comment remark descr bemerk kommentar 备注")
MONEY_HINT = hint(r"cost price income profit \bloss earning revenue \bpaid\b labou?r \busd\b \beur\b [$€£]")
YEAR_HINT = hint(r"year \byr\b date jahr annee \bano\b 年")
INSTALL_HINT = hint(r"install in_?service commission \bsold\b \bship deliver purchas einbau inbetrieb")
INSPECTION_HINT = hint(r"inspect readout read_out last_(ok|good|seen|check)")
LABORATORY_HINT = hint(r"\bconc [mμunp]g_?/ \bpp[mbt]\b (?<![a-z])[μunm]g_(l|kg)\b")
QUALIFIER_HINT = hint(r"qual(?!it) \bq\b flag prefix operator \bsign\b remark_(cd|code) vorzeichen")
AT_RISK_HINT = hint(
    r"at_risk n_risk sample_size on_test in_test entering surviv remaining \btested \binspected"
)
DETECTION_LIMIT_HINT = hint(
    r"(report|detect|quanti)\w*_?limit limit_of_(det|quant) \b(m?rl|m?dl|lod|loq|pql)\b nachweisgrenze "
    r"bestimmungsgrenze"
)


@lru_cache(maxsize=_NAMES_KEPT, typed=True)
def spaced(label: Hashable) -> str:
    """A name in lower case, with spaces between its words."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.-]", " ", str(label)))


def words(label: Hashable) -> list[str]:
    """The words of a name, leaving out a unit or a note in brackets."""
    return list(_words(str(label)))


@lru_cache(maxsize=_NAMES_KEPT)
def _words(name: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    text = re.sub(r"(?i)run[-_ ]?outs?(?![a-z])", "runout", text)
    bare = re.sub(r"[(\[].*[)\]]", " ", text)
    return tuple(re.findall(r"[^\W\d_]+", fold(bare if bare.strip() else text)))


@lru_cache(maxsize=_NAMES_KEPT, typed=True)
def is_unnamed(label: Hashable) -> bool:
    """Whether the name was made up by a program: "column 2", "Unnamed: 0", "V1", 0."""
    return re.fullmatch(r"((column|unnamed:|v) ?)?\d*", fold(str(label))) is not None


@lru_cache(maxsize=_NAMES_KEPT, typed=True)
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


@lru_cache(maxsize=_NAMES_KEPT, typed=True)
def status_role(label: Hashable) -> str | None:
    """ "event" or "censored" where the name says what a 1 in the column means."""
    found = set(words(label))
    if means_detected(label):
        return "event"
    if found & CENSORED or means_left_censored(label):
        negated = bool(found & {"not", "non", "un"}) and not found & {"detect", "detected"}
        return "event" if negated else "censored"
    if found & EVENT:
        return "censored" if found & {"not", "non", "no"} else "event"
    return None


def means_left_censored(label: Hashable) -> bool:
    """Whether the name is that of a flag for values below a limit."""
    pattern = (
        r"left ?cens|censor\w* left|no[nt] ?detect|undetect|\bbelow (lod|loq|detection|limit)|^(nd|bdl)$"
    )
    return re.search(pattern, " ".join(re.findall(r"[a-z]+", spaced(label)))) is not None


def means_detected(label: Hashable) -> bool:
    """Whether the name is that of a flag for values above a limit of detection."""
    found = set(words(label)) - {"is", "was", "flag", "result", "y", "n"}
    return found in ({"detect"}, {"detected"}, {"detection"})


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
