"""How far a fitted cdf lies from the Kaplan–Meier or Turnbull estimate."""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.data.sample import Sample
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.nonparametric import steps
from stats_core.fitting.rows import entries

_CHUNK = 16_000


class Reference(NamedTuple):
    """A sample's estimate, which is `before` at `lower` and `after` at `upper`, given survival to `start`."""

    lower: Floats
    upper: Floats
    before: Floats
    after: Floats
    start: float
    n: int

    @classmethod
    def of(cls, sample: Sample) -> "Reference":
        found = steps(sample)
        start = float(entries(sample)[sample.count > 0].min()) if sample.truncated else -np.inf
        return cls(
            found.lower, found.upper, np.concatenate([[0], found.cdf])[:-1], found.cdf, start, sample.n
        )

    @np.errstate(all="ignore")
    def distance(self, fit: Estimate, statistic: str) -> float:
        """Kolmogorov–Smirnov ("ks") or Cramér–von Mises ("cvm"), over the steps of the estimate."""

        def logsf(x: Floats) -> Floats:
            return fit.family.logsf(fit.axis.forward(x).clip(-1e100, 1e100), fit.theta)[0]

        def cdf(x: Floats) -> Floats:
            return -np.expm1(logsf(x) - base)

        base, largest, total = logsf(np.array(self.start)) if self.start > -np.inf else 0.0, 0.0, 0.0
        for first in range(0, self.upper.size, _CHUNK):
            lower, upper, before, after = (part[first : first + _CHUNK] for part in self[:4])
            top = cdf(upper)
            below = (top if self.lower is self.upper else cdf(lower)) - before
            above = np.where(upper < np.inf, top - after, 0)
            if statistic == "ks":
                largest = max(largest, np.abs(below).max(), np.abs(above).max())
            else:
                total += float((after - before) @ (below + above) ** 2) / 4
        return float(largest if statistic == "ks" else self.n * total)
