"""A family with its options and held parameters, ready to fit to a sample."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stats_core.base.checks import check_choice, check_number
from stats_core.base.display import number
from stats_core.base.errors import DataError, FitError
from stats_core.data.sample import Sample
from stats_core.families import Family, get_family
from stats_core.families.held import hold
from stats_core.families.scaled import ScaledRows
from stats_core.fitting.estimate import Estimate, estimate
from stats_core.fitting.rows import make_rows


@dataclass(frozen=True)
class SampleModel:
    """`fixed` pairs the names of some of the family's parameters with their values, in the data's units."""

    family: Family
    fixed: tuple[tuple[str, float], ...] = ()

    @classmethod
    def named(
        cls,
        name: str,
        threshold: float | None = None,
        p1: float | None = None,
        p2: float | None = None,
        fixed: Mapping[str, float] | None = None,
    ) -> "SampleModel":
        family = get_family(name, threshold=threshold, p1=p1, p2=p2)
        return cls(family, () if fixed is None else tuple(_read_fixed(family, fixed).items()))

    @property
    def threshold(self) -> float | None:
        return self.family.origin if self.family.takes_threshold else None

    @property
    def size(self) -> int:
        """The number of parameters taken from the data."""
        return len(self.family.parameters) - len(self.fixed) - (self.threshold is not None)

    def select(self, sample: Sample) -> tuple[Sample, list[str]]:
        """The part of `sample` that the model describes, and a word on what was left out or assumed."""
        if not self.family.takes_threshold:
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

    def rows(self, sample: Sample) -> ScaledRows:
        """The terms of the likelihood, standardised only in ways that the family's parameters absorb."""
        family, center = self.family, self.family.origin
        if family.takes_threshold and center is None:
            used = sample.count > 0
            center = float(sample.upper[used].min())
            if center < np.inf and not (used & sample.observed & (sample.upper == center)).any():
                raise FitError(
                    "The smallest value is censored, so it cannot be the threshold. Pass threshold=."
                )
        # A held scale is the natural unit, however far it is from the spread of the data.
        held_scales = (value for name, value in self.fixed if family.parameters[name].stretches)
        return make_rows(sample, family.log, center, next(held_scales, family.unit))

    def estimate(self, sample: Sample) -> Estimate:
        family, rows = self.family, self.rows(sample)
        if not self.fixed:
            return estimate(family, rows)
        linked = {
            name: float(family.parameters[name].from_units(np.array(value), rows.axis))
            for name, value in self.fixed
        }
        try:
            return estimate(hold(family.adapted(rows, linked), linked), rows)
        except FitError as error:
            if sample.failures == 0:
                raise
            held = " and ".join(f"{name} = {number(value)}" for name, value in self.fixed)
            raise FitError(f"With {held} held, which the data may rule out: {error}") from None


def _read_fixed(family: Family, fixed: Mapping[str, float]) -> dict[str, float]:
    """The values of `fixed`, checked, under the names of the parameters that they determine."""
    if not isinstance(fixed, Mapping):
        raise DataError(f"fixed: expected names and values, such as {{'shape': 2}}, got {fixed!r}.")
    links, held = family.estimated, {}
    for given, value in fixed.items():
        if family.takes_threshold and given in family.parameters and given not in links:
            raise DataError(f"fixed: {given} is the threshold of {family.name!r}. Give it as threshold=.")
        name = check_choice("fixed", given, dict.fromkeys([*links, *family.aliases]))
        value, alias = check_number(f"fixed[{name!r}]", value), family.aliases.get(name)
        low, high = (0.0, math.inf) if alias else links[name].limits
        if not low < value < high:
            allowed = f"between {low:g} and {high:g}, both excluded" if high < math.inf else f"above {low:g}"
            raise DataError(f"fixed: {name} must be {allowed}, got {value:g}.")
        parameter = alias.parameter if alias else name
        if parameter in held:
            raise DataError(f"fixed: {parameter} is given twice, the second time as {name}. Keep one.")
        held[parameter] = alias.convert(value) if alias else value
    if len(held) == len(links):
        raise DataError(f"fixed: this holds every parameter of {family.name!r}, and leaves nothing to fit.")
    return held
