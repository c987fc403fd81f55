"""The summary, the fan chart, the distributions and the scenarios."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.credit import shocks
from intervalab.credit.state import (
    CreditSettings,
    behind,
    chosen_firms,
    column,
    forecast,
    same_forecast,
    shifts_of,
    unit,
)
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note, Summary
from stats_core import DataError
from stats_core.base.display import number, percent, plural
from stats_core.plots.charts import interval_chart
from stats_core.plots.description import Axis, Plot

SOURCES = {"event": "Which firms default", "path": "Future covariates", "parameter": "Estimation error"}
#: The share of a distribution that is drawn; a few extreme futures would squeeze the rest.
_DRAWN = 0.995


def cases(result: Any, job: Job) -> list[tuple[str, Any]]:
    """The baseline and any scenario. Their places are their colours."""
    both = [("Baseline", behind(result, job)[1]), ("Scenario", result)]
    return both if result.scenario else both[:1]


def ahead(s: CreditSettings) -> Axis:
    return Axis(f"{unit(s).capitalize()}s ahead", style="whole", limits=(0, None))


def from_zero(
    plot: Plot, table: pd.DataFrame, label: str, color: int, scale: float = 1, **style: Any
) -> None:
    """A cumulative forecast with its band. `scale` is for the hover values."""
    step, mean, low, high = (
        np.append(0, v) for v in (table.index, table["mean"], table["low"], table["high"])
    )
    tips = {"step": step, "expected": scale * mean, "low": scale * low, "high": scale * high}
    plot.band(step, low, high, color=color, **style).line(step, mean, color=color, label=label, tips=tips)


def summarise(s: CreditSettings, result: Any, job: Job) -> Summary:
    interval, baseline = result.interval(), behind(result, job)[1].interval()
    low, high = interval.printed_ends() if "event" in result.sources else (f"{end:.1f}" for end in interval)
    numbers = {
        "Expected defaults": f"{interval.estimate:.1f}",
        f"{percent(s.confidence)} interval": f"{low} to {high}",
    }
    if result.scenario:
        numbers["Expected at baseline"] = f"{baseline.estimate:.1f}"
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
    return Summary(numbers, sentence, exact=False)


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def fan(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    plot = Plot("Cumulative defaults", ahead(s), Axis("Defaults", limits=(0, None)), width=0.62)
    held = f"Bands hold {'' if result.scenario else '50% and '}{percent(s.confidence)}."
    plot.note = f"{held} The naive interval takes defaults to be independent, with known probabilities."
    for color, (label, case) in enumerate(cases(result, job)):
        from_zero(plot, case.count, label, color)
    if not result.scenario:
        middle = np.array([(0, 0), *(tuple(result.interval(step, 0.5)) for step in result.count.index)])
        plot.band(np.arange(len(middle)), middle[:, 0], middle[:, 1])
    naive, step = result.naive, np.arange(result.horizon + 1)
    ends = [0, *naive["low"], np.nan, 0, *naive["high"]]
    plot.line([*step, np.nan, *step], ends, color="ink", dash=True, weight=1, label="Naive interval")

    y = Axis("Share of the variance", limits=(0, 1), style="percent")
    split = Plot("Sources of uncertainty", Axis(ahead(s).label, style="whole"), y, width=0.38)
    shares, step = result.shares, step[1:]
    tops = shares.cumsum(axis=1)
    for color, (source, label) in enumerate(SOURCES.items(), 2):
        if source in result.sources:
            bottom, tips = tops[source] - shares[source], {"step": step, f"{label} (%)": 100 * shares[source]}
            split.bars(
                step - 0.42, step + 0.42, bottom, tops[source], color=color, alpha=0.7, label=label, tips=tips
            )
    return [plot, split]


def distributions(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    noun = "Defaults" if "event" in result.sources else "Expected defaults"
    period, y = (
        f"within {plural(result.horizon, unit(s))}",
        Axis("Probability", style="percent", limits=(0, None)),
    )
    counts = Plot(f"{noun} {period}", Axis(noun, style="whole"), y, width=0.5)
    if "parameter" in result.sources:
        counts.note = "Estimation error can put the mean of this plot above the headline's."
    for color, (label, case) in enumerate(cases(result, job)):
        masses = case.distribution.loc[lambda masses: (masses > 1e-5) & (masses.cumsum() - masses < _DRAWN)]
        at, tips = masses.index.to_numpy(), {"defaults": masses.index, "probability (%)": 100 * masses}
        counts.bars(at - 0.5, at + 0.5, 0, masses, color=color, label=label, tips=tips)
    if (exposure := column(s, "exposure")) is None:
        return [counts, Note("For the loss, choose an exposure column under Change data.", width=0.5)]
    try:
        losses = {label: case.loss(exposure, s.lgd, s.loss_level) for label, case in cases(result, job)}
    except DataError as error:
        return [counts, Note(str(error), "error", width=0.5)]
    plot = Plot(f"Loss {period}", Axis(f"Loss, in the units of {exposure}"), y, width=0.5)
    plot.note = f"Dashed lines mark the value at risk. The worst {percent(1 - _DRAWN)} may lie off the plots."
    far = max(np.quantile(loss.draws, max(_DRAWN, s.loss_level), method="higher") for loss in losses.values())
    edges = np.linspace(0, far or 1, 41)
    for color, (label, loss) in enumerate(losses.items()):
        share = np.histogram(loss.draws, edges)[0] / len(loss.draws)
        bins = {"from": edges[:-1], "to": edges[1:], "probability (%)": 100 * share}
        plot.bars(edges[:-1], edges[1:], 0, share, color=color, label=label, tips=bins)
        plot.vertical(loss.value_at_risk, color=color, dash=True)
    rows = [{"Case": label, **_loss_cells(loss)} for label, loss in losses.items()]
    return [counts, plot, Table("Portfolio loss", pd.DataFrame(rows))]


def _loss_cells(loss: Any) -> dict[str, float]:
    return {
        "Expected loss": loss.expected,
        f"VaR {percent(loss.level)}": loss.value_at_risk,
        f"Shortfall {percent(loss.level)}": loss.expected_shortfall,
    }


def scenarios(s: CreditSettings, result: Any, job: Job) -> list[Item]:
    (model, baseline), present = behind(result, job), shifts_of(s, s.scenario)
    listed = {shocks.BASELINE: {}} | s.saved
    if all(shifts_of(s, shifts) != present for shifts in listed.values()):
        listed[shocks.title(s)] = s.scenario
    inputs, rows, current = same_forecast(s, model, result.refits), [], []
    problems: list[Item] = []
    for place, (name, shifts) in enumerate(listed.items()):
        current.append(shifts_of(s, shifts) == present)
        case = result if current[-1] else baseline
        if shifts_of(s, shifts) and not current[-1]:
            case = job.memo(
                f"saved {place}",
                (*inputs, shifts),
                lambda shifts=shifts: forecast(s, model, shifts, result.refits, job),  # type: ignore[misc]
            )
        row = {"Scenario": name, **case.count.iloc[-1].set_axis(["Expected", "Low", "High"])}
        if (exposure := column(s, "exposure")) is not None:
            try:
                row |= _loss_cells(case.loss(exposure, s.lgd, s.loss_level))
            except DataError as error:
                problems = [Note(str(error), "error")]
        rows.append(row)
    table, x = (
        pd.DataFrame(rows),
        Axis(f"Defaults within {plural(result.horizon, unit(s))}", limits=(0, None)),
    )
    labels = [name if len(name) <= 36 else f"{name[:35]}…" for name in listed]
    chart = interval_chart("Scenarios side by side", x, labels, table["Low"], table["High"], current)
    chart.points(
        table["Expected"], np.arange(len(table), 0, -1), color="ink", tips={"expected": table["Expected"]}
    )
    chart.height += 30
    formats = dict.fromkeys(("Low", "High"), lambda end: f"{end:.0f}" if end.is_integer() else number(end))
    items: list[Item] = [chart, Table("Scenarios", table, formats=formats), *problems]
    if not present:
        return [*items, Note("Set a shock to see how it reaches the firms. Save it to keep it here.")]
    return [*items, *job.memo("effects", (*inputs, present), lambda: _effects(s, model, result, job))]


def _effects(s: CreditSettings, model: Any, result: Any, job: Job) -> list[Item]:
    firms, horizon = chosen_firms(s), result.horizon
    running = {"firms": firms, "n_jobs": -1, "progress": job.progress("Tracing the shock")}
    effects = model.effects(result.scenario, horizon, s.replicates, s.seed, **running)
    effects = effects.assign(total=effects["scenario"] - effects["baseline"])
    plot = Plot("Direct and indirect effects", ahead(s), Axis("Defaults added"), width=0.55, height=280)
    plot.horizontal(0, color="muted", weight=1)
    for name, color in (("direct", 2), ("indirect", 3), ("total", 1)):
        step, added = np.arange(horizon + 1), np.append(0, effects[name])
        plot.line(step, added, color=color, label=name.capitalize(), tips={"step": step, name: added})
    plot.note = "Direct: only the shocked covariates move. Indirect: the others follow, through the factors."
    calm, moved = (model.expected_covariates(case, horizon, firms=firms) for case in (None, result.scenario))
    columns = {"Covariate": list(map(str, calm)), "Baseline": calm.mean(), "Scenario": moved.mean()}
    note = "Expected values, averaged over the firms and the horizon."
    return [plot, Table("How the covariates move", pd.DataFrame(columns), width=0.45, note=note)]
