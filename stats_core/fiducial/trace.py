"""What all draws offer, given as arrays (chain, draw): limits, p-values, diagnostics and export."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats, frozen
from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.base.display import Printable
from stats_core.base.interval import Interval
from stats_core.simulation.chains import chain_quantiles, convergence
from stats_core.simulation.quantiles import check_draws, quantile_with_error


class Trace(Printable):
    """Named arrays (chain, draw). Subclasses are immutable."""

    #: Whether the draws are independent of each other, so that there is no convergence to wait for.
    independent: bool

    @property
    def trusted(self) -> bool:
        """Whether the sampler and its diagnostics raise no doubt. It does not judge the choice of family."""
        return not self._sampler_warnings

    @cached_property
    def _sampler_warnings(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def params(self) -> Mapping[str, Floats]:
        raise NotImplementedError

    @property
    def _varying(self) -> Mapping[str, Floats]:
        """The parameters that are not known."""
        return self.params

    @property
    def size(self) -> int:
        """The number of draws, over all chains."""
        return next(iter(self.params.values())).size

    @cached_property
    def _convergence(self) -> pd.DataFrame:
        return convergence(self._varying)

    def diagnostics(self) -> pd.DataFrame:
        """R-hat and the bulk and tail effective sample sizes of each parameter, from ArviZ."""
        return self._convergence.copy()

    @property
    def _exported(self) -> dict[str, Floats]:
        """`params`, with an underscore after a name that an axis has."""
        return {name + "_" * (name.rstrip("_") in ("chain", "draw")): v for name, v in self.params.items()}

    def to_frame(self) -> pd.DataFrame:
        """One row for each draw, with columns `chain`, `draw` and the parameters."""
        chain, draw = np.indices(next(iter(self.params.values())).shape).reshape(2, -1)
        columns = {name: values.ravel() for name, values in self._exported.items()}
        return pd.DataFrame({"chain": chain, "draw": draw, **columns})

    def to_arviz(self) -> Any:
        """An xarray ``DataTree`` whose `posterior` group holds the draws, as ArviZ expects."""
        import xarray

        chains, draws = next(iter(self.params.values())).shape
        variables = {name: (("chain", "draw"), values.copy()) for name, values in self._exported.items()}
        posterior = xarray.Dataset(variables, {"chain": np.arange(chains), "draw": np.arange(draws)})
        return xarray.DataTree.from_dict({"posterior": posterior})

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} cannot be changed.")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for values in self.params.values():  # copying and pickling make arrays writeable
            values.flags.writeable = False


def interval_table(intervals: Mapping[str, Interval]) -> pd.DataFrame:
    """A row for each interval. `mc_error` is the larger simulation error of its two ends."""
    rows = {name: (i.estimate, i.low, i.high, max(i.mc_error), i.exact) for name, i in intervals.items()}
    return pd.DataFrame.from_dict(
        rows, orient="index", columns=["estimate", "low", "high", "mc_error", "exact"]
    )


def named(names: Iterable[str], rows: Iterable[Floats]) -> dict[str, Floats]:
    return {name: frozen(np.ascontiguousarray(row)) for name, row in zip(names, rows, strict=True)}


def tail_share(confidence: float, side: str, draws: int | None) -> float:
    """The share of the draws beyond each limit. Too few `draws` for it are refused."""
    confidence = check_probability("confidence", confidence)
    tail = (1 - confidence) / (2 if check_choice("side", side, ("both", "lower", "upper")) == "both" else 1)
    if draws is not None:
        check_draws(draws, tail)
    return tail


def limits(
    draws: Iterable[Floats], back: Callable[[Floats], Floats], tail: float, side: str, independent: bool
) -> Floats:
    """Rows low, median, high and the simulation errors of low and high; a column for each of `draws`.

    The draws are on a working scale, which the increasing function `back` turns into the quantity.
    """
    found, levels = [], [tail, 0.5, 1 - tail]
    for values in draws:
        found.append(
            quantile_with_error(values.ravel(), levels) if independent else chain_quantiles(values, levels)
        )
    ends, errors = np.reshape(found, (-1, 2, 3)).transpose(1, 2, 0)
    if (side := side.strip().lower()) != "both":
        ends[2 if side == "lower" else 0] = np.inf if side == "lower" else -np.inf
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(back(ends + errors) - back(ends - errors), posinf=np.inf) / 2
        return np.vstack([back(ends), errors[::2]])


def tail_pvalue(draws: Floats, value: float, alternative: str) -> float:
    """The p-value for the quantity being `value`. Counting `value` among the draws keeps it above 0."""
    value = check_number("value", value)
    alternative = check_choice("alternative", alternative, ("two-sided", "less", "greater"))
    greater, less = ((int(side.sum()) + 1) / (draws.size + 1) for side in (draws <= value, draws >= value))
    return {"less": less, "greater": greater}.get(alternative, min(2 * min(less, greater), 1.0))
