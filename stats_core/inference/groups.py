"""One family, fitted to each of several groups."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import FrozenMap
from stats_core.base.blocks import Rng, seed_of
from stats_core.base.display import Printable, number, plural
from stats_core.base.errors import DataError, FitError, collect_warnings, warn
from stats_core.data import split_groups
from stats_core.data.sample import Sample, as_sample
from stats_core.inference.fitted import Fit, fit
from stats_core.inference.model import SampleModel
from stats_core.plots.views import plot_view


@dataclass(frozen=True, repr=False, eq=False)
class GroupFits(Printable, Mapping[Hashable, Fit]):
    """A read-only mapping from each group's label to its `Fit`. Made by `fit_groups`.

    Attributes
    ----------
    unfitted : mapping
        The reason, for each group that has no estimate.
    pvalue : float or None
        The likelihood-ratio test that all the groups share one distribution, those without a failure
        included. None for one group, if one with failures has no fit, or where χ² does not hold.
    warnings : tuple of str
    """

    _fits: dict[Hashable, Fit]
    unfitted: Mapping[Any, str]
    pvalue: float | None
    warnings: tuple[str, ...]

    def __getitem__(self, label: Hashable) -> Fit:
        if label in self.unfitted:
            raise KeyError(f"Group {label!r} has no fit. {self.unfitted[label]}")
        return self._fits[label]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def summary(self, confidence: float = 0.95, method: str = "auto", rng: Rng = None) -> pd.DataFrame:
        """Each group's `Fit.summary`, indexed by group and quantity."""
        seed = seed_of(rng)
        tables = [one.summary(confidence, method, seed) for one in self.values()]
        labels = pd.Index(list(self), tupleize_cols=False)
        return pd.concat(tables, keys=labels, names=["group", "quantity"])

    def plot(self, ax: Any = None, view: str = "probability", **options: Any) -> Any:
        """Draw all the groups together, as in `Fit.plot`. "methods" compares the methods on one `group`."""
        from stats_core.inference.plots import VIEWS  # they import this module

        return plot_view(VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        title = f"{next(iter(self.values())).family} fits to {plural(len(self), 'group')}"
        if self.pvalue is not None:
            title += f"; test of one common distribution: p = {number(self.pvalue)}"
        rows = [
            {"units": f.sample.n, "failures": f.sample.failures, **f.params, "loglik": f.loglik}
            for f in self.values()
        ]
        return title, pd.DataFrame(rows, index=pd.Index(list(self), tupleize_cols=False))


def fit_groups(
    data: Any,
    family: str,
    by: Any = None,
    *,
    threshold: float | None = None,
    p1: float | None = None,
    p2: float | None = None,
    fixed: Mapping[str, float] | None = None,
    **columns: Any,
) -> GroupFits:
    """Fit one family to each group, and test whether the groups differ.

    Parameters
    ----------
    data : DataFrame, or mapping from label to anything that `fit` takes
    family, threshold, p1, p2, fixed
        As in `fit`.
    by : str
        For a DataFrame, the column that holds the groups.
    **columns
        The roles of its other columns, as in `Sample.from_table`.

    Examples
    --------
    >>> import stats_core as sc
    >>> fits = sc.fit_groups({"old": [3, 5, 6, 10], "new": [11, 14, 15, 20]}, "normal")
    >>> round(fits["new"].params["mu"], 1), fits.pvalue < 0.05
    (15.0, True)
    """
    model = SampleModel.named(family, threshold, p1, p2, fixed)
    if isinstance(data, pd.DataFrame) and by is not None:
        data = split_groups(data, by, **columns)
    elif not isinstance(data, Mapping) or not data or by is not None or columns:
        raise DataError(
            "Expected a DataFrame with by= naming its group column, or a mapping of labels to samples."
        )
    fits, errors, notes, samples = {}, {}, [], []
    for label, group in data.items():
        with collect_warnings() as raised:
            try:
                samples.append(as_sample(group))
                fits[label] = fit(samples[-1], family, threshold=threshold, p1=p1, p2=p2, fixed=fixed)
            except DataError as error:
                raise DataError(f"Group {label!r}: {error}", error.argument, error.choices) from None
            except FitError as error:
                errors[label] = str(error)
                raised.append(f"No fit. {error}")
        notes += [f"Group {label!r}: {text}" for text in raised]
    if not fits:
        raise FitError(f"No group can be fitted. {notes[0]}")
    return GroupFits(
        fits, FrozenMap(errors), _common_pvalue(model, list(fits.values()), samples), warn(*notes)
    )


def _common_pvalue(model: SampleModel, fits: list[Fit], samples: list[Sample]) -> float | None:
    """A group without a failure has no fit, but its log likelihood has the supremum 0, so it takes part."""
    if len(samples) < 2 or len(fits) != sum(sample.failures > 0 for sample in samples):
        return None
    smooth = fits[0]._estimate.family.regular and model.size == fits[0]._estimate.theta.size
    if not smooth or not all(one._estimate.isolated for one in fits):
        return None
    lower, upper, count, entry = (
        np.concatenate([getattr(sample, part) for sample in samples])
        for part in ("lower", "upper", "count", "entry")
    )
    try:
        pooled = model.estimate(Sample.from_intervals(lower, upper, count, entry))
    except FitError:
        return None
    deviance = max(2 * (sum(one.loglik for one in fits) - pooled.loglik), 0)
    return float(special.chdtrc(model.size * (len(samples) - 1), deviance))
