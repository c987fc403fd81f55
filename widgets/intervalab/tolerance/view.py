"""The explorer's controls and tabs."""

from typing import Any

from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.controls import LEVELS, Controls
from intervalab.shell.workbench import Workbench
from intervalab.tolerance import factor_plots, figures, plots
from intervalab.tolerance.state import ToleranceSettings, compute, design, method, methods, script
from stats_core.tolerance.plots.request import factors_of
from stats_core.tolerance.requirement import INTERVAL_FAMILIES

_FAMILIES = {name: family.label for name, family in INTERVAL_FAMILIES.items()}
_KINDS = {
    "center": "Two-sided",
    "tails": "Two-sided, equal tails",
    "lower": "Lower bound",
    "upper": "Upper bound",
}
_SCHEMES = {
    "auto": "As the data suggest",
    "type2": "At a failure (Type II)",
    "type1": "At a time (Type I)",
    "general": "Unit by unit",
}
_METHODS = {
    "auto": "The best for these data",
    "modified": "Modified likelihood ratio",
    "simulation": "Simulated factors, as published",
}
_SIZES = (*range(2, 101), 120, 150, 200, 300, 500, 1000)


def _has_data(s: Any) -> bool:
    return s.data is not None


def _two_sided(s: Any) -> bool:
    return s.kind in ("center", "tails")


def _has_factors(s: Any) -> bool:
    return s.data is None or "simulation" in methods(s)


def _families(s: Any) -> dict[str, str]:
    """Without data there are only factors to show, which some families do not have."""
    return {
        name: family.label
        for name, family in INTERVAL_FAMILIES.items()
        if _has_data(s) or family.has_pivots or name == s.family
    }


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
    add.choice("family", "Family", _families)
    add.slider("content", "Content", LEVELS, tip="The share of the population to enclose")
    add.slider("confidence", "Confidence", LEVELS, tip="How often the method encloses that share")
    add.choice("kind", "Kind", _KINDS)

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
        "pair", "Pair of factors", {"equal-error": "Equal error", "shortest": "Shortest"}, when=_two_sided
    )
    add.choice("scheme", "The test stopped", _SCHEMES, when=_has_data)
    add.choice(
        (method, lambda s, name: setattr(s, "method", name)),
        "Method",
        lambda s: {name: _METHODS[name] for name in methods(s)},
        when=_has_data,
        tip="Simulated factors reproduce published intervals, but cover too seldom with few failures",
    )
    add.number("draws", "Simulated samples")

    add.tab("plane")
    add.number(_trial_factor(0), "Your lower factor", blank="click the plot", when=_has_factors)
    add.number(_trial_factor(1), "Your upper factor", blank="click the plot", when=_has_factors)
    add.tab("sizes")
    add.number(
        "over_content",
        "Too much content",
        blank="such as 0.99",
        tip="An interval that holds this much is too wide",
    )
    add.number("over_probability", "Allowed chance of it")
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
        Any trait (`family`, `content`, `confidence`, `kind`, `n`, `r`, `lower_limit`, `upper_limit`,
        `view`, ...), and the keywords of `stats_core.read_sample`.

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
        script=script,
        summarise=plots.summarise,
        controls=_controls,
        figure=figures.figure,
        views={
            "interval": View("Interval", plots.interval),
            "families": View("Other families", plots.families, when=_has_data),
            "plane": View("Factor plane", factor_plots.plane, when=_two_sided),
            "sizes": View("Sample size", factor_plots.sizes, reported=False),
            "repeated": View("Repeated samples", plots.repeated, reported=False),
        },
    )

    def __init__(self, data: Any = ..., **settings: Any) -> None:
        if settings.keys() & {"n", "r"}:
            if data is not ... and data is not None:
                raise TypeError("n and r come from the data. Give either data, or n and r.")
            data = None
        super().__init__(data, **settings)
