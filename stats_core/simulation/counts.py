"""The distribution of a number of events by each of several steps, exact or simulated."""

from dataclasses import dataclass

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.simulation.quantiles import quantile_with_error

_NEGLIGIBLE = 1e-9  # the probability that `masses` may leave out of the upper tail


@dataclass(frozen=True, eq=False)
class ExactCounts:
    """`cdf[step, k]` is the probability of at most k events."""

    cdf: Floats

    @classmethod
    def of_independent(cls, probabilities: Floats) -> "ExactCounts":
        """The number of independent events with these probabilities (step, event)."""
        cdf = poisson_binomial(probabilities).cumsum(axis=1)
        return cls(cdf / cdf[:, -1:])

    def quantile(self, p: float) -> tuple[Floats, Floats]:
        """For each step, the least count whose cdf reaches `p`, and its simulation error, which is 0."""
        count = (self.cdf[:, :-1] < p - 1e-12).sum(axis=1).astype(float)
        return count, np.zeros_like(count)

    def masses(self) -> Floats:
        """The probabilities of 0, 1, ... events by the last step."""
        end = np.searchsorted(self.cdf[-1], 1 - _NEGLIGIBLE) + 1
        return np.diff(self.cdf[-1, :end], prepend=0)


@dataclass(frozen=True, eq=False)
class SimulatedCounts:
    """`draws[step]` are independent counts, or expected counts, which need not be whole."""

    draws: Floats

    def quantile(self, p: float) -> tuple[Floats, Floats]:
        """For each step, the least count whose cdf reaches `p`, and its simulation error."""
        return quantile_with_error(self.draws.T, p, discrete=True)

    def masses(self) -> Floats:
        """The probabilities of 0, 1, ... events by the last step."""
        return np.bincount(self.draws[-1].round().astype(int)) / self.draws.shape[1]


Counts = ExactCounts | SimulatedCounts


def poisson_binomial(probabilities: Floats) -> Floats:
    """The pmf for each row: the product of the polynomials 1 − p + p z, taken in pairs by FFT."""
    rows, n = probabilities.shape
    padded = np.pad(probabilities.astype(float), ((0, 0), (0, (1 << (n - 1).bit_length()) - n)))
    terms = np.stack([1 - padded, padded], axis=2)
    while terms.shape[1] > 1:
        size = 2 * terms.shape[2]
        spectra = np.fft.rfft(terms, size)
        terms = np.fft.irfft(spectra[:, ::2] * spectra[:, 1::2], size)
    return np.maximum(terms.reshape(rows, -1)[:, : n + 1], 0)
