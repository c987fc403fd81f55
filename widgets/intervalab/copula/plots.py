"""One pair: its scatter, the families, and the posterior of τ."""

from typing import Any

import numpy as np
import pandas as pd

from intervalab.copula.state import LABELS, CopulaSettings, axis_label, choice_of, interval
from intervalab.copula.teaching import tail_plots
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.table import Table
from intervalab.shell.text import Note
from stats_core import Pairs
from stats_core.base.arrays import Floats
from stats_core.base.display import percent
from stats_core.base.errors import collect_warnings
from stats_core.copulas import CopulaFit
from stats_core.copulas.families import BY_NAME
from stats_core.plots.description import MOST_POINTS, Axis, Plot

_DENSITIES = (0.1, 0.25, 0.5, 0.8, 1, 1.25, 1.5, 2, 3, 4, 6, 8, 12, 16, 32, 64)
_COLUMNS = {
    "posterior": ("Probability", "{:.1%}"),
    "tau": ("τ", "{:z.3f}"),
    "se": ("± se", "{:z.3f}"),
    "lower_tail": ("Early tail", "{:z.2f}"),
    "upper_tail": ("Late tail", "{:z.2f}"),
    "loglik": ("Log lik.", "{:.1f}"),
    "aic": ("AIC", "{:.1f}"),
    "bic": ("BIC", "{:.1f}"),
    "ks": ("KS", "{:.4f}"),
}
_QUANTITIES = {"tau": "Kendall's τ", "lower_tail": "Early tail", "upper_tail": "Late tail"}


def _units(plot: Plot, pairs: Pairs, x: Floats, y: Floats) -> Plot:
    """Each unit at (x, y). A triangle points to where its censored value lies."""
    a, b, (first, second) = pairs.event_x, pairs.event_y, pairs.names
    kinds: list[tuple[Any, str, dict[str, Any]]] = [
        (~a & ~b, "Neither", {"marker": "x", "color": "muted"}),
        (a & ~b, "First only", {"marker": "triangle", "color": 1, "hollow": True}),
        (~a & b, "Second only", {"marker": "right", "color": 2, "hollow": True}),
        (a & b, "Both failed", {"color": 0}),
    ]
    for kind, label, style in kinds:
        if kind.any():
            _, distinct, units = np.unique(
                (pairs.x + 1j * pairs.y)[kind], return_index=True, return_counts=True
            )
            rows = np.flatnonzero(kind)[distinct]
            size, alpha = (6, 0.7) if rows.size < 500 else (3, 0.4)
            tips = {first: pairs.x[rows], second: pairs.y[rows], "units": units}
            plot.points(x[rows], y[rows], size=size, alpha=alpha, label=label, tips=tips, **style)
    return plot


def _scale(s: CopulaSettings, name: str, values: Floats) -> tuple[Axis, Floats]:
    """An axis, logarithmic if a long tail would crowd most values into a corner, and a grid along it."""
    if values.min() > 0 and values.max() > 20 * np.median(values):
        return Axis(axis_label(s, name), log=True), np.geomspace(values.min(), values.max(), 61)
    return Axis(axis_label(s, name)), values.min() + np.ptp(values) * np.linspace(0, 1, 61) ** 1.5


