"""pandas' CSV parser, run over the pieces of a long file side by side."""

import io
import os
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import infer_dtype, union_categoricals

#: Smaller pieces cost more to join, and larger ones more to allocate memory for.
PIECE_BYTES = 3_000_000
_MOST_THREADS = 4  # more only wait for the interpreter's lock
_MOST_COLUMNS_IN_PIECES = 100  # each column of each piece has a fixed cost, which soon outweighs the gain
# A column of text is stored as categories if at most this share of its first cells differ.
_DISTINCT_SHARE = 0.75
_ROWS_JUDGED = 10_000

_OPTIONS: dict[str, Any] = {
    "header": None,
    "keep_default_na": False,
    "skipinitialspace": True,
    "skip_blank_lines": False,
    # pandas' own chunks would let a line with too many cells pass, if it were the first of a chunk.
    "low_memory": False,
}
#: Earlier versions round correctly only with a parser that is three times as slow.
_ROUNDS_CORRECTLY = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_BYTES_AT_ONCE = 200_000  # so many stay in the processor's cache through several comparisons


def stretches(content: bytes, overlap: int = 0) -> Iterator[NDArray[np.uint8]]:
    """The bytes as arrays, which NumPy searches several times as fast as Python searches text."""
    codes = np.frombuffer(content, dtype=np.uint8)
    return (codes[start : start + _BYTES_AT_ONCE + overlap] for start in range(0, codes.size, _BYTES_AT_ONCE))


def _has_long_numbers(content: bytes, mark: str) -> bool:
    """Whether a number may have an exponent or over 15 digits.

    Any other is the ratio of two exact doubles, and so even the quick parser rounds it correctly.
    """
    for codes in stretches(content, overlap=16):
        run = ((codes >= ord("0")) & (codes <= ord("9"))) | (codes == ord(mark))
        if (run[:-1] & ((codes[1:] == ord("e")) | (codes[1:] == ord("E")))).any():
            return True
        for length in (1, 2, 4, 8):  # two runs of one length, end to end, are a run of twice that
            run = run[:-length] & run[length:]
        if run.any():
            return True
    return False


def _read(content: bytes, options: dict[str, Any]) -> pd.DataFrame:
    if not _ROUNDS_CORRECTLY and _has_long_numbers(content, options.get("decimal", ".")):
        options = options | {"float_precision": "round_trip"}
    return pd.read_csv(io.BytesIO(content), **options)


def parse_csv(content: bytes, width: int, numeric: Collection[int], **options: Any) -> pd.DataFrame:
    """The `width` columns of `content`. Those not `numeric` are text, or in a long file categories."""
    text = [i for i in range(width) if i not in numeric]
    options |= _OPTIONS | {"names": range(width), "dtype": dict.fromkeys(text, object) or None}
    first_line = content[: content.find(b"\n") + 1]
    if len(content) > PIECE_BYTES and width <= _MOST_COLUMNS_IN_PIECES and not first_line.count(b'"') % 2:
        # A cut inside a quoted cell is an error too. The whole file shows whether there is a true one.
        with suppress(pd.errors.ParserError):
            return _in_pieces(content, first_line, options | {"dtype": _text_types(content, text, options)})
    return _read(content, options)


def _text_types(content: bytes, text: list[int], options: dict[str, Any]) -> dict[int, Any] | None:
    if not text:
        return None
    head = pd.read_csv(io.BytesIO(content), nrows=_ROWS_JUDGED, **options)
    return {i: "category" if head[i].nunique() <= _DISTINCT_SHARE * len(head) else object for i in text}


def _in_pieces(content: bytes, first_line: bytes, options: dict[str, Any]) -> pd.DataFrame:
    def parse(span: tuple[int, int]) -> pd.DataFrame:
        # pandas takes surplus cells in a first line for an index, so a line that is known to be sound leads.
        piece = b"".join([first_line, memoryview(content)[slice(*span)]])
        frame = _read(piece, options)
        if converted := [i for i, kind in frame.dtypes.items() if _lost_its_text(kind)]:
            as_text = options | {"dtype": options["dtype"] | dict.fromkeys(converted, object)}
            frame[converted] = pd.read_csv(io.BytesIO(piece), **as_text)[converted].astype("category")
        return frame.iloc[1:]

    cuts = {content.find(b"\n", start) + 1 for start in range(PIECE_BYTES, len(content), PIECE_BYTES)}
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        pieces = list(pool.map(parse, pairwise(sorted(cuts | {0, len(content)}))))
    return pd.DataFrame({i: _joined([piece[i] for piece in pieces]) for i in options["names"]}, copy=False)


def _lost_its_text(kind: Any) -> bool:
    """From version 3.1, pandas turns categories such as 007 and TRUE into numbers where all of them allow."""
    return isinstance(kind, pd.CategoricalDtype) and infer_dtype(kind.categories) not in ("string", "empty")


def _joined(parts: list[pd.Series]) -> pd.Series:
    if not isinstance(parts[0].dtype, pd.CategoricalDtype):
        return pd.concat(parts, ignore_index=True)
    # A piece with no text at all has categories of another type, which pandas would refuse to join.
    alike = [part.cat.rename_categories(part.cat.categories.astype(object)) for part in parts]
    return pd.Series(union_categoricals(alike))
