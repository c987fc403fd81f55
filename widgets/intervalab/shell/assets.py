"""The scripts and styles that run in the browser. Nothing comes from the internet."""

import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from stats_core.plots import theme

_STATIC = Path(__file__).with_name("static")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+\.js)";\n', re.MULTILINE)

_BOKEH = distribution("bokeh")
BOKEH_VERSION = _BOKEH.version


@cache
def bokeh_js() -> str:
    """BokehJS and its plotting interface, from the installed package. Bokeh's Python is never imported."""
    files = (_BOKEH.locate_file(f"bokeh/server/static/js/{name}.min.js") for name in ("bokeh", "bokeh-api"))
    return "\n".join(Path(str(file)).read_text(encoding="utf-8") for file in files)


def module(entry: str) -> str:
    """`entry` and the modules that it imports, as the single script that a widget or report carries."""
    texts: dict[str, str] = {}

    def include(name: str) -> None:
        if name not in texts:
            text = (_STATIC / name).read_text(encoding="utf-8")
            for needed in _IMPORT.findall(text):
                include(needed)
            texts[name] = _IMPORT.sub("", text)

    include(entry)
    return "\n".join(texts.values())


def styles(*names: str) -> str:
    """The style sheets `names`, after the colours that screen and figures share."""
    colors = {f"color{i}": color for i, color in enumerate(theme.PALETTE)} | theme.NAMED
    shared = ".ivl-widget { " + " ".join(f"--ivl-{name}: {color};" for name, color in colors.items()) + " }"
    return "\n".join([shared, *((_STATIC / name).read_text(encoding="utf-8") for name in names)])
