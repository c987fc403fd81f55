"""The readers for widgets that take a `Sample`, or one for each group."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

import pandas as pd

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.source import Reader
from stats_core.base.display import plural
from stats_core.data import recognise, split_groups
from stats_core.data.columns import find_column
from stats_core.data.sample import as_sample

_MOST_GROUPS = 24


@cache
def _comes_in_groups(example: str) -> bool:
    return "group" in sc.datasets.load(example).attrs


class SampleReader(Reader):
    kinds = ("sample",)
    roles: ClassVar[Mapping[str, str]] = {
        "values": "Value",
        "event": "Failed",
        "censored": "Censored",
        "count": "Count",
        "lower": "Lower end",
        "upper": "Upper end",
        "entry": "Entry age",
    }
    rivals: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "values": ("lower", "upper"),
        "event": ("censored", "lower", "upper"),
        "censored": ("event", "lower", "upper"),
        "lower": ("values", "event", "censored"),
        "upper": ("values", "event", "censored"),
    }
    options = ("failed", "missing")

    def examples(self) -> dict[str, str]:
        """Those that are one population: pooling the groups of the others would mislead."""
        return {name: title for name, title in super().examples().items() if not _comes_in_groups(name)}

    def recognise(self, frame: pd.DataFrame, **columns: Any) -> dict[str, Any]:
        return recognise(frame, **columns)

    def build(self, frame: pd.DataFrame, **columns: Any) -> Any:
        return sc.Sample.from_table(frame, **columns)

    def build_code(self, columns: Mapping[str, Any]) -> str:
        return call("sc.Sample.from_table", Name("table"), **columns)

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        sample = as_sample(given)
        frame = sample.to_frame()
        return sample, frame, recognise(frame)

    def describe(self, data: Any) -> str:
        return data.describe()

    def check(self, data: Any) -> None:
        if not data.failures:
            raise sc.DataError(
                f"All {data.n:,} units are censored, and a fit needs at least one failure. "
                "If some did fail, check how the status column is read."
            )


class GroupReader(SampleReader):
    """Gives a Sample or, where a column has the role "group", a dictionary of them by label."""

    roles: ClassVar[Mapping[str, str]] = {**SampleReader.roles, "group": "Group"}

    def examples(self) -> dict[str, str]:
        return Reader.examples(self)

    def recognise(self, frame: pd.DataFrame, **columns: Any) -> dict[str, Any]:
        # Splitting data is never guessed; only a bundled example says that it comes in groups.
        group = columns.pop("group", None)
        if group is None and frame.attrs.get("group") in frame.columns:
            group = frame.attrs["group"]
        if group is None or group is False:
            return recognise(frame, **columns) | {"group": False}
        group = find_column(frame, group, "group")
        return recognise(frame.drop(columns=[group]), **columns) | {"group": group}

    def build(self, frame: pd.DataFrame, **columns: Any) -> Any:
        group = columns.pop("group", False)
        return super().build(frame, **columns) if group is False else split_groups(frame, group, **columns)

    def build_code(self, columns: Mapping[str, Any]) -> str:
        others = dict(columns)
        group = others.pop("group", False)
        if group is False:
            return super().build_code(others)
        return call("sc.data.split_groups", Name("table"), group, **others)

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        if not isinstance(given, Mapping):
            return super().adopt(given)
        if not given:
            raise sc.DataError("data: expected at least one group, got an empty dictionary.")
        groups = {label: as_sample(data) for label, data in given.items()}
        parts = [
            pd.DataFrame(
                {"group": label, "lower": s.lower, "upper": s.upper, "count": s.count, "entry": s.entry}
            )
            for label, s in groups.items()
        ]
        frame = pd.concat(parts, ignore_index=True)
        frame = frame if any(s.truncated for s in groups.values()) else frame.drop(columns="entry")
        return groups, frame, self.recognise(frame, **{name: name for name in frame})

    def describe(self, data: Any) -> str:
        if not isinstance(data, Mapping):
            return super().describe(data)
        units, failures = (sum(getattr(s, name) for s in data.values()) for name in ("n", "failures"))
        censored = f"{units - failures:,} right censored" if failures < units else "none right censored"
        return f"{plural(units, 'unit')} in {plural(len(data), 'group')}, {censored}"

    def check(self, data: Any) -> None:
        if not isinstance(data, Mapping):
            return super().check(data)
        if len(data) > _MOST_GROUPS:
            raise sc.DataError(
                f"The group column has {len(data):,} labels; at most {_MOST_GROUPS} can be shown."
            )
        super().check(max(data.values(), key=lambda sample: sample.failures))
