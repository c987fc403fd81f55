"""Maximum likelihood in closed form, or nearly, for many right-censored standard samples."""

from typing import NamedTuple

import numpy as np

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.numerics.roots import newton_in_bracket

#: μ and σ for each sample; NaN where the shortcut failed.
Estimates = tuple[Floats, Floats]

#: Convergence is quadratic, so a last step this small leaves an error near its square.
LAST_STEP = 1e-5
_MOST_STEPS = 12  # the smallest extreme value needs about 4; a sample that needs more goes to Newton's method


class SampleColumns(NamedTuple):
    """Samples side by side, one a column, so that sums run over whole rows of memory.

    Each is scaled so that its first failure is at −1 and its largest value at 0. The weights have a single
    column where all the samples share them.
    """

    values: Floats
    exact: Floats  # the weight of each value as a failure
    units: Floats  # its weight as a failure or a survivor
    failures: Floats

    @property
    def censored(self) -> Floats:
        return self.units - self.exact

    @property
    def complete(self) -> bool:
        return bool((self.units == self.exact).all())

    def take(self, samples: Flags | Ints) -> "SampleColumns":
        return SampleColumns(*(take_columns(part, samples) for part in self))


def take_columns(array: Floats, samples: Flags | Ints) -> Floats:
    """Some samples of an array that may be shared by all."""
    return array if array.shape[-1] == 1 else array[..., samples]


def total(weight: Floats, values: Floats) -> Floats:
    """The weighted sum of each column."""
    return weight[:, 0] @ values if weight.shape[1] == 1 else np.einsum("ij,ij->j", weight, values)


def normal(samples: SampleColumns) -> Estimates:
    """For complete samples: the mean, and the standard deviation with divisor n."""
    mu = total(samples.exact, samples.values) / samples.failures
    return mu, np.sqrt(total(samples.exact, np.square(samples.values - mu)) / samples.failures)


def exponential(samples: SampleColumns) -> Estimates:
    """The first failure, and the total time beyond it over the number of failures."""
    sigma = total(samples.units, np.maximum(samples.values + 1, 0)) / samples.failures
    return np.full_like(sigma, -1), sigma


def uniform(samples: SampleColumns) -> Estimates:
    """The first failure, and the width σ.

    With d a survivor's distance from the first failure and s = 1/σ, the likelihood equation is
    Σ w·s·d/(1 − s·d) = r. The width must also reach the last failure.
    """
    distance, censored, r = np.maximum(samples.values + 1, 0), samples.censored, samples.failures
    stops = np.where(censored > 0, distance, 0)
    last_stop = stops.max(axis=0)
    # The survivors at the last stop alone give a root that is exact for one stop, and otherwise too large.
    largest = r / (r + total(censored, (stops == last_stop) * 1.0)) / last_stop
    largest = np.minimum(largest, 1 / np.where(samples.exact > 0, distance, 0).max(axis=0))

    def excess(s: Floats) -> tuple[Floats, Floats]:
        """The sum is convex, so steps from above fall onto the root; from below there is none to take."""
        room = 1 / (1 - s * stops)
        over = s * total(censored, stops * room) - r
        return np.maximum(over, 0), np.where(over > 0, total(censored, stops * room * room), 1)

    sigma = 1 / newton_in_bracket(excess, largest, 0.0, largest, 1e-13)
    return np.full_like(sigma, -1), sigma


def smallest_extreme(samples: SampleColumns) -> Estimates:
    """Solve the profile equation in b = 1/σ; μ then has a closed form.

    The equation is 1/b = m(b) − (the mean failure), where m(b) is the mean of all the values u, weighted by
    eᵇᵘ. Its slope in b is their variance under the same weights.
    """
    u, units, r = samples.values, samples.units, samples.failures
    gap = -total(samples.exact, u) / r
    b = (1 + r / units.sum(axis=0)) / gap  # exact as the share failing goes to 0; close otherwise
    work = np.empty_like(u)
    for _ in range(_MOST_STEPS):
        np.exp(np.multiply(u, b, out=work), out=work)
        mass = total(units, work)
        mean = total(units, np.multiply(work, u, out=work)) / mass
        variance = total(units, np.multiply(work, u, out=work)) / mass - mean * mean
        # Taking m as linear in b leaves a quadratic with one positive root.
        linear = gap + mean - variance * b
        step = 2 / (linear + np.sqrt(linear * linear + 4 * variance)) - b
        b = b + step
        moving = np.abs(step) > LAST_STEP * b
        if not moving.any():
            break
    log_mass = np.log(mass / r) + step * (mean + 0.5 * step * variance)  # carried on to the last b
    return np.where(moving, np.nan, log_mass / b), 1 / b


def largest_extreme(samples: SampleColumns) -> Estimates:
    """For complete samples, whose mirror images are samples of the smallest extreme value."""
    mu, sigma = smallest_extreme(samples._replace(values=-1 - samples.values))
    return -1 - mu, sigma
