"""The true coverage of simulated factors under Type I censoring (Yuan §3.6) and a detection limit."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import Floats
from stats_core.base.blocks import Progress, Rng, iter_blocks, reporter, seed_of, stream
from stats_core.base.checks import check_whole
from stats_core.base.errors import DataError, FitError
from stats_core.families import Standard
from stats_core.fitting.batch import fit_batch
from stats_core.simulation import Design, LeftCensoring, RightCensoring, Type1, Type2, check_draws, simulate
from stats_core.simulation.pivots import LARGE
from stats_core.simulation.quantiles import MOST_DRAWS
from stats_core.tolerance.factors.design import planned_design
from stats_core.tolerance.factors.solve import solve
from stats_core.tolerance.requirement import KINDS, Requirement, check_share, two_parameter_family
from stats_core.tolerance.tables import listed, repeating

_GRID = 17  # fractions, under half a normal score apart; the factors are smooth between them


def type1_coverage(
    family: str,
    n: int,
    failing: float | None = None,
    content: float = 0.9,
    confidence: float | Iterable[float] = 0.95,
    kind: str | Iterable[str] = KINDS,
    samples: int = 20_000,
    draws: int = 20_000,
    rng: Rng = None,
    *,
    undetected: float | None = None,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """The coverage of method="simulation" under Type I censoring, or with one detection limit.

    The factors for a sample depend only on its fitted failing fraction. They are simulated at 17 fractions
    and interpolated, where `coverage_study` would run one simulation for each of the `samples`.

    Parameters
    ----------
    failing, undetected : float
        One of them: the true share that fails before the test ends, or that lies below the limit.
    confidence, kind
        One value or several. Other arguments are as for `tolerance_factors`.

    Returns
    -------
    DataFrame
        Columns kind, confidence, coverage, mc_error, and refused: the share of samples that have no
        estimate, and are left out.

    Examples
    --------
    >>> from stats_core import tolerance
    >>> table = tolerance.type1_coverage("weibull", 100, 0.25, kind="lower", draws=2000, rng=1)
    >>> bool(abs(table.coverage[0] - 0.95) < 0.02)
    True
    """
    standard, seed = two_parameter_family(family).standard, seed_of(rng)
    design = planned_design(n, None, failing, undetected)
    if isinstance(design, Type2):
        raise DataError("Give failing (Type I censoring) or undetected (a detection limit).")
    left = isinstance(design, LeftCensoring)
    needs = [Requirement.checked(standard, content, k) for k in listed("kind", kind)]
    levels = [check_share("confidence", level) for level in listed("confidence", confidence)]
    draws = max(check_draws(draws, level) for level in levels)
    samples, cases = check_whole("samples", samples, 100, MOST_DRAWS), list(product(needs, levels))

    with reporter(progress, _GRID + 1) as report:
        z1, z2, fitted = _samples(standard, design, samples, seed, n_jobs, repeating(report, 0))
        complete = fitted == 1
        scores = special.logit(fitted.clip(1e-12, 1 - 1e-12))
        # Dense where the samples are, and still reaching the rarest of them.
        spread = special.ndtr(np.linspace(-3.5, 3.5, _GRID))
        grid = np.unique(np.quantile(scores[~complete] if not complete.all() else scores, spread))
        designs: list[Design] = [
            LeftCensoring(Type1(n, p)) if left else Type1(n, p) for p in special.expit(grid)
        ]
        solutions = []
        for done, point in enumerate(designs + [Type2(n, n)] * bool(complete.any())):
            pivots = simulate(standard, point, draws, seed, n_jobs, repeating(report, done))
            solutions.append([solve(pivots, need, level)[:2] for need, level in cases])
        report(_GRID + 1)

    rows = []
    for (need, level), table in zip(cases, np.transpose(solutions, (1, 2, 0)), strict=True):
        low, high = (
            z1 + z2 * np.where(complete, end[-1], np.interp(scores, grid, end[: grid.size])) for end in table
        )
        share = need.met(low, high).mean()
        error = np.sqrt(share * (1 - share) / z1.size + level * (1 - level) / draws)
        rows.append((need.kind, level, share, error, 1 - z1.size / samples))
    return pd.DataFrame(rows, columns=["kind", "confidence", "coverage", "mc_error", "refused"])


def _samples(
    standard: Standard,
    design: RightCensoring | LeftCensoring,
    total: int,
    seed: int,
    n_jobs: int | None,
    progress: Progress,
) -> Floats:
    """Rows Z₁, Z₂ and the fitted uncensored fraction, which is 1 for a sample with no censored unit."""
    if isinstance(design, RightCensoring):
        blocks = iter_blocks(
            _estimates,
            standard,
            design,
            total=total,
            block=1000,
            rng=seed,
            key=(3,),
            n_jobs=n_jobs,
            progress=progress,
        )
        rows = np.concatenate(list(blocks), axis=1)
        if rows.size == 0:
            raise FitError(
                f"None of {total:,} samples had an estimate: too few uncensored values are expected."
            )
        return rows
    if standard.mirror:
        return _samples(standard.mirror, design.mirror, total, seed, n_jobs, progress) * [[-1], [1], [1]]
    # With a bounded support, μ̂ lies above the limit just when no unit is censored.
    pivots = simulate(standard, design, total, stream(seed, 3, 0), n_jobs, progress)
    limit = float(standard.quantile(1 - design.mirror.fractions[0]))
    return np.array([pivots.z1, pivots.z2, standard.sf(pivots.factors(limit))])


def _estimates(
    size: int, generator: np.random.Generator, standard: Standard, design: RightCensoring
) -> Floats:
    z, observed, weight = design.draw(standard, size, generator, design.failures > LARGE)
    z1, z2 = fit_batch(standard, z, observed, weight)
    fitted = np.where(weight[:, -1] > 0, standard.cdf((z[:, -1] - z1) / z2), 1)
    return np.array([z1, z2, fitted])[:, np.isfinite(z1)]
