"""What a column looks like, from its name and its cells."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.data import names, numerals, status
from stats_core.data.columns import distinct, is_missing, is_number, missing_rows

_LOOKED_AT = 200  # distinct cells; enough to tell what a column is, since its conversion checks them all
_VERDICTS = names.vocabulary("outcome result verdict disposition ergebnis resultat resultado")


class Profile:
    """The evidence on one column's role."""

    def __init__(self, label: Hashable, column: pd.Series) -> None:
        self.label = label
        self.column = column
        self.words = set(names.words(label))
        self.unnamed = names.is_unnamed(label)
        self.timelike = bool(self.words & names.TIME)

    @cached_property
    def levels(self) -> list[Any]:
        """The first distinct cells that are not missing."""
        levels = distinct(self.column.iloc[: 10 * _LOOKED_AT])[1]
        if len(levels) < 20 < 10 * _LOOKED_AT < len(self.column):
            levels = distinct(self.column)[1]
        return [level for level in levels[:_LOOKED_AT] if not is_missing(level)]

    @cached_property
    def numbers(self) -> Floats:
        """Those of `levels` that are numbers."""
        parsed = [numerals.parse(level) for level in self.levels if isinstance(level, str)]
        written = [n.point or n.comma for n in parsed if n]
        return np.array([*filter(is_number, self.levels), *written], dtype=float)

    @cached_property
    def keys(self) -> set[str]:
        """The statuses that the column would hold; none if it has too many different cells."""
        return set(map(status.key, self.levels)) if len(self.levels) <= 20 else set()

    @property
    def numeric(self) -> bool:
        """Mostly numbers. A typing error must be reported, not turn the choice to another column."""
        return 2 * self.numbers.size >= len(self.levels) > 0

    @property
    def measured(self) -> bool:
        """Numeric, or meant to be: "hours" with cells such as "410 h"."""
        texts = [level for level in self.levels if isinstance(level, str) and not numerals.is_date(level)]
        durations = self.column.dtype.kind == "m"
        return self.numeric or durations or (self.timelike and any(map(str.isdigit, "".join(texts))))

    @property
    def whole(self) -> bool:
        return self.numeric and bool(((self.numbers >= 0) & (self.numbers == np.floor(self.numbers))).all())

    @property
    def row_numbers(self) -> bool:
        """Whether the cells count the rows, from 0 or 1."""
        run = self.whole and self.numbers[0] <= 1 and bool((np.diff(self.numbers) == 1).all())
        return run and self.numbers.size >= max(3, min(len(self.column), _LOOKED_AT))

    @property
    def padded(self) -> bool:
        """Whether a number has leading zeros."""
        return any(
            isinstance(level, str) and level[0] == "0" and level[1:].isdigit() for level in self.levels
        )

    @property
    def identifies(self) -> bool:
        """Whether the numbers are labels: serial numbers, groups, calendar years, row numbers."""
        if not self.whole:
            return False
        if self.words <= {"year", "yr", "date"} and self.words:
            return bool(self.numbers.min() >= 1500)
        counts_rows = (self.unnamed or self.words <= names.PERHAPS_COUNT) and self.row_numbers
        return names.is_label(self.label) or (self.padded and not self.timelike) or counts_rows

    @property
    def answers(self) -> bool:
        """Whether the cells are 1/0, yes/no or true/false."""
        return bool(self.keys) and (self.keys <= set(status.ANSWERS) or self.keys == {"t", "f"})

    @property
    def status_words(self) -> bool:
        """Whether the cells say by themselves that this is a status: F/S, failed/running."""
        telling = {key for key in self.keys if len(key) > 1} - {"left", "right", "interval"}
        return self.keys <= set(status.WORDS) and (bool(telling) or self.keys == {"f", "s"})

    @property
    def codes(self) -> bool:
        """Whether the cells are a few small whole numbers, as in a status coded 1/2."""
        return self.numeric and 0 < len(self.keys) <= 3 and set(self.numbers) <= {-1, 0, 1, 2, 3}

    @property
    def named_status(self) -> bool:
        """Whether the name is that of a status and the cells do not contradict it, as "failure load" does."""
        if names.status_role(self.label) is None:
            return False
        if self.answers or self.status_words:
            return True
        only_status = self.words <= names.EVENT | names.CENSORED | names.FILLER
        if self.numeric:
            tally = bool(self.words & {"failures", "events", "suspensions"})
            return not (self.timelike or tally) and (self.codes or "status" in self.words)
        return only_status or "status" in self.words or bool(self.keys & set(status.WORDS))

    @property
    def perhaps_status(self) -> bool:
        """Whether the cells could be a status although the name does not say so."""
        if self.words & _VERDICTS and self.keys and not self.numeric:
            return True
        if self.keys & set(status.WORDS) and not self.keys & {"left", "right", "m"}:
            return self.keys <= set(status.WORDS) | {"u", "d", "e", "p"} or any(
                len(key) > 1 for key in self.keys & set(status.WORDS)
            )
        if self.identifies or names.is_label(self.label):
            return False
        if self.words & (names.EVENT | {"mode", "cause"}) and self.levels and not self.numeric:
            return bool(missing_rows(self.column).any())  # a unit with no cause of failure may be running
        vague = self.unnamed or self.words <= _VERDICTS | {
            "cens",
            "delta",
            "d",
            "state",
            "code",
            "type",
            "flag",
        }
        return self.answers or (self.codes and vague)

    @property
    def number_of_units(self) -> bool:
        """Whether it is "n", "units" or "number of units", and holds such numbers."""
        words = self.words - {"number", "num", "no", "of", "in"}
        named = bool(words) and words <= {"n", "units", "items", "parts", "state"} and self.words != {"state"}
        return named and self.whole and not self.identifies

    @property
    def perhaps_count(self) -> bool:
        """Whether the cells could be counts although the name does not settle it."""
        words = names.PERHAPS_COUNT | names.COUNT | names.EVENT | names.CENSORED
        named = self.unnamed or bool(self.words & words) or str(self.label).startswith("#")
        if self.words == {"n"} and self.whole:  # 1, 2, 3 may number the rows or count the units
            return True
        flag = self.answers and "0" in self.keys
        return named and self.whole and not (self.identifies or self.timelike or self.named_status or flag)
