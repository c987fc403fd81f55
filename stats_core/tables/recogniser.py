"""The one recogniser. It gives the columns of a table their roles, and accounts for all the others.

A `Schema` describes one kind of table. Its *steps* give roles to the columns whose names and cells agree.
Each column that is left is weighed against its *suspicions*, and becomes a doubt if it could change the
answer. Then the data is built.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, NoReturn, TypeVar

import numpy as np
import pandas as pd

from stats_core.base.arrays import Flags
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError, warn
from stats_core.data.account import Account
from stats_core.data.columns import RowError, find_column, listed, many, plain, shown
from stats_core.tables.column import Column
from stats_core.tables.doubts import Answer, Doubt, either

T = TypeVar("T")

#: The keywords that every kind of table takes.
COMMON = ("ignore", "where", "skip", "marks", "spelling")
#: How many columns a question offers.
MOST_OFFERED = 24
#: Why a column is left out, if the user has said so.
AS_TOLD = "as told"


class Grounds(NamedTuple):
    """How well a column would fit a role that it was not given."""

    #: Of several suspicions about a column, the one with the greatest weight is asked about first.
    weight: int
    #: The name points to this role, so that once it is denied only what is evident is still asked.
    named: bool = False
    #: Leaving the column out is probably wrong.
    probable: bool = False


POSSIBLE, LIKELY, EVIDENT = 1, 2, 3


@dataclass(frozen=True)
class Suspicion:
    """One way in which an unused column could change the answer."""

    #: The keyword that settles it.
    argument: str
    weigh: Callable[["Search", Column], Grounds | None]
    #: The doubt about these columns, the likeliest first.
    question: Callable[["Search", list[Column]], Doubt]


@dataclass(frozen=True)
class Schema(Generic[T]):
    """One kind of table."""

    #: Keyword -> what its column is used as, in plain words.
    roles: Mapping[str, str]
    #: The keywords, beyond `COMMON`, that name no column.
    options: tuple[str, ...]
    steps: Sequence[Callable[["Search"], None]]
    suspicions: Sequence[Suspicion]
    build: Callable[["Search"], T]

    @property
    def keywords(self) -> tuple[str, ...]:
        return (*self.roles, *self.options, *COMMON)


@dataclass(frozen=True)
class Reading(Generic[T]):
    """What a table was read as."""

    data: T
    #: The keywords that were given, and the roles that were recognised.
    keywords: Mapping[str, Any]
    account: Account
    #: Those still open. Each says how the table was read meanwhile.
    doubts: tuple[Doubt, ...]

    def announce(self) -> tuple[str, ...]:
        """Warn of each doubt, and return the texts."""
        return warn(*(doubt.warning() for doubt in self.doubts))


class Search:
    """A table while it is recognised: the roles settled so far, and the columns still without one."""

    def __init__(
        self, schema: Schema[Any], frame: pd.DataFrame, given: Mapping[str, Any], strict: bool
    ) -> None:
        self.schema, self.strict = schema, strict
        #: The user's keywords, without those that are None.
        self.given = {
            check_choice("role", keyword, schema.keywords): value
            for keyword, value in given.items()
            if value is not None
        }
        #: Keyword -> the label of its column, False, or a value that stands for a column.
        self.roles: dict[str, Any] = {}
        #: What a step has read, for later steps and for building.
        self.found: dict[str, Any] = {}
        self.doubts: list[Doubt] = []
        #: Lines for the account, and those of them that are also warned of once the table has been read.
        self.notes: list[str] = []
        self.warnings: list[str] = []
        #: The place in the user's table of each row that is still in.
        self.rows = np.arange(len(frame))
        self._used: dict[Hashable, str] = {}
        self._left_out: dict[Hashable, str] = {}
        self.replace_table(frame)

    def replace_table(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.columns = {
            plain(label): Column(plain(label), series, i) for i, (label, series) in enumerate(frame.items())
        }

    def keep_rows(self, keep: Flags, note: str = "") -> None:
        """Go on with some of the rows. `note` tells of the others."""
        self.rows = self.rows[keep]
        self.notes += [note] * bool(note)
        self.replace_table(self.frame[keep])

    def numbered(self, rows: Flags) -> str:
        """ "rows 3, 7", by their numbers in the user's table."""
        numbers = self.rows[rows] + 1
        return f"row{'s' * (numbers.size > 1)} {listed(numbers)}"

    # Columns and roles

    @property
    def free(self) -> list[Column]:
        """The columns that are not yet accounted for."""
        return [
            c for label, c in self.columns.items() if label not in self._used and label not in self._left_out
        ]

    @property
    def unused(self) -> list[Column]:
        """The columns that have no role, but for those that the user has said to leave out."""
        told = (AS_TOLD, "pooled", "not needed")
        return [
            c
            for c in self.columns.values()
            if c.label not in self._used and self._left_out.get(c.label) not in told
        ]

    def named(self, name: Any, argument: str) -> Column:
        """The column that the user named through the keyword `argument`."""
        return self.columns[find_column(self.frame, name, argument)]

    def is_open(self, role: str) -> bool:
        """Whether the role is neither filled nor turned off."""
        return role not in self.roles

    def has(self, *roles: str) -> bool:
        """Whether any of the roles is filled."""
        return any(self.roles.get(role, False) is not False for role in roles)

    def __getitem__(self, role: str) -> Column:
        return self.columns[self.roles[role]]

    def take(self, role: str, column: Column) -> None:
        assert not self.has(role), f"two columns for {role}"
        self.use(column, self.schema.roles[role], role)
        self.roles[role] = column.label

    def take_all(self, role: str, columns: Sequence[Column]) -> None:
        for column in columns:
            self.use(column, self.schema.roles[role], role)
        self.roles[role] = [column.label for column in columns]

    def take_given(self, *roles: str) -> None:
        """Fill those of `roles` for which the user named one column, or turn them off."""
        for role in roles:
            if self.given.get(role) is False:
                self.roles[role] = False
            elif role in self.given:
                self.take(role, self.named(self.given[role], role))

    def use(self, column: Column, use: str, argument: str = "") -> None:
        if argument and column.label in self._used:
            raise DataError(f"{argument}: column {shown(column.label)} is given twice: it has another role.")
        self._left_out.pop(column.label, None)
        self._used[column.label] = use

    def leave_out(self, column: Column, reason: str) -> None:
        if column.label not in self._used:
            self._left_out[column.label] = reason

    def choose(self, role: str, among: Sequence[Column], what: str, optional: bool = True) -> None:
        """Give the role to the one column `among`; if there are several, ask which holds `what`."""
        if len(among) > 1:
            self.ask(which_column(role, among, what, "None of these" if optional else None))
        if among:
            self.take(role, among[0])

    # Doubts

    def ask(self, doubt: Doubt) -> NoReturn:
        """Stop: the table cannot be read without an answer."""
        raise replace(doubt, meanwhile=None).error()

    def doubt(self, doubt: Doubt, probable: bool = False, can_wait: bool = False) -> None:
        """Go on with a warning, unless the reading is `probable` to be wrong, or no doubt is allowed.

        A doubt that `can_wait` is raised last, since another answer may well give its column a role.
        """
        if probable or (self.strict and not can_wait):
            self.ask(doubt)
        if doubt not in self.doubts:
            self.doubts.append(doubt)

    def with_ignored(self, columns: Iterable[Column]) -> list[Hashable]:
        """The value of ``ignore`` that leaves these columns out as well."""
        return [*many(self.given.get("ignore")), *(column.label for column in columns)]

    def account(self) -> Account:
        def in_order(reasons: Mapping[Hashable, str]) -> tuple[tuple[Hashable, str], ...]:
            return tuple((label, reasons[label]) for label in self.columns if label in reasons)

        return Account(in_order(self._used), in_order(self._left_out), tuple(dict.fromkeys(self.notes)))


