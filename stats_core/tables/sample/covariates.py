"""The schema of a sample together with the columns on which its distribution depends."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stats_core.base.arrays import Ints
from stats_core.base.errors import DataError
from stats_core.data.columns import refuse, shown
from stats_core.data.sample import Sample
from stats_core.tables import recogniser
from stats_core.tables.column import Column
from stats_core.tables.labels import read_labels
from stats_core.tables.numbers import plain_numbers
from stats_core.tables.recogniser import Reading, Search
from stats_core.tables.rows import settle_gaps
from stats_core.tables.sample import life_table
from stats_core.tables.sample.build import is_life_table, read_draft
from stats_core.tables.sample.draft import Draft
from stats_core.tables.sample.schema import SAMPLE


class WithCovariates(NamedTuple):
    """For each row of `sample`: its `covariates`, as floats or as labels, and its place in the table."""

    sample: Sample
    covariates: dict[Hashable, Any]
    table_rows: Ints


def read_with_covariates(
    frame: pd.DataFrame,
    covariates: Sequence[Hashable],
    categories: Collection[Hashable],
    given: Mapping[str, Any],
    strict: bool = False,
) -> Reading[WithCovariates]:
    """`categories` are those of the `covariates` whose numbers are only labels."""
    if given.get("by") or isinstance(given.get("running"), Mapping):
        raise DataError(
            "A regression takes neither by= nor numbers in running=: each unit needs its own row."
        )

    def take_covariates(search: Search) -> None:
        for label in covariates:
            search.use(search.columns[label], "covariate", "formula")

    schema: Any = replace(
        SAMPLE,
        steps=(SAMPLE.steps[0], take_covariates, *SAMPLE.steps[1:]),
        build=partial(_build, covariates, categories),  # type: ignore[arg-type]
    )
    reading = recogniser.read(schema, frame, given, strict)
    rows, name, unit, values, table_rows = reading.data
    warnings = tuple(doubt.warning() for doubt in reading.doubts)
    sample = Sample._of(rows, name, unit, reading.account, warnings)
    return replace(reading, data=WithCovariates(sample, values, table_rows))


def level_codes(covariates: Mapping[Hashable, Any], size: int) -> Ints:
    """A number for each combination of the covariates, in the order of their values."""
    codes = np.zeros(size, dtype=np.int64)
    for values in covariates.values():
        own, distinct = pd.factorize(values, sort=True, use_na_sentinel=False)
        codes = pd.factorize(codes * len(distinct) + own, sort=True)[0]
    return codes


def _build(labels: Sequence[Hashable], categories: Collection[Hashable], search: Search) -> tuple[Any, ...]:
    draft, name, unit = read_draft(search)
    columns = [search.columns[label] for label in labels]
    values = {column.label: _values(search, column, column.label in categories) for column in columns}
    if gaps := [(column, pd.isna(values[column.label])[draft.source]) for column in columns]:
        keep = settle_gaps(search, gaps, np.zeros(draft.source.size, dtype=bool), draft.source)
        draft = draft if keep.all() else draft.take(keep)
    if is_life_table(search):  # each level has a life table of its own
        codes = level_codes(values, search.rows.size)[draft.source]
        parts = (life_table.expand(search, draft.take(codes == code)) for code in pd.unique(codes))
        draft = reduce(Draft.join, parts)
    by_row = {label: column[draft.source] for label, column in values.items()}
    return draft.checked(), name, unit, by_row, search.rows[draft.source]


def _values(search: Search, column: Column, labelled: bool) -> Any:
    """Floats with NaN for a gap, or labels with None."""
    labelled |= (
        isinstance(column.series.dtype, pd.CategoricalDtype)
        and column.series.cat.categories.dtype.kind != "O"
    )
    if column.dated and not labelled:
        raise DataError(
            f"Column {shown(column.label)} holds dates. As a covariate, give them as numbers, such as years."
        )
    if (column.numeric or column.decorated) and not labelled:
        numbers = plain_numbers(search, column)
        refuse(column.series, np.isinf(numbers), "expected a finite number, got {}.")
        return numbers
    codes, labels = read_labels(search, column)
    if (
        len({isinstance(label, str) for label in labels if label is not None}) > 1
    ):  # these could not be sorted
        labels = [None if label is None else str(label) for label in labels]
    found = np.array(labels, dtype=object)[codes]
    found[column.blank] = None
    return found
