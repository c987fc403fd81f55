"""Reads one sample, a sample for each group, or the chains of any sampler."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar

import pandas as pd

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.samples import GroupReader
from stats_core.base.errors import collect_warnings
from stats_core.data.account import Account
from stats_core.data.columns import find_column
from stats_core.fiducial.samplers.failures import check_scheme
from stats_core.fiducial.trace import Trace
from stats_core.tables.recogniser import Reading


@cache
def _has_draws(example: str) -> bool:
    with collect_warnings():  # that the example comes in groups does not matter here
        return sc.Sample.from_table(sc.datasets.load(example)).scheme != "general"


def _holds_chains(given: Any) -> bool:
    """A flat array is a sample, and so is a single column."""
    if isinstance(given, Trace) or hasattr(given, "posterior") or hasattr(given, "data_vars"):
        return True
    if isinstance(given, Mapping):
        return any(not isinstance(part, pd.DataFrame) and _holds_chains(part) for part in given.values())
    if isinstance(given, list | tuple):
        return (
            bool(given)
            and hasattr(given[0], "__len__")
            and not isinstance(given[0], str)
            and len(given[0]) > 1
        )
    return any(size > 1 for size in getattr(given, "shape", ())[1:])


class TraceReader(GroupReader):
    """A table holds chains if a column has the role "chain", or if it has columns "chain" and "draw"."""

    roles: ClassVar[Mapping[str, str]] = {**GroupReader.roles, "chain": "Chain"}
    rivals: ClassVar[Mapping[str, tuple[str, ...]]] = {
        **{role: (*GroupReader.rivals.get(role, ()), "chain") for role in GroupReader.roles},
        "chain": tuple(GroupReader.roles),
    }

    def examples(self) -> dict[str, str]:
        return {name: title for name, title in super().examples().items() if _has_draws(name)}

    def interpret(
        self, frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False
    ) -> Reading[Any]:
        others = dict(keywords)
        chain = others.pop("chain", None)
        named = any(name is not False for name in others.values())
        if chain is None and not named and {"chain", "draw"} <= set(frame.columns):
            chain = "chain"
        if chain is None or chain is False:
            return super().interpret(frame, others, strict)
        chain = find_column(frame, chain, "chain")
        return Reading(sc.Chains.from_table(frame, chain), {"chain": chain}, Account(), ())

    def build_code(self, columns: Mapping[str, Any]) -> str:
        others = dict(columns)
        chain = others.pop("chain", False)
        if chain is False:
            return super().build_code(others)
        return call("sc.Chains.from_table", Name("table"), chain)

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        if not _holds_chains(given):
            return super().adopt(given)
        whole = sc.Chains(given)
        return given if isinstance(given, sc.Chains) else whole, whole.to_frame(), {"chain": "chain"}

    def describe(self, data: Any) -> str:
        return data.describe() if isinstance(data, sc.Chains) else super().describe(data)

    def outline(self, data: Any) -> str:
        return data.describe() if isinstance(data, sc.Chains) else super().outline(data)

    def check(self, data: Any) -> None:
        if not isinstance(data, sc.Chains):
            super().check(data)
        if isinstance(data, sc.Sample):
            check_scheme(data)
