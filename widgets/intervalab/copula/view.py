"""The explorer's controls and tabs."""

from typing import Any

import traitlets

from intervalab.copula import calculator, figures, many, plots, summary, teaching
from intervalab.copula.state import (
    LABELS,
    CopulaSettings,
    candidates,
    compute,
    enough_resamples,
    pair_names,
    shape,
)
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.controls import LEVELS, Controls
from intervalab.shell.settings import is_named, source_of, suggest
from intervalab.shell.wording import LISTED
from intervalab.shell.workbench import Workbench
from stats_core.copulas.families import BY_NAME
from stats_core.copulas.plots.pair import are_lives
from stats_core.families import FAMILIES

_MARGINS = {
    "auto": "Automatic",
    **{n: FAMILIES[n].label for n in ("weibull", "lognormal", "loglogistic", "exponential", "normal", "gev")},
    "lomax": "Lomax",
    "empirical": "Empirical (Kaplan–Meier)",
}
_GIVEN = dict[Any, str]({None: "All units"}) | LISTED
_PRIORS = {(1.0, 1.0): "Uniform", "empirical": "Empirical Bayes", (1.0, 4.0): "Weak dependence"}


def _has_data(s: Any) -> bool:
    return s.data is not None


def _lives(s: Any) -> bool:
    if not _has_data(s):
        return True
    return are_lives([s.data.samples[name] for name in pair_names(s) if name in s.data.names], s.data.horizon)


def _no_data(s: Any) -> bool:
    return s.data is None


def _reads_a_table(s: Any) -> bool:
    """Also while the table does not open, since the length of the warranty may be what it lacks."""
    return _has_data(s) or s._picker.has_table


def _has_many(s: Any) -> bool:
    return s.data is not None and len(s.data.names) > 2


def _part(side: int) -> tuple[Any, Any]:
    """One of the pair. Choosing the other one swaps them."""

    def put(s: Any, name: str) -> None:
        names = list(pair_names(s))
        names[side], names[1 - side] = name, names[side] if name == names[1 - side] else names[1 - side]
        s.pair = names

    return (lambda s: pair_names(s)[side] if _has_data(s) else None), put


def _parts(s: Any) -> dict[str, str]:
    return {name: name for name in s.data.names} if _has_data(s) else {}


def _families(s: Any) -> dict[Any, str]:
    return {None: "Most probable", **LABELS} if _has_data(s) else LABELS


def _set_family(s: Any, name: str | None) -> None:
    """A family with no negative dependence takes τ to 0, rather than being refused."""
    with s.hold_trait_notifications():
        s.family = name
        if name and not BY_NAME[name].negative and BY_NAME[name].size:
            s.tau = max(s.tau, 0)


def _taus(s: Any) -> list[float]:
    return [i / 100 for i in range(-95 if BY_NAME[s.family or "clayton"].negative else 0, 96)]


def _reading(keyword: str) -> tuple[Any, Any]:
    """A number that the table is read with."""

    def get(s: Any) -> float | None:
        value = s._picker.options.get(keyword)
        return value if isinstance(value, int | float) and not isinstance(value, bool) else None

    return get, lambda s, value: s._picker.reread({keyword: value})


def _setter(trait: str) -> Any:
    return lambda s, value: setattr(s, trait, value)


def _has_shape(name: str) -> Any:
    return lambda s: _no_data(s) and name in shape(s, s.family or "clayton")


def _set_bootstrap(s: Any, on: bool) -> None:
    """Switching the bootstrap on also asks for as many resamples as the confidence needs."""
    with s.hold_trait_notifications():
        s.bootstrap = on
        if on:
            s.resamples = enough_resamples(s)


