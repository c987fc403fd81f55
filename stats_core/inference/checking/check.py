"""`check_fit`, and the `FitCheck` that it returns."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar, overload, runtime_checkable

import numpy as np
import pandas as pd

from stats_core.base.arrays import FrozenMap
from stats_core.base.blocks import Rng, seed_of
from stats_core.base.display import Printable, plural
from stats_core.base.errors import DataError, FitError, collect_warnings
from stats_core.base.interval import Interval
from stats_core.fitting.distance import Reference
from stats_core.inference.checking.direct import direct_interval
from stats_core.inference.checking.subject import USUAL
from stats_core.inference.checking.survey import CLEAR, LEAST_FAILURES, LEVEL, Survey
from stats_core.inference.fitted import Fit

Check = TypeVar("Check", covariant=True)

#: Where one value holds this share of the sample, no continuous family can fit, and the user should know why.
_ATOM = 0.2
#: Where a smaller share fails within the data, a gap in percentage points needs that share beside it.
_FEW_FAIL = 0.3
#: With fewer failures nearly every family passes, so a pass must not be taken for support.
_FEW = 10
#: In AICc. On tight measurements the normal, the lognormal and the gamma differ by less.
_TIE = 1.0
_RIVALS = 3  # as many as fit on a line under a headline


@dataclass(frozen=True, repr=False, eq=False)
class FitCheck(Printable):
    """Whether a fit suits its data. Made by `check_fit`.

    Attributes
    ----------
    fit : Fit
    ok : bool
        True if there are no `warnings`. With few failures, many families pass.
    warnings : tuple of str
        What speaks against the fit.
    notes : tuple of str
        What qualifies a pass: too few failures to judge, or a departure that is real but slight.
    pvalue, misfit : float
        The smooth test's p-value, and the size of the departure as Cohen's w. Below 0.07 it is slight.
    better : str or None
        A family to take instead.
    plausible : mapping of str to Fit
        The families that the data cannot tell from the best, best first. Empty if none fits.
    """

    fit: Fit
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    pvalue: float
    misfit: float
    better: str | None
    plausible: FrozenMap[Fit]

    @property
    def ok(self) -> bool:
        return not self.warnings

    def figures(
        self,
        target: str,
        at: float | None = None,
        confidence: float = 0.95,
        side: str = "both",
        rng: Rng = None,
    ) -> pd.DataFrame:
        """One figure under the fit's family and under each plausible one that has it.

        The arguments are those of `Fit.interval`. The columns are `estimate`, `low` and `high`. Ask for a
        B-life, quantile or probability: a parameter such as "mu" means something else in each family.
        """
        how: dict[str, Any] = {"confidence": confidence, "side": side, "rng": seed_of(rng)}
        found = {self.fit.family: self.fit.interval(target, at, **how)}
        for name, fit in self.plausible.items():
            try:
                with collect_warnings():
                    found[name] = found.get(name) or fit.interval(target, at, **how)
            except (DataError, FitError):  # it has no such quantity, as one that levels off has no median
                continue
        rows = [(one.estimate, one.low, one.high) for one in found.values()]
        return pd.DataFrame(rows, pd.Index(list(found), name="family"), ["estimate", "low", "high"])

    def data_alone(self, target: str, at: float, confidence: float = 0.95, side: str = "both") -> Interval:
        """A "quantile", "return_level", "cdf" or "sf" with no family, from exact and right-censored values.

        An end that lies beyond the data is open.
        """
        if self.fit._rate < 1:
            raise FitError(
                "Only the values above a threshold were fitted. Check a fit to all of them instead."
            )
        return direct_interval(self.fit.sample, target, at, confidence, side)

    def rivals(
        self, figure: Callable[[Fit], float], among: Container[str] | None = None, usual: str | None = None
    ) -> list[Fit]:
        """At most three other plausible fits, among them those with the least and the greatest `figure`.

        Parameters
        ----------
        figure : function of a Fit
        among : collection of str, optional
            The families that may be taken; by default any.
        usual : str, optional
            A family that the reader will look for. It comes first, unless the data speak against it.

        Returns
        -------
        list of Fit
        """
        first = self._unrefuted(usual) if usual else []
        fits = [fit for name, fit in self.plausible.items() if among is None or name in among]
        fits = [fit for fit in fits if fit._model != self.fit._model and fit.family != usual]
        room = _RIVALS - len(first)
        if len(fits) > room:
            values = [figure(fit) for fit in fits]
            places = dict.fromkeys([int(np.argmin(values)), int(np.argmax(values)), 0, 1, 2])
            fits = [fits[place] for place in sorted(list(places)[:room])]
        return [*first, *fits]

    def _unrefuted(self, name: str) -> list[Fit]:
        """The fit of another family if it is plausible, or would be had it been ranked."""
        if name == self.fit.family or not self.plausible:
            return []
        survey, best = Survey(self.fit.sample), next(iter(self.plausible.values()))
        fit = survey.fit(name)
        close = fit and survey.lead(best, fit) < survey.clear() and not survey.impossible(fit)
        return [fit] if fit and close else []

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        verdict = "passes" if self.ok else "does not pass"
        lines = [f"The {described(self.fit)} {verdict} the check against {self.fit.sample.name!r}."]
        if others := [
            fit._model.family.spoken for fit in self.plausible.values() if fit.family != self.fit.family
        ]:
            lines.append(f"{'Also plausible' if self.ok else 'Plausible'}: {', '.join(others)}.")
        return "\n".join([*lines, *self.notes]), None


@runtime_checkable
class ChecksItself(Protocol[Check]):
    """A model of more than one sample, which has checks of its own."""

    def _check(self) -> Check: ...


@overload
def check_fit(fit: Fit) -> FitCheck: ...
@overload
def check_fit(fit: ChecksItself[Check]) -> Check: ...
def check_fit(fit: Any) -> Any:
    """Check a fit against its data, with any censoring, in some tens of milliseconds.

    Three things are asked. Do the data contradict the family? Does another family fit clearly better? Does
    the fit put values below 0, where none can be? A right family fails at most one time in ten. In a very
    large sample, a departure must also be large enough to matter.

    Parameters
    ----------
    fit : Fit, Regression or ConditionalFit
        For the last two, the result is a `RegressionCheck`, which tests the relationship and the shape too.

    Returns
    -------
    FitCheck
        With ``ok``, ``warnings``, the ``better`` family and the ``plausible`` ones. No warning is issued.

    Examples
    --------
    >>> import stats_core as sc
    >>> lead = sc.datasets.load("air_lead")
    >>> check = sc.check_fit(sc.fit(lead, "normal"))
    >>> check.ok, check.better
    (False, 'lognormal')
    >>> sc.check_fit(sc.fit(lead, "lognormal")).ok
    True
    """
    if isinstance(fit, ChecksItself):
        return fit._check()
    if not isinstance(fit, Fit):
        raise DataError(f"fit: expected the result of sc.fit or sc.regress, got {type(fit).__name__}.")
    survey = Survey(fit.sample)
    # A fit above a threshold has no rivals: the other families would describe the values below it too.
    alone = fit._rate < 1
    best = None if alone or not survey.ranked else _best_rival(survey, fit)
    lead = survey.lead(best, fit) if best else 0.0
    contradicted, impossible, beaten = survey.contradicts(fit), survey.impossible(fit), lead >= survey.clear()
    plausible = [] if alone else survey.plausible
    sound = best is not None and lead > -CLEAR and (survey.passes(best) if contradicted else bool(plausible))
    replaces = beaten or bool((contradicted or impossible) and sound)
    better = best if best and replaces and best._model != fit._model else None

    findings = []
    if contradicted:
        findings.append(f"The data contradict the {described(fit)}: {_departure(survey, fit)}.")
    if impossible:
        findings.append(
            f"{'It' if findings else f'The {described(fit)}'} puts {_points(impossible)}% of the population "
            "below 0, where no value can be."
        )
    if better:
        findings.append(_advice(survey, fit, better, lead))
    elif findings and alone:
        findings.append("Try a higher threshold.")
    elif findings:
        findings.append(f"No other family fits {'clearly better' if plausible else 'either'}.{_atom(fit)}")
    test = survey.test(fit)
    return FitCheck(
        fit=fit,
        warnings=(" ".join(findings),) if findings else (),
        notes=() if findings else _notes(survey, fit, lead),
        pvalue=test.pvalue,
        misfit=test.misfit,
        better=better.family if better else None,
        plausible=FrozenMap({one.family: one for one in plausible}),
    )


def _best_rival(survey: Survey, fit: Fit) -> Fit:
    """The best family; or the trade's usual one, if that fits as well and beats `fit` as clearly."""
    best, usual = survey.ranked[0], survey.fit(USUAL[survey.subject.kind][0])
    if usual is None or survey.lead(best, usual) > _TIE or survey.impossible(usual):
        return best
    return usual if survey.lead(usual, fit) >= survey.clear() else best


