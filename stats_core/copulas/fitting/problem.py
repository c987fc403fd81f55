"""Pairs with their margins, checked and ready for any copula."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.display import plural
from stats_core.base.errors import DataError, FitError
from stats_core.copulas.fitting.automatic import margin_warnings, resolve_margin
from stats_core.copulas.fitting.empirical import dabrowska, failure_grid
from stats_core.copulas.fitting.likelihood import Likelihood
from stats_core.copulas.fitting.margins import Margin, each_margin, make_margin
from stats_core.copulas.fitting.sandwich import MarginError
from stats_core.data.components import as_pairs
from stats_core.data.pairs import Pairs
from stats_core.data.sample import Sample

#: How units may have got into a file, besides None (all of them did).
GIVEN = ("any", "both", "observed")

_FEW = 5  # joint failures
_UNSEEN = 5  # units per listed one that the second start supposes to be missing from the file


@dataclass(frozen=True, eq=False)
class Problem:
    """`starts` has a likelihood for each first guess at the margins; a two-stage fit has just one."""

    pairs: Pairs
    given: str | None
    joint: bool
    starts: tuple[Likelihood, ...]
    warnings: tuple[str, ...]

    @property
    def selected(self) -> bool:
        return self.given in ("any", "both")

    @cached_property
    def margin_error(self) -> MarginError:
        """Of a two-stage fit."""
        return MarginError(self.pairs, self.starts[0])

    @cached_property
    def grid(self) -> tuple[Floats, Floats]:
        """The times at which each family's fit is compared with the data."""
        return failure_grid(self.pairs.x, self.pairs.event_x), failure_grid(self.pairs.y, self.pairs.event_y)

    @cached_property
    def empirical_cdf(self) -> Floats:
        return dabrowska(self.pairs, *self.grid)


@np.errstate(all="ignore")
def make_problem(data: Any, margins: Any, given: str | None, joint: bool = False) -> Problem:
    given = None if given is None else check_choice("given", given, GIVEN)
    pairs, notes = _keep(as_pairs(data), given)
    selected, wanted = given in ("any", "both"), each_margin(margins, pairs.names)
    fitted = tuple(
        make_margin(resolve_margin(one, sample, bool(joint), selected), sample)
        for one, sample in zip(wanted, pairs.samples, strict=True)
    )
    for sample in pairs.samples:
        if sample.lower.min() == sample.lower.max():
            raise FitError(f"Every value of {sample.name!r} is the same, so it shows no dependence.")
    starts, joint = [fitted], bool(joint) or selected
    if joint:
        _check_joint(fitted, given if selected else None)
        joint = any(margin.theta.size for margin in fitted)
    if selected and joint:
        starts.append(tuple(_with_unseen(*each, pairs) for each in zip(fitted, pairs.samples, strict=True)))
    notes += _data_warnings(pairs, given) + [
        note for margin in fitted for note in margin.warnings if not selected
    ]
    if not selected:
        notes += [note for each in zip(wanted, fitted, strict=True) for note in margin_warnings(*each)]
    return Problem(
        pairs, given, joint, tuple(Likelihood(pairs, start, given) for start in starts), tuple(notes)
    )


def _keep(pairs: Pairs, given: str | None) -> tuple[Pairs, list[str]]:
    """The units that `given` describes."""
    if given in ("any", "both") and pairs.horizon is None:
        raise DataError(
            f"given={given!r} needs each unit's time under observation, to know its chance of being in the "
            "file. Give the data a horizon."
        )
    rows = pairs.event_x | pairs.event_y if given == "any" else pairs.event_x & pairs.event_y
    kept = pairs.n if given is None else int(rows.sum())
    which = {None: "", "any": " with a failure"}.get(given, " on which both failed")
    if kept < 3:
        raise FitError(f"A copula needs at least 3 units{which}, and there are {kept}.")
    if kept == pairs.n:
        return pairs, []
    note = f"given={given!r} uses only the {kept:,} of {pairs.n:,} units{which}."
    return pairs.take(rows), [] if given == "observed" else [note]


def _check_joint(margins: tuple[Margin, ...], given: str | None) -> None:
    for margin in margins:
        if not margin.smooth:
            asked = f"With given={given!r} the margins are" if given else "With joint=True the margins are"
            raise DataError(
                f"margins: {asked} fitted together with the copula, which {margin.family!r} ones cannot be. "
                "Use a smooth family such as 'weibull'."
            )


def _with_unseen(margin: Margin, sample: Sample, pairs: Pairs) -> Margin:
    assert pairs.horizon is not None
    values, observed = (
        np.r_[sample.lower, pairs.horizon],
        np.r_[sample.observed, np.zeros(pairs.n, dtype=bool)],
    )
    try:
        return margin.refit(Sample(values, observed, np.repeat([1, _UNSEEN], pairs.n), name=sample.name))
    except FitError:
        return margin


def _data_warnings(pairs: Pairs, given: str | None) -> list[str]:
    notes, both, ties = [], pairs.joint_failures, pairs.simultaneous
    if both == 0:
        notes.append(
            "There are no joint failures, so τ rests only on their absence: it can be bounded from above, "
            "but the families can hardly be told apart."
        )
    elif both < _FEW:
        notes.append(f"τ rests on only {plural(both, 'joint failure')}.")
    if (ties >= 10 and ties >= 0.1 * both) or (ties >= 3 and ties >= 0.25 * both):
        notes.append(
            f"In {ties:,} of {both:,} joint failures both happened at the same time. These copulas give "
            "that no probability, so they can only answer with a higher τ. Look for a common cause, or for "
            "parts that were replaced together."
        )
    for sample in pairs.samples:
        if sample.failures >= 20 and (kinds := np.unique(sample.lower[sample.observed]).size) <= 10:
            notes.append(
                f"The failures of {sample.name!r} take only {plural(kinds, 'value')}. Copulas here are for "
                "continuous values, and so many ties bias τ."
            )
    # Were all units listed, about this many would have had no failure even under independence.
    expected = pairs.n * (1 - pairs.event_x.mean()) * (1 - pairs.event_y.mean())
    if given is None and (pairs.claimants_only or (expected >= 10 and (pairs.event_x | pairs.event_y).all())):
        notes.append(
            "Every unit in the data has a failure. If units with none were left out, τ is too low and the "
            "chances of failure too high: add those units, or use given='any'."
        )
    return notes
