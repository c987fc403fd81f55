"""Keeps data that has no file of its own in one beside the notebook."""

import itertools
import os
import re
from pathlib import Path, PureWindowsPath

from intervalab.shell.notebook.kernel import notebook_folder
from stats_core.base.errors import DataError

#: Within every file system's limit of 255 bytes, at four bytes a character.
_LONGEST_STEM = 56


def file_stem(text: str, otherwise: str) -> str:
    """Words that any system takes as the name of a file."""
    return re.sub(r"[\W_]+", "-", text.lower())[:_LONGEST_STEM].strip("-") or otherwise


def keep(name: str, content: bytes, write: bool) -> str:
    """The path by which code reads `content`. Unless told to `write`, it only says what the path would be.

    The file is called `name`, with a number if that is taken. One that holds just this content is used again.
    """
    given = PureWindowsPath(re.sub(r'[\x00-\x1f<>:"|?*]', "-", name))  # either slash ends a folder's name
    stem = given.stem.lstrip(".~ ")[:_LONGEST_STEM] or "data"
    suffix = given.suffix[:6]
    if not suffix:
        stem, suffix = file_stem(stem, "data"), ".txt"
    for number in itertools.count(1):
        path = notebook_folder() / f"{stem}{f'-{number}' * (number > 1)}{suffix}"
        try:
            if _holds(path, content) or (not os.path.lexists(path) and (not write or _create(path, content))):
                break
        except OSError as error:
            raise DataError(f"The data could not be kept as {path.name}: {error.strerror}.") from None
    return _from_here(path)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _create(path: Path, content: bytes) -> bool:
    """False if the name was taken meanwhile."""
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except OSError:
        path.unlink()  # half a table would open as a whole one
        raise
    return True


def _from_here(path: Path) -> str:
    try:
        return Path(os.path.relpath(path)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
