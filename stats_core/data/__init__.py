"""Samples, the tables they are read from, and the bundled examples."""

from typing import TYPE_CHECKING, Any

from stats_core.data import datasets

if TYPE_CHECKING:
    from stats_core.tables.sample.read import recognise, split_groups

__all__ = ["datasets", "recognise", "split_groups"]


def __getattr__(name: str) -> Any:
    """Reading tables stands on this package, so its two public functions are fetched when first used."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from stats_core.tables.sample import read

    return getattr(read, name)
