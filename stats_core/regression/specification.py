"""The data and the formulas of a regression: all that does not depend on its family."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError
from stats_core.families import Family
from stats_core.regression.design import Block
from stats_core.regression.estimate import RegressionEstimate, estimate, places, without_offset
from stats_core.regression.existence import check_failures, not_found
from stats_core.regression.formula import Covariates, Formula, split_response
from stats_core.regression.table import Observations
from stats_core.tables.files.table import load_table
from stats_core.tables.recogniser import check_table
from stats_core.tables.sample.covariates import read_with_covariates

_FILE_KEYWORDS = ("sheet", "encoding", "delimiter", "decimal", "header", "transpose")


@dataclass(frozen=True, eq=False)
class Specification:
    """`scale` is None where all the units share one. `tested_offset` is the mean offset of the rows."""

    data: Observations
    location: Block
    scale: Block | None
    tested_offset: float = 0.0

    def blocks(self, family: Family) -> list[Block | None]:
        """The block of each of the family's linked parameters; None for one that is constant."""
        location, spread = places(family)
        if self.scale and spread is None:
            raise DataError(
                f"scale: {family.name!r} has no scale to model. Choose 'weibull', or leave scale out."
            )
        return [{location: self.location, spread: self.scale}.get(i) for i in range(len(family.estimated))]

    def offset(self, covariates: Covariates, size: int) -> Floats:
        """The offset, less its mean in the test, so that the values keep their order of size."""
        return self.location.formula.offset(covariates, size) - self.tested_offset

    def estimate(self, family: Family) -> tuple[RegressionEstimate, Observations, float]:
        """The estimate, the data that it was fitted to, and the log-likelihood of the data as given."""
        data, lost = self.data, 0.0
        if self.location.formula.has_offset:
            if not family.log:
                raise DataError(
                    f"formula: eyring() describes log life, so it needs a log family, not {family.name!r}."
                )
            sample, lost = without_offset(data.sample, self.offset(data.covariates, data.size))
            data = replace(data, sample=sample)
        found = estimate(
            family, data.sample, [block.columns if block else None for block in self.blocks(family)]
        )
        if not found.isolated:
            raise not_found(found, self.location, self.scale, data)
        return found, data, found.loglik + lost


def read_specification(
    table: Any, formula: object, scale: object, keywords: Mapping[str, Any]
) -> Specification:
    keywords = dict(keywords)
    if not isinstance(table, pd.DataFrame):
        table = load_table(table, **{name: keywords.pop(name) for name in _FILE_KEYWORDS if name in keywords})
    response, formula = split_response(formula)
    if response is not None and keywords.setdefault("values", response) != response:
        raise DataError("Name the values either before the ~ in the formula, or with values=, not both.")
    location = Formula.parse("formula", formula, check_table(table))
    spread = Formula.parse("scale", scale, table)
    if spread.has_offset:
        raise DataError("scale: eyring() describes a location. Use arrhenius() here.")
    labels = list(dict.fromkeys([*location.columns, *spread.columns]))
    strict = bool(keywords.pop("strict", False))
    reading = read_with_covariates(table, labels, location.categorical | spread.categorical, keywords, strict)
    reading.announce()
    data = Observations(*reading.data)
    if not data.sample.count.all():
        data = data.taken(data.sample.count > 0)
    blocks = Block.of(location, data), None if spread.terms == ((),) else Block.of(spread, data)
    check_failures(data)
    return Specification(data, *blocks, float(location.offset(data.covariates, data.size).mean()))
