"""Clayton, Gumbel, and BB1, which holds both. Throughout, x = −log u and y = −log v."""

import math

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.copulas.families.kernel import ByExcess
from stats_core.copulas.families.ranks import Ranks, from_loglog, log_add, log_exprel, log_softplus, softplus

_LEAST = 1e-12  # stands for a Clayton parameter of 0, where the formulas are 0/0


def _log_generator(u: Ranks, theta: float) -> Floats:
    """log |u^−θ − 1|."""
    return math.log(abs(theta)) + u.loglog + log_exprel(-theta * u.logp)


def _shortfall(log_a: Floats, log_b: Floats, power: float) -> Floats:
    """(a + b − (a^power + b^power)^(1/power)) / max(a, b)."""
    gap = -np.abs(log_a - log_b)
    return np.maximum(np.exp(gap) - np.expm1(np.log1p(np.exp(power * gap)) / power), 0)


class Clayton(ByExcess):
    """C = max(u^−θ + v^−θ − 1, 0)^(−1/θ). For θ < 0 it puts no mass in the lower corner."""

    def __init__(self, tau: float) -> None:
        theta = 2 * tau / (1 - tau)
        self.params = {"theta": theta}
        self.theta = theta if abs(theta) > _LEAST else _LEAST
        self.tails = (2 ** (-1 / theta) if theta > 0 else 0.0, 0.0)

    def excess(self, u: Ranks, v: Ranks) -> Floats:
        # C/uv = (1 − (1 − u^θ)(1 − v^θ))^(−1/θ)
        a, b = self.theta * u.logp, self.theta * v.logp
        product = np.expm1(a) * np.expm1(b)
        near = np.log1p(-np.minimum(product, 1))
        if self.theta < 0:
            return -near / self.theta
        low, high = np.minimum(a, b), np.maximum(a, b)
        far = high + np.log1p(-np.exp(low - high) * np.expm1(high))
        return -np.where(product < 0.5, near, far) / self.theta

    def logpdf(self, u: Ranks, v: Ranks) -> Floats:
        theta, excess = self.theta, self.excess(u, v)
        value = math.log1p(theta) + theta * (u.logp + v.logp) + (1 + 2 * theta) * excess
        return value if theta > 0 else np.where(excess > -np.inf, value, -np.inf)

    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        # −log ∂C/∂u = (1 + 1/θ)·log(1 + u^θ (v^−θ − 1))
        theta = self.theta
        z = theta * u.logp + _log_generator(v, theta)
        size = log_softplus(z) if theta > 0 else np.log(-np.log1p(-np.exp(np.minimum(z, 0))))
        return from_loglog(math.log(abs(1 + 1 / theta)) + size, above)


class Gumbel(ByExcess):
    """C = exp(−w), where w = (x^θ + y^θ)^(1/θ)."""

    def __init__(self, tau: float) -> None:
        self.theta = 1 / (1 - tau)
        self.params = {"theta": self.theta}
        self.tails = (0.0, 2 - 2 ** (1 - tau))

    def excess(self, u: Ranks, v: Ranks) -> Floats:
        return -np.minimum(u.logp, v.logp) * _shortfall(u.loglog, v.loglog, self.theta)

    def logpdf(self, u: Ranks, v: Ranks) -> Floats:
        theta = self.theta
        log_w = log_add(theta * u.loglog, theta * v.loglog) / theta
        w = np.exp(log_w)
        powers = (theta - 1) * (u.loglog + v.loglog - 2 * log_w)
        return powers - w - u.logp - v.logp + np.log1p((theta - 1) / w)

    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        # With s = log(w/x), −log ∂C/∂u = x·expm1(s) + (θ − 1)·s
        theta = self.theta
        log_s = log_softplus(theta * (v.loglog - u.loglog)) - math.log(theta)
        s = np.maximum(np.exp(log_s), 1e-200)
        return from_loglog(log_s + np.log(theta - 1 - u.logp * (np.expm1(s) / s)), above)


class BB1(ByExcess):
    """C = (1 + W)^(−1/θ), where W = (X^δ + Y^δ)^(1/δ), X = u^−θ − 1 and Y = v^−θ − 1.

    1 − τ is the product of 2/(θ + 2) and 1/δ, and the latter is (1 − τ)^`balance`: 0 is Clayton, 1 is Gumbel.
    """

    def __init__(self, tau: float, balance: float) -> None:
        theta, self.delta = 2 * math.expm1((balance - 1) * math.log1p(-tau)), (1 - tau) ** -balance
        self.params = {"theta": abs(theta), "delta": self.delta}
        self.theta = max(theta, _LEAST)
        self.tails = (2 ** (-1 / (self.theta * self.delta)), 2 - 2 ** (1 / self.delta))

    def _logs(self, u: Ranks, v: Ranks) -> tuple[Floats, Floats, Floats]:
        log_x, log_y = _log_generator(u, self.theta), _log_generator(v, self.theta)
        return log_x, log_y, log_add(self.delta * log_x, self.delta * log_y) / self.delta

    def excess(self, u: Ranks, v: Ranks) -> Floats:
        # (C/uv)^θ = 1 + (XY + X + Y − W)/(1 + W)
        log_x, log_y, log_w = self._logs(u, v)
        short = np.maximum(log_x, log_y) + np.log(_shortfall(log_x, log_y, self.delta))
        return softplus(log_add(short, log_x + log_y) - softplus(log_w)) / self.theta

    def logpdf(self, u: Ranks, v: Ranks) -> Floats:
        theta, delta = self.theta, self.delta
        log_x, log_y, log_w = self._logs(u, v)
        bracket = log_add(np.log(theta * (delta - 1)) - log_w, np.log1p(theta * delta))
        powers = (delta - 1) * (log_x + log_y - 2 * log_w) - (theta + 1) * (u.logp + v.logp)
        return bracket + powers - (1 / theta + 2) * softplus(log_w)

    def log_conditional(self, u: Ranks, v: Ranks, above: bool) -> Floats:
        # With s = log(W/X), −log ∂C/∂u = (1 + 1/θ)·log(1 + X u^θ·expm1(s)) + (δ − 1)·s
        theta, delta = self.theta, self.delta
        log_x, log_y = _log_generator(u, theta), _log_generator(v, theta)
        log_s = log_softplus(delta * (log_y - log_x)) - math.log(delta)
        first = log_softplus(log_x + theta * u.logp + log_s + log_exprel(np.exp(log_s)))
        return from_loglog(log_add(np.log(delta - 1) + log_s, math.log1p(1 / theta) + first), above)
