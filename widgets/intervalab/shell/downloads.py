"""Files that the browser saves: the report, and a plot for a paper or a slide."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from intervalab.shell.blueprint import Blueprint, Screen
from intervalab.shell.canvas import Canvas
from intervalab.shell.engine import Engine
from intervalab.shell.job import Job, as_exception
from intervalab.shell.notebook.files import file_stem
from intervalab.shell.report import report_html
from intervalab.shell.settings import source_of
from stats_core.base.errors import DataError, collect_warnings

#: A file's name, its content and its MIME type.
File = tuple[str, bytes, str]


class Downloads:
    """Makes each file in the background, in the order of the clicks. What goes wrong goes to `complain`."""

    def __init__(
        self, blueprint: Blueprint, engine: Engine, canvas: Canvas, complain: Callable[[Exception], None]
    ) -> None:
        self._blueprint, self._engine, self._canvas, self._complain = blueprint, engine, canvas, complain

    def report(self, final_screen: Callable[[], Screen]) -> None:
        def make(job: Job) -> File:
            screen = final_screen()
            text = report_html(self._blueprint, screen, job)
            return self._name(screen, self._blueprint.title, "html"), text.encode(), "text/html"

        self._send(make)

    def plot(self, place: int, form: str, hidden: Collection[str], zoom: Mapping[str, Any]) -> None:
        """The plot at `place` on screen, without the `hidden` curves, within the limits in `zoom` by axis."""
        screen = self._engine.screen

        def make(job: Job) -> File:
            from stats_core.plots.figures import FORMATS, file_bytes  # Matplotlib is slow to load

            if screen is None or place >= len(screen.plots):
                raise DataError("That plot is out of date, so it was not saved.")
            plot = screen.plots[place]
            x, y = (replace(getattr(plot, side), limits=zoom.get(side) or plot.extent(side)) for side in "xy")
            shown = replace(plot, x=x, y=y, layers=[one for one in plot.layers if one.label not in hidden])
            with collect_warnings():  # such as of a missing font, which shows in the file
                content = file_bytes([shown], form, check=job.check)
            return self._name(screen, plot.title, form), content, FORMATS[form]

        self._send(make)

    def _send(self, make: Callable[[Job], File]) -> None:
        def work(job: Job) -> None:
            try:
                file = make(job)
                job.check()
                self._canvas.download(*file)
            except BaseException as error:
                self._complain(as_exception(error))

        self._engine.exporter.enqueue(self._engine.job(), work)

    def _name(self, screen: Screen, title: str, suffix: str) -> str:
        """Such as "pumps-weibull-probability-paper.pdf", for the data "pumps.xlsx"."""
        data = self._blueprint.reader.caption(source_of(screen.outcome.settings))[0]
        stem, dot, ending = data.rpartition(".")
        data = stem if dot and ending.isalnum() and len(ending) <= 4 else data
        return f"{file_stem(data, 'data')}-{file_stem(title, 'plot')}.{suffix}"
