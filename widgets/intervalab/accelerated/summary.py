"""The headline with its check, and the script behind it."""

from collections.abc import Hashable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import stats_core as sc
from intervalab.accelerated import state
from intervalab.accelerated.formulas import RELATIONSHIPS
from intervalab.accelerated.notices import distant, notices, reached
from intervalab.accelerated.state import AcceleratedSettings
from intervalab.shell import checked
from intervalab.shell.code import Name, call
from intervalab.shell.job import Job
from intervalab.shell.quoting import asked, method_words
from intervalab.shell.subjects import terms_of
from intervalab.shell.text import Notice, Summary
from stats_core.base.display import percent
from stats_core.base.errors import collect_warnings
from stats_core.base.rounding import rounded
from stats_core.families import FAMILIES
from stats_core.inference.checking.survey import CLEAR
from stats_core.inference.terms import Quoted, parameter_label
from stats_core.regression import Regression
from stats_core.regression.plots.scene import values_at
from stats_core.regression.stresses import DEGREES, condition_words, unit_of

#: The families whose figures a reader will look for, among those for the logarithm and those for the value.
_RIVALS = {True: ("weibull", "lognormal"), False: ("normal", "lev", "sev")}
_MAXIMA = ("gev", "lev")
_NUMBER = Quoted("", None, "", measure="")


class Effect(NamedTuple):
    """A coefficient that has a meaning by itself. `name` is its key in the model's `params`."""

    name: str
    label: str
    unit: str = ""
    stress: Hashable = None


def _effects(s: AcceleratedSettings, model: Regression) -> list[Effect]:
    formulas, terms, found = state.formulas(s), terms_of(s), []
    log, several = FAMILIES[model.family].log, len(formulas.relationships) > 1
    for label, chosen in formulas.relationships.items():
        (name, words), *others = formulas.terms(label).items()
        if others or label in formulas.interacting or chosen == "categories":
            continue
        thermal = RELATIONSHIPS[chosen].thermal
        if chosen == "linear":
            per = f"{terms.unit * (not log)} per {unit_of(label)}".strip() if unit_of(label) else ""
            found.append(
                Effect(
                    name, f"Slope{' of the logarithm' * log} in {label}", per or terms.unit * (not log), label
                )
            )
        elif log:
            twice = several and (not thermal or any(one.label == words for one in found))
            found.append(Effect(name, words + f" of {label}" * twice, "eV" * thermal, label))
    return found


def _shapes(s: AcceleratedSettings, model: Regression) -> list[Effect]:
    """The parameters that all the levels share."""
    if s.spread is not None:
        return []
    family = FAMILIES[model.family]
    if "shape" in family.trade_names:
        return [Effect("shape", family.trade_names["shape"][0])]
    return [Effect(name, parameter_label(name)) for name in family.estimated if name in model.params]


def _coefficient(s: AcceleratedSettings, model: Regression, effect: Effect, job: Job) -> sc.Interval:
    find = partial(model.interval, effect.name, progress=job.progress("Simulating"), **asked(s))
    return job.memo(f"coefficient {effect.name}", (model, asked(s)), find)


def _quoted(s: AcceleratedSettings, found: sc.Interval, unit: str = "") -> str:
    estimate, low, high = terms_of(s).printed(_NUMBER, found)
    return f"{estimate} {unit}".strip() + f" ({low} to {high})"


def _harshest(s: AcceleratedSettings, model: Regression, job: Job) -> dict[Hashable, Any] | None:
    """The tested condition with the shortest median life; None where a ratio of lives has no meaning."""

    def find() -> dict[Hashable, Any]:
        data = model._specification.data
        return data.condition(int(values_at(model, data.covariates, data.size, np.log(2)).argmin()))

    if not (terms_of(s).lives and FAMILIES[model.family].log):
        return None
    found = job.memo("harshest", (model,), find)
    return None if found == state.condition(s) else found


def _rivals(s: AcceleratedSettings, model: Regression, job: Job) -> list[Regression]:
    """The same formulas under the other usual families that fit about as well, or better."""

    def find() -> list[Regression]:
        found = []
        for family in _MAXIMA if terms_of(s).kind == "maxima" else _RIVALS[FAMILIES[model.family].log]:
            with suppress(sc.DataError, sc.FitError), collect_warnings():
                found += [state.fitted(s, family, job)] if family != model.family else []
        return [one for one in found if one.aic < min(other.aic for other in (model, *found)) + CLEAR]

    return job.memo("rivals", (model, terms_of(s).kind), find)


def _rival_how(s: AcceleratedSettings) -> dict[str, Any]:
    """Another family may not have the method that was chosen."""
    return asked(s) | {"method": "auto"}


def _median(s: AcceleratedSettings) -> list[Quoted]:
    terms = terms_of(s)
    wanted = terms.kind != "maxima" and state.share(s) != 0.5
    return [Quoted("median", None, "Median" + " life" * terms.lives)] * wanted


def _step(s: AcceleratedSettings, model: Regression, label: Hashable, level: float) -> tuple[str, float]:
    """A round rise in a stress, in words, and the level to which it leads."""
    chosen, levels = RELATIONSHIPS[state.relationship(s, label)], s.data.levels[label]
    if chosen.thermal:
        return f"10 {DEGREES[s.data.scale(label)]} more", level + 10
    if chosen.positive:
        return f"10% more in {label}", 1.1 * level
    step = 10.0 ** np.floor(np.log10((levels[-1] - levels[0]) / 2))
    return f"a rise of {rounded(step)} in {label}", level + step


