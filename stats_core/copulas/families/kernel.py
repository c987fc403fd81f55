"""What every copula offers to the likelihood.

All are exchangeable, so one conditional distribution serves both ways. Callers silence NumPy's floating-point
warnings: log 0 = −inf is an ordinary result here.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.copulas.families.ranks import Ranks, log_add, log_exprel
from stats_core.families.standard import log1mexp
from stats_core.numerics.roots import newton_in_bracket

_FARTHEST = 64.0  # the logit of 1e-28, beyond any share that is drawn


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
        """The v with P(V ≤ v | U = u) = `share`. Both are solved for as logits, which are nearly in line."""
        target = special.logit(share)

        def miss(logit: Floats) -> tuple[Floats, Floats]:
            v = Ranks.from_logit(logit)
            below = self.log_conditional(u, v, above=False)
            above = log1mexp(np.minimum(below, 0))
            return below - above - target, np.exp(self.logpdf(u, v) + v.logp + v.logq - below - above)

        with np.errstate(all="ignore"):
            return Ranks.from_logit(newton_in_bracket(miss, np.zeros(share.shape), -_FARTHEST, _FARTHEST))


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
