"""What r* needs of a regression: each level has its own outcomes, and the scores are by the coefficients."""

from typing import Any, NamedTuple

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.families.scaled import Points, RowKind, ScaledRows, Spans
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.likelihood import RowLikelihood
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
    levels = [_level(fit, data, level) for level in range(data.levels[1].size)]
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


def _level(fit: RegressionEstimate, data: Observations, level: int) -> _Level:
    family, axis, (codes, first_rows) = fit.family, fit.axis, data.levels
    row, members = int(first_rows[level]), codes == level
    units = data.sample.count @ members
    if own := units >= _UNITS_IN_A_PATTERN or members.all():
        pattern = data.part(members)
        rows = make_rows(pattern, axis.log, axis.center, axis.scale)
    else:
        pattern, rows = data.sample, fit.rows
    to_linked = fit.of_row(row)
    linked = to_linked @ fit.theta
    there = Estimate.at(family, rows, family.from_linked(linked))
    nodes, terms, weights, counts = weighed_nodes(there, pattern, own and pattern.scheme == "type2")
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
