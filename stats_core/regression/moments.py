"""What r* needs of a regression: each level has its own outcomes, and the scores are by the coefficients."""

from collections.abc import Iterator

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families.scaled import Points, RowKind, ScaledRows, Spans
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.likelihood import RowLikelihood
from stats_core.fitting.outcomes import expected_outcomes
from stats_core.fitting.rows import make_rows
from stats_core.inference.modified import Moments, count_classes
from stats_core.regression.estimate import RegressionEstimate
from stats_core.regression.table import Observations

#: A failure hides the time at which its unit would have been stopped. A level with fewer units than this
#: cannot show those times by itself, and is taken to be watched as all the units were.
_UNITS_IN_A_PATTERN = 4
_KINDS: tuple[RowKind, ...] = ("exact", "right", "left", "between")


def regression_moments(fit: RegressionEstimate, data: Observations) -> Moments:
    """`data` must hold the sample that was fitted, from which any offset has been taken."""
    pieces: dict[RowKind, list[tuple[Floats, Floats, int]]] = {kind: [] for kind in _KINDS}
    for row, nodes, share, entry_scores in _by_level(fit, data):
        start = 0
        for kind, (*ends, weight) in nodes.by_kind.items():
            part = slice(start, start := start + weight.size)
            pieces[kind].append((np.array([*ends, share * weight]), share * entry_scores[:, part], row))
    pieces = {kind: found for kind, found in pieces.items() if found}
    terms = {
        kind: (Spans if kind == "between" else Points)(*np.hstack([piece[0] for piece in found]))
        for kind, found in pieces.items()
    }
    origins = {
        kind: np.concatenate([np.full(nodes.shape[1], row) for nodes, _, row in found])
        for kind, found in pieces.items()
    }
    nodes = ScaledRows(fit.axis, origins=origins, **terms)  # type: ignore[arg-type]
    unit_terms = RowLikelihood(fit.family, nodes, fit.likelihood.designs).unit_terms
    (top,) = unit_terms(fit.theta[None])
    expected = np.concatenate([one.weight for one in terms.values()])
    weights = expected * top[1:] - np.hstack([piece[1] for found in pieces.values() for piece in found])
    return Moments.from_terms(
        fit, unit_terms, top, weights, count_classes(nodes, expected, weights / expected)
    )


def _by_level(fit: RegressionEstimate, data: Observations) -> Iterator[tuple[int, ScaledRows, float, Floats]]:
    """A row of each level; its outcomes; their share of the pattern; their entry scores by coefficient."""
    family, axis, (codes, first_rows) = fit.family, fit.axis, data.levels
    units = np.bincount(codes, data.sample.count)
    for level, row in enumerate(first_rows.tolist()):
        if not units[level]:
            continue
        if units[level] >= _UNITS_IN_A_PATTERN:
            pattern, share = data.part(codes == level), 1.0
            rows = make_rows(pattern, axis.log, axis.center, axis.scale)
        else:
            pattern, share, rows = data.sample, units[level] / data.sample.n, fit.rows
        to_linked = fit.of_row(row)
        linked = to_linked @ fit.theta
        nodes, entry_scores = expected_outcomes(
            Estimate.at(family, rows, family.from_linked(linked)), pattern
        )
        yield row, nodes, share, to_linked.T @ np.array(family.linked_score(linked, entry_scores))
