"""Figures in the user's words and units: lives fail, measurements do not, floods return in years."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.base.display import percent
from stats_core.base.errors import DataError
from stats_core.base.interval import Interval
from stats_core.base.rounding import alike, percents, rounded
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES
from stats_core.inference.checking.subject import SUBJECTS, subject_of
from stats_core.inference.fitted import Fit
from stats_core.plots.views import Work

SYMBOLS = {"xi": "ξ", "pi": "π", "mu": "μ", "sigma": "σ"}
_OPPOSITE = {"both": "both", "lower": "upper", "upper": "lower"}


class Quoted(NamedTuple):
    """A quantity as `Fit.interval` takes it, with its `label`, and the `words` that name it in a sentence."""

    target: str
    at: float | None
    label: str
    words: str = ""
    #: "value" for one in the data's units, "share" for a probability, and "" for a pure number.
    measure: str = "value"

    @property
    def arguments(self) -> tuple[Any, ...]:
        return (self.target,) if self.at is None else (self.target, self.at)

    def interval(self, fit: Fit, work: Work, confidence: float, method: str, rng: int, side: str) -> Interval:
        """`side` is that of the bound on the values. A headline and a plot that quote it find it once."""
        how: dict[str, Any] = {
            "confidence": confidence,
            "method": method,
            "rng": rng,
            "side": self.side(side),
        }
        return work.memo(
            f"quoted {fit.family} {self.target}",
            (fit, self.at, how),
            lambda: fit.interval(*self.arguments, progress=work.progress("Simulating"), **how),
        )

    def side(self, side: str) -> str:
        """Its side that goes with a bound on the values: a longer life is a smaller cdf."""
        if self.at is None and self.measure != "value":  # of a shape, neither side is the cautious one
            return "both"
        return _OPPOSITE[side] if self.target == "cdf" else side


@dataclass(frozen=True)
class Terms:
    """`kind` is one of `SUBJECTS`. `above` is the threshold, where only the values above one are fitted."""

    kind: str
    name: str
    unit: str
    per_year: float | None = None
    above: float | None = None

    @classmethod
    def of(
        cls,
        sample: Sample,
        subject: str | None = None,
        per_year: float | None = None,
        above: float | None = None,
    ) -> "Terms":
        """`subject` and `per_year` overrule what the sample's name, unit and censoring suggest."""
        found = subject_of(sample)
        kind = found.kind if subject is None else check_choice("subject", subject, SUBJECTS)
        # Values that only the user calls maxima are taken to be yearly, as most are.
        yearly = 1.0 if kind == "maxima" and (found.yearly or found.kind != kind) else None
        rate = yearly if per_year is None else check_rate("per_year", per_year)
        return cls(kind, *sample.name_and_unit, rate, above)

    @classmethod
    def of_fit(cls, fit: Fit, subject: str | None = None, per_year: float | None = None) -> "Terms":
        return cls.of(fit.sample, subject, per_year, fit._model.threshold)

    @property
    def share_below(self) -> str:
        """What the cdf is called on an axis."""
        return "Share failed" if self.lives else "Share at or below"

    @property
    def lives(self) -> bool:
        return self.kind == "lives"

    @property
    def of_name(self) -> str:
        return "" if self.name in ("", "value") else f" of {self.name}"

    @property
    def population(self) -> str:
        return "the population" if self.above is None else f"the values above {self.value(self.above)}"

    def amount(self, text: str) -> str:
        return f"{text} {self.unit}".strip()

    def value(self, value: float) -> str:
        """One that the user typed, with its unit."""
        return self.amount(rounded(value, 10))

    def quantile(self, share: float) -> Quoted:
        part, b_life = percent(share), f"B{percent(share)[:-1]}"
        if self.lives and self.above is None:
            return Quoted(
                "quantile", share, f"{b_life} life", f"the {b_life} life, by which {part} have failed,"
            )
        words = f"the value{self.of_name} below which {part} of {self.population} lie"
        return Quoted("quantile", share, f"{part} quantile" + f" ({b_life})" * (self.kind == "values"), words)

    def below(self, value: float) -> Quoted:
        where = self.value(value)
        if self.lives and self.above is None:
            return Quoted("cdf", value, f"Share failed by {where}", f"the share failed by {where}", "share")
        words = f"the share of {self.population} at or below {where}"
        return Quoted("cdf", value, f"Share at or below {where}", words, "share")

    def beyond(self, value: float) -> Quoted:
        where = self.value(value)
        if self.lives and self.above is None:
            return Quoted("sf", value, f"Reliability at {where}", f"the reliability at {where}", "share")
        if self.per_year == 1 and self.above is None:
            words = f"the chance of passing {where} in any one year"
            return Quoted("sf", value, f"Yearly chance of passing {where}", words, "share")
        words = f"the share of {self.population} above {where}"
        return Quoted("sf", value, f"Share above {where}", words, "share")

    def level(self, period: float) -> Quoted:
        """`period` is in years where the number of values in a year is known, and else in values."""
        once = f"once in {rounded(period, 10)} {'years' if self.per_year else 'values'}"
        label = f"{rounded(period, 10)}-year level" if self.per_year else f"Level passed {once}"
        words = f"the level that is passed {once}, on average,"
        return Quoted("return_level", period * (self.per_year or 1), label, words)

    def questions(
        self, fit: Fit, share: float | None, time: float | None, period: float | None
    ) -> list[Quoted]:
        """What is asked of `fit`. A `share` that never fails has no quantile."""
        found = [] if period is None else [self.level(check_number("period", period))]
        if share is not None and check_probability("share", share) < fit.cdf(math.inf):
            found.append(self.quantile(share))
        if time is not None:
            chance = self.beyond if self.kind in ("lives", "maxima") else self.below
            found.append(chance(check_number("time", time)))
        return found

    def details(self, fit: Fit) -> list[Quoted]:
        """What is quoted beside a quantile: the mean, or else the median, and the family's trade names."""
        family, life = FAMILIES[fit.family], " life" * self.lives
        if self.kind == "maxima" or self.above is not None:
            return []
        found = []
        if "mean" in family.derived(fit._estimate.axis):
            found.append(Quoted("mean", None, f"Mean{life}"))
        elif fit.cdf(math.inf) == 1:
            symmetric = family.has_pivots and not family.log and family.standard.mirror is family.standard
            found.append(Quoted("median", None, f"{'Mean' if symmetric else 'Median'}{life}"))
        return found + self.trade_figures(fit)

    def trade_figures(self, fit: Fit) -> list[Quoted]:
        return [
            Quoted(name, None, label if self.lives else label.replace(" life", " value"), measure=measure)
            for name, (label, measure) in FAMILIES[fit.family].trade_names.items()
        ]

    def printed(self, figure: Quoted, found: Interval, side: str = "both") -> list[str]:
        """The estimate, and the ends that `side` closes, with like digits."""
        ends = {"both": [found.low, found.high], "lower": [found.low], "upper": [found.high]}[side]
        return (percents if figure.measure == "share" else alike)(
            [found.estimate, *ends], max(found.mc_error)
        )

    def _with_unit(self, figure: Quoted, text: str) -> str:
        return self.amount(text) if figure.measure == "value" else text

    def quote(self, figure: Quoted, found: Interval, side: str = "both", short: bool = False) -> str:
        """As "13,600 km (9,400 to 17,300)", or "at least 10,100 km" with the estimate unless `short`."""
        estimate, *ends = self.printed(figure, found, side)
        if side == "both":
            return f"{self._with_unit(figure, estimate)} ({ends[0]} to {ends[1]})"
        return self.where(figure, found, side) + ("" if short else f" (estimate {estimate})")

    def where(self, figure: Quoted, found: Interval, side: str = "both") -> str:
        ends = self.printed(figure, found, side)[1:]
        if side == "both" and ends[0] == ends[1]:
            return self._with_unit(figure, ends[0])
        opening = {"both": f"between {ends[0]} and", "lower": "at least", "upper": "at most"}[side]
        return f"{opening} {self._with_unit(figure, ends[-1])}"


