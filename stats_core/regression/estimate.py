"""Maximum likelihood for a regression. A *point* is the coefficients of all the blocks, end to end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stats_core.base.arrays import Floats, Ints, frozen
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES, Family, get_family
from stats_core.families.scaled import Points, RowKind, ScaledRows, Spans, StandardAxis
from stats_core.fitting.estimate import rough_fit
from stats_core.fitting.likelihood import RowLikelihood
from stats_core.fitting.rows import make_rows
from stats_core.numerics.derivatives import Expansion, positive_inverse
from stats_core.numerics.maximize import Maxima, maximize
from stats_core.regression.concave import ConcaveLikelihood, coefficients


def _takes_covariates(family: Family) -> bool:
    """A smooth likelihood, and one location. A threshold or a mixture would need models of their own."""
    return family.regular and (family.unimodal or (family.extremes and not family.takes_threshold))


#: The families that `regress` takes.
REGRESSION_FAMILIES = tuple(name for name, family in FAMILIES.items() if _takes_covariates(family))


def regression_family(name: str) -> Family:
    family = get_family(name)
    if family.name not in REGRESSION_FAMILIES:
        message = f"family: {name!r} takes no covariates. Choose one of {', '.join(REGRESSION_FAMILIES)}."
        raise DataError(message, "family", REGRESSION_FAMILIES)
    return family


def places(family: Family) -> tuple[int, int | None]:
    """Which of the linked parameters is the location, and which sets the spread, if any does."""
    location = next(i for i, link in enumerate(family.estimated.values()) if link.shifts)
    return location, next((i for i in range(len(family.estimated)) if i != location), None)


@dataclass(frozen=True, eq=False)
class RegressionEstimate:
    """The maximum of a `RowLikelihood`, at the point `theta`. It is a `Maximum`, for profiles."""

    likelihood: RowLikelihood
    theta: Floats
    loglik: float
    isolated: bool

    @property
    def family(self) -> Family:
        return self.likelihood.family

    @property
    def rows(self) -> ScaledRows:
        return self.likelihood.rows

    @property
    def axis(self) -> StandardAxis:
        return self.rows.axis

    @property
    def unimodal(self) -> bool:
        return True  # Newton's steps are only a first try, and start on the right hill

    def inward(self, points: Floats) -> Floats:
        return points

    def objective(self, points: Floats, _: Ints | None = None) -> tuple[Floats, Floats]:
        return self.likelihood(points)

    @cached_property
    def top(self) -> Expansion:
        with np.errstate(all="ignore"):
            return self.likelihood.expansion(self.theta[None])

    @cached_property
    def cov(self) -> Floats:
        """The inverse of the observed information."""
        return frozen(positive_inverse(self.top.information[0]))

    @cached_property
    def slices(self) -> list[slice]:
        """Where the coefficients of each linked parameter lie in a point."""
        ends = np.cumsum([1 if x is None else x.shape[1] for x in self.likelihood.designs]).tolist()
        return list(map(slice, [0, *ends], ends))

    def to_linked(self, designs: Sequence[Floats | None]) -> Floats:
        """The matrix that takes a point to the linked parameters of a unit with these rows of the designs."""
        matrix = np.zeros((len(designs), self.theta.size))
        for i, (row, part) in enumerate(zip(designs, self.slices, strict=True)):
            matrix[i, part] = 1.0 if row is None else row
        return matrix

    def of_row(self, row: int) -> Floats:
        """`to_linked` for a row of the sample."""
        return self.to_linked([None if x is None else x[row] for x in self.likelihood.designs])

    def linked(self, size: int) -> Floats:
        """Each linked parameter in each of the sample's `size` rows."""
        pairs = zip(self.likelihood.designs, self.slices, strict=True)
        return np.array(
            [np.full(size, self.theta[s][0]) if x is None else x @ self.theta[s] for x, s in pairs]
        )


@np.errstate(all="ignore")
def estimate(family: Family, sample: Sample, designs: Sequence[Floats | None]) -> RegressionEstimate:
    """The highest point found, which need not be `isolated`. The first column of each design must be 1."""
    rows = make_rows(sample, family.log, family.origin, family.unit, traced=True)
    likelihood, (location, _) = RowLikelihood(family, rows, designs), places(family)
    x = designs[location]
    assert x is not None
    found = _concave(family, rows, x)
    only_location = all(design is None for i, design in enumerate(designs) if i != location)
    if family.has_pivots and only_location and rows.simple:
        point = coefficients(found.point)[0]
        value = found.value[0] + found.gain[0]
        return RegressionEstimate(likelihood, point, float(value + rows.constant), bool(found.isolated[0]))
    slopes = coefficients(found.point)[0, :-1] if found.isolated[0] else np.zeros(x.shape[1])
    found = maximize(likelihood.expansion, _starts(likelihood, x, np.r_[0, slopes[1:]]))
    best = int(np.lexsort([found.value, found.isolated])[-1])
    value = found.value[best] + found.gain[best] * found.isolated[best]
    return RegressionEstimate(
        likelihood, found.point[best], float(value + rows.constant), bool(found.isolated[best])
    )


def _concave(family: Family, rows: ScaledRows, x: Floats) -> Maxima:
    """The location-scale fit that takes each failure as exact, and no entry as late."""
    assert rows.origins is not None
    failed, kinds = rows.failures(), ("exact", "left", "between", "right")
    origin = np.concatenate([rows.origins[kind] for kind in kinds])  # type: ignore[index]
    y, weight = np.r_[failed.y, rows.right.y], np.r_[failed.weight, rows.right.weight]
    return ConcaveLikelihood(family.standard, x[origin], y[None], weight, failed.y.size).maxima()


def _starts(likelihood: RowLikelihood, x: Floats, slopes: Floats) -> Floats:
    """The `slopes`, with each of the family's own starts for the residuals as the intercepts."""
    family, location = likelihood.family, places(likelihood.family)[0]
    starts = np.array(family.starts(_shifted(likelihood.rows, x @ slopes), rough_fit), dtype=float)
    intercepts = family.linked(family.theta(starts.T))
    parts = [
        np.zeros((len(starts), 1 if design is None else design.shape[1])) for design in likelihood.designs
    ]
    parts[location] += slopes
    for part, intercept in zip(parts, intercepts, strict=True):
        part[:, 0] = intercept
    return np.hstack(parts)


def _shifted(rows: ScaledRows, shift: Floats) -> ScaledRows:
    assert rows.origins is not None
    moved: dict[RowKind, Points | Spans] = {
        kind: type(terms)(*(end - shift[rows.origins[kind]] for end in terms[:-1]), terms.weight)  # type: ignore[call-arg]
        for kind, terms in rows.by_kind.items()
    }
    return replace(rows, **moved)  # type: ignore[arg-type]


def without_offset(sample: Sample, offset: Floats) -> tuple[Sample, float]:
    """The sample with `offset` taken off its logarithms, and what that takes off its log-likelihood."""
    factor = np.exp(-offset)
    entry = sample.entry * factor if sample.truncated else None
    moved = Sample.from_intervals(
        sample.lower * factor, sample.upper * factor, sample.count, entry, name=sample.name
    )
    return moved, -float((sample.count * sample.observed) @ offset)
