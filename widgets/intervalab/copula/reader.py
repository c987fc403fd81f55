"""Reads a wide table or a claims list as `Components`."""

from collections.abc import Mapping
from typing import Any, ClassVar

import pandas as pd

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.source import Origin, Reader
from stats_core.data.columns import many
from stats_core.data.components import as_components
from stats_core.tables.claims import CLAIMS, is_claims_list
from stats_core.tables.pairs import COMPONENTS
from stats_core.tables.recogniser import Reading, read

FLEET = "warranty_fleet"
_FLEET_TITLE, _CARS = "Warranty fleet (simulated)", 5000
_STATUSES = ("events", "censored")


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
        "start": "In service from",
    }
    many = ("times", *_STATUSES)
    rare = ("start",)
    dependants: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "times": _STATUSES,
        **dict.fromkeys(_STATUSES, ("failed",)),
    }
    options = ("failed", "fleet_size", "as_of", "dayfirst")

    def examples(self) -> dict[str, str]:
        return {FLEET: _FLEET_TITLE, **super().examples()}

    def example(self, name: str) -> Origin:
        if name != FLEET:
            return super().example(name)
        credit = "Simulated after the tables of Wifvat, Kumerow and Shemyakin (2020), Risks 8(2), 56"
        code = call("sc.copulas.simulate_fleet", _CARS, rng=1)
        return Origin(_FLEET_TITLE, sc.copulas.simulate_fleet(_CARS, rng=1), code, credit)

    def interpret(
        self, frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False
    ) -> Reading[Any]:
        component = keywords.get("component")
        claims = (
            (not many(keywords.get("times")) and is_claims_list(frame))
            if component is None
            else component is not False
        )
        if not claims and keywords.get("fleet_size") is not None:
            raise sc.DataError(
                "fleet_size: it applies to a list of claims, not to a table with a row a unit."
            )
        schema = CLAIMS if claims else COMPONENTS
        reading = read(schema, frame, {key: keywords.get(key) for key in schema.keywords}, strict)
        return Reading(sc.Components._of(reading.data), reading.keywords, reading.account, reading.doubts)

    def build_code(self, columns: Mapping[str, Any]) -> str:
        form = "claims" if "component" in columns else "table"
        return call(f"sc.Components.from_{form}", Name("table"), **columns)

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        data = as_components(given)
        events = {name: f"{name} event" for name in data.names}
        horizon = data.horizon is not None and "horizon"
        return data, data.to_frame(), {"times": list(events), "events": events, "horizon": horizon}

    def describe(self, data: Any) -> str:
        return data.describe()

    def check(self, data: Any) -> None:
        if sum(sample.failures > 0 for sample in data.samples.values()) < 2:
            raise sc.DataError(
                "A copula needs two components that each failed at least once. If they did, check how the "
                "status columns are read."
            )
