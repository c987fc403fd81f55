"""The views of fiducial draws, of two samples' contrast, and of any sampler's chains."""

from stats_core.fiducial.plots import bands, traces
from stats_core.plots.views import Builder

CHAIN_VIEWS: dict[str, Builder] = {"traces": traces.traces, "joint": traces.joint}
CONTRAST_VIEWS: dict[str, Builder] = CHAIN_VIEWS | {"distribution": bands.distribution}
VIEWS: dict[str, Builder] = CONTRAST_VIEWS | {"levels": bands.levels}
