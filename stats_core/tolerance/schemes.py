"""The design to simulate for a sample that is in hand."""

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families import LocationScale
from stats_core.simulation import Design, LeftCensoring, RightCensoring, Type1, Type2
from stats_core.tolerance.population import Population

SCHEMES = ("auto", "type1", "type2", "general")
_MOST_TIMES = 32  # censoring times that a design keeps apart
_ADVICE = 'For a one-sided bound, use fit(...).interval("quantile", at=..., side=...).'


class Censoring:
    """A sample's rows that carry information, as values censored on one side, and the scheme they follow."""

    def __init__(self, sample: Sample, model: LocationScale, scheme: str | None) -> None:
        scheme = check_choice("scheme", "auto" if scheme is None else scheme, SCHEMES)
        open_below = sample.lower <= (0 if model.log else -np.inf)
        used = (sample.count > 0) & ~(open_below & sample.right_censored)
        left, right = used & open_below & ~sample.observed, used & sample.right_censored
        if sample.truncated:
            raise DataError(f"Tolerance intervals are not available for left-truncated data. {_ADVICE}")
        if (inside := used & sample.interval_censored & ~left).any():
            raise DataError(
                f"Row {inside.argmax() + 1} is interval censored. Tolerance intervals need values that are "
                f"exact or censored on one side. {_ADVICE}"
            )
        if left.any() and right.any():
            raise DataError(
                f"Row {left.argmax() + 1} is left censored and row {right.argmax() + 1} right censored. "
                f"Tolerance intervals allow censoring on one side only. {_ADVICE}"
            )
        self.left = bool(left.any())
        #: Negated under left censoring, so that censoring is always on the right.
        self.values: Floats = -sample.upper[used] if self.left else sample.lower[used]
        self.observed: Flags = sample.observed[used]
        self.count: Floats = sample.count[used]
        stops, last = self.values[~self.observed], self.values[self.observed].max(initial=-np.inf)
        found = "type2"
        if stops.size and (stops.min() < stops.max() or stops[0] < last):
            found = "general"
        elif stops.size and (stops[0] > last or self.left):
            found = "type1"
        self.scheme = found if scheme == "auto" else scheme
        #: Whether a test that ran on past its last failure is treated as if it had stopped there.
        self.overruled = self.scheme == "type2" != found
        if self.scheme != found:
            self._check_overruling(found, bool(stops.size))

    def _check_overruling(self, found: str, censored: bool) -> None:
        if not censored:
            reason = "no unit is censored"
        elif found == "general":
            reason = "its units are not all censored at one time, at or beyond every observed value"
        elif self.left and self.scheme == "type2":
            reason = "it is censored on the left"
        else:
            return
        raise DataError(f"scheme: {self.scheme!r} does not fit this sample: {reason}. Leave scheme out.")

    def design(self, fitted: Population) -> Design:
        """The design, with censoring times placed by the fitted distribution."""
        n = int(self.count.sum())
        if self.scheme == "type2":
            return Type2(n, int(self.count @ self.observed))
        times, shares = self._censoring_times()
        standard, z = fitted.model.standard, fitted.standardised(-times if self.left else times)
        fractions = np.maximum(standard.sf(z) if self.left else standard.cdf(z), 1e-100)
        fractions, shares = _merged(fractions, shares)
        if fractions.size == 1 and fractions[0] < 1:
            design: RightCensoring = Type1(n, float(fractions[0]))
        else:
            design = RightCensoring(n, tuple(fractions.tolist()), tuple(shares.tolist()))
        return LeftCensoring(design) if self.left else design

    def _censoring_times(self) -> tuple[Floats, Floats]:
        """The Kaplan–Meier estimate of the censoring distribution. What it leaves over is never censored."""
        times, row = np.unique(self.values, return_inverse=True)
        leaving, censored = np.bincount(row, self.count), np.bincount(row, self.count * ~self.observed)
        at_risk = leaving[::-1].cumsum()[::-1] - leaving + censored  # at a tie, failures come first
        stops = censored > 0
        remaining = np.cumprod(1 - censored[stops] / at_risk[stops])
        shares = -np.diff(remaining, prepend=1, append=0)
        return np.append(times[stops], np.inf)[shares > 0], shares[shares > 0]


def _merged(fractions: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Pool neighbouring censoring times, keeping the expected number of failures."""
    if fractions.size <= _MOST_TIMES:
        return fractions, shares
    # Late times are few but yield most failures, so groups are balanced in both units and failures.
    weight = (shares + shares * fractions / (shares @ fractions)) / 2
    _, group = np.unique(((weight.cumsum() - weight / 2) * _MOST_TIMES).astype(int), return_inverse=True)
    pooled = np.bincount(group, shares).astype(float)
    return np.minimum(np.bincount(group, shares * fractions) / pooled, 1), pooled
