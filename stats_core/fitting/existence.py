"""Why an estimate does not exist."""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.display import number, plural
from stats_core.base.errors import FitError
from stats_core.families import Family
from stats_core.families.scaled import ScaledRows
from stats_core.families.shaped import USE_FIDUCIAL

# Cumulative hazards at the first entry. Above the first, fewer than 1% of units live to be seen. Above the
# second their share underflows, and a search has only been stopped by rounding on its way to a limit.
_MOSTLY_UNSEEN, _ALL_UNSEEN = -np.log(0.01), -np.log(np.finfo(float).tiny)


def check_exists(family: Family, rows: ScaledRows) -> None:
    """Raise FitError where the data cannot determine the parameters of `family`."""
    size = len(family.estimated)
    first, last = rows.first_upper, rows.last_lower
    if first == np.inf:
        raise FitError("All units are censored: with no failure, no estimate exists. At least one is needed.")
    if last == -np.inf:
        raise FitError("All units are left censored: with no lower limit on any value, no estimate exists.")
    if size == 1:
        return
    if last <= first:
        at = number(float(rows.axis.back(np.array(first))))
        if rows.left.y.size or rows.between.weight.size:
            cause = f"Every row is consistent with the single value {at}"
        elif not rows.right.y.size:
            cause = f"All values are equal ({at})"
        elif rows.exact.weight.sum() == 1:
            cause = f"The only failure, at {at}, comes last: no unit outlasts it"
        else:
            cause = f"All failures are equal ({at}) and no unit outlasts them"
        raise FitError(
            f"{cause}, so the likelihood rises as the spread shrinks to 0 and no estimate exists. More data "
            "is needed, or a family with no spread to estimate ('exponential')."
        )
    if rows.entry.y.size:
        reached = (rows.exact, rows.right, (rows.between.lower, rows.between.weight))
        *ages, entered = (weight @ np.maximum(y - first, 0) for y, weight in (*reached, rows.entry))
        if sum(ages) <= entered * (1 + 1e-12):
            at = number(float(rows.axis.back(np.array(first))))
            raise FitError(
                f"No unit was seen to survive for any time past {at}, so the likelihood rises as the spread "
                "shrinks to 0 and no estimate exists."
            )
    if not (rows.exact.y.size or rows.between.weight.size):
        failed, working = (np.average(y, weights=weight) for y, weight in (rows.left, rows.right))
        if failed <= working + 1e-12:
            raise FitError(
                "The units found failed were on average no older than those found working, so the share "
                "failed does not rise with age and no estimate exists."
            )
    if size > 2 and (distinct := _distinct_failures(rows)) < size - 1:
        raise FitError(
            f"The {family.name} family has {size} parameters, but the failures take only "
            f"{plural(distinct, 'distinct value')}. Choose a family with fewer parameters."
        )


def _distinct_failures(rows: ScaledRows) -> int:
    return int(np.unique(np.concatenate([rows.exact.y, rows.left.y, rows.between.upper])).size)


def not_found(family: Family, rows: ScaledRows, best: Floats) -> FitError:
    """The error for a search that found no maximum, and was highest at `best`."""
    if where := family.unbounded_beyond(best):
        return FitError(
            f"The {family.name} likelihood has no maximum for this data: it rises until {where}, and is "
            f"unbounded beyond. {USE_FIDUCIAL}"
        )
    cause = " Late entry can leave too little to tell the parameters apart." if rows.entry.y.size else ""
    return FitError(
        f"No maximum of the {family.name} likelihood was found: it keeps rising, or stays level, as the "
        f"parameters run to a limit.{cause} Choose another family, or one with fewer parameters."
    )


def unseen_failures(family: Family, rows: ScaledRows, theta: Floats) -> list[str]:
    """A warning where the fit has nearly every unit fail before the first entry; FitError where all do.

    If no unit was watched from the start, the likelihood can rise without end towards such a population.
    """
    if (first := rows.first_entry) == -np.inf:
        return []
    hazard = -float(family.logsf(np.array([first]), theta)[0])
    if hazard > _ALL_UNSEEN and theta.size > 1:
        raise not_found(family, rows, theta)
    if hazard < _MOSTLY_UNSEEN:
        return []
    at = number(float(rows.axis.back(np.array(first))))
    return [
        f"This fit has over 99% of units fail before the first entry, at {at}, when none was watched. Its "
        "quantiles and probabilities rest on the family alone."
    ]


def few_failures(rows: ScaledRows, size: int) -> list[str]:
    """A warning where an estimate of `size` parameters only just exists."""
    failures = round(rows.exact.weight.sum() + rows.left.weight.sum() + rows.between.weight.sum())
    if failures == 1:
        return ["There is only one failure, which says little: estimates and intervals are unreliable."]
    if failures <= size or failures < 3 * (size - 2):  # each parameter beyond two needs three failures
        return [f"Only {failures} failures support {size} parameters: the estimates are unreliable."]
    return []
