"""Neyman's smooth test of fit, for any censoring and late entry. It needs no simulation.

The fitted density f is embedded in f·(1 + Σ βₖ·ψₖ(F)), and β = 0 is tested by its score, less the part that
the family's own parameters absorb (Thomas and Pierce, 1979). Each ψₖ is a Legendre polynomial in the share of
the *expected failures* that come before a value, so that the test looks where the data are, however few of
the units fail. The scores are terms of the one likelihood, and their covariance is an expectation over the
outcomes that the sample's own censoring allows.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.data.sample import Sample
from stats_core.families.family import Family, Scored
from stats_core.families.scaled import ScaledRows
from stats_core.fitting.estimate import Estimate
from stats_core.fitting.likelihood import loglik, unit_terms
from stats_core.fitting.outcomes import expected_outcomes

#: Beyond a location and a scale, these are skewness, the weight of the tails, and a second mode.
_DIRECTIONS = 3
#: Per failure. A direction with less information is one that the parameters absorb or inspections hide.
_LEAST_INFORMATION = 0.01
_KNOTS = 65  # between them ψ is taken as straight, which follows a polynomial of degree 8 closely
_NEARLY_ONE = 1 - 1e-9  # keeps the mean of ψ over the upper tail from being 0/0


class SmoothTest(NamedTuple):
    """`statistic` is χ² with `df` degrees of freedom if the family is right.

    `misfit` is Cohen's effect size w, the root of the excess χ² per failure. Unlike the p-value, it does not
    grow with the sample.
    """

    statistic: float
    df: int
    pvalue: float
    misfit: float


#: The result where the data leave nothing to test, as with two inspections and two parameters.
NO_TEST = SmoothTest(0.0, 0, 1.0, 0.0)


@np.errstate(all="ignore")
def smooth_test(fit: Estimate, sample: Sample) -> SmoothTest:
    nodes = expected_outcomes(fit, sample).nodes
    if not nodes.failures().y.size:  # a fit with an edge can put every failure where no unit was watched
        return NO_TEST
    departures = _Departures.along(_failure_knots(fit, nodes), fit.theta.size + _DIRECTIONS)
    family = _Embedded(fit.family.name, fit.family.label, fit.family.log, base=fit.family, psi=departures)
    theta = np.r_[fit.theta, np.zeros(departures.size)]
    nodes, entry_scores = expected_outcomes(replace(fit, family=family, theta=theta), sample)
    # A node beyond the fitted support, as where some units never fail, has no score.
    scores = np.nan_to_num(unit_terms(family, nodes, theta[None])[0, 1:], posinf=0, neginf=0)
    information = (_expected_counts(nodes) * scores - entry_scores) @ scores.T
    score = np.nan_to_num(loglik(family, fit.condensed, theta[None])[1][0], posinf=0, neginf=0)

    fitted, added = _fitted_directions(fit, theta.size), slice(fit.theta.size, None)
    information = (information + information.T) / 2
    shared = information[added] @ fitted.T
    absorbed = shared @ np.linalg.pinv(fitted @ information @ fitted.T, 1e-10, hermitian=True)
    variances, directions = np.linalg.eigh(information[added, added] - absorbed @ shared.T)
    residuals = (score[added] - absorbed @ fitted @ score) @ directions
    # Each fitted parameter all but absorbs one direction, which is left out.
    kept = np.flatnonzero(variances > _LEAST_INFORMATION * sample.failures)[len(fitted) - departures.size :]
    if kept.size == 0:
        return NO_TEST
    statistic = float(np.sum(residuals[kept] ** 2 / variances[kept]))
    misfit = float(np.sqrt(max(statistic - kept.size, 0) / sample.failures))
    return SmoothTest(statistic, kept.size, float(special.chdtrc(kept.size, statistic)), misfit)


def _expected_counts(nodes: ScaledRows) -> Floats:
    return np.concatenate([terms.weight for terms in nodes.by_kind.values()])


def _fitted_directions(fit: Estimate, size: int) -> Floats:
    """Rows that pick the scores of the estimated parameters.

    One that sits on an edge of the data has an error of order 1/n, and so counts as known.
    """
    family, own = fit.family, np.eye(fit.theta.size, size)
    if family.regular:
        return own
    by_linked = np.array(family.linked_score(np.array(family.linked(fit.theta)), own))
    return by_linked[[name not in family.edges for name in family.estimated]]


def _failure_knots(fit: Estimate, nodes: ScaledRows) -> Floats:
    """The values of the fitted cdf that divide the expected failures into equal parts."""

    def cdf(y: Floats) -> Floats:
        return -np.expm1(fit.family.logsf(y, fit.theta))

    cells = (cdf(nodes.between.lower) + cdf(nodes.between.upper)) / 2
    place = np.r_[cdf(nodes.exact.y), cdf(nodes.left.y) / 2, cells]
    order = np.argsort(place)[: np.isfinite(place).sum()]
    count = np.r_[nodes.exact.weight, nodes.left.weight, nodes.between.weight][order]
    last = np.nanmax(np.r_[place, cdf(nodes.left.y), cdf(nodes.between.upper)])
    before = (count.cumsum() - count / 2) / count.sum()
    return np.interp(np.linspace(0, 1, _KNOTS), np.r_[0, before, 1], np.r_[0, place[order], last])


class _Departures(NamedTuple):
    """Functions ψ of the cdf u with mean 0, straight between `knots`. `areas` are their integrals from 0."""

    knots: Floats
    values: Floats
    areas: Floats

    @classmethod
    def along(cls, knots: Floats, size: int) -> "_Departures":
        """The first `size` orthonormal Legendre polynomials across `knots`, and level beyond the last."""
        degrees = np.arange(1, size + 1)[:, None]
        values = np.sqrt(2 * degrees + 1) * special.eval_legendre(degrees, np.linspace(-1, 1, knots.size))
        knots, values = np.r_[knots, 1], np.c_[values, values[:, -1]]
        areas = np.c_[
            np.zeros(size), np.cumsum(np.diff(knots) * (values[:, 1:] + values[:, :-1]) / 2, axis=1)
        ]
        mean = areas[:, -1:]
        return cls(knots, values - mean, areas - mean * knots)

    @property
    def size(self) -> int:
        return len(self.values)

    def at(self, u: Floats) -> tuple[Floats, Floats]:
        """Each ψ(u), and its mean over (u, 1)."""
        u = np.clip(np.nan_to_num(u), 0, _NEARLY_ONE)
        piece = self.knots.searchsorted(u, "right") - 1
        step, first = u - self.knots[piece], self.values[:, piece]
        value = first + (self.values[:, piece + 1] - first) * step / np.diff(self.knots)[piece]
        return value, -(self.areas[:, piece] + step * (first + value) / 2) / (1 - u)


@dataclass(frozen=True)
class _Embedded(Family):
    """The `base` family with the coefficients β after its own parameters. It serves only at β = 0."""

    base: Family = field(kw_only=True)
    psi: _Departures = field(kw_only=True)

    def _own(self, theta: Floats) -> Floats:
        return theta[: -self.psi.size]

    def logpdf(self, y: Floats, theta: Floats) -> Floats:
        return self.base.logpdf(y, self._own(theta))

    def logsf(self, y: Floats, theta: Floats) -> Floats:
        return self.base.logsf(y, self._own(theta))

    def from_hazard(self, hazard: Floats, theta: Floats) -> Floats:
        return self.base.from_hazard(hazard, self._own(theta))

    def logpdf_and_score(self, y: Floats, theta: Floats) -> Scored:
        value, score = self.base.logpdf_and_score(y, self._own(theta))
        return value, [*score, *self.psi.at(-np.expm1(self.logsf(y, theta)))[0]]

    def logsf_and_score(self, y: Floats, theta: Floats) -> Scored:
        value, score = self.base.logsf_and_score(y, self._own(theta))
        return value, [*score, *self.psi.at(-np.expm1(value))[1]]
