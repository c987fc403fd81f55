"""Where a widget's data came from, and how a table becomes that data."""

import io
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, cast

import pandas as pd

import stats_core as sc
from intervalab.shell.code import call, table_code
from stats_core.base.errors import collect_warnings

#: The keywords that belong to `read_table`; all others say what the columns mean.
READING = ("sheet", "encoding", "delimiter", "decimal", "header")


@dataclass(frozen=True, eq=False)
class Origin:
    """A table as it was read, before its columns have a meaning."""

    label: str
    frame: pd.DataFrame
    #: An expression that reads the table again; None if it lives only in memory.
    code: str | None = None
    credit: str = ""
    warnings: tuple[str, ...] = ()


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
    columns: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


class Reader:
    """Turns what a user gives into a widget's data. There is one subclass for each kind of data."""

    #: The kinds of bundled example on offer.
    kinds: ClassVar[tuple[str, ...]]
    #: Keyword -> label of each role that a column can have. Those in `many` take several columns.
    roles: ClassVar[Mapping[str, str]]
    many: ClassVar[tuple[str, ...]] = ()
    #: Role -> the roles that cannot be used with it.
    rivals: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    #: Further keywords of `build`.
    options: ClassVar[tuple[str, ...]] = ()

    def __init__(self, example: str, without_data: str | None = None) -> None:
        """`example` is the one to open on. `without_data` names the mode with no data, if there is one."""
        self.first_example, self.without_data = example, without_data

    def recognise(self, frame: pd.DataFrame, **columns: Any) -> dict[str, Any]:
        """The keywords for `build`, with the roles not given filled in."""
        raise NotImplementedError

    def build(self, frame: pd.DataFrame, **columns: Any) -> Any:
        raise NotImplementedError

    def build_code(self, columns: Mapping[str, Any]) -> str:
        """`build` as an expression in a variable named ``table``."""
        raise NotImplementedError

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        """For anything but a table or a file: the data, and a table and keywords that would build it."""
        raise NotImplementedError

    def describe(self, data: Any) -> str:
        raise NotImplementedError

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
        with collect_warnings() as heard:
            origin = self._read(self.resolve(given), {key: options[key] for key in READING if key in options})
        return replace(origin, warnings=tuple(heard)) if origin and heard else origin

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
                frame = sc.read_table(given, **reading)
                code = call("sc.read_table", os.fspath(given), **reading)
                return Origin(Path(given).name + sheet, frame, code)
            case Upload(name, content):
                return Origin(name + sheet, sc.read_table(content, **reading))
            case bytes() | io.IOBase():
                return Origin("Your file", sc.read_table(cast(Any, given), **reading))
        return None

    def open(self, given: Any, **options: Any) -> Source:
        """`given` as data, or a `DataError` that says why it cannot be."""
        if given is None:
            if self.without_data is None:
                raise sc.DataError("data: expected a table, a file or the name of an example, got None.")
            return Source()
        with collect_warnings() as heard:
            if origin := self.read(given, **options):
                columns = self.recognise(
                    origin.frame, **{k: v for k, v in options.items() if k not in READING}
                )
                data = self.build(origin.frame, **columns)
            elif options:
                raise sc.DataError(f"{', '.join(options)}: applies to a table or a file, not to this data.")
            else:
                data, frame, columns = self.adopt(given)
                origin = Origin("Your data", frame)
            self.check(data)
        return Source(data, origin, columns, tuple(dict.fromkeys([*origin.warnings, *heard])))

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
            imports, table = "import pandas as pd\n", table_code(source.origin.frame, source.columns)
        data = self.build_code(self._needed(source.origin.frame, source.columns))
        return f"{imports}import stats_core as sc\n\n{table}\ndata = {data}\n"

    def _needed(self, frame: pd.DataFrame, columns: Mapping[str, Any]) -> Mapping[str, Any]:
        """`columns` without the roles that are turned off, if leaving them out changes nothing."""
        used = {role: name for role, name in columns.items() if name is not False}
        with suppress(sc.DataError), collect_warnings():
            if self.recognise(frame, **used) == columns:
                return used
        return columns
