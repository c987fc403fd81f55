"""Samples, the tables they are read from, and the bundled examples."""

from stats_core.data import datasets
from stats_core.data.columns import as_numbers, find_column
from stats_core.data.convert import read_sample, split_groups
from stats_core.data.files.table import read_table
from stats_core.data.roles import ROLES, recognise
from stats_core.data.sample import Sample, as_sample
from stats_core.data.status import as_flags

__all__ = [
    "ROLES",
    "Sample",
    "as_flags",
    "as_numbers",
    "as_sample",
    "datasets",
    "find_column",
    "read_sample",
    "read_table",
    "recognise",
    "split_groups",
]
