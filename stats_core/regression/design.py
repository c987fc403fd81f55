"""The design matrices of a regression, in the coordinates in which its likelihood is searched."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError
from stats_core.data.columns import listed
from stats_core.regression.formula import Covariates, Formula
from stats_core.regression.table import Observations, in_words

#: A column is collinear if less than this share of its length is left once the earlier ones are taken out.
#: A cubic in calendar years leaves 1e-6, and rounding leaves about 1e-16.
_COLLINEAR = 1e-10
_INVOLVED = 1e-6  # the share of a collinear column that another must explain to be named with it


class Orthonormal(NamedTuple):
    """``columns = matrix @ basis``: uncorrelated, with mean square 1, and with 1 as the first."""

    columns: Floats
    basis: Floats


@dataclass(frozen=True, eq=False)
class Block:
    """The part of a model that belongs to one of the family's parameters.

    Attributes
    ----------
    basis
        Takes the formula's columns to orthonormal ones, so that neither units nor collinearity slow a search.
    columns
        Those, for each row of the sample.
    ranges
        The least and the greatest value of each of the formula's own columns.
    """

    formula: Formula
    basis: Floats
    columns: Floats
    ranges: Floats

    @classmethod
    def of(cls, formula: Formula, data: Observations) -> "Block":
        formula, matrix = formula.bound(data.covariates, data.size)
        check_defined(formula, matrix, data.covariates, data.table_rows)
        columns, basis = _orthonormal(formula, matrix)
        return cls(formula, basis, columns, np.array([matrix.min(axis=0), matrix.max(axis=0)]))

    @property
    def size(self) -> int:
        return len(self.basis)


def check_defined(formula: Formula, matrix: Floats, covariates: Covariates, table_rows: Any = None) -> None:
    if np.isfinite(matrix.sum()):
        return
    row, column = np.argwhere(~np.isfinite(matrix))[0]
    term = formula.names[column]
    if term.startswith("poly(") and table_rows is not None and not np.isfinite(matrix[:, column]).any():
        raise DataError(
            f"{formula.argument}: the data have too few levels for {term.rpartition('[')[0]}. A polynomial "
            "needs more levels than its degree."
        )
    condition: Mapping[Any, Any] = {c: covariates[c][row] for c in formula.columns if str(c) in term}
    place = "at" if table_rows is None else f"in row {table_rows[row] + 1}, where"
    if term.startswith(("arrhenius", "eyring")):
        reason = " That is not above absolute zero."
    else:
        reason = " Only a stress above 0 has a logarithm." if "log" in term else ""
    raise DataError(f"{formula.argument}: {term} cannot be computed {place} {in_words(condition)}.{reason}")


def _orthonormal(formula: Formula, matrix: Floats) -> Orthonormal:
    rows, size = matrix.shape
    lengths = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    # The triangle of a QR decomposition, with 1 as a last column, so that its last row shows any intercept.
    triangle = np.zeros((size + 1, size + 1))
    found = np.linalg.qr(np.c_[matrix / np.maximum(lengths, 1e-300), np.full(rows, rows**-0.5)], mode="r")
    triangle[: len(found)] = found
    if (collinear := np.abs(np.diag(triangle)[:size]) < _COLLINEAR).any():
        raise _collinear(formula, triangle, int(collinear.argmax()), matrix)
    if abs(triangle[size, size]) > np.sqrt(_COLLINEAR):
        raise DataError(
            f"{formula.argument}: the model needs an intercept, or its answer would depend on the unit of "
            "the values. Take the 0 or the -1 out of the formula."
        )
    # Turn the orthonormal columns so that the first is the constant.
    turn = np.linalg.qr(triangle[:size, size:], mode="complete")[0]
    turn *= np.sign(turn[:, 0] @ triangle[:size, size])
    basis = np.linalg.solve(triangle[:size, :size], turn) * np.sqrt(rows) / lengths[:, None]
    return Orthonormal(matrix @ basis, basis)


def _collinear(formula: Formula, triangle: Floats, column: int, matrix: Floats) -> DataError:
    name = formula.names[column]
    if np.ptp(matrix[:, column]) == 0:
        return DataError(
            f"{formula.argument}: {name} is the same for every unit, so its effect cannot be estimated. That "
            "takes at least two levels of it."
        )
    shares = np.linalg.solve(triangle[:column, :column], triangle[:column, column])
    others = [formula.names[i] for i in np.flatnonzero(np.abs(shares) > _INVOLVED)]
    return DataError(
        f"{formula.argument}: {name!r} is collinear with {listed(others)} in these data, so their effects "
        "cannot be told apart. Leave one out, or test at more levels."
    )
