"""Diagnostics of Markov chains, given as arrays (chain, draw). The estimators are those of ArviZ."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Flags, Floats
from stats_core.simulation.quantiles import quantile_with_error

#: The usual limits for the rank-normalised diagnostics: 100 effective draws for each of four chains.
MOST_R_HAT = 1.01
LEAST_ESS = 400
_LONGEST_STAY = 0.25  # the share of a chain at one value beyond which it counts as stuck
_BATCHES = 20  # few enough to be long, and enough to estimate a standard error within a sixth
_MOST_STEPS = 50_000  # of a chain, for its autocorrelations: more would not show in a plot


def _arviz() -> Any:
    from arviz_stats.base import array_stats  # takes most of a second to load

    return array_stats


def _unit_range(draws: Floats) -> Floats:
    """ArviZ takes a tiny range for a constant."""
    return (draws - np.median(draws)) / (np.ptp(draws) or 1.0)


def effective_size(draws: Floats) -> float:
    """The number of independent draws that would be as informative about the mean."""
    return float(_arviz().ess(_unit_range(draws), method="mean")) if np.ptp(draws) > 0 else 1.0


def convergence(params: Mapping[str, Floats]) -> pd.DataFrame:
    """Rank-normalised split R-hat and effective sample sizes. All are missing for a constant."""
    array_stats, rows = _arviz(), {}
    for name, draws in params.items():
        rows[name] = [np.nan] * 3
        if np.ptp(draws) > 0:
            draws = _unit_range(draws)
            several = draws if len(draws) > 1 else draws[:, : draws.size // 2 * 2].reshape(2, -1)
            with np.errstate(all="ignore"):
                bulk, tail = array_stats.ess(draws), array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
                rows[name] = [float(array_stats.rhat(several)), float(bulk), float(tail)]
    return pd.DataFrame.from_dict(rows, orient="index", columns=["r_hat", "ess_bulk", "ess_tail"])


def convergence_warnings(params: Mapping[str, Floats], table: pd.DataFrame) -> list[str]:
    """What is wrong with the chains, given their `convergence`."""
    found = []
    stuck = {name: np.flatnonzero(_longest_stay(draws) > _LONGEST_STAY) for name, draws in params.items()}
    if names := [name for name, chains in stuck.items() if chains.size]:
        found.append(
            f"Chain {stuck[names[0]][0]} is stuck: {names[0]} keeps one value for over a quarter of it."
        )
    if (apart := table["r_hat"][table["r_hat"] > MOST_R_HAT]).size:
        found.append(
            f"The chains disagree about {apart.idxmax()}: R-hat is {apart.max():.3f}, above {MOST_R_HAT}. "
            "Take more draws or a longer burn-in."
        )
    least = table[["ess_bulk", "ess_tail"]].min(axis=1)
    if (few := least[least < LEAST_ESS]).size:
        found.append(
            f"The draws of {few.idxmin()} are worth only {few.min():.0f} independent ones; at least "
            f"{LEAST_ESS} are needed. Take more draws."
        )
    return found


def _longest_stay(draws: Floats) -> Floats:
    """For each chain, the largest share of its steps that it spends in a row at one value."""
    moves = [np.flatnonzero(np.r_[True, chain[1:] != chain[:-1], True]) for chain in draws]
    return np.array([np.diff(steps).max() - 1 for steps in moves]) / draws.shape[1]


def autocorrelation(draws: Floats, lags: int) -> Floats:
    """At lags 0 to `lags`, averaged over the chains. A chain that never moves counts as 1.

    ArviZ gives the same, but loading it would delay the first plot of any draws by most of a second.
    """
    draws = _unit_range(draws[:, :_MOST_STEPS])
    steps, moves = draws.shape[1], np.ptp(draws, axis=1) > 0
    # The Wiener–Khinchin theorem, with padding so that the ends of a chain do not meet.
    spectrum = np.fft.rfft(draws[moves] - draws[moves].mean(axis=1, keepdims=True), 2 * steps)
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[:, : min(lags + 1, steps)]
    return ((covariances / covariances[:, :1]).sum(axis=0) + (~moves).sum()) / len(draws)


def chain_quantiles(draws: Floats, levels: ArrayLike) -> tuple[Floats, Floats]:
    """As `quantile_with_error`, with each error widened for the chains' autocorrelation."""
    ends, errors = quantile_with_error(draws.ravel(), levels)
    return ends, errors * [_inflation(draws <= end) for end in ends]


def _inflation(below: Flags) -> float:
    """How much autocorrelation widens the error of a share, by the method of batch means.

    ArviZ's `mcse` agrees, but a band needs this at every point, and that takes ten times as long.
    """
    share = below.mean()
    if not 0 < share < 1:
        return 1.0
    per_chain = min(-(-_BATCHES // len(below)), below.shape[1])
    size = below.shape[1] // per_chain
    means = below[:, : per_chain * size].reshape(-1, size).mean(axis=1)
    return max(float(np.sqrt(size * means.var(ddof=1) / (share * (1 - share)))), 1.0)


def density(draws: Floats, low: float, high: float, size: int = 160) -> tuple[Floats, Floats]:
    """A Gaussian kernel estimate from `low` to `high`, reflected there so that a pile at a limit shows."""
    counts, edges = np.histogram(draws, size, (low, high))
    inside, step = draws[(low <= draws) & (draws <= high)], edges[1] - edges[0]
    quartiles = np.quantile(inside, [0.25, 0.75]) if inside.size else np.zeros(2)
    width = max(0.9 * np.ptp(quartiles) / 1.34 * max(inside.size, 1) ** -0.2 / step, 1.0)  # Silverman's rule
    reach = min(int(4 * width), size - 1)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    smooth = np.convolve(np.pad(counts, reach, "symmetric"), kernel / kernel.sum(), "valid")
    return (edges[:-1] + edges[1:]) / 2, smooth / (draws.size * step)
