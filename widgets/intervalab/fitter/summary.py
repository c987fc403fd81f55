"""The headline with its check, and the script behind it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import stats_core as sc
from intervalab.fitter import state
from intervalab.fitter.state import FitterSettings, main_fit, main_label
from intervalab.shell import checked
from intervalab.shell.code import Name, call, literal
from intervalab.shell.job import Job
from intervalab.shell.quoting import asked, method_words
from intervalab.shell.subjects import subject_notices
from intervalab.shell.text import Notice, Summary
from intervalab.shell.wording import INTERVAL_METHODS
from stats_core.base.display import percent, plural
from stats_core.base.errors import collect_warnings
from stats_core.families import FAMILIES
from stats_core.inference import FitCheck
from stats_core.inference.checking.reach import outlasts_the_data
from stats_core.inference.ranking import DEFAULT_FAMILIES
from stats_core.inference.terms import Quoted


def _headline(s: FitterSettings, fit: sc.Fit) -> list[Quoted]:
    """What was asked. Where fewer ever fail than the B-life needs, their share stands in its place."""
    found = state.questions(s, fit)
    if _never_reached(s, fit):
        plateau = next(one for one in state.terms(s).trade_figures(fit) if one.measure == "share")
        found.insert(0, plateau._replace(words="the share that can ever fail"))
    return found


def _never_reached(s: FitterSettings, fit: sc.Fit) -> bool:
    return state.share(s) is not None and s.share >= fit.cdf(float("inf"))


def _details(s: FitterSettings, fit: sc.Fit) -> list[Quoted]:
    terms, headline = state.terms(s), {one.target for one in _headline(s, fit)}
    chances = [] if s.time is None else [terms.below(s.time), terms.beyond(s.time)]
    return [one for one in (*chances, *terms.details(fit)) if one.target not in headline]


def _usual_fit(s: FitterSettings, check: FitCheck) -> sc.Fit | None:
    """The trade's usual family, where it is plausible and has parameters that are quoted beside any other."""
    terms = state.terms(s)
    fit = check.plausible.get(checked.usual_family(terms))
    return fit if fit and terms.lives and fit.family != check.fit.family else None


def _thrift(s: FitterSettings, check: FitCheck) -> list[Notice]:
    """A family can rank first just by having fewer parameters, and its intervals are then too narrow."""
    usual = _usual_fit(s, check)
    if s.family or usual is None or len(usual.params) <= len(check.fit.params):
        return []
    first, other = FAMILIES[check.fit.family].spoken, FAMILIES[usual.family].spoken
    text = (
        f"The {first} ranks first because it takes the shape as known, which narrows its intervals. "
        f"Unless you know that the failure rate is constant, the {other} is safer."
    )
    return [Notice(text, "warning", [checked.use_family(usual.family)])]


def _how(s: FitterSettings, quoted: Quoted) -> dict[str, Any]:
    """For the other families, which may not have the method that was chosen."""
    return {"confidence": s.confidence, "side": quoted.side(s.side), "rng": s.seed}


def _without_family(s: FitterSettings, check: FitCheck, quoted: Quoted) -> sc.Interval | None:
    """Where no family was named and none fits, the data alone give the headline, if they can."""
    if s.family or check.ok or check.plausible or quoted.at is None:
        return None
    return checked.data_alone(check, quoted, s.confidence, quoted.side(s.side))


def _other_groups(fits: Mapping[Any, sc.Fit], quoted: sc.Fit, job: Job) -> list[Notice]:
    """Only a note: the headline does not rest on them, and among many groups one may fail by chance."""
    failing = []
    for label, fit in fits.items():
        job.check()
        failing += [str(label)] * (fit is not quoted and not sc.check_fit(fit).ok)
    text = (
        f"The {FAMILIES[quoted.family].spoken} fails the check for {plural(len(failing), 'other group')}: "
        f"{', '.join(failing)}. Choose one under “Quoted group” to see why."
    )
    return [Notice(text, "note")] if failing else []


