"""The reader for widgets that take one `Sample`."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.source import Reader
from stats_core.data import as_sample, recognise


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