def which_column(role: str, among: Sequence[Column], what: str, otherwise: str | None = None) -> Doubt:
    """The question which of several columns holds `what`. `otherwise` is the answer that none does."""
    labels = [column.label for column in among]
    answers = [Answer(label, f"{shown(label)} holds {what}") for label in labels[:MOST_OFFERED]]
    answers += [Answer(False, otherwise)] if otherwise else []
    return Doubt(f"Which column holds {what}: {either(labels)}?", role, answers, labels)


def read(
    schema: Schema[T], frame: pd.DataFrame, given: Mapping[str, Any], strict: bool = False
) -> Reading[T]:
    """Read `frame` as the kind of table that `schema` describes. Open doubts are not announced."""
    search = Search(schema, check_table(frame), given, strict)
    try:
        for step in schema.steps:
            step(search)
        _weigh_the_rest(search)
        data = schema.build(search)
    except DataError as error:
        if strict and search.doubts and not error.choices:  # the fault may follow from the doubt
            raise replace(search.doubts[0], meanwhile=None).error() from error
        raise error.renumbered(search.rows) if isinstance(error, RowError) else error from None
    if strict and search.doubts:
        search.ask(search.doubts[0])
    warn(*dict.fromkeys(search.warnings))
    return Reading(data, search.given | search.roles, search.account(), tuple(search.doubts))


