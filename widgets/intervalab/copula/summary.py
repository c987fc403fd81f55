"""The headline with the check of its margins, and the script behind it."""

from dataclasses import replace
from typing import Any

from intervalab.copula import teaching
from intervalab.copula.state import (
    CopulaSettings,
    choice_of,
    enough_resamples,
    interval,
    model,
    pair_names,
    shape,
    times,
)
from intervalab.shell.code import Name, call, literal
from intervalab.shell.job import Job
from intervalab.shell.settings import source_of
from intervalab.shell.text import Notice, Remedy, Summary
from intervalab.shell.wording import margin_label
from stats_core import Interval
from stats_core.base.display import percent
from stats_core.base.errors import collect_warnings
from stats_core.base.rounding import percents
from stats_core.copulas import CopulaChoice, CopulaFit
from stats_core.copulas.fitting.automatic import DOUBTFUL_MARGIN, USE_AUTO
from stats_core.copulas.plots.pair import are_lives
from stats_core.data.units import split_name
from stats_core.inference.checking.reach import extrapolation
from stats_core.inference.terms import Terms

#: A copula with less posterior probability is not worth a place under the headline.
_PLAUSIBLE = 0.05
_RIVALS = 3
#: A copula that was named is in doubt where another is this many times as probable: "strong" evidence.
_CLEARLY_BETTER = 20


def _tau(found: Interval) -> str:
    digits = 2 if found.high - found.low > 0.05 else 3
    return "{} ({} to {})".format(*(f"{value:z.{digits}f}" for value in (found.estimate, *found)))


def _amounts(s: CopulaSettings, fit: CopulaFit) -> list[str]:
    """The calculator's times, with the unit of each variable, or else of the claims' times."""
    common = split_name(str(source_of(s).columns.get("time") or ""), None)[1]
    terms = [Terms.of(sample) for sample in fit.pairs.samples]
    return [
        replace(one, unit=one.unit or common).value(at) for one, at in zip(terms, times(s, fit), strict=True)
    ]


def summarise(s: CopulaSettings, fit: Any, job: Job) -> Summary:
    if s.data is None:
        return teaching.summarise(fit)
    x, y = (sample.name_and_unit[0] or sample.name for sample in fit.pairs.samples)
    at, (first, second) = times(s, fit), _amounts(s, fit)
    tau, table, lives = (
        interval(s, fit, job, "tau"),
        fit.risk(*at),
        are_lives(fit.pairs.samples, fit.pairs.horizon),
    )
    assert tau is not None
    numbers, (has, does) = {}, ("fails by", "does by") if lives else ("is at most", "is at most")
    if "y_given_x" in table.index:
        ends = interval(s, fit, job, "y_given_x", at) or ()
        linked, *limits = percents([table.loc["y_given_x", "probability"], *ends])
        (alone,) = percents([table.loc["y_given_x", "independent"]])
        label = "Second fails, if the first has" if lives else "Second is low, if the first is"
        numbers = {label: linked + (" ({} to {})".format(*limits) if limits else ""), "If independent": alone}
        sentence = (
            f"If “{x}” {has} {first}, the chance that “{y}” {does} {second} is {linked}; "
            f"independence would claim {alone}."
        )
    else:
        sentence = f"Under the fitted margin, “{x}” {has} {first} on no unit. Choose a later time."
    choice = choice_of(s, job)
    numbers["Kendall's τ"] = _tau(replace(tau, estimate=fit.tau))
    numbers["Copula, with its probability"] = f"{fit.copula.label}, {choice.probabilities[fit.family]:.0%}"
    level = percent(s.confidence)
    sentence += f" The brackets are {level} intervals, which hold if the copula and margins are right."
    sentence += f" For τ: {tau.trust[0].lower()}{tau.trust[1:]}"
    if fit.given == "observed":
        sentence += " All this describes only the units on which both failed, not the whole fleet."
    doubts = _margin_doubts(s, fit) + _copula_doubts(choice, fit)
    rows = {"": _details(fit, lives), "By other plausible copulas:": _rival_row(s, choice, fit, job)}
    notices = doubts + _distant(s, fit)
    if not (s.bootstrap or fit._traceable):
        text = "With these margins the chance gets an interval only from the bootstrap, which takes a while."
        resampling = {"bootstrap": True, "resamples": enough_resamples(s)}
        notices.append(Notice(text, "note", [Remedy("Bootstrap it", resampling)]))
    return Summary(numbers, sentence, False, rows=rows, notices=notices, doubted=bool(doubts))


