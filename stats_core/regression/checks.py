"""Whether a regression suits its data."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.display import Printable, number, plural
from stats_core.base.errors import DataError, FitError, collect_warnings
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES, Family
from stats_core.families.scaled import FAR
from stats_core.inference.checking.survey import CLEAR, SLIGHT, Survey
from stats_core.inference.fitted import fit as fit_sample
from stats_core.regression.estimate import RegressionEstimate, estimate, places
from stats_core.regression.limits import Limits
from stats_core.regression.table import Observations, in_words

if TYPE_CHECKING:
    from stats_core.regression.model import Regression

#: The level of each test. With three of them, and the rival families, false alarms stay below 10%.
LEVEL = 0.02
#: Beyond this many levels, a location for each is too large a model, and a curve is tried in its place.
_MOST_LEVELS = 30
_FAILURES_FOR_A_SCALE = 3
#: A departure that matters is already plain in this many rows, so a larger sample is checked on a share.
_MOST_ROWS = 5000


@dataclass(frozen=True, repr=False, eq=False)
class ModelTest(Printable):
    """A likelihood-ratio test of a smaller model against a larger.

    Attributes
    ----------
    statistic : float
        Twice the difference in log-likelihood.
    df : int
    pvalue : float
        With an allowance for few failures, which makes it the F test for complete normal data.
    """

    statistic: float
    df: int
    pvalue: float

    @classmethod
    def of(cls, statistic: float, df: int, failures: float, coefficients: int) -> "ModelTest":
        """`coefficients` is the number in the larger model, not counting one scale."""
        statistic, left = max(statistic, 0.0), failures - coefficients
        if left < 1:
            return cls(statistic, df, 1.0)
        # For complete normal data the statistic is n·log(1 + F·df/left).
        ratio = np.expm1(min(statistic / failures, 700)) * left / df
        return cls(statistic, df, float(special.fdtrc(df, left, ratio)))

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        return (
            f"Likelihood ratio {number(self.statistic)} on {self.df} degrees of freedom, {_p(self.pvalue)}",
            None,
        )


@dataclass(frozen=True, repr=False, eq=False)
class RegressionCheck(Printable):
    """Whether a regression suits its data. Made by `check_fit`.

    Attributes
    ----------
    ok : bool
        True if there are no `warnings`.
    warnings : tuple of str
        What speaks against the model.
    notes : tuple of str
        What the data could not test.
    tests : DataFrame
        The `statistic`, `df` and `pvalue` of those tests that the data allow: of the "relationship", of a
        "common shape", and of the "residuals".
    better : str or None
        A family that fits clearly better.
    """

    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    tests: pd.DataFrame
    better: str | None

    @property
    def ok(self) -> bool:
        return not self.warnings

    def _display(self) -> tuple[str, pd.DataFrame | None]:
        title = f"The model {'passes' if self.ok else 'does not pass'} the check."
        return "\n".join([title, *self.notes]), self.tests if len(self.tests) else None


def check_regression(model: "Regression") -> RegressionCheck:
    limits = _thinned(model._limits)
    fit, data, found, warnings, notes = limits.fit, limits.data, {}, [], []
    failures = fit.rows.events

    def matters(test: ModelTest) -> bool:
        return test.pvalue < LEVEL and test.statistic > SLIGHT**2 * failures  # Cohen's w, as for one sample

    test, where = _relationship(fit, data)
    stressed = any(values.dtype.kind == "f" for values in data.covariates.values())
    if stressed and np.unique(data.levels[0][data.failed]).size <= model._specification.location.size:
        notes.append("There are too few levels with failures to test the form of the relationship.")
    if test is not None:
        found["relationship"] = test
        if matters(test):
            warnings.append(
                f"The data contradict the relationship {model.formula} ({_p(test.pvalue)}).{where} Try "
                "another relationship, or leave out a level at which units may fail in another way."
            )
    if test := _common_shape(fit, data):
        found["common shape"] = test
        if matters(test):
            warnings.append(
                f"The spread differs between the levels ({_p(test.pvalue)}), though the model gives them one "
                "shape. Units may fail in different ways; let the scale depend on the stress, or leave a "
                "level out."
            )
    better = None
    if not warnings:  # a wrong relationship would spoil the residuals and the ranking too
        better, lead = _better_family(model, limits)
        test, contradicted = _residual_test(limits)
        found |= {"residuals": test} if test else {}
        spoken = fit.family.spoken
        if better:
            warnings.append(
                f"The {FAMILIES[better].spoken} model fits clearly better than the {spoken} (by {lead:,.0f} "
                "in AIC)."
            )
        elif test and contradicted:
            warnings.append(f"The residuals contradict the {spoken} distribution ({_p(test.pvalue)}).")
    if failures <= fit.theta.size:
        warnings.append(
            f"There are only {plural(failures, 'failure')} for {fit.theta.size} parameters, so the "
            "estimates are very uncertain."
        )
    rows = [(test.statistic, test.df, test.pvalue) for test in found.values()]
    return RegressionCheck(
        tuple(warnings), tuple(notes), pd.DataFrame(rows, list(found), ["statistic", "df", "pvalue"]), better
    )


def _p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def _thinned(limits: Limits) -> Limits:
    """The model refitted to evenly spaced failures and survivors, which then stand for those between them."""
    data = limits.data
    if data.size <= _MOST_ROWS:
        return limits
    rows = np.zeros(data.size, dtype=bool)
    rows[np.argsort(data.failed, kind="stable")[:: data.size // _MOST_ROWS + 1]] = True
    part = data.taken(rows)
    found = _refit(
        limits.fit.family, part, [x if x is None else x[rows] for x in limits.fit.likelihood.designs]
    )
    # With few failures, a share of the rows would hold too few of them.
    return Limits(found, part) if found and found.rows.events * SLIGHT**2 > 1 else limits


def _refit(family: Family, data: Observations, designs: list[Floats | None]) -> RegressionEstimate | None:
    with suppress(DataError, FitError, np.linalg.LinAlgError):
        if (found := estimate(family, data.sample, designs)).isolated:
            return found
    return None


def _indicators(codes: Ints) -> Floats:
    """A constant, and a column for each level but the first."""
    return np.c_[np.ones(codes.size), codes[:, None] == np.unique(codes)[1:]]


def _with_designs(
    fit: RegressionEstimate, rows: Ints, location: Floats, spread: Floats | None = None
) -> list[Floats | None]:
    designs = [None if x is None else x[rows] for x in fit.likelihood.designs]
    first, second = places(fit.family)
    designs[first] = location
    if spread is not None and second is not None:
        designs[second] = spread
    return designs


def _relationship(fit: RegressionEstimate, data: Observations) -> tuple[ModelTest | None, str]:
    """The model against a location for each level or, if they are many, a curve; and where it errs."""
    location, codes = places(fit.family)[0], data.levels[0]
    x, fitted = fit.likelihood.designs[location], fit.linked(data.size)[location]
    assert x is not None
    others = fit.theta.size - x.shape[1] - 1
    failures = np.bincount(codes, data.sample.count * data.failed)
    survivors = np.bincount(codes, data.sample.count * ~data.sample.left_censored)
    # A level with no failure, or with only left-censored units, has likelihood 1 at an infinite location.
    told = (failures > 0) & (survivors > 0)
    if failures.size <= x.shape[1]:
        return None, ""
    if failures.size <= _MOST_LEVELS and fit.rows.events >= 2 * told.sum():
        rows = np.flatnonzero(told[codes])
        larger = _refit(fit.family, data.taken(rows), _with_designs(fit, rows, _indicators(codes[rows])))
        if larger is None:
            return None, ""
        statistic = 2 * (larger.loglik - fit.loglik)
        test = ModelTest.of(statistic, failures.size - x.shape[1], fit.rows.events, told.sum() + others)
        return test, _odd_level(fit, data, told) if test.pvalue < LEVEL else ""
    # The square of the fitted location as one more term (Ramsey's RESET, 1969).
    square = (fitted - fitted.mean()) ** 2
    curve = square - x @ np.linalg.lstsq(x, square)[0]
    if not curve.std() > 1e-6 * square.std():
        return None, ""
    larger = _refit(fit.family, data, _with_designs(fit, np.arange(data.size), np.c_[x, curve / curve.std()]))
    if larger is None:
        return None, ""
    test = ModelTest.of(2 * (larger.loglik - fit.loglik), 1, fit.rows.events, x.shape[1] + 1 + others)
    return test, " They follow a curve that it lacks."


def _odd_level(fit: RegressionEstimate, data: Observations, among: Flags) -> str:
    """Words for the level that gains most from a location of its own, if the others agree."""
    x, (codes, first_rows) = fit.likelihood.designs[places(fit.family)[0]], data.levels
    assert x is not None
    if among.sum() < x.shape[1] + 2:
        return ""
    every, gains = np.arange(data.size), {}
    for level in np.flatnonzero(among):
        if freed := _refit(fit.family, data, _with_designs(fit, every, np.c_[x, codes == level])):
            gains[first_rows[level]] = freed.loglik
    worst = max(gains, key=gains.__getitem__, default=None)
    return "" if worst is None else f" The level that departs most is {in_words(data.condition(worst))}."


def _common_shape(fit: RegressionEstimate, data: Observations) -> ModelTest | None:
    """One scale against a scale for each level. Both have a location for each, so no relationship matters."""
    spread, codes = places(fit.family)[1], data.levels[0]
    if spread is None or fit.likelihood.designs[spread] is not None:
        return None
    placed = data.failed & ~data.sample.left_censored
    distinct = pd.DataFrame({"level": codes[placed], "value": data.sample.upper[placed]}).drop_duplicates()
    failures = np.bincount(codes, data.sample.count * data.failed)
    usable = (failures >= _FAILURES_FOR_A_SCALE) & (
        np.bincount(distinct["level"], minlength=failures.size) > 1
    )
    if not 2 <= usable.sum() <= _MOST_LEVELS:
        return None
    rows = np.flatnonzero(usable[codes])
    part, each = data.taken(rows), _indicators(codes[rows])
    common, separate = (_refit(fit.family, part, _with_designs(fit, rows, each, x)) for x in (None, each))
    if common is None or separate is None:
        return None
    # Bartlett's (1937) correction, with failures in place of the sizes of normal samples.
    statistic, df, each_df = (
        max(2 * (separate.loglik - common.loglik), 0.0),
        int(usable.sum()) - 1,
        failures[usable] - 1,
    )
    factor = each_df.sum() / (each_df + 1).sum() / (1 + ((1 / each_df).sum() - 1 / each_df.sum()) / (3 * df))
    return ModelTest(statistic, df, float(special.chdtrc(df, factor * statistic)))


def _better_family(model: "Regression", limits: Limits) -> tuple[str | None, float]:
    fit, leads = limits.fit, {}
    for family in rival_families(fit.family):
        with suppress(DataError):
            blocks = model._specification.blocks(family)
            own = dict(
                zip(
                    places(family),
                    (fit.likelihood.designs[i] if i is not None else None for i in places(fit.family)),
                    strict=True,
                )
            )
            if rival := _refit(family, limits.data, [own.get(i) for i in range(len(blocks))]):
                leads[family.name] = 2 * (rival.loglik - fit.loglik - rival.theta.size + fit.theta.size)
    best = max(leads, key=leads.__getitem__, default=None)
    clear = max(CLEAR, SLIGHT**2 * fit.rows.events)
    return (best, leads[best]) if best and leads[best] >= clear else (None, 0.0)


def rival_families(family: Family) -> list[Family]:
    """The usual families under which the same formulas mean the same."""
    return [
        one for one in FAMILIES.values() if one.ranked and one.log == family.log and one.name != family.name
    ]


def residuals(limits: Limits) -> Sample:
    fit, sample = limits.fit, limits.data.sample
    theta = fit.family.from_linked(fit.linked(limits.data.size))
    z = fit.family.probability_scale()[1]

    def standardised(values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            y = fit.axis.forward(values)
            return np.where(np.isfinite(y), z(theta, fit.axis.finite(values)).clip(-FAR, FAR), y)

    entry = standardised(sample.entry) if sample.truncated else None
    return Sample.from_intervals(
        standardised(sample.lower), standardised(sample.upper), sample.count, entry, name="residual"
    )


def _residual_test(limits: Limits) -> tuple[ModelTest | None, bool]:
    """The smooth test of the residuals as one sample, and whether it speaks against the family."""
    standard = limits.fit.family.probability_scale()[0]
    name = next(
        one.name for one in FAMILIES.values() if one.has_pivots and one.standard == standard and not one.log
    )
    with suppress(DataError, FitError), collect_warnings():
        sample = residuals(limits)
        survey, fitted = Survey(sample), fit_sample(sample, name)
        if (test := survey.test(fitted)).df:
            statistic = float(special.chdtri(test.df, test.pvalue))
            return ModelTest(statistic, test.df, test.pvalue), survey.contradicts(fitted)
    return None, False
