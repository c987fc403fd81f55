"""The settings of the explorer, and the model that they give."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import traitlets

import stats_core as sc
from intervalab.accelerated.formulas import RELATIONSHIPS, Formulas, first_guess
from intervalab.accelerated.reader import StressReader
from intervalab.shell.job import Job
from intervalab.shell.quoting import QuotingSettings, quoted_share
from intervalab.shell.settings import Checked, Data, choice
from intervalab.shell.subjects import subject, terms_of
from stats_core.base.checks import check_choice, check_number
from stats_core.base.errors import collect_warnings
from stats_core.data.columns import listed, many, plain, shown
from stats_core.inference.checking.choice import MAXIMA_FAMILY
from stats_core.inference.terms import Quoted, usual_period
from stats_core.regression import ConditionalFit, Regression
from stats_core.regression.estimate import REGRESSION_FAMILIES
from stats_core.tables.column import FEW

_YEARS = (1500, 2200)
#: For each kind of values: the families of which the likelier is taken, and one for when none can be fitted.
_USUAL = {
    "lives": (("weibull", "lognormal"), None),
    "values": (("weibull", "lognormal"), "normal"),
    "concentrations": (("lognormal",), "normal"),
    "measurements": (("normal",), None),
    "maxima": ((MAXIMA_FAMILY,), "lev"),
}


def _by_stress(check: Callable[[str, Any], Any]) -> Checked[Any]:
    """A trait that maps the names of some stresses to values that pass `check`; or None."""

    def validate(name: str, value: Any) -> dict[Hashable, Any] | None:
        if not isinstance(value, Mapping):
            raise sc.DataError(f"{name}: expected a dictionary by the names of stresses, got {value!r}.")
        return {plain(label): check(name, one) for label, one in value.items()} or None

    return Checked[Any](None, validate)


def _check_level(name: str, value: Any) -> Any:
    return plain(value) if isinstance(plain(value), str | bool) else check_number(name, value)


def _check_levels(name: str, values: Any) -> tuple[Any, ...]:
    return tuple(_check_level(name, value) for value in many(values))


class AcceleratedSettings(QuotingSettings):
    data = Data(StressReader("motor_insulation"))
    #: None takes the usual one for such values; for lives, the likelier of the Weibull and the lognormal.
    family = choice(None, REGRESSION_FAMILIES)
    #: A stress that is not named here gets the usual relationship for its name.
    relationships = _by_stress(partial(check_choice, choices=RELATIONSHIPS))
    #: Whether the first two stresses interact.
    interaction = traitlets.Bool(False)
    #: The stress on which the scale depends.
    spread = traitlets.Any(None)
    #: The levels whose units are not fitted.
    left_out = _by_stress(_check_levels)

    #: The use condition. A stress that is not named here is at `usual_level`.
    use = _by_stress(_check_level).tag(redraw=True)
    #: The stress across the plot of life against stress. None takes the first.
    along = traitlets.Any(None).tag(redraw=True)


#: The settings that name stresses: those that map them to something, and those that are one.
BY_STRESS, ONE_STRESS = ("relationships", "left_out", "use"), ("spread", "along")


def _check_names(s: AcceleratedSettings) -> None:
    named = [label for name in BY_STRESS for label in getattr(s, name) or ()]
    named += [label for name in ONE_STRESS if (label := getattr(s, name)) is not None]
    if unknown := [label for label in named if label not in list(s.data.stresses)]:
        raise sc.DataError(
            f"There is no stress {shown(unknown[0])} in the model, only {listed(list(s.data.stresses))}."
        )


def relationship(s: AcceleratedSettings, label: Hashable) -> str:
    return (s.relationships or {}).get(label) or first_guess(s.data, label, subject(s))


def formulas(s: AcceleratedSettings) -> Formulas:
    _check_names(s)
    chosen = {label: relationship(s, label) for label in s.data.stresses}
    return Formulas(s.data, chosen, s.interaction, s.spread)


def columns(s: AcceleratedSettings) -> dict[str, Any]:
    """The keywords that read the table, and skip the rows of the levels that are left out."""
    test, skipped = s.data, set()
    for label, levels in (s.left_out or {}).items():
        for level in levels:
            if level not in test.levels[label]:
                raise sc.DataError(
                    f"No unit was tested at {label} = {shown(level)}, so it cannot be left out."
                )
            skipped |= set((test.table_rows[test.stresses[label] == level] + 1).tolist())
    if not skipped:
        return dict(test.columns)
    return {**test.columns, "skip": sorted({*skipped, *filter(None, many(test.columns.get("skip")))})}


def fitted(s: AcceleratedSettings, family: str, job: Job) -> Regression:
    """The model under one family. Each family's is kept, with its pivots, until the model changes."""
    model, reading = formulas(s), columns(s)
    arguments = (family, model.location, model.scale)
    return job.memo(
        f"model {family}",
        (s.data, arguments, reading),
        lambda: sc.regress(s.data.table, *arguments, **reading),
    )


