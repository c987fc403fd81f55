"""Lets one widget open another, which it may not import."""

from typing import Any

import intervalab


def open_companion(owner: Any, name: str, data: Any, **settings: Any) -> None:
    """Show the widget called `name` under `owner`, in place of the one opened before."""
    owner._show_companion(getattr(intervalab, name)(data, **settings))
