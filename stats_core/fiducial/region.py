"""The joint region for (μ, σ), and its simultaneous band (Iiyambo 2017, §4.4.11 to §4.4.13)."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, frozen, scalar_or_array
from stats_core.base.checks import check_number
from stats_core.base.display import Printable, percent
from stats_core.base.errors import DataError, warn
from stats_core.base.interval import Interval
from stats_core.fiducial.quantities import in_units
from stats_core.fiducial.samplers.run import Sampler
from stats_core.fiducial.trace import tail_pvalue, tail_share
from stats_core.inference.request import numbers
from stats_core.simulation import quantile_with_error

_WIDEST = 100  # an open region is outlined up to this many times the estimated scale


class JointRegion(Printable):
    """The (μ, σ) whose pivots ((μ̂ − μ)/σ, σ̂/σ) lie in an ellipse. Made by `FiducialDraws.region`.

    Attributes
    ----------
    mu, sigma : array
        Points around the boundary.
    bounded : bool
        False if, with very few failures, the region holds scales without end.
    confidence : float
    exact : bool
    warnings : tuple of str

    Examples
    --------
    >>> import stats_core as sc
    >>> region = sc.fiducial_draws(sc.datasets.load("pressure_vessels"), "weibull", rng=0).region()
    >>> region.contains(3.1, 0.6), region.contains(2.6, 0.6)
    (True, False)
    """

    mu: Floats
    sigma: Floats
    bounded: bool
    confidence: float
    exact: bool
    warnings: tuple[str, ...]
    _sampler: Sampler
    _estimate: Floats
    _centre: Floats
    _root: Floats  # of the pivots' covariance
    _distances: Floats
    _radius: tuple[float, float]  # and its simulation error

    def __init__(self, sampler: Sampler, draws: Floats, confidence: float) -> None:
        tail = tail_share(confidence, "upper", draws.shape[1])
        vars(self).update(_sampler=sampler, _estimate=np.array(sampler.estimate), confidence=confidence)
        pivots = self._pivots(draws[0], draws[1])
        vars(self).update(
            _centre=pivots.mean(axis=1, keepdims=True), _root=np.linalg.cholesky(np.cov(pivots))
        )
        distances = self._distance(pivots)
        radius, error = map(float, quantile_with_error(distances, 1 - tail))
        angle = np.linspace(0, 2 * np.pi, 361)
        z1, z2 = self._centre + radius * self._root @ [np.cos(angle), np.sin(angle)]
        scale = self._estimate[1] / z2.clip(1 / _WIDEST)
        mu, sigma = in_units(sampler.failures, np.array([self._estimate[0] - scale * z1, scale]))
        bounded = bool(z2.min() > 0)
        notes = () if bounded else warn("With so few failures the joint region has no upper limit on sigma.")
        vars(self).update(mu=frozen(mu), sigma=frozen(sigma), bounded=bounded, exact=sampler.exact)
        vars(self).update(_distances=distances, _radius=(radius, error), warnings=notes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("JointRegion cannot be changed.")

    def _pivots(self, mu: Floats, sigma: Floats) -> Floats:
        return np.array([(self._estimate[0] - mu) / sigma, self._estimate[1] / sigma])

    def _distance(self, pivots: Floats) -> Floats:
        return np.hypot(*np.linalg.solve(self._root, pivots - self._centre))

    def _distance_of(self, mu: float, sigma: float) -> float:
        axis, mu = self._sampler.failures.axis, check_number("mu", mu)
        if check_number("sigma", sigma) <= 0:
            raise DataError(f"sigma: expected a number above 0, got {sigma!r}.")
        point = np.array([[mu - axis.center], [sigma]]) / axis.scale
        return float(self._distance(self._pivots(*point))[0])

    def contains(self, mu: float, sigma: float) -> bool:
        """Whether the region holds this pair."""
        return self._distance_of(mu, sigma) <= self._radius[0]

    def pvalue(self, mu: float, sigma: float) -> float:
        """The p-value for the parameters being this pair. Only a large distance counts against it."""
        return tail_pvalue(self._distances, self._distance_of(mu, sigma), "less")

    @np.errstate(all="ignore")
    def band(self, at: ArrayLike) -> Interval:
        """Limits for the cdf that hold at all values `at` together, and everywhere else."""
        failures, (radius, error) = self._sampler.failures, self._radius
        standard, y = failures.family.standard, failures.axis.forward(numbers("at", at))
        # At any value, (y − μ)/σ = Z₁ + Z₂·t is linear in the pivots, so its range over the ellipse is known.
        t = ((y - self._estimate[0]) / self._estimate[1]).clip(-1e100, 1e100)
        middle = self._centre[0, 0] + self._centre[1, 0] * t
        spread = np.hypot(self._root[0, 0] + self._root[1, 0] * t, self._root[1, 1] * t)

        def edge(reach: float) -> Floats:
            return scalar_or_array(np.where(np.isinf(y), y > 0, standard.cdf(middle + reach * spread)))

        low_error, high_error = (abs(edge(r + error) - edge(r - error)) / 2 for r in (-radius, radius))
        cautious = not (self.bounded and standard.regular)
        trust = "The band is cautious: it holds with at least the stated confidence." if cautious else ""
        return Interval(
            low=edge(-radius),
            high=edge(radius),
            estimate=standard.cdf(t),
            confidence=self.confidence,
            method=f"simultaneous fiducial ({self._sampler.method})",
            exact=self.exact and not cautious,
            trust=trust if self.exact else "The coverage of such a band has not been measured.",
            mc_error=(low_error, high_error),
            warnings=self.warnings,
        )

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        title = f"{percent(self.confidence)} joint region, {'exact' if self.exact else 'approximate'}"
        extent = [[values.min(), values.max()] for values in (self.mu, self.sigma)]
        return title, pd.DataFrame(extent, ["mu", "sigma"], ["from", "to"]) if self.bounded else None
