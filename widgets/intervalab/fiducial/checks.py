"""The check of the family behind the draws. It is made on the maximum-likelihood fit of each sample."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import stats_core as sc
from intervalab.fiducial import quantities, state
from intervalab.fiducial.state import FiducialSettings
from intervalab.shell import checked
from intervalab.shell.code import Name, call, literal
from intervalab.shell.job import Job
from intervalab.shell.subjects import subject_notices
from intervalab.shell.text import Notice, Summary
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.fiducial.samplers.failures import FAMILY_NAMES
from stats_core.inference import FitCheck

_RIVALS = 2
_RIVAL_DRAWS = 4000  # enough for two digits, which is all that a comparison of families needs


def _checks(s: FiducialSettings) -> list[FitCheck]:
    """One for each sample; none where the likelihood has no maximum, as it may not with three parameters."""
    family, threshold = state.family(s), state.options(s, "")["threshold"]
    with suppress(sc.DataError, sc.FitError), collect_warnings():  # the draws bring their own warnings
        return [sc.check_fit(sc.fit(sample, family, threshold=threshold)) for sample in state.samples(s)]
    return []


def _how(s: FiducialSettings) -> dict[str, Any]:
    return {"confidence": s.confidence, "side": "both", "rng": s.seed}


def with_checks(s: FiducialSettings, summary: Summary, interval: sc.Interval, job: Job) -> Summary:
    """`summary`, with what speaks against its family and what other families give."""
    terms, figure, choice = state.terms(s), quantities.quoted(s).figure, state.family_choice(s)
    checks = job.memo("checks", (*state.samples(s), choice.family, terms.above), lambda: _checks(s))
    notices = subject_notices(s, settled=state.named_target(s) is not None)
    if not checks:
        text = "The family could not be checked against the data, since its likelihood has no maximum here."
        return replace(summary, notices=[*notices, Notice(text, "warning")])
    notices += checked.reason(choice, checks[0])
    for check, label in zip(checks, state.labels(s) or [None], strict=True):
        # Another family keeps the question, and may not have the present method.
        kept = {"method": "auto", "overlay": None}
        offered = checked.remedies(check, terms, FAMILY_NAMES, job, **kept)
        offered = [
            one if "threshold" in one.settings else one.also(target=state.target(s)) for one in offered
        ]
        notices += checked.notices(check, offered, "" if label is None else f"Group {label}: ")
    if len(checks) == 1:
        notices += [
            Notice(text, "warning") for text in checked.distant(checks[0].fit, figure, interval, terms)
        ]
        rows = checked.rival_row(checks[0], figure, terms, job, **_how(s))
    else:
        found = job.memo("rival contrasts", (checks, figure, _how(s)), lambda: _contrasts(s, checks, job))
        rows = {
            checked.rival_heading(figure): {name: terms.quote(figure, one) for name, one in found.items()}
        }
    doubted = not all(check.ok for check in checks)
    verdict = checked.passed(checks[0]) if all(map(checked.passed, checks)) else ""
    sentence = f"{summary.sentence} {verdict}".strip()
    return replace(summary, sentence=sentence, rows=rows, notices=notices, doubted=doubted)


def _shared_rivals(s: FiducialSettings, checks: list[FitCheck]) -> list[str]:
    """Families that are plausible for both samples, and on the same scale, log or not, as the present one."""
    own = FAMILIES[state.family(s)]
    names = [
        name for name in checks[0].plausible if name in checks[1].plausible and FAMILIES[name].has_pivots
    ]
    return [name for name in names if name != own.name and FAMILIES[name].log == own.log][:_RIVALS]


def _contrasts(s: FiducialSettings, checks: list[FitCheck], job: Job) -> dict[str, sc.Interval]:
    found, quantity = {}, quantities.quoted(s)
    for name in _shared_rivals(s, checks):

        def draw(name: str = name) -> Any:
            how = {"draws": _RIVAL_DRAWS, "rng": s.seed}
            return sc.contrast(*(sc.fiducial_draws(sample, name, **how) for sample in state.samples(s)))

        with collect_warnings():
            both = job.memo(f"rival {name}", (checks, s.seed), draw)
            found[FAMILIES[name].label] = quantity.interval(both, s.confidence)
    return found


def code(s: FiducialSettings) -> list[str]:
    """Lines that print the checks, and the figures of the other families."""
    checks, quantity = _checks(s), quantities.quoted(s)
    names = [f"data[{literal(label)}]" for label in state.labels(s)] or ["data"]
    threshold, lines = state.options(s, "")["threshold"], []
    for name in names if checks else ():
        fitting = call("sc.fit", Name(name), state.family(s), threshold=threshold)
        lines += [f"check = sc.check_fit({fitting})", "print(check)"]
    if len(checks) == 1:
        return lines + checked.rival_code(checks[0], quantity.figure, state.terms(s), names[0], **_how(s))
    if checks and (rivals := _shared_rivals(s, checks)):
        drawing = call("sc.fiducial_draws", Name("sample"), Name("family"), draws=_RIVAL_DRAWS, rng=s.seed)
        asking = call("sc.contrast(*both).interval", *quantity.arguments, confidence=s.confidence)
        lines += [
            f"for family in {literal(rivals)}:",
            f"    both = [{drawing} for sample in ({', '.join(names)})]",
            f"    print(family, repr({asking}))",
        ]
    return lines
