"""The explorer's controls and tabs."""

from collections.abc import Hashable
from functools import partial
from typing import Any

import traitlets

from intervalab.accelerated import figures, notices, plots, state, summary
from intervalab.accelerated.formulas import RELATIONSHIPS
from intervalab.accelerated.reader import MOST_STRESSES, UNITS
from intervalab.accelerated.state import AcceleratedSettings
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.controls import Controls
from intervalab.shell.quoting import interval_controls, question_controls
from intervalab.shell.subjects import terms_of
from intervalab.shell.workbench import Workbench
from stats_core.families import FAMILIES
from stats_core.inference.terms import return_periods
from stats_core.regression.estimate import REGRESSION_FAMILIES
from stats_core.regression.relationships import named_scale
from stats_core.regression.stresses import level_words
from stats_core.tables.column import FEW

_FAMILIES = {name: FAMILIES[name].label for name in REGRESSION_FAMILIES}


def _labels(s: Any) -> list[Hashable]:
    return [] if s.data is None else list(s.data.stresses)


def _named(labels: list[Hashable]) -> dict[Any, str]:
    return {label: str(label) for label in labels}


def _several(s: Any) -> bool:
    return len(_labels(s)) > 1


def _set_stresses(s: Any, labels: list[Hashable]) -> None:
    """The column of values is named too, or a stress that is let go might be taken for it."""
    stresses = [label for label in labels if label is not None]
    s._picker.reread({"stresses": stresses, "values": s.data.columns.get("values")})


def _put(s: Any, trait: str, label: Hashable, value: Any) -> None:
    """Set one stress's entry in a trait. None takes it back."""
    others = {key: one for key, one in (getattr(s, trait) or {}).items() if key != label}
    setattr(s, trait, others if value is None else others | {label: value})


class _Row:
    """The controls of the stress at one place in the model. They are hidden while there is none."""

    def __init__(self, add: Controls, place: int) -> None:
        self._place, number = place, f" {place + 1}" * bool(place)
        add.row(when=self._shown)
        add.choice((self._label, self._replace), f"Stress{number}", self._columns)
        add.choice((self._relationship, self._relate), f"Relationship{number}", self._relationships)
        tip = "The stress in service, for which the figures are given"
        number_of_use = (lambda s: self._level(s) if self._slides(s) else None), self._set_level
        add.slider(number_of_use, f"Use level{number}", self._stops, when=self._slides, tip=tip)
        category = (lambda s: None if self._slides(s) else self._level(s)), self._set_level
        add.choice(category, f"Level in use{number}", self._categories, when=lambda s: not self._slides(s))

    def _shown(self, s: Any) -> bool:
        return self._place < len(_labels(s))

    def _label(self, s: Any) -> Any:
        return _labels(s)[self._place] if self._shown(s) else None

    def _columns(self, s: Any) -> dict[Any, str]:
        if not self._shown(s):
            return {}
        return _named([self._label(s), *s.data.spare]) | ({None: "Remove this stress"} if _several(s) else {})

    def _replace(self, s: Any, label: Hashable) -> None:
        _set_stresses(s, [label if i == self._place else one for i, one in enumerate(_labels(s))])

    def _relationship(self, s: Any) -> str | None:
        return state.relationship(s, self._label(s)) if self._shown(s) else None

    def _relationships(self, s: Any) -> dict[str, str]:
        if not self._shown(s):
            return {}
        numeric, few = s.data.numeric(self._label(s)), len(s.data.levels[self._label(s)]) <= FEW
        return {
            name: one.label
            for name, one in RELATIONSHIPS.items()
            if (few or not numeric if name == "categories" else numeric)
        }

    def _relate(self, s: Any, name: str) -> None:
        label = self._label(s)
        with s.hold_trait_notifications():
            if name == "categories" and self._level(s) not in s.data.levels[label]:
                _put(s, "use", label, None)
            _put(s, "relationships", label, name)

    def _slides(self, s: Any) -> bool:
        numeric = self._shown(s) and s.data.numeric(self._label(s))
        return numeric and self._relationship(s) != "categories" and not isinstance(self._level(s), str)

    def _level(self, s: Any) -> Any:
        return state.use_level(s, self._label(s)) if self._shown(s) else None

    def _set_level(self, s: Any, level: Any) -> None:
        _put(s, "use", self._label(s), level)

    def _stops(self, s: Any) -> list[float]:
        return state.stops(s, self._label(s)) if self._slides(s) else [0.0]

    def _categories(self, s: Any) -> dict[Any, str]:
        if self._slides(s) or not self._shown(s):
            return {}
        levels = state.kept_levels(s, self._label(s))
        return {level: f"{level:g}" if isinstance(level, float) else str(level) for level in levels}


