"""What could have been seen: the outcomes of a sample's units, laid out for expectations under a fit.

A unit is watched from its entry or detection limit until its censoring time. Those times cut the axis into
*pieces*. A failure within a piece is seen exactly, and is integrated by Gauss–Legendre nodes; or it is found
at an inspection, and is one node. Surviving to a censoring time, or lying below a limit, is one node too.

The data give these times only in part: a failure hides its unit's censoring time, and a detection its limit.
The hidden ones are shared among the later times that are known, which is the reverse Kaplan–Meier estimate
in Efron's form, "redistribution to the right". In that form each unit can keep its own entry.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints, frozen
from stats_core.data.sample import Sample
from stats_core.families.scaled import Points, ScaledRows, Spans
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.rows import entries

_MOST_ROWS = 2000  # survivors, and failures, that stand for those of a large sample with late entry
_MOST_TIMES = 24  # more distinct times are shared between their neighbours on a grid of this many
_TAIL_NODES = 24  # for a piece with no end; they give the limits of an interval to about 1e-5
_INNER_NODES = 24  # shared among the other pieces, each of which gets at least three
_WIDTH_FOR_A_NODE = 0.7  # in log cumulative hazard; a wider piece is integrated in several parts
_WIDEST = 20.0  # in the same; what lies farther below the top of a piece has no probability to speak of
_CROWDING = 4  # a tail's probability runs as this power of the node, which smooths its logarithms
_NEGLIGIBLE = 1e-12  # an expected count; a node with less may lie where the terms overflow


class Outcomes(NamedTuple):
    """Nodes over all that the units could have shown, in the order of ``nodes.by_kind``.

    Attributes
    ----------
    nodes
        Their weights are the expected numbers of units.
    entry_scores
        A column for each node: the sum, over those units, of the score of surviving to their entries.
    """

    nodes: ScaledRows
    entry_scores: Floats


@dataclass(frozen=True)
class _Units:
    """Rows of a sample, with the cumulative hazard of the fit in place of each value."""

    lower: Floats
    upper: Floats
    entry: Floats
    count: Floats


def expected_outcomes(fit: Estimate, sample: Sample, timed: bool = False) -> Outcomes:
    """The outcomes of units that are watched as those of `sample` were, if `fit` is the truth.

    `timed` says that failures would have been seen exactly, which a sample with none cannot show.
    """
    units = _units(fit, sample)
    exact, stopped = units.lower == units.upper, units.upper == np.inf
    below = ~exact & ~stopped & (units.lower == 0)
    inspected = ~(exact | stopped | below)
    undetected = below & ~inspected.any()  # among inspections, such a unit failed before the first
    times = _grid(
        np.concatenate([units.entry, units.lower[stopped | inspected], units.upper[below | inspected]])
    )
    mass = _mass(fit, units, times)
    late = units.entry > 0
    if timed or exact.any() or inspected.any() or late.any():
        stops, limits = _stops(units, mass, stopped, times), _limits(units, mass, undetected, times)
    else:  # each unit was looked at once, and found failed or not
        stops = limits = _spread(times, np.where(stopped, units.lower, units.upper), mass[:, 1:])
    starts = limits + _spread(times, units.entry[late], mass[late, 1:]) if late.any() else limits
    watched = np.cumsum(starts - stops, axis=0)[:-1]
    coarse = np.full(len(watched), inspected.any())
    coarse[_piece_of(times, units.lower[exact])] = False
    return _lay_nodes(fit, times, watched, coarse, stops, limits)


def _units(fit: Estimate, sample: Sample) -> _Units:
    if sample.truncated:  # the terms of the likelihood no longer say which entry is whose
        rows, count = _thinned(sample)
        y = fit.axis.forward([sample.lower[rows], sample.upper[rows], entries(sample)[rows]])
    else:
        lower, upper, count = fit.condensed.as_spans()
        y = np.array([lower, upper, np.full(count.size, -np.inf)])
    hazard, finite = np.where(y > 0, np.inf, 0.0), np.isfinite(y)
    hazard[finite] = -fit.family.logsf(y[finite], fit.theta)
    return _Units(np.maximum(hazard[0], hazard[2]), hazard[1], hazard[2], count)


def _mass(fit: Estimate, units: _Units, times: Floats) -> Floats:
    """For each row, what its units carry to the nodes.

    The columns are its count; the population from which that many would reach its entry; and that
    population times the score of reaching it.
    """
    mass = np.zeros((units.count.size, 2 + fit.theta.size))
    mass[:, 0], mass[:, 1] = units.count, units.count * np.exp(units.entry)
    if units.entry.any():
        inner = times[1:-1]
        scores = fit.family.logsf_and_score(fit.family.from_hazard(inner, fit.theta), fit.theta)[1]
        # Entries are shared between times as in `_spread`. So must ∂S/∂θ be, or the scores' mean is not 0.
        survival = np.exp(-inner)
        for i, score in enumerate(scores, start=2):
            slope = np.interp(-np.exp(-units.entry), np.append(-1, -survival), np.append(0, survival * score))
            mass[:, i] = mass[:, 1] * slope * np.exp(units.entry)
    return mass


def _thinned(sample: Sample) -> tuple[Ints, Floats]:
    """The rows that carry information, with their counts; of very many, a systematic sample of units."""
    used = (sample.count > 0) & ~(sample.left_censored & sample.right_censored)
    if used.size <= _MOST_ROWS:
        return used.nonzero()[0], sample.count[used]
    rows, counts = [], []
    for group in (sample.right_censored, sample.observed, ~(sample.right_censored | sample.observed)):
        own = (used & group).nonzero()[0]
        count = sample.count[own]
        if own.size > _MOST_ROWS:
            totals = count.cumsum()
            count = np.full(_MOST_ROWS, totals[-1] / _MOST_ROWS)
            own = own[totals.searchsorted(count.cumsum() - count / 2)]
        rows.append(own)
        counts.append(count)
    return np.concatenate(rows), np.concatenate(counts)


def _grid(times: Floats) -> Floats:
    """0, the distinct `times` or some that stand for them, and ∞."""
    times = np.unique(times[(times > 0) & (times < np.inf)])
    if times.size > _MOST_TIMES:
        # Sharing errs by the count in a piece times its squared width, on the log scale near 0 and on the
        # plain one beyond. So pieces are cut evenly by rank, and by a power between those two scales.
        ranks = np.linspace(0, times.size - 1, _MOST_TIMES // 2).round().astype(int)
        even = np.linspace(np.cbrt(times[0]), np.cbrt(times[-1]), _MOST_TIMES // 2 + 2)[1:-1] ** 3
        times = times[np.union1d(ranks, times.searchsorted(even).clip(max=times.size - 1))]
    return np.concatenate([[0], times, [np.inf]])


def _piece_of(times: Floats, hazard: Floats) -> Ints:
    """Piece j is (times[j], times[j + 1]]."""
    return np.maximum(times.searchsorted(hazard) - 1, 0)


def _tally(places: Ints, mass: Floats, size: int) -> Floats:
    return np.array([np.bincount(places, column, size) for column in mass.T], dtype=float).T


def _spread(times: Floats, hazard: Floats, mass: Floats) -> Floats:
    """The `mass` at each of `times`. One between two is shared so as to keep its probability of survival."""
    piece = _piece_of(times, hazard)
    upper = mass * (np.expm1(times[piece] - hazard) / np.expm1(times[piece] - times[piece + 1]))[:, None]
    return _tally(np.concatenate([piece, piece + 1]), np.concatenate([mass - upper, upper]), times.size)


def _redistributed(known: Floats, hidden: Floats, at_risk: Floats) -> Floats:
    """The mass at each place, once that `hidden` before it has passed on to the places that are `known`.

    The first column of `known` holds counts, which over `at_risk` are hazards; the rest is mass.
    """
    hazard = np.minimum(known[:, 0] / np.maximum(at_risk, _NEGLIGIBLE), 1)
    hazard[-1] = 1
    later = np.triu(np.ones((hazard.size, hazard.size)))
    passing = np.cumprod(1 - later * hazard, axis=1)
    arriving = later * np.concatenate([np.ones((hazard.size, 1)), passing[:, :-1]], axis=1)
    return known[:, 1:] + (arriving * hazard).T @ hidden


def _stops(units: _Units, mass: Floats, stopped: Flags, times: Floats) -> Floats:
    """The mass that is due to be censored at each of `times`."""
    known = _spread(times, units.lower[stopped], mass[stopped])
    hidden = _tally(_piece_of(times, units.upper[~stopped]) + 1, mass[~stopped], times.size)
    entered = _spread(times, units.entry, mass[:, :1])[:, 0]
    # At a tie, failures come first, then withdrawals, then entries.
    at_risk = np.cumsum(entered - known[:, 0] - hidden[:, 0]) - entered + known[:, 0]
    return _redistributed(known, hidden[:, 1:], np.concatenate([entered[:1], at_risk[1:]]))


def _limits(units: _Units, mass: Floats, undetected: Flags, times: Floats) -> Floats:
    """The mass whose detection limit is each of `times`: `_stops` in a mirror. Late units have none."""
    detected = ~undetected & (units.entry == 0)
    if not undetected.any():
        return _tally(np.zeros(detected.sum(), dtype=int), mass[detected, 1:], times.size)
    known = _spread(times, units.upper[undetected], mass[undetected])
    hidden = _tally(times.searchsorted(units.lower[detected], "right") - 1, mass[detected], times.size)
    at_risk = np.cumsum(known[:, 0] + hidden[:, 0]) - hidden[:, 0]
    return _redistributed(known[::-1], hidden[::-1, 1:], at_risk[::-1])[::-1]


def _lay_nodes(
    fit: Estimate, times: Floats, watched: Floats, coarse: Flags, stops: Floats, limits: Floats
) -> Outcomes:
    """`watched` is the mass in each piece; `stops` and `limits` are those at each time."""
    survival = np.exp(-times)
    chance = survival[:-1] * -np.expm1(times[:-1] - times[1:])
    in_pieces = watched * chance[:, None]
    surviving, below = stops * survival[:, None], limits * -np.expm1(-times)[:, None]
    # A first or a last piece that is seen only as a whole is censored on one side.
    below[1] += coarse[0] * in_pieces[0]
    surviving[-2] += coarse[-1] * in_pieces[-1]
    cells = coarse.nonzero()[0]
    cells = cells[(cells > 0) & (cells < coarse.size - 1)]

    piece, hazard, share = _quadrature(times, (~coarse & (in_pieces[:, 0] > _NEGLIGIBLE)).nonzero()[0])
    y = fit.family.from_hazard(np.concatenate([times[1:-1], hazard]), fit.theta)
    ends, y = np.concatenate([[-np.inf], y[: times.size - 2], [np.inf]]), y[times.size - 2 :]
    masses = [in_pieces[piece] * share[:, None], surviving, below, in_pieces[cells]]
    surviving[0] = 0  # a unit that is censored at the start shows nothing
    kept = [mass[:, 0] > _NEGLIGIBLE for mass in masses]
    exact, right, left, between = (mass[keep] for mass, keep in zip(masses, kept, strict=True))
    cells = cells[kept[3]]
    nodes = ScaledRows(
        fit.axis,
        Points(y[kept[0]], exact[:, 0]),
        Points(ends[kept[1]], right[:, 0]),
        Points(ends[kept[2]], left[:, 0]),
        Spans(ends[cells], ends[cells + 1], between[:, 0]),
    )
    return Outcomes(nodes, np.concatenate([exact, right, left, between])[:, 1:].T)


def _quadrature(times: Floats, pieces: Ints) -> tuple[Ints, Floats, Floats]:
    """For each node: its piece, its cumulative hazard, and its share of that piece's probability."""
    inner = pieces[(pieces > 0) & (pieces < times.size - 2)]
    nodes, weights = _gauss_legendre(max(_INNER_NODES // max(inner.size, 1), 3))
    # Between two times, the terms are smooth in the logarithm of the cumulative hazard.
    width = np.minimum(np.log(times[inner + 1] / times[inner]), _WIDEST)
    parts = np.ceil(width / (_WIDTH_FOR_A_NODE * nodes.size)).astype(int).clip(min=1)
    owner = np.repeat(np.arange(inner.size), parts)
    parts_above = parts.cumsum()[owner] - np.arange(owner.size)
    low, high = times[inner[owner], None], times[inner[owner] + 1, None]
    hazard = high * np.exp((nodes - parts_above[:, None]) * (width / parts)[owner, None])
    share = weights * hazard * np.exp(low - hazard)
    share /= np.bincount(owner, share.sum(axis=1), inner.size)[owner, None]
    found = [(inner[owner].repeat(nodes.size), hazard.ravel(), share.ravel())]

    nodes, weights = _gauss_legendre(_TAIL_NODES)
    outward, share = nodes**_CROWDING, _CROWDING * nodes ** (_CROWDING - 1) * weights
    tails = [(0, -np.log1p(outward * np.expm1(-times[1]))), (times.size - 2, times[-2] - np.log(outward))]
    if times.size == 2:  # one piece with no end on either side: split it at the median
        tails, share = [(0, -np.log1p(-outward / 2)), (0, -np.log(outward / 2))], share / 2
    found += [(np.full(nodes.size, piece), hazard, share) for piece, hazard in tails if piece in pieces]
    piece, hazard, share = map(np.concatenate, zip(*found, strict=True))
    return piece, hazard, share


@cache
def _gauss_legendre(size: int) -> tuple[Floats, Floats]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = np.polynomial.legendre.leggauss(size)
    return frozen((nodes + 1) / 2), frozen(weights / 2)
