"""The one likelihood: exact, left, right and interval censored rows, with counts and left truncation.

A row of the sample gives one *term*, and a second, negative one if it entered late. `loglik` sums the terms
of a single sample. `RowLikelihood` lets each parameter differ from row to row, through a design matrix.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from stats_core.base.arrays import Floats, Ints
from stats_core.families.family import Family, Scored
from stats_core.families.scaled import RowKind, ScaledRows
from stats_core.families.standard import log1mexp
from stats_core.numerics.derivatives import Expansion, jacobian

_CELLS = 12_000  # terms worked on at a time, to stay in the cache
_UNDERFLOW = -600  # a log probability below this is close to the smallest float


def term(family: Family, kind: RowKind, ends: Sequence[Floats], theta: Floats) -> Scored:
    """The log-likelihood and the score of one unit of `kind`, at its one or two `ends`."""
    match kind:
        case "exact":
            return family.logpdf_and_score(ends[0], theta)
        case "right":
            return family.logsf_and_score(ends[0], theta)
        case "left":
            return family.logcdf_and_score(ends[0], theta)
        case "between":
            return _between(family, ends[0], ends[1], theta)
        case "entry":
            value, score = family.logsf_and_score(ends[0], theta)
            return -value, [-part for part in score]


def _between(family: Family, lower: Floats, upper: Floats, theta: Floats) -> Scored:
    value, score = _difference(family.logsf_and_score(lower, theta), family.logsf_and_score(upper, theta))
    lost = value < _UNDERFLOW  # perhaps so far into the lower tail that the survival function rounds to 1
    if not lost.any():
        return value, score
    other, others = _difference(family.logcdf_and_score(upper, theta), family.logcdf_and_score(lower, theta))
    lost &= other > value
    return np.where(lost, other, value), list(np.where(lost, others, score))


def _difference(larger: Scored, smaller: Scored) -> Scored:
    """log(eᴬ − eᴮ) and its derivatives."""
    gap = np.minimum(smaller[0] - larger[0], 0)
    odds = 1 / np.expm1(-gap)
    score = [a + np.where(odds > 0, odds * (a - b), 0) for a, b in zip(larger[1], smaller[1], strict=True)]
    return larger[0] + log1mexp(gap), score


def loglik(family: Family, rows: ScaledRows, theta: Floats) -> tuple[Floats, Floats]:
    """The log-likelihood, less ``rows.constant``, and its gradient, for each row of the matrix `theta`."""
    value, gradient = np.zeros(len(theta)), np.zeros(theta.shape)
    for kind, (*ends, weights) in rows.by_kind.items():
        height = max(_CELLS // weights.size, 1)
        for start in range(0, weights.size, _CELLS):
            part = slice(start, start + _CELLS)
            weight, y = weights[part], [end[part] for end in ends]
            for first in range(0, len(theta), height):
                some = slice(first, first + height)
                level, score = term(family, kind, y, theta[some].T[:, :, None])
                value[some] += level @ weight
                for i, slope in enumerate(score):
                    gradient[some, i] += slope @ weight
    value[~(value < np.inf)] = -np.inf
    return value, gradient


def unit_terms(family: Family, rows: ScaledRows, theta: Floats) -> Floats:
    """The terms before they are weighted and summed, in the order of ``rows.by_kind``.

    ``result[i, 0]`` holds their log-likelihoods at ``theta[i]``, and ``result[i, 1:]`` their scores.
    """
    at = theta.T[:, :, None]
    found = (term(family, kind, ends, at) for kind, (*ends, _) in rows.by_kind.items())
    return np.concatenate([[value, *score] for value, score in found], axis=2).transpose(1, 0, 2)


@dataclass(frozen=True, eq=False)
class RowLikelihood:
    """The likelihood in which each linked parameter is its design matrix times its own coefficients.

    `rows` must come from ``make_rows(..., traced=True)``. `designs` has a matrix for each of
    ``family.estimated``, with a row for each row of the sample; None stands for an intercept alone. A point
    is all the coefficients, end to end. Columns should be scaled to order 1, as the values are.
    """

    family: Family
    rows: ScaledRows
    designs: Sequence[Floats | None]

    def __call__(self, points: Floats, _: Ints | None = None) -> tuple[Floats, Floats]:
        """The log-likelihood, less ``rows.constant``, and its gradient, for each row of `points`."""
        if all(design is None for design in self.designs):
            value, gradient = loglik(self.family, self.rows, self.family.from_linked(points.T).T)
            return value, np.transpose(self.family.linked_score(points.T, gradient.T))
        value, gradient = np.zeros(len(points)), np.zeros(points.shape)
        for kind, ends, weight, _origin, matrices in self._blocks:
            height = max(_CELLS // weight.size, 1)
            for first in range(0, len(points), height):
                some = slice(first, first + height)
                level, *score = self._scored(kind, ends, self._linked(matrices, points[some]))
                value[some] += level @ weight
                gradient[some] += np.hstack([(weight * s) @ x for s, x in zip(score, matrices, strict=True)])
        return np.where(value < np.inf, value, -np.inf), gradient

    def expansion(self, points: Floats, _: Ints | None = None) -> Expansion:
        """The objective for `maximize`. Its cost in calls of the family does not grow with the columns."""
        return Expansion(*map(np.array, zip(*map(self._expand, points), strict=True)))

    def by_row(self, point: Floats, size: int) -> tuple[Floats, Floats]:
        """For one unit of each of the sample's `size` rows: its log-likelihood, and its score as a row.

        The log-likelihoods are those of the standardised values. A row with count 0 gets zeros.
        """
        values, scores = np.zeros(size), np.zeros((size, point.size))
        for kind, ends, _, origin, matrices in self._blocks:
            level, *score = self._scored(kind, ends, self._linked(matrices, point))
            values[origin] += level
            scores[origin] += np.hstack([s[:, None] * x for s, x in zip(score, matrices, strict=True)])
        return values, scores

    def unit_terms(self, points: Floats) -> Floats:
        """As the function `unit_terms`, with scores by the coefficients."""
        found = []
        for kind, ends, _, _, matrices in self._blocks:
            level, *score = self._scored(kind, ends, self._linked(matrices, points))
            parts = [s[:, None] * x.T for s, x in zip(score, matrices, strict=True)]
            found.append(np.concatenate([level[:, None], *parts], axis=1))
        return np.concatenate(found, axis=2)

    def _expand(self, point: Floats) -> tuple[float, Floats, Floats]:
        """The Hessian is Xⱼ′·diag(∂²ℓ/∂ηⱼ∂ηₖ)·Xₖ, for each pair of linked parameters η."""
        value, gradient, hessian = 0.0, np.zeros(point.size), np.zeros((point.size, point.size))
        for kind, ends, weight, _, matrices in self._blocks:

            def scored(linked: Floats, kind: RowKind = kind, ends: list[Floats] = ends) -> Floats:
                return self._scored(kind, [end[:, None] for end in ends], linked)

            (level, *score), slopes = jacobian(scored, self._linked(matrices, point))
            value += level @ weight
            gradient += np.concatenate([(weight * s) @ x for s, x in zip(score, matrices, strict=True)])
            hessian += np.block(
                [
                    [(left.T * (weight * slopes[1 + j, :, k])) @ right for k, right in enumerate(matrices)]
                    for j, left in enumerate(matrices)
                ]
            )
        return value if np.isfinite(value + hessian.sum()) else -np.inf, gradient, -(hessian + hessian.T) / 2

    def _scored(self, kind: RowKind, ends: list[Floats], linked: Floats) -> Floats:
        """The terms' log-likelihoods, and then their derivatives by each linked parameter."""
        value, score = term(self.family, kind, ends, self.family.from_linked(linked))
        return np.array([value, *self.family.linked_score(linked, score)])

    @staticmethod
    def _linked(matrices: list[Floats], point: Floats) -> Floats:
        """Each linked parameter in each row. `point` may also be a matrix with a point in each row."""
        ends = accumulate(x.shape[1] for x in matrices)
        return np.array(
            [point[..., end - x.shape[1] : end] @ x.T for x, end in zip(matrices, ends, strict=True)]
        )

    @cached_property
    def _blocks(self) -> list[tuple[RowKind, list[Floats], Floats, Ints, list[Floats]]]:
        """Terms of one kind, few enough for the cache: their ends, weights, rows and design matrices."""
        return [
            (kind, ends, weight, origin, [self._rows_of(design, origin) for design in self.designs])
            for kind, ends, weight, origin in self._pieces()
        ]

    def _pieces(self) -> Iterator[tuple[RowKind, list[Floats], Floats, Ints]]:
        if self.rows.origins is None:
            raise TypeError("These rows do not know their origins: make them with traced=True.")
        for kind, (*ends, weight) in self.rows.by_kind.items():
            for start in range(0, weight.size, _CELLS):
                part = slice(start, start + _CELLS)
                yield kind, [end[part] for end in ends], weight[part], self.rows.origins[kind][part]

    @staticmethod
    def _rows_of(design: Floats | None, origin: Ints) -> Floats:
        return np.ones((origin.size, 1)) if design is None else design[origin]
