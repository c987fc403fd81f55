"""Lets one widget open another, which it may not import."""

from typing import Any

import intervalab
from intervalab.shell.settings import source_of


def open_companion(owner: Any, name: str, data: Any, **settings: Any) -> None:
    """Show the widget called `name` under `owner`, in place of the one opened before."""
    owner._show_companion(getattr(intervalab, name)(data, **settings))


def open_fitter(owner: Any, family: str) -> None:
    """Show the distribution fitter on the data of `owner`, read as it is there."""
    source = source_of(owner)
    columns = {role: name for role, name in source.columns.items() if role != "chain"}
    open_companion(
        owner, "DistributionFitter", source.origin, family=family, confidence=owner.confidence, **columns
    )
