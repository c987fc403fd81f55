"""The rows of a sample while they are put together, each with the row of the table that it came from."""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.data.columns import RowError
from stats_core.data.rows import Rows, checked


class Draft(NamedTuple):
    """As `Rows`, but not yet checked."""

    lower: Floats
    upper: Floats
    units: Floats | None
    entry: Floats | None
    source: Ints

    def take(self, rows: Flags | Ints) -> "Draft":
        return Draft(*(None if part is None else part[rows] for part in self))  # type: ignore[arg-type]

    def join(self, other: "Draft") -> "Draft":
        def both(first: Floats | None, second: Floats | None, usual: float) -> Floats | None:
            if first is None and second is None:
                return None
            parts = [(first, self.source.size), (second, other.source.size)]
            return np.concatenate([np.full(size, usual) if part is None else part for part, size in parts])

        return Draft(
            np.concatenate([self.lower, other.lower]),
            np.concatenate([self.upper, other.upper]),
            both(self.units, other.units, 1.0),
            both(self.entry, other.entry, -np.inf),
            np.concatenate([self.source, other.source]),
        )

    def checked(self) -> Rows:
        try:
            return checked(Rows(*self[:4]))
        except RowError as error:
            raise error.renumbered(self.source) from None
