"""The headline with its verdict, the script behind it, and the tables."""

from typing import Any

import pandas as pd

from intervalab.fiducial import checks, quantities, state
from intervalab.fiducial.running import drawing_calls, finished, overlay
from intervalab.fiducial.state import METHODS, FiducialSettings
from intervalab.shell.blueprint import Item
from intervalab.shell.code import Name, call
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Summary
from stats_core import Interval
from stats_core.base.display import number, percent
from stats_core.families import FAMILIES
from stats_core.fiducial import Contrast
from stats_core.fiducial.plots.quantities import Quantity, parts
from stats_core.fiducial.trace import interval_table
from stats_core.inference.terms import parameter_label
from stats_core.simulation.chains import LEAST_ESS, MOST_R_HAT

_HEADINGS = {"estimate": "Estimate", "low": "Low", "high": "High", "mc_error": "Simulation error"}
_HEADINGS |= {"exact": "Exact", "pvalue": "p-value", "r_hat": "R-hat"}
_HEADINGS |= {"ess_bulk": "Effective draws, bulk", "ess_tail": "Effective draws, tails"}


def _pvalue_text(pvalue: float) -> str:
    return "< 0.001" if pvalue < 0.001 else f"{pvalue:.3f}"


def _test(s: FiducialSettings, result: Any) -> dict[str, Any] | None:
    """The keywords of the p-value to show: two samples always have one, that of no difference."""
    if state.has_chains(s) or (s.null is None and not isinstance(result, Contrast)):
        return None
    target, at = quantities.quoted(s).arguments
    return {"target": target, "value": s.null, "at": at}


def summarise(s: FiducialSettings, result: Any, job: Job) -> Summary:
    figure, interval = quantities.quoted(s).figure, quantities.quoted_interval(s, result, job)
    terms, level, verdict = state.terms(s), percent(s.confidence), _verdict(s, result)
    where = terms.where(figure, interval)
    if verdict[0]:
        verdict = True, verdict[1] + _noise(interval, figure.measure)
    if state.has_chains(s):
        numbers = {f"{figure.label}: median and {level} interval": terms.quote(figure, interval)}
        return Summary(
            numbers, f"The middle {level} of the draws of {figure.words} lie {where}.", None, verdict
        )
    numbers = {figure.label: terms.quote(figure, interval), "Family": FAMILIES[state.family(s)].label}
    if test := _test(s, result):
        null = "no difference" if s.null is None else f"{s.null:,.10g}"
        numbers[f"p-value of {null}"] = _pvalue_text(result.pvalue(**test))
    sentence = f"With {level} confidence, {figure.words} is {where}. {interval.trust}".strip()
    return checks.with_checks(s, Summary(numbers, sentence, interval.exact, verdict), interval, job)


def _verdict(s: FiducialSettings, result: Any) -> tuple[bool, str]:
    """On the sampling alone: good draws from a wrong family still give a wrong answer."""
    if not finished(s, result):
        return False, f"Not finished: {result.size:,} of {s.draws:,} draws so far."
    if not result.trusted:
        return False, f"Do not trust these {result.size:,} draws, for the reasons below."
    if result.independent:
        return True, f"The sampling is sound: the {result.size:,} draws are independent."
    worth = f"are worth at least {LEAST_ESS} independent ones"
    return True, f"The sampling is sound: the chains agree, and their {result.size:,} draws {worth}."


def _noise(interval: Interval, measure: str) -> str:
    error = max(interval.mc_error)
    if not 0 < error < interval.high - interval.low:
        return ""
    amount = (
        f"{number(100 * error, 100 * error)} percentage points"
        if measure == "share"
        else number(error, error)
    )
    return f" Another run would move a limit by about {amount}."


def script(s: FiducialSettings, result: Any) -> str:
    if state.has_chains(s):
        lines = [f"result = {call('sc.Chains', Name('data'), burn_in=result.burn_in)}"]
    else:
        calls = drawing_calls(s, state.method(s))
        lines = [f"result = {calls[0]}"]
        if len(calls) == 2:
            lines = [f"first = {calls[0]}", f"second = {calls[1]}", "result = sc.contrast(first, second)"]
    interval = call("result.interval", *quantities.quoted(s).arguments, confidence=s.confidence)
    lines.append(f"print(repr({interval}))")
    if test := _test(s, result):
        lines.append(f"print({call('result.pvalue', **test)})")
    lines.append(f"print({call('result.summary', s.confidence)})")
    return "\n".join(lines if state.has_chains(s) else lines + checks.code(s))


def tables(s: FiducialSettings, result: Any, job: Job) -> list[Item]:
    results = {"" if state.has_chains(s) else METHODS[state.method(s)]: result}
    if other := overlay(s, result, job):
        results[METHODS[s.overlay]] = other
    title, quantity = f"{percent(s.confidence)} intervals", quantities.quoted(s)
    frames = {name: _intervals(s, found, quantity) for name, found in results.items()}
    formats = {"Exact": lambda exact: "yes" if exact else "no", "Simulation error": lambda e: number(e, e)}
    items: list[Item] = [
        Table(title, _stacked(frames, "Method"), formats=formats | {"p-value": _pvalue_text})
    ]
    if isinstance(result, Contrast):
        frames = {
            str(k): v.summary(s.confidence).rename(parameter_label)
            for k, v in zip(state.labels(s), parts(result), strict=True)
        }
        items.append(Table("Each sample alone", _stacked(frames, "Group"), formats=formats))
    return [*items, _diagnostics(s, results)] if finished(s, result) else items


def _intervals(s: FiducialSettings, result: Any, quantity: Quantity) -> pd.DataFrame:
    table = result.summary(s.confidence)
    if state.has_chains(s):
        return table.drop(columns="exact")
    first = interval_table({quantity.label: quantity.interval(result, s.confidence)})
    if isinstance(result, Contrast):
        first["pvalue"] = result.pvalue(quantity.arguments[0], at=quantity.arguments[1])
    table = table.rename(parameter_label).drop(index=first.index, errors="ignore")
    return pd.concat([first, table])


def _diagnostics(s: FiducialSettings, results: dict[str, Any]) -> Table:
    frames, counts = {}, []
    for method, result in results.items():
        for label, part in zip(state.labels(s) or [""], parts(result), strict=True):
            name = ", ".join(filter(None, [method, str(label)]))
            frames[name] = part.diagnostics().rename(str if state.has_chains(s) else parameter_label)
            if "xi" in part.params and not state.has_chains(s):
                counts.append(f"{name}: {part.clamps:,} clamped, {part.limit_hits:,} at a limit of ξ.")
    note = f"Chains pass with R-hat at most {MOST_R_HAT}, and at least {LEAST_ESS} effective draws."
    formats = {name: "{:,.0f}".format for name in _HEADINGS.values() if name.startswith("Effective")}
    return Table(
        "Diagnostics",
        _stacked(frames, "Draws"),
        formats=formats | {"R-hat": "{:.3f}".format},
        note=" ".join([note, *counts]),
    )


def _stacked(frames: dict[str, pd.DataFrame], heading: str) -> pd.DataFrame:
    """One table, with a column of the keys if there are several."""
    table = pd.concat(frames, names=[heading, "Quantity"]).rename(columns=_HEADINGS).reset_index()
    return table if len(frames) > 1 else table.drop(columns=heading)