def described(fit: Fit) -> str:
    """ "Weibull distribution", and whether some of its parameters were held."""
    held = " with the values that were held" if fit.fixed else ""
    return f"{fit._model.family.spoken} {'model' if fit._model.family.modes else 'distribution'}{held}"


def _advice(survey: Survey, fit: Fit, better: Fit, lead: float) -> str:
    freed = ", with every parameter estimated," if better.family == fit.family else ""
    if lead < survey.clear():
        return f"The {described(better)}{freed} passes the check."
    margin = f" (by {lead:,.0f} in AICc)" if np.isfinite(lead) else ""
    than = "" if freed else f" than the {fit._model.family.spoken}"
    still = "" if survey.plausible else f", though no family fits well.{_atom(fit)}"
    return f"The {described(better)}{freed} fits clearly better{than}{margin}{still or '.'}"


def _departure(survey: Survey, fit: Fit) -> str:
    p = survey.test(fit).pvalue
    gap = Reference.of(fit.sample).distance(fit._estimate, "ks")
    chance = "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
    failing = fit.cdf(survey.last)
    among = f", where {_points(failing)}% fail in all" if failing < _FEW_FAIL else ""
    return f"the fitted curve is up to {_points(gap)} percentage points from theirs{among} ({chance})"


def _points(share: float) -> str:
    """In percent, to two digits."""
    return np.format_float_positional(100 * share, 2, fractional=False, trim="-")


def _atom(fit: Fit) -> str:
    sample = fit.sample
    values, row = np.unique(sample.lower[sample.observed], return_inverse=True)
    counts = np.bincount(row, sample.count[sample.observed])
    if not counts.size or counts.max() < max(_ATOM * sample.n, LEAST_FAILURES):
        return ""
    share, value = counts.max() / sample.n, values[counts.argmax()]
    return f" {share:.0%} of the values are exactly {value:,.10g}, which a smooth distribution cannot give."


def _notes(survey: Survey, fit: Fit, lead: float) -> tuple[str, ...]:
    sample, test = fit.sample, survey.test(fit)
    counted = plural(sample.failures, "failure" if sample.failures < sample.n else "value")
    if sample.failures < _FEW:
        return (f"With only {counted}, the data can hardly tell one family from another.",)
    if test.df == 0:
        return ("The data show too few distinct points of the curve to test its shape.",)
    if test.pvalue < LEVEL or lead >= CLEAR:
        return (
            f"With {counted}, a slight departure from the {described(fit)} shows: {_departure(survey, fit)}. "
            "It matters only far in the tails, or where an interval is narrower than that.",
        )
    return ()
