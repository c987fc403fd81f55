"""The summary and the risk calculator."""

import math
from typing import Any

import pandas as pd

from intervalab.copula import teaching
from intervalab.copula.figures import figure
from intervalab.copula.state import CopulaSettings, choice_of, interval, times
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note, Summary
from stats_core.base.display import percent
from stats_core.copulas import CopulaChoice, CopulaFit

_EVENTS = {
    "y_given_x": "{y} by {t}, if {x} has failed by {s}",
    "y_after_x": "{y} by {t}, if it still works when {x} fails at {s}",
    "y_given_not_x": "{y} by {t}, if {x} still works at {s}",
    "x_given_y": "{x} by {s}, if {y} has failed by {t}",
    "both": "Both",
    "either": "At least one",
    "neither": "Neither",
    "x": "{x} by {s}",
    "y": "{y} by {t}",
}


def chance(p: float) -> str:
    """A probability in percent, with two digits that count and no false 0% or 100%."""
    gap = min(p, 1 - p)
    if gap < 1e-5:
        return "<0.001%" if p < 0.5 else ">99.999%"
    return f"{100 * p:.{max(1, -math.floor(math.log10(gap)) - 1)}f}%"


def _rivals(s: CopulaSettings, chosen: CopulaChoice, fit: CopulaFit) -> str:
    """What the other plausible families say. Under heavy censoring their τ can differ by far."""
    fits = [chosen.fits[name] for name, p in chosen.probabilities.items() if p >= 0.05 or name == fit.family]
    if len(fits) < 2:
        return ""
    ends = [end for each in fits for end in each.interval(confidence=s.confidence)]
    return f" With the other plausible copulas, τ may be {min(ends):z.2f} to {max(ends):z.2f}."


def summarise(s: CopulaSettings, fit: Any, job: Job) -> Summary:
    if s.data is None:
        return teaching.summarise(fit)
    (x, y), at, level = fit.pairs.names, times(s, fit), percent(s.confidence)
    tau, table = interval(s, fit, job, "tau"), fit.risk(*at)
    assert tau is not None
    numbers = {}
    if "y_given_x" in table.index:
        linked, alone = (chance(p) for p in table.loc["y_given_x", ["probability", "independent"]])
        ends = interval(s, fit, job, "y_given_x", at)
        numbers["Second fails, if the first has"] = linked + (
            " ({}, {})".format(*map(chance, ends)) if ends else ""
        )
        numbers["If independent"] = alone
        sentence = (
            f"If {x!r} fails by {at[0]:g}, the chance that {y!r} does by {at[1]:g} is {linked}; "
            f"independence would claim {alone}."
        )
    else:
        sentence = f"Under the fitted margin, {x!r} never fails by {at[0]:g}. Choose a later time."
    digits = 2 if tau.high - tau.low > 0.05 else 3
    numbers["Kendall's τ"] = "{} ({}, {})".format(*(f"{value:z.{digits}f}" for value in (fit.tau, *tau)))
    choice = choice_of(s, job)
    numbers["Copula, with its probability"] = f"{fit.copula.label}, {choice.probabilities[fit.family]:.0%}"
    sentence += f" The brackets are {level} intervals, which hold if the copula and margins are right."
    sentence += f" For τ: {tau.trust[0].lower()}{tau.trust[1:]}" + _rivals(s, choice, fit)
    if fit.given == "observed":
        sentence += " All this describes only the units on which both failed, not the whole fleet."
    return Summary(numbers, sentence, exact=False)


def risk(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    (x, y), at = fit.pairs.names, times(s, fit)
    found = fit.risk(*at)
    found = found.loc[[event for event in _EVENTS if event in found.index]]
    words = [_EVENTS[event].format(x=x, y=y, s=f"{at[0]:g}", t=f"{at[1]:g}") for event in found.index]
    frame = pd.DataFrame({"What fails": words, "Chance": found["probability"]})
    intervals = [interval(s, fit, job, event, at) for event in found.index]
    if bounded := [tuple(ends) for ends in intervals if ends]:
        frame[["Low", "High"]] = bounded
    frame["If independent"], frame["Ratio"] = found["independent"], found["ratio"]
    formats = dict.fromkeys(["Chance", "Low", "High", "If independent"], chance) | {"Ratio": "{:z.2f}".format}
    note = (
        ""
        if at[1] > at[0]
        else f"Give {y} a later time than {x} to ask what follows a failure at a known age."
    )
    items: list[Item] = [
        *figure(s, fit, job, "risk").plots(),
        Table("Chances of failure", frame, formats=formats, note=note),
    ]
    return items if bounded else [*items, Note("With these margins, turn on the bootstrap to get intervals.")]
