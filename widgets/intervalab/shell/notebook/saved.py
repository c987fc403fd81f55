"""The outputs that stand for a widget where it cannot run: its summary, and a picture of its open tab."""

import base64
import re
import struct
from html import escape
from typing import Any

from intervalab.shell.blueprint import Blueprint, Screen
from intervalab.shell.job import Job
from intervalab.shell.settings import source_of
from intervalab.shell.table import Table
from intervalab.shell.text import caption, explain, message
from stats_core.base.errors import collect_warnings

#: An output of a notebook: its "data" by MIME type, and its "metadata".
Output = dict[str, dict[str, Any]]

#: Base 64 adds a third, and the summary a few kB, so a widget stays under 150 kB of the notebook.
_MOST_BYTES = 100_000
_HINT = "Run this cell in JupyterLab to bring back the controls."


def _html(body: str) -> str:
    """Markup that reads well with no style sheet, and in which a dollar sign starts no mathematics.

    The extension knows our output by its first class.
    """
    body = body.replace('ivl-warning">', 'ivl-warning"><b>Warning:</b> ').replace(
        "</span> <span>", "</span> · <span>"
    )
    body = re.sub(
        r' (class|role)="[^"]*"', "", re.sub(r'<em class="ivl-badge[^>]*>(.*?)</em>', r"(\1)", body)
    )
    return f'<div class="ivl-saved tex2jax_ignore mathjax_ignore">{body}</div>'


def summary_output(blueprint: Blueprint, screen: Screen) -> Output:
    """The headline, or the question or error that stands in its place."""
    source = source_of(screen.outcome.settings)
    name, about = blueprint.reader.caption(source)
    problem = source.doubts[0].error() if source.doubts else screen.outcome.error
    about = "" if source.doubts else about
    lines, body = [f"{blueprint.title}: {name}" + (f" ({about})" if about else "")], ""
    if problem:
        lines.append(explain(problem))
        body = message("error", explain(problem))
    elif screen.summary:
        lines += screen.summary.lines(screen.warnings)
        body = screen.summary.html(screen.warnings)
    heading = f"<p><b>{escape(blueprint.title)}:</b> {caption(name, about)}</p>"
    html = _html(f"{heading}{body}<p><i>{_HINT}</i></p>")
    return {"data": {"text/plain": "\n".join(lines), "text/html": html}, "metadata": {}}


def picture_output(screen: Screen, job: Job) -> Output | None:
    """The plots of the open tab; for a tab that has none, its tables and notes."""
    if not screen.plots:
        parts = [item.html() if isinstance(item, Table) else item.encode()["html"] for item in screen.items]
        return {"data": {"text/html": _html("".join(parts))}, "metadata": {}} if parts else None
    from stats_core.plots.figures import small_png  # Matplotlib takes half a second to load

    with collect_warnings():  # such as of a missing font, which shows in the picture
        png = small_png(screen.plots, _MOST_BYTES, job.check)
    width, height = struct.unpack(">II", png[16:24])
    titles = "; ".join(dict.fromkeys(plot.title for plot in screen.plots))
    about = {"width": width, "height": height, "alt": titles}
    return {"data": {"image/png": base64.b64encode(png).decode()}, "metadata": {"image/png": about}}


def failure_output(error: Exception) -> Output:
    html = message("error", f"The picture could not be saved. {explain(error)}")
    return {"data": {"text/html": _html(html)}, "metadata": {}}
