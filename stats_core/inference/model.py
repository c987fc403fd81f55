"""A family with its options, ready to fit to a sample."""

from dataclasses import dataclass, replace

import numpy as np

from stats_core.base.checks import check_number, check_probability
from stats_core.base.display import number
from stats_core.base.errors import DataError, FitError
from stats_core.data.sample import Sample
from stats_core.families import Family, get_family
from stats_core.families.limited import GeneralLimited
from stats_core.families.location_scale import LocationOnly
from stats_core.families.shaped import Excess
from stats_core.fitting.estimate import Estimate, estimate
from stats_core.fitting.rows import make_rows


@dataclass(frozen=True)
class Model:
    family: Family
    threshold: float | None = None

    @classmethod
    def named(
        cls, name: str, threshold: float | None = None, p1: float | None = None, p2: float | None = None
    ) -> "Model":
        family = get_family(name)
        if threshold is not None:
            if not isinstance(family, Excess):
                raise DataError(f"threshold: only 'gpd' takes a known threshold, not {family.name!r}.")
            threshold = check_number("threshold", threshold)
        for option, p in (("p1", p1), ("p2", p2)):
            if p is not None:
                if not isinstance(family, GeneralLimited):
                    raise DataError(f"{option}: only 'glfp' takes p1 and p2, not {family.name!r}.")
                family = replace(family, **{option: check_probability(option, p)})  # type: ignore[arg-type]
        return cls(family, threshold)

    @property
    def size(self) -> int:
        """The number of parameters taken from the data."""
        return len(self.family.kinds) - (self.threshold is not None)

    def select(self, sample: Sample) -> tuple[Sample, list[str]]:
        """The part of `sample` that the model describes, and a word on what was left out or assumed."""
        if not isinstance(self.family, Excess):
            return sample, []
        if self.threshold is None:
            return sample, [
                "No threshold was given, so the smallest value serves as one, and intervals treat it as "
                "known. Pass threshold= if you know it."
            ]
        above = np.where(sample.observed, sample.lower > self.threshold, sample.lower >= self.threshold)
        kept = int(sample.count @ above)
        if kept == sample.n:
            return sample, []
        if kept == 0:
            raise DataError(f"threshold: no value of {sample.name!r} exceeds {self.threshold:g}. Lower it.")
        unsure = ~above & (sample.upper > self.threshold) & (sample.count > 0)
        if unsure.any():
            raise DataError(
                f"Row {unsure.argmax() + 1} of {sample.name!r} is censored across the threshold "
                f"{self.threshold:g}, so it may or may not exceed it. Remove the row, or move the threshold."
            )
        lower, upper, count = sample.lower[above], sample.upper[above], sample.count[above]
        entry = sample.entry[above] if sample.truncated else None
        excesses = Sample.from_intervals(lower, upper, count, entry, name=sample.name)
        return excesses, [
            f"Only the {kept:,} of {sample.n:,} values above the threshold {number(self.threshold)} are "
            "fitted. Probabilities are conditional on exceeding it; return periods count all values."
        ]

    def estimate(self, sample: Sample) -> Estimate:
        family, center = self.family, self.threshold
        if isinstance(family, Excess) and center is None:
            used = sample.count > 0
            center = float(sample.upper[used].min())
            if center < np.inf and not (used & sample.observed & (sample.upper == center)).any():
                raise FitError(
                    "The smallest value is censored, so it cannot be the threshold. Pass threshold=."
                )
        scale = 1.0 if isinstance(family, LocationOnly) else None
        return estimate(family, make_rows(sample, family.log, center, scale))
