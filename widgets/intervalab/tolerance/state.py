"""The explorer's settings, and the result that they give."""

from functools import partial
from typing import Any

import traitlets

import stats_core as sc
from intervalab.shell.job import Job
from intervalab.shell.samples import SampleReader
from intervalab.shell.settings import (
    Data,
    Settings,
    Suggested,
    choice,
    numbers,
    probability,
    real,
    several,
    whole,
)
from stats_core import tolerance
from stats_core.base.checks import check_choice
from stats_core.families import FAMILIES
from stats_core.inference.checking.choice import FamilyChoice
from stats_core.tolerance.methods import METHODS, methods_for
from stats_core.tolerance.requirement import INTERVAL_FAMILIES


class ToleranceSettings(Settings):
    data = Data(SampleReader("pressure_vessels", without_data="No data: choose n and r"))
    #: Until the user names one, it is the usual family for the data, unless another is clearly better.
    family = Suggested("weibull", partial(check_choice, choices=INTERVAL_FAMILIES))
    #: With data: the interval between order statistics, in place of the family's.
    distribution_free = traitlets.Bool(False)
    content = probability(0.9)
    confidence = probability(0.95)
    kind = choice("center", tolerance.KINDS)
    pair = choice("equal-error", tolerance.PAIRS)
    scheme = choice("auto", tolerance.SCHEMES)
    method = choice("auto", METHODS)
    draws = whole(100_000)
    # Used only without data.
    n = whole(20, least=2).tag(without_data=True)
    r = whole(None, least=2).tag(without_data=True)

    lower_limit = real(None).tag(redraw=True)
    upper_limit = real(None).tag(redraw=True)
    trial_factors = numbers(2).tag(redraw=True)
    compared = several(("weibull", "lognormal", "loglogistic", "normal"), INTERVAL_FAMILIES).tag(redraw=True)
    samples = whole(50, most=100_000).tag(redraw=True)
    over_content = probability(None).tag(redraw=True)
    over_probability = probability(0.1).tag(redraw=True)


def request(s: ToleranceSettings) -> dict[str, Any]:
    """The keywords that every tolerance function shares."""
    shared = {name: getattr(s, name) for name in ("content", "confidence", "kind", "pair", "draws")}
    return {**shared, "rng": s.seed}


def claimed(s: ToleranceSettings) -> dict[str, Any]:
    """The keywords of a distribution-free interval."""
    return {name: getattr(s, name) for name in ("content", "confidence", "kind")}


def has_family(s: ToleranceSettings) -> bool:
    return s.data is None or not s.distribution_free


def family_choice(s: ToleranceSettings) -> FamilyChoice:
    return (
        FamilyChoice("weibull", "") if s.data is None else sc.choose_family(s.data, among=INTERVAL_FAMILIES)
    )


def design(s: ToleranceSettings) -> tuple[int, int]:
    """The numbers of units and of failures, from the data if there is any."""
    return (s.n, s.r or s.n) if s.data is None else (s.data.n, s.data.failures)


def methods(s: ToleranceSettings) -> tuple[str, ...]:
    """Those that apply to the family and the data."""
    return ("auto",) if s.data is None else methods_for(FAMILIES[s.family], s.data)


def method(s: ToleranceSettings) -> str:
    """A method that was chosen for another family or other data gives way to the default."""
    return s.method if s.method == "auto" or s.method in methods(s) else "auto"


def compute(s: ToleranceSettings, job: Job) -> Any:
    running: dict[str, Any] = {"n_jobs": -1, "progress": job.progress("Simulating")}
    if s.data is None:
        return sc.tolerance_factors(s.family, s.n, s.r, **request(s), **running)
    if s.distribution_free:
        return tolerance.distribution_free_interval(s.data, **claimed(s))
    return sc.tolerance_interval(s.data, s.family, scheme=s.scheme, method=method(s), **request(s), **running)


def specification(s: ToleranceSettings) -> dict[str, float]:
    """The specification limits that the kind of interval speaks to."""
    limits = {"lower": s.lower_limit, "upper": s.upper_limit}
    return {side: at for side, at in limits.items() if at is not None and s.kind in (side, "center", "tails")}