def _controls(add: Controls) -> None:
    add.choice(_part(0), "First part", _parts, when=_has_data, tip="The one that is known to have failed")
    add.choice(_part(1), "Second part", _parts, when=_has_data, tip="The one that you ask about")
    add.choice(
        (lambda s: s.family or (None if _has_data(s) else "clayton"), _set_family), "Copula", _families
    )
    add.choice("given", "The file lists", _GIVEN, when=_has_data, tip="How a unit got into the data")
    add.slider(
        "tau", "Kendall's τ", _taus, when=lambda s: _no_data(s) and BY_NAME[s.family or "clayton"].size > 0
    )
    degrees, shares = (*range(1, 11), 15, 20, 30, 50, 100), [i / 20 for i in range(21)]
    add.slider("df", "Degrees of freedom", degrees, when=_has_shape("df"))
    add.slider("balance", "Early to late", shares, when=_has_shape("balance"))
    add.slider("n", "Pairs", (50, 100, 200, 500, 1000, 2000, 4000), when=_no_data)

    add.row(when=_has_data)
    for trait, part in (("time_x", "First"), ("time_y", "Second")):
        add.number(trait, f"{part} fails by", blank="automatic", when=_lives)
        add.number(trait, f"{part} at most", blank="automatic", when=lambda s: not _lives(s))
    margins = (lambda s: s.margins if isinstance(s.margins, str) else "By component", _setter("margins"))
    add.choice(margins, "Margins", _MARGINS, tip="The distribution of each part by itself")
    add.slider("confidence", "Confidence", LEVELS)

    add.row("Warranty length, prior and more", when=_reads_a_table)
    add.number(
        _reading("horizon"), "Warranty length", blank="a column", tip="The time that every unit was watched"
    )
    add.number(
        _reading("fleet_size"), "Fleet size", blank="as listed", tip="With the units that made no claim"
    )
    add.choice("prior", "Prior of τ", _PRIORS, when=_has_data)
    add.number("resamples", "Resamples", when=_has_data)
    add.switch((lambda s: s.bootstrap, _set_bootstrap), "Bootstrap the intervals", when=_has_data)
    add.switch("joint", "Fit margins and copula together", when=_has_data)

    add.tab("families")
    add.several((candidates, _setter("families")), "Candidates", LABELS)
    add.switch("test_fit", "Test the fit", tip="A p-value for KS, by simulation")
    add.tab("posterior")
    add.number("draws", "Draws")


class CopulaExplorer(CopulaSettings, Workbench):
    """If one part has failed, how likely is another to? Copulas for censored pairs.

    Parameters
    ----------
    data : optional
        `Pairs`, `Components`, a wide table, a claims list, a path, or the name of an example. None, or giving
        `tau` alone, explores a family without data.
    **settings
        Any trait (`pair`, `family`, `margins`, `given`, `time_x`, `time_y`, `confidence`, `view`, ...), and
        the keywords of `Components.from_table` or `Components.from_claims`.

    Examples
    --------
    >>> w = CopulaExplorer("retinopathy", family="survival-clayton")
    >>> round(w.result.tau, 2)
    0.31
    >>> w.close()
    """

    _blueprint = Blueprint(
        title="Related failures",
        settings=CopulaSettings,
        compute=compute,
        script=summary.script,
        summarise=summary.summarise,
        controls=_controls,
        figure=figures.figure,
        views={
            "pair": View("Pair", plots.scatter, when=_has_data),
            "risk": View("Risk", calculator.risk, when=_has_data),
            "families": View("Families", plots.families, when=_has_data),
            "posterior": View("Posterior", plots.posterior, when=_has_data, reported=False),
            "matrix": View("All pairs", many.matrix, when=_has_many, reported=False),
            "together": View(
                "All parts", many.together, when=lambda s: _has_many(s) and not s.given, reported=False
            ),
            "sample": View("Sample", teaching.sample, when=_no_data),
            "tails": View("Tails", teaching.tails, when=_no_data),
        },
    )

    def __init__(self, data: Any = ..., **settings: Any) -> None:
        if "tau" in settings:
            if data is not ... and data is not None:
                raise TypeError("tau is estimated from the data. Give either data, or tau.")
            data = None
        super().__init__(data, **settings)

    @traitlets.observe("clicked")
    def _open_pair(self, change: Any) -> None:
        if change.new and _has_data(self) and (pair := many.pair_at(self.data.names, change.new)):
            with self.hold_trait_notifications():
                self.pair, self.view, self.clicked = pair, "pair", None

    @traitlets.observe("data")
    def _forget_other_parts(self, change: Any) -> None:
        """A pair and times that were chosen for other components do not carry over.

        The examples are known to suit Weibull margins; of the user's own data nothing is known.
        """
        old, new = (getattr(data, "names", None) for data in (change.old, change.new))
        if old and old != new:
            self.pair = self.time_x = self.time_y = None
            if not isinstance(self.margins, str):
                suggest(self, "margins", "auto")
        if not is_named(self, "margins"):
            origin = source_of(self).origin
            example = origin is None or bool(origin.credit)
            suggest(self, "margins", "weibull" if example else "auto")
