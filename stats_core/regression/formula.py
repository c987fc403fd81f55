"""From a formula and a table's columns to a design matrix, through formulaic.

formulaic evaluates a formula as Python. So it never sees the name of a column: each is replaced by an
alias, and any other name must be that of a known function.
"""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.errors import DataError
from stats_core.data.columns import find_column, shown
from stats_core.regression.relationships import ROW_FUNCTIONS, check_celsius, eyring_offset

#: The values of each covariate, by the label of its column: numbers, or else categories.
Covariates = Mapping[Hashable, Any]

INTERCEPT = "Intercept"
#: formulaic's own functions. They learn a centre or the categories from the data, and keep them.
_STATEFUL = ("C", "Treatment", "poly", "center", "scale")
_TOKEN = re.compile(
    r"""`(?P<quoted>(?:[^`]|``)+)`
    |(?P<plain>'[^'\\\n`]*'|"[^"\\\n`]*"|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w.])|[-+*/:^(),{}\s]
        |(?:degree|raw|unit|m)\s*=(?!=)|(?:True|False)\b)
    |(?:np\.)?(?P<function>[^\W\d]\w*)(?=\s*\()
    |(?P<name>[^\W\d][\w.]*)
    |(?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)
_ALIAS = re.compile(r"\b_x(\d+)_\b")
_IN_CELSIUS = re.compile(r"(arrhenius|eyring)\(_x(\d+)_(?:, m=[^,)]+)?\)")


def quote(name: Hashable) -> str:
    """The name of a column as a formula must write it. Whatever the name holds, it stays a name.

    Examples
    --------
    >>> from stats_core.regression import quote
    >>> f"log({quote('load (kN)')}) + {quote('volts')}"
    'log(`load (kN)`) + volts'
    """
    text = str(name)
    plain = text.isidentifier() and text not in ("True", "False")
    return text if plain else "`{}`".format(text.replace("`", "``"))


@dataclass(frozen=True, eq=False)
class Formula:
    """A formula whose names have been matched with columns. `bound` fits it to the data."""

    argument: str
    text: str
    columns: tuple[Hashable, ...]
    #: The factors of each term, as Python expressions in the aliases. The intercept has none.
    terms: tuple[tuple[str, ...], ...]
    aliased: str
    names: tuple[str, ...] = ()
    #: formulaic's record of categories and centres; None where every column is a product of numbers.
    spec: Any = None

    @classmethod
    def parse(cls, argument: str, text: object, table: pd.DataFrame) -> "Formula":
        if not isinstance(text, str) or not text.strip():
            raise DataError(f"{argument}: expected a formula such as 'log(volts)' or '1', got {text!r}.")
        columns: list[Hashable] = []

        def aliased(token: re.Match[str]) -> str:
            if token["plain"]:
                return token["plain"]
            if function := token["function"]:
                if function not in (*ROW_FUNCTIONS, *_STATEFUL):
                    raise DataError(
                        f"{argument}: there is no function {function!r}. The functions are "
                        f"{', '.join([*ROW_FUNCTIONS, *_STATEFUL])}. The name of a column that has spaces or "
                        "brackets goes in backticks, as in `load (kN)`."
                    )
                return function
            if token["other"]:
                raise DataError(
                    f"{argument}: {token['other']!r} has no meaning in a formula. If it is part of a "
                    "column's name, put the name in backticks."
                )
            label = find_column(table, token["name"] or token["quoted"].replace("``", "`"), argument)
            columns.extend([label] * (label not in columns))
            return f"_x{columns.index(label)}_"

        safe = _TOKEN.sub(aliased, text)
        if (terms := _terms(safe)) is None:
            raise DataError(
                f"{argument}: {text!r} is not a formula. Join terms with +, and close each bracket."
            )
        return cls(argument, text.strip(), tuple(columns), terms, safe)

    @property
    def categorical(self) -> set[Hashable]:
        """The columns that the formula takes as categories, whatever they hold."""
        return {self.columns[int(i)] for i in re.findall(r"\bC\(\s*_x(\d+)_", self.aliased)}

    @property
    def has_offset(self) -> bool:
        return bool(self._offsets)

    def bound(self, covariates: Covariates, size: int) -> tuple["Formula", Floats]:
        """The formula with what it learns from the data, and its design matrix."""
        factors = {factor for term in self.terms for factor in term}
        numeric = {label for label in self.columns if covariates[label].dtype.kind == "f"}
        for factor in factors:
            inside = {self.columns[int(i)] for i in _ALIAS.findall(factor)} - numeric
            if inside and not (_ALIAS.fullmatch(factor) or factor.startswith("C(")):
                label = min(inside, key=str)
                raise DataError(
                    f"{self.argument}: {self._written(factor)} needs numbers, but column {shown(label)} "
                    f"holds {shown(covariates[label][0])}."
                )
            for function, alias in _IN_CELSIUS.findall(factor):
                check_celsius(function, self.columns[int(alias)], covariates[self.columns[int(alias)]])
        if numeric == set(self.columns) and not any(f"{name}(" in self.aliased for name in _STATEFUL):
            names = (":".join(term) or INTERCEPT for term in self.terms)
            formula = replace(self, names=tuple(map(self._written, names)))
            return formula, formula.matrix(covariates, size)
        matrix = self._materialised(
            _formulaic(self.aliased), covariates, size, output="numpy", na_action="ignore"
        )
        names = matrix.model_spec.column_names
        formula = replace(self, names=tuple(map(self._written, names)), spec=matrix.model_spec)
        return formula, np.asarray(matrix, dtype=float)

    def matrix(self, covariates: Covariates, size: int) -> Floats:
        """The design matrix at other values of the covariates. It is not finite where a term is undefined."""
        if self.spec is not None:
            return np.asarray(self._materialised(self.spec, covariates, size), dtype=float)
        # formulaic gives the same, but takes several times as long as the whole fit of a small test.
        matrix = np.ones((size, len(self.terms)), order="F")
        for i, term in enumerate(self.terms):
            for factor in term:
                matrix[:, i] *= self._evaluated(factor, covariates)
        return matrix

    def offset(self, covariates: Covariates, size: int) -> Floats:
        """The part of the location that has no coefficient."""
        parts = (self._evaluated(factor, covariates, eyring=eyring_offset) for factor in self._offsets)
        return reduce(np.add, parts, np.zeros(size))

    @property
    def _offsets(self) -> list[str]:
        return [term[0] for term in self.terms if len(term) == 1 and term[0].startswith("eyring(")]

    def _aliases(self, covariates: Covariates) -> dict[str, Any]:
        return {f"_x{i}_": covariates[label] for i, label in enumerate(self.columns)}

    def _evaluated(self, factor: str, covariates: Covariates, **functions: Any) -> Floats:
        names = {"__builtins__": {}, **ROW_FUNCTIONS, **functions, **self._aliases(covariates)}
        try:
            with np.errstate(all="ignore"):
                return np.asarray(eval(factor, names), dtype=float)  # `parse` has let no other names through
        except (TypeError, ValueError, ArithmeticError, SyntaxError) as error:
            raise DataError(f"{self.argument}: {self._written(factor)} cannot be computed: {error}") from None

    def _materialised(self, formula: Any, covariates: Covariates, size: int, **options: Any) -> Any:
        from formulaic.errors import FormulaicError

        table = pd.DataFrame(self._aliases(covariates), index=pd.RangeIndex(size))
        try:
            with np.errstate(all="ignore"):
                return formula.get_model_matrix(table, context=ROW_FUNCTIONS, **options)
        except (FormulaicError, ValueError) as error:
            raise DataError(f"{self.argument}: {self._written(str(error))}") from None

    def _written(self, text: str) -> str:
        return _ALIAS.sub(lambda alias: str(self.columns[int(alias[1])]), text)


def split_response(formula: object) -> tuple[str | None, Any]:
    """The column before a ``~``, if there is one, and the rest."""
    found = isinstance(formula, str) and re.fullmatch(
        r"\s*(?:`((?:[^`]|``)+)`|([^`~]*?))\s*~(.*)", formula, re.S
    )
    return ((found[1] or "").replace("``", "`") or found[2] or None, found[3]) if found else (None, formula)


@lru_cache(maxsize=128)
def _formulaic(aliased: str) -> Any:
    import formulaic  # only regressions pay for loading it

    return formulaic.Formula(aliased)


@lru_cache(maxsize=128)
def _terms(aliased: str) -> tuple[tuple[str, ...], ...] | None:
    from formulaic.errors import FormulaicError

    try:
        parsed = _formulaic(aliased)
    except (FormulaicError, SyntaxError, ValueError):
        return None
    return tuple(tuple(f.expr for f in term.factors if f.expr != "1") for term in parsed)
