"""A copula with no data: its sample and its tails."""

import numpy as np
from scipy import special

from intervalab.copula.state import CopulaSettings, shape
from intervalab.shell.blueprint import Item
from intervalab.shell.job import Job
from intervalab.shell.text import Summary
from stats_core.copulas import FAMILIES, Copula
from stats_core.copulas.families import BY_NAME
from stats_core.plots.description import Axis, Plot

_TAIL = 0.05
_HEIGHTS = dict.fromkeys((0.002, 0.01, 0.04, 0.1, 0.2), "")


def summarise(copula: Copula) -> Summary:
    low, high = copula.tail_curves(_TAIL)
    numbers = {"Kendall's τ": copula.tau, "Early tail": copula.lower_tail, "Late tail": copula.upper_tail}
    sentence = (
        f"Under this {copula.label} copula, if one part is among the first 5% to fail, so is the other with "
        f"probability {low:.0%}; among the last 5%, with probability {high:.0%}. Independence gives 5%."
    )
    shown = {label: f"{value:z.2f}" for label, value in (numbers | dict(copula.params)).items()}
    return Summary(shown, sentence, exact=True)


def sample(s: CopulaSettings, copula: Copula, job: Job) -> list[Item]:
    u, v = copula.sample(s.n, s.seed, progress=job.progress("Simulating")).T
    early, late = np.maximum(u, v) <= _TAIL, np.minimum(u, v) > 1 - _TAIL
    ranks = [Axis(f"{part} part: rank", limits=(0, 1), style="percent") for part in ("First", "Second")]
    scores = [Axis(f"{part} part: normal score", limits=(-3.7, 3.7)) for part in ("First", "Second")]
    square = Plot("A simulated sample", ranks[0], ranks[1], width=0.5, height=380)
    bell = Plot("The same with normal margins", scores[0], scores[1], width=0.5, height=380)
    kinds = ((~early & ~late, 0, None), (early, 1, "Both in the first 5%"), (late, 2, "Both in the last 5%"))
    for plot, x, y in ((square, u, v), (bell, special.ndtri(u), special.ndtri(v))):
        for rows, color, label in kinds:
            tips = {"first rank (%)": 100 * u[rows], "second rank (%)": 100 * v[rows]}
            plot.points(
                x[rows], y[rows], size=4, alpha=0.8 if label else 0.35, color=color, label=label, tips=tips
            )
    grid = np.linspace(-3.7, 3.7, 90)
    bell.contours(
        grid, grid, copula.normal_density(grid, grid[:, None]), _HEIGHTS, color="ink", label="Density"
    )
    square.note = f"Of {s.n:,} pairs, {early.sum():,} are both early and {late.sum():,} both late."
    return [square, bell]


def tail_plots(copulas: list[Copula], chosen: str) -> list[Item]:
    """For each end, the chance that one part is there if the other is. The family `chosen` is bold."""
    shares, plots = np.geomspace(1e-3, 0.5, 60), list[Item]()
    curves = [copula.tail_curves(shares) for copula in copulas]
    for side, (title, end) in enumerate((("Early", "first"), ("Late", "last"))):
        x = Axis(f"One part is among the {end}…", log=True, limits=(1e-3, 0.5), style="percent")
        y = Axis("Chance that the other is", limits=(0, 1), style="percent")
        plot = Plot(f"{title} failures", x, y, width=0.5, height=300)
        for copula, curve in zip(copulas, curves, strict=True):
            color = FAMILIES.index(copula.family) if copula.family in FAMILIES else "muted"
            tips = {"share (%)": 100 * shares, "chance (%)": 100 * curve[side]}
            weight = 4 if copula.family == chosen else 1.25
            plot.line(shares, curve[side], color=color, weight=weight, label=copula.label, tips=tips)
        plots.append(plot)
    return plots


def tails(s: CopulaSettings, copula: Copula, job: Job) -> list[Item]:
    names = [name for name in FAMILIES if s.tau >= 0 or BY_NAME[name].negative]
    rivals = [Copula(name, s.tau, **shape(s, name)) for name in names]
    return tail_plots([*rivals, Copula("independence")], copula.family)
