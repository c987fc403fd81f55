"""The viewer's settings, and what stands in for those left at None."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import traitlets

import stats_core as sc
from intervalab.fiducial.reader import TraceReader
from intervalab.shell.settings import Data, choice, numbers, probability, real, whole
from intervalab.shell.subjects import SubjectSettings, subject, terms_of
from stats_core.families import FAMILIES
from stats_core.fiducial.methods import SIGNS, methods_for
from stats_core.fiducial.plots.quantities import METHODS as METHODS
from stats_core.fiducial.samplers.failures import FAMILY_NAMES
from stats_core.inference.checking.choice import MAXIMA_FAMILY, TAIL_FAMILY, FamilyChoice, common_family
from stats_core.inference.terms import Terms, return_periods, usual_period

MOST_DRAWS = 2_000_000
TARGETS = {"quantile": "Quantile", "cdf": "Probability", "return_level": "Return level"}


class FiducialSettings(SubjectSettings):
    data = Data(TraceReader("port_pirie"))
    family = choice(None, FAMILY_NAMES)
    method = choice("auto", ("auto", *METHODS))
    threshold = real(None)
    sign = choice(None, SIGNS)
    draws = whole(10_000, least=100, most=MOST_DRAWS)
    burn_in = whole(None, least=0, most=MOST_DRAWS // 4)
    #: With groups: the labels of the first and the second sample, and whether the second is used.
    main_group = traitlets.Any(None)
    other_group = traitlets.Any(None)
    two_samples = traitlets.Bool(True)

    confidence = probability(0.95).tag(redraw=True)
    overlay = choice(None, METHODS).tag(redraw=True)
    target = choice(None, TARGETS).tag(redraw=True)
    share = probability(0.1).tag(redraw=True)
    time = real(None).tag(redraw=True)
    null = real(None).tag(redraw=True)
    #: For a user's own chains: the parameter that is quoted, and drawn first.
    parameter = traitlets.Unicode(None, allow_none=True).tag(redraw=True)
    joint_x = traitlets.Unicode(None, allow_none=True).tag(redraw=True)
    joint_y = traitlets.Unicode(None, allow_none=True).tag(redraw=True)
    selection = numbers(4).tag(redraw=True)
    highlight = choice(None, ("below", "above")).tag(redraw=True)

    #: The last `family_choice` with what it rested on. Redrawing the controls asks for it some ninety times.
    _choice: tuple[tuple[Any, ...], FamilyChoice] | None = None


def has_chains(s: FiducialSettings) -> bool:
    return isinstance(s.data, sc.Chains)


def labels(s: FiducialSettings) -> list[Any]:
    """Those of the one or two groups in use; none if the data has no groups."""
    if not isinstance(s.data, Mapping):
        return []
    second = [s.other_group] if s.other_group in s.data else []
    first = s.main_group if s.main_group in s.data else next((k for k in s.data if k not in second), None)
    found = [label for label in dict.fromkeys([first, *second, *s.data]) if label in s.data]
    return found[: 1 + s.two_samples]


def samples(s: FiducialSettings) -> list[sc.Sample]:
    return [s.data[label] for label in labels(s)] or [s.data] * isinstance(s.data, sc.Sample)


def named_family(s: FiducialSettings) -> str | None:
    """The family that the user gave, or that a threshold or a method implies."""
    if s.family or s.threshold is not None:
        return s.family or TAIL_FAMILY
    return MAXIMA_FAMILY if s.method in methods_for(MAXIMA_FAMILY) else None


def family_choice(s: FiducialSettings) -> FamilyChoice:
    """Where none is named: the usual family for such values, unless another is clearly better."""
    if (named := named_family(s)) or not samples(s):
        return FamilyChoice(named or "weibull", "")
    inputs, kept = (*samples(s), s.method, subject(s)), s._choice
    if kept is None or kept[0] != inputs:
        among = [name for name in FAMILY_NAMES if s.method in ("auto", *methods_for(name))]
        maxima = subject(s) == "maxima" and MAXIMA_FAMILY in among
        kept = s._choice = inputs, common_family(samples(s), MAXIMA_FAMILY if maxima else None, among)
    return kept[1]


def family(s: FiducialSettings) -> str:
    return family_choice(s).family


def terms(s: FiducialSettings) -> Terms:
    return terms_of(s, options(s, "")["threshold"])


def method(s: FiducialSettings) -> str:
    return methods_for(family(s))[0] if s.method == "auto" else s.method


def options(s: FiducialSettings, name: str) -> dict[str, Any]:
    """The keywords that apply to the family and to the method `name`."""
    return {
        "threshold": s.threshold if FAMILIES[family(s)].takes_threshold else None,
        "sign": s.sign if name == "gibbs" else None,
    }


def targets(s: FiducialSettings) -> dict[str, str]:
    lives = subject(s) == "lives"
    if len(samples(s)) == 2:
        return {
            "quantile": "B-lives" if lives else "Quantiles",
            "cdf": "Odds of failure" if lives else "Odds",
        }
    return TARGETS | ({"quantile": "B-life", "cdf": "Share failed"} if lives else {})


def named_target(s: FiducialSettings) -> str | None:
    """The user's, or that which the user's family implies. One that the data chose implies none."""
    named = named_family(s)
    return s.target or ("return_level" if named and FAMILIES[named].extremes else None)


def target(s: FiducialSettings) -> str:
    wanted = named_target(s) or ("return_level" if subject(s) == "maxima" else "quantile")
    return wanted if wanted in targets(s) else "quantile"


def _in_use(s: FiducialSettings, sample: sc.Sample) -> Any:
    threshold = options(s, "")["threshold"]
    return sample.lower > (-np.inf if threshold is None else threshold)


def times(s: FiducialSettings) -> list[float]:
    """Round values across the data, closer together where there is more of it."""
    parts = [sample.lower[sample.observed & _in_use(s, sample)] for sample in samples(s)]
    values = np.concatenate([np.empty(0), *parts])
    values = values[:: values.size // 5000 + 1]
    if not values.size:
        return [0.0]
    stops = np.quantile(values, np.linspace(0, 1, 61))
    spread = (stops[45] - stops[15]) or np.ptp(stops) or 1.0
    return np.unique(stops.round(2 - int(np.floor(np.log10(spread))))).tolist()


def base_period(s: FiducialSettings) -> float:
    """How many values there are to each one that is used: more than 1 above a threshold."""
    return max((one.n / max(one.count[_in_use(s, one)].sum(), 1) for one in samples(s)), default=1.0)


def periods(s: FiducialSettings) -> list[float]:
    return return_periods(terms(s), base_period(s))


def period(s: FiducialSettings) -> float:
    """In years where the number of values in a year is known, and else in values."""
    return usual_period(terms(s), base_period(s)) if s.period is None else s.period


def at(s: FiducialSettings) -> float:
    """Where the target is asked for. A return period is in values here."""
    if target(s) == "quantile":
        return s.share
    if target(s) == "cdf":
        stops = times(s)
        return stops[len(stops) // 2] if s.time is None else s.time
    return period(s) * (terms(s).per_year or 1)


def burn_in(s: FiducialSettings) -> int | None:
    return s.data.burn_in if s.burn_in is None and has_chains(s) else s.burn_in
