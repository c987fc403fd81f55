"""What a family knows, and the defaults that let a new one state very little of it.

A family works on standardised values y, with a vector `theta` of unconstrained working parameters. Each
``theta[i]`` may be an array that broadcasts against y, so one call serves many parameter values. Callers
silence NumPy's floating-point warnings: log 0 = −inf is an ordinary result here.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.families.links import KNOWN, Link
from stats_core.families.scaled import Points, ScaledRows, StandardAxis
from stats_core.families.standard import Standard, log1mexp
from stats_core.families.standards import SEV
from stats_core.families.targets import DISTANT, NEAR, Target, Transform
from stats_core.numerics.derivatives import jacobian
from stats_core.numerics.maximize import Maxima
from stats_core.numerics.roots import invert

#: A log density or log probability, and its derivative by each working parameter.
Scored = tuple[Floats, list[Floats]]
#: Gives (μ, σ) of a standard distribution from failures and survivors, or (0, 1) where there is no estimate.
RoughFit = Callable[[Standard, Points, Points], tuple[float, float]]

#: Small enough for a smooth function, and large enough that the Hessian can be differenced from the result.
SCORE_STEP = 1e-4
_PERSONS = ("Weibull", "Fréchet", "Pareto")


class Alias(NamedTuple):
    """A positive quantity that fixes one parameter, as the Weibull shape fixes σ."""

    parameter: str
    convert: Callable[[float], float]


@dataclass(frozen=True)
class Family(ABC):
    """A family of distributions for the value or, where `log`, for its logarithm.

    A subclass must give `parameters`, `logpdf` and `logsf`. Everything else has a default.
    """

    name: str
    label: str
    log: bool
    #: The standard distribution that it is built from or, failing that, resembles in its lower tail.
    standard: Standard = SEV
    #: Whether `compare` ranks it when no families are named.
    ranked: bool = False
    #: Whether it describes maxima, so that people quote its return levels.
    extremes: bool = False

    #: The kind of each parameter, by name, in the order in which they are reported.
    parameters: ClassVar[dict[str, Link]]
    #: The keywords of `fit` that it takes; each is a field.
    options: ClassVar[tuple[str, ...]] = ()
    #: Other names under which `fit` can hold a parameter.
    aliases: ClassVar[dict[str, Alias]] = {}
    #: Whether (μ̂ − μ)/σ and σ̂/σ are pivots for complete and Type II samples of `standard`.
    has_pivots: ClassVar[bool] = False
    #: Whether the likelihood has one smooth hill, so that Newton's method alone finds a profile's limits.
    unimodal: ClassVar[bool] = False
    #: Whether r* is known, by simulation, to improve on the likelihood ratio.
    modified: ClassVar[bool] = False
    #: Whether an end of the support moves smoothly with the parameters, and can pass a value of interest.
    moving_support: ClassVar[bool] = False
    #: For a mixture, the names of its failure modes.
    modes: ClassVar[tuple[str, ...]] = ()
    #: The parameter at which the cdf levels off, where some units never fail.
    plateau: ClassVar[str | None] = None
    #: What engineers call those of its quantities that they quote beside a B-life, and how each is measured:
    #: as a "value" in the data's units, as a "share", or as a pure number.
    trade_names: ClassVar[dict[str, tuple[str, str]]] = {}
    #: The return periods that a summary quotes.
    return_periods: ClassVar[tuple[int, ...]] = ()

    # The distribution.

    @abstractmethod
    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        """The log density of y."""

    @abstractmethod
    def logsf(self, y: Floats, theta: Floats) -> Floats:
        """The log probability of a value above y."""

    def logcdf(self, y: Floats, theta: Floats) -> Floats:
        return log1mexp(self.logsf(y, theta))

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        """The y at which the cumulative hazard −logsf equals `hazard`."""
        return invert(lambda y, *at: np.log(-self.logsf(y, np.array(at))), np.log(hazard), *theta)

    def mode_cdfs(self, y: Floats, theta: Floats) -> list[Floats]:
        """The share that each of `modes`, acting alone, would fail by y."""
        return []

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        """SciPy's own form of the distribution with `params`, in the data's units; None where it has none."""
        return None

    # Scores. Override these with formulas where a profile shows that it pays.

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return numerical_score(self.logpdf, y, theta)

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return numerical_score(self.logsf, y, theta)

    def logcdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        logsf, score = self.logsf_and_score(y, theta)
        value = log1mexp(logsf)
        odds = np.where(value > -np.inf, np.exp(logsf - value), 0)
        return value, [-odds * part for part in score]

    # Parameters. By default the working parameters are the linked ones.

    @property
    def estimated(self) -> dict[str, Link]:
        """The `parameters` that have a linked value."""
        return {name: link for name, link in self.parameters.items() if link is not KNOWN}

    def linked(self, theta: Floats) -> Sequence[Floats]:
        """The linked value of each of `estimated`."""
        return list(theta)

    def from_linked(self, linked: Sequence[Floats] | Floats) -> Floats:
        """The inverse of `linked`. The values must have one shape."""
        return np.array(linked)

    def linked_score(self, linked: Floats, score: Sequence[Floats] | Floats) -> list[Floats]:
        """Derivatives by the linked parameters, from those by the working parameters."""
        slopes = jacobian(self.from_linked, linked)[1]
        return [
            np.sum([part * slopes[i, ..., j] for i, part in enumerate(score)], 0) for j in range(len(linked))
        ]

    def params(self, theta: Floats) -> list[Floats]:
        """The `parameters`, for the standardised values."""
        linked = iter(self.linked(theta))
        return [
            np.zeros_like(theta[0]) if link is KNOWN else link.unlink(next(linked))
            for link in self.parameters.values()
        ]

    def theta(self, params: Sequence[Floats] | Floats) -> Floats:
        """The inverse of `params`."""
        pairs = zip(self.parameters.values(), params, strict=True)
        return self.from_linked([link.link(value) for link, value in pairs if link is not KNOWN])

    # Standardising. A change that no parameter absorbs would change the fit, and so is not made.

    @property
    def takes_threshold(self) -> bool:
        """Whether it describes only the values above a threshold, which is their origin."""
        return "threshold" in self.options

    @property
    def origin(self) -> float | None:
        """The center of the standard axis, or None where the data must supply one."""
        return None if any(link.shifts for link in self.parameters.values()) else 0.0

    @property
    def unit(self) -> float | None:
        """The scale of the standard axis, or None where the spread of the data can serve."""
        return None if any(link.stretches for link in self.parameters.values()) else 1.0

    # The search for a maximum.

    @property
    def edges(self) -> tuple[str, ...]:
        """The parameters whose estimates put an end of the support on the data."""
        return ()

    @property
    def regular(self) -> bool:
        """Whether the likelihood is smooth at its maximum, so that standard errors exist."""
        return not self.edges

    def adapted(self, rows: ScaledRows, held: Mapping[str, float]) -> "Family":
        """The form of the family in which to fit `rows`, with some linked parameters `held`."""
        return self

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        """Values of `params` at which searches begin. Linked values of 0 suit standardised data."""
        return [[float(value) for value in self.params(np.zeros(len(self.estimated)))]]

    def acceptable(self, found: Maxima, theta: Floats) -> Flags:
        """Which searches ended at an estimate. `theta` has a column for each."""
        return found.isolated

    def second_search(self, rows: ScaledRows, theta: Floats) -> tuple[Transform, Floats] | None:
        """Other coordinates for a search that stalled at `theta`: their map to theta, and the start."""
        return None

    def inward(self, theta: Floats) -> Floats:
        """`theta`, moved off any boundary at which the likelihood is too flat for a search to leave it."""
        return theta

    def widen_support(self, linked: Floats, free: Sequence[int]) -> Floats | None:
        """`linked`, with one of its `free` rows changed so that the support is likely to hold the data."""
        return None

    def unbounded_beyond(self, theta: Floats) -> str | None:
        """If any column of `theta` is where the likelihood becomes unbounded, words for that place."""
        return None

    def warnings(self, rows: ScaledRows, theta: Floats, isolated: bool) -> list[str]:
        """Reasons to doubt the estimate `theta`; `isolated` says whether it is a proper maximum."""
        return []

    def location_error(self, failures: int, p: Floats) -> Floats | None:
        """Where a location is the only parameter: quantiles of its error in a Type II sample, if known."""
        return None

    # What is reported.

    @property
    def paper(self) -> str:
        """The location-scale family on whose probability paper this one is plotted."""
        return "weibull"

    @property
    def lifetime(self) -> bool:
        """Whether its values are usually lives, so that a quantile is a B-life."""
        return self.log

    @property
    def spoken(self) -> str:
        """The label within a sentence, where only a person's name keeps its capital."""
        return self.label if self.label.startswith(_PERSONS) else self.label[0].lower() + self.label[1:]

    def note(self, params: Mapping[str, float]) -> str:
        """A word on conventions, to print with the parameters."""
        return ""

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        """The other quantities that people quote, by name."""
        return {}

    def summary_names(self, axis: StandardAxis, theta: Floats) -> list[str]:
        """What a summary shows after the parameters. One table has one method, so each must have a pivot."""
        names = [name for name, target in self.derived(axis).items() if target.pivotal or not self.has_pivots]
        return [*names, "B10"] if self.lifetime and not self.plateau else names

    def parameter_targets(self, axis: StandardAxis) -> dict[str, Target]:
        """The estimated parameters, by name."""

        def target(i: int, link: Link) -> Target:
            return Target(
                lambda theta, _: self.linked(theta)[i],
                lambda linked: link.to_units(linked, axis),
                lambda linked: link.slope(linked, axis),
                link.reach,
            )

        return {name: target(i, link) for i, (name, link) in enumerate(self.estimated.items())}

    def quantile_target(self, axis: StandardAxis) -> Target:
        """`at` is the cumulative hazard −log(1 − p)."""
        return Target(
            lambda theta, at: self.from_hazard(at, theta),
            axis.back,
            lambda y: np.exp(axis.log_slope(y)),
            DISTANT,
        )

    def probability_scale(self) -> tuple[Standard, Callable[[Floats, Floats], Floats], float]:
        """The standard distribution on whose z a cdf has its interval; that z at (theta, y); its reach."""
        standard = self.standard if self.standard.regular else SEV
        return standard, lambda theta, y: standard.from_hazard(-self.logsf(y, theta)), NEAR

    def cdf_target(self) -> Target:
        """`at` is a standardised value."""
        standard, z, reach = self.probability_scale()
        return Target(z, standard.cdf, reach=reach)

    def sf_target(self) -> Target:
        standard, z, reach = self.probability_scale()
        return Target(lambda theta, y: -z(theta, y), lambda working: standard.sf(-working), reach=reach)

    def hazard_target(self, axis: StandardAxis) -> Target:
        def log_hazard(theta: Floats, y: Floats) -> Floats:
            return self.logpdf(y, theta) - self.logsf(y, theta) - axis.log_slope(y)

        return Target(log_hazard, np.exp, pivotal=False)


def numerical_score(function: Callable[[Floats, Floats], Floats], y: Floats, theta: Floats) -> Scored:
    """``function(y, theta)``, and its central differences by each working parameter."""
    value, slopes = jacobian(lambda moved: function(np.asarray(y)[..., None], moved), theta, SCORE_STEP)
    # Where the probability is 0 on both sides, it does not change.
    return value, list(np.moveaxis(np.where(value[..., None] > -np.inf, slopes, 0), -1, 0))
