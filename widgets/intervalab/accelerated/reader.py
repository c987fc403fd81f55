"""Reads a table of lives together with the stresses at which they were tested."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

import stats_core as sc
from intervalab.shell.samples import SampleReader
from intervalab.shell.source import Reader
from stats_core.base.arrays import Ints
from stats_core.base.checks import check_choice
from stats_core.base.display import plural
from stats_core.data.columns import find_column, many, shown
from stats_core.regression.relationships import likely_scale, named_scale
from stats_core.regression.stresses import is_temperature, stress_columns
from stats_core.tables import names
from stats_core.tables.column import FEW, Column
from stats_core.tables.doubts import Answer, Doubt
from stats_core.tables.recogniser import Reading, check_table, which_column
from stats_core.tables.sample.covariates import level_codes, read_with_covariates

#: Each has a row of controls.
MOST_STRESSES = 4
_OTHER_ROLES = names.EVENT | names.CENSORED | names.COUNT | names.ENTRY | {"lower", "upper"}
UNITS = {"C": "Degrees Celsius", "K": "Kelvin", "F": "Degrees Fahrenheit"}


@dataclass(frozen=True, eq=False)
class StressTest:
    """A table, the keywords with which `stats_core.regress` reads it, and what they give.

    `stresses` and `table_rows` have a value for each row of `sample`. `degrees` is the unit of the
    temperatures whose names state none, if the user has said it.
    """

    table: pd.DataFrame
    columns: Mapping[str, Any]
    sample: sc.Sample
    stresses: Mapping[Hashable, Any]
    table_rows: Ints
    degrees: str | None

    @cached_property
    def levels(self) -> dict[Hashable, list[Any]]:
        """The values of each stress, in order."""
        return {label: np.unique(values).tolist() for label, values in self.stresses.items()}

    @cached_property
    def conditions(self) -> Ints:
        """A row for each combination of the stresses, in the order of their values."""
        return np.unique(level_codes(self.stresses, self.table_rows.size), return_index=True)[1]

    @cached_property
    def spare(self) -> list[Hashable]:
        """The other columns that could be stresses."""
        used = {label for label, _ in self.sample.account.used}
        return [one.label for one in _candidates(self.table) if one.label not in used]

    def numeric(self, label: Hashable) -> bool:
        return self.stresses[label].dtype.kind == "f"

    def scale(self, label: Hashable) -> str:
        """The unit of a stress that is taken as a temperature."""
        return named_scale(label) or self.degrees or likely_scale(label, self.stresses[label])


def _candidates(frame: pd.DataFrame) -> list[Column]:
    """The columns that could be stresses. Those whose values repeat, or are years, come first."""
    columns = [Column(label, series) for label, series in frame.items()]
    varying = [one for one in columns if len(one.levels) > 1 and not (one.dated or one.row_numbers)]
    usable = [one for one in varying if not one.text or (len(one.levels) <= FEW and one.repeats)]
    return sorted(usable, key=lambda one: not one.years and len(one.levels) > FEW)


class StressReader(SampleReader):
    kinds = ("accelerated",)
    roles: ClassVar[Mapping[str, str]] = {"stresses": "Stresses", **SampleReader.roles}
    many = ("stresses",)
    options = (*SampleReader.options, "degrees")

    def examples(self) -> dict[str, str]:
        return Reader.examples(self)

    def interpret(
        self, frame: pd.DataFrame, keywords: Mapping[str, Any], strict: bool = False
    ) -> Reading[Any]:
        labels = self._stresses(check_table(frame), keywords)
        given = {key: value for key, value in keywords.items() if key not in ("stresses", "degrees")}
        degrees = keywords.get("degrees") and check_choice("degrees", keywords["degrees"], UNITS)
        reading = read_with_covariates(frame, labels, (), given, strict)
        used = {key: value for key, value in reading.keywords.items() if value is not False or key in given}
        test = StressTest(frame, used, *reading.data, degrees or None)
        own = {"stresses": labels} | ({"degrees": degrees} if degrees else {})
        doubts = (*reading.doubts, *_unit_doubts(test))
        return Reading(test, {**reading.keywords, **own}, reading.account, doubts)

    def _stresses(self, frame: pd.DataFrame, keywords: Mapping[str, Any]) -> list[Hashable]:
        """Those that are named; else those that have the names of stresses; else a question."""
        if named := [name for name in many(keywords.get("stresses")) if name is not False]:
            return list(dict.fromkeys(find_column(frame, name, "stresses") for name in named))
        taken = [name for role in (*self.roles, "ignore") for name in many(keywords.get(role))]
        taken += list(where) if isinstance(where := keywords.get("where"), Mapping) else []
        found = [label for label in stress_columns(frame) if label not in taken]
        if found and "stresses" not in keywords:
            return found[:MOST_STRESSES]
        among = [one for one in _candidates(frame) if one.label not in taken]
        among = [one for one in among if not one.words & _OTHER_ROLES and (one.years or not one.timelike)]
        if not among or frame.shape[1] < 2:
            raise sc.DataError(
                "The table has no column that could be a stress. An accelerated test needs one that says at "
                "which temperature, voltage or load each unit ran."
            )
        doubt = which_column("stresses", among, "the stress")
        question = (
            "Which column holds the stress, or whatever else the values depend on? You can add more later."
        )
        raise replace(doubt, question=question).error()

    def answers(
        self, frame: pd.DataFrame, given: Mapping[str, Any], doubt: Doubt
    ) -> list[tuple[str, dict[str, Any]]]:
        """An unused column can also join the stresses. For one that divides the rows, that is likeliest."""
        usual = super().answers(frame, given, doubt)
        if not doubt.unused or doubt.argument in ("values", "ignore"):
            return usual
        stresses, column = self._stresses(frame, given), doubt.columns[0]
        if len(stresses) >= MOST_STRESSES or column not in [one.label for one in _candidates(frame)]:
            return usual
        joins = f"Put {shown(column)} into the model", {"stresses": [*stresses, column]}
        return [joins, *usual] if doubt.argument == "where" else [*usual, joins]

    def build_code(self, columns: Mapping[str, Any]) -> str:
        return ""  # `regress` takes the table itself

    def adopt(self, given: Any) -> tuple[Any, pd.DataFrame, dict[str, Any]]:
        if isinstance(given, StressTest):
            return given, given.table, {**given.columns, "stresses": list(given.stresses)}
        raise sc.DataError("An accelerated test needs a table or a file, with a column for each stress.")

    def describe(self, data: Any) -> str:
        return f"{data.sample.describe()}; {plural(data.conditions.size, 'level')}"

    def outline(self, data: Any) -> str:
        return super().outline(data.sample)

    def check(self, data: Any) -> None:
        if len(data.stresses) > MOST_STRESSES:
            raise sc.DataError(f"At most {MOST_STRESSES} stresses can be shown, not {len(data.stresses)}.")
        super().check(data.sample)


def _unit_doubts(test: StressTest) -> list[Doubt]:
    """A temperature that is too high to be taken for degrees Celsius unasked."""
    for label, levels in test.levels.items():
        unsaid = is_temperature(label) and test.numeric(label) and not (named_scale(label) or test.degrees)
        if unsaid and test.scale(label) != "C":
            question = f"Column {shown(label)} runs from {levels[0]:g} to {levels[-1]:g}. In which unit?"
            answers = [Answer(scale, UNITS[scale]) for scale in "KCF"]
            return [Doubt(question, "degrees", answers, [label], "For now it is taken to be in kelvin.")]
    return []
