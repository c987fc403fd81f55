"""Samples, the tables they are read from, and the bundled examples."""

from stats_core.data import datasets
from stats_core.data.convert import split_groups
from stats_core.data.roles import recognise

__all__ = ["datasets", "recognise", "split_groups"]
