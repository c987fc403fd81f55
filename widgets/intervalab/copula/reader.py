"""Reads a wide table or a claims list as `Components`."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.source import Origin, Reader
from stats_core.data.claims import is_claims_list, recognise_claims
from stats_core.data.components import as_components
from stats_core.data.wide import recognise_wide

FLEET = "warranty_fleet"
_FLEET_TITLE, _CARS = "Warranty fleet (simulated)", 5000
_STATUSES = ("events", "censored")


def _keywords(columns: Mapping[str, Any]) -> dict[str, Any]:
    """`columns`, with each list of statuses tied to its times."""
    tied = {
        role: {t: s for t, s in zip(columns["times"], columns[role], strict=True) if s is not False}
        for role in _STATUSES
        if role in columns
    }
    return {**columns, **tied}


class ComponentsReader(Reader):
    kinds = ("pairs", "claims")
    roles: ClassVar[Mapping[str, str]] = {
        "times": "Lifetimes",
        "events": "Failed",
        "censored": "Censored",
        "horizon": "Time watched",
        "unit": "Claim's unit",
        "component": "Claim's component",
        "time": "Claim's time",
    }
    many = ("times", *_STATUSES)
    options = ("failed", "fleet_size")

    def examples(self) -> dict[str, str]:
        return {FLEET: _FLEET_TITLE, **super().examples()}

    def example(self, name: str) -> Origin:
        if name != FLEET:
            return super().example(name)
        credit = "Simulated after the tables of Wifvat, Kumerow and Shemyakin (2020), Risks 8(2), 56"
        code = call("sc.copulas.simulate_fleet", _CARS, rng=1)
        return Origin(_FLEET_TITLE, sc.copulas.simulate_fleet(_CARS, rng=1), code, credit)

    def recognise(self, frame: pd.DataFrame, **columns: Any) -> dict[str, Any]:
        component, times = columns.get("component"), columns.get("times")
        unnamed = times is None or len(times) == 0
        if (unnamed and is_claims_list(frame)) if component is None else component is not False:
            roles = recognise_claims(frame, *map(columns.get, ("unit", "component", "time", "horizon")))
            return roles | {"fleet_size": columns.get("fleet_size")}
        if columns.get("fleet_size") is not None:
            raise sc.DataError(
                "fleet_size: it applies to a list of claims, not to a table with a row a unit."
            )
        statuses = (None if unnamed and not columns.get(role) else columns.get(role) for role in _STATUSES)
        roles = recognise_wide(frame, times, next(statuses), next(statuses), columns.get("horizon"))
        listed = {role: [roles[role].get(time, False) for time in roles["times"]] for role in _STATUSES}
        return roles | listed | {"failed": columns.get("failed")}

    def build(self, frame: pd.DataFrame, **columns: Any) -> Any:
        make: Any = sc.Components.from_claims if "component" in columns else sc.Components.from_table
        return make(frame, **_keywords(columns))

    def build_code(self, columns: Mapping[str, Any]) -> str:
        form = "claims" if "component" in columns else "table"
        return call(f"sc.Components.from_{form}", Name("table"), **_keywords(columns))

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        data = as_components(given)
        events = {name: f"{name} event" for name in data.names}
        frame, horizon = data.to_frame(), data.horizon is not None and "horizon"
        return data, frame, self.recognise(frame, times=list(events), events=events, horizon=horizon)

    def describe(self, data: Any) -> str:
        return data.describe()

    def check(self, data: Any) -> None:
        if sum(sample.failures > 0 for sample in data.samples.values()) < 2:
            raise sc.DataError(
                "A copula needs two components that each failed at least once. If they did, check how the "
                "status columns are read."
            )
