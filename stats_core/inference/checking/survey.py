"""Every family that might suit one sample: fitted once, screened and ranked."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from stats_core.base.errors import DataError, FitError
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES, Family
from stats_core.fitting.estimate import Estimate
from stats_core.inference.checking.smooth import NO_TEST, SmoothTest, smooth_test
from stats_core.inference.checking.subject import Subject, never_negative, subject_of
from stats_core.inference.fitted import Fit
from stats_core.inference.model import SampleModel
from stats_core.inference.ranking import DEFAULT_FAMILIES, SharedRows, rank

#: The level of the smooth test. With the rivals' share, false alarms then stay below 10%.
LEVEL = 0.02
#: A lead in AICc that is clear. One wrong family gains it with a chance of at most about Φ(−√4) = 2.3%.
CLEAR = 4.0
#: The misfit w below which a departure is slight: it moves the cdf by about one percentage point.
SLIGHT = 0.07
#: With fewer failures the smooth test has no power, and its χ² distribution does not hold.
LEAST_FAILURES = 5

_COMFORTABLE = 0.1  # a p-value. Where the best usual family falls short of it, wider ones are tried
_WIDER_LEAD = 6.0  # several such families are tried, and each can follow noise that the usual ones cannot
_FAILURES_PER_PARAMETER = 5  # of a wider family; with fewer, its extra parameters fit single values
_IMPOSSIBLE = 0.01  # of the share that fails within the data: less than this below 0 moves no figure much
_SPARE = 2.0  # for the part of a departure that lies in directions which the smooth test does not try
_MISSING = 5.0  # values expected below 0. That none is seen there has a chance of e⁻⁵, under 1%


@dataclass
class _Kept:
    """The work done on a sample. It must not refer to the sample, or neither would ever be freed."""

    rows: SharedRows = field(default_factory=SharedRows)
    estimates: dict[str, Estimate | None] = field(default_factory=dict)
    tests: dict[SampleModel, SmoothTest] = field(default_factory=dict)


_kept: WeakKeyDictionary[Sample, _Kept] = WeakKeyDictionary()


class Survey:
    """The fits of a sample. They are kept for as long as the sample is, so a second survey is nearly free."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self._kept = sample, _kept.setdefault(sample, _Kept())

    @property
    def subject(self) -> Subject:
        return subject_of(self.sample)

    def fit(self, name: str) -> Fit | None:
        """None for a family that cannot be fitted."""
        model, kept = SampleModel(FAMILIES[name]), self._kept
        if name not in kept.estimates:
            found = None
            with suppress(DataError, FitError):
                found = kept.rows.estimate(model, self.sample)
            kept.estimates[name] = found
        found = kept.estimates[name]
        return None if found is None else Fit(self.sample, found.warnings, model, found)

    def table(self, names: Iterable[str]) -> pd.DataFrame:
        """What `compare` gives for these families, without fitting them again."""
        return rank(self.sample, {name: SampleModel.named(name) for name in names}, self._kept.rows)

    def test(self, fit: Fit) -> SmoothTest:
        if self.sample.failures < LEAST_FAILURES:
            return NO_TEST
        if fit._model not in self._kept.tests:
            self._kept.tests[fit._model] = smooth_test(fit._estimate, self.sample)
        return self._kept.tests[fit._model]

    def contradicts(self, fit: Fit) -> bool:
        """Whether the data depart from the fit by more than chance, and by enough to matter."""
        found = self.test(fit)
        return found.pvalue < LEVEL and found.misfit > SLIGHT

    def passes(self, fit: Fit) -> bool:
        """Whether the fit passes with room to spare, as it must to replace one that only just fails."""
        found = self.test(fit)
        return (found.pvalue >= _COMFORTABLE or found.misfit <= SLIGHT) and not self.impossible(fit)

    def beyond_doubt(self, fit: Fit) -> bool:
        """Whether so many failures lie so close to the fit that no rival could be clearly better.

        A rival gains in AICc about the χ² of the departure that it follows, and at most the whole of it.
        """
        found = self.test(fit)
        return (
            found.df > 0 and _SPARE * max(found.statistic, CLEAR) < self.clear() and not self.impossible(fit)
        )

    def impossible(self, fit: Fit) -> float:
        """The share that the fit puts below 0, if values cannot lie there and the share matters; else 0."""
        if fit._model.family.log or not self._unsigned:
            return 0.0
        below = fit.cdf(np.nextafter(0, -1))
        if self.subject.kind in ("lives", "concentrations"):
            return below if below > _IMPOSSIBLE * fit.cdf(self.last) else 0.0
        # Other values could be negative, unless so many are expected there that their absence shows a bound.
        missing = below * self.sample.n * (not self.sample.left_censored.any())
        return below if below > _IMPOSSIBLE and missing > _MISSING else 0.0

    @cached_property
    def _unsigned(self) -> bool:
        return never_negative(self.sample)

    @cached_property
    def last(self) -> float:
        """The largest value at which any unit was seen."""
        return float(np.where(self.sample.right_censored, self.sample.lower, self.sample.upper).max())

    def criterion(self, fit: Fit) -> float:
        """AICc, or AIC where the sample is too small for two parameters to have one."""
        return fit.aicc if self.sample.n > 3 else fit.aic

    def lead(self, rival: Fit, fit: Fit) -> float:
        """By how much `rival` is the better. AICc alone would let a tiny sample favour any simpler family."""
        lead = self.criterion(fit) - self.criterion(rival)
        return lead if rival._model.size >= fit._model.size else min(lead, fit.aic - rival.aic)

    def clear(self, least: float = CLEAR) -> float:
        """The lead that is both beyond chance and more than slight: a lead per failure estimates w²."""
        return max(least, SLIGHT**2 * self.sample.failures)

    @cached_property
    def ranked(self) -> list[Fit]:
        """The usual families and any wider one that is needed, best first.

        Those that put values where none can be are left out, unless all do.
        """
        usual = [fit for fit in map(self.fit, DEFAULT_FAMILIES) if fit]
        usual = [fit for fit in usual if not self.impossible(fit)] or usual
        if not usual:
            return []
        best, wider = min(usual, key=self.criterion), list[Fit]()
        for group in self._wider_families():
            tried = (self.fit(family.name) for family in group if self._worth_trying(family, best))
            wider += [fit for fit in tried if fit and self._needed(fit, best)]
            if any(map(self.passes, wider)):
                break
        return sorted([*usual, *wider], key=self.criterion)

    @cached_property
    def plausible(self) -> list[Fit]:
        """Those of `ranked` that the best does not clearly beat; none if the data contradict even that."""
        if not self.ranked or self.contradicts(self.ranked[0]) or self.impossible(self.ranked[0]):
            return []
        worst = self.criterion(self.ranked[0]) + self.clear()
        return [fit for fit in self.ranked if self.criterion(fit) < worst or worst == math.inf]

    def _wider_families(self) -> list[list[Family]]:
        """In groups, the likeliest remedy first. A search that fails is slow, so not all are always tried."""
        wider = [family for family in FAMILIES.values() if not (family.ranked or family.takes_threshold)]
        shaped = [family for family in wider if family.regular and not family.modes]
        mixtures = [family for family in wider if family.modes and self.subject.kind in ("lives", "values")]
        edged = [family for family in wider if not family.regular]
        mostly_failed = 2 * self.sample.failures > self.sample.n
        return [shaped, mixtures, edged] if mostly_failed else [mixtures, shaped, edged]

    def _worth_trying(self, family: Family, best: Fit) -> bool:
        if self.sample.failures < _FAILURES_PER_PARAMETER * len(family.parameters):
            return False
        if not family.regular:  # an edge fitted to the extreme values flatters the likelihood
            return self.contradicts(best)
        # A long time without failures at the end of a test shows poorly in the smooth test.
        levels_off = bool(family.plateau and self.sample.failures < self.sample.n)
        return levels_off or not self.passes(best)

    def _needed(self, fit: Fit, best: Fit) -> bool:
        family = fit._model.family
        if not fit._estimate.isolated or (family.modes and fit.warnings) or self.impossible(fit):
            return False
        lead = self.lead(fit, best)
        if lead > 0 and self.contradicts(best) and self.passes(fit):
            return True
        return family.regular and lead >= self.clear(_WIDER_LEAD)
