"""The headline."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from intervalab.fitter.state import METHODS, FitterSettings, asked, main_fit, main_label, questions
from intervalab.shell.job import Job
from intervalab.shell.text import Summary
from stats_core import Fit, Interval
from stats_core.base.display import number, percent
from stats_core.families import FAMILIES
from stats_core.inference.plots.methods import quantity_name


def _meaning(target: str, at: float, fit: Fit) -> str:
    if target == "cdf":
        return f"the share {'failed by' if _is_life(fit) else 'at or below'} {at:.10g}"
    return f"the point by which {percent(at)} have failed" if _is_life(fit) else f"the {percent(at)} quantile"


def _is_life(fit: Fit) -> bool:
    return FAMILIES[fit.family].lifetime


def _printed(target: str, found: Interval) -> tuple[str, str, str]:
    """The estimate and the two ends; a probability as a percentage."""
    scale, unit = (100, "%") if target == "cdf" else (1, "")
    span = scale * (found.high - found.low)
    parts = zip((found.estimate, *found), (0, *found.mc_error), strict=True)
    estimate, low, high = (number(scale * value, scale * error, span) + unit for value, error in parts)
    return estimate, low, high


def _answer(s: FitterSettings, fit: Fit, target: str, at: float, job: Job) -> Interval:
    return fit.interval(target, at, side=s.side, progress=job.progress("Simulating"), **asked(s))


def summarise(s: FitterSettings, result: Any, job: Job) -> Summary:
    fit = main_fit(s, result)
    heading = "Family" if s.family else "Best-ranked family"
    numbers, claims, answers = {heading: FAMILIES[fit.family].label}, [], []
    for target, at in questions(s, fit).items():
        inputs = (fit, at, s.side, asked(s))
        answers.append(job.memo(target, inputs, partial(_answer, s, fit, target, at, job)))
        estimate, low, high = _printed(target, answers[-1])
        ends = {"both": f"({low}, {high})", "lower": f"(≥ {low})", "upper": f"(≤ {high})"}[s.side]
        where = {"both": f"between {low} and {high}", "lower": f"at least {low}", "upper": f"at most {high}"}
        numbers[quantity_name(target, at, fit)] = f"{estimate} {ends}"
        claims.append(f"{_meaning(target, at, fit)} is {where[s.side]}")
    sentences = [f"For the group {main_label(s)}."] if isinstance(result, Mapping) else []
    if claims:
        method = METHODS[answers[0].method].lower().replace("wald", "Wald")
        sentences.append(
            f"With {percent(s.confidence)} confidence, {', and '.join(claims)} ({method} method)."
        )
        sentences += dict.fromkeys(answer.trust for answer in answers if answer.trust)
    if "quantile" not in questions(s, fit):
        numbers["Share that can fail"] = f"{number(100 * fit.cdf(np.inf))}%"
        sentences.append(f"In this fit, fewer than {percent(s.share)} of the population ever fail.")
    if isinstance(result, Mapping) and (p := getattr(result, "pvalue", None)) is not None:
        numbers["One distribution for all groups?"] = "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"
    return Summary(numbers, " ".join(sentences), all(a.exact for a in answers) if answers else None)
