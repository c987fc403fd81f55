"""The headline with its check, and the script behind it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import stats_core as sc
from intervalab.shell import checked
from intervalab.shell.code import Name, call
from intervalab.shell.job import Job
from intervalab.shell.text import Notice, Remedy, Summary
from intervalab.tolerance.state import (
    ToleranceSettings,
    claimed,
    family_choice,
    method,
    request,
    specification,
)
from stats_core import tolerance
from stats_core.base.display import number, percent
from stats_core.base.errors import collect_warnings, warn
from stats_core.families import FAMILIES
from stats_core.inference import FitCheck
from stats_core.inference.terms import Terms
from stats_core.tolerance.checks import family_warnings, rival_families
from stats_core.tolerance.plots.interval import interval_name, printed_ends
from stats_core.tolerance.requirement import INTERVAL_FAMILIES, claim

#: The other families' intervals get this many simulated samples for each that is expected to miss, and at
#: least `_RIVAL_DRAWS`. They are only for comparison, and must not delay the headline.
_DRAWS_PER_MISS, _RIVAL_DRAWS = 100, 20_000


def _ends(kind: str, low: str, high: str) -> str:
    return {"lower": low, "upper": high}.get(kind, f"{low} to {high}")


def _factors(s: ToleranceSettings, factors: tolerance.ToleranceFactors) -> dict[str, str]:
    numbers = {"Factors on σ̂": _ends(s.kind, *factors.printed_ends())}
    if factors.k:
        numbers["k on s, as in tables"] = _ends(s.kind, *map(number, factors.k))
    return numbers


def _workings(s: ToleranceSettings, result: tolerance.ToleranceInterval) -> dict[str, str]:
    """What someone needs to repeat the interval by hand."""
    family = FAMILIES[result.fit.family]
    if not family.has_pivots:
        return {}
    mu, sigma = result.fit.params.values()
    numbers = {"μ̂, σ̂" + " of the logs" * family.log: f"{number(mu, span=sigma / 10)}, {number(sigma)}"}
    # With r* the factors are a consequence, and hold for these data only.
    return numbers | (_factors(s, result.factors) if result.factors and result.method != "modified" else {})


def summarise(s: ToleranceSettings, result: Any, job: Job) -> Summary:
    if s.data is None:
        formulas = [f"μ̂ {'−' if g[0] == '-' else '+'} {g.lstrip('-')} σ̂" for g in result.printed_ends()]
        logs = FAMILIES[s.family].log
        asserted = claim(s.content, s.kind, *(f"exp({f})" if logs else f for f in formulas))
        sentence = f"With {percent(s.confidence)} confidence, {asserted} ({result.design.describe()})."
        return Summary(_factors(s, result), sentence, result.exact)
    terms, ends, verdict = Terms.of(s.data), printed_ends(result), None
    if limits := specification(s):
        judged = tolerance.check_specification(result, **limits)
        warn(*judged.warnings)
        verdict = (judged.shown, judged.statement)
    numbers = {interval_name(s.kind): terms.amount(_ends(s.kind, *ends))}
    about = "at least " if s.distribution_free else "" if result.exact else "about "
    asserted = claim(s.content, s.kind, *map(terms.amount, ends))
    sentence = f"With {about}{percent(s.confidence)} confidence, {asserted}."
    if s.distribution_free:
        sentence += " The ends are values from the data, and this holds for any population."
        return Summary(numbers | {"Family": "None assumed"}, sentence, verdict=verdict)
    numbers["Family"] = FAMILIES[s.family].label
    return _with_check(s, result, Summary(numbers, f"{sentence} {result.trust}", result.exact, verdict), job)


def _with_check(
    s: ToleranceSettings, result: tolerance.ToleranceInterval, summary: Summary, job: Job
) -> Summary:
    check, terms = checked.check_of(result.fit, job), Terms.of(s.data)
    later = check.ok and not summary.verdict and job.postpones_rows()  # otherwise messages rest on them
    rivals = {} if later else job.memo("rivals", (check, _rival_request(s)), lambda: _rivals(s, check, job))
    better = checked.replacement(check, INTERVAL_FAMILIES)
    offered = [checked.use_family(better)] if better else []
    if checked.NO_FAMILY in rivals:
        offered.append(Remedy("Assume no family", {"distribution_free": True}))
    offered += checked.in_the_fitter(check, INTERVAL_FAMILIES)
    notices = [Notice(text, "warning", offered) for text in family_warnings(result.fit)]
    notices += [Notice(text, "note") for text in check.notes] + checked.reason(family_choice(s), check)
    verdict = summary.verdict
    if verdict and not check.ok:
        verdict = verdict[0], f"{verdict[1]} That rests on a family which fails the check."
    elif verdict and verdict[0] and (failing := _unmet(s, rivals)):
        text = f"The specification would not be demonstrated under the {failing}, which the data allow too."
        notices.append(Notice(text, "note"))
    others = {label: terms.amount(_ends(s.kind, *printed_ends(one))) for label, one in rivals.items()}
    return replace(
        summary,
        sentence=f"{summary.sentence.strip()} {checked.passed(check)}".strip(),
        verdict=verdict,
        rows={"By other plausible models:": others, "": _workings(s, result)},
        notices=notices,
        doubted=not check.ok,
    )


def _unmet(s: ToleranceSettings, rivals: dict[str, Any]) -> str:
    """The families among `rivals` whose interval breaks the specification."""
    fitted = [one for one in rivals.values() if isinstance(one, tolerance.ToleranceInterval)]
    failing = [one for one in fitted if not tolerance.check_specification(one, **specification(s)).shown]
    return " or the ".join(FAMILIES[one.fit.family].spoken for one in failing)


def _rival_request(s: ToleranceSettings) -> dict[str, Any]:
    draws = min(s.draws, max(_RIVAL_DRAWS, round(_DRAWS_PER_MISS / (1 - s.confidence))))
    return request(s) | {"draws": draws, "scheme": s.scheme, "check": False}


def _distribution_free(s: ToleranceSettings) -> sc.Interval | None:
    with suppress(sc.DataError, sc.FitError):  # most small samples have none
        return tolerance.distribution_free_interval(s.data, **claimed(s))
    return None


def _rivals(s: ToleranceSettings, check: FitCheck, job: Job) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name in rival_families(check, s.content, s.kind):
        with suppress(sc.DataError, sc.FitError), collect_warnings():
            running = job.running("Trying other families")
            found[FAMILIES[name].label] = sc.tolerance_interval(s.data, name, **_rival_request(s), **running)
    return found | ({checked.NO_FAMILY: free} if (free := _distribution_free(s)) else {})


def script(s: ToleranceSettings, result: Any) -> str:
    if s.data is None:
        return f"result = {call('sc.tolerance_factors', s.family, n=s.n, r=s.r, **request(s))}\nprint(result)"
    free = call("sc.tolerance.distribution_free_interval", Name("data"), **claimed(s))
    lines = [f"result = {free}", "print(repr(result))"] if s.distribution_free else _fitted_code(s, result)
    if limits := specification(s):
        lines.append(f"print({call('sc.tolerance.check_specification', Name('result'), **limits)})")
    if not s.distribution_free and _distribution_free(s):
        lines.append(checked.printed(free))
    return "\n".join(lines)


def _fitted_code(s: ToleranceSettings, result: tolerance.ToleranceInterval) -> list[str]:
    chosen = {name: value for name, value in (("scheme", s.scheme), ("method", method(s))) if value != "auto"}
    lines = [
        f"result = {call('sc.tolerance_interval', Name('data'), s.family, **chosen, **request(s))}",
        "print(result.statement())",
        *["print(repr(result.factors))"] * bool(result.factors),
        "print(result.fit)",
        "print(sc.check_fit(result.fit))",
    ]
    if names := rival_families(sc.check_fit(result.fit), s.content, s.kind):
        asking = {
            key: value for key, value in _rival_request(s).items() if key != "check" and value != "auto"
        }
        lines.append(f"print({call('sc.tolerance.compare_families', Name('data'), names, **asking)})")
    return lines
