"""The checked arrays behind `Pairs` and `Components`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, warn
from stats_core.data.columns import listed, missing_rows, plain, refuse, shown
from stats_core.data.sample import Sample


@dataclass(frozen=True)
class Lifetimes:
    """A sample for each component, with the same units in the same order, and one of their horizons."""

    samples: tuple[Sample, ...]
    watched: Sample | None
    claimants_only: bool = False

    @property
    def horizon(self) -> Floats | None:
        return None if self.watched is None else self.watched.lower

    def choose(self, x: object, y: object) -> "Lifetimes":
        named = {sample.name: sample for sample in self.samples}
        first, second = (
            name if name in named else check_choice(argument, name, named)
            for argument, name in (("x", str(plain(x))), ("y", str(plain(y))))
        )
        if first == second:
            raise DataError(f"Choose two different components, not {first!r} twice.")
        return replace(self, samples=(named[first], named[second]))

    def take(self, rows: Flags | Ints) -> "Lifetimes":
        def part(sample: Sample) -> Sample:
            return Sample(sample.lower[rows], sample.observed[rows], name=sample.name)

        watched = None if self.watched is None else part(self.watched)
        return replace(self, samples=tuple(map(part, self.samples)), watched=watched)

    def to_frame(self) -> pd.DataFrame:
        columns: list[tuple[str, Any]] = []
        for sample in self.samples:
            columns += [(sample.name, sample.lower), (f"{sample.name} event", sample.observed.astype(int))]
        if self.horizon is not None:
            columns.append(("horizon", self.horizon))
        return pd.concat([pd.Series(values, name=name) for name, values in columns], axis=1)


def make_lifetimes(
    names: Sequence[Any], times: Sequence[Any], events: Sequence[Any], horizon: Any
) -> Lifetimes:
    labels = [str(plain(name)) for name in names]
    if len(set(labels)) < max(len(labels), 2):
        raise DataError(f"Expected at least two variables, each with its own name, got {listed(labels)}.")
    columns = [_column(label, values) for label, values in zip(labels, times, strict=True)]
    for column in columns[1:]:
        if len(column) != len(columns[0]):
            raise DataError(
                f"{shown(labels[0])} has {len(columns[0]):,} values but {shown(column.name)} has "
                f"{len(column):,}. Each unit needs one of each; for a part that did not fail, give the time "
                "that it ran and mark it as censored."
            )
    watched = None
    if horizon is not None:
        ends = _column("horizon", np.full(len(columns[0]), horizon) if np.isscalar(horizon) else horizon)
        if len(ends) != len(columns[0]):
            raise DataError(f"horizon: expected one value or {len(columns[0]):,}, got {len(ends):,}.")
        watched = _sample(ends, None)
    samples = (_lifetime(column, event, watched) for column, event in zip(columns, events, strict=True))
    return Lifetimes(tuple(samples), watched)


def _column(name: str, values: Any) -> pd.Series:
    if isinstance(values, np.ma.MaskedArray):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.array(None)
    if array.ndim != 1 and array.shape[1:] != (1,):
        raise DataError(f"{name}: expected one value for each unit, got {shown(values)}.")
    return pd.Series(array.ravel(), name=name)


def _sample(column: pd.Series, event: Any) -> Sample:
    try:
        sample = Sample(column, event)
    except DataError as error:
        raise DataError(f"{shown(column.name)}: {error}") from None
    refuse(column, sample.left_censored, "{} is left censored. Paired data may only be right censored.")
    return sample


def _lifetime(column: pd.Series, event: Any, watched: Sample | None) -> Sample:
    blank = missing_rows(column)
    if watched is None:
        refuse(
            column,
            blank,
            "the value is missing. If that means no failure, give the time under observation as horizon=.",
        )
        return _sample(column, event)
    horizon = watched.lower
    filled = (column if column.dtype.kind == "f" else column.astype(object)).mask(blank, horizon)
    sample = _sample(filled.infer_objects(), event)
    values, observed = sample.lower, sample.observed
    refuse(column, values > horizon, "{} is past the unit's horizon. Correct one or the other.")
    if event is not None:
        refuse(column, blank & observed, "the part failed, but its time is missing.")
        return sample
    last = observed & ~blank & (values == horizon)
    if last.any() and not blank.any() and observed.all():
        warn(
            f"{shown(column.name)} has no status, so its {last.sum():,} values equal to the horizon are "
            "taken as censored. Give the events if they are failures."
        )
        blank = last
    return Sample(values, observed & ~blank, name=sample.name)
