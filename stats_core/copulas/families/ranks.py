"""Points of the unit interval that keep their digits at both ends, and arithmetic on logarithms."""

from functools import cached_property

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.families.standard import log1mexp

#: No rank comes closer than this to 0 or 1.
TINY = 1e-100


class Ranks:
    """Probabilities p, held as log p and log q = log(1 − p)."""

    def __init__(self, logp: Floats, logq: Floats) -> None:
        self.logp, self.logq = logp, logq
        self._scores: tuple[float, Floats] | None = None

    @classmethod
    def of(cls, p: Floats) -> "Ranks":
        with np.errstate(divide="ignore"):
            return cls.from_hazard(-np.log1p(-p))

    @classmethod
    def from_hazard(cls, hazard: Floats) -> "Ranks":
        logq = -np.clip(hazard, TINY, -np.log(TINY))
        return cls(log1mexp(logq), logq)

    @classmethod
    def from_logit(cls, logit: Floats) -> "Ranks":
        return cls(-softplus(-logit), -softplus(logit))

    def __getitem__(self, rows: object) -> "Ranks":
        return Ranks(self.logp[rows], self.logq[rows])  # type: ignore[call-overload]

    @cached_property
    def p(self) -> Floats:
        return np.exp(self.logp)

    @cached_property
    def q(self) -> Floats:
        return np.exp(self.logq)

    @cached_property
    def loglog(self) -> Floats:
        """log(−log p)."""
        return np.log(-self.logp)

    @cached_property
    def flipped(self) -> "Ranks":
        """1 − p."""
        return Ranks(self.logq, self.logp)

    def scores(self, df: float) -> Floats:
        """The quantiles of Student's t, or of the normal if `df` is infinite. The last ones are kept."""
        kept = self._scores
        if kept is None or kept[0] != df:
            tail, back = self._tails
            lower = special.ndtri_exp(tail) if df == np.inf else special.stdtrit(df, np.exp(tail))
            kept = self._scores = (df, np.copysign(lower[back], self.logp - self.logq))
        return kept[1]

    @cached_property
    def _tails(self) -> tuple[Floats, Floats]:
        # Times in whole days repeat, and t quantiles are dear.
        return np.unique(np.minimum(self.logp, self.logq), return_inverse=True)  # type: ignore[return-value]


def softplus(z: Floats) -> Floats:
    """log(1 + eᶻ)."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def log_add(a: Floats | float, b: Floats) -> Floats:
    """log(eᵃ + eᵇ) for finite b; several times faster than ``np.logaddexp``."""
    return np.maximum(a, b) + np.log1p(np.exp(-np.abs(a - b)))


def log_softplus(z: Floats) -> Floats:
    """log log(1 + eᶻ)."""
    return np.log(softplus(np.maximum(z, -40))) + np.minimum(z + 40, 0)


def log_exprel(z: Floats) -> Floats:
    """log((eᶻ − 1)/z)."""
    size = np.maximum(np.abs(z), 1e-300)
    return np.maximum(z, 0) + np.log(-np.expm1(-size) / size)


def from_loglog(loglog: Floats, above: bool) -> Floats:
    """log p or, if `above`, log(1 − p), given log(−log p)."""
    if not above:
        return -np.exp(loglog)
    return np.log(-np.expm1(-np.exp(np.maximum(loglog, -40)))) + np.minimum(loglog + 40, 0)
