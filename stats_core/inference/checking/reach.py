"""Whether a figure lies so far beyond the data that it rests on the family alone."""

import numpy as np

from stats_core.base.display import plural
from stats_core.base.rounding import rounded
from stats_core.data.sample import Sample
from stats_core.inference.checking.subject import never_negative, subject_of

#: Handbooks accept a return period of a few times the record, and a life of a few times the test.
_FARTHEST = 3.0
#: Of this many values expected beyond a figure, most samples of the same size would not hold even one.
_FEWEST_BEYOND = 0.1


def extrapolation(sample: Sample, figure: str, value: float, share: float) -> list[str]:
    """A warning if `value`, below which the fit puts `share` of the population, is far outside `sample`.

    `figure` names it at the start of a sentence, as in "The B10 life".
    """
    if not np.isfinite(value):
        return []
    used = sample.count > 0
    seen = np.r_[sample.lower[used], sample.upper[used]]
    seen = seen[np.isfinite(seen)]
    least, most = seen.min(), seen.max()
    rests = "That rests on the shape of the family, which the data cannot check there."
    if value < 0 and never_negative(sample) and (least == 0 or subject_of(sample).kind != "values"):
        return [f"{figure} is negative, though no value in the data is. {rests}"]
    unit = f" {sample.name_and_unit[1]}".rstrip()
    # Lives are reckoned from 0. For other values, the data's own range is the measure of distance.
    origin = 0 if subject_of(sample).kind == "lives" else least
    unfinished = (used & sample.right_censored & (sample.lower == most)).any()
    if unfinished and value - origin > _FARTHEST * (most - origin):
        return [f"{figure} lies far beyond the data, which end at {rounded(most)}{unit}. {rests}"]
    if not least <= value <= most and sample.n * min(share, 1 - share) < _FEWEST_BEYOND * (1 - 1e-9):
        side, end = ("below", least) if value < least else ("above", most)
        return [
            f"{figure} lies far out in the tail: none of the {plural(sample.n, 'value')} is {side} "
            f"{rounded(end)}{unit}. {rests}"
        ]
    return []


def outlasts_the_data(sample: Sample, value: float) -> bool:
    """Whether `value` lies past the last time at which any unit was seen, with some then still running."""
    running = sample.right_censored & (sample.count > 0)
    return bool(
        running.any() and value > max(sample.lower.max(), sample.upper.max(where=~running, initial=0))
    )
