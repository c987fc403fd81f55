"""The estimates of a default-risk model, as tables in the covariates' own units."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.checks import check_probability, check_whole
from stats_core.base.display import Printable, plural
from stats_core.credit.covariates import em
from stats_core.credit.covariates.dynamics import Dynamics
from stats_core.credit.intensity import Intensities
from stats_core.credit.panel import Panel


@dataclass(frozen=True, repr=False, eq=False)
class Estimates(Printable):
    """The part of `Model` that describes the fit."""

    panel: Panel
    _intensities: Intensities
    _dynamics: Dynamics

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the panel or the fit."""
        return self.panel.warnings + self._intensities.warnings + self._dynamics.warnings

    @property
    def lag(self) -> int:
        """The lag at which covariates are differenced; 0 for levels."""
        return self._dynamics.present.lag

    @property
    def intensities(self) -> pd.DataFrame:
        """The coefficients of the log intensities per period: estimate and se, by event and term."""
        return self._intensities.table()

    @property
    def dynamics(self) -> pd.DataFrame:
        """For each covariate that moves at random: its persistence κ, and any link b to the market."""
        names, scale = self._moving()
        slopes, first = self._dynamics.estimate.slopes, len(self._dynamics.present.own)
        columns = {"persistence": slopes[0]}
        for driver, links in enumerate(slopes[1:], first):
            if links.any():
                columns[f"link to {names[driver]}"] = links * scale / scale[driver]
        return pd.DataFrame(columns, pd.Index(names, name="covariate"))

    @property
    def series(self) -> pd.DataFrame:
        """For each series, by covariate and firm: its mean μ, the s.d. of its noise, and its loadings.

        They describe the differences at `lag`. The firm of a market covariate is "".
        """
        at, group = self._dynamics.estimate, self._dynamics.series.group
        (names, scale), present = self._moving(), self._dynamics.present
        slopes = at.slopes[:, group]
        mean = at.own[0] / (1 - slopes[0])
        mean += mean[len(mean) + 1 - len(slopes) :] @ slopes[1:] / (1 - slopes[0])
        values = np.vstack([mean, np.sqrt(at.noise), at.own[1:]]) * scale[group]
        if not self.lag:
            values[0] += self._intensities.center[np.append(present.own, present.market)][group]
        firms = list(self.panel.at_risk.index) * len(present.own) + [""] * len(present.market)
        index = pd.MultiIndex.from_arrays([[names[g] for g in group], firms], names=["covariate", "firm"])
        return pd.DataFrame(values.T, index, ["mean", "noise", *self._factor_names()])

    @property
    def factors(self) -> pd.DataFrame:
        """The smoothed factors, by period. Their innovations have variance 1."""
        dynamics = self._dynamics
        mean = em.expect(dynamics.series, dynamics.estimate, dynamics.shrinkage)[0].mean
        return pd.DataFrame(mean, self.panel.periods[self.lag + 1 :], self._factor_names())

    @property
    def transition(self) -> pd.DataFrame:
        """The matrix A in F[t] = A F[t-1] + innovation."""
        names = self._factor_names()
        return pd.DataFrame(self._dynamics.estimate.transition, names, names, copy=True)

    @property
    def criterion(self) -> pd.Series:
        """Bai and Ng's criterion by number of factors (least is best). Empty unless ``factors="auto"``."""
        return pd.Series(self._dynamics.criterion, name="criterion", copy=True).rename_axis("factors")

    def calibration(self, bins: int = 8, confidence: float = 0.9) -> pd.DataFrame:
        """Observed against fitted rates per period, in bins of the fitted intensity (Figure 2.1).

        The index is (event, bin). The columns are rows, events, fitted, observed, and the low and high
        Poisson limits of the observed rate.
        """
        return self._intensities.calibration(
            check_whole("bins", bins, most=1000), check_probability("confidence", confidence)
        )

    def _moving(self) -> tuple[list[Hashable], np.ndarray]:
        places = np.append(self._dynamics.present.own, self._dynamics.present.market)
        return [self.panel.covariates[j] for j in places], self._intensities.scale[places]

    def _factor_names(self) -> list[str]:
        return [f"factor {k + 1}" for k in range(len(self._dynamics.estimate.transition))]

    def _display(self) -> tuple[str, pd.DataFrame]:
        covariates = f"differenced at lag {self.lag}" if self.lag else "in levels"
        title = f"Default-risk model of {self.panel.describe()}"
        return (
            f"{title}\nCovariates {covariates}, with {plural(len(self._factor_names()), 'factor')}",
            self.intensities,
        )
