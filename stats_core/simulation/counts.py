"""The distribution of the number of defaults, simulated or exact."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats


@dataclass(frozen=True)
class Law:
    """A distribution for each step (first axis): sorted values, and the probability up to each."""

    values: Floats
    cdf: Floats
    #: How many draws are behind it; None if it is exact.
    draws: int | None = None

    @classmethod
    def of_draws(cls, draws: Floats) -> Self:
        size = draws.shape[1]
        return cls(np.sort(draws), np.broadcast_to(np.arange(1, size + 1) / size, draws.shape), size)

    @classmethod
    def of_independent(cls, probabilities: Floats) -> Self:
        """The law of independent defaults with these probabilities (Yuan 2016, equation 2.8)."""
        cdf = poisson_binomial(probabilities).cumsum(axis=1)
        return cls(np.broadcast_to(np.arange(cdf.shape[1], dtype=float), cdf.shape), cdf / cdf[:, -1:])

    def quantile(self, p: float) -> Floats:
        """The least value whose cdf reaches `p`."""
        place = (self.cdf[:, :-1] < p - 1e-12).sum(axis=1)
        return self.values[np.arange(len(place)), place]

    def error(self, p: float) -> Floats:
        """The simulation standard error of `quantile`, from the order statistics around it."""
        reach = 2 * np.sqrt(p * (1 - p) / self.draws) if self.draws else 0.0
        return (self.quantile(p + reach) - self.quantile(p - reach)) / 4

    def masses(self) -> pd.Series:
        """The probability of each whole number at the last step, up to where the rest is negligible."""
        end = np.searchsorted(self.cdf[-1], 1 - 1e-9) + 1
        masses = np.bincount(
            self.values[-1, :end].round().astype(int), np.diff(self.cdf[-1, :end], prepend=0)
        )
        return pd.Series(masses, name="probability").rename_axis("defaults")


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
