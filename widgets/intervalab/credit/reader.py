"""Turns a long table into a `Panel`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import pandas as pd

from intervalab.shell.code import Name, call
from intervalab.shell.source import Origin, Reader
from stats_core import DataError, credit
from stats_core.data.columns import find_column, many
from stats_core.tables.names import words
from stats_core.tables.panel import PANEL
from stats_core.tables.recogniser import Reading, read

# The title, the numbers of firms and periods, and the seed.
_MARKETS = {
    "simulated_market": ("Simulated monthly market", 1200, 96, 5),
    "simulated_market_large": ("Simulated monthly market, the size of Yuan's", 3271, 228, 1),
}
# The roles that the widget has beyond a panel's, and the names that give them away.
_EXTRAS = {"sector": (["sector"], ["industry"]), "exposure": (["exposure"], ["ead"])}


class PanelReader(Reader):
    roles: ClassVar[Mapping[str, str]] = {
        "firm": "Firm",
        "period": "Period",
        "event": "Event",
        "sector": "Sector",
        "exposure": "Exposure",
        "firm_covariates": "Firm covariates",
        "market_covariates": "Market covariates",
    }
    many = together = ("firm_covariates", "market_covariates")
    dependants: ClassVar[Mapping[str, tuple[str, ...]]] = {"event": ("events",)}
    options = ("events",)

    def examples(self) -> dict[str, str]:
        return {name: title for name, (title, *_) in _MARKETS.items()}

    def example(self, name: str) -> Origin:
        title, firms, periods, seed = _MARKETS[name]
        frame = credit.simulate_market(firms, periods, rng=seed, portfolio=True)
        code = call("sc.credit.simulate_market", firms, periods, rng=seed, portfolio=True)
        return Origin(title, frame, code, "Simulated with the coefficients of Yuan (2016). No firm is real.")

    def interpret(
        self, frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False
    ) -> Reading[Any]:
        given, extras = _of_panel(keywords), _extras(frame, keywords)
        if not any(many(given.get(role)) for role in self.many):
            given |= dict.fromkeys(self.many)
        taken = {name: role for role, name in extras.items() if name is not False}
        reading = read(PANEL, frame, given | {"ignore": [*many(given.get("ignore")), *taken]}, strict)
        if twice := [name for name, _ in reading.account.used if name in taken]:
            raise DataError(f"{taken[twice[0]]}: column {twice[0]!r} already has another role.")
        left_out = tuple(pair for pair in reading.account.left_out if pair[0] not in taken)
        account = replace(reading.account, used=(*reading.account.used, *taken.items()), left_out=left_out)
        found = {key: value for key, value in reading.keywords.items() if key != "ignore" or key in given}
        return Reading(credit.Panel._of(reading.data), found | extras, account, reading.doubts)

    def build_code(self, columns: Mapping[str, Any]) -> str:
        return call("sc.credit.Panel.from_table", Name("table"), **_of_panel(columns))

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        if not isinstance(given, credit.Panel):
            raise DataError(f"data: expected a Panel, a table or a file, got {type(given).__name__}.")
        frame, keys = given.to_frame(), {role: role for role in ("firm", "period", "event")}
        covariates = {role: list(getattr(given, role)) for role in self.many}
        return given, frame, keys | covariates | _extras(frame.drop(columns=list(given.covariates)), {})

    def describe(self, data: Any) -> str:
        return data.describe()


def _of_panel(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {role: name for role, name in columns.items() if role not in _EXTRAS}


def _extras(frame: pd.DataFrame, keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The column for each of the widget's own roles, or False."""
    found = {}
    for role, names in _EXTRAS.items():
        name = keywords.get(role)
        if name is None:
            covariates = [*many(keywords.get("firm_covariates")), *many(keywords.get("market_covariates"))]
            name = next(
                (label for label in frame.columns if words(label) in names and label not in covariates), False
            )
        found[role] = name is not False and find_column(frame, name, role)
    return found
