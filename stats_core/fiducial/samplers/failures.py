"""A sample as the samplers want it: the first r of n values, in order and free of units."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, FitError
from stats_core.data.sample import Sample, as_sample
from stats_core.families import LOCATION_SCALE, SHAPED, Family, Shaped, get_family
from stats_core.families.scaled import StandardAxis
from stats_core.fitting.rows import make_rows
from stats_core.inference.model import SampleModel

FAMILY_NAMES = (*LOCATION_SCALE, *SHAPED)
_NOISE = 4 * np.finfo(float).eps


@dataclass(frozen=True, eq=False)
class Failures:
    """The distinct observed `values` of `sample`, standardised by `axis`, and how many units share each.

    `rate` is the share of the data that is in `sample`: less than 1 above a threshold. A known threshold
    counts as the first value.
    """

    sample: Sample
    family: Family
    axis: StandardAxis
    values: Floats
    counts: Floats
    rate: float
    notes: tuple[str, ...]

    @property
    def anchored(self) -> bool:
        """Whether the location is a known threshold, at 0."""
        return self.family.takes_threshold

    @property
    def shaped(self) -> Shaped:
        """The `family`, for the samplers of three parameters."""
        return cast(Shaped, self.family)

    @property
    def quotes_threshold(self) -> bool:
        return not self.family.has_pivots and self.shaped.quotes_threshold

    @property
    def by_count(self) -> bool:
        """Whether the number of failures was fixed in advance, as exact coverage needs."""
        return self.sample.scheme != "type1"


def check_scheme(sample: Sample) -> None:
    if sample.scheme == "general":
        raise DataError(
            f"Fiducial draws need a complete sample, or one whose survivors were all stopped together, but "
            f"{sample.name!r} has {sample.describe()}. For any censoring, use Fit.interval."
        )


def read_failures(data: Any, name: str, threshold: float | None) -> Failures:
    """Check that `data` suits fiducial inference in the family `name`."""
    model = SampleModel.named(check_choice("family", get_family(name).name, FAMILY_NAMES), threshold)
    family, whole = model.family, as_sample(data)
    sample, notes = (whole, []) if threshold is None else model.select(whole)
    check_scheme(sample)
    if sample.scheme == "type1":
        notes.append(
            "The test stopped at a time, not at a failure. It is treated as if it had stopped at the last "
            "failure, so the intervals are approximate and ignore the time survived after that."
        )
    rows = make_rows(sample, family.log, model.threshold)
    axis, y, weight = rows.axis, rows.exact.y, rows.exact.weight
    if threshold is not None:
        y, weight = np.r_[0.0, y], np.r_[1.0, weight]
    shaped = None if family.has_pivots else cast(Shaped, family)
    if shaped and shaped.quotes_threshold:
        # Its threshold target needs lower end points below 1 and upper ones above: put the median there.
        axis, y = replace(axis, center=axis.center - axis.scale), y + 1
    values, counts = _tally(y, weight, abs(axis.center) / axis.scale)
    least = 4 if shaped else 2
    if values.size < least:
        known = threshold is not None
        raise FitError(
            f"Fiducial draws for {family.name!r} need at least {least - known} different observed values, "
            f"but {sample.name!r} has {values.size - known}."
        )
    family = shaped.for_draws() if shaped else family
    return Failures(sample, family, axis, values, counts, sample.n / whole.n, tuple(notes))


def _tally(y: Floats, weight: Floats, offset: float) -> tuple[Floats, Floats]:
    """Distinct values and their counts. 0.1 + 0.2 and 0.3 are a tie: the log of their gap would sway ξ."""
    values, group = np.unique(y, return_inverse=True)
    apart = np.diff(values, prepend=-np.inf) > _NOISE * (1 + offset + np.abs(values))
    return values[apart], np.bincount(np.cumsum(apart)[group] - 1, weight).astype(float)
