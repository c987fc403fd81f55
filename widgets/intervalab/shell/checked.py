"""What the check of fit adds to a headline: warnings with their remedies, and the other families' figures."""

import math
from collections.abc import Container
from contextlib import suppress
from typing import Any

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.job import Job
from intervalab.shell.text import IN_FITTER, Notice, Remedy
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.inference import FitCheck
from stats_core.inference.checking.choice import (
    MAXIMA_FAMILY,
    TAIL_FAMILY,
    FamilyChoice,
    tail_threshold,
)
from stats_core.inference.checking.reach import extrapolation
from stats_core.inference.checking.subject import USUAL
from stats_core.inference.terms import Quoted, Terms

NO_FAMILY = "No family assumed"


def check_of(fit: sc.Fit, job: Job, name: str = "check") -> FitCheck:
    return job.memo(name, (fit,), lambda: sc.check_fit(fit))


def usual_family(terms: Terms) -> str:
    """The family whose figure a reader of this trade will look for."""
    return MAXIMA_FAMILY if terms.kind == "maxima" else USUAL[terms.kind][0]


def replacement(check: FitCheck, among: Container[str]) -> str | None:
    """The better family or, where the widget does not have it, the next plausible one that it does have."""
    wanted = [check.better, *check.plausible] if check.better else []
    return next((name for name in wanted if name in among and name != check.fit.family), None)


def use_family(name: str, **settings: Any) -> Remedy:
    return Remedy(f"Use the {FAMILIES[name].spoken}", {"family": name, **settings})


def in_the_fitter(check: FitCheck, among: Container[str]) -> list[Remedy]:
    """A better family that this widget does not have."""
    if check.better is None or check.better in among:
        return []
    return [Remedy(f"Open the {FAMILIES[check.better].spoken} in the fitter", {IN_FITTER: check.better})]


def remedies(check: FitCheck, terms: Terms, among: Container[str], job: Job, **settings: Any) -> list[Remedy]:
    """A better family and, where none fits well, a fit to the upper tail alone. Both also set `settings`."""
    found = [use_family(name, **settings)] if (name := replacement(check, among)) else []
    found += in_the_fitter(check, among)
    if check.ok or check.plausible or terms.lives or terms.above is not None:
        return found
    sample = check.fit.sample
    threshold = job.memo("tail threshold", (sample,), lambda: tail_threshold(sample))
    if threshold is None:
        return found
    tail = {"family": TAIL_FAMILY, "threshold": threshold, **settings}
    return [*found, Remedy(f"Fit only the values above {terms.value(threshold)}", tail)]


def notices(check: FitCheck, offered: list[Remedy], opening: str = "") -> list[Notice]:
    return [Notice(opening + text, "warning", offered) for text in check.warnings] + [
        Notice(opening + text, "note") for text in check.notes
    ]


def reason(choice: FamilyChoice, check: FitCheck) -> list[Notice]:
    """Why the usual family was left, unless the one in its place has nothing to recommend it either."""
    sound = choice.family == check.fit.family and check.better is None and (check.ok or bool(check.plausible))
    return [Notice(choice.reason, "note")] if choice.reason and sound else []


def passed(check: FitCheck) -> str:
    """A sentence for a pass that needs no qualification; else nothing."""
    clean = check.ok and not check.notes
    return f"The {FAMILIES[check.fit.family].spoken} passes the check of fit." if clean else ""


def distant(fit: sc.Fit, figure: Quoted, found: sc.Interval, terms: Terms) -> list[str]:
    """A warning if the figure lies far beyond the data, or its limit lies below 0 where no value can."""
    name = figure.label if figure.label[1].isdigit() else figure.label[0].lower() + figure.label[1:]
    assert figure.at is not None
    if figure.measure == "share":
        return (
            extrapolation(fit.sample, f"The {name}", figure.at, fit.cdf(figure.at)) if figure.at > 0 else []
        )
    value = found.estimate
    if -math.inf < found.low < 0 <= value and terms.lives:
        name, value = f"lower limit for the {name}", found.low
    return extrapolation(fit.sample, f"The {name}", value, fit.cdf(value))


def rivals(check: FitCheck, figure: Quoted, terms: Terms) -> list[sc.Fit]:
    def point(fit: sc.Fit) -> float:
        return float(getattr(fit, figure.target)(figure.at))

    with collect_warnings():  # a fit that levels off has no quantile beyond its plateau
        return [fit for fit in check.rivals(point, usual=usual_family(terms)) if math.isfinite(point(fit))]


def rival_row(
    check: FitCheck, figure: Quoted, terms: Terms, job: Job, **how: Any
) -> dict[str, dict[str, str]]:
    """The figure under other plausible families and, if the fit fails, under none."""
    if job.postpones_rows():
        return {}

    def find() -> dict[str, sc.Interval]:
        found = {}
        for fit in rivals(check, figure, terms):
            job.check()
            with suppress(sc.DataError, sc.FitError), collect_warnings():
                found[FAMILIES[fit.family].label] = fit.interval(*figure.arguments, **how)
        if not check.ok and (alone := data_alone(check, figure, how["confidence"], how["side"])):
            found[NO_FAMILY] = alone
        return found

    found = job.memo(f"rivals {figure.target}", (check, figure, terms.kind, how), find)
    quoted = {label: terms.quote(figure, one, how["side"], short=True) for label, one in found.items()}
    return {rival_heading(figure): quoted}


def rival_heading(figure: Quoted) -> str:
    return f"{figure.label} by other plausible models:"


def rival_code(check: FitCheck, figure: Quoted, terms: Terms, data: str, **how: Any) -> list[str]:
    """Lines that print `rival_row`, given the variable ``check`` and the sample named `data`."""
    lines = []
    if names := [fit.family for fit in rivals(check, figure, terms)]:
        asking = call(f"sc.fit({data}, family).interval", *figure.arguments, **how)
        lines += [f"for family in {names!r}:", f"    print(family, repr({asking}))"]
    level = {name: how[name] for name in ("confidence", "side")}
    if not check.ok and data_alone(check, figure, **level):
        lines.append(printed(call("check.data_alone", *figure.arguments, **level)))
    return lines


def printed(interval: Name) -> str:
    return f"print(repr({interval}))"


def data_alone(check: FitCheck, figure: Quoted, confidence: float, side: str) -> sc.Interval | None:
    """None where the data do not bound the figure, or only a part of them was fitted."""
    assert figure.at is not None
    try:
        found = check.data_alone(figure.target, figure.at, confidence, side)
    except (sc.DataError, sc.FitError):
        return None
    needed = {"both": (found.low, found.high), "lower": (found.low,), "upper": (found.high,)}[side]
    return found if all(math.isfinite(end) for end in (found.estimate, *needed)) else None
