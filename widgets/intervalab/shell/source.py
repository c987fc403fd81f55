"""Where a widget's data came from, and how a table becomes that data."""

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, cast

import pandas as pd

import stats_core as sc
from intervalab.shell.code import call, table_code
from stats_core.base.errors import collect_warnings
from stats_core.data.account import Account
from stats_core.data.columns import find_column, many
from stats_core.tables.doubts import Ambiguous, Doubt
from stats_core.tables.files.table import load_table
from stats_core.tables.recogniser import COMMON, Reading

#: The keywords that belong to `read_table`; all others say what the columns mean.
READING = ("sheet", "encoding", "delimiter", "decimal", "header", "transpose")


@dataclass(frozen=True, eq=False)
class Origin:
    """A table as it was read, before its columns have a meaning."""

    label: str
    frame: pd.DataFrame
    #: An expression that reads the table again; None if it lives only in memory.
    code: str | None = None
    credit: str = ""
    warnings: tuple[str, ...] = ()
    #: The example, path, upload or table that was read, and the keywords among `READING` that read it.
    given: Any = None
    reading: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Example:
    name: str


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


@dataclass(frozen=True, eq=False)
class Source:
    """Data with its origin and the keywords that built it. The default stands for no data."""

    data: Any = None
    origin: Origin | None = None
    #: The keywords that were given, and the roles that were recognised.
    columns: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    account: Account = field(default_factory=Account)
    #: The doubts that are still open. While there are any, the widget asks, and shows no number.
    doubts: tuple[Doubt, ...] = ()
    #: The keywords that the user gave.
    given: Mapping[str, Any] = field(default_factory=dict)


