"""Chains from any sampler."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, FrozenMap
from stats_core.base.checks import check_choice, check_whole
from stats_core.base.display import plural
from stats_core.base.errors import DataError, warn
from stats_core.base.interval import Interval
from stats_core.data.columns import find_column
from stats_core.fiducial.trace import Trace, interval_table, limits, named, tail_share
from stats_core.plots.views import plot_view
from stats_core.simulation.chains import convergence_warnings
from stats_core.simulation.quantiles import few_draws_warnings

LEAST_STEPS = 8
_MOST_PARAMS = 1000


class Chains(Trace):
    """Draws from any sampler, with their diagnostics and intervals.

    Parameters
    ----------
    draws : array, mapping or ArviZ data
        An array (draw,), (chain, draw) or (chain, draw, parameter); a mapping of names to such arrays; or
        anything with a `posterior` group.
    burn_in : int
        How many draws to leave out at the start of each chain.

    Attributes
    ----------
    params, warmup : mapping of str to array (chain, draw)
        The draws kept, and those left out.
    warnings : tuple of str
        Why the draws should not be trusted; empty if nothing was found.

    Examples
    --------
    >>> import numpy as np
    >>> from stats_core.fiducial import Chains
    >>> walk = np.random.default_rng(0).normal(size=(4, 1000)).cumsum(axis=1)
    >>> Chains({"walk": walk}).warnings[0]
    'The chains disagree about walk: R-hat is ...'
    """

    independent = False
    burn_in: int
    warmup: Mapping[str, Floats]
    _kept: Mapping[str, Floats]
    _inherited: tuple[str, ...]  # what a fiducial sampler said of its own draws

    def __init__(self, draws: Any, burn_in: int = 0) -> None:
        whole = _arrays(draws)
        steps = next(iter(whole.values())).shape[1]
        burn_in = check_whole("burn_in", burn_in, 0, steps - LEAST_STEPS)
        warmup, kept = (
            FrozenMap(named(whole, (values[:, part] for values in whole.values())))
            for part in (slice(burn_in), slice(burn_in, None))
        )
        inherited = (
            draws._sampler_warnings if isinstance(draws, Trace) and not isinstance(draws, Chains) else ()
        )
        inherited = draws._inherited if isinstance(draws, Chains) else inherited
        vars(self).update(burn_in=burn_in, warmup=warmup, _kept=kept, _inherited=inherited)

    @classmethod
    def from_table(cls, frame: pd.DataFrame, chain: Hashable = "chain", burn_in: int = 0) -> Self:
        """The chains in a table with a row for each draw, as `to_frame` gives.

        Every numeric column but `chain` and "draw" is a parameter. "draw", if present, orders the rows.
        """
        chain = find_column(frame, chain, "chain")
        if frame[chain].isna().any():
            raise DataError(f"Row {frame[chain].isna().argmax() + 1} has no label in column {chain!r}.")
        frame = frame.sort_values("draw", kind="stable") if "draw" in frame else frame
        columns = [name for name in frame.select_dtypes("number") if name not in (chain, "draw")]
        parts = [
            part[columns].to_numpy(float, na_value=np.nan) for _, part in frame.groupby(chain, sort=False)
        ]
        if len(lengths := {len(part) for part in parts}) > 1:
            raise DataError(f"Chains must be equally long, got {min(lengths):,} and {max(lengths):,} draws.")
        return cls({name: [part[:, i] for part in parts] for i, name in enumerate(columns)}, burn_in)

    @property
    def params(self) -> Mapping[str, Floats]:
        return self._kept

    @cached_property
    def _sampler_warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self._inherited, *convergence_warnings(self.params, self._convergence)]))

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._sampler_warnings

    def values(self, target: str) -> Floats:
        """The draws of the parameter `target`."""
        return self.params[target if target in self.params else check_choice("target", target, self.params)]

    def interval(self, target: str, *, confidence: float = 0.95, side: str = "both") -> Interval:
        """The equal-tailed interval of the parameter `target`, about its median."""
        tail = tail_share(confidence, side, None)
        notes = warn(*few_draws_warnings(self.size, tail))  # more draws may not be on offer
        low, median, high, *errors = limits([self.values(target)], np.asarray, tail, side, False)[:, 0]
        return Interval(
            low=low,
            high=high,
            estimate=median,
            confidence=confidence,
            method="quantiles of the draws",
            trust="It describes the draws, and is only as good as the sampler that made them.",
            mc_error=(errors[0], errors[1]),
            warnings=(*self.warnings, *notes),
        )

    def summary(self, confidence: float = 0.95) -> pd.DataFrame:
        """The median and the interval of each parameter."""
        return interval_table({name: self.interval(name, confidence=confidence) for name in self.params})

    def describe(self) -> str:
        """The numbers of chains, draws and parameters, in a line."""
        chains, steps = next(iter(self.params.values())).shape
        return (
            f"{plural(chains, 'chain')} of {plural(steps, 'draw')}, {plural(len(self.params), 'parameter')}"
        )

    def plot(self, ax: Any = None, view: str = "traces", **options: Any) -> Any:
        """Draw the "traces" or the "joint" draws with Matplotlib, as in `FiducialDraws.plot`."""
        from stats_core.fiducial.plots import CHAIN_VIEWS  # they import this module

        return plot_view(CHAIN_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return self.describe(), self._convergence


def _arrays(draws: Any) -> dict[str, Floats]:
    """Each scalar parameter's draws, as a finite array (chain, draw)."""
    if isinstance(draws, Chains):
        return {name: np.hstack([draws.warmup[name], values]) for name, values in draws.params.items()}
    if isinstance(draws, pd.DataFrame):
        raise DataError("For a table with a row for each draw, use Chains.from_table(table, chain=...).")
    draws = draws._varying if isinstance(draws, Trace) else getattr(draws, "posterior", draws)
    draws = getattr(draws, "data_vars", draws)
    found: dict[str, Floats] = {}
    for name, given in draws.items() if isinstance(draws, Mapping) else [("x", draws)]:
        if {"chain", "draw"} <= set(getattr(given, "dims", ())):
            given = given.transpose("chain", "draw", ...)
        try:
            array = np.atleast_2d(np.asarray(given, dtype=float))
        except (TypeError, ValueError):
            raise DataError(f"{name}: expected numbers, in chains that are equally long.") from None
        if len(found) + np.prod(array.shape[2:]) > _MOST_PARAMS:
            raise DataError(
                f"Expected at most {_MOST_PARAMS:,} parameters, along the axes after (chain, draw)."
            )
        for index in np.ndindex(array.shape[2:]):
            found[f"{name}{list(index) if index else ''}"] = array[(..., *index)]
    if not found:
        raise DataError("Expected the draws of at least one parameter, got none.")
    shape = next(iter(found.values())).shape
    for name, array in found.items():
        if array.shape != shape:
            raise DataError(
                f"{name}: expected the shape (chain, draw) of the others, {shape}, got {array.shape}."
            )
        if not (shape[0] and shape[1] >= max(LEAST_STEPS, shape[0])):
            raise DataError(
                f"{name}: expected the shape (chain, draw), with at least {LEAST_STEPS} draws and no more "
                f"chains than draws, got {shape}. If the draws run down the rows, transpose the array."
            )
        if not np.isfinite(array).all():
            chain, draw = np.argwhere(~np.isfinite(array))[0]
            raise DataError(
                f"{name}: draw {draw} of chain {chain} is {array[chain, draw]}, not a finite number."
            )
    return found