def _unit_unsaid(s: Any) -> list[Hashable]:
    """The temperatures whose names state no unit."""
    thermal = [label for label in _labels(s) if RELATIONSHIPS[state.relationship(s, label)].thermal]
    return [label for label in thermal if s.data.numeric(label) and not named_scale(label)]


def _unit(s: Any) -> str:
    return next((s.data.scale(label) for label in _unit_unsaid(s)), "C")


def _along(s: Any) -> Any:
    return next(iter(_labels(s)), None) if s.along is None else s.along


def _levels_to_leave(s: Any) -> dict[Any, str]:
    """The first entry stands for the present state, and each of the others for a change."""
    present, found = notices.left_out_words(s), {}
    for label in _labels(s):
        for level in kept if len(kept := state.kept_levels(s, label)) <= FEW else ():
            found[label, level] = "Also " * bool(present) + level_words(label, level)
    return {"": present or "No level"} | ({None: "Put them back"} if present else {}) | found


def _leave(s: Any, chosen: Any) -> None:
    if chosen != "":
        s.left_out = chosen and notices.without(s, *chosen)


def _controls(add: Controls) -> None:
    for place in range(MOST_STRESSES):
        _Row(add, place)
        if place == 0:
            add.choice(
                (lambda s: None, lambda s, label: _set_stresses(s, [*_labels(s), label])),
                "Add a stress",
                lambda s: {None: "Choose a column"} | _named(s.data.spare if s.data else []),
                when=lambda s: bool(s.data and s.data.spare) and len(_labels(s)) < MOST_STRESSES,
            )
            degrees = _unit, lambda s, scale: s._picker.reread({"degrees": scale})
            add.choice(degrees, "Temperature in", UNITS, when=lambda s: bool(_unit_unsaid(s)))

    add.row()
    add.choice(
        "family",
        "Family",
        {None: "Automatic", **_FAMILIES},
        tip="For lives, the likelier of the Weibull and the lognormal",
    )
    question_controls(add, state.period, lambda s: return_periods(terms_of(s), 1))

    add.row("Spread, levels to leave out and more")
    add.choice(
        "spread",
        "Spread",
        lambda s: {None: "The same at all levels"} | {one: f"Depends on {one}" for one in _labels(s)},
    )
    add.choice(
        (lambda s: "", _leave),
        "Leave out",
        _levels_to_leave,
        tip="A level at which units fail in another way",
    )
    interval_controls(add, state.period)
    add.switch("interaction", "The first two stresses interact", when=_several)

    add.tab("stress")
    across = _along, lambda s, label: setattr(s, "along", label)
    add.choice(across, "Across", lambda s: _named(_labels(s)), when=_several)


class AcceleratedTestExplorer(AcceleratedSettings, Workbench):
    """Carries the lives of an accelerated test to the use condition, with intervals that hold there.

    Parameters
    ----------
    data : optional
        A table with a column for each stress, a path, or the name of a bundled example.
    **settings
        Any trait (`family`, `relationships`, `use`, `share`, `time`, `view`, ...); the keywords of
        `stats_core.read_sample`; `stresses`, the names of their columns; and `degrees`, "C", "K" or "F", for
        a temperature whose name states no unit.

    Examples
    --------
    >>> w = AcceleratedTestExplorer("motor_insulation", use={"temperature (°C)": 130})
    >>> w.result.formula
    'arrhenius(`temperature (°C)`)'
    >>> round(w.result.at(w.condition).quantile(0.1), -2)
    22800.0
    >>> w.close()
    """

    _blueprint = Blueprint(
        title="Accelerated test",
        settings=AcceleratedSettings,
        compute=state.compute,
        script=summary.script,
        summarise=summary.summarise,
        controls=_controls,
        figure=figures.figure,
        views={
            "probability": View("Probability plot", partial(plots.drawn, "probability")),
            "stress": View("Against stress", partial(plots.drawn, "stress")),
            "residuals": View("Residuals", partial(plots.drawn, "residuals")),
            "curves": View("Curves", partial(plots.drawn, "curves")),
            "model": View("Model", plots.tables),
        },
    )

    @property
    def condition(self) -> dict[Hashable, Any]:
        """The use condition on screen, as ``result.at`` takes it."""
        return state.condition(self._outcome().settings)

    @traitlets.observe("data")
    def _forget_former_stresses(self, change: Any) -> None:
        """Drop the settings of stresses that have left the model. A new table has all its levels."""
        if not isinstance(change.old, type(change.new)):
            return
        levels = change.new.levels
        gone = [label for label in change.old.stresses if label not in levels]
        for name in state.BY_STRESS:
            setattr(
                self, name, {key: one for key, one in (getattr(self, name) or {}).items() if key not in gone}
            )
        for name in state.ONE_STRESS:
            if getattr(self, name) in gone:
                setattr(self, name, None)
        if change.new.table is not change.old.table and not change.new.table.equals(change.old.table):
            self.left_out = None
