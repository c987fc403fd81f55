"""The fitter's controls and tabs."""

from collections.abc import Mapping
from typing import Any

from intervalab.fitter import figures, plots, state, summary
from intervalab.fitter.state import METHODS, SIDES, FitterSettings, compute, main_fit, main_label
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.companions import open_companion
from intervalab.shell.controls import LEVELS, SHARES, Controls
from intervalab.shell.settings import source_of
from intervalab.shell.subjects import per_year_control, subject, subject_control
from intervalab.shell.workbench import Workbench
from stats_core import DataError
from stats_core.families import FAMILIES
from stats_core.inference.terms import parameter_label
from stats_core.tolerance.requirement import INTERVAL_FAMILIES

_FAMILIES = {name: family.label for name, family in FAMILIES.items()}


def _grouped(s: Any) -> bool:
    return isinstance(s.data, Mapping)


def _lives(s: Any) -> bool:
    return subject(s) == "lives"


def _has_level(s: Any) -> bool:
    return state.period(s) is not None


def _sides(s: Any) -> dict[str, str]:
    if _lives(s):
        return SIDES | {"lower": "Cautious: life at least", "upper": "Hopeful: life at most"}
    return SIDES | ({"upper": "Cautious: level at most"} if _has_level(s) else {})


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


def _controls(add: Controls) -> None:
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
    add.slider("confidence", "Confidence", LEVELS)
    tip = "0.1 gives the B10 life, by which 10% have failed"
    add.slider(
        "share", "B-life at share", SHARES, tip=tip, when=lambda s: _lives(s) and state.share(s) is not None
    )
    add.slider("share", "Quantile", SHARES, when=lambda s: not _lives(s) and state.share(s) is not None)
    period = (state.period, lambda s, value: setattr(s, "period", value))
    add.slider(period, "Return period", state.periods, when=_has_level)
    add.number(
        "time", "Reliability at", blank="a time", when=_lives, tip="Also gives the share failed by then"
    )
    tip = "Gives the shares below and above it"
    add.number("time", "At the value", blank="a value", when=lambda s: not _lives(s), tip=tip)

    add.row("Interval method, overlays and more")
    add.choice("method", "Interval method", METHODS)
    add.choice(
        "side",
        "Sides",
        _sides,
        tip="A bound is on the same side of every figure: a shorter life, a larger share failed",
    )
    subject_control(add)
    per_year_control(add, when=_has_level)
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