def _details(fit: CopulaFit, lives: bool) -> dict[str, str]:
    low, high = ("Early", "Late") if lives else ("Lower", "Upper")
    return {
        "Margins": " and ".join(dict.fromkeys(margin_label(margin.family) for margin in fit.margins)),
        f"{low}-tail dependence": f"{fit.lower_tail:.2f}",
        f"{high}-tail dependence": f"{fit.upper_tail:.2f}",
    }


def _rivals(choice: CopulaChoice, fit: CopulaFit) -> list[CopulaFit]:
    names = [name for name, p in choice.probabilities.items() if p >= _PLAUSIBLE and name != fit.family]
    return [choice.fits[name] for name in names[:_RIVALS]]


def _rival_row(s: CopulaSettings, choice: CopulaChoice, fit: CopulaFit, job: Job) -> dict[str, str]:
    """Under heavy censoring their τ can differ by far."""
    if job.postpones_rows():
        return {}
    rivals, row = _rivals(choice, fit), {}
    with collect_warnings():  # those that matter are the same for the copula on show
        taus = job.memo(
            "rival τ", (fit, s.confidence), lambda: [one.interval(confidence=s.confidence) for one in rivals]
        )
        for one, tau in zip(rivals, taus, strict=True):
            chance = one.risk(*times(s, fit))["probability"].get("y_given_x")
            row[one.copula.label] = (
                "" if chance is None else f"{percents([chance])[0]}, "
            ) + f"τ {_tau(tau)}"
    return row


def _margin_doubts(s: CopulaSettings, fit: CopulaFit) -> list[Notice]:
    openings = tuple(DOUBTFUL_MARGIN.format(name=name) for name in fit.pairs.names)
    automatic = [Remedy("Choose the margins from the data", {"margins": "auto"})]
    return [
        Notice(text, "warning", automatic * text.endswith(USE_AUTO))
        for text in fit.warnings
        if text.startswith(openings)
    ]


def _copula_doubts(choice: CopulaChoice, fit: CopulaFit) -> list[Notice]:
    best, chances = choice.best, choice.probabilities
    if chances[best.family] < _CLEARLY_BETTER * chances[fit.family]:
        return []
    text = (
        f"The {best.copula.label} copula fits clearly better than the {fit.copula.label}: its probability is "
        f"{percents([chances[best.family]])[0]}, against {percents([chances[fit.family]])[0]}."
    )
    return [Notice(text, "warning", [Remedy(f"Use the {best.copula.label}", {"family": best.family})])]


def _distant(s: CopulaSettings, fit: CopulaFit) -> list[Notice]:
    """Times far beyond the data. An empirical margin gives its own warning."""
    sides = zip(fit.pairs.samples, fit.margins, times(s, fit), strict=True)
    return [
        Notice(text, "warning")
        for sample, margin, at in sides
        if at > 0 and not margin.stepped
        for text in extrapolation(sample, f"What is asked of “{sample.name}”", at, margin.cdf(at))
    ]


def script(s: CopulaSettings, result: Any) -> str:
    if s.data is None:
        making = call("sc.copulas.Copula", result.family, result.tau, **shape(s, result.family))
        lines = [f"result = {making}", "print(result)", "print(*result.tail_curves(0.05))"]
        return "\n".join([*lines, f"sample = {call('result.sample', s.n, rng=s.seed)}"])
    at, source = times(s, result), "drawn" if s.bootstrap else "result"
    lines = [
        f"pairs = {call('data.pair', *pair_names(s))}",
        f"choice = {call('sc.copulas.compare_copulas', Name('pairs'), **model(s))}",
        f"result = choice.fits[{literal(result.family)}]",
        *([f"drawn = {call('result.bootstrap', s.resamples, rng=s.seed)}"] if s.bootstrap else []),
        "print(choice)",
        "print(result)",
        f"print({call('result.risk', *at)})",
        f"print(repr({call(f'{source}.interval', 'tau', confidence=s.confidence)}))",
    ]
    if (s.bootstrap or result._traceable) and result.margins[0].cdf(at[0]) > 0:
        lines.append(f"print(repr({call(f'{source}.interval', 'y_given_x', at, confidence=s.confidence)}))")
    lines += [
        "for family, other in choice.fits.items():",
        f"    if family != result.family and choice.probabilities[family] >= {_PLAUSIBLE}:",
        f"        print(family, repr({call('other.interval', confidence=s.confidence)}))",
        f"        print({call('other.risk', *at)})",
    ]
    return "\n".join(lines)
