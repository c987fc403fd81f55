"""Whether draws can be trusted, and the curves that show it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats

MOST_R_HAT = 1.01
LEAST_ESS = 400
_MOST_HITS = 0.025  # with more of the draws at a limit, a 95% interval ends there
_MOST_CLAMPS = 0.05


def convergence(params: Mapping[str, Floats]) -> pd.DataFrame:
    """Rank-normalised split R-hat and effective sample sizes. All are missing for a constant."""
    from arviz_stats.base import array_stats  # takes a second to load

    rows = {}
    for name, draws in params.items():
        rows[name] = [np.nan] * 3
        if np.ptp(draws) > 0:
            draws = (draws - np.median(draws)) / np.ptp(draws)  # ArviZ takes a tiny range for a constant
            several = draws if len(draws) > 1 else draws[:, : draws.size // 2 * 2].reshape(2, -1)
            with np.errstate(all="ignore"):
                bulk, tail = array_stats.ess(draws), array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
                rows[name] = [float(array_stats.rhat(several)), float(bulk), float(tail)]
    return pd.DataFrame.from_dict(rows, orient="index", columns=["r_hat", "ess_bulk", "ess_tail"])


def doubts(params: Mapping[str, Floats], table: pd.DataFrame) -> list[str]:
    """What is wrong with the chains, given their `convergence`."""
    found = []
    stuck = {name: np.flatnonzero(_longest_stay(draws) > 0.25) for name, draws in params.items()}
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


def collapse(hits: float, clamps: float, independent: bool) -> list[str]:
    """What is wrong if these shares of the draws hit a limit of ξ, and were clamped."""
    found = []
    if hits > _MOST_HITS and not independent:
        found.append(
            f"The chains have collapsed: {hits:.0%} of the draws of xi sit on a limit, so the intervals "
            "reflect that limit and not the data. Use method='inversion'."
        )
    elif hits > 0.01 and independent:
        found.append(f"The data barely bound the shape: {hits:.0%} of the draws of xi sit on a limit, ±10.")
    if clamps > _MOST_CLAMPS:
        found.append(
            f"In {clamps:.0%} of the draws the end point fell inside the data and was moved out, which "
            "distorts the shape. Use method='inversion'."
        )
    return found


def _longest_stay(draws: Floats) -> Floats:
    """For each chain, the largest share of its steps that it spends in a row at one value."""
    moves = [np.flatnonzero(np.r_[True, chain[1:] != chain[:-1], True]) for chain in draws]
    return np.array([np.diff(steps).max() - 1 for steps in moves]) / draws.shape[1]


def autocorrelation(draws: Floats, lags: int) -> Floats:
    """At lags 0 to `lags`, averaged over the chains. A chain that never moves counts as 1."""
    draws = draws[:, :50_000]
    centred = (draws - draws.mean(axis=1, keepdims=True)) / (np.ptp(draws) or 1.0)
    power = np.abs(np.fft.rfft(centred, 2 ** (draws.shape[1] + lags).bit_length())) ** 2
    sums = np.fft.irfft(power)[:, : min(lags + 1, draws.shape[1])]
    moving = np.ptp(draws, axis=1, keepdims=True) > 0
    return np.divide(sums, sums[:, :1], out=np.ones_like(sums), where=moving).mean(axis=0)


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
