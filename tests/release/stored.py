"""What users keep: tables from `to_frame`, scripts from `to_code`, and notebooks. The data are made up.

Running this file against a checkout of a release writes the folder `format1`, and in its `contents.json`
what that release found in each file.
"""

import json
import warnings
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas as pd

import intervalab
import stats_core as sc

FOLDER = Path(__file__).with_name("format1")
CONTENTS = FOLDER / "contents.json"
#: How each kind of table is read back. A file's name starts with its kind.
READERS = {
    "sample": sc.Sample.from_table,
    "pairs": sc.Pairs.from_table,
    "components": sc.Components.from_table,
    "panel": sc.credit.Panel.from_table,
    "chains": sc.Chains.from_table,
}
NOTEBOOK = [
    'from intervalab import DistributionFitter\n\nwidget = DistributionFitter("sample-counts.csv")\nwidget',
    "from intervalab import ToleranceExplorer\n\n"
    'widget = ToleranceExplorer("locomotive_controls", family="lognormal", scheme="type1", view="plane")\n'
    "widget",
    'widget = ToleranceExplorer(n=12, r=6, kind="lower", view="repeated")\nwidget',
    "from intervalab import FiducialTraceViewer\n\n"
    'widget = FiducialTraceViewer("port_pirie", family="gev", draws=2000, view="levels")\nwidget',
    "from intervalab import CopulaExplorer\n\n"
    'widget = CopulaExplorer("retinopathy", view="posterior")\nwidget',
    "from intervalab import DefaultRiskPanel\n\n"
    'widget = DefaultRiskPanel("panel-market.csv", horizon=3, refits=2, replicates=100)\nwidget',
]


def contents(data):
    """Everything that a data object holds, as lists."""
    if isinstance(data, sc.Sample):
        return [data.name, *(part.tolist() for part in (data.lower, data.upper, data.count, data.entry))]
    if isinstance(data, sc.Pairs | sc.Components):
        horizon = None if data.horizon is None else data.horizon.tolist()
        samples = data.samples if isinstance(data, sc.Pairs) else data.samples.values()
        return [*map(contents, samples), horizon]
    if isinstance(data, dict):
        return {label: contents(group) for label, group in data.items()}
    if isinstance(data, sc.Chains):
        return {name: values.round(9).tolist() for name, values in data.params.items()}
    names = [list(part) for part in (data.firm_covariates, data.market_covariates)]
    sums = [*np.nansum(data.design(), axis=1), data.firm @ data.event, data.period @ data.event]
    return [data.describe(), *names, np.round(sums, 6).tolist()]


def outcome(variables):
    """The data that a script read, and the kind of result that it reached."""
    data = variables.get("data")
    return [None if data is None else contents(data), type(variables["result"]).__name__]


def small_panel():
    generator, firms, periods = np.random.default_rng(1), 50, 12
    rate, rows = generator.normal(size=periods).round(2), []
    for firm in range(firms):
        for period, debt in enumerate((generator.normal() + 0.5 * generator.normal(size=periods)).round(2)):
            event = int(generator.choice(3, p=[0.85, 0.1, 0.05] if debt > 0 else [0.96, 0.02, 0.02]))
            rows.append((f"F{firm}", 2000 + period, event, debt, rate[period]))
            if event:
                break
    return sc.credit.Panel.from_table(pd.DataFrame(rows, columns=["firm", "year", "event", "debt", "rate"]))


def tables():
    hours, failed = [150, 340, 560, 800, 1000], [1, 1, 1, 1, 0]
    fleet = sc.Components.from_claims(sc.copulas.simulate_fleet(40, rng=3))
    return {
        "sample-complete": sc.Sample([-1.5, 0, 2.25, 7]),
        "sample-censored": sc.Sample(hours, failed, name="life (hours)"),
        "sample-counts": sc.Sample(hours, failed, [1, 2, 1, 1, 95], name="km"),
        "sample-entry": sc.Sample(hours, failed, entry=[0, 100, 20, 500, 0], name="age"),
        "sample-some-entries": sc.Sample(hours, entry=[-np.inf, 100, -np.inf, 500, 30], name="months"),
        "sample-intervals": sc.Sample.from_intervals([None, 10, 20, 25], [10, 20, None, 25], [2, 5, 3, 1]),
        "sample-limits": sc.Sample.from_intervals([None, None, 0.7, 1.2], [0.5, 1, 0.7, 1.2], name="µg/L"),
        "pairs-complete": sc.Pairs([1, 2, 3, 5.5], [2, 1, 4, 6.5]),
        "pairs-censored": sc.Pairs(hours, hours[::-1], failed, failed[::-1], names=("pump", "seal")),
        "pairs-horizon": fleet.pair("spark plugs", "oxygen sensor"),
        "components-fleet": fleet,
        "panel-market": small_panel(),
        "chains-fiducial": sc.fiducial_draws(hours, "weibull", draws=32, rng=1),
    }


def widgets():
    return {
        "fitter": intervalab.DistributionFitter(),
        "fitter-inspections": intervalab.DistributionFitter("turbine_cracks", method="likelihood", time=900),
        "fitter-groups": intervalab.DistributionFitter("cable_insulation"),
        "tolerance": intervalab.ToleranceExplorer(lower_limit=1, draws=20_000),
        "tolerance-type1": intervalab.ToleranceExplorer("locomotive_controls", scheme="type1", draws=20_000),
        "tolerance-factors": intervalab.ToleranceExplorer(n=12, r=6, pair="shortest", draws=20_000),
        "fiducial": intervalab.FiducialTraceViewer("port_pirie", draws=2000),
        "fiducial-groups": intervalab.FiducialTraceViewer("cable_insulation", draws=2000),
        "copula": intervalab.CopulaExplorer("retinopathy", bootstrap=True, resamples=40),
        "copula-teaching": intervalab.CopulaExplorer(None, family="t"),
        "credit": intervalab.DefaultRiskPanel(small_panel(), horizon=3, refits=2, replicates=100),
    }


def record():
    FOLDER.mkdir(exist_ok=True)
    found = {}
    for name, data in tables().items():
        data.to_frame().to_csv(FOLDER / f"{name}.csv", index=False)
        found[f"{name}.csv"] = contents(sc.Chains(data) if name.startswith("chains") else data)
    for name, widget in widgets().items():
        # Not .py, so that no formatter rewrites what the release wrote.
        (FOLDER / f"{name}.txt").write_text(code := widget.to_code(), encoding="utf-8")
        widget.close()
        exec(code, variables := {})
        found[f"{name}.txt"] = outcome(variables)
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in found.items()]
    CONTENTS.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in NOTEBOOK])
    resources = {"metadata": {"path": FOLDER}}
    nbclient.NotebookClient(
        notebook, store_widget_state=False, record_timing=False, resources=resources
    ).execute()
    nbformat.write(notebook, FOLDER / "notebook.json")  # not .ipynb, which pytest would run under nbval


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=sc.ResultWarning):
        record()
