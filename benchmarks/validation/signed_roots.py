"""Wald's root, R and r* at the true value of a target, for thousands of samples at once.

A limit misses just when its root at the true value lies beyond ±z, so a study of coverage needs no search for
limits. That, and the batches, make this about a hundred times as quick as `Fit.interval`. It shares only the
log densities and `maximize` with the package, and reaches r* by another route: along the nuisance parameter η
in place of a Lagrangian, and with numerical scores. With D = dθ/dη, and the rest as in inference/modified.py,

    u = |det[q, S·D]|/|I|·√(|ĵ|/j̃)

few_failures.py holds its verdicts against the package's own limits.
"""

from typing import NamedTuple

import numpy as np

from stats_core.families.standard import log1mexp
from stats_core.inference.modified import LATTICE_DECAY, LATTICE_SHARE
from stats_core.numerics.derivatives import Expansion, jacobian, second_order
from stats_core.numerics.maximize import maximize

TAIL_NODES, INNER_NODES = 16, 2
TOLERANCE, STEPS = 1e-7, 60  # second differences allow no finer tolerance


class Batch(NamedTuple):
    """Samples whose units enter, are inspected and are censored only at `times`. Axis 0 runs over samples.

    Piece j lies between times j − 1 and j. The first begins at 0, and the last has no end.
    """

    times: np.ndarray
    exact: np.ndarray  # the failures that were seen exactly, padded with NaN
    exact_entry: np.ndarray  # for each, the first piece in which its unit was watched
    found: np.ndarray  # for each time, the failures that were found then: in the piece before it
    stopped: np.ndarray  # for each time, the survivors that were censored then
    stop_entry: np.ndarray  # for each time, the first piece in which those survivors were watched
    inspected: bool


def roots(family, batch, truth, hazards):
    """For each method, the root at which each sample's lower and upper limits meet the true value.

    `truth` holds the linked parameters by name. A target is the quantile at each of `hazards`, or for 0 the
    shape. Each result has the axes (sample, target, side), and is NaN for a sample that has no estimate.
    """
    likelihood = Likelihood(family, batch, truth)
    every = np.arange(len(batch.exact))
    top = climb(likelihood.at, likelihood.theta(*likelihood.true).T)
    theta = top.point.T
    moments = Moments(likelihood, theta)
    observed = np.linalg.det(top.information)
    found = {"wald": [], "likelihood": [], "modified": []}
    for hazard in hazards:
        target, start, curve = likelihood.hypothesis(hazard)
        constrained = climb(lambda eta, own, curve=curve: likelihood.at(curve(eta[0], own), own), start)
        tilde, tangent = jacobian(lambda eta, curve=curve: curve(eta[0], every), constrained.point.T)
        estimate, slope = jacobian(target, theta)
        distance = estimate - target(tilde)
        root = np.sign(distance) * np.sqrt(2 * (top.value - constrained.value).clip(1e-12))
        numerator, continuity = moments.adjust(tilde, tangent[..., 0])
        u = numerator * np.sqrt(observed / constrained.information[:, 0, 0])
        shift = np.where(np.abs(root) > 0.05, np.log(np.abs(u / root)) / root, 0)  # far from any limit
        sides = np.array([[1], [-1]])
        outward = np.where(likelihood.events <= 2, np.minimum(sides * shift, 0), sides * shift)
        turned = slope[:, ::-1] * [1, -1]  # a 2 × 2 inverse
        variance = np.einsum("bi,bij,bj->b", turned, top.information, turned) / observed
        found["wald"].append(sides * distance / np.sqrt(variance))
        found["likelihood"].append(sides * root)
        found["modified"].append(sides * root + outward - continuity)
    exists = (top.isolated & likelihood.identified)[:, None, None]
    return {name: np.where(exists, np.transpose(part, (2, 0, 1)), np.nan) for name, part in found.items()}


def climb(function, start):
    def objective(points, own):
        value, gradient, hessian = second_order(lambda moved: function(moved, own), points.T)
        usable = np.isfinite(value + hessian.sum(axis=(1, 2)))
        return Expansion(np.where(usable, value, -np.inf), gradient, -hessian)

    return maximize(objective, start, TOLERANCE, STEPS)


def tally(places, weights, size):
    """For each sample, the sum of `weights` at each place."""
    flat = places + size * np.arange(len(places))[:, None]
    return np.bincount(flat.ravel(), weights.ravel(), len(places) * size).reshape(-1, size)


