"""A table as a sample, with the covariates of each of its rows."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stats_core.base.arrays import Flags, Ints
from stats_core.data.columns import plain, shown
from stats_core.data.sample import Sample
from stats_core.tables.sample.covariates import level_codes


@dataclass(frozen=True, eq=False)
class Observations:
    """A sample, and for each of its rows the covariates and the number, from 0, of its row in the table."""

    sample: Sample
    covariates: dict[Hashable, Any]
    table_rows: Ints

    @property
    def size(self) -> int:
        return self.table_rows.size

    @cached_property
    def failed(self) -> Flags:
        """The rows whose units have failed, at whatever time."""
        return (self.sample.upper < np.inf) & (self.sample.count > 0)

    @cached_property
    def levels(self) -> tuple[Ints, Ints]:
        """Each row's level, which is one combination of the covariates, and a row of each level.

        Levels are numbered in the order of their values.
        """
        codes = level_codes(self.covariates, self.size)
        return codes, np.unique(codes, return_index=True)[1]

    def condition(self, row: int) -> dict[Hashable, Any]:
        return {label: plain(values[row]) for label, values in self.covariates.items()}

    def part(self, rows: Flags | Ints) -> Sample:
        """Some rows of the sample."""
        whole = self.sample
        entry = whole.entry[rows] if whole.truncated else None
        return Sample.from_intervals(
            whole.lower[rows], whole.upper[rows], whole.count[rows], entry, name=whole.name
        )

    def taken(self, rows: Flags | Ints) -> "Observations":
        covariates = {label: values[rows] for label, values in self.covariates.items()}
        return Observations(self.part(rows), covariates, self.table_rows[rows])


def in_words(condition: Mapping[Any, Any]) -> str:
    """ "celsius = 80 and volts = 5"."""
    parts = [
        f"{label} = {f'{v:g}' if isinstance(v, int | float) else shown(v)}" for label, v in condition.items()
    ]
    return " and ".join(parts) or "the one condition"
