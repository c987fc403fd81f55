"""Totals, summary statistics and notes below a table."""

import pandas as pd

from stats_core.base.errors import warn
from stats_core.data.columns import listed, shown
from stats_core.data.status import vocabulary
from stats_core.tables.files.layout import FAULTY, RULE, Row, filled, is_text

_TOTALS = vocabulary("total totals subtotal subtotals sub_total grand_total sum summe gesamt")
_SUMMARIES = _TOTALS | vocabulary(
    "mean average avg median mittelwert std stdev stddev std_dev st_dev standard_deviation "
    "standardabweichung variance mttf mtbf cpk ppk x-bar xbar x_bar"
)
#: Words that name a summary in the company of others, and alone may name a unit or a group.
_PERHAPS = vocabulary(
    "min max minimum maximum range count n sd se sem var cv rsd cp pp sigma lsl usl q1 q3 iqr mode"
)
_SPECIFICATIONS = vocabulary(
    "nominal target tolerance tol spec specification usl lsl ucl lcl upper_spec lower_spec upper_limit "
    "lower_limit soll sollwert nennmass toleranz otg utg"
)
_WORDS_IN_A_NOTE = 4  # at least, if it starts with a number: fewer may be a value with its unit and mark
_CASES = (str.lower, str.upper, str.title, str.capitalize)


def _word(cell: str) -> str:
    """ "std dev" for "Std. Dev. (MPa):"."""
    return " ".join(cell.lower().partition("(")[0].replace(".", " ").strip(" :=%").split())


def is_summary(label: str, repeated: bool = False) -> bool:
    """Whether the label is that of a summary or a specification. One that is `repeated` must be a total."""
    return _word(label) in (_TOTALS if repeated else _SUMMARIES | _SPECIFICATIONS)


def find_footer(tail: list[Row], numeric: set[int]) -> tuple[int, list[str]]:
    """How many of the last rows are summaries, notes or empty, and the notes. Any text is announced."""
    labels = [_word(filled(row)[0]) if any(row) else "" for row in tail]
    end, summaries = len(tail), []
    while end > 0:
        row, label = tail[end - 1], labels[end - 1]
        apart = end > 1 and not any(tail[end - 2])
        if label in _SUMMARIES | _PERHAPS and labels.count(label) == 1:
            summaries.append((end, apart or label in _SUMMARIES))
        elif any(row) and not RULE.fullmatch("".join(row)) and not _is_note(row, apart, numeric):
            break
        end -= 1
    if len(summaries) == 1 and not summaries[0][1]:
        end = summaries[0][0]
    if end == 0 or not numeric:
        return 0, []
    if left_out := [
        " | ".join(filled(row)) for row in tail[end:] if any(row) and not RULE.fullmatch("".join(row))
    ]:
        warn(f"Left out the totals or notes below the table: {'; '.join(map(shown, left_out))}.")
    return len(tail) - end, [cells[0] for row in tail[end:] if len(cells := filled(row)) == 1]


def _is_note(row: Row, apart: bool, numeric: set[int]) -> bool:
    text, *others = filled(row)
    if others or not is_text(text) or (FAULTY.search(text) and len(text.split()) < _WORDS_IN_A_NOTE):
        return False
    return apart or text.startswith("#") or (len(text.split()) > 2 and row.index(text) in numeric)


def announce_summaries(labels: pd.Series) -> None:
    """Warn of rows that are called a total or a mean, yet stand among the data and are kept."""
    forms = {form(word) + end for word in _SUMMARIES for form in _CASES for end in ("", ":")}
    times = labels[labels.isin(forms)].value_counts()
    if found := [label for label, count in times.items() if count == 1 or _word(str(label)) in _TOTALS]:
        warn(f"Rows labelled {listed(found)} are read as data. If they sum up other rows, remove them.")
