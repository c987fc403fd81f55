"""The evidence on one column: what its name suggests, and what its cells show."""

import re
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.data import numerals, status
from stats_core.data.columns import distinct, is_missing, is_number, missing_rows, plain, texts
from stats_core.tables import names
from stats_core.tables.cells import dates, quantities
from stats_core.tables.cells.quantities import Quantity

#: Columns are compared in this many rows, spread over the table. Whatever is used is then read in full.
_ROWS_COMPARED = 2000
_LEVELS_STUDIED = 200
#: The most labels that count as "a few": more cannot be statuses, or be offered one by one.
FEW = 20
#: Rounding alone seldom makes the value at an end this many times as common as every other.
_GATHERED = 3
_CALENDAR_YEARS = (1800, 2100)


class Column:
    """A column of a table, with facts about it that are worked out when first needed."""

    def __init__(self, label: Hashable, series: pd.Series, position: int = 0) -> None:
        self.label, self.series, self.position = label, series, position
        self.words = set(names.words(label))
        self.unnamed = names.is_unnamed(label)
        self.timelike = bool(self.words & names.TIME)
        self.labelled = names.is_label(label)
        #: Columns are compared in every `step`-th row.
        self.step = -(-len(series) // _ROWS_COMPARED)
        self._name = names.spaced(label)
        self._typed = isinstance(series.dtype, np.dtype) and series.dtype.kind in "fiu"
        self._cells = series.to_numpy() if self._typed else np.empty(0)

    def hints(self, hint: re.Pattern[str]) -> bool:
        return hint.search(self._name) is not None

    @property
    def lifelike(self) -> bool:
        """Whether the name suggests ages or lives."""
        return self.timelike or self.hints(names.LIFE_HINT)

    # The cells

    @cached_property
    def compared(self) -> pd.Series:
        """The cells in the rows in which columns are compared."""
        return self.series if self.step == 1 else self.series.iloc[:: self.step]

    @cached_property
    def coded(self) -> tuple[Ints, list[Any]]:
        """`distinct` of the whole column, with no code below 0."""
        codes, levels = distinct(self.series)
        return codes % len(levels) if levels[-1] is None else codes, levels

    @cached_property
    def texts(self) -> list[str]:
        """Every cell as text. Of a column of categories, or of a few labels, each different cell once."""
        few = isinstance(self.series.dtype, pd.CategoricalDtype) or len(self.levels) <= FEW
        return [str(level) for level in self.coded[1]] if few else texts(self.series)

    @cached_property
    def all_differ(self) -> bool:
        """A quick test for the usual column of ids, in which no cell stands twice."""
        if self._typed:
            return self.series.is_unique
        # Sorting a million hashes takes half as long as putting the cells into a set.
        hashes = np.sort(np.fromiter(map(hash, self.texts), dtype=np.int64, count=len(self.texts)))
        return hashes.size == len(self.series) and bool(np.diff(hashes).all())

    @cached_property
    def levels(self) -> list[Any]:
        """The first distinct cells that are not missing; all of them, if they are few."""
        if self._typed:
            cells = self._cells
            found = pd.unique(cells[:_ROWS_COMPARED])
            found = pd.unique(cells) if found.size <= FEW and cells.size > _ROWS_COMPARED else found
            return found[~np.isnan(found)][:_LEVELS_STUDIED].tolist()
        levels = distinct(self.series.iloc[:_ROWS_COMPARED])[1]
        levels = self.coded[1] if len(levels) <= FEW else levels
        return [level for level in levels[:_LEVELS_STUDIED] if not is_missing(level)]

    @cached_property
    def blank(self) -> Flags:
        if self._typed:
            return np.isnan(self._cells)
        if len(self.levels) > FEW and self.series.dtype.kind in "fiu":
            return missing_rows(self.series)
        codes, levels = self.coded
        missing = np.array([is_missing(level) for level in levels])
        return missing[codes] if missing.any() else np.zeros(codes.size, dtype=bool)

    @cached_property
    def keys(self) -> set[str]:
        """The statuses that the column would hold; none if it has too many different cells."""
        return set(map(status.key, self.levels)) if len(self.levels) <= FEW else set()

    @cached_property
    def numbers(self) -> Floats:
        """Those of `levels` that are plain numbers."""
        if self._typed:
            return np.array(self.levels, dtype=float)
        parsed = [numerals.parse(level) for level in self.levels if isinstance(level, str)]
        written = [n.point or n.comma for n in parsed if n]
        return np.array([*filter(is_number, self.levels), *written], dtype=float)

    @cached_property
    def quantities(self) -> list[Quantity]:
        """Those of `levels` that are numbers with a unit or a mark, durations or ranges."""
        if self._typed or self.dated:
            return []
        others = [level for level in self.levels if not (isinstance(level, str) and numerals.parse(level))]
        return list(filter(None, map(quantities.parse, others)))

    @cached_property
    def rough(self) -> Floats:
        """The number in each of the `compared` rows, whatever its unit or mark; NaN where there is none."""
        if self._typed:
            return self._cells[:: self.step].astype(float)
        codes, levels = distinct(self.compared)
        return np.array([_rough_number(level) for level in levels], dtype=float)[codes]

    @cached_property
    def typical(self) -> float:
        """The median size of the numbers."""
        sizes = np.sort(np.abs(self.rough[np.isfinite(self.rough)]))
        return float(sizes[sizes.size // 2]) if sizes.size else np.nan

    @cached_property
    def tallies(self) -> Ints:
        """How many of the `compared` rows hold each label, the commonest first. Empty cells do not count."""
        if self._typed:
            return -np.sort(-np.unique(self.rough[~np.isnan(self.rough)], return_counts=True)[1])
        codes, levels = distinct(self.compared)
        keys = pd.Series([status.key(level) for level in levels], dtype=object).iloc[codes]
        return keys[keys != ""].value_counts().to_numpy()

    # What kind of column it is

    @cached_property
    def numeric(self) -> bool:
        """Mostly numbers. A typing error must be reported, not turn the choice to another column."""
        return 2 * self.numbers.size >= len(self.levels) > 0

    @cached_property
    def decorated(self) -> bool:
        """Mostly numbers, but only with those that carry a unit or a mark, unlike the labels 1A, 1B, 2A."""
        if self.numeric or 2 * (self.numbers.size + len(self.quantities)) < max(len(self.levels), 1):
            return False
        suffixes = {found.suffix for found in self.quantities}
        evident = all(quantities.is_evident(f"1 {suffix}") or not suffix for suffix in suffixes)
        return evident or (len(suffixes) == 1 and not self.labelled)

    @cached_property
    def dated(self) -> bool:
        """Mostly dates. Digits such as 20210115 are dates only if all of them can be."""
        if self.series.dtype.kind == "M":
            return True
        if self.numeric:
            return self.numbers.min() > 1e7 and all(map(dates.parse, self.levels))
        cells = [cell for cell in self.levels[:FEW] if not dates.is_open(cell)]
        return 2 * sum(map(bool, map(dates.parse, cells))) > len(cells)

    @cached_property
    def moments(self) -> list[dates.Dates | None]:
        """`both_readings` of the whole column."""
        return dates.both_readings(self.series)

    @cached_property
    def rough_moments(self) -> list[dates.Dates]:
        """The dates in the `compared` rows, in each way that they can be read."""
        return [found for found in dates.both_readings(self.compared, refusing=False) if found is not None]

    @cached_property
    def clock(self) -> bool:
        """Whether the cells could be times of day."""
        return not self.numeric and bool(self.levels) and all(map(quantities.is_clock, self.levels))

    @property
    def ranges(self) -> bool:
        """Whether the cells are classes such as 0-100, which unlike part numbers do not overlap."""
        found = [(q.number, q.upper) for q in self.quantities if q.upper] if self.decorated else []
        ends = np.array(sorted([float(n.point or n.comma or 0) for n in pair] for pair in found)).ravel()
        return bool(ends.size and (np.diff(ends) >= 0).all() and not self.labelled)

    @property
    def text(self) -> bool:
        return bool(self.levels) and not (self.numeric or self.decorated or self.dated)

    @cached_property
    def whole(self) -> bool:
        return self.numeric and bool(((self.numbers >= 0) & (self.numbers == np.floor(self.numbers))).all())

    @property
    def small_whole(self) -> bool:
        """Whether the numbers are like counts, which mostly start near 1."""
        return self.whole and (self.typical <= FEW or self.numbers.min() <= 1)

    @cached_property
    def constant(self) -> bool:
        return len(self.levels) == 1 < len(self.series) and not self.blank.any()

    @property
    def ends_early(self) -> bool:
        """Whether the column is a list that ends before the table does."""
        return bool(self.blank[-1] and not self.blank[0] and (np.diff(self.blank.astype(int)) >= 0).all())

    @property
    def repeats(self) -> bool:
        return self.tallies.size > 0 and self.tallies[0] > 1

    @property
    def balanced(self) -> bool:
        """Whether three or more labels stand in equally many rows, as the groups of a planned study do."""
        return self.tallies.size > 2 and bool(self.tallies[0] == self.tallies[-1] > 1)

    @property
    def answers(self) -> bool:
        """Whether the cells are 1/0, yes/no or true/false."""
        return bool(self.keys) and (self.keys <= set(status.ANSWERS) or self.keys == {"t", "f"})

    @property
    def codes(self) -> bool:
        """Whether the cells are a few small whole numbers, as in a status coded 1/2."""
        return self.numeric and 0 < len(self.levels) <= 4 and set(self.numbers) <= {-1, 0, 1, 2, 3}

    @property
    def years(self) -> bool:
        """Whether the numbers could be calendar years."""
        first, last = _CALENDAR_YEARS
        return self.whole and first <= self.numbers.min() and self.numbers.max() <= last

    @property
    def row_numbers(self) -> bool:
        """Whether the cells count the rows, from 0 or 1."""
        run = self.whole and self.numbers[0] <= 1 and bool((np.diff(self.numbers) == 1).all())
        return run and self.numbers.size >= max(3, min(len(self.series), _LEVELS_STUDIED))

    @property
    def padded(self) -> bool:
        """Whether a number has leading zeros."""
        cells = () if self._typed else self.levels
        return any(isinstance(cell, str) and cell[0] == "0" and cell[1:].isdigit() for cell in cells)

    @cached_property
    def identifies(self) -> bool:
        """Whether name and cells agree that the numbers are labels: serial numbers, groups or years."""
        if not self.whole:
            return False
        if self.words and self.words <= {"year", "yr", "date"}:
            return bool(self.numbers.min() >= 1500)
        counts_rows = (self.unnamed or self.words <= names.PERHAPS_COUNT) and self.row_numbers
        return self.labelled or (self.padded and not self.timelike) or counts_rows

    @cached_property
    def runs(self) -> bool:
        """Whether the cells alone look like serial numbers or years, under a name that means nothing here."""
        if not self.whole or self.timelike or self.numbers.size < 3 or self.repeats or self.blank.any():
            return False
        steps = np.diff(self.numbers)
        if self.years:
            return bool((steps > 0).all() and np.median(steps) == 1)
        # A short run may be counts that happen to go 1, 2, 3, unless it opens the table.
        consecutive = bool((np.diff(np.sort(self.numbers)) == 1).all())
        if consecutive and (self.numbers.size >= 6 or (self.position == 0 and (steps == 1).all())):
            return True
        # Lives and measurements spread over more than a hundredth of their size, or have fewer digits.
        return self.position == 0 and bool(
            self.numbers.min() >= 1e5 and np.ptp(self.numbers) < self.typical / 100
        )

    def never_above(self, other: "Column") -> bool:
        """Whether no number is above that of `other` in its row, and some are below."""
        return not (self.rough > other.rough).any() and bool((self.rough < other.rough).any())


def gathers(values: Floats, end: float, units: Floats | None = None) -> bool:
    """Whether far more of the `units` have the value `end` than have any other."""
    at_end = values == end
    gathered = np.count_nonzero(at_end) if units is None else units[at_end].sum()
    if gathered < _GATHERED or at_end.all():
        return False
    others = np.unique(values[~at_end], return_inverse=True)[1]
    return bool(gathered >= _GATHERED * np.bincount(others, None if units is None else units[~at_end]).max())


def spelled(cell: Any) -> Any:
    """A cell as the user would type it into a keyword."""
    cell = plain(cell)
    return cell if is_number(cell) or isinstance(cell, bool) else str(cell).strip()


def _rough_number(cell: object) -> Any:
    if is_number(cell):
        return cell
    number = numerals.parse(cell) if isinstance(cell, str) else None
    if number is None and (found := quantities.parse(cell)):
        number = found.number
    return (number.point or number.comma) if number else np.nan
