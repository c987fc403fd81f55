"""The bundled examples.

Each is two files in ``examples/``: NAME.csv (plain UTF-8, with a header) and NAME.toml, which holds the
fields of `catalog`.
"""

import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from stats_core.base.checks import check_choice

__all__ = ["catalog", "load"]

_FOLDER = Path(__file__).with_name("examples")
_FIELDS = ["title", "kind", "description", "source", "citation", "simulated"]


def _names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def _about(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def catalog() -> pd.DataFrame:
    """The bundled examples, indexed by name.

    Returns
    -------
    DataFrame
        Columns title, kind ("sample", "accelerated", "pairs", "claims" or "panel"), description, source
        (where this copy was taken from), citation (the original) and simulated.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.datasets.catalog().loc["air_lead", "title"]
    'Lead in air'
    """
    names = _names()
    return pd.DataFrame(map(_about, names), index=pd.Index(names, name="name"), columns=_FIELDS)


def load(name: str) -> pd.DataFrame:
    """A bundled example.

    Parameters
    ----------
    name : str
        One of the names in `catalog`.

    Returns
    -------
    DataFrame
        A fresh copy. Its ``attrs`` hold its name and its row of the catalog, source and citation included.

    Examples
    --------
    >>> import stats_core as sc
    >>> sc.datasets.load("pressure_vessels").tail(2)
        life (hours)  failed  count
    15          15.0       1      1
    16          15.0       0     23
    """
    name = check_choice("name", name, _names())
    frame = pd.read_csv(_FOLDER / f"{name}.csv")
    frame.attrs.update(_about(name), name=name)
    return frame
