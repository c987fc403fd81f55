"""The headline, with the check of the model against its own history."""

from typing import Any

from intervalab.credit import shocks
from intervalab.credit.state import CreditSettings, behind, unit
from intervalab.shell.job import Job
from intervalab.shell.text import Notice, Summary
from stats_core.base.display import percent, plural
from stats_core.credit.checking import misfit_warnings, reach_warnings
from stats_core.credit.plots.forecast import SOURCES


def summarise(s: CreditSettings, result: Any, job: Job) -> Summary:
    interval, baseline = result.interval(), behind(result, job)[1].interval()
    low, high = interval.printed_ends() if "event" in result.sources else (f"{end:.1f}" for end in interval)
    numbers = {
        "Expected defaults": f"{interval.estimate:,.1f}",
        f"{percent(s.confidence)} interval": f"{low} to {high}",
    }
    if result.scenario:
        numbers["Expected at baseline"] = f"{baseline.estimate:,.1f}"
    firms = plural(len(result.firms) // result.horizon, "firm")
    condition = f"Under the shock ({shocks.describe(s, s.scenario)}), the" if result.scenario else "The"
    allowed = [SOURCES[source].lower() for source in result.sources]
    sentence = (
        f"{condition} {'' if 'event' in result.sources else 'expected '}number of defaults among the {firms} "
        f"at risk will be from {low} to {high} within {plural(result.horizon, unit(s))}, with "
        f"{percent(s.confidence)} probability if the model is right. This allows for "
        f"{_listed(allowed) or 'no uncertainty'}. {interval.trust}"
    )
    if "parameter" in s.sources and result.refits < (wanted := min(s.refits, s.replicates)):
        sentence += f" Provisional: {result.refits} of {wanted:,} refits for estimation error are in."
    model = behind(result, job)[0]
    misfits = job.memo("misfit", (model,), lambda: misfit_warnings(model))
    doubts = misfits + reach_warnings(
        model, result.horizon, result.scenario.shifts if result.scenario else {}
    )
    notices = [Notice(text, "warning") for text in doubts]
    return Summary(numbers, sentence, exact=False, notices=notices, doubted=bool(misfits))


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
