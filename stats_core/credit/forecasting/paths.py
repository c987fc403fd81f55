"""Future covariates, and the default probabilities along them (Yuan 2016, Algorithm 1).

Arrays run over step, path and then series or firm. The large ones are in single precision, whose
rounding is far below the simulation error.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stats_core.base.arrays import Floats, Ints
from stats_core.credit.covariates.series import Present
from stats_core.credit.forecasting.bootstrap import Draws

#: Log intensities are held in this range, where their sum and ratio are safe in single precision.
_LOG_RANGE = (-40.0, 40.0)
#: Below this, (1 − exp(−λ))/λ is 1 to within 0.0005. `expm1` would need no floor, but is four times slower.
_SMALL = 1e-3


class Shocks(NamedTuple):
    """Standard normals: for the factors (path, then start and steps by factor), and for each series."""

    common: Floats
    own: Any


@dataclass(frozen=True)
class Future:
    """The next `horizon` periods of a scenario. `sets` hold one set of parameters, or one for each path."""

    present: Present
    group: Ints
    factors: int
    horizon: int
    #: A covariate's place -> its standardised shift at each step.
    shifts: dict[int, Floats]
    #: False moves only the covariates that the scenario names.
    spreads: bool = True

    def calm(self) -> Shocks:
        own = np.zeros((self.horizon, 1, len(self.group)), np.float32)
        return Shocks(np.zeros((1, (self.horizon + 1) * self.factors)), own)

    def shocks(self, size: int, generator: np.random.Generator) -> Shocks:
        """Drawing normals is the slowest step, so the series' noise is one row, moved along by one place for
        each path and given random signs. Within a path it is exactly independent; paths are uncorrelated.
        """
        common = generator.standard_normal((size, (self.horizon + 1) * self.factors))
        row = generator.standard_normal((self.horizon, len(self.group) + size - 1), np.float32)
        signs = 2 * generator.integers(2, size=(size, len(self.group)), dtype=np.int8) - np.float32(1)
        return Shocks(common, sliding_window_view(row, len(self.group), axis=1) * signs)

    def levels(self, sets: Draws, shocks: Shocks) -> Floats:
        """Every series at every step."""
        present, lag = self.present, self.present.lag
        mean, response = self._factor_law(sets)
        held = [j for j in present.market if j in self.shifts and self.spreads]
        places = [len(self.group) - len(present.market) + list(present.market).index(j) for j in held]
        common, noise = self._condition(sets, response, held, places)
        factors = mean + (response @ (shocks.common + common)[:, None, :, None])[..., 0]
        regressors = np.concatenate([np.ones((*factors.shape[:2], 1)), factors], axis=2, dtype=np.float32)
        values = sets.spread * shocks.own
        values += (regressors @ sets.own).swapaxes(0, 1)
        values[:, :, places] += noise.swapaxes(0, 1)

        slopes = sets.slopes.astype(np.float32)[:, :, self.group]
        past = present.levels.astype(np.float32)
        before = past[None, -1] - past[0] if lag else past
        for now in values:
            now += slopes[:, 0] * before
            for driver in range(1 - slopes.shape[1], 0):
                now += slopes[:, driver] * before[:, driver, None]
            before = now
        for h in range(self.horizon if lag else 0):
            values[h] += values[h - lag] if h >= lag else past[h + 1]
        for g, j in enumerate((*present.own, *present.market)):
            if j in self.shifts and j not in held:
                start, end = np.searchsorted(self.group, [g, g + 1])
                values[:, :, start:end] += self.shifts[j].astype(np.float32)[:, None, None]
        return values

    def _factor_law(self, sets: Draws) -> tuple[Floats, Floats]:
        """The factors at each step are a mean plus a matrix times the common shocks."""
        r = self.factors
        terms = np.zeros((len(sets.root), self.horizon + 1, r, 1 + (self.horizon + 1) * r))
        terms[:, 0, :, 0], terms[:, 0, :, 1 : 1 + r] = sets.factors, sets.root
        for h in range(1, self.horizon + 1):
            terms[:, h] = sets.transition @ terms[:, h - 1]
            terms[:, h, :, 1 + h * r : 1 + (h + 1) * r] = np.eye(r)
        return terms[:, 1:, :, 0], terms[:, 1:, :, 1:]

    def _condition(
        self, sets: Draws, response: Floats, held: list[int], places: list[int]
    ) -> tuple[Floats, Floats]:
        """How the common shocks and the held series' noise move, given that those series are shifted.

        The model is linear and Gaussian, so conditioning on a shifted path shifts their mean and no more.
        """
        size, lag = len(response), self.present.lag
        if not held:
            return np.zeros(1), np.zeros((1, self.horizon, 0))
        levels = np.pad(np.column_stack([self.shifts[j] for j in held]), ((lag + 1, 0), (0, 0)))
        changes = levels[lag:] - levels[:-lag] if lag else levels
        wanted = (changes[1:] - sets.slopes[:, :1, self.group[places]] * changes[:-1]).reshape(size, -1, 1)
        spread = np.tile(sets.spread[:, places], self.horizon)[..., None]
        effect = (sets.own[:, None, 1:, places].mT @ response).reshape(size, wanted.shape[1], -1)
        scaled = effect / spread
        common: Any = np.linalg.solve(
            scaled.mT @ scaled + np.eye(scaled.shape[2]), scaled.mT @ (wanted / spread)
        )
        return common[..., 0], (wanted - effect @ common).reshape(size, self.horizon, -1)

    def steady(self) -> Floats:
        """The covariates that do not move at random: step, covariate, firm."""
        present = self.present
        moved = np.arange(1, self.horizon + 1)[:, None] * present.steady_steps
        for k, j in enumerate(present.steady):
            moved[:, k] += self.shifts.get(j, 0)
        return present.steady_levels + moved[..., None]

    def log_intensities(self, sets: Draws, shocks: Shocks) -> Floats:
        """By step, path, event and firm."""
        present, values = self.present, self.levels(sets, shocks)
        beta, split = sets.coefficients.astype(np.float32), len(present.own) * present.firms
        own = values[..., :split].reshape(*values.shape[:2], len(present.own), present.firms)
        eta = beta[..., 1 + present.own] @ own
        eta += beta[..., :1] + beta[..., 1 + present.market] @ values[..., split:, None]
        if present.steady.size:
            eta += beta[..., 1 + present.steady] @ self.steady().astype(np.float32)[:, None]
        return eta

    def log_mean_intensities(self, sets: Draws) -> Floats:
        """The log of the intensities' mean over all paths.

        A log intensity is normal, and its variance is the sum of its squared responses to each shock.
        """
        calm, r = self.calm(), self.factors
        center = self.log_intensities(sets, calm)
        variance = np.zeros_like(center)
        for k in range(2 * r + len(self.present.own) + len(self.present.market)):
            pulse = self.calm()
            if k < 2 * r:
                pulse.common[0, k] = 1
            else:
                pulse.own[0, 0, self.group == k - 2 * r] = 1
            squares = (self.log_intensities(sets, pulse) - center) ** 2
            variance += squares if k < r else squares.cumsum(axis=0)  # all but the start come at every step
        return center + variance / 2


def default_probabilities(eta: Floats) -> Floats:
    """The chance of default by each step: the sum of S (λ₁/λ)(1 − exp(−λ)). Overwrites `eta`."""
    chance = np.empty_like(eta[:, :, 0])
    surviving, so_far = np.ones_like(chance[0]), np.zeros_like(chance[0])
    for h, step in enumerate(eta):
        default, other = np.exp(np.clip(step, *_LOG_RANGE, out=step), out=step).swapaxes(0, 1)
        total = default + other
        floored = np.maximum(total, _SMALL)
        exposed = surviving * (1 - np.exp(-floored)) / floored
        surviving -= exposed * total
        so_far += exposed * default
        chance[h] = so_far
    return np.clip(chance, 0, 1, out=chance)
