"""The fitted model of the covariates, and its parametric bootstrap (Yuan 2016, Algorithm 2)."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.display import plural
from stats_core.base.errors import FitError, warn
from stats_core.credit.covariates import em
from stats_core.credit.covariates.series import Present, Series, arrange
from stats_core.credit.covariates.start import PrincipalComponents, most_factors
from stats_core.credit.intensity import Intensities
from stats_core.credit.panel import Panel
from stats_core.data.columns import shown


@dataclass(frozen=True)
class Dynamics:
    """The estimate, in standardised covariates, with the data that gave it."""

    series: Series
    present: Present
    estimate: em.Parameters
    shrinkage: em.Shrinkage
    #: Bai and Ng's criterion for 0, 1, ... factors; empty if the number was given.
    criterion: Floats
    warnings: tuple[str, ...]

    def refit(self, generator: np.random.Generator) -> tuple[em.Parameters, bool]:
        """The estimate from a simulated history with the same gaps, and whether EM converged."""
        series = self.series
        values = simulate_history(series, self.estimate, generator)
        history = Series(values, series.known, series.group, series.links)
        at, _, converged = em.iterate(history, self.estimate, self.shrinkage)
        return at, converged


def simulate_history(series: Series, at: em.Parameters, generator: np.random.Generator) -> Floats:
    """New values for `series`. The first of each unbroken run is kept, as the likelihood is given those."""
    periods, drivers = len(series.now), series.links.shape[1]
    factors = generator.standard_normal((periods, len(at.transition)))
    for t in range(1, periods):
        factors[t] += at.transition @ factors[t - 1]
    pushes = at.own[0] + factors @ at.own[1:]
    pushes += np.sqrt(at.noise) * generator.standard_normal(pushes.shape, dtype=np.float32)
    slopes, values = at.slopes[:, series.group], series.values.copy()
    for t, push in enumerate(pushes):
        push += slopes[0] * values[t]
        if drivers:
            push += values[t, -drivers:] @ slopes[1:]
        np.copyto(values[t + 1], push, where=series.paired[t])
    return values


def fit_dynamics(
    panel: Panel,
    intensities: Intensities,
    factors: int | None,
    lag: int,
    links: Sequence[tuple[Hashable, Hashable]],
) -> Dynamics:
    """Fit by EM. None for `factors` chooses their number."""
    series, present, notes = arrange(panel, intensities.center, intensities.scale, lag, links)
    criterion, most = np.empty(0), most_factors(series)
    if factors is not None and factors > most:
        raise FitError(
            f"factors: the firms at risk and their periods can bear {plural(most, 'factor')}, got {factors}. "
            "Use fewer, or factors='auto'."
        )
    try:
        components = PrincipalComponents(series)
        if factors is None:
            criterion = components.criterion()
            # Without a factor, defaults would be independent and no market shock would reach the firms.
            factors = min(max(int(criterion.argmin()), 1), most)
        at, shrinkage = components.start(factors)
        at, _, converged = em.iterate(series, at, shrinkage)
    except np.linalg.LinAlgError:
        raise FitError(
            "The covariate model has no estimate: some covariates follow each other or their own past "
            "exactly. Use fewer factors or links, or leave such a covariate out."
        ) from None
    names = [panel.covariates[j] for j in (*present.own, *present.market)]
    more = [] if converged else [f"EM had not converged after {em.MOST_STEPS} steps. Try fewer factors."]
    more += [
        f"{shown(name)} does not revert to a mean at lag {lag} (persistence {kappa:.3f}), so distant "
        f"forecasts are doubtful. {'Try a smaller lag.' if lag else 'Try lag=1.'}"
        for name, kappa in zip(names, at.slopes[0], strict=True)
        if abs(kappa) >= 1
    ]
    if factors and np.abs(np.linalg.eigvals(at.transition)).max() >= 1:
        more.append("The factors do not revert to a mean, so distant forecasts are doubtful. Try fewer.")
    return Dynamics(series, present, _identified(at), shrinkage, criterion, notes + warn(*more))


def _identified(at: em.Parameters) -> em.Parameters:
    """Innovations have unit variance. Rotate so that Λ′P⁻¹Λ is diagonal and falling, and ΣΛ is positive."""
    loadings = at.own[1:] / np.sqrt(at.noise)
    basis = np.linalg.eigh(loadings @ loadings.T)[1][:, ::-1]
    return em.rebase(at, basis * np.where(loadings.sum(axis=1) @ basis < 0, -1, 1))
