"""A button that sends a file from the user's computer."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from intervalab.shell import assets
from intervalab.shell.source import Upload
from stats_core.base.errors import DataError


class UploadButton(anywidget.AnyWidget):
    _esm = assets.module("upload.js")
    #: Jupyter's websocket closes on a message above 10 MiB, so the browser checks before it sends.
    most_bytes = traitlets.Int(10_000_000).tag(sync=True)

    def __init__(self, received: Callable[[Upload], None], refused: Callable[[Exception], None]) -> None:
        super().__init__()
        self._received, self._refused = received, refused
        self.on_msg(UploadButton._receive)

    def _receive(self, file: dict[str, Any], buffers: list[memoryview]) -> None:
        if file["size"] > self.most_bytes:
            size = f"{file['name']} has {file['size'] / 1e6:,.1f} MB, and an upload can have at most 10 MB"
            self._refused(DataError(f"{size}. Put it beside the notebook, and give its name under File."))
        else:
            self._received(Upload(file["name"], b"".join(buffers)))
