"""Fiducial inference: draws of the parameters, and the intervals and tests that they give."""

from stats_core.fiducial.chains import Chains
from stats_core.fiducial.contrasts import Contrast, contrast
from stats_core.fiducial.draws import FiducialDraws
from stats_core.fiducial.methods import fiducial_draws, iterative_gls
from stats_core.fiducial.region import JointRegion

__all__ = [
    "Chains",
    "Contrast",
    "FiducialDraws",
    "JointRegion",
    "contrast",
    "fiducial_draws",
    "iterative_gls",
]
