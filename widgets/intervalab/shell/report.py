"""The offline report."""

import base64
import json
from datetime import date
from html import escape
from importlib.metadata import version
from typing import Any

import pandas as pd

from intervalab.shell import assets
from intervalab.shell.blueprint import Blueprint, Screen
from intervalab.shell.job import Job
from intervalab.shell.settings import source_of
from intervalab.shell.table import Table
from intervalab.shell.text import caption, message

# Inline scripts and styles only: the browser itself refuses any request.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data:"
)


def report_html(blueprint: Blueprint, screen: Screen, job: Job) -> str:
    """One file with the summary, each view, the settings and the code."""
    outcome, open_view = screen.outcome, screen.view
    summary, warnings = blueprint.summary(outcome, job)
    tabs = blueprint.tabs(outcome.settings)
    views = [view for name, view in tabs.items() if view.reported or name == open_view]
    sections = [(view.label, blueprint.items(view, outcome, job, warnings)) for view in views]
    sections.append(("Settings", [_settings(outcome.settings)]))
    content = {
        "bokeh": assets.BOKEH_VERSION,
        "sections": [[label, [item.encode() for item in items]] for label, items in sections],
    }
    data = json.dumps(content, default=_binary).replace("<", "\\u003c")
    source = source_of(outcome.settings)
    name, about = blueprint.reader.caption(source)
    credit = (
        message("note", f"Source: {source.origin.credit}") if source.origin and source.origin.credit else ""
    )
    account = source.account.lines() or getattr(source.data, "account", source.account).lines()
    credit += "".join(message("note", line) for line in account)
    scripts = [
        text.replace("</script", "<\\/script") for text in (assets.bokeh_js(), assets.module("report.js"))
    ]
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(blueprint.title)}: {escape(name)}</title>
<link rel="icon" href="data:,">
<style>{assets.styles("results.css", "summary.css")}</style>
</head>
<body class="ivl-widget ivl-report">
<h1>{escape(blueprint.title)}</h1>
<p class="ivl-caption">{caption(name, about)}</p>{credit}
<div class="ivl-summary">{summary.html(warnings)}</div>
<main class="ivl-canvas" data-state="drawing"></main>
<h2>Code</h2>
<pre class="ivl-code">{escape(blueprint.code(screen, job))}</pre>
{message("note", f"Made with intervalab {version('intervalab')} on {date.today()}.")}
<script type="application/json" id="content">{data}</script>
<script>{scripts[0]}</script>
<script type="module">{scripts[1]}</script>
</body>
</html>
"""


def _binary(value: bytes) -> dict[str, str]:
    return {"base64": base64.b64encode(value).decode()}


def _settings(settings: Any) -> Table:
    values = {name: getattr(settings, name) for name in settings.trait_names() if name != "data"}
    rows = [(name, str(value)) for name, value in values.items() if value is not None and value != ()]
    return Table("", pd.DataFrame(rows, columns=["Setting", "Value"]), width=0.5)