def scatter(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    pairs, (u, v) = fit.pairs, fit.ranks.T
    (across, x), (up, y) = _scale(s, pairs.names[0], pairs.x), _scale(s, pairs.names[1], pairs.y)
    plain = Plot("The data, and the share with both failed", across, up, width=0.5, height=380)
    _units(plain, pairs, pairs.x, pairs.y)
    with collect_warnings():
        both = fit.joint_cdf(x, y[:, None])
    levels = [float(f"{share * both.max():.1g}") for share in (0.1, 0.3, 0.55, 0.8)]
    look: dict[str, Any] = {"color": "ink", "label": "Fitted", "frames": False}
    plain.contours(x, y, both, {level: percent(level) for level in levels if level > 0}, **look)

    axes = [Axis(f"{name}: share failed", style="percent") for name in pairs.names]
    ranked = Plot("Ranks, and density over independence", axes[0], axes[1], width=0.5, height=380)
    a, b = (ranks.max() * np.linspace(0.005, 0.995, 80) for ranks in (u, v))
    _units(ranked, pairs, u, v)
    if fit.tau:
        density = fit.copula.pdf(a, b[:, None])
        spread = np.quantile(density, [0.1, 0.4, 0.7, 0.9, 0.98])
        nearest = [min(_DENSITIES, key=lambda level: abs(level - value)) for value in spread]
        ranked.contours(a, b, density, {level: f"×{level:g}" for level in nearest}, **look)
    first, second = fit.margins
    note = f"{pairs.describe()}. Margins: {first} and {second}."
    if fit.given in ("any", "both"):
        note += " The contours describe the whole fleet, of which the file shows only a part."
    return [plain, ranked, Note(note)]


def families(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    chosen = choice_of(s, job)
    found = job.memo("table", (chosen,), chosen.table)
    frame = pd.DataFrame({"Family": found.index.map(LABELS)}, found.index)
    frame[[heading for heading, _ in _COLUMNS.values()]] = found[list(_COLUMNS)]
    sample = found.attrs["sample_tau"]
    note = "Click a family to use it. KS is the largest gap between the fitted joint cdf and the data's."
    if not np.isnan(sample):
        note += f" The sample τ of the joint failures alone is {sample:z.3f}."
    formats = {heading: form.format for heading, form in _COLUMNS.values()}
    items: list[Item] = [
        Table(
            "Families",
            frame,
            sets="family",
            selected=fit.family,
            formats=formats,
            bars=("Probability",),
            note=note,
        )
    ]
    if s.test_fit:
        tested = job.memo(
            "test",
            (fit, s.resamples, s.seed),
            lambda: fit.goodness_of_fit(s.resamples, s.seed, progress=job.progress("Testing the fit")),
        )
        poor = tested.pvalue < 1 - s.confidence
        verdict = "The data reject this copula or its margins." if poor else "The data do not reject it."
        items.append(Note(f"{fit.copula.label}: {tested!r}. {verdict}", "warning" if poor else "good"))
    return [*items, *tail_plots([each.copula for each in chosen.fits.values()], fit.family)]


def _estimates(s: CopulaSettings, fit: CopulaFit, job: Job, posterior: Any) -> Table:
    rows = []
    for target in (*_QUANTITIES, *fit.params):
        ends, credible = interval(s, fit, job, target), posterior.interval(target, s.confidence)
        assert ends is not None
        rows.append([_QUANTITIES.get(target, target), ends.estimate, *ends, *credible])
    columns = ["Quantity", "Estimate", "Low", "High", "Credible low", "Credible high"]
    note = "Both kinds of interval include the error in the margins."
    formats = dict.fromkeys(columns[1:], "{:z.3f}".format)
    return Table(
        f"{percent(s.confidence)} intervals", pd.DataFrame(rows, columns=columns), formats=formats, note=note
    )


def posterior(s: CopulaSettings, fit: CopulaFit, job: Job) -> list[Item]:
    if not BY_NAME[fit.family].size:
        return [Note("Independence has no parameter: τ is 0. Choose another family to see a posterior.")]
    prior = choice_of(s, job).prior
    exact = fit.posterior(prior)
    chain = job.memo(
        "chain",
        (fit, s.draws, s.seed),
        lambda: fit.metropolis(s.draws, s.seed, prior=prior, progress=job.progress("Running the chains")),
    )
    density = Plot(
        "Posterior of τ", Axis("Kendall's τ"), Axis("Density", limits=(0, None)), width=0.5, height=280
    )
    heights, edges = np.histogram(chain.tau, 36, density=True)
    density.bars(edges[:-1], edges[1:], 0, heights, color="muted", alpha=0.35, label="Metropolis draws")
    seen = np.flatnonzero(exact.density > 1e-3 * exact.density.max())
    tau, height = (values[seen[0] : seen[-1] + 1] for values in (exact.tau, exact.density))
    low, high = exact.interval("tau", s.confidence)
    inside = tau.clip(low, high)
    density.band(inside, 0, np.interp(inside, tau, height), label=f"{percent(s.confidence)} credible")
    density.line(tau, height, label="Quadrature", tips={"τ": tau, "density": height})

    lags = chain.autocorrelation(30)
    memory = Plot("Autocorrelation", Axis("Lag", style="whole"), Axis("Correlation"), width=0.5, height=280)
    lag = np.arange(lags.size)
    memory.bars(lag - 0.35, lag + 0.35, 0, lags, alpha=0.8, tips={"lag": lag, "correlation": lags})
    trace = Plot("Trace", Axis("Draw", style="whole"), Axis("Kendall's τ"), height=220)
    every = -(-chain.tau.size // MOST_POINTS)
    for i, path in enumerate(chain.tau):
        trace.line(
            np.arange(path.size)[::every], path[::every], color=i, weight=1, alpha=0.7, label=f"Chain {i}"
        )
    trace.note = (
        f"{chain.tau.size:,} draws worth {chain.effective_size:,.0f}; {chain.acceptance:.0%} accepted."
    )
    return [density, memory, trace, _estimates(s, fit, job, exact)]
