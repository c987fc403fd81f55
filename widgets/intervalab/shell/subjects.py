"""The setting that says what the values are, and keeps new data from changing the question unsaid."""

from collections.abc import Mapping
from typing import Any

import traitlets

import stats_core as sc
from intervalab.shell.controls import Controls, When
from intervalab.shell.settings import Checked, Settings, choice, real
from intervalab.shell.text import Notice, Remedy
from stats_core.inference.checking.subject import SUBJECTS, subject_of
from stats_core.inference.terms import Terms, check_rate

_KINDS = {
    "lives": "Lives",
    "maxima": "Maxima",
    "measurements": "Measurements",
    "concentrations": "Concentrations",
    "values": "Other values",
}


def first_sample(data: Any) -> sc.Sample | None:
    data = next(iter(data.values())) if isinstance(data, Mapping) else data
    data = getattr(data, "sample", data)  # as in a test with stresses
    return data if isinstance(data, sc.Sample) else None


class SubjectSettings(Settings):
    """The settings of a widget whose question depends on what the values are."""

    #: None goes by the values' name, unit and censoring.
    subject = choice(None, SUBJECTS)
    #: With it, return periods are in years. None takes 1 for yearly maxima.
    per_year = Checked[Any](None, check_rate).tag(redraw=True)
    period = real(None).tag(redraw=True)
    #: What the data before these were taken for, if they or these are maxima. The widget sets it.
    previous_subject = choice(None, SUBJECTS)

    @traitlets.observe("data")
    def _remember_subject(self, change: Any) -> None:
        if old := first_sample(change.old):
            before, new = _kind(self, old), first_sample(change.new)
            # Only maxima change the question. Any other value would clutter the cell that holds the settings.
            matters = "maxima" in (before, new and subject_of(new).kind)
            self.previous_subject = before if matters else None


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
    return Terms.of(sample, subject(s), s.per_year, above)


def overruled(terms: Terms, sample: sc.Sample) -> dict[str, Any]:
    """The options with which a plot of `sample` speaks in `terms`; None for what it would take anyway."""
    kind = None if terms.kind == Terms.of(sample).kind else terms.kind
    rate = None if terms.per_year == Terms.of(sample, kind).per_year else terms.per_year
    return {"subject": kind, "per_year": rate}


def subject_notices(s: SubjectSettings, settled: bool) -> list[Notice]:
    """Says so where new data kept the question about maxima on a guess, or changed it.

    A question that other settings have `settled` does not change with the data.
    """
    sample, now, before = first_sample(s.data), subject(s), s.previous_subject
    if s.subject or before is None or sample is None or "maxima" not in (now, before):
        return []
    found = subject_of(sample).kind
    if found != now:
        text = "These values are taken as yearly maxima, like the last ones: the file does not say."
        return [Notice(text, "note", [Remedy("They are not maxima", {"subject": found})])]
    if now == before or settled:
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