def summarise(s: FitterSettings, result: Any, job: Job) -> Summary:
    fit, terms = main_fit(s, result), state.terms(s)
    check, label = checked.check_of(fit, job), FAMILIES[fit.family].label
    notices = checked.notices(check, checked.remedies(check, terms, FAMILIES, job)) + subject_notices(
        s, settled=s.period is not None or terms.above is not None
    )
    if isinstance(result, Mapping):
        notices += job.memo("other groups", (result, fit), lambda: _other_groups(result, fit, job))
    if s.family is None:
        notices += checked.reason(sc.choose_family(fit.sample), check) + _thrift(s, check)
    numbers, claims, answers, rows = {}, [], [], {"": _row(s, fit, _details(s, fit), s.method, job)}
    for quoted in _headline(s, fit):
        side, alone = quoted.side(s.side), _without_family(s, check, quoted)
        answers.append(found := alone or quoted.interval(fit, job, side=s.side, **asked(s)))
        numbers[quoted.label + ", with no family" * bool(alone)] = terms.quote(quoted, found, side)
        claims.append(f"{quoted.words} is {terms.where(quoted, found, side)}")
        if quoted.at is not None and not alone:
            notices += [Notice(text, "warning") for text in checked.distant(fit, quoted, found, terms)]
            rows |= checked.rival_row(check, quoted, terms, job, **_how(s, quoted))
    if usual := _usual_fit(s, check):
        heading = f"As a {FAMILIES[usual.family].spoken}, which is also plausible:"
        rows[heading] = _row(s, usual, terms.trade_figures(usual), "auto", job)
    fitted = [answer for answer in answers if answer.method in INTERVAL_METHODS]
    if not fitted:
        rows, label = {}, f"{label}, which does not fit"
    numbers["Family" if s.family else "Best-ranked family"] = label
    if isinstance(result, Mapping) and (p := getattr(result, "pvalue", None)) is not None:
        numbers["One distribution for all groups?"] = "p < 0.0001" if p < 1e-4 else f"p = {p:.2g}"
    sentences = [
        f"For the group {main_label(s)}." if isinstance(result, Mapping) else "",
        f"With {percent(s.confidence)} confidence, {', and '.join(claims)} ({_method(answers[0])}).",
        *dict.fromkeys(answer.trust for answer in answers),
        f"In this fit, fewer than {percent(s.share)} ever fail." * _never_reached(s, fit),
        checked.passed(check),
    ]
    exact = all(answer.exact for answer in answers) if fitted else None
    sentence = " ".join(filter(None, sentences))
    return Summary(
        numbers, sentence, exact, rows=rows, notices=notices, doubted=bool(fitted) and not check.ok
    )


def _method(answer: sc.Interval) -> str:
    return method_words(answer.method) if answer.method in INTERVAL_METHODS else "from the data alone"


def _detail_method(quoted: Quoted, method: str) -> str:
    """A mean has no pivot, so it takes the best method that it does have."""
    return "auto" if method == "pivotal" and quoted.target == "mean" else method


def _row(s: FitterSettings, fit: sc.Fit, figures: list[Quoted], method: str, job: Job) -> dict[str, str]:
    if job.postpones_rows():
        return {}
    terms, row = state.terms(s), {}
    for quoted in figures:
        how: dict[str, Any] = asked(s) | {"method": _detail_method(quoted, method)}
        # The table of estimates says why one of them has no interval, or an open one.
        with suppress(sc.DataError, sc.FitError), collect_warnings():
            found = quoted.interval(fit, job, side=s.side, **how)
            far = quoted.measure == "value" and outlasts_the_data(fit.sample, found.estimate)
            row[quoted.label + ", extrapolated" * far] = terms.quote(quoted, found, quoted.side(s.side), True)
    return row


def script(s: FitterSettings, result: Any) -> str:
    fit, grouped, terms = main_fit(s, result), isinstance(result, Mapping), state.terms(s)
    fitter, key = ("sc.fit_groups", f"[{literal(main_label(s))}]") if grouped else ("sc.fit", "")
    check = sc.check_fit(fit)

    def asking(name: str, quoted: Quoted, method: str) -> str:
        how = asked(s) | {"method": _detail_method(quoted, method), "side": quoted.side(s.side)}
        return checked.printed(call(f"{name}.interval", *quoted.arguments, **how))

    lines = [
        f"result = {call(fitter, Name('data'), fit.family, **state.options(s, fit.family))}",
        f"print({call('result.summary', **asked(s))})",
        *(asking(f"result{key}", one, s.method) for one in (*_headline(s, fit), *_details(s, fit))),
        f"check = sc.check_fit(result{key})",
        "print(check)",
    ]
    for quoted in state.questions(s, fit):
        lines += checked.rival_code(check, quoted, terms, f"data{key}", **_how(s, quoted))
    if usual := _usual_fit(s, check):
        lines.append(f"usual = {call('sc.fit', Name(f'data{key}'), usual.family)}")
        lines += [asking("usual", one, "auto") for one in terms.trade_figures(usual)]
    ranked = state.ranked_families(s)
    families = ranked if len(ranked) > len(DEFAULT_FAMILIES) else None
    return "\n".join([*lines, f"print({call('sc.compare', Name(f'data{key}'), families=families)})"])
