"""What every copula offers to the likelihood.

All are exchangeable, so one conditional distribution serves both ways. Callers silence NumPy's floating-point
warnings: log 0 = −inf is an ordinary result here.
"""

from abc import ABC, abstractmethod

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.copulas.families.ranks import Ranks, log_add, log_exprel


class Kernel(ABC):
    """One copula. Probabilities and densities are returned as logarithms."""

    params: dict[str, float]
    #: The coefficients of lower and upper tail dependence.
    tails: tuple[float, float] = (0.0, 0.0)

    @abstractmethod
    def logpdf(self, u: Ranks, v: Ranks) -> Floats: ...

    @abstractmethod
    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        """P(V ≤ v | U = u) = ∂C/∂u, or its complement if `above`."""

    @abstractmethod
    def logcdf(self, u: Ranks, v: Ranks) -> Floats: ...

    @abstractmethod
    def logsf(self, u: Ranks, v: Ranks) -> Floats:
        """P(U > u, V > v)."""

    def log_either(self, u: Ranks, v: Ranks) -> Floats:
        """P(U ≤ u or V ≤ v)."""
        total = log_add(u.logp, v.logp)
        return total + np.log1p(-np.exp(self.logcdf(u, v) - total))

    def invert(self, u: Ranks, share: Floats) -> Ranks:
        """The v with P(V ≤ v | U = u) = `share`, by bisection of its logit."""
        logit, target = np.zeros(share.shape), np.log(share)
        for step in 32.0 / 2 ** np.arange(40):
            reached = self.log_conditional(u, Ranks.from_logit(logit), above=False) >= target
            logit += np.where(reached, -step, step)
        return Ranks.from_logit(logit)


class ByExcess(Kernel):
    """A copula given by log(C/uv), from which both joint tails follow without cancellation."""

    @abstractmethod
    def excess(self, u: Ranks, v: Ranks) -> Floats: ...

    def logcdf(self, u: Ranks, v: Ranks) -> Floats:
        return u.logp + v.logp + self.excess(u, v)

    def logsf(self, u: Ranks, v: Ranks) -> Floats:
        # 1 − u − v + C = (1 − u)(1 − v) + uv·expm1(excess)
        excess, apart = np.maximum(self.excess(u, v), -1e3), u.logq + v.logq
        gain = u.logp + v.logp + np.log(np.abs(excess)) + log_exprel(excess)
        if (excess >= 0).all():
            return log_add(gain, apart)
        return apart + np.log1p(np.maximum(np.sign(excess) * np.exp(gain - apart), -1))


class Independence(ByExcess):
    def __init__(self) -> None:
        self.params = {}

    def excess(self, u: Ranks, v: Ranks) -> Floats:
        return 0 * (u.logp + v.logp)

    def logpdf(self, u: Ranks, v: Ranks) -> Floats:
        return self.excess(u, v)

    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        return 0 * u.logp + (v.logq if above else v.logp)


class Survival(Kernel):
    """The copula of (1 − U, 1 − V): the other tail."""

    def __init__(self, base: Kernel) -> None:
        self.base, self.params, self.tails = base, base.params, base.tails[::-1]

    def logpdf(self, u: Ranks, v: Ranks) -> Floats:
        return self.base.logpdf(u.flipped, v.flipped)

    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        return self.base.log_conditional(u.flipped, v.flipped, not above)

    def logcdf(self, u: Ranks, v: Ranks) -> Floats:
        return self.base.logsf(u.flipped, v.flipped)

    def logsf(self, u: Ranks, v: Ranks) -> Floats:
        return self.base.logcdf(u.flipped, v.flipped)
