"""Getting a file's bytes within the size limits, and its text."""

import codecs
import os
import re
from pathlib import Path
from typing import IO, Any

import charset_normalizer

from stats_core.base.errors import DataError, warn
from stats_core.data.columns import shown
from stats_core.tables.doubts import Answer, Doubt

Source = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

MOST_BYTES = 500_000_000
MOST_ROWS = 10_000_000

_MARKS = {  # UTF-32 comes first: its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
    "mac_roman",
]
_BINARY = "Expected a table as text, xlsx, xls or ods, but the file holds binary data."
_NOT_TABLES = {
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(f"The file holds more than {MOST_BYTES / 1e6:,.0f} MB, the most that can be read.")


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise DataError(
            f"The file has more than {MOST_ROWS:,} rows, the most that can be read. Merge equal rows and "
            "give their number in a count column."
        )


def fetch(source: Source) -> bytes | str:
    """The contents of a path or an open file; text only if the file was opened as text."""
    content: bytes | str
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif isinstance(source, str | os.PathLike):
        content = _read_path(os.fspath(source))
    elif hasattr(source, "read"):
        try:
            content = source.read(MOST_BYTES + 1)
        except (OSError, ValueError) as error:
            raise DataError(f"The open file cannot be read ({error}). Pass its path instead.") from error
    else:
        raise DataError(f"Expected a path, bytes or an open file, got {type(source).__name__}.")
    check_size(len(content))
    return content


def _read_path(name: str) -> bytes:
    if "\n" in name:
        raise DataError("Expected a path, got several lines of text. To read text, pass text.encode().")
    if re.match(r"\w\w+://", name):
        raise DataError(f"Expected a path, got the address {shown(name)}. Download the file first.")
    path = Path(os.path.expanduser(name))
    try:
        if path.exists() and not path.is_file():
            raise DataError(f"{name!r} is a folder or a device, not a file.")
        check_size(path.stat().st_size)
        return path.read_bytes()
    except FileNotFoundError:
        raise DataError(f"There is no file {name!r} (looked in {str(path.absolute().parent)!r}).") from None
    except OSError as error:
        raise DataError(f"The file {name!r} cannot be read: {error.strerror}.") from error


def decode(content: bytes | str, encoding: str | None) -> str:
    """The text of a file, with "\\n" for every line end."""
    if isinstance(content, bytes):
        for start, what in _NOT_TABLES.items():
            if content.startswith(start):
                raise DataError(f"Expected a table as text, xlsx, xls or ods, but the file is {what}.")
        content = _decode_as(content, encoding or _unicode_form(content))
    text = content.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\x00")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text or re.search(r"[\x01-\x08]", text[:4096]):
        raise DataError(_BINARY)
    if re.match(r"\s*(<[?!a-zA-Z][^\n]*>|\{\s*\"|\[\s*[\[{])", text[:4096]):
        raise DataError("Expected a table, but the file holds HTML, XML or JSON. Save it as CSV or xlsx.")
    return text


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if (
        max(even, odd) > min(len(content), 4096) / 8 > 4 * min(even, odd)
    ):  # UTF-16 pads each digit with a zero
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(content: bytes, encoding: str | None) -> str:
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise DataError(f"encoding: expected a name such as 'utf-8' or 'cp1252', got {encoding!r}.") from None
    except UnicodeError as error:
        if encoding is None:
            return _decode_code_page(content)
        choices = [name for name in ["utf-8", *_CODE_PAGES] if _attempt(content, name)]
        raise DataError(
            f"The file is not in the encoding {encoding!r}: {error}.", "encoding", choices
        ) from None
    if encoding and (fitting := _pages_with_spaces(content)) and not _has_spaces(text):
        message = (
            f"In the encoding {encoding!r}, the no-break spaces within the file's numbers become letters."
        )
        raise DataError(message, "encoding", fitting)
    return text


def _has_spaces(text: str | None) -> bool:
    return bool(text and re.search(r"\d\u00a0\d{3}", text))


def _pages_with_spaces(content: bytes) -> list[str]:
    """The code pages in which a byte between a digit and a group of three is a no-break space."""
    found = re.search(rb"\d[\xa0\xca\xff]\d{3}(?!\d)", content)
    return (
        [name for name in [*_CODE_PAGES, "cp850"] if _has_spaces(_attempt(found[0], name))] if found else []
    )


def _attempt(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None


def _decode_code_page(content: bytes) -> str:
    """Digits and thousands marks survive any guess that is made here, so a wrong one only garbles names."""
    if b"\x00" in content:
        raise DataError(_BINARY)
    unusual = b"\n".join(line for line in content[:1_000_000].splitlines() if not line.isascii())[:20_000]
    unusual = unusual.rpartition(b"\n")[0] if len(unusual) == 20_000 else unusual
    pages = _pages_with_spaces(content) or _CODE_PAGES
    western = _attempt(content, "cp1252") if "cp1252" in pages else None
    # Western text has its accents one or two at a time; other scripts fill whole words.
    if western and not re.search(rb"[\x80-\xff]{3}", unusual):
        if western == _attempt(content, "cp1250") == _attempt(content, "cp1254"):
            return western
        guesses = ["cp1252"]
    else:
        matches = charset_normalizer.from_bytes(unusual, cp_isolation=pages)
        guesses = [match.encoding for match in matches] + pages * (pages is not _CODE_PAGES)
    for encoding in guesses:
        if text := _attempt(content, encoding):
            example = shown(unusual.partition(b"\n")[0].decode(encoding, "replace"))
            warn(
                f"The file is not UTF-8; it was read as {encoding}. If {example} looks wrong, pass encoding=."
            )
            return text
    line = unusual.partition(b"\n")[0]
    answers = [
        Answer(name, f"{shown(line.decode(name, 'replace'))} ({name})")
        for name in pages
        if _attempt(content, name)
    ]
    question = "The file is not UTF-8. Which encoding is it in?"
    raise Doubt(question, "encoding", answers, advice="Say so with encoding=.").error()
