"""What became of each column and row of the table that data came from."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from stats_core.data.columns import listed

_MOST_NAMED = 12  # columns for each use; a wider table would bury the rest of the account


@dataclass(frozen=True)
class Account:
    """The columns used, those left out, and what was done to rows and cells.

    Attributes
    ----------
    used, left_out : tuple of (column, text)
        The text says what a column was used as, or why it was left out.
    notes : tuple of str
        Rows that were left out or added, and units that were converted.
    """

    used: tuple[tuple[Hashable, str], ...] = ()
    left_out: tuple[tuple[Hashable, str], ...] = ()
    notes: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        """The account in sentences. Data that came from no table has none."""
        parts = {"Columns used": self.used, "Left out": self.left_out}
        return [f"{title}: {_grouped(pairs)}." for title, pairs in parts.items() if pairs] + list(self.notes)


def _grouped(pairs: Iterable[tuple[Hashable, str]]) -> str:
    columns: dict[str, list[Hashable]] = {}
    for label, text in pairs:
        columns.setdefault(text, []).append(label)
    return ", ".join(f"{listed(labels, _MOST_NAMED)} ({text})" for text, labels in columns.items())
