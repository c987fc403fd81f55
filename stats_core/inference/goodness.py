"""Goodness of fit by parametric bootstrap, which allows for censoring and for estimated parameters."""

import numpy as np

from stats_core.base.checks import check_choice, check_whole
from stats_core.data.sample import Sample
from stats_core.fitting.distance import Reference
from stats_core.fitting.estimate import Estimate
from stats_core.inference.model import SampleModel
from stats_core.inference.pivotal import Simulation
from stats_core.simulation.observation import Observation
from stats_core.simulation.refit import GoodnessOfFit, monte_carlo_test, simulate_and_refit

_STATISTICS = {"cvm": "Cramér–von Mises", "ks": "Kolmogorov–Smirnov"}


def goodness_of_fit(
    model: SampleModel, fit: Estimate, sample: Sample, statistic: str, how: Simulation
) -> GoodnessOfFit:
    statistic, draws = (
        check_choice("statistic", statistic, _STATISTICS),
        check_whole("draws", how.draws, 19, 10**6),
    )
    observation = Observation.of(sample)
    observation.check_repeatable()
    observed = Reference.of(sample).distance(fit, statistic)
    refits = simulate_and_refit(
        _simulated_distance,
        *(model, fit, observation, statistic),
        total=draws,
        block=20 if sample.n < 20_000 else 2,  # a block should take well under a second, so that it can stop
        rng=how.rng,
        n_jobs=how.n_jobs,
        progress=how.progress,
    )
    # With few failures some samples have none. Leaving those out conditions on what holds for the data too.
    notes = refits.check_losses("simulated samples had no estimate", least=10, tolerated=0.1)
    seen = sample.observed & (sample.count > 0)
    if np.unique(sample.lower[seen]).size < 0.5 * sample.count[seen].sum():
        notes.append(
            "Many values are tied, which makes the p-value too small. Enter rounded values as intervals."
        )
    rounding = 1e-6 if statistic == "ks" else 1e-13 * sample.n
    if np.ptp(refits.results) < rounding:
        notes.append("The family fits any sample like this one equally well, so the test has no power.")
    return monte_carlo_test(_STATISTICS[statistic], observed, refits.results, notes, rounding)


@np.errstate(all="ignore")
def _simulated_distance(
    generator: np.random.Generator,
    model: SampleModel,
    fit: Estimate,
    observation: Observation,
    statistic: str,
) -> float:
    sample = observation.draw(fit, generator)
    return Reference.of(sample).distance(model.estimate(sample), statistic)
