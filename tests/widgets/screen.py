"""What a widget would show, and the controls that a user would touch, without a browser."""

import html
import json
import re
from unittest import mock

import ipywidgets
import numpy as np


def parts(widget, hidden=True):
    if hidden or widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from parts(child, hidden)


def control(widget, label):
    """The one control with this label."""
    (found,) = [part for part in parts(widget) if getattr(part, "description", None) == label]
    return found


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def page(widget, view=None):
    """The finished page, with `view` opened first."""
    if view:
        widget.view = view
    widget._engine.settle()
    json.dumps(widget._canvas.page, default=bytes.hex, allow_nan=False)  # or it could not reach a browser
    return widget._canvas.page


def summary(widget):
    return words(page(widget)["summary"])


def errors(widget):
    """The text of every error message on show."""
    notes = [item.get("html", "") for item in page(widget).get("items", ())]
    boxes = [part.value for part in parts(widget) if isinstance(part, ipywidgets.HTML)]
    return [words(text) for text in (widget._canvas.status["error"], *boxes, *notes) if "ivl-error" in text]


def question(widget):
    """The question about the table that is on show, or ""."""
    page(widget)
    return words(widget._picker._question._text.value)


def answers(widget):
    """The words on each button that answers it -> what that answer gives."""
    page(widget)
    rows = [row.children[-2:] for row in widget._picker._question._answers.children]
    return {button.description: words(gives.value) for button, gives in rows}


def remedies(widget):
    """The label of each button under the headline -> the settings that it gives."""
    found = re.findall(r'data-settings="(.*?)">(.*?)</button>', page(widget)["summary"])
    return {html.unescape(label): json.loads(html.unescape(settings)) for settings, label in found}


def apply(widget, label):
    """Click one of them."""
    widget._canvas._receive({"do": "apply", "settings": remedies(widget)[label]}, [])


def item(widget, title):
    """The plot or table on the open tab whose title starts with `title`."""
    (found,) = [item for item in page(widget)["items"] if item.get("title", "").startswith(title)]
    return found


def layer(plot, label):
    """The coordinates of the first layer with this legend label."""
    data = next(layer["data"] for layer in plot["layers"] if layer["label"] == label)
    return {name: np.frombuffer(v) if isinstance(v, bytes) else v for name, v in data.items()}


def columns(table):
    return {column["name"]: column["values"] for column in table["columns"]}


def run_code(widget):
    """Run `to_code()`, and return the script's variables."""
    variables = {}
    with mock.patch("matplotlib.pyplot.show"):
        exec(widget.to_code(), variables)
    return variables