def compute(s: AcceleratedSettings, job: Job) -> Regression:
    with formulas(s).in_words():
        if s.family:
            return fitted(s, s.family, job)
        (usual, last_resort), found = _USUAL[subject(s)], []
        for family in usual:
            with suppress(sc.DataError, sc.FitError):
                found.append(fitted(s, family, job))
        return min(found, key=lambda model: model.aic) if found else fitted(s, last_resort or usual[0], job)


def kept_levels(s: AcceleratedSettings, label: Hashable) -> list[Any]:
    out = (s.left_out or {}).get(label, ())
    return [level for level in s.data.levels[label] if level not in out] or s.data.levels[label]


def usual_level(s: AcceleratedSettings, label: Hashable) -> Any:
    """A bundled example's own; else the first tested condition, the latest of maxima, or the middle level."""
    levels, kind = kept_levels(s, label), subject(s)
    if relationship(s, label) == "categories":
        return levels[0]
    if label in s.data.table.attrs.get("use", ()):
        return float(s.data.table.attrs["use"][label])
    if kind not in ("lives", "values"):
        yearly = kind == "maxima" and _YEARS[0] < levels[0] <= levels[-1] < _YEARS[1]
        return levels[-1 if yearly else len(levels) // 2]
    # In a planned test, the lowest of each stress may be a combination at which nothing was run.
    first = s.data.stresses[label][s.data.conditions[0]]
    return float(first) if s.data.conditions.size <= FEW and first in levels else levels[0]


def use_level(s: AcceleratedSettings, label: Hashable) -> Any:
    return s.use[label] if label in (s.use or ()) else usual_level(s, label)


def condition(s: AcceleratedSettings) -> dict[Hashable, Any]:
    return {label: use_level(s, label) for label in s.data.stresses}


def at_use(s: AcceleratedSettings, model: Regression, job: Job) -> ConditionalFit:
    def find() -> ConditionalFit:
        with collect_warnings():  # the headline gives them, with their remedies
            return model.at(condition(s))

    return job.memo(f"at use {model.family}", (model, condition(s)), find)


def stops(s: AcceleratedSettings, label: Hashable) -> list[float]:
    """Round levels for a slider, from well below the test to a little above it, and the usual level."""
    (low, *_, high), chosen = s.data.levels[label] * 2, RELATIONSHIPS[relationship(s, label)]
    if chosen.positive and low > 0:
        steps = np.r_[10:30, 30:60:2, 60:100:5] / 10
        found = np.outer(10.0 ** np.arange(np.floor(np.log10(low)) - 1, np.log10(high) + 1), steps).ravel()
        reach = min(max(high / low, 1.5) ** 1.5, 10)
        found = found[(low / reach <= found) & (found <= 1.1 * high)]
    else:
        width = (high - low) or abs(low) or 1.0
        below, above = (1.5, 0.1) if subject(s) in ("lives", "values") else (0.5, 0.5)
        power = 10 ** np.floor(np.log10(width / 15))
        step = power * max(k for k in (1, 2, 5) if k * power <= width / 14)
        least = low - below * width
        if chosen.thermal:  # down to room temperature, but no further into the cold than tests go
            cold, room = {"C": (-40, 20), "K": (233, 293), "F": (-40, 68)}[s.data.scale(label)]
            least = max(min(least, room), min(cold, low))
        found = step * np.arange(np.ceil(least / step), (high + above * width) / step + 1)
        found = found[(found >= 0) | (low < 0) | chosen.thermal]
    return sorted({float(f"{stop:.12g}") for stop in found} | {usual_level(s, label)})


def period(s: AcceleratedSettings) -> float | None:
    return usual_period(terms_of(s), 1) if s.period is None and subject(s) == "maxima" else s.period


def share(s: AcceleratedSettings) -> float | None:
    return quoted_share(s, period(s))


def questions(s: AcceleratedSettings, use: Any) -> list[Quoted]:
    return terms_of(s).questions(use, share(s), s.time, period(s))
