"""Likelihoods, their maxima and profiles, and estimates that assume no family."""

from stats_core.fitting.nonparametric import plotting_positions

__all__ = ["plotting_positions"]
