"""The one custom widget: it shows a page of results, and the state of the work behind it."""

import weakref
from collections.abc import Callable
from typing import Any, ClassVar

import anywidget
import traitlets

from intervalab.shell import assets
from intervalab.shell.notebook.kernel import unattended


class Canvas(anywidget.AnyWidget):
    """All that it shows is in its traits, so a reload or a second view is always current."""

    _esm = assets.module("canvas.js")
    _css = assets.styles("results.css", "summary.css", "controls.css")

    page: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    status: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    code = traitlets.Unicode().tag(sync=True)
    #: For the notebook: the `summary` as an output, with the `widget` and the `serial` number of its screen.
    saved: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    bokeh_version = traitlets.Unicode(assets.BOKEH_VERSION).tag(sync=True)
    # A kernel that is running a cell may not answer a request for BokehJS. So the first canvas carries
    # it, until a browser confirms that it arrived; after a reload the page asks for it.
    library = traitlets.Bytes().tag(sync=True)
    _carrier: ClassVar[Callable[[], "Canvas | None"]] = lambda: None
    _delivered: ClassVar[bool] = False

    def __init__(self, heard: Callable[[dict[str, Any]], None]) -> None:
        """`heard` is called with each action: a dictionary whose "do" says what is wanted."""
        carrier = Canvas._carrier()
        carries = not (Canvas._delivered or unattended()) and (carrier is None or carrier.comm is None)
        super().__init__(library=assets.bokeh_js().encode() if carries else b"")
        if carries:
            Canvas._carrier = weakref.ref(self)
        self._heard = heard
        self.on_msg(Canvas._receive)

    def _receive(self, content: dict[str, Any], buffers: object) -> None:
        if content["do"] == "fetch":
            self.send({"do": "library"}, [assets.bokeh_js().encode()])
        elif content["do"] == "loaded":
            Canvas._delivered, self.library = True, b""
        else:
            self._heard(content)

    @property
    def has_browser(self) -> bool:
        """Whether a browser has answered this kernel's widgets."""
        return Canvas._delivered

    def download(self, name: str, content: bytes, kind: str) -> None:
        """Have the browser save a file, whose MIME type is `kind`."""
        self.send({"do": "download", "name": name, "type": kind}, [content])
