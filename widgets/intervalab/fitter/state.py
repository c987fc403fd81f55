"""The fitter's settings, and the fit that they give."""

import pandas as pd

import stats_core as sc
from intervalab.shell.code import Name, call
from intervalab.shell.job import Job
from intervalab.shell.samples import SampleReader
from intervalab.shell.settings import Data, Settings, choice, probability
from stats_core.families import FAMILIES
from stats_core.inference.ranking import DEFAULT_FAMILIES


class FitterSettings(Settings):
    data = Data(SampleReader("locomotive_controls"))
    #: None takes the best-ranked family.
    family = choice(None, FAMILIES)
    confidence = probability(0.95).tag(redraw=True)


def ranking(s: FitterSettings, job: Job) -> pd.DataFrame:
    names = tuple(dict.fromkeys([*DEFAULT_FAMILIES, s.family or "weibull"]))
    return job.memo("ranking", (s.data, names), lambda: sc.compare(s.data, names))


def compute(s: FitterSettings, job: Job) -> sc.Fit:
    return sc.fit(s.data, s.family or ranking(s, job).index[0])


def estimates(s: FitterSettings, fit: sc.Fit, job: Job) -> pd.DataFrame:
    def work() -> pd.DataFrame:
        return fit.summary(s.confidence, rng=s.seed, progress=job.progress("Simulating"))

    return job.memo("estimates", (fit, s.confidence), work)


def script(s: FitterSettings, fit: sc.Fit) -> str:
    lines = [f"result = {call('sc.fit', Name('data'), fit.family)}"]
    lines.append(f"print({call('result.summary', confidence=s.confidence, rng=s.seed)})")
    return "\n".join([*lines, "print(sc.compare(data))"])
