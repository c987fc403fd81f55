"""The fitter's settings, and the fits that they give."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import traitlets

import stats_core as sc
from intervalab.shell.job import Job
from intervalab.shell.quoting import QuotingSettings, quoted_share
from intervalab.shell.samples import GroupReader
from intervalab.shell.settings import Data, choice, real, several
from intervalab.shell.subjects import subject, terms_of
from stats_core.families import FAMILIES
from stats_core.inference.checking.choice import best_family
from stats_core.inference.checking.survey import Survey
from stats_core.inference.ranking import DEFAULT_FAMILIES
from stats_core.inference.terms import Quoted, Terms, return_periods, usual_period


class FitterSettings(QuotingSettings):
    data = Data(GroupReader("locomotive_controls"))
    #: None takes the best-ranked family, of those that put no values where none can be.
    family = choice(None, FAMILIES)
    threshold = real(None)
    #: With groups, the label of the one that is ranked and quoted. None takes the first that has a fit.
    main_group = traitlets.Any(None)

    overlay = several((), FAMILIES).tag(redraw=True)
    contour_x = traitlets.Unicode(None, allow_none=True).tag(redraw=True)
    contour_y = traitlets.Unicode(None, allow_none=True).tag(redraw=True)


def main_label(s: FitterSettings) -> Any:
    """The label of the group that is quoted."""
    if s.main_group in s.data:
        return s.main_group
    return next((label for label, sample in s.data.items() if sample.failures > 1), next(iter(s.data)))


def main_sample(s: FitterSettings) -> sc.Sample:
    return s.data[main_label(s)] if isinstance(s.data, Mapping) else s.data


def main_fit(s: FitterSettings, result: Any) -> sc.Fit:
    if not isinstance(result, Mapping):
        return result
    if (label := main_label(s)) not in result:
        raise sc.FitError(f"Group {label!r} has no fit. {result.unfitted[label]}")  # type: ignore[attr-defined]
    return result[label]


def options(s: FitterSettings, family: str) -> dict[str, Any]:
    """The keywords that `family` takes beyond the data."""
    return {"threshold": s.threshold} if FAMILIES[family].takes_threshold else {}


def ranked_families(s: FitterSettings) -> list[str]:
    """The usual ones, any wider one that the data need, and those chosen.

    A fit above a threshold is of other data, so it cannot be ranked.
    """
    chosen = [name for name in (s.family, *s.overlay) if name and not FAMILIES[name].takes_threshold]
    needed = [fit.family for fit in Survey(main_sample(s)).ranked]
    return list(dict.fromkeys([*DEFAULT_FAMILIES, *needed, *chosen]))


def ranking(s: FitterSettings, job: Job) -> pd.DataFrame:
    sample, chosen = main_sample(s), (s.family, *s.overlay)
    return job.memo("ranking", (sample, chosen), lambda: Survey(sample).table(ranked_families(s)))


def compute(s: FitterSettings, job: Job) -> Any:
    sample = main_sample(s)
    family = s.family or job.memo("best", (sample,), lambda: best_family(sample))
    fitter: Any = sc.fit_groups if isinstance(s.data, Mapping) else sc.fit
    return job.memo(
        "fit", (s.data, family, s.threshold), lambda: fitter(s.data, family, **options(s, family))
    )


def _above(s: FitterSettings) -> float | None:
    return options(s, s.family).get("threshold") if s.family else None


def terms(s: FitterSettings) -> Terms:
    return terms_of(s, _above(s))


def _values_per_fitted(s: FitterSettings) -> float:
    if s.data is None or (threshold := _above(s)) is None:
        return 1.0
    sample = main_sample(s)
    return sample.n / max(float(sample.count @ (sample.lower > threshold)), 1)


def period(s: FitterSettings) -> float | None:
    """The return period to quote. One is quoted unasked for maxima, and for a fit to the upper tail."""
    if s.period is None and (subject(s) == "maxima" or _above(s) is not None):
        return usual_period(terms(s), _values_per_fitted(s))
    return s.period


def periods(s: FitterSettings) -> list[float]:
    return return_periods(terms(s), _values_per_fitted(s))


def share(s: FitterSettings) -> float | None:
    return quoted_share(s, period(s))


def questions(s: FitterSettings, fit: sc.Fit) -> list[Quoted]:
    return terms(s).questions(fit, share(s), s.time, period(s))
