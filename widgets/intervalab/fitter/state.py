"""The fitter's settings, and the fits that they give."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import traitlets

import stats_core as sc
from intervalab.shell.code import Name, call, literal
from intervalab.shell.job import Job
from intervalab.shell.samples import GroupReader
from intervalab.shell.settings import Data, Settings, choice, probability, real, several
from stats_core.families import FAMILIES
from stats_core.inference.plots import methods
from stats_core.inference.ranking import DEFAULT_FAMILIES

METHODS = {"auto": "Automatic", **methods.LABELS}
SIDES = {"both": "Two-sided", "lower": "Lower bound", "upper": "Upper bound"}


class FitterSettings(Settings):
    data = Data(GroupReader("locomotive_controls"))
    #: None takes the best-ranked family.
    family = choice(None, FAMILIES)
    threshold = real(None)
    #: With groups, the label of the one that is ranked and quoted. None takes the first that has a fit.
    main_group = traitlets.Any(None)

    confidence = probability(0.95).tag(redraw=True)
    method = choice("auto", METHODS).tag(redraw=True)
    side = choice("both", SIDES).tag(redraw=True)
    share = probability(0.1).tag(redraw=True)
    time = real(None).tag(redraw=True)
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
    """The usual ones and those chosen. A fit above a threshold is of other data, so it cannot be ranked."""
    chosen = [name for name in (s.family, *s.overlay) if name and not FAMILIES[name].takes_threshold]
    return list(dict.fromkeys([*DEFAULT_FAMILIES, *chosen]))


def ranking(s: FitterSettings, job: Job) -> pd.DataFrame:
    sample, names = main_sample(s), ranked_families(s)
    return job.memo("ranking", (sample, names), lambda: sc.compare(sample, names))


def compute(s: FitterSettings, job: Job) -> Any:
    family = s.family or next(name for name in ranking(s, job).index if name in DEFAULT_FAMILIES)
    fitter: Any = sc.fit_groups if isinstance(s.data, Mapping) else sc.fit
    return job.memo(
        "fit", (s.data, family, s.threshold), lambda: fitter(s.data, family, **options(s, family))
    )


def asked(s: FitterSettings) -> dict[str, Any]:
    """The keywords that every interval on screen shares."""
    return {"confidence": s.confidence, "method": s.method, "rng": s.seed}


def questions(s: FitterSettings, fit: sc.Fit) -> dict[str, float]:
    """The calculator's targets, and where each is asked."""
    return methods.questions(fit, s.share, s.time)


def script(s: FitterSettings, result: Any) -> str:
    fit, grouped = main_fit(s, result), isinstance(result, Mapping)
    fitting = call(
        "sc.fit_groups" if grouped else "sc.fit", Name("data"), fit.family, **options(s, fit.family)
    )
    key = f"[{literal(main_label(s))}]" if grouped else ""
    lines = [f"result = {fitting}", f"print({call('result.summary', **asked(s))})"]
    for target, at in questions(s, fit).items():
        lines.append(f"print({call(f'result{key}.interval', target, at, side=s.side, **asked(s))})")
    families = ranked_families(s) if len(ranked_families(s)) > len(DEFAULT_FAMILIES) else None
    return "\n".join([*lines, f"print({call('sc.compare', Name(f'data{key}'), families=families)})"])
