"""The explorer's controls and tabs."""

from typing import Any

import traitlets

from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.controls import LEVELS, Controls
from intervalab.shell.settings import is_named, suggest
from intervalab.shell.wording import KINDS, SCHEMES, automatic
from intervalab.shell.workbench import Workbench
from intervalab.tolerance import factor_plots, figures, plots, summary
from intervalab.tolerance.state import (
    ToleranceSettings,
    compute,
    design,
    family_choice,
    has_family,
    method,
    methods,
)
from stats_core.families import FAMILIES
from stats_core.tolerance.plots.request import factors_of
from stats_core.tolerance.requirement import INTERVAL_FAMILIES

_FAMILIES: dict[Any, str] = {name: family.label for name, family in INTERVAL_FAMILIES.items()}
_SCHEMES = {"auto": "As the data suggest", **SCHEMES}
_NO_FAMILY = "distribution-free"
_METHODS = {
    "auto": "The best for these data",
    "modified": "Modified likelihood ratio",
    "simulation": "Simulated factors, as published",
}
_SIZES = (*range(2, 101), 120, 150, 200, 300, 500, 1000)


def _has_data(s: Any) -> bool:
    return s.data is not None


def _has_pair(s: Any) -> bool:
    return has_family(s) and s.kind in ("center", "tails")


def _has_factors(s: Any) -> bool:
    return s.data is None or "simulation" in methods(s)


def _fitted(s: Any) -> bool:
    return _has_data(s) and has_family(s)


def _families(s: Any) -> dict[str | None, str]:
    """Without data there are only factors to show, which some families do not have."""
    if _has_data(s):
        chosen = automatic(None if is_named(s, "family") else s.family)
        return {None: chosen, **_FAMILIES, _NO_FAMILY: "None: distribution-free"}
    return {name: label for name, label in _FAMILIES.items() if FAMILIES[name].has_pivots or name == s.family}


def _family(s: Any) -> str | None:
    if not has_family(s):
        return _NO_FAMILY
    return None if _has_data(s) and not is_named(s, "family") else s.family


def _set_family(s: Any, name: str | None) -> None:
    if name is None:
        suggest(s, "family", family_choice(s).family)
    elif name != _NO_FAMILY:
        s.family = name
    s.distribution_free = name == _NO_FAMILY


def _set_units(s: Any, n: int) -> None:
    """Dragging n below r makes the sample complete, rather than an error."""
    with s.hold_trait_notifications():
        s.n = n
        if s.r and s.r >= s.n:
            s.r = None


def _set_failures(s: Any, r: int | None) -> None:
    s.r = None if r == s.n else r


def _trial_factor(side: int) -> tuple[Any, Any]:
    """One coordinate of the clicked point, for the keyboard."""

    def put(s: Any, value: float | None) -> None:
        pair = list(s.trial_factors or factors_of(s.result) or (0, 0))
        pair[side] = value
        s.trial_factors = None if value is None else pair

    return (lambda s: s.trial_factors and round(s.trial_factors[side], 4)), put


def _controls(add: Controls) -> None:
    add.choice((_family, _set_family), "Family", _families)
    add.slider("content", "Content", LEVELS, tip="The share of the population to enclose")
    add.slider("confidence", "Confidence", LEVELS, tip="How often the method encloses that share")
    add.choice("kind", "Kind", KINDS)

    add.row(when=lambda s: not _has_data(s))
    add.slider((lambda s: s.n, _set_units), "Units, n", _SIZES)
    failures = (lambda s: design(s)[1], _set_failures)
    add.slider(
        failures,
        "Failures, r",
        lambda s: [*(r for r in _SIZES if r < s.n), s.n],
        tip="The test stops at this failure",
    )

    add.row("Specification limits and more")
    add.number("lower_limit", "Lower limit", blank="none", when=lambda s: _has_data(s) and s.kind != "upper")
    add.number("upper_limit", "Upper limit", blank="none", when=lambda s: _has_data(s) and s.kind != "lower")
    add.choice(
        "pair", "Pair of factors", {"equal-error": "Equal error", "shortest": "Shortest"}, when=_has_pair
    )
    add.choice("scheme", "The test stopped", _SCHEMES, when=_fitted)
    add.choice(
        (method, lambda s, name: setattr(s, "method", name)),
        "Method",
        lambda s: {name: _METHODS[name] for name in methods(s)},
        when=_fitted,
        tip="Simulated factors reproduce published intervals, but cover too seldom with few failures",
    )
    add.number("draws", "Simulated samples", when=has_family)

    add.tab("plane")
    add.number(_trial_factor(0), "Your lower factor", blank="click the plot", when=_has_factors)
    add.number(_trial_factor(1), "Your upper factor", blank="click the plot", when=_has_factors)
    add.tab("sizes")
    add.number(
        "over_content",
        "Too wide if it holds",
        blank="such as 0.99",
        tip="An interval that holds this much is too wide",
    )
    add.number("over_probability", "Allowed chance of that")
    add.tab("families")
    add.several("compared", "Compare with", _FAMILIES)
    add.tab("repeated")
    add.slider("samples", "Samples", (*range(1, 101), 200, 500, 1000, 2000, 5000, 10_000))


class ToleranceExplorer(ToleranceSettings, Workbench):
    """An interval that holds a stated share of the population, drawn over the data.

    Parameters
    ----------
    data : optional
        What `stats_core.tolerance_interval` takes, a path, or the name of a bundled example. None, or
        giving `n` or `r` alone, explores the factors without data.
    **settings
        Any trait (`family`, `distribution_free`, `content`, `confidence`, `kind`, `n`, `r`, `lower_limit`,
        `upper_limit`, `view`, ...), and the keywords of `stats_core.read_sample`.

    Examples
    --------
    >>> w = ToleranceExplorer("pressure_vessels", content=0.9, confidence=0.9)
    >>> round(w.result.low), round(w.result.high)
    (2, 78)
    >>> w.close()
    """

    _blueprint = Blueprint(
        title="Tolerance interval",
        settings=ToleranceSettings,
        compute=compute,
        script=summary.script,
        summarise=summary.summarise,
        controls=_controls,
        figure=figures.figure,
        views={
            "interval": View("Interval", plots.interval),
            "families": View("Other families", plots.families, when=_fitted),
            "plane": View("Factor plane", factor_plots.plane, when=_has_pair),
            "sizes": View("Sample size", factor_plots.sizes, when=has_family, reported=False),
            "repeated": View("Repeated samples", plots.repeated, when=has_family, reported=False),
        },
    )

    def __init__(self, data: Any = ..., **settings: Any) -> None:
        if settings.keys() & {"n", "r"}:
            if data is not ... and data is not None:
                raise TypeError("n and r come from the data. Give either data, or n and r.")
            data = None
        super().__init__(data, **settings)

    @traitlets.observe("data")
    def _choose_family(self, change: Any) -> None:
        self._suggest()

    def _suggest(self) -> None:
        if not is_named(self, "family"):
            suggest(self, "family", family_choice(self).family)