def read_data(schema: Schema[T], frame: pd.DataFrame, given: Mapping[str, Any], strict: bool) -> T:
    """The data alone, after a warning for each open doubt."""
    reading = read(schema, frame, given, strict)
    reading.announce()
    return reading.data


def check_table(frame: object) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        raise DataError(
            f"Expected a pandas DataFrame, got {type(frame).__name__}. To read a file, use read_table(path)."
        )
    if frame.empty:
        raise DataError("The table is empty: it has no rows of data.")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise DataError(f"Several columns are called {shown(twice)}. Give them different names.")
    return frame


def _weigh_the_rest(search: Search) -> None:
    """Raise a doubt for each suspicion that rests on unused columns, and give the others a reason."""
    suspects: dict[Suspicion, list[tuple[Grounds, Column]]] = {}
    for column in search.free:
        weighed = [(grounds, s) for s in search.schema.suspicions if (grounds := s.weigh(search, column))]
        if any(grounds.named for grounds, _ in weighed):
            weighed = [(g, s) for g, s in weighed if g.named or g.weight == EVIDENT]
        if unsettled := [(g, s) for g, s in weighed if search.given.get(s.argument) is not False]:
            grounds, suspicion = max(unsettled, key=lambda pair: (pair[0].probable, pair[0].weight))
            suspects.setdefault(suspicion, []).append((grounds, column))
        search.leave_out(column, "in doubt" if unsettled else AS_TOLD if weighed else _harmless(column))
    ranked = []
    for suspicion in search.schema.suspicions:
        if found := sorted(
            suspects.get(suspicion, []), key=lambda pair: (-pair[0].probable, -pair[0].weight)
        ):
            doubt = suspicion.question(search, [column for _, column in found])
            answers = list(doubt.answers)
            if found[0][0].weight == POSSIBLE and answers[-1].value is False:  # "no" is then the likeliest
                answers.insert(0, answers.pop())
            ranked.append((found[0][0], replace(doubt, answers=answers, unused=True)))
    for grounds, doubt in sorted(ranked, key=lambda pair: (-pair[0].probable, -pair[0].weight)):
        search.doubt(doubt, grounds.probable, grounds.weight == POSSIBLE and doubt.argument != "values")


def _harmless(column: Column) -> str:
    """Why an unused column is no doubt."""
    if not column.levels:
        return "empty"
    if column.constant:
        return "the same in every row"
    if column.dated or column.clock or column.years:
        return "dates or times of day"
    return "labels" if column.text or column.identifies or column.runs else "other numbers"
