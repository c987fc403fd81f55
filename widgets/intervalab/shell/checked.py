"""What the check of fit adds to a headline: warnings with their remedies, and the other families' figures."""

from collections.abc import Container
from contextlib import suppress
from typing import Any

import stats_core as sc
from intervalab.shell.job import Job
from intervalab.shell.terms import Figure, Terms
from intervalab.shell.text import Notice, Remedy
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.inference import FitCheck
from stats_core.inference.checking.reach import extrapolation

DATA_ALONE = "The data alone"


def check_of(fit: sc.Fit, job: Job, name: str = "check") -> FitCheck:
    return job.memo(name, (fit,), lambda: sc.check_fit(fit))


def replacement(check: FitCheck, among: Container[str]) -> str | None:
    """The better family or, where the widget does not have it, the next plausible one that it does have."""
    wanted = [check.better, *check.plausible] if check.better else []
    return next((name for name in wanted if name in among and name != check.fit.family), None)


def use_family(name: str, **settings: Any) -> Remedy:
    return Remedy(f"Use the {FAMILIES[name].spoken}", {"family": name, **settings})


def notices(check: FitCheck, remedies: list[Remedy], opening: str = "") -> list[Notice]:
    return [Notice(opening + text, "warning", remedies) for text in check.warnings] + [
        Notice(opening + text, "note") for text in check.notes
    ]


def point(fit: sc.Fit, figure: Figure) -> float:
    return float(getattr(fit, figure.target)(figure.at))


def distant(fit: sc.Fit, figure: Figure, found: sc.Interval) -> list[str]:
    """A warning if the figure lies far beyond the data, or its limit lies below 0 where no value does."""
    name = f"The {figure.label if figure.label[1].isdigit() else figure.label[0].lower() + figure.label[1:]}"
    assert figure.at is not None
    if figure.measure == "share":
        return extrapolation(fit.sample, name, figure.at, fit.cdf(figure.at)) if figure.at >= 0 else []
    value = found.estimate
    if float("-inf") < found.low < 0 <= value and Terms.of(fit.sample).lives:
        name, value = f"The lower limit for t{name[1:]}", found.low
    return extrapolation(fit.sample, name, value, fit.cdf(value))


def rival_figures(check: FitCheck, figure: Figure, terms: Terms, job: Job, **how: Any) -> dict[str, str]:
    """The figure under other plausible families and, if the fit fails, under none."""

    def find() -> dict[str, sc.Interval]:
        found = {}
        for fit in check.rivals(lambda fit: point(fit, figure)):
            job.check()
            with suppress(sc.DataError, sc.FitError), collect_warnings():
                found[FAMILIES[fit.family].label] = fit.interval(figure.target, figure.at, **how)
        if not check.ok and (alone := data_alone(check, figure, how["confidence"], how["side"])):
            found[DATA_ALONE] = alone
        return found

    found = job.memo(f"rivals {figure.target}", (check, figure, how), find)
    return {label: terms.quote(figure, one, how["side"], short=True) for label, one in found.items()}


def data_alone(check: FitCheck, figure: Figure, confidence: float, side: str) -> sc.Interval | None:
    """None where the data do not bound the figure, or only a part of them was fitted."""
    assert figure.at is not None
    try:
        found = check.data_alone(figure.target, figure.at, confidence, side)
    except (sc.DataError, sc.FitError):
        return None
    needed = {"both": (found.low, found.high), "lower": (found.low,), "upper": (found.high,)}[side]
    return found if all(abs(end) < float("inf") for end in (found.estimate, *needed)) else None
