"""A simulated market with the coefficients that Yuan (2016) estimated for US firms."""

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, Ints
from stats_core.base.blocks import Rng, seed_of, stream
from stats_core.base.checks import check_whole

#: Table 2.1: the intercept, dtd, stock_return, tbill and market_return, for default and for other exits.
COEFFICIENTS = np.array(
    [[-6.9126, -0.6803, -1.1467, -0.3091, 1.9431], [-5.2646, 0.0504, -0.3295, -0.0450, -0.0839]]
)
#: Section 2.4.2: A, κ for the four covariates, and the effect b of tbill on dtd.
TRANSITION = np.array([[0.3734, 0.2144], [-0.0599, 0.4803]])
REVERSION = np.array([0.6377, 0.6355, 0.8921, 0.6355])
LINK = -0.0071

# The paper gives only ranges for the rest. These values give about its numbers of exits.
_LAG = 3
_MARKET_LEVELS = np.array([3.0, 0.08])
_MARKET_LOADINGS = np.array([[0.006, -0.010], [0.033, 0.0]])
_MARKET_NOISE = np.array([0.06, 0.012])
# For dtd and stock_return: the mean and standard deviation over firms.
_ENTRY_LEVELS = np.array([[2.6, 0.0], [1.9, 0.45]])
_DRIFTS = np.array([[0.03, 0.0], [0.01, 0.002]])
_LOADINGS = np.array([[[0.15, 0.02], [0.04, 0.0]], [[0.05, 0.11], [0.013, 0.03]]])
_NOISE = np.array([0.27, 0.075])
_FOUNDERS = 0.45
_CANDIDATES = 1000  # simulated economies, of which the one that strays least is kept
_SECTORS = ("Electronics", "Finance", "Services")


class Market:
    """Firms whose covariates and exits follow the model, one period at a time."""

    def __init__(self, n_firms: int, generator: np.random.Generator) -> None:
        normal = generator.standard_normal
        self.drift = _DRIFTS[0] + _DRIFTS[1] * normal((n_firms, 2))
        self.loadings = _LOADINGS[0] + _LOADINGS[1] * normal((n_firms, 2, 2))
        self.noise = _NOISE * np.exp(0.25 * normal((n_firms, 2)))
        self.levels = np.tile(_ENTRY_LEVELS[0] + _ENTRY_LEVELS[1] * normal((n_firms, 2)), (_LAG, 1, 1))
        self.changes = self.drift.copy()
        self.alive = np.zeros(n_firms, dtype=bool)
        self.economy = _Economy(1)

    def step(self, shocks: Floats, generator: np.random.Generator) -> tuple[Ints, Floats, Ints]:
        """The firms present in the next period, their four covariates, and their events."""
        firms, slot = np.flatnonzero(self.alive), self.economy.time % _LAG
        rate_change = self.economy.changes[0, 0]
        market = self.economy.step(shocks[None])[0, :2]
        drift = self.drift[firms]
        changes = drift + REVERSION[:2] * (self.changes[firms] - drift) + [LINK * rate_change, 0]
        changes += np.einsum("fcr,r->fc", self.loadings[firms], self.economy.factors[0])
        changes += self.noise[firms] * generator.standard_normal(changes.shape)
        self.changes[firms] = changes
        self.levels[slot, firms] += changes
        values = np.hstack([self.levels[slot, firms], np.tile(market, (len(firms), 1))])
        default, other = np.exp(COEFFICIENTS[:, :1] + COEFFICIENTS[:, 1:] @ values.T)
        leaves, chance = -np.expm1(-default - other), generator.random(len(firms))
        events = np.where(chance < leaves * default / (default + other), 1, 2) * (chance < leaves)
        self.alive[firms] = events == 0
        return firms, values, events

    def run(self, n_periods: int, generator: np.random.Generator) -> pd.DataFrame:
        """The history. Firms enter at a falling rate."""
        later = n_periods * generator.random(len(self.alive)) ** 2.2
        entry = np.sort(np.where(generator.random(len(later)) < _FOUNDERS, 0, later.astype(int)))
        periods = []
        for t, shocks in enumerate(_calm_shocks(n_periods, generator)):
            self.alive[entry == t] = True
            periods.append(self.step(shocks, generator))
        firm, values, event = (np.concatenate(part) for part in zip(*periods, strict=True))
        period = np.repeat(np.arange(n_periods), [len(firms) for firms, _, _ in periods])
        order = np.argsort(firm, kind="stable")
        columns = dict(zip(("dtd", "stock_return", "tbill", "market_return"), values[order].T, strict=True))
        return pd.DataFrame(
            {"firm": firm[order] + 1, "period": period[order] + 1, "event": event[order], **columns}
        )


class _Economy:
    """The factors, the two market covariates and the average firm's dtd, along several paths."""

    def __init__(self, paths: int) -> None:
        self.time = 0
        self.factors, self.changes = np.zeros((paths, 2)), np.zeros((paths, 3))
        self.levels = np.tile([*_MARKET_LEVELS, 0], (_LAG, paths, 1))

    def step(self, shocks: Floats) -> Floats:
        self.factors = self.factors @ TRANSITION.T + shocks[:, :2]
        self.changes = REVERSION[[2, 3, 0]] * self.changes
        self.changes += self.factors @ np.vstack([_MARKET_LOADINGS, _LOADINGS[0, 0]]).T
        self.changes[:, :2] += _MARKET_NOISE * shocks[:, 2:]
        levels = self.levels[self.time % _LAG]
        levels += self.changes
        self.time += 1
        return levels


def _calm_shocks(n_periods: int, generator: np.random.Generator) -> Floats:
    """Of many economies, the shocks of the one that strays least.

    A model of differences lets levels wander without limit, to interest rates of -5% and the like.
    """
    shocks = generator.standard_normal((n_periods, _CANDIDATES, 4))
    economy = _Economy(_CANDIDATES)
    strayed = sum((economy.step(shock) - [*_MARKET_LEVELS, 0]) ** 2 for shock in shocks)
    return shocks[:, np.argmin((strayed / np.mean(strayed, axis=0)).sum(axis=1))]


def simulate_market(
    n_firms: int = 3271, n_periods: int = 228, rng: Rng = None, *, portfolio: bool = False
) -> pd.DataFrame:
    """A simulated monthly panel like that of Yuan (2016). No real firm is in it.

    Parameters
    ----------
    n_firms, n_periods : int
        The defaults are the paper's size.
    rng : int or Generator, optional
    portfolio : bool
        Whether to add a `sector` and an `exposure` for each firm, drawn at random.

    Returns
    -------
    DataFrame
        Columns firm, period, event (0 none, 1 default, 2 other exit), dtd (distance to default),
        stock_return, tbill (in percent) and market_return.

    Examples
    --------
    >>> from stats_core import credit
    >>> frame = credit.simulate_market(n_firms=200, n_periods=24, rng=1)
    >>> frame["firm"].nunique(), frame["period"].nunique()
    (200, 24)
    """
    n_firms, n_periods = check_whole("n_firms", n_firms), check_whole("n_periods", n_periods, most=5000)
    generator = stream(seed_of(rng))
    frame = Market(n_firms, generator).run(n_periods, generator)
    if portfolio:
        firm = frame["firm"].to_numpy() - 1
        frame["sector"] = pd.Categorical.from_codes(generator.integers(3, size=n_firms)[firm], _SECTORS)
        frame["exposure"] = generator.lognormal(2, 0.8, n_firms).round(1)[firm]
    frame.attrs["title"] = "Simulated market"
    return frame
