"""`Copula`: one member of a family, on the unit square."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stats_core.base.arrays import Floats, FrozenMap, scalar_or_array
from stats_core.base.blocks import Progress, Rng, iter_blocks
from stats_core.base.checks import check_number, check_whole
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError
from stats_core.copulas.families import CopulaFamily, get_family
from stats_core.copulas.families.kernel import Kernel
from stats_core.copulas.families.ranks import Ranks
from stats_core.families.standards import NORMAL
from stats_core.inference.request import probabilities
from stats_core.plots.views import plot_view


@dataclass(frozen=True, repr=False)
class Copula(Printable):
    """A copula, indexed by Kendall's τ.

    Parameters
    ----------
    family : str
        "clayton", "gumbel", "survival-clayton", "survival-gumbel", "frank", "gaussian", "t", "bb1" or
        "independence". The Gumbel families and "bb1" have no negative τ.
    tau : float
    df : float, optional
        For "t": the degrees of freedom, from 1 to 100; by default 4.
    balance : float, optional
        For "bb1": from 0 (Clayton, all in the lower tail) to 1 (Gumbel, all in the upper); by default 0.5.

    Examples
    --------
    >>> from stats_core.copulas import Copula
    >>> copula = Copula("clayton", 0.5)
    >>> copula.params, round(copula.lower_tail, 3), round(copula.cdf(0.1, 0.1), 4)
    ({'theta': 2.0}, 0.707, 0.0709)
    """

    family: str
    tau: float = 0.0
    df: float | None = None
    balance: float | None = None

    def __post_init__(self) -> None:
        family, tau = get_family(self.family), check_number("tau", self.tau)
        if not -1 < tau < 1:
            raise DataError(f"tau: expected a number between -1 and 1, both excluded, got {tau:g}.")
        if tau and not family.size:
            raise DataError(f"tau: independence has τ = 0, not {tau:g}.")
        if tau < 0 and not family.negative:
            raise DataError(
                f"tau: the {family.label} copula has no negative dependence. Use 'frank', 'gaussian' or 't'."
            )
        vars(self).update(family=family.name, tau=tau)
        for name in ("df", "balance"):
            value, shape = getattr(self, name), family.shape
            if shape and shape.name == name:
                value = vars(self)[name] = shape.usual if value is None else check_number(name, value)
                if not shape.low <= value <= shape.high:
                    raise DataError(f"{name}: expected {shape.low:g} to {shape.high:g}, got {value:g}.")
            elif value is not None:
                raise DataError(f"{name}: the {family.label} copula has no such parameter.")

    @cached_property
    def _kernel(self) -> Kernel:
        family = get_family(self.family)
        shape = [getattr(self, family.shape.name)] if family.shape else []
        return family.make(*[self.tau, *shape][: family.size])

    @property
    def label(self) -> str:
        """The family's name as it is printed."""
        return get_family(self.family).label

    @property
    def params(self) -> FrozenMap[float]:
        """The parameters as textbooks have them: `theta`, `delta`, `rho`, `df`."""
        return FrozenMap(self._kernel.params)

    @property
    def lower_tail(self) -> float:
        """The limit of P(V ≤ q | U ≤ q) as q falls to 0: how far the earliest failures go together."""
        return self._kernel.tails[0]

    @property
    def upper_tail(self) -> float:
        """The limit of P(V > q | U > q) as q rises to 1."""
        return self._kernel.tails[1]

    def logpdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The logarithm of the density."""
        return _evaluate(self._kernel.logpdf, u, v, log=True)

    def pdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The density."""
        return _evaluate(self._kernel.logpdf, u, v)

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(U ≤ u, V ≤ v)."""
        return _evaluate(self._kernel.logcdf, u, v)

    def sf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(U > u, V > v)."""
        return _evaluate(self._kernel.logsf, u, v)

    def conditional_cdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(V ≤ v | U = u)."""
        return _evaluate(lambda a, b: self._kernel.log_conditional(a, b, above=False), u, v)

    def tail_curves(self, share: ArrayLike) -> tuple[Any, Any]:
        """If one value is among the lowest `share`, the chance that the other is; likewise the highest."""
        q = probabilities("share", share)
        return self.cdf(q, q) / q, self.sf(1 - q, 1 - q) / q

    def normal_density(self, x: ArrayLike, y: ArrayLike) -> Any:
        """The joint density that the copula gives to standard normal margins, which shows its tails best."""
        from_normal = [Ranks.from_hazard(-NORMAL.logsf(z)) for z in (x, y)]
        with np.errstate(all="ignore"):
            return scalar_or_array(
                np.exp(self._kernel.logpdf(*from_normal) + NORMAL.logpdf(x) + NORMAL.logpdf(y))
            )

    def sample(self, n: int, rng: Rng = None, n_jobs: int | None = None, progress: Progress = None) -> Floats:
        """`n` draws of (U, V), one a row. With one seed they move smoothly as the parameters change."""
        total = check_whole("n", n)
        blocks = iter_blocks(
            _draw, self._kernel, total=total, block=10_000, rng=rng, n_jobs=n_jobs, progress=progress
        )
        return np.concatenate(list(blocks))

    def plot(self, ax: Any = None, view: str = "sample", **options: Any) -> Any:
        """Draw with Matplotlib on `ax`, by default in a new figure, and return the Axes.

        The view "sample" shows `n` pairs, simulated with `rng`. "tails" sets its tails beside those of the
        other families at the same τ, which take `df` and `balance`.
        """
        from stats_core.copulas.plots import COPULA_VIEWS  # they import this module

        return plot_view(COPULA_VIEWS, self, ax, view, options)

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        named = {"τ": self.tau, **self.params, "lower tail": self.lower_tail, "upper tail": self.upper_tail}
        return f"{self.label} copula: " + ", ".join(f"{k} {number(v)}" for k, v in named.items()), None


def member(family: CopulaFamily, point: Floats) -> Copula:
    """The copula at a working point."""
    return Copula(
        family.name,
        **dict(zip(["tau", family.shape.name if family.shape else ""], family.natural(point), strict=False)),
    )


def _evaluate(
    function: Callable[[Ranks, Ranks], Floats], u: ArrayLike, v: ArrayLike, log: bool = False
) -> Any:
    first, second = probabilities("u", u, closed=True), probabilities("v", v, closed=True)
    check_shapes(u=first, v=second)
    with np.errstate(all="ignore"):
        value = function(Ranks.of(first), Ranks.of(second))
        return scalar_or_array(value if log else np.exp(value))


def check_shapes(**arrays: Floats) -> None:
    try:
        np.broadcast(*arrays.values())
    except ValueError:
        got = " and ".join(str(array.shape) for array in arrays.values())
        raise DataError(f"{' and '.join(arrays)}: expected arrays of one shape, got {got}.") from None


@np.errstate(all="ignore")
def _draw(size: int, generator: np.random.Generator, kernel: Kernel) -> Floats:
    u, share = generator.random((size, 2)).T
    return np.c_[u, kernel.invert(Ranks.of(u), share).p]
