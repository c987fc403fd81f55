"""Why an estimate does not exist, and why one that does may be doubtful."""

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.display import number, plural
from stats_core.base.errors import FitError
from stats_core.families import Family
from stats_core.families.limited import GeneralLimited, Limited
from stats_core.families.shaped import Shaped
from stats_core.fitting.rows import Rows

FIDUCIAL = "Use sc.fiducial_draws, which needs no maximum."


def check_exists(family: Family, rows: Rows, size: int) -> None:
    """Raise FitError where the data cannot determine `size` parameters."""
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


def _distinct_failures(rows: Rows) -> int:
    return int(np.unique(np.concatenate([rows.exact.y, rows.left.y, rows.between.upper])).size)


def at_wall(family: Family, theta: Floats) -> bool:
    """Whether any of the parameter vectors `theta` is at the shape past which the likelihood is unbounded."""
    return isinstance(family, Shaped) and bool((family.wall * family.params(theta)[2] > 0.97).any())


def not_found(family: Family, rows: Rows, best: Floats) -> FitError:
    """The error for a search that found no maximum, and was highest at `best`."""
    if isinstance(family, Shaped) and at_wall(family, best):
        where = "the Weibull shape falls below 1" if family.wall > 0 else "xi falls below -1"
        return FitError(
            f"The {family.name} likelihood has no maximum for this data: it rises until {where}, and is "
            f"unbounded beyond. {FIDUCIAL}"
        )
    cause = " Late entry can leave too little to tell the parameters apart." if rows.entry.y.size else ""
    return FitError(
        f"No maximum of the {family.name} likelihood was found: it keeps rising, or stays level, as the "
        f"parameters run to a limit.{cause} Choose another family, or one with fewer parameters."
    )


def doubts(family: Family, rows: Rows, theta: Floats, peak: bool) -> list[str]:
    """Reasons to doubt the estimate `theta`; `peak` says whether it is a proper maximum."""
    notes = []
    failures = round(rows.exact.weight.sum() + rows.left.weight.sum() + rows.between.weight.sum())
    if failures == 1:
        notes.append("There is only one failure, which says little: estimates and intervals are unreliable.")
    elif failures <= len(theta) or failures < 3 * (len(theta) - 1) - 3:
        notes.append(
            f"Only {failures} failures support {len(theta)} parameters: the estimates are unreliable."
        )
    if isinstance(family, Shaped):
        xi = float(family.params(theta)[2])
        if family.wall * xi > 0.5:
            where = "A Weibull shape below 2" if family.wall > 0 else "With xi below -0.5, the estimate"
            notes.append(f"{where} is outside the usual large-sample theory: intervals may miss. {FIDUCIAL}")
        if family.name == "weibull3" and xi <= 0:
            notes.append(
                "xi is not positive: the data is more skewed to the left than any Weibull, and the fitted "
                "distribution has no threshold. Consider 'sev'."
            )
    if isinstance(family, Limited):
        notes += _mode_doubts(family, rows, theta, peak)
    return notes


def _mode_doubts(family: Limited, rows: Rows, theta: Floats, peak: bool) -> list[str]:
    params, general = family.params(theta), isinstance(family, GeneralLimited)
    notes = []
    if params[0] > 0.999 and not peak:
        simpler = "both modes act on every unit" if general else "the fit is a plain Weibull"
        notes.append(f"pi is on its boundary, 1: no share of the units is seen to be immune, and {simpler}.")
    if general:
        failed = rows.failures()
        # Share each failure between the modes by the hazard that each gathers over its interval.
        lower = np.r_[rows.exact.y - 1e-6, np.full(rows.left.y.size, -1e100), rows.between.lower]
        upper = np.r_[rows.exact.y, rows.left.y, rows.between.upper]
        hazards = np.log1p(-np.minimum(family.mode_cdfs(np.array([lower, upper]), theta), 1 - 1e-16))
        early, late = hazards[:, 0] - hazards[:, 1]
        first = float(failed.weight @ np.nan_to_num(early / (early + late)))
        for mode, share, simpler in ((1, first, "weibull"), (2, failed.weight.sum() - first, "lfp")):
            if share < 2.5:
                notes.append(
                    f"Mode {mode} is not identified: it causes {share:.1f} failures. Consider {simpler!r}."
                )
        if not notes and params[2] < params[4] and params[1] > np.average(failed.y, weights=failed.weight):
            notes.append("The limited mode fits late failures here, so pi is not a share of early defects.")
    if not peak and not notes:
        notes.append(
            "The modes are not identified: other parameter values fit equally well. Consider 'weibull'."
        )
    return notes
