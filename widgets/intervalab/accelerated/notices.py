"""What speaks against the headline, with the remedies that the controls offer."""

from contextlib import suppress
from typing import Any

import numpy as np

import stats_core as sc
from intervalab.accelerated import state
from intervalab.accelerated.formulas import RELATIONSHIPS
from intervalab.accelerated.state import AcceleratedSettings
from intervalab.shell.checked import use_family
from intervalab.shell.job import Job
from intervalab.shell.subjects import subject_notices
from intervalab.shell.text import Notice, Remedy
from stats_core.base.rounding import percents
from stats_core.data.columns import listed
from stats_core.regression import ConditionalFit, Regression
from stats_core.regression.relationships import named_scale
from stats_core.regression.stresses import DEGREES, condition_words, level_words
from stats_core.regression.table import in_words

_CURVED = {"power": "curved", "linear": "quadratic"}
_RESTS = "It rests on the shape of the family, which the data cannot check there."
#: As for one sample: of this many values expected beyond a figure, most tests would not hold even one.
_FEWEST_BEYOND = 0.1


def notices(s: AcceleratedSettings, use: ConditionalFit) -> list[Notice]:
    check: Any = sc.check_fit(use)
    worded = state.formulas(s).worded
    found = [Notice(worded(text), "warning", _remedies(s, check, text)) for text in check.warnings]
    found += [Notice(text, "note") for text in check.notes]
    return found + _assumptions(s) + subject_notices(s, settled=s.period is not None)


def _remedies(s: AcceleratedSettings, check: Any, warning: str) -> list[Remedy]:
    """Their settings travel as JSON, in which only text can be a key."""
    if "fits clearly better" in warning:
        return [use_family(check.better)]
    labels, found = list(s.data.stresses), []
    if not all(isinstance(label, str) for label in labels):
        return []
    if warning.startswith("The spread differs"):
        found += [Remedy(f"Let the spread depend on {label}", {"spread": label}) for label in labels]
    if not warning.startswith("The data contradict the relationship"):
        return found
    for label in labels:
        for level in state.kept_levels(s, label) if "departs most" in warning else ():
            if f"departs most is {in_words({label: level})}. " in warning:
                found.append(
                    Remedy(f"Leave out {level_words(label, level)}", {"left_out": without(s, label, level)})
                )
        if (curved := _CURVED.get(state.relationship(s, label))) and len(state.kept_levels(s, label)) > 2:
            words = f"Try a {RELATIONSHIPS[curved].spoken}" + f" in {label}" * (len(labels) > 1)
            found.append(Remedy(words, {"relationships": (s.relationships or {}) | {label: curved}}))
    return found + [Remedy("Let the stresses interact", {"interaction": True})] * (
        len(labels) > 1 and not s.interaction
    )


def without(s: AcceleratedSettings, label: Any, level: Any) -> dict[Any, Any]:
    """The setting `left_out`, with one more level."""
    so_far = s.left_out or {}
    return so_far | {label: (*so_far.get(label, ()), level)}


def left_out_words(s: AcceleratedSettings) -> str:
    return ", ".join(
        level_words(label, one) for label, levels in (s.left_out or {}).items() for one in levels
    )


def _assumptions(s: AcceleratedSettings) -> list[Notice]:
    """What the widget has taken for granted, or has been told to leave out."""
    test, found = s.data, []
    if words := left_out_words(s):
        found.append(
            Notice(
                f"The units at {words} are left out.", "note", [Remedy("Put them back", {"left_out": None})]
            )
        )
    given = {*(s.use or ()), *test.table.attrs.get("use", ())}
    if unset := {label: level for label, level in state.condition(s).items() if label not in given}:
        text = f"No use level has been set, so the figures are for {condition_words(unset)}, as in the data."
        found.append(Notice(f"{text} Set yours above.", "note"))
    if unasked := [label for label, why in test.sample.account.left_out if why == "other numbers"]:
        text = (
            f"Not in the model: {listed(unasked)}. If the values depend on such a column, add it as a stress."
        )
        found.append(Notice(text, "note"))
    for label in test.stresses:
        if RELATIONSHIPS[state.relationship(s, label)].thermal and not (named_scale(label) or test.degrees):
            text = f"Column {listed([label])} is taken to be in {DEGREES[test.scale(label)]}. If it is not, "
            found.append(Notice(text + "choose its unit above.", "note"))
    return found


def reached(model: Regression, job: Job) -> float:
    """The greatest share that the model expects to have failed by the end of any unit's time on test."""

    def find() -> float:
        with suppress(sc.DataError):
            residuals = model.residuals()
            ends = np.r_[residuals.lower, residuals.upper]
            if residuals.right_censored.any():
                return float(model._estimate.family.probability_scale()[0].cdf(ends[np.isfinite(ends)].max()))
        return 1.0

    return job.memo("reached", (model,), find)


def distant(model: Regression, label: str, share: float, job: Job) -> list[Notice]:
    """A warning if the figure called `label`, with `share` below it, lies where the test has no data."""
    name = label if label[1].isdigit() else label[0].lower() + label[1:]
    if share > (most := reached(model, job)):
        text = f"lies beyond the test: at no level were more than {percents([most])[0]} due to fail"
    elif model.sample.n * min(share, 1 - share) < _FEWEST_BEYOND * (1 - 1e-9):
        text = f"lies further out in the tail than a test of {model.sample.n:,} units can see"
    else:
        return []
    return [Notice(f"The {name} {text}. {_RESTS}", "warning")]
