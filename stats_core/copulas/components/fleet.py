"""A simulated warranty fleet, after the tables of Wifvat, Kumerow and Shemyakin (2020), Risks 8(2), 56."""

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, Rng, iter_blocks
from stats_core.base.checks import check_whole
from stats_core.copulas.components.multivariate import t_scores
from stats_core.copulas.families.elliptical import log_t_cdf

_NAMES = np.array(["spark plugs", "ignition coil", "computer", "crankshaft sensor", "oxygen sensor"])
_CARS = 32_667  # as in the paper
_FAILURES = np.array([1883, 1745, 1646, 1860, 10_178])  # Table 1
_SHAPES = np.array([1.25, 1.52, 1.09, 1.92, 1.35])  # Table 3
_TAUS = (0.63, 0.28, 0.36, 0.24, 0.32, 0.40, 0.33, 0.31, 0.30, 0.27)  # Table 4, column H2
_DF = 4.0
_WATCHED = (365, 1825)  # days
# Table 3's scales describe only the parts that failed. These give Table 1's shares at the mean horizon.
_SCALES = np.mean(_WATCHED) / (-np.log1p(-_FAILURES / _CARS)) ** (1 / _SHAPES)


def _cars(size: int, generator: np.random.Generator) -> Floats:
    tau = np.zeros((5, 5))
    tau[np.triu_indices(5, 1)] = _TAUS
    scores = t_scores(size, generator, np.sin(np.pi / 2 * (tau + tau.T)) + np.eye(5), _DF)
    days = np.ceil(_SCALES * (-log_t_cdf(_DF, -scores)) ** (1 / _SHAPES))
    return np.c_[days, generator.integers(*_WATCHED, size, endpoint=True)]


def simulate_fleet(
    n_units: int = _CARS,
    rng: Rng = None,
    *,
    claimants_only: bool = False,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """A simulated list of warranty claims on five engine parts.

    The lives are Weibull, joined by a t copula with 4 degrees of freedom; each car is watched for one to five
    years. The shares that fail, the Weibull shapes and the τ of each pair follow a published study of
    32,667 cars. None of its records is here.

    Parameters
    ----------
    n_units : int
        The number of cars.
    rng, n_jobs, progress
    claimants_only : bool
        Leave out the cars with no claim, as warranty files do. Otherwise each has a row with no component.

    Returns
    -------
    DataFrame
        Columns `car`, `component`, `day` and `days observed`. Its ``attrs`` say that it is `simulated`, and
        hold the true `tau` of each pair and `df`.

    Examples
    --------
    >>> import stats_core as sc
    >>> list(sc.copulas.simulate_fleet(100, rng=1))
    ['car', 'component', 'day', 'days observed']
    """
    total = check_whole("n_units", n_units)
    blocks = iter_blocks(_cars, total=total, block=10_000, rng=rng, n_jobs=n_jobs, progress=progress)
    drawn = np.concatenate(list(blocks))
    days, watched = drawn[:, :5], drawn[:, 5]
    claimed = days <= watched[:, None]
    car, part = np.c_[claimed, ~claimed.any(axis=1) & (not claimants_only)].nonzero()
    frame = pd.DataFrame(
        {
            "car": car + 1,
            "component": np.array([*_NAMES.tolist(), None], dtype=object)[part],
            "day": np.c_[days, np.full(total, np.nan)][car, part],
            "days observed": watched[car].astype(int),
        }
    )
    pairs = zip(*(_NAMES[side].tolist() for side in np.triu_indices(5, 1)), strict=True)
    tau = {tuple(sorted(pair)): value for pair, value in zip(pairs, _TAUS, strict=True)}
    frame.attrs = {"title": "Simulated warranty fleet", "simulated": True, "tau": tau, "df": _DF}
    return frame
