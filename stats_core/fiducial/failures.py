"""A sample as the samplers want it: the first r of n values, in order and free of units."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, FitError
from stats_core.data.sample import Sample, as_sample
from stats_core.families import LOCATION_SCALE, Family, get_family
from stats_core.families.shaped import Excess, Shaped
from stats_core.fitting.rows import Axis, make_rows
from stats_core.inference.model import Model

SHAPED = ("gev", "gpd", "weibull3")
FAMILY_NAMES = (*LOCATION_SCALE, *SHAPED)


@dataclass(frozen=True, eq=False)
class Failures:
    """The distinct observed `values` of `sample`, standardised by `axis`, and how many units share each.

    `rate` is the share of the data that is in `sample`: less than 1 above a threshold.
    """

    sample: Sample
    family: Family
    axis: Axis
    values: Floats
    counts: Floats
    rate: float
    notes: tuple[str, ...]

    @property
    def anchored(self) -> bool:
        """Whether the location is a known threshold, at 0."""
        return isinstance(self.family, Excess)

    @property
    def by_count(self) -> bool:
        """Whether the number of failures was fixed in advance, as exact coverage needs."""
        return self.sample.scheme != "type1"


def read_failures(data: Any, name: str, threshold: float | None) -> Failures:
    """Check that `data` suits fiducial inference in the family `name`."""
    model = Model.named(check_choice("family", get_family(name).name, FAMILY_NAMES), threshold)
    family, whole = model.family, as_sample(data)
    sample, notes = (whole, []) if threshold is None else model.select(whole)
    if sample.scheme == "general":
        raise DataError(
            f"Fiducial draws need a complete sample, or one whose survivors were all stopped together, but "
            f"{sample.name!r} has {sample.describe()}. For any censoring, use Fit.interval."
        )
    if sample.scheme == "type1":
        notes.append(
            "The test stopped at a time, not at a failure. It is treated as if it had stopped at the last "
            "failure, so the intervals are approximate and ignore the time survived after that."
        )
    rows = make_rows(sample, family.log, model.threshold)
    values, group = np.unique(rows.exact.y, return_inverse=True)
    least = 4 - (threshold is not None) if isinstance(family, Shaped) else 2
    if values.size < least:
        raise FitError(
            f"Fiducial draws for {family.name!r} need at least {least} different observed values, but "
            f"{sample.name!r} has {values.size}."
        )
    axis = rows.axis
    if isinstance(family, Shaped):
        # Unlike a likelihood, a draw needs no wall on ξ, and can estimate the GPD's threshold.
        kind = Shaped if threshold is None else Excess
        family = kind(family.name, family.label, family.log, family.standard, wall=0)
    if family.name == "weibull3":
        # Its threshold target needs lower end points below 1 and upper ones above: put the median there.
        axis, values = replace(axis, center=axis.center - axis.scale), values + 1
    counts = np.bincount(group, rows.exact.weight).astype(float)
    return Failures(sample, family, axis, values, counts, sample.n / whole.n, tuple(notes))
