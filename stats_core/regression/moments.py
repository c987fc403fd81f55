"""What r* needs of a regression: each level has its own outcomes, and the scores are by the coefficients."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.data.sample import Sample
from stats_core.families.scaled import Points, RowKind, ScaledRows, Spans
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.likelihood import RowLikelihood
from stats_core.fitting.outcomes import expected_outcomes
from stats_core.fitting.rows import make_rows
from stats_core.inference.modified import Count, Moments, weighed_nodes
from stats_core.regression.estimate import RegressionEstimate
from stats_core.regression.table import Observations

#: A failure hides the time at which its unit would have been stopped. A level with fewer units than this
#: cannot show those times by itself, and is taken to be watched as all the units were.
_UNITS_IN_A_PATTERN = 4
_KINDS: tuple[RowKind, ...] = ("exact", "right", "left", "between")


class _Level(NamedTuple):
    """`weighed_nodes` of the level of `row`, with the weights and the counts in terms of the coefficients."""

    row: int
    nodes: ScaledRows
    weights: Floats
    information: Floats
    counts: list[Count]


def regression_moments(fit: RegressionEstimate, data: Observations) -> Moments:
    """`data` must hold the sample that was fitted, from which any offset has been taken."""
    found = (_level(fit, data, members) for members in _groups(data))
    levels = [level for level in found if level is not None]
    nodes, weights = _merged(fit, levels)
    unit_terms = RowLikelihood(fit.family, nodes, fit.likelihood.designs).unit_terms
    # All that the other levels tell blurs the steps of one level's count.
    information = sum(level.information for level in levels)
    counts = [
        count._replace(scatter=count.scatter + information - level.information)
        for level in levels
        for count in level.counts
    ]
    return Moments.from_terms(fit, unit_terms, unit_terms(fit.theta[None])[0], weights, counts)


def _groups(data: Observations) -> Iterator[Flags]:
    """The rows of each level. With late entry those of a small level go one by one, each with its entry."""
    sample, (codes, first_rows) = data.sample, data.levels
    for level in range(first_rows.size):
        members = codes == level
        if sample.truncated and sample.count @ members < _UNITS_IN_A_PATTERN:
            yield from (np.arange(data.size) == row for row in np.flatnonzero(members))
        else:
            yield members


def _borrowed_pattern(sample: Sample, row: int) -> Sample:
    """All the units, as far as they show when that of `row` would have been stopped."""
    if not sample.truncated:
        return sample
    later = sample.lower >= sample.entry[row]
    later[row] = True
    entry = np.full(later.sum(), sample.entry[row])
    return Sample.from_intervals(sample.lower[later], sample.upper[later], sample.count[later], entry)


def _level(fit: RegressionEstimate, data: Observations, members: Flags) -> _Level | None:
    """None for a level whose outcome is certain under the model, and so tells nothing."""
    family, axis, row = fit.family, fit.axis, int(members.argmax())
    units = data.sample.count @ members
    own = bool(units >= _UNITS_IN_A_PATTERN or members.all())
    pattern = data.part(members) if own else _borrowed_pattern(data.sample, row)
    rows = fit.rows if pattern is data.sample else make_rows(pattern, axis.log, axis.center, axis.scale)
    to_linked = fit.of_row(row)
    linked = to_linked @ fit.theta
    there = Estimate.at(family, rows, family.from_linked(linked))
    outcomes = expected_outcomes(there, pattern, timed=fit.rows.exact.y.size > 0)
    if not outcomes.nodes.by_kind:
        return None
    nodes, terms, weights, counts = weighed_nodes(
        there, outcomes, pattern.n, own and pattern.scheme == "type2"
    )
    chain = to_linked.T @ np.array(family.linked_score(linked, np.eye(linked.size)))
    weights = chain @ weights * (units / pattern.n)
    counts = [Count(chain @ jump, chain @ scatter @ chain.T, step) for jump, scatter, step in counts if own]
    return _Level(row, nodes, weights, weights @ (chain @ terms[1:]).T, counts)


def _merged(fit: RegressionEstimate, levels: list[_Level]) -> tuple[ScaledRows, Floats]:
    """The nodes of all the levels, sorted by kind as one sample's are, and their weights in that order."""
    pieces: dict[RowKind, list[tuple[Floats, Floats, Ints]]] = {kind: [] for kind in _KINDS}
    for level in levels:
        start = 0
        for kind, terms in level.nodes.by_kind.items():
            part = slice(start, start := start + terms.weight.size)
            pieces[kind].append(
                (np.array(terms), level.weights[:, part], np.full(terms.weight.size, level.row))
            )
    joined = {
        kind: [np.hstack(parts) for parts in zip(*found, strict=True)]
        for kind, found in pieces.items()
        if found
    }
    by_kind: Any = {
        kind: (Spans if kind == "between" else Points)(*ends) for kind, (ends, _, _) in joined.items()
    }
    nodes = ScaledRows(fit.axis, origins={kind: rows for kind, (_, _, rows) in joined.items()}, **by_kind)
    return nodes, np.hstack([weights for _, weights, _ in joined.values()])
