"""The modified likelihood root r* = R + log(u/R)/R, with the u of Skovgaard (1996, Bernoulli 2, 145–165).

R is standard normal with an error of order 1/√r in each tail, for r failures; r* has one of order 1/r. With
ℓ the log-likelihood of one unit, s its score, and sums of covariances taken over the units at the estimate:

    I = cov(s(θ̂), s(θ̂))      S = cov(s(θ̂), s(θ̃))      q = cov(s(θ̂), ℓ(θ̂) − ℓ(θ̃))
    u = |n′·S⁻¹·q|·|S|/|I|·√(|ĵ|/|j̃|)

Here θ̃ is the constrained maximum, n the unit normal of the constraint there, ĵ the observed information at
θ̂, and j̃ that of the nuisance parameters at θ̃. In this form u is the same in any parametrisation.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.errors import DataError
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES, Family
from stats_core.families.scaled import Points, ScaledRows
from stats_core.families.targets import Target
from stats_core.fitting.bracketing import Maximum, Profile
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.likelihood import unit_terms
from stats_core.fitting.outcomes import Outcomes, expected_outcomes
from stats_core.fitting.profile import Local, profile_points
from stats_core.numerics.linear import solve

# The continuity correction is this project's own, and its constants were chosen by simulation.
LATTICE_SHARE = 0.25  # of one count's standard deviation. Half would be as cautious as Clopper and Pearson.
LATTICE_DECAY = 4.0  # with the variance, in squared counts, that blurs the steps from count to count
_LATEST_ENTRY = 600.0  # in cumulative hazard; the population behind a later one would overflow
_MOST_INWARD = 3.0  # r* − R is of order 1/√failures; one that shortens a limit by more has broken down
_STOP_STEP = 1e-4  # in cumulative hazard, relative: for the slope of a survivor's term at a Type II stop


def has_modified_root(family: Family) -> bool:
    return family.modified and family.regular


def check_modified(family: Family) -> None:
    if not has_modified_root(family):
        names = ", ".join(name for name, other in FAMILIES.items() if has_modified_root(other))
        raise DataError(
            f"method: the modified likelihood ratio is not available for {family.name!r}, only for {names}. "
            "Use 'likelihood'."
        )


def modified_points(
    fit: Estimate, sample: Sample, target: Target, at: Floats, roots: Floats, continuity: bool = True
) -> Profile:
    """For each `at`, the point of the profile at which r* equals that of `roots`: z below, and −z above.

    ``target.back(result.value)`` are the limits. All are found together, at little more than the cost of one.
    Without `continuity`, no allowance is made for data that are nearly a count.
    """
    entries = fit.condensed.entry.y
    if entries.size and fit.family.logsf(entries.max(keepdims=True), fit.theta)[0] < -_LATEST_ENTRY:
        return profile_points(fit, target, at, roots)._replace(settled=np.zeros(roots.size, bool))
    too_few = fit.condensed.events <= fit.theta.size
    return adjusted_points(fit, Moments.of(fit, sample), target, at, roots, too_few, continuity)


def adjusted_points(
    fit: Maximum,
    moments: "Moments",
    target: Target,
    at: Floats,
    roots: Floats,
    too_few: bool,
    continuity: bool = True,
) -> Profile:
    """`modified_points` of any likelihood. `too_few` says that failures are no more than parameters."""

    def adjustment(local: Local, problems: Ints) -> Floats:
        shift, direction = moments.skovgaard(local)
        side = np.sign(roots[problems])
        if too_few:  # the adjustment may then lengthen the interval, but not shorten it
            shift = side * np.minimum(side * shift, 0)
        return shift - side * moments.continuity(direction) if continuity else shift

    found = profile_points(fit, target, at, roots, adjustment)
    # An erratic adjustment can send the search for one limit far out on the side of the other.
    side = np.sign(roots)
    found.settled[(side * (roots - found.root) > _MOST_INWARD) | (side * found.value == np.inf)] = False
    if (unsettled := np.flatnonzero(~found.settled)).size:  # keep the plain limit where that is the wider
        plain = profile_points(fit, target, at[unsettled], roots[unsettled]).value
        last = found.value[unsettled]
        found.value[unsettled] = np.where(roots[unsettled] > 0, np.fmin(plain, last), np.fmax(plain, last))
    return found


class Count(NamedTuple):
    """The units, split into those that are censored on one side and all the rest."""

    jump: Floats  # the difference between the mean scores of the two classes
    scatter: Floats  # the summed squares and products of the scores within them
    step: float  # one unit, in standard deviations of the count


@dataclass(frozen=True)
class Moments:
    """What r* needs of a fit, whatever the target. A covariance with s(θ̂) is `weights` times node values."""

    terms: Callable[[Floats], Floats]  # the nodes' `unit_terms` at each row of a matrix
    weights: Floats
    logliks: Floats  # of the nodes, at the estimate
    scale: float  # √|ĵ|/|I|
    counts: list[Count]

    @classmethod
    def of(cls, fit: Estimate, sample: Sample) -> "Moments":
        outcomes = expected_outcomes(fit, sample)
        nodes, terms, weights, counts = weighed_nodes(fit, outcomes, sample.n, sample.scheme == "type2")
        return cls.from_terms(fit, partial(unit_terms, fit.family, nodes), terms, weights, counts)

    @classmethod
    def from_terms(
        cls,
        fit: Maximum,
        terms: Callable[[Floats], Floats],
        top: Floats,
        weights: Floats,
        counts: list[Count],
    ) -> "Moments":
        """`top` are the `terms` at the estimate."""
        observed, information = np.linalg.det([fit.top.information[0], weights @ top[1:].T])
        return cls(terms, weights, top[0], float(np.sqrt(observed) / information), counts)

    def skovgaard(self, local: Local) -> tuple[Floats, Floats]:
        """r* − R; and S′⁻¹·n, the combination of the scores at θ̂ that is uncorrelated with the nuisance."""
        terms = self.terms(local.theta)
        terms[:, 0] = self.logliks - terms[:, 0]
        covariances = terms @ self.weights.T  # q as a row, above S′
        direction, determinant = solve(covariances[:, 1:], local.normal[:, :, None])
        u = (covariances[:, :1] @ direction)[:, 0, 0] * determinant * self.scale
        return np.log(np.abs(u / local.root) / np.sqrt(np.abs(local.nuisance))) / local.root, direction[
            ..., 0
        ]

    def continuity(self, direction: Floats) -> Floats | float:
        """How much to take off |r*| where the evidence on the target is little more than a count.

        That is so for a quantile near the end of a Type I test, where it is the number of failures. The
        tail probability then moves in steps, and r* gives the middle of each.
        """
        shrink: Floats | float = 0.0
        for jump, scatter, step in self.counts:
            blur = ((direction @ scatter) * direction).sum(axis=1) / (direction @ jump) ** 2
            shrink = np.fmax(shrink, LATTICE_SHARE * step * np.exp(-LATTICE_DECAY * blur))
        return shrink


def weighed_nodes(
    fit: Estimate, outcomes: Outcomes, n: int, by_count: bool
) -> tuple[ScaledRows, Floats, Floats, list[Count]]:
    """The nodes of `Moments`, their terms at the estimate, their weights, and the counts among them.

    `by_count` says that the test of `n` units was stopped at a failure, and not at a time.
    """
    nodes, entry_scores = outcomes
    expected = np.concatenate([terms.weight for terms in nodes.by_kind.values()])
    (terms,) = unit_terms(fit.family, nodes, fit.theta[None])
    weights = expected * terms[1:] - entry_scores
    if not by_count:
        return nodes, terms, weights, _counts(nodes, expected, weights / expected)
    nodes, weights = _stopped_by_count(fit, n, nodes, weights)
    return nodes, unit_terms(fit.family, nodes, fit.theta[None])[0], weights, []


def _counts(nodes: ScaledRows, expected: Floats, scores: Floats) -> list[Count]:
    kinds = np.repeat(list(nodes.by_kind), [terms.weight.size for terms in nodes.by_kind.values()])

    def summed(members: Flags) -> tuple[float, Floats, Floats]:
        weight, own = expected[members], scores[:, members]
        mean = own @ weight / weight.sum()
        return weight.sum(), mean, (own * weight) @ own.T - weight.sum() * np.outer(mean, mean)

    found = []
    for side in {"right", "left"} & {*nodes.by_kind} if len(nodes.by_kind) > 1 else ():
        (size, mean, scatter), (rest, other, more) = summed(kinds == side), summed(kinds != side)
        # The binomial variance, with one more unit so that it is never 0.
        fewer = max(min(size, rest), 1)
        found.append(Count(mean - other, scatter + more, (fewer * (1 - fewer / (size + rest + 1))) ** -0.5))
    return found


def _stopped_by_count(fit: Estimate, n: int, nodes: ScaledRows, weights: Floats) -> tuple[ScaledRows, Floats]:
    """Nodes and weights for a Type II test, from those of one that stops at the same time c.

    Had one more unit failed by c, the test would have stopped earlier. A sum of terms φ would then lose
    γ = φ_exact(c) − φ_right(c) + dφ_right/dH(c), for the cumulative hazard H. So each covariance loses γ
    times that of the score with the count, which is n·∂F(c)/∂θ.
    """
    stop = nodes.right.y
    logsf, score = fit.family.logsf_and_score(stop, fit.theta)
    with_count = -n * np.exp(logsf) * np.array(score)
    around = fit.family.from_hazard(-logsf * (1 + _STOP_STEP * np.array([-1, 1])), fit.theta)
    slope = with_count / (-2 * _STOP_STEP * logsf)
    exact, right = np.r_[nodes.exact.y, stop], np.r_[stop, around]
    more = replace(nodes, exact=Points(exact, np.ones(exact.size)), right=Points(right, np.ones(3)))
    return more, np.hstack([weights[:, :-1], -with_count, weights[:, -1:] + with_count, slope, -slope])
