"""The fitter's controls and tabs."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from intervalab.fitter import figures, plots, state, summary
from intervalab.fitter.state import FitterSettings, compute, main_fit, main_label
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.companions import open_companion
from intervalab.shell.controls import Controls
from intervalab.shell.quoting import interval_controls, question_controls
from intervalab.shell.settings import source_of
from intervalab.shell.source import Origin
from intervalab.shell.workbench import Workbench
from stats_core import DataError
from stats_core.data.columns import many
from stats_core.families import FAMILIES
from stats_core.inference.terms import parameter_label
from stats_core.regression.stresses import stress_columns
from stats_core.tolerance.requirement import INTERVAL_FAMILIES

_FAMILIES = {name: family.label for name, family in FAMILIES.items()}
#: The stress columns of each table, which the controls ask for at every change.
_STRESSES: WeakKeyDictionary[Origin, list[Any]] = WeakKeyDictionary()


def _grouped(s: Any) -> bool:
    return isinstance(s.data, Mapping)


def _needs_threshold(s: Any) -> bool:
    return any(FAMILIES[name].takes_threshold for name in (s.family, *s.overlay) if name)


def _parameters(s: Any) -> dict[str | None, str]:
    return {
        None: "Automatic",
        **{name: parameter_label(name) for name in figures.free_parameters(s.family or "weibull")},
    }


def _open_tolerance(w: Any) -> None:
    fit, source = main_fit(w, w.result), source_of(w)
    if fit.family not in INTERVAL_FAMILIES:
        label = FAMILIES[fit.family].label
        raise DataError(
            f"{label} has no tolerance intervals. Choose a family with one or two parameters first."
        )
    columns = {} if _grouped(w) else {role: name for role, name in source.given.items() if role != "group"}
    data = source.origin
    if _grouped(w):
        data = fit.sample.to_frame()
        data.attrs["title"] = f"{w._blueprint.reader.caption(source)[0]}, group {main_label(w)}"
    open_companion(w, "ToleranceExplorer", data, family=fit.family, confidence=w.confidence, **columns)


def _open_accelerated(w: Any) -> None:
    """What the user has said about the stresses, to pool or choose their levels, is left behind."""
    source, stresses = source_of(w), _stresses(w)
    columns = {role: name for role, name in source.given.items() if role != "group"}
    columns["ignore"] = [name for name in many(columns.get("ignore")) if name not in stresses] or None
    columns["where"] = {k: v for k, v in (columns.get("where") or {}).items() if k not in stresses} or None
    open_companion(w, "AcceleratedTestExplorer", source.origin, confidence=w.confidence, **columns)


def _stresses(s: Any) -> list[Any]:
    source = source_of(s)
    if source.origin is None:
        return []
    if source.origin not in _STRESSES:
        _STRESSES[source.origin] = stress_columns(source.origin.frame)
    return [label for label in _STRESSES[source.origin] if label != source.columns.get("values")]


def _controls(add: Controls) -> None:
    tip = "This table has a stress. Fit all its levels together, and carry the result to the use condition"
    add.row(when=lambda s: bool(_stresses(s)))
    add.button("Open as an accelerated test", _open_accelerated, tip=tip)
    add.row()
    add.choice("family", "Family", {None: "Best ranked", **_FAMILIES})
    add.number("threshold", "Threshold", blank="needed", when=_needs_threshold)
    quoted = (
        lambda s: main_label(s) if _grouped(s) else None,
        lambda s, label: setattr(s, "main_group", label),
    )
    add.choice(
        quoted,
        "Quoted group",
        lambda s: {label: str(label) for label in s.data} if _grouped(s) else {},
        when=_grouped,
    )
    question_controls(add, state.period, state.periods)

    add.row("Interval method, overlays and more")
    interval_controls(add, state.period)
    add.several("overlay", "Overlay", _FAMILIES, when=lambda s: not _grouped(s))

    add.tab("likelihood")
    add.choice("contour_x", "Across", _parameters, when=lambda s: len(_parameters(s)) > 3)
    add.choice("contour_y", "Up", _parameters, when=lambda s: len(_parameters(s)) > 3)

    add.footer()
    add.button(
        "Tolerance interval", _open_tolerance, tip="Open the tolerance explorer on this data and family"
    )


class DistributionFitter(FitterSettings, Workbench):
    """Fits and ranks distributions for any life data, with intervals for what engineers quote.

    Parameters
    ----------
    data : optional
        What `stats_core.fit` takes, a dictionary of such groups, a path, or the name of a bundled example.
    **settings
        Any trait (`family`, `confidence`, `method`, `share`, `time`, `overlay`, `view`, ...), the keywords of
        `stats_core.read_sample`, and `group`, the column that splits the data.

    Examples
    --------
    >>> w = DistributionFitter("locomotive_controls")
    >>> w.result.family
    'lognormal'
    >>> w.close()
    """

    _blueprint = Blueprint(
        title="Distribution fit",
        settings=FitterSettings,
        compute=compute,
        script=summary.script,
        summarise=summary.summarise,
        controls=_controls,
        figure=figures.figure,
        views={
            "probability": View("Probability plot", plots.overview),
            "curves": View("Curves", plots.functions),
            "methods": View("Compare intervals", plots.methods),
            "likelihood": View("Likelihood", plots.likelihood, reported=False),
            "goodness": View("Goodness of fit", plots.goodness, reported=False),
        },
    )
