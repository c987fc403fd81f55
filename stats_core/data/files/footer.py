"""Totals and notes below a table."""

import re

from stats_core.base.errors import warn
from stats_core.data.columns import shown
from stats_core.data.files.layout import FAULTY, RULE, Row, filled, is_text

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|mean|average|avg|"
    r"median|mittelwert|std\.? ?dev|stdev|min|max)\s*:?",
    re.IGNORECASE,
)


def count_footer(tail: list[Row], numeric: set[int]) -> int:
    """How many of the last rows are totals, notes or empty. Any text among them is announced."""
    end = len(tail)
    while end > 0:
        row, cells = tail[end - 1], filled(tail[end - 1])
        if cells and not RULE.fullmatch("".join(cells)):
            lone = len(cells) == 1 and is_text(cells[0]) and not FAULTY.search(cells[0])
            apart = end > 1 and not any(tail[end - 2])
            wordy = len(cells[0].split()) > 2 or cells[0].startswith("#")
            note = lone and (apart or (wordy and row.index(cells[0]) in numeric) or cells[0].startswith("#"))
            if not (note or (_SUMMARY.fullmatch(cells[0]) and not _is_label(tail, end - 1))):
                break
        end -= 1
    if end == 0 or not numeric:
        return 0
    if left_out := [
        " | ".join(filled(row)) for row in tail[end:] if any(row) and not RULE.fullmatch("".join(row))
    ]:
        warn(f"Left out the totals or notes below the table: {'; '.join(map(shown, left_out))}.")
    return len(tail) - end


def _is_label(tail: list[Row], line: int) -> bool:
    """Whether a word such as "max" names a unit or a group, and not a summary."""
    above = filled(tail[line - 1]) if line else []
    if filled(tail[line])[0].lower() in ("min", "max") and above and not _SUMMARY.fullmatch(above[0]):
        return True
    return sum(filled(row)[:1] == filled(tail[line])[:1] for row in tail) > 1
