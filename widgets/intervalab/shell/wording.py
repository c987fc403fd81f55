"""Turns the messages of `stats_core`, which speak to a programmer, into the words of the controls."""

import re
from functools import lru_cache

from stats_core.families import FAMILIES
from stats_core.fiducial.plots.quantities import METHODS as SAMPLERS
from stats_core.inference.plots.methods import LABELS
from stats_core.inference.terms import SYMBOLS

#: What the menus call the choices that messages name.
INTERVAL_METHODS = {"auto": "Automatic", **LABELS}
KINDS = {
    "center": "Two-sided",
    "tails": "Two-sided, equal tails",
    "lower": "Lower bound",
    "upper": "Upper bound",
}
SCHEMES = {"type2": "At a failure (Type II)", "type1": "At a time (Type I)", "general": "Unit by unit"}
LISTED = {
    "any": "Units with a failure",
    "both": "Units with both failed",
    "observed": "Both failed, taken as they are",
}
_OTHERS = {
    "empirical": "Empirical",
    "lomax": "Lomax",
    "frank": "Frank",
    "gaussian": "Gaussian",
    "t": "Student t",
}
_CHOICES = {name: family.label for name, family in FAMILIES.items()}
_CHOICES |= INTERVAL_METHODS | SAMPLERS | KINDS | SCHEMES | LISTED | _OTHERS | {"tangent": "Tangent"}

#: The labels of the controls whose settings are not named by a plain word.
_CONTROLS = {
    "time_x": "first time",
    "time_y": "second time",
    "over_content": "content that counts as too wide",
    "over_probability": "allowed chance",
    "per_year": "values in a year",
    "lgd": "loss given default",
    "df": "degrees of freedom",
    "null": "value to test",
    "at": "value asked for",
    "tau": "Kendall's τ",
    "lower": "lower limit",
    "upper": "upper limit",
    "n": "units",
    "r": "failures",
}
_PHRASES = {
    r"Use sc\.fiducial_draws, which": "Use the fiducial viewer, which",
    r"sc\.fiducial_draws is": "The fiducial viewer is",
    r"(Pass|Give) threshold=": "Enter the threshold",
    r"Leave (method|scheme) out": "Choose the automatic one",
    r"use Fit\.interval": "use the distribution fitter",
    r" Use margins='auto'\.": "",
    r"with Sample\.from_intervals": "by a column for each end",
    r"\bover_content\b": "the content that counts as too wide",
    r"\bover_probability\b": "the allowed chance",
    r"\bupper_factor\b": "the upper factor",
    r"Use fit\(data, family\), or fiducial_draws": "Use the method 'inversion'",
    r"draws of method='inversion'": "draws by inversion",
    r"Give it as threshold=": "Enter it as the threshold",
    r"Use sc\.turnbull": "Use Turnbull's estimate",
    r"give the time under observation as horizon=": "enter the warranty length",
    r"With joint=True": "In a joint fit",
    r"Try lag=1": "Try differences at lag 1",
    r"Give the data a horizon": "Enter the warranty length",
    r": the opposite sign to the c of SciPy's genextreme": "; some programs use the opposite sign",
    r"\bgiven=(?=')": "the file listed as ",
    r"\b(?:method|margins|factors)=(?=')": "",
}
#: A user's own column or group is named after these words, or at the start of a sentence.
_NOT_A_COLUMN = r"(?<!of )(?<!but )(?<!olumn )(?<!roup )(?<!and )"


@lru_cache(maxsize=256)
def plain(text: str) -> str:
    """`text` without the names of arguments and functions."""
    opened = re.match(r"([a-z]+(?:_[a-z]+)*): (?=\S)", text)
    if opened and text.startswith("expected", opened.end()):
        text = f"{_CONTROLS.get(opened[1], opened[1].replace('_', ' '))}: {text[opened.end() :]}"
    elif opened:
        text = text[opened.end() :]
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)
    text = re.sub(_NOT_A_COLUMN + r"'([a-z0-9-]+)'", _choice, text)
    text = re.sub(r"\b([a-z0-9]+) (?=likelihood|family has)", _family, text)
    text = re.sub(r"(?<![\w'/.-])(xi|pi|mu|sigma)(?![\w'/-])", lambda found: SYMBOLS[found[1]], text)
    return (
        text[0].upper() + text[1:] if (opened or text.startswith("the file")) and text[0].isascii() else text
    )


def _choice(found: re.Match[str]) -> str:
    return f"“{_CHOICES[found[1]]}”" if found[1] in _CHOICES else found[0]


def _family(found: re.Match[str]) -> str:
    return f"{FAMILIES[found[1]].spoken} " if found[1] in FAMILIES else found[0]


def margin_label(name: str) -> str:
    return _CHOICES.get(name, name.capitalize())


def automatic(family: str | None) -> str:
    """The entry of a menu that leaves the family to the data, with the `family` that they have chosen."""
    return f"Automatic: {FAMILIES[family].label}" if family else "Automatic"
