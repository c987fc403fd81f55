"""The readers for widgets that take a `Sample`, or one for each group."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, ClassVar

import pandas as pd

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.source import Reader
from stats_core.base.display import plural
from stats_core.data.columns import find_column
from stats_core.data.sample import as_sample
from stats_core.tables.recogniser import Reading
from stats_core.tables.sample.read import read
from stats_core.tables.sample.schema import SAMPLE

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
        "start": "In service from",
        "end": "In service until",
        "as_of": "Date of the data",
        "inspected": "Last seen working",
        "running": "Ages still running",
        "suspensions": "Number withdrawn",
        "at_risk": "Number on test",
        "limit": "Detection limit",
        "unit": "Unit",
    }
    rare = ("start", "end", "as_of", "inspected", "running", "suspensions", "at_risk", "limit", "unit")
    rivals: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "values": ("lower", "upper", "start", "end", "returns"),
        "event": ("censored", "suspensions", "at_risk"),
        "censored": ("event", "suspensions", "at_risk"),
        **dict.fromkeys(("lower", "upper"), ("values", "start", "end", "returns")),
        **dict.fromkeys(("start", "end"), ("values", "lower", "upper")),
        **dict.fromkeys(("suspensions", "at_risk"), ("event", "censored")),
    }
    dependants: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "values": ("marks",),
        **dict.fromkeys(("event", "censored"), ("failed", "codes")),
        **dict.fromkeys(("count", "suspensions", "at_risk"), ("timing",)),
    }
    options = (*SAMPLE.options, "returns")

    def examples(self) -> dict[str, str]:
        """Those that are one population: pooling the groups of the others would mislead."""
        return {name: title for name, title in super().examples().items() if not _comes_in_groups(name)}

    def interpret(
        self, frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False
    ) -> Reading[Any]:
        return read(frame, keywords, strict)

    def build_code(self, columns: Mapping[str, Any]) -> str:
        return call("sc.Sample.from_table", Name("table"), **columns)

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        sample = as_sample(given)
        frame = sample.to_frame()
        roles = {name: name for name in ("event", "count", "entry") if name in frame}
        ends = [name for name in frame if name not in roles]
        return (
            sample,
            frame,
            dict(zip(("values",) if len(ends) == 1 else ("lower", "upper"), ends, strict=True)) | roles,
        )

    def describe(self, data: Any) -> str:
        return data.describe()

    def outline(self, data: Any) -> str:
        if data.scheme == "complete":
            span = f"from {data.lower.min():,.6g} to {data.lower.max():,.6g}"
            return f"{plural(data.n, 'value')} {span}, none censored"
        kinds = {
            "failed" if data.right_censored.any() else "measured": data.observed,
            "failed between two times": data.interval_censored,
            "below a limit": data.left_censored,
            "running": data.right_censored,
        }
        parts = [f"{total:,.0f} {kind}" for kind, rows in kinds.items() if (total := data.count @ rows)]
        return ", ".join(parts + ["watched from a later age"] * data.truncated)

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

    def interpret(
        self, frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False
    ) -> Reading[Any]:
        # Splitting data is never guessed; only a bundled example says that it comes in groups.
        others = dict(keywords)
        group = others.pop("group", None)
        if group is None and frame.attrs.get("group") in frame.columns:
            group = frame.attrs["group"]
        if group is False and frame.attrs.get("group") in frame.columns:
            others.setdefault("where", {frame.attrs["group"]: None})
        if group is None or group is False:
            return read(frame, others, strict)
        reading = read(frame, others | {"by": find_column(frame, group, "group")}, strict)
        renamed = {"group" if key == "by" else key: value for key, value in reading.keywords.items()}
        return replace(reading, keywords=renamed)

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
        return groups, frame, {name: name for name in frame}

    def describe(self, data: Any) -> str:
        if not isinstance(data, Mapping):
            return super().describe(data)
        units, failures = (sum(getattr(s, name) for s in data.values()) for name in ("n", "failures"))
        censored = f"{units - failures:,} right censored" if failures < units else "none right censored"
        return f"{plural(units, 'unit')} in {plural(len(data), 'group')}, {censored}"

    def outline(self, data: Any) -> str:
        return self.describe(data) if isinstance(data, Mapping) else super().outline(data)

    def check(self, data: Any) -> None:
        if not isinstance(data, Mapping):
            return super().check(data)
        if len(data) > _MOST_GROUPS:
            raise sc.DataError(
                f"The group column has {len(data):,} labels; at most {_MOST_GROUPS} can be shown."
            )
        super().check(max(data.values(), key=lambda sample: sample.failures))
