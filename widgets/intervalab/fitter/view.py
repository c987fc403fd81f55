"""The fitter's controls and tabs."""

from intervalab.fitter import plots
from intervalab.fitter.state import FitterSettings, compute, script
from intervalab.shell.blueprint import Blueprint, View
from intervalab.shell.controls import LEVELS, Controls
from intervalab.shell.workbench import Workbench
from stats_core.families import FAMILIES


def _controls(add: Controls) -> None:
    add.choice("family", "Family", {None: "Best ranked", **{name: f.label for name, f in FAMILIES.items()}})
    add.slider("confidence", "Confidence", LEVELS)


class DistributionFitter(FitterSettings, Workbench):
    """Fits and ranks distributions for life data."""

    _blueprint = Blueprint(
        title="Distribution fit",
        settings=FitterSettings,
        compute=compute,
        script=script,
        summarise=plots.summarise,
        controls=_controls,
        views={"probability": View("Probability plot", plots.probability)},
    )
