"""Figures in the user's words and units: lives fail, measurements do not, floods return in years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import traitlets

import stats_core as sc
from intervalab.shell.controls import Controls, When
from intervalab.shell.settings import Checked, Settings, choice
from intervalab.shell.text import Notice, Remedy
from stats_core.base.checks import check_number
from stats_core.base.display import percent
from stats_core.base.rounding import alike, percents, rounded
from stats_core.inference.checking.subject import SUBJECTS, subject_of

_KINDS = {
    "lives": "Lives, until failure",
    "maxima": "Maxima, such as floods",
    "measurements": "Measurements",
    "concentrations": "Concentrations",
    "values": "Other values",
}
_OPPOSITE = {"both": "both", "lower": "upper", "upper": "lower"}


class Figure(NamedTuple):
    """A quantity as `Fit.interval` takes it, with its `label`, and the `words` that name it in a sentence."""

    target: str
    at: float | None
    label: str
    words: str = ""
    #: "value" for one in the data's units, "share" for a probability, and "" for a pure number.
    measure: str = "value"

    def side(self, side: str) -> str:
        """Its side that goes with a bound on the values: a longer life is a smaller cdf."""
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
    def of(cls, sample: sc.Sample) -> "Terms":
        subject = subject_of(sample)
        return cls(subject.kind, *sample.name_and_unit, 1.0 if subject.yearly else None)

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

    def quantile(self, share: float) -> Figure:
        part, b_life = percent(share), f"B{percent(share)[:-1]}"
        if self.lives and self.above is None:
            return Figure(
                "quantile", share, f"{b_life} life", f"the {b_life} life, by which {part} have failed,"
            )
        words = f"the value{self.of_name} below which {part} of {self.population} lie"
        return Figure("quantile", share, f"{part} quantile" + f" ({b_life})" * (self.kind == "values"), words)

    def below(self, value: float) -> Figure:
        where = self.value(value)
        if self.lives and self.above is None:
            return Figure("cdf", value, f"Share failed by {where}", f"the share failed by {where}", "share")
        words = f"the share of {self.population} at or below {where}"
        return Figure("cdf", value, f"Share at or below {where}", words, "share")

    def beyond(self, value: float) -> Figure:
        where = self.value(value)
        if self.lives and self.above is None:
            return Figure("sf", value, f"Reliability at {where}", f"the reliability at {where}", "share")
        if self.per_year == 1 and self.above is None:
            words = f"the chance of passing {where} in any one year"
            return Figure("sf", value, f"Yearly chance of passing {where}", words, "share")
        words = f"the share of {self.population} above {where}"
        return Figure("sf", value, f"Share above {where}", words, "share")

    def level(self, period: float) -> Figure:
        """`period` is in years where the number of values in a year is known, and else in values."""
        once = f"once in {rounded(period, 10)} {'years' if self.per_year else 'values'}"
        label = f"{rounded(period, 10)}-year level" if self.per_year else f"Level passed {once}"
        words = f"the level that is passed {once}, on average,"
        return Figure("return_level", period * (self.per_year or 1), label, words)

    def printed(self, figure: Figure, found: sc.Interval, side: str = "both") -> list[str]:
        """The estimate, and the ends that `side` closes, with like digits."""
        ends = {"both": [found.low, found.high], "lower": [found.low], "upper": [found.high]}[side]
        return (percents if figure.measure == "share" else alike)(
            [found.estimate, *ends], max(found.mc_error)
        )

    def _with_unit(self, figure: Figure, text: str) -> str:
        return self.amount(text) if figure.measure == "value" else text

    def quote(self, figure: Figure, found: sc.Interval, side: str = "both", short: bool = False) -> str:
        """As "13,600 km (9,400 to 17,300)", or "at least 10,100 km" with the estimate unless `short`."""
        estimate, *ends = self.printed(figure, found, side)
        if side == "both":
            return f"{self._with_unit(figure, estimate)} ({ends[0]} to {ends[1]})"
        return self.where(figure, found, side) + ("" if short else f" (estimate {estimate})")

    def where(self, figure: Figure, found: sc.Interval, side: str = "both") -> str:
        ends = self.printed(figure, found, side)[1:]
        if side == "both" and ends[0] == ends[1]:
            return self._with_unit(figure, ends[0])
        opening = {"both": f"between {ends[0]} and", "lower": "at least", "upper": "at most"}[side]
        return f"{opening} {self._with_unit(figure, ends[-1])}"


def _check_rate(name: str, value: Any) -> float:
    if check_number(name, value) <= 0:
        raise sc.DataError(f"{name}: expected a number above 0, got {value:g}.")
    return float(value)


def first_sample(data: Any) -> sc.Sample | None:
    data = next(iter(data.values())) if isinstance(data, Mapping) else data
    return data if isinstance(data, sc.Sample) else None


class SubjectSettings(Settings):
    """The settings of a widget whose question depends on what the values are."""

    #: None goes by the values' name, unit and censoring.
    subject = choice(None, SUBJECTS)
    #: With it, return periods are in years. None takes 1 for yearly maxima.
    per_year = Checked[Any](None, _check_rate).tag(redraw=True)
    #: What the data before these were taken for. The widget sets it, so as not to change its question unsaid.
    previous_subject = choice(None, SUBJECTS)

    @traitlets.observe("data")
    def _remember_subject(self, change: Any) -> None:
        if old := first_sample(change.old):
            self.previous_subject = _kind(self, old)


def _kind(s: SubjectSettings, sample: sc.Sample) -> str:
    found = subject_of(sample)
    return s.subject or ("maxima" if s.previous_subject == "maxima" and not found.sure else found.kind)


def subject(s: SubjectSettings) -> str:
    sample = first_sample(s.data)
    return _kind(s, sample) if sample else s.subject or "values"


def terms_of(s: SubjectSettings, above: float | None = None) -> Terms:
    sample = first_sample(s.data)
    if sample is None:
        return Terms(subject(s), "", "")
    found, kind = Terms.of(sample), subject(s)
    # Values that the user or the last file made maxima are taken to be yearly, as most are.
    yearly = kind == "maxima" and (found.per_year or found.kind != kind)
    return Terms(kind, found.name, found.unit, s.per_year or (1.0 if yearly else None), above)


def subject_notices(s: SubjectSettings) -> list[Notice]:
    """Says so where new data kept the question about maxima on a guess, or changed it."""
    sample, now, before = first_sample(s.data), subject(s), s.previous_subject
    if s.subject or before is None or sample is None or "maxima" not in (now, before):
        return []
    found = subject_of(sample).kind
    if found != now:
        text = "These values are taken as yearly maxima, like the last ones: the file does not say."
        return [Notice(text, "note", [Remedy("They are not maxima", {"subject": found})])]
    if now == before:
        return []
    if now == "maxima":
        text = "The question has changed to a return level, since these values look like maxima."
        return [Notice(text, "note", [Remedy("Ask as before", {"subject": before})])]
    text = f"The question is no longer a return level, since these values look like {now}."
    return [Notice(text, "note", [Remedy("They are maxima", {"subject": "maxima"})])]


def subject_control(add: Controls, when: When = None) -> None:
    add.choice(
        (subject, lambda s, kind: setattr(s, "subject", kind)),
        "The values are",
        _KINDS,
        when=when,
        tip="It sets the question and its words, and never a fit",
    )


def per_year_control(add: Controls, when: When) -> None:
    add.number(
        (lambda s: terms_of(s).per_year, lambda s, rate: setattr(s, "per_year", rate)),
        "Values in a year",
        blank="unknown",
        when=when,
        tip="1 for yearly maxima, 365 for daily values. With it, return periods are in years",
    )
