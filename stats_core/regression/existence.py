"""Why a regression has no estimate."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stats_core.base.display import plural
from stats_core.base.errors import FitError
from stats_core.data.columns import listed, shown
from stats_core.regression.design import Block
from stats_core.regression.estimate import RegressionEstimate
from stats_core.regression.table import Observations, in_words

_SINGULAR = 1e-8  # a singular value of the failures' design, relative to its largest
_INVOLVED = 0.1  # of the largest part of a direction: a term with less takes no part in it


def check_failures(data: Observations) -> None:
    """Refuse the tests that say nothing of how life depends on a covariate."""
    failed = data.failed
    if not failed.any():
        raise FitError("All units are censored: with no failure, no estimate exists.")
    for label, values in data.covariates.items():
        seen = values[failed]
        if values.dtype.kind != "f":
            if without := sorted(set(pd.unique(values)) - set(pd.unique(seen))):
                raise FitError(
                    f"No unit failed where {shown(label)} is {listed(without)}, so life there has no "
                    "estimate. Leave those rows out, or merge the category with another."
                )
        elif seen.min() == seen.max() and values.min() < values.max():
            raise FitError(
                f"All the failures are at one level, {in_words({label: seen[0]})}, so the effect of "
                f"{shown(label)} cannot be estimated. That takes failures at two levels or more."
            )


def not_found(
    found: RegressionEstimate, location: Block, scale: Block | None, data: Observations
) -> FitError:
    """The error for a search that ended on a ridge, or on its way to a limit."""
    _, sizes, directions = np.linalg.svd(
        location.columns[data.failed], full_matrices=data.failed.sum() < location.size
    )
    if sizes.size < location.size or sizes[-1] < _SINGULAR * sizes[0]:
        levels = np.unique(data.levels[0][data.failed]).size
        return FitError(
            f"The failures lie at {plural(levels, 'level')}, which cannot separate the effects of "
            f"{listed(_terms(location, directions[-1]))}. Leave a term out, or run the other levels longer."
        )
    failures = data.sample.failures
    if failures <= found.theta.size:
        return FitError(
            f"The model has {found.theta.size} parameters and there are only {plural(failures, 'failure')}, "
            "so the likelihood has no maximum. Choose a model with fewer terms."
        )
    if scale is not None and scale.size > 1:
        cause = "Each level with a scale of its own needs two different failures; try scale='1'."
    elif found.family.moving_support:
        cause = "An end of the distribution runs onto a value; try a family with no shape, such as 'lev'."
    else:
        cause = "The model may pass through every failure exactly; try fewer terms."
    return FitError(
        f"No maximum of the {found.family.name} likelihood was found: it keeps rising as the parameters run "
        f"to a limit. {cause}"
    )


def _terms(block: Block, direction: np.ndarray) -> Sequence[str]:
    """The terms whose coefficients move most along a direction, for their ranges."""
    moves = np.abs(block.basis @ direction) * np.ptp(block.ranges, axis=0)
    return [
        name for name, move in zip(block.formula.names, moves, strict=True) if move > _INVOLVED * moves.max()
    ]
