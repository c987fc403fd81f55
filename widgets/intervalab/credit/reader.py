"""Turns a long table into a `Panel`."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

from intervalab.shell.code import Name, call
from intervalab.shell.source import Origin, Reader
from stats_core import DataError, credit
from stats_core.credit.columns import many, recognise_columns
from stats_core.data.columns import find_column
from stats_core.data.names import words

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
    many = ("firm_covariates", "market_covariates")
    options = ("events",)

    def examples(self) -> dict[str, str]:
        return {name: title for name, (title, *_) in _MARKETS.items()}

    def example(self, name: str) -> Origin:
        title, firms, periods, seed = _MARKETS[name]
        frame = credit.simulate_market(firms, periods, rng=seed, portfolio=True)
        code = call("sc.credit.simulate_market", firms, periods, rng=seed, portfolio=True)
        return Origin(title, frame, code, "Simulated with the coefficients of Yuan (2016). No firm is real.")

    def recognise(self, frame: pd.DataFrame, **columns: Any) -> dict[str, Any]:
        events, extras = columns.pop("events", None), {role: columns.pop(role, None) for role in _EXTRAS}
        if automatic := not any(many(columns.get(role)) for role in self.many):
            columns |= dict.fromkeys(self.many)
        found = recognise_columns(frame, **columns)
        for role, name in extras.items():
            if name is None:
                name = next((label for label in frame.columns if words(label) in _EXTRAS[role]), False)
            found[role] = name is not False and find_column(frame, name, role)
        if automatic:
            taken = [found[role] for role in _EXTRAS if found[role] is not False]
            found |= {role: [name for name in found[role] if name not in taken] for role in self.many}
        return found if events is None else found | {"events": events}

    def build(self, frame: pd.DataFrame, **columns: Any) -> Any:
        panel = credit.Panel.from_table(frame, **_of_panel(columns))
        for role in _EXTRAS:
            if columns[role] is not False and columns[role] not in panel.at_risk:
                raise DataError(f"{role}: column {columns[role]!r} already has another role.")
        return panel

    def build_code(self, columns: Mapping[str, Any]) -> str:
        return call("sc.credit.Panel.from_table", Name("table"), **_of_panel(columns))

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        if not isinstance(given, credit.Panel):
            raise DataError(f"data: expected a Panel, a table or a file, got {type(given).__name__}.")
        frame, keys = given.to_frame(), {role: role for role in ("firm", "period", "event")}
        covariates = {role: list(getattr(given, role)) for role in self.many}
        found = self.recognise(frame[frame.columns.difference(given.covariates, sort=False)], **keys)
        return given, frame, found | covariates

    def describe(self, data: Any) -> str:
        return data.describe()


def _of_panel(columns: Mapping[str, Any]) -> dict[str, Any]:
    return {role: name for role, name in columns.items() if role not in _EXTRAS}
