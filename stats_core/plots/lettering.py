"""Text in a figure. Names come from users' files, so none is read as TeX, and any script may occur."""

import unicodedata
from functools import cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager

from stats_core.base.errors import warn


class Lettering:
    """The fonts of one plot: those of Matplotlib's style, and then whichever its texts need."""

    def __init__(self) -> None:
        self.families = list(mpl.rcParams["font.family"])

    def plain(self, text: str) -> str:
        """`text` as it can be drawn. A character that no installed font has is shown by its code."""
        return "".join(map(self._drawable, text))

    def style(self, size: float) -> dict[str, Any]:
        """The keywords of a Matplotlib text. Ask for them after `plain`, which may add a font."""
        return {"fontfamily": list(self.families), "fontsize": size, "parse_math": False, "usetex": False}

    def _drawable(self, character: str) -> str:
        if character == "\n" or " " <= character <= "~":
            return character
        if unicodedata.category(character) in ("Cc", "Zl", "Zp"):
            return " "
        if any(_has(_file_of(family), character) for family in self.families):
            return character
        if family := _family_with(character):
            self.families.append(family)
            return character
        code = f"U+{ord(character):04X}"
        warn(f"No installed font has the character {code}, so the figure shows that code in its place.")
        return f"[{code}]"


def _file_of(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


def _has(file: str, character: str) -> bool:
    try:
        return font_manager.get_font(file).get_char_index(ord(character)) != 0
    except (OSError, RuntimeError):  # a font that was removed, or that FreeType cannot read
        return False


@cache
def _family_with(character: str) -> str | None:
    """An installed family that has `character`, sans-serif if there is one."""
    # Last Resort claims every character, and draws a box for each.
    upright = [
        font
        for font in font_manager.fontManager.ttflist
        if font.style == "normal"
        and font.weight == 400
        and "lastresort" not in font.name.lower().replace(" ", "")
    ]
    for font in sorted(upright, key=lambda font: ("Sans" not in font.name, "Mono" in font.name, font.name)):
        if _has(font.fname, character) and _has(_file_of(font.name), character):
            return font.name
    return None
