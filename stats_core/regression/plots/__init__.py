"""The views of a regression, and of the distribution that it gives at one condition."""

from functools import partial

from stats_core.inference.plots.curves import FUNCTIONS
from stats_core.plots.views import Builder
from stats_core.regression.plots import levels, relationship, residuals

_SHARED: dict[str, Builder] = {"probability": levels.probability, "stress": relationship.against_stress}
MODEL_VIEWS: dict[str, Builder] = {**_SHARED, "residuals": residuals.residuals}
CONDITION_VIEWS: dict[str, Builder] = {
    **_SHARED,
    "curves": partial(levels.functions, FUNCTIONS),
    **{name: partial(levels.functions, [name]) for name in FUNCTIONS},
}
