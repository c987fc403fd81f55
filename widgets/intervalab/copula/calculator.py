"""The risk calculator."""

import pandas as pd

from intervalab.copula.figures import figure
from intervalab.copula.state import CopulaSettings, interval, times
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core.base.rounding import percents, rounded
from stats_core.copulas import CopulaFit
from stats_core.copulas.plots.pair import are_lives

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
#: The same for values that do not fail, such as losses. Nothing follows "after" among those.
_VALUE_EVENTS = {
    "y_given_x": "{y} at most {t}, if {x} is at most {s}",
    "y_given_not_x": "{y} at most {t}, if {x} is above {s}",
    "x_given_y": "{x} at most {s}, if {y} is at most {t}",
    "both": "Both at most these",
    "either": "At least one",
    "neither": "Both above these",
    "x": "{x} at most {s}",
    "y": "{y} at most {t}",
}


def chance(p: float) -> str:
    """Never 0% or 100%: a probability that prints so has only underflowed."""
    return percents([min(max(p, 1e-12), 1 - 1e-12)])[0]


def risk(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    (x, y), at = fit.pairs.names, times(s, fit)
    found, lives = fit.risk(*at), are_lives(fit.pairs.samples, fit.pairs.horizon)
    events, (first, second) = _EVENTS if lives else _VALUE_EVENTS, (rounded(value, 10) for value in at)
    found = found.loc[[event for event in events if event in found.index]]
    words = [events[event].format(x=x, y=y, s=first, t=second) for event in found.index]
    frame = pd.DataFrame({"What fails" if lives else "Event": words, "Chance": found["probability"]})
    intervals = [interval(s, fit, job, event, at) for event in found.index]
    if bounded := [tuple(ends) for ends in intervals if ends]:
        frame[["Low", "High"]] = bounded
    frame["If independent"], frame["Ratio"] = found["independent"], found["ratio"]
    formats = {"If independent": chance, "Ratio": "{:z.2f}".format}
    together = {("Chance", "Low", "High") if bounded else ("Chance",): percents}
    note = (
        ""
        if at[1] > at[0] or not lives
        else f"Give {y} a later time than {x} to ask what follows a failure at a known age."
    )
    items: list[Item] = [
        *figure(s, fit, job, "risk").plots(),
        Table(
            "Chances of failure" if lives else "Chances", frame, formats=formats, together=together, note=note
        ),
    ]
    return items if bounded else [*items, Note("With these margins, turn on the bootstrap to get intervals.")]