class Reader:
    """Turns what a user gives into a widget's data. There is one subclass for each kind of data."""

    #: The kinds of bundled example on offer.
    kinds: ClassVar[tuple[str, ...]]
    #: Keyword -> label of each role that a column can have. Those in `many` take several columns.
    roles: ClassVar[Mapping[str, str]]
    many: ClassVar[tuple[str, ...]] = ()
    #: The roles whose menus are shown only when they are in use, or on request.
    rare: ClassVar[tuple[str, ...]] = ()
    #: The roles that are recognised all together or not at all.
    together: ClassVar[tuple[str, ...]] = ()
    #: Role -> the roles that cannot be used with it, and the keywords that speak of its column.
    rivals: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    dependants: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    #: Further keywords of `interpret`.
    options: ClassVar[tuple[str, ...]] = ()

    def __init__(self, example: str, without_data: str | None = None) -> None:
        """`example` is the one to open on. `without_data` names the mode with no data, if there is one."""
        self.first_example, self.without_data = example, without_data

    @property
    def keywords(self) -> tuple[str, ...]:
        return (*READING, *self.roles, *self.options, *COMMON)

    def interpret(
        self, frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False
    ) -> Reading[Any]:
        """The data in a table, with the keywords that build it, its account and its open doubts."""
        raise NotImplementedError

    def build_code(self, columns: Mapping[str, Any]) -> str:
        """An expression that builds the data from a variable named ``table``; "" if that is the data."""
        raise NotImplementedError

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        """For anything but a table or a file: the data, and a table and keywords that would build it."""
        raise NotImplementedError

    def describe(self, data: Any) -> str:
        raise NotImplementedError

    def outline(self, data: Any) -> str:
        """What the data holds, in a few words beside an answer that would give it."""
        return self.describe(data)

    def answers(
        self, frame: pd.DataFrame, given: Mapping[str, Any], doubt: Doubt
    ) -> list[tuple[str, dict[str, Any]]]:
        """The words and the keywords of each answer to `doubt`. A widget may have more than a script has."""
        return [(answer.words, {doubt.argument: answer.value}) for answer in doubt.answers]

    def check(self, data: Any) -> None:
        """Raise for data that no setting could make usable, so that it does not replace good data."""

    def examples(self) -> dict[str, str]:
        """Name -> title."""
        catalog = sc.datasets.catalog()
        return dict(catalog.loc[catalog["kind"].isin(self.kinds), "title"])

    def example(self, name: str) -> Origin:
        about = sc.datasets.catalog().loc[name]
        return Origin(
            about["title"], sc.datasets.load(name), call("sc.datasets.load", name), about["citation"]
        )

    def read(self, given: Any, **options: Any) -> Origin | None:
        """The table in `given`; None if it is neither a table nor a file."""
        given, reading = (
            self.resolve(given),
            {key: options[key] for key in READING if options.get(key) is not None},
        )
        with collect_warnings() as heard:
            origin = self._read(given, reading)
        if origin is None or origin is given:
            return origin
        return replace(origin, warnings=tuple(heard), given=given, reading=reading)

    def resolve(self, given: Any) -> Any:
        """`given`, or the example that it names if it is not a file."""
        named = isinstance(given, str) and given in self.examples() and not os.path.isfile(given)
        return Example(given) if named else given

    def _read(self, given: Any, reading: dict[str, Any]) -> Origin | None:
        sheet = f", sheet {reading['sheet']}" if reading.get("sheet") is not None else ""
        match given:
            case Origin():
                return given
            case Example(name):
                return self.example(name)
            case pd.DataFrame():
                return Origin(str(given.attrs.get("title", "Your table")), given.copy())
            case str() | os.PathLike():
                frame = load_table(given, **reading)
                code = call("sc.read_table", os.fspath(given), **reading)
                return Origin(Path(given).name + sheet, frame, code)
            case Upload(name, content):
                return Origin(name + sheet, load_table(content, **reading))
            case bytes() | io.IOBase():
                return Origin("Your file", load_table(cast(Any, given), **reading))
        return None

    def open(self, given: Any, **options: Any) -> Source:
        """`given` as data, or a `DataError` that says why it cannot be."""
        if given is None:
            if self.without_data is None:
                raise sc.DataError("data: expected a table, a file or the name of an example, got None.")
            return Source()
        keywords = {key: value for key, value in options.items() if key not in READING and value is not None}
        with collect_warnings() as heard:
            if origin := self.read(given, **options):
                reading = self._checked(origin.frame, keywords)
            elif options:
                raise sc.DataError(f"{', '.join(options)}: applies to a table or a file, not to this data.")
            else:
                data, frame, keywords = self.adopt(given)
                self.check(data)
                origin, reading = Origin("Your data", frame), Reading(data, keywords, Account(), ())
                heard += data.warnings if isinstance(data, sc.Sample) else ()
        heard += [f"{doubt.question} {doubt.meanwhile}" for doubt in reading.doubts]
        warnings = tuple(dict.fromkeys([*origin.warnings, *heard]))
        return Source(
            reading.data, origin, reading.keywords, warnings, reading.account, reading.doubts, keywords
        )

    def _checked(self, frame: pd.DataFrame, keywords: Mapping[str, Any]) -> Reading[Any]:
        try:
            reading = self.interpret(frame, keywords)
            self.check(reading.data)
        except sc.DataError as error:
            if not isinstance(
                error, Ambiguous
            ):  # the fault may follow from a doubt, which is then asked first
                self.interpret(frame, keywords, strict=True)
            raise
        return reading

    def caption(self, source: Source) -> tuple[str, str]:
        """The data's name, and what it holds."""
        if source.origin is None:
            return self.without_data or "No data", ""
        return source.origin.label, self.describe(source.data)

    def code(self, source: Source) -> str:
        """The start of a script: its imports, and the lines that define ``data``."""
        if source.origin is None:
            return "import stats_core as sc\n"
        if source.origin.code:
            imports, table = "", f"table = {source.origin.code}"
        else:
            imports, table = "import pandas as pd\n", table_code(source.origin.frame, _columns_needed(source))
        used = {
            key: value for key, value in source.columns.items() if value is not False or key in source.given
        }
        build = self.build_code(used)
        return f"{imports}import stats_core as sc\n\n{table}\n" + (build and f"data = {build}\n")


def _columns_needed(source: Source) -> list[Any]:
    """The columns that a script must hold: those in use, in doubt, or named by a keyword. None means all."""
    assert source.origin is not None
    used = [label for label, _ in source.account.used]
    if not used or not set(used) <= set(source.origin.frame.columns):
        return []
    named = [name for key in ("ignore", "where") for name in many(source.columns.get(key))]
    doubted = [label for doubt in source.doubts for label in doubt.columns]
    return [*used, *doubted, *(find_column(source.origin.frame, name, "ignore") for name in named)]
