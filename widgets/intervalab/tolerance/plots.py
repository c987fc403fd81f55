"""The interval over the data, and the interval under other families."""

from typing import Any

import pandas as pd

from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from intervalab.shell.wording import plain
from intervalab.tolerance.figures import figure
from intervalab.tolerance.state import ToleranceSettings, method, request
from stats_core.base.rounding import alike
from stats_core.families import FAMILIES
from stats_core.plots.description import Plot
from stats_core.tolerance.plots.interval import by_family


def interval(s: ToleranceSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "interval").plots()


def repeated(s: ToleranceSettings, result: Any, job: Job) -> list[Plot]:
    return figure(s, result, job, "repeated").plots()


def families(s: ToleranceSettings, result: Any, job: Job) -> list[Item]:
    (plot,) = figure(s, result, job, "families").plots()
    table = by_family(result, job, s.compared, s.scheme, method(s), request(s))
    labels = pd.Series([FAMILIES[name].label for name in table.index], table.index)
    shown = pd.DataFrame({"Family": labels, "Low": table["low"], "High": table["high"]})
    shown["AIC above best"] = table["aic"] - table["aic"].min()
    if table["note"].any():
        shown["Note"] = table["note"].map(plain)
    formats = {"AIC above best": "{:.1f}".format}
    advice = "Families within about 2 of the best AIC fit equally well. If they disagree, report the widest."
    listed = Table(
        "Intervals",
        shown,
        sets="family",
        selected=s.family,
        formats=formats,
        together={("Low", "High"): alike},
    )
    return [plot, listed, Note(advice)]
