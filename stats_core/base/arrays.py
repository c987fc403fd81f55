"""Array types, and the read-only copies that keep results immutable."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Ints = NDArray[np.int64]

V = TypeVar("V")
Real = TypeVar("Real", np.float32, np.float64)


def frozen(values: ArrayLike, dtype: DTypeLike = float) -> NDArray[Any]:
    """A copy that cannot be written to."""
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def scalar_or_array(values: ArrayLike) -> Any:
    """A plain float for a single number, else a read-only array."""
    array = frozen(values)
    return float(array) if array.ndim == 0 else array


def accumulate(rows: NDArray[Real]) -> NDArray[Real]:
    """Running sums down the rows, in place. For long rows, a loop is several times quicker than cumsum."""
    if rows.shape[1] < 200:
        return np.cumsum(rows, axis=0, out=rows)
    for previous, row in pairwise(rows):
        row += previous
    return rows


class FrozenMap(Mapping[str, V]):
    """A read-only dictionary that, unlike ``MappingProxyType``, pickles."""

    def __init__(self, items: Mapping[str, V]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: str) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)
