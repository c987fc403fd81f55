"""The Gaussian and t copulas."""

import math

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.families.ranks import Ranks, log_add

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_DEPTH = 22.0  # the integrand of the cdf is followed until its logarithm has fallen by this much
_ROWS = 400  # integrals worked on at a time, to stay in the cache


class Elliptical(Kernel):
    """ρ = sin(πτ/2). With infinite `df` it is Gaussian."""

    def __init__(self, tau: float, df: float = math.inf) -> None:
        self.rho, self.df = math.sin(math.pi * tau / 2), df
        self.spread = math.cos(math.pi * tau / 2)  # √(1 − ρ²)
        self.params = {"rho": self.rho}
        if df < math.inf:
            self.params["df"] = df
            tail = 2 * float(special.stdtr(df + 1, -math.sqrt(df + 1) * self.spread / (1 + self.rho)))
            self.tails = (tail, tail)

    def logpdf(self, u: Ranks, v: Ranks) -> Floats:
        df, x, y = self.df, u.scores(self.df), v.scores(self.df)
        across = np.square((y - self.rho * x) / self.spread)
        if df == math.inf:
            return (y * y - across) / 2 - math.log(self.spread)
        constant = math.log(df / 2 / self.spread) + 2 * (math.lgamma(df / 2) - math.lgamma((df + 1) / 2))
        alone = np.log1p(x * x / df) + np.log1p(y * y / df)
        return constant + (df + 1) / 2 * alone - (df + 2) / 2 * np.log1p((x * x + across) / df)

    def _scale(self, x: Floats) -> Floats | float:
        """The scale of the second score, given that the first is `x`."""
        return self.spread * (1 if self.df == math.inf else np.sqrt((self.df + x * x) / (self.df + 1)))

    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        x = u.scores(self.df)
        z = (v.scores(self.df) - self.rho * x) / self._scale(x)
        return log_t_cdf(self.df + 1, -z if above else z)

    def invert(self, u: Ranks, share: Floats) -> Ranks:
        x = u.scores(self.df)
        y = self.rho * x + self._scale(x) * Ranks.of(share).scores(self.df + 1)
        return Ranks(log_t_cdf(self.df, y), log_t_cdf(self.df, -y))

    def logcdf(self, u: Ranks, v: Ranks) -> Floats:
        value = self._orthant(u, v, np.minimum(u.p, v.p) - np.minimum(u.q, v.q))
        return np.minimum(value, np.minimum(u.logp, v.logp))

    def logsf(self, u: Ranks, v: Ranks) -> Floats:
        value = self._orthant(u, v, np.minimum(u.q, v.q) - np.minimum(u.p, v.p))
        return np.minimum(value, np.minimum(u.logq, v.logq))

    def _orthant(self, u: Ranks, v: Ranks, opposed: Floats) -> Floats:
        """The probability at ρ = −1, max(`opposed`, 0), plus the integral of its derivative from there to ρ.

        Both parts are positive, so a small probability keeps its digits. SciPy's routines are not vectorised
        in that way, and for the t they simulate.
        """
        x, y = u.scores(self.df), v.scores(self.df)
        a, b = np.square(x - y).ravel() / 4, np.square(x + y).ravel() / 4
        parts = [self._integral(a[i : i + _ROWS], b[i : i + _ROWS]) for i in range(0, a.size, _ROWS)]
        integral = np.concatenate([np.empty(0), *parts]).reshape(opposed.shape)
        return log_add(np.log(np.maximum(opposed, 0)), integral)

    def _log_radial(self, q: Floats) -> Floats:
        return -q / 2 if self.df == math.inf else -self.df / 2 * np.log1p(q / self.df)

    def _integral(self, a: Floats, b: Floats) -> Floats:
        """log ∫ sech(z)·K(a + b + a·e^2z + b·e^−2z) dz/2π up to z = atanh ρ; K is the radial tail."""
        end = math.log((1 + self.rho) / self.spread)
        crest = np.minimum(np.log((b + 0.5) / (a + 0.5)) / 4, end)
        least = a * np.exp(2 * crest) + b * np.exp(-2 * crest)
        if self.df == math.inf:
            reach = least + 2 * _DEPTH
        else:
            reach = least + (self.df + a + b + least) * math.expm1(2 * _DEPTH / (self.df + 0.5))
        low = np.maximum(np.log(b / reach) / 2, np.minimum(crest, 0) - _DEPTH)
        high = np.minimum(np.log(reach / a) / 2, end)
        split = np.maximum(np.minimum(crest, 0) - 2, (low + high) / 2).clip(max=high - (high - low) / 8)
        top, total = self._log_radial(a + b + least), np.zeros(a.size)
        for start, stop in ((low, split), (split, high)):
            half = np.maximum(stop - start, 1e-300) / 2
            grown = np.exp((start + half)[:, None] + half[:, None] * _NODES)
            square = grown * grown
            q = (1 + square) * (a[:, None] + b[:, None] / square)
            height = np.exp(np.minimum(self._log_radial(q) - top[:, None], 600))
            total += half * ((height * grown / (1 + square)) @ _WEIGHTS)
        return top + np.log(np.maximum(total, 1e-300) / math.pi)


def log_t_cdf(df: float, z: Floats) -> Floats:
    if df == math.inf:
        return special.log_ndtr(z)
    tail = np.maximum(special.stdtr(df, -np.abs(z)), 1e-300)
    return np.where(z < 0, np.log(tail), np.log1p(-tail))