def _meaning(s: AcceleratedSettings, use: Any) -> str:
    """What the coefficients mean for the median, from the use condition on."""
    model, terms = use.model, terms_of(s)
    parts: list[str] = []
    for label, level in use.condition.items():
        if state.relationship(s, label) == "categories":
            continue
        words, higher = _step(s, model, label, level)
        before, after = use.quantile(0.5), model._at({**use.condition, label: higher}).quantile(0.5)
        verb = ("lengthens", "shortens") if terms.lives else ("raises", "lowers")
        if not FAMILIES[model.family].log:
            change = (
                f"{verb[after < before]} {{}} by {terms.amount(rounded(float(f'{abs(after - before):.2g}')))}"
            )
        elif 0 < before < np.inf and 0 < after < np.inf:
            ratio = max(after / before, before / after)
            change = f"{'divides' if after < before else 'multiplies'} {{}} by {rounded(ratio, 3)}"
        else:
            continue
        parts.append(
            f"{words} {change.replace('{}', 'it' if parts else 'the median' + ' life' * terms.lives, 1)}"
        )
    return f"From there, {', and '.join(parts)}." if parts else ""


def summarise(s: AcceleratedSettings, model: Regression, job: Job) -> Summary:
    with state.formulas(s).in_words():
        return _summary(s, model, job)


def _summary(s: AcceleratedSettings, model: Regression, job: Job) -> Summary:
    use: Any = state.at_use(s, model, job)
    terms, where, messages = terms_of(s), condition_words(use.condition), notices(s, use)
    numbers: dict[str, str] = {}
    claims, answers, rows = [], [], {"": _details(s, use, job)}
    for quoted in state.questions(s, use):
        side = quoted.side(s.side)
        answers.append(found := quoted.interval(use, job, side=s.side, **asked(s)))
        numbers[quoted.label + f" at {where}" * (not numbers)] = terms.quote(quoted, found, side)
        claims.append(f"{quoted.words} is {terms.where(quoted, found, side)}")
        below = use.cdf(quoted.at if quoted.measure == "share" else found.estimate)
        messages += distant(model, quoted.label, below, job) if 0 < below < 1 else []
        rivals = rows[checked.rival_heading(quoted)] = {}
        for rival in () if job.postpones_rows() else _rivals(s, model, job):
            with suppress(sc.DataError, sc.FitError), collect_warnings():
                there: Any = state.at_use(s, rival, job)
                other = quoted.interval(there, job, side=s.side, **_rival_how(s))
                rivals[FAMILIES[rival.family].label] = terms.quote(quoted, other, side, short=True)
    for effect in _effects(s, model):
        numbers[effect.label] = _quoted(s, found := _coefficient(s, model, effect, job), effect.unit)
        if found.low < 0 < found.high:
            text = f"These data do not show that {effect.stress} has any effect: its interval includes 0."
            messages.append(Notice(text, "note"))
    numbers["Family"] = FAMILIES[model.family].label
    check = sc.check_fit(model)
    sentences = [
        f"At {where}, with {percent(s.confidence)} confidence, {', and '.join(claims)} "
        f"({method_words(answers[0].method)}).",
        _meaning(s, use),
        *dict.fromkeys(answer.trust for answer in answers),
        "The model passes the check of fit." * (check.ok and not check.notes),
        "The use condition lies outside the test, so the figures rest on the relationship holding there."
        * (use.extrapolation > 0 and sc.check_fit(use).warnings == check.warnings),
    ]
    exact = all(answer.exact for answer in answers)
    sentence = " ".join(filter(None, sentences))
    return Summary(numbers, sentence, exact, rows=rows, notices=messages, doubted=not check.ok)


def _details(s: AcceleratedSettings, use: Any, job: Job) -> dict[str, str]:
    if job.postpones_rows():
        return {}
    model, row = use.model, {}
    with collect_warnings():  # an open end shows in the figure itself
        for quoted in _median(s):
            found = quoted.interval(use, job, side=s.side, **asked(s))
            far = ", extrapolated" * (reached(model, job) < 0.5)
            row[quoted.label + far] = terms_of(s).quote(quoted, found, s.side, short=True)
        if test := _harshest(s, model, job):
            factor = model.acceleration(test, use.condition, progress=job.progress("Simulating"), **asked(s))
            row[f"Acceleration factor at {condition_words(test)}"] = _quoted(s, factor, "times")
        row |= {one.label: _quoted(s, _coefficient(s, model, one, job)) for one in _shapes(s, model)}
    return row


def script(s: AcceleratedSettings, model: Regression) -> str:
    job, condition = Job({}), state.condition(s)
    scale = None if model.scale == "1" else model.scale

    def regress(family: Any) -> Name:
        return call("sc.regress", Name("table"), family, model.formula, scale=scale, **state.columns(s))

    def asking(name: str, quoted: Quoted, how: dict[str, Any]) -> str:
        return checked.printed(call(f"{name}.interval", *quoted.arguments, **how, side=quoted.side(s.side)))

    questions = state.questions(s, state.at_use(s, model, job))
    names = [one.name for one in (*_effects(s, model), *_shapes(s, model))]
    lines = [
        f"result = {regress(model.family)}",
        f"print({call('result.summary', **asked(s))})",
        *(checked.printed(call("result.interval", name, **asked(s))) for name in names),
        "print(sc.check_fit(result))",
        f"use = {call('result.at', condition)}",
        *(asking("use", one, asked(s)) for one in (*questions, *_median(s))),
    ]
    if test := _harshest(s, model, job):
        lines.append(checked.printed(call("result.acceleration", test, condition, **asked(s))))
    for rival in _rivals(s, model, job):
        lines.append(f"rival = {regress(rival.family)}.at(use.condition)")
        lines += [asking("rival", one, _rival_how(s)) for one in questions]
    return "\n".join(lines)