class Likelihood:
    """Of the logarithms of the values, which each sample measures from its mean failure."""

    def __init__(self, family, batch, truth):
        self.family, self.batch, pieces = family, batch, batch.times.size + 1
        self.seen = np.isfinite(batch.exact) * 1.0
        failures = self.seen.sum(axis=1) + batch.found.sum(axis=1) * batch.inspected
        total = np.nansum(np.log(batch.exact), axis=1) + batch.found @ np.log(batch.times) * batch.inspected
        center = (total / failures)[:, None]
        self.exact, self.times = np.nan_to_num(np.log(batch.exact) - center), np.log(batch.times) - center
        self.stop_entry = np.broadcast_to(batch.stop_entry, batch.stopped.shape)
        self.entered = tally(batch.exact_entry, self.seen, pieces)
        self.entered = self.entered + tally(self.stop_entry, batch.stopped, pieces)

        # The data show only the inspections at which an interval begins or ends, or a unit is censored.
        self.known = (batch.found + batch.stopped + np.pad(batch.found[:, 1:], ((0, 0), (0, 1)))) > 0
        numbers = np.maximum.accumulate(self.known * np.arange(1, pieces), axis=1)
        self.before = np.pad(numbers[:, :-1], ((0, 0), (1, 0)))
        left, right = batch.found[:, 0], batch.stopped.sum(axis=1)
        self.events = self.seen.sum(axis=1) + batch.found[:, 1:].sum(axis=1) + np.minimum(left, right)
        # One value is consistent with every row if all failures were found first or last.
        ends = np.maximum(batch.found[:, 0], batch.found[:, -1])
        self.identified = ~(batch.inspected & (ends == failures))

        self.located = next(i for i, link in enumerate(family.parameters.values()) if link.shifts)
        linked = [truth[name] for name in family.parameters]
        self.true = linked[self.located] - center[:, 0], np.full(center.size, linked[1 - self.located])

    def theta(self, location, shape):
        linked = np.broadcast_arrays(location, shape)
        return self.family.from_linked(linked[:: -1 if self.located else 1])

    def hypothesis(self, hazard):
        """The target; the true η; and θ as a function of η, where the target has its true value."""
        family, (location, shape) = self.family, self.true
        if not hazard:
            return (
                lambda theta: family.linked(theta)[1 - self.located],
                location[:, None],
                lambda eta, own: self.theta(eta, shape[own, None]),
            )
        quantile = family.from_hazard(hazard, self.theta(location, shape))[:, None]
        return (
            lambda theta: family.from_hazard(hazard, theta),
            shape[:, None],
            lambda eta, own: self.theta(quantile[own] - family.from_hazard(hazard, self.theta(0, eta)), eta),
        )

    def terms(self, theta, exact, own):
        """The terms of `exact` failures, of surviving each time, and of being found failed at each.

        `theta` has the axes (parameter, sample, variant). The results have (sample, variant, term).
        """
        theta = theta[..., None]
        survival = self.family.logsf(self.times[own, None], theta)
        found = 0 * survival
        if self.batch.found.any():
            earlier = np.take_along_axis(
                np.pad(survival, ((0, 0), (0, 0), (1, 0))), self.before[own, None], 2
            )
            found = earlier + log1mexp(survival - earlier)
        return np.concatenate([self.family.logpdf(exact[own, None], theta), survival, found], axis=2)

    def at(self, theta, own):
        batch = self.batch
        weights = np.hstack([self.seen[own], batch.stopped[own] - self.entered[own, 1:], batch.found[own]])
        return np.where(weights[:, None] != 0, self.terms(theta, self.exact, own) * weights[:, None], 0).sum(
            2
        )


