"""The viewer's controls and tabs."""

from collections.abc import Callable, Mapping
from typing import Any

from intervalab.fiducial import figures, quantities, state, summary
from intervalab.fiducial.running import compute
from intervalab.fiducial.state import METHODS, MOST_DRAWS, FiducialSettings
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.controls import LEVELS, SHARES, Controls
from intervalab.shell.subjects import per_year_control, subject_control
from intervalab.shell.wording import automatic
from intervalab.shell.workbench import Workbench
from stats_core.families import FAMILIES
from stats_core.fiducial.chains import LEAST_STEPS
from stats_core.fiducial.draws import BURN_IN
from stats_core.fiducial.methods import methods_for
from stats_core.fiducial.samplers.failures import FAMILY_NAMES

_FAMILIES: dict[Any, str] = {name: FAMILIES[name].label for name in FAMILY_NAMES}
_BURN_INS = (0, 10, 20, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000, 5000, 10_000)
_SIGNS = {None: "As the data suggest", "positive": "Positive", "negative": "Negative"}
_HIGHLIGHTS = {None: "None", "below": "Draws below the interval", "above": "Draws above the interval"}


def _sampling(s: Any) -> bool:
    return not state.has_chains(s)


def _has_levels(s: Any) -> bool:
    return len(state.samples(s)) == 1 and (
        FAMILIES[state.family(s)].extremes or state.target(s) == "return_level"
    )


def _shows(trait: str, get: Callable[[Any], Any]) -> tuple[Any, Any]:
    """A control that shows what stands in for `trait` while it is None."""
    return get, lambda s, value: setattr(s, trait, value)


def _families(s: Any) -> dict[str | None, str]:
    return {None: automatic(None if state.named_family(s) else state.family(s)), **_FAMILIES}


def _set_family(s: Any, family: str | None) -> None:
    with s.hold_trait_notifications():
        s.family, offered = family, methods_for(family) if family else ()
        s.threshold = s.threshold if family else None
        s.method = s.method if s.method in offered else "auto"
        s.overlay = s.overlay if s.overlay in offered else None


def _methods(s: Any) -> dict[str, str]:
    return {name: METHODS[name] for name in methods_for(state.family(s))}


def _overlays(s: Any) -> dict[str | None, str]:
    return {None: "None", **{name: text for name, text in _methods(s).items() if name != state.method(s)}}


def _group(add: Controls, trait: str, label: str, place: int) -> None:
    def applies(s: Any) -> bool:
        return len(state.labels(s)) > place

    def offered(s: Any) -> dict[Any, str]:
        return {key: str(key) for key in s.data if key not in state.labels(s)[:place]} if applies(s) else {}

    add.choice(
        _shows(trait, lambda s: state.labels(s)[place] if applies(s) else None), label, offered, when=applies
    )


def _asks(target: str) -> Callable[[Any], bool]:
    return lambda s: _sampling(s) and state.target(s) == target


def _asked(add: Controls, target: str, trait: str, label: str, stops: Any) -> None:
    applies, at = _asks(target), state.period if trait == "period" else state.at
    add.slider(_shows(trait, lambda s: at(s) if applies(s) else None), label, stops, when=applies)


def _burn_in(s: Any) -> int:
    chosen = state.burn_in(s)
    return BURN_IN * (state.method(s) == "gibbs") if chosen is None else chosen


def _burn_ins(s: Any) -> list[int]:
    if _sampling(s):
        return list(_BURN_INS)
    steps = s.data.burn_in + next(iter(s.data.params.values())).shape[1]
    return [stop for stop in _BURN_INS if stop <= steps - LEAST_STEPS]


def _run(w: Any) -> None:
    if w._canvas.status["stopped"]:
        w._engine.resume()
    elif not w._canvas.status["busy"]:
        w.seed += 1