def usual_period(terms: Terms, values_per_fitted: float) -> float:
    """100 years; or in values, a power of ten in which 20 to 200 of those that are fitted occur."""
    return 100.0 if terms.per_year else 10.0 ** math.ceil(math.log10(20 * values_per_fitted))


def return_periods(terms: Terms, values_per_fitted: float) -> list[float]:
    """Round stops for a slider. A period must be longer than the wait for one value that is fitted."""
    wait = values_per_fitted / (terms.per_year or 1)
    stops = [round(m * 10**k, 1) for k in range(12) for m in (1, 1.5, 2, 3, 5, 7)]
    return [stop for stop in stops if 1.4 * wait < stop <= max(10_000 * wait, 1000)]


def check_rate(name: str, value: Any) -> float:
    if check_number(name, value) <= 0:
        raise DataError(f"{name}: expected a number above 0, got {value:g}.")
    return float(value)


def parameter_label(name: str) -> str:
    """Gives "σ₁" for "sigma1", and "Return level 100" for "return level 100"."""
    stem, number = name.rstrip("12"), name[len(name.rstrip("12")) :]
    if stem in SYMBOLS:
        return SYMBOLS[stem] + number.translate(str.maketrans("12", "₁₂"))
    return name[0].upper() + name[1:].replace("_", " ")