class Moments:
    """Expectations under each estimate, over the outcomes of units that are watched as the sample's were."""

    def __init__(self, likelihood, theta):
        self.likelihood, self.every = likelihood, np.arange(theta.shape[1])
        family, batch, pad = likelihood.family, likelihood.batch, ((0, 0), (0, 0), (1, 0))
        logsf, scores = jacobian(
            lambda moved: family.logsf(likelihood.times[..., None], moved[:, :, None]), theta
        )
        hazard = np.pad(-logsf, pad[1:])  # at the start of each piece
        # What a unit that enters there carries: the population that it stands for, and its entry's score.
        carried = np.exp(hazard) * np.array([1 + 0 * hazard, *np.pad(np.moveaxis(scores, 2, 0), pad)])
        watched, stops, pooled = self.watch(carried)

        piece, nodes, chance = quadrature(hazard)
        self.nodes = np.nan_to_num(family.from_hazard(nodes, theta[..., None]), posinf=0, neginf=0)
        cell = np.exp(-np.take_along_axis(hazard, likelihood.before, 1)) - np.exp(logsf)
        mass = np.concatenate([watched[..., piece] * chance, stops * np.exp(logsf), pooled * cell], axis=2)
        self.expected = np.where(mass[0] > 1e-12, mass[0], 0)
        self.logliks, self.scores = self.scored(theta)
        self.weights = self.expected[..., None] * self.scores
        self.weights -= np.where(self.expected > 0, mass[1:], 0).transpose(1, 2, 0)
        self.information = np.linalg.det(self.weights.transpose(0, 2, 1) @ self.scores)

        self.kinds = np.zeros((2, *self.expected.shape), bool)  # right censored, and left
        self.kinds[0, :, piece.size : piece.size + batch.times.size] = True
        self.kinds[1, :, -batch.times.size :] = likelihood.before == 0

    def watch(self, carried):
        """The mass that is watched throughout each piece, censored at each time, and inspected at each."""
        likelihood, batch = self.likelihood, self.likelihood.batch
        pieces = batch.times.size + 1
        if batch.found.any():  # a detection limit, or inspections: all units are watched alike
            units = (likelihood.entered.sum(axis=1) + batch.found.sum(axis=1))[:, None] * carried[..., :1]
            last = likelihood.known & (likelihood.known[:, ::-1].cumsum(axis=1)[:, ::-1] == 1)
            if batch.inspected:
                return 0 * carried, units * last, units * likelihood.known
            return units * np.c_[~likelihood.known, np.ones(len(last))], 0 * units, units * likelihood.known

        # A failure hides its censoring time, which the reverse Kaplan–Meier estimate shares among later ones.
        piece = batch.times.searchsorted(batch.exact)
        own = np.take_along_axis(carried, batch.exact_entry[None], 2)
        hidden = np.array([tally(piece, np.where(likelihood.seen, part, 0), pieces) for part in own])
        stops = np.where(batch.stopped, carried[..., batch.stop_entry] * batch.stopped, 0)
        leaving = tally(piece, likelihood.seen, pieces)[:, :-1] + batch.stopped
        at_risk = (likelihood.entered[:, :-1] - leaving).cumsum(axis=1) + batch.stopped
        passing = 0
        for k, share in enumerate((batch.stopped / at_risk.clip(1)).T):
            passing = passing + hidden[..., k]
            stops[..., k] += passing * share
            passing = passing * (1 - share)
        starts = np.where(likelihood.entered, carried * likelihood.entered, 0)
        return (starts - np.pad(stops, ((0, 0), (0, 0), (1, 0)))).cumsum(axis=2), stops, 0 * stops

    def scored(self, theta):
        def terms(moved):
            return self.likelihood.terms(moved, self.nodes, self.every).transpose(0, 2, 1)

        logliks, scores = jacobian(terms, theta)
        used = self.expected > 0
        return np.where(used, logliks, 0), np.where(used[..., None], scores, 0)

    def adjust(self, tilde, tangent):
        """det[q, S·D]/|I|, and the allowance for evidence that is little more than a count."""
        logliks, scores = self.scored(tilde)
        q = np.einsum("bni,bn->bi", self.weights, self.logliks - logliks)
        nuisance = np.einsum("bni,bn->bi", self.weights, np.einsum("bnj,jb->bn", scores, tangent))
        direction = nuisance[:, ::-1] * [1, -1]
        evidence = np.nan_to_num(np.einsum("bni,bi->bn", self.weights, direction) / self.expected)
        continuity = 0
        for censored in self.kinds:
            classes = self.expected * np.array([censored, ~censored])
            sizes = classes.sum(axis=2)
            means = (classes * evidence).sum(axis=2) / sizes
            blur = (classes * (evidence - means[..., None]) ** 2).sum(axis=(0, 2)) / np.subtract(*means) ** 2
            fewer = sizes.min(axis=0).clip(1)
            step = (fewer * (1 - fewer / (sizes.sum(axis=0) + 1))) ** -0.5
            continuity = np.fmax(continuity, LATTICE_SHARE * step * np.exp(-LATTICE_DECAY * blur))
        return (q * direction).sum(axis=1) / self.information, continuity


def quadrature(hazard):
    """Each node's piece, cumulative hazard and probability, from the hazard at the start of each piece."""
    x, weight = np.polynomial.legendre.leggauss(TAIL_NODES)
    outward, share = ((x + 1) / 2) ** 4, 2 * ((x + 1) / 2) ** 3 * weight  # crowded towards the open end
    first, last = -np.expm1(-hazard[:, 1:2]), hazard[:, -1:]
    x, weight = np.polynomial.legendre.leggauss(INNER_NODES)
    low, high = hazard[:, 1:-1, None], hazard[:, 2:, None]
    inner = low * (high / low) ** ((x + 1) / 2)
    density = weight * inner * np.exp(low - inner)
    chance = density / density.sum(axis=2, keepdims=True) * np.exp(-low) * -np.expm1(low - high)
    pieces = np.arange(hazard.shape[1])
    return (
        np.r_[np.zeros(TAIL_NODES, int), pieces[1:-1].repeat(INNER_NODES), np.full(TAIL_NODES, pieces[-1])],
        np.hstack([-np.log1p(-outward * first), inner.reshape(len(hazard), -1), last - np.log(outward)]),
        np.hstack([share * first, chance.reshape(len(hazard), -1), share * np.exp(-last)]),
    )
