"""Frank's copula: dependence of either sign, and none in the tails."""

import math

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.families.ranks import Ranks, log_add, log_exprel, log_softplus, softplus


def _tau_and_slope(theta: float) -> tuple[float, float]:
    """τ = 1 − 4(1 − D₁(θ))/θ for θ > 0, where D₁ is Debye's function, and its derivative."""
    if theta < 0.1:
        return theta / 9 - theta**3 / 900 + theta**5 / 52920, 1 / 9 - theta**2 / 300
    rest = -math.expm1(-theta)
    area = math.pi**2 / 6 + theta * math.log(rest) - float(special.spence(rest))
    slope = 4 / theta**2 * (1 + theta * math.exp(-theta) / rest - 2 * area / theta)
    return 1 - 4 / theta + 4 * area / theta**2, slope


def _theta(tau: float) -> float:
    """On plain floats: `newton_in_bracket` would take longer than the likelihood that this serves."""
    size = abs(tau)
    theta = 9 * size  # τ is concave in θ, so Newton's steps rise to the root from here
    for _ in range(60):
        value, slope = _tau_and_slope(theta)
        step = (size - value) / slope
        theta += step
        if step <= 1e-9 * theta:
            break
    return math.copysign(theta, tau)


class Frank(Kernel):
    """C = −log(1 − θ·g(u)g(v)/g(1))/θ, where g(t) = (1 − e^(−θt))/θ."""

    def __init__(self, tau: float) -> None:
        theta = _theta(tau)
        self.params = {"theta": theta}
        self.theta = theta or 1e-12
        self._log_g1 = float(log_exprel(np.array(-self.theta)))

    def _log_g(self, u: Ranks) -> Floats:
        return u.logp + log_exprel(-self.theta * u.p)

    def _odds(self, u: Ranks, v: Ranks) -> tuple[Floats, Floats]:
        """Logarithms proportional to ∂C/∂u and to its complement."""
        return self._log_g(v) - self.theta * u.p, self._log_g(v.flipped) - self.theta * v.p

    def logpdf(self, u: Ranks, v: Ranks) -> Floats:
        return self._log_g1 - self.theta * (u.p + v.p) - 2 * log_add(*self._odds(u, v))

    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        below, beyond = self._odds(u, v)
        return -softplus(below - beyond if above else beyond - below)

    def logcdf(self, u: Ranks, v: Ranks) -> Floats:
        log_theta = math.log(abs(self.theta))
        z = log_theta + self._log_g(u) + self._log_g(v) - self._log_g1
        if self.theta < 0:
            return log_softplus(z) - log_theta
        far = self._log_g1 - log_add(*self._odds(u, v))
        return np.log(np.where(z < -0.7, -np.log1p(-np.exp(z)), far)) - log_theta

    def logsf(self, u: Ranks, v: Ranks) -> Floats:
        return self.logcdf(u.flipped, v.flipped)
