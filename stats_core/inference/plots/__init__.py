"""The views of a fit, or of one fit for each group."""

from functools import partial

from stats_core.inference.plots import curves, likelihood, methods
from stats_core.plots.views import Builder

VIEWS: dict[str, Builder] = {
    "probability": curves.probability,
    "curves": partial(curves.functions, curves.FUNCTIONS),
    **{name: partial(curves.functions, [name]) for name in curves.FUNCTIONS},
    "methods": methods.methods,
    "likelihood": likelihood.regions,
}
