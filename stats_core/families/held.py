"""A family with some of its parameters held at known values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stats_core.base.arrays import Flags, Floats
from stats_core.families.family import Family, RoughFit, Scored
from stats_core.families.links import Link
from stats_core.families.scaled import ScaledRows, StandardAxis
from stats_core.families.standard import Standard
from stats_core.families.targets import Target
from stats_core.numerics.maximize import Maxima

#: What is true of a family whether or not some parameters are held.
_INHERITED = ("parameters", "unimodal", "modified", "moving_support", "modes", "plateau", "return_periods")


def hold(family: Family, linked: Mapping[str, float]) -> Family:
    """`family`, with the parameters that `linked` names held at those linked values."""
    kept = (family.name, family.label, family.log, family.standard, family.ranked, family.extremes)
    return Held(*kept, whole=family, held=tuple(linked.items()))


@dataclass(frozen=True, kw_only=True)
class Held(Family):
    """Works with the linked parameters of `whole` that are free."""

    whole: Family
    held: tuple[tuple[str, float], ...]

    def __post_init__(self) -> None:
        vars(self).update({name: getattr(self.whole, name) for name in _INHERITED})

    def __reduce__(self) -> tuple[Any, ...]:
        """The links among the inherited attributes hold functions that cannot be pickled."""
        return hold, (self.whole, dict(self.held))

    @property
    def estimated(self) -> dict[str, Link]:
        return {name: link for name, link in self.whole.estimated.items() if name not in dict(self.held)}

    @property
    def _free(self) -> list[int]:
        return [i for i, name in enumerate(self.whole.estimated) if name not in dict(self.held)]

    def _all_linked(self, theta: Floats) -> Floats:
        held, free = dict(self.held), iter(theta)
        values = [held[name] if name in held else next(free) for name in self.whole.estimated]
        return np.array(np.broadcast_arrays(*values))

    def _expand(self, theta: Floats) -> Floats:
        """The working parameters of `whole`."""
        return self.whole.from_linked(self._all_linked(theta))

    def _scored(self, function: Callable[[Floats, Floats], Scored], y: Floats, theta: Floats) -> Scored:
        linked = self._all_linked(theta)
        value, score = function(y, self.whole.from_linked(linked))
        score = self.whole.linked_score(linked, score)
        return value, [score[i] for i in self._free]

    def _narrowed(self, targets: dict[str, Target]) -> dict[str, Target]:
        def narrowed(target: Target) -> Target:
            return replace(target, value=lambda theta, at: target.value(self._expand(theta), at))

        return {name: narrowed(target) for name, target in targets.items()}

    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        return self.whole.logpdf(y, self._expand(theta))

    def logsf(self, y: Floats, theta: Floats) -> Floats:
        return self.whole.logsf(y, self._expand(theta))

    def logcdf(self, y: Floats, theta: Floats) -> Floats:
        return self.whole.logcdf(y, self._expand(theta))

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return self.whole.from_hazard(hazard, self._expand(theta))

    def mode_cdfs(self, y: Floats, theta: Floats) -> list[Floats]:
        return self.whole.mode_cdfs(y, self._expand(theta))

    def to_scipy(self, params: Mapping[str, float]) -> Any:
        return self.whole.to_scipy(params)

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return self._scored(self.whole.logpdf_and_score, y, theta)

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return self._scored(self.whole.logsf_and_score, y, theta)

    def logcdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        return self._scored(self.whole.logcdf_and_score, y, theta)

    def params(self, theta: Floats) -> list[Floats]:
        return self.whole.params(self._expand(theta))

    def theta(self, params: Sequence[Floats] | Floats) -> Floats:
        given = dict(zip(self.parameters, params, strict=True))
        return np.array([link.link(given[name]) for name, link in self.estimated.items()])

    @property
    def edges(self) -> tuple[str, ...]:
        return tuple(name for name in self.whole.edges if name in self.estimated)

    def starts(self, rows: ScaledRows, rough_fit: RoughFit) -> Sequence[Sequence[float]]:
        """The usual starts may not suit what is held, so add wider scales and locations at each end."""
        usual = np.array(self.whole.starts(rows, rough_fit), dtype=float)
        links, first = self.parameters.values(), usual[0]
        wider = [np.where([link.stretches for link in links], factor * first, first) for factor in (10, 1000)]
        moved = [
            [link.unlink(end) if link.shifts else value for link, value in zip(links, first, strict=True)]
            for end in np.array([rows.first_upper, rows.last_lower])
        ]
        return np.vstack([usual, wider, moved]).tolist()

    def acceptable(self, found: Maxima, theta: Floats) -> Flags:
        return self.whole.acceptable(found, self._expand(theta))

    def inward(self, theta: Floats) -> Floats:
        return np.array(self.whole.linked(self.whole.inward(self._expand(theta))))[self._free]

    def unbounded_beyond(self, theta: Floats) -> str | None:
        return self.whole.unbounded_beyond(self._expand(theta))

    def warnings(self, rows: ScaledRows, theta: Floats, isolated: bool) -> list[str]:
        return self.whole.warnings(rows, self._expand(theta), isolated)

    def location_error(self, failures: int, p: Floats) -> Floats | None:
        located = self.whole.has_pivots and all(link.shifts for link in self.estimated.values())
        return self.standard.location_error(failures, p) if located else None

    @property
    def paper(self) -> str:
        return self.whole.paper

    @property
    def lifetime(self) -> bool:
        return self.whole.lifetime

    def derived(self, axis: StandardAxis) -> dict[str, Target]:
        return self._narrowed(self.whole.derived(axis))

    def parameter_targets(self, axis: StandardAxis) -> dict[str, Target]:
        return self._narrowed(self.whole.parameter_targets(axis))

    def summary_names(self, axis: StandardAxis, theta: Floats) -> list[str]:
        return self.whole.summary_names(axis, self._expand(theta))

    def probability_scale(self) -> tuple[Standard, Callable[[Floats, Floats], Floats], float]:
        standard, z, reach = self.whole.probability_scale()
        return standard, lambda theta, y: z(self._expand(theta), y), reach
