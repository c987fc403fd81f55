"""Goodness of fit by parametric bootstrap, which allows for censoring and for estimated parameters."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stats_core.base.arrays import Floats
from stats_core.base.blocks import iter_blocks
from stats_core.base.checks import check_choice, check_whole
from stats_core.base.display import Printable, number
from stats_core.base.errors import DataError, FitError, warn
from stats_core.data.sample import Sample
from stats_core.fitting.distance import Reference
from stats_core.fitting.estimate import Estimate
from stats_core.inference.model import Model
from stats_core.inference.pivotal import Simulation
from stats_core.simulation.observation import Observation

_STATISTICS = {"cvm": "Cramér–von Mises", "ks": "Kolmogorov–Smirnov"}


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Printable):
    """A test of whether the data could have come from the fitted family.

    Attributes
    ----------
    name : str
        The statistic's name.
    statistic, pvalue : float
        A small p-value speaks against the family.
    mc_error : float
        The simulation standard error of `pvalue`.
    draws : int
        The number of simulated samples that could be fitted.
    warnings : tuple of str
    """

    name: str
    statistic: float
    pvalue: float
    mc_error: float
    draws: int
    warnings: tuple[str, ...]

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        p = number(self.pvalue, self.mc_error)
        return (
            f"{self.name} statistic {number(self.statistic)}, p = {p} from {self.draws:,} simulated samples",
            None,
        )


def goodness_of_fit(
    model: Model, fit: Estimate, sample: Sample, statistic: str, how: Simulation
) -> GoodnessOfFit:
    statistic, draws = (
        check_choice("statistic", statistic, _STATISTICS),
        check_whole("draws", how.draws, 19, 10**6),
    )
    with np.errstate(all="ignore"):
        observation = Observation.of(sample)
    observed = Reference.of(sample).distance(fit, statistic)
    shared, block = (model, fit, observation, statistic), 20 if sample.n < 20_000 else 2
    blocks = iter_blocks(
        _block, *shared, total=draws, block=block, rng=how.rng, n_jobs=how.n_jobs, progress=how.progress
    )
    simulated = np.concatenate(list(blocks))
    if simulated.size < 10:
        raise FitError(
            f"Only {simulated.size} of {draws:,} simulated samples could be fitted: no test is possible."
        )
    notes = []
    if simulated.size < 0.9 * draws:
        notes.append(
            f"{draws - simulated.size:,} of {draws:,} simulated samples had no estimate and are left out."
        )
    seen = sample.observed & (sample.count > 0)
    if np.unique(sample.lower[seen]).size < 0.5 * sample.count[seen].sum():
        notes.append(
            "Many values are tied, which makes the p-value too small. Enter rounded values as intervals."
        )
    noise = 1e-6 if statistic == "ks" else 1e-13 * sample.n
    if np.ptp(simulated) < noise:
        notes.append("The family fits any sample like this one equally well, so the test has no power.")
    p = (1 + int((simulated >= observed - noise).sum())) / (simulated.size + 1)
    error = math.sqrt(max(p * (1 - p), 1 / simulated.size) / simulated.size)
    return GoodnessOfFit(_STATISTICS[statistic], observed, p, error, simulated.size, warn(*notes))


def _block(
    size: int,
    generator: np.random.Generator,
    model: Model,
    fit: Estimate,
    observation: Observation,
    statistic: str,
) -> Floats:
    found = []
    for _ in range(size):
        with np.errstate(all="ignore"), suppress(DataError, FitError):
            sample = observation.draw(fit, generator)
            found.append(Reference.of(sample).distance(model.estimate(sample), statistic))
    return np.array(found)