def _controls(add: Controls) -> None:
    add.row(when=_sampling)
    add.choice((state.named_family, _set_family), "Family", _families)
    add.number(
        "threshold", "Threshold", blank="unknown", when=lambda s: FAMILIES[state.family(s)].takes_threshold
    )
    subject_control(add)
    add.choice(_shows("method", state.method), "Method", _methods)
    add.choice(
        _shows("overlay", lambda s: s.overlay if s.overlay in _overlays(s) else None), "Overlay", _overlays
    )
    add.choice("sign", "Sign of ξ", _SIGNS, when=lambda s: "gibbs" in (s.method, s.overlay))

    add.row(when=lambda s: isinstance(s.data, Mapping) and len(s.data) > 1)
    _group(add, "main_group", "Sample", 0)
    _group(add, "other_group", "Against", 1)
    add.switch("two_samples", "Compare two samples")

    add.row()
    add.choice(_shows("target", state.target), "Quantity", state.targets, when=_sampling)
    add.choice(
        _shows("parameter", lambda s: None if _sampling(s) else quantities.quoted(s).label),
        "Parameter",
        lambda s: {name: name for name in quantities.parameters(s)},
        when=state.has_chains,
    )
    _asked(add, "quantile", "share", "At share", SHARES)
    _asked(add, "cdf", "time", "At the value", state.times)
    _asked(add, "return_level", "period", "Return period", state.periods)
    per_year_control(add, when=_asks("return_level"))
    add.slider("confidence", "Confidence", [level for level in LEVELS if level <= 0.995])

    add.row()
    tip = "Steps left out at the start of each chain"
    add.slider(_shows("burn_in", _burn_in), "Burn-in", _burn_ins, tip=tip)
    add.number("draws", "Draws", when=_sampling, tip="The total over four chains")
    add.button("Run", _run, when=_sampling, tip="Go on after a pause; once finished, run with the next seed")
    add.button("Pause", lambda w: w.cancel(), when=_sampling, tip="Stop, and keep the draws so far")
    add.button(
        "More draws",
        lambda w: setattr(w, "draws", min(2 * w.draws, MOST_DRAWS)),
        when=_sampling,
        tip="Continue the chains to twice their length",
    )

    add.tab("joint")
    for place, (trait, label) in enumerate((("joint_x", "Across"), ("joint_y", "Up"))):
        add.choice(
            _shows(trait, lambda s, place=place: quantities.joint_names(s)[place]),  # type: ignore[misc]
            label,
            lambda s: {name: quantity.label for name, quantity in quantities.axes(s).items()},
        )
    add.choice("highlight", "Select", _HIGHLIGHTS)
    add.tab("tables")
    add.number("null", "Test the value", blank="none", when=_sampling, tip="Adds its p-value to the headline")


class FiducialTraceViewer(FiducialSettings, Workbench):
    """Draws from a fiducial distribution as it runs, with its intervals and a verdict on the draws.

    Parameters
    ----------
    data : optional
        What `stats_core.fiducial_draws` takes, a dictionary of such groups, a path, or the name of a bundled
        example. Or the draws of any sampler: what `stats_core.Chains` takes, with a chain axis.
    **settings
        Any trait (`family`, `method`, `overlay`, `target`, `draws`, `burn_in`, `confidence`, `view`, ...),
        the keywords of `stats_core.read_sample`, and `group` or `chain`, the column that splits the rows.

    Examples
    --------
    >>> w = FiducialTraceViewer("cable_insulation", family="weibull")
    >>> [round(end, 1) for end in w.result.interval("scale_ratio")]
    [0.6, 1.6]
    >>> w.close()
    """

    _blueprint = Blueprint(
        title="Fiducial draws",
        settings=FiducialSettings,
        compute=compute,
        script=summary.script,
        summarise=summary.summarise,
        controls=_controls,
        figure=figures.figure,
        views={
            "traces": View("Traces", figures.traces),
            "joint": View("Joint draws", figures.joint, when=lambda s: len(quantities.axes(s)) > 1),
            "levels": View("Return levels", figures.levels, when=_has_levels),
            "distribution": View("Probability plot", figures.distribution, when=_sampling),
            "tables": View("Intervals and diagnostics", summary.tables),
        },
    )

    def __init__(self, data: Any = ..., **settings: Any) -> None:
        super().__init__(data, **settings)
        # A selected box means nothing on other axes.
        changes = ["data", "family", "two_samples", "joint_x", "joint_y", "target"]
        self.observe(lambda change: setattr(change.owner, "selection", None), changes)
