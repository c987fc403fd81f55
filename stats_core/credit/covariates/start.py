"""Where EM starts: principal components, the number of factors, and the strength of shrinkage."""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.credit.covariates import em
from stats_core.credit.covariates.series import LEAST_PERIODS, Series
from stats_core.credit.covariates.smoother import Smoothed

_MOST_CONSIDERED = 6
_NOISE_PERIODS = 4.0
_STRENGTHS = 2.0 ** np.arange(9)
_SWEEPS = 8


def most_factors(series: Series) -> int:
    """How many factors the numbers of series and periods can bear."""
    periods = int(series.paired.any(axis=1).sum())
    return max(min(int((series.count > 1).sum()) - 1, (periods - LEAST_PERIODS + 2) // 2), 0)


class PrincipalComponents:
    """The standardised residuals of the model without factors, and their leading directions in time."""

    def __init__(self, series: Series) -> None:
        self.series = series
        periods = len(series.now)
        count = series.by_group(series.count)
        variance = (
            series.by_group(series.gram[0, 0]) / count - (series.by_group(series.gram[0, -1]) / count) ** 2
        )
        self.shrinkage = em.Shrinkage(np.full(len(count), 4.0), np.maximum(variance, 1e-12), 1e-3)
        self.noise = self.shrinkage.noise[series.group]
        fit = em.regress(
            series, *em.moments(series, _exact(np.empty((periods, 0)))), self.noise, self.shrinkage
        )
        pooled = series.by_group(fit.noise * series.count) / count
        self.shrinkage = self.shrinkage._replace(noise=pooled, noise_periods=_NOISE_PERIODS)
        self.noise = (fit.noise * series.count + _NOISE_PERIODS * pooled[series.group]) / (
            series.count + _NOISE_PERIODS
        )
        slopes = fit.slopes[:, series.group]
        shared = series.common @ np.vstack([slopes[1:], fit.own])
        self.residuals = (series.now - slopes[0] * series.before - shared * series.weight) / np.sqrt(
            self.noise
        )
        # A truncated SVD, by way of the period-by-period matrix.
        self.directions = np.linalg.eigh(self.residuals @ self.residuals.T)[1][:, ::-1]

    def factors(self, r: int) -> tuple[Floats, float]:
        """The first r components and their mean squared residual, counting only the observed cells.

        The SVD takes gaps for zeros; alternating least squares then corrects it.
        """
        weight, factors = self.series.weight, self.directions[:, :r]
        loadings = np.empty((weight.shape[1], 0))
        for _ in range(_SWEEPS if r else 0):
            loadings = _ridge(self.residuals.T, weight.T, np.linalg.qr(factors)[0] * np.sqrt(len(factors)))
            factors = _ridge(self.residuals, weight, loadings)
        left = self.residuals - factors @ loadings.T * weight
        return factors, float(np.vdot(left, left) / max(weight.sum(), 1))

    def criterion(self) -> Floats:
        """Bai and Ng's second criterion for 0, 1, ... factors, with the observed cells in place of N T."""
        series = self.series
        n, t = (series.count > 0).sum(), series.paired.any(axis=1).sum()
        if not n:
            return np.zeros(1)
        penalty = (n + t) / series.count.sum() * np.log(min(n, t))
        # The criterion needs many more series, and periods in each, than factors.
        most = min(most_factors(series), _MOST_CONSIDERED, int(min(n, series.count.sum() / n) / 4))
        return np.array([np.log(max(self.factors(r)[1], 1e-300)) + r * penalty for r in range(most + 1)])

    def start(self, r: int) -> tuple[em.Parameters, em.Shrinkage]:
        factors = np.linalg.qr(self.factors(r)[0])[0] * np.sqrt(len(self.directions))
        at = em.maximise(self.series, _exact(factors), self.noise, np.zeros((r, r)), self.shrinkage)
        at = em.iterate(self.series, at, self.shrinkage, steps=3)[0]
        return at, _shrinkage(self.series, at, self.shrinkage)


def _ridge(values: Floats, weight: Floats, regressors: Floats) -> Floats:
    """Regress the observed cells of each row on `regressors`, with a prior worth one cell."""
    r = regressors.shape[1]
    products = (regressors[:, :, None] * regressors[:, None]).reshape(-1, r * r)
    normal = (weight @ products + products.mean(axis=0)).reshape(-1, r, r) + 1e-9 * np.eye(r)
    return np.linalg.solve(normal, (values @ regressors)[..., None])[..., 0]


def _exact(factors: Floats) -> Smoothed:
    """Factors taken as known, but for a trace of variance that keeps the M step regular."""
    periods, r = factors.shape
    return Smoothed(factors, np.tile(1e-3 * np.eye(r), (periods, 1, 1)), np.zeros((r, r)), 0.0)


def _shrinkage(series: Series, at: em.Parameters, rough: em.Shrinkage) -> em.Shrinkage:
    """For each group, the strength with the greatest marginal likelihood given the factors."""
    gram, average = em.moments(series, em.expect(series, at, rough)[0])
    pooled = series.by_group(at.noise * series.count) / series.by_group(series.count)
    deviances = []
    for strength in _STRENGTHS:
        trial = rough._replace(periods=np.full(len(pooled), strength), noise=pooled)
        fit = em.regress(series, gram, average, at.noise, trial)
        misfit = (series.count + _NOISE_PERIODS) * np.log(fit.noise)
        deviances.append(series.by_group(misfit + fit.log_volume - len(average) * np.log(strength)))
    return rough._replace(periods=_STRENGTHS[np.argmin(deviances, axis=0)], noise=pooled)
