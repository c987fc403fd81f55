"""Tolerance intervals from order statistics, which hold for any continuous distribution."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.display import number, percent
from stats_core.base.errors import DataError, FitError
from stats_core.base.interval import Interval
from stats_core.data.sample import Sample, as_sample
from stats_core.plots.views import plot_view
from stats_core.tolerance.requirement import KINDS, check_share, claim


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class OrderInterval(Interval):
    """An interval between order statistics. `estimate` is the sample median, NaN if censoring hides it.

    Attributes
    ----------
    content, kind
        As requested.
    ranks : pair
        The ranks of the ends, from 1; 0 and n + 1 stand for open ends.
    achieved : float
        The coverage, which is at least `confidence`. Ties and censoring can only raise it.
    sample : Sample
    """

    content: float
    kind: str
    ranks: tuple[int, int]
    achieved: float
    sample: Sample

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw the interval over the data with Matplotlib.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        **options
            `title`, and the specification limits `lower` and `upper`.

        Returns
        -------
        Axes
        """
        from stats_core.tolerance.plots import ORDER_VIEWS  # they import this module

        return plot_view(ORDER_VIEWS, self, ax, options.pop("view", "interval"), options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return (
            f"Distribution-free tolerance interval {self}\n"
            f"With at least {percent(self.confidence)} confidence "
            f"({number(100 * self.achieved)}%), {claim(self.content, self.kind, *self.printed_ends())}."
        ), None


def distribution_free_interval(
    data: Any, content: float = 0.9, confidence: float = 0.95, kind: str = "center"
) -> OrderInterval:
    """The tolerance interval between order statistics, which assumes no family.

    A censored value counts as whichever of its possible values widens the interval.

    Raises
    ------
    FitError
        If the sample is too small, with the size needed, or if censoring hides an end.

    Examples
    --------
    >>> from stats_core import tolerance
    >>> tolerance.distribution_free_interval(list(range(1, 47)), content=0.9, confidence=0.95).ranks
    (1, 46)
    """
    sample, kind = as_sample(data), check_choice("kind", kind, KINDS)
    content, confidence = check_share("content", content), check_share("confidence", confidence)
    if sample.truncated:
        raise DataError("A distribution-free tolerance interval is not available for left-truncated data.")

    def reaches(n: int, m: int) -> bool:
        if kind == "tails":  # one tail's coverage bounds that of both, and costs far less
            one = _coverage(n, m, (1 + content) / 2, "lower")
            if not confidence <= one < (1 + confidence) / 2:
                return one >= confidence
        return _coverage(n, m, content, kind) >= confidence

    n, least = sample.n, 2 if kind == "center" else 1
    steps = bisect_left(range(least, n + 1), True, key=lambda m: not reaches(n, m))
    if steps == 0:
        needed = bisect_left(range(10**12), True, key=lambda size: reaches(size, least))
        raise FitError(
            f"A distribution-free interval needs at least {needed:,} units for this content and confidence. "
            f"With {n:,}, the extremes of the sample give only "
            f"{100 * _coverage(n, least, content, kind):.3g}% confidence."
        )
    m = least + steps - 1
    below, above = {"center": (m - m // 2, m // 2), "tails": (m, m), "lower": (m, 0), "upper": (0, m)}[kind]
    ranks = below, n + 1 - above
    low = _order_statistic(sample.lower, sample.count, ranks[0]) if below else -np.inf
    high = _order_statistic(sample.upper, sample.count, ranks[1]) if above else np.inf
    for end, rank, used, other in ((low, ranks[0], below, "upper"), (high, ranks[1], above, "lower")):
        if used and np.isinf(end):
            raise FitError(
                f"A distribution-free interval needs the value of rank {rank:,} among {n:,}, which censoring "
                f"hides. A bound of kind {other!r} may still exist."
            )
    middle = [
        [_order_statistic(values, sample.count, rank) for rank in ((n + 1) // 2, n // 2 + 1)]
        for values in (sample.lower, sample.upper)
    ]
    return OrderInterval(
        low=low,
        high=high,
        estimate=np.mean(middle[0]) if middle[0] == middle[1] else np.nan,
        confidence=confidence,
        method="order statistics",
        trust="It is cautious: for any population it holds with at least the stated confidence.",
        content=content,
        kind=kind,
        ranks=ranks,
        achieved=_coverage(n, m, content, kind),
        sample=sample,
    )


def _order_statistic(values: Floats, count: Floats, rank: int) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(count[order].cumsum(), rank)]])


def _coverage(n: int, m: int, content: float, kind: str) -> float:
    """The coverage when ranks counted inward from the ends add up to m, or for "tails" are m each."""
    if (2 * m if kind == "tails" else m) > n:
        return 0.0
    if kind != "tails":
        return float(special.betainc(m, n - m + 1, 1 - content))  # P(Binomial(n, 1 − content) ≥ m)
    # Both tails must hold m values: sum over the count in the lower one.
    tail = (1 - content) / 2
    spread = np.sqrt(n * tail)
    reach, stride = 8 * spread + 30, max(int(spread / 100), 1)  # huge counts are summed in narrow groups
    counts = np.arange(max(m, int(n * tail - reach)), min(n - m, int(n * tail + reach)) + 2, stride)
    at_least = special.betainc(counts, n - counts + 1, tail)
    others = n - counts[:-1] - (stride - 1) / 2
    return float(-np.diff(at_least) @ special.betainc(m, others - m + 1, tail / (1 - tail)))
