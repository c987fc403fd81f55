"""What a copula does, whatever the margins: a sample from it, and its tails."""

import numpy as np
from scipy import special

from stats_core.base.blocks import Rng
from stats_core.base.checks import check_choice
from stats_core.copulas.copula import Copula
from stats_core.copulas.families import BY_NAME, FAMILIES
from stats_core.copulas.selection import CopulaChoice
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

#: The share of each margin that counts as its tail.
TAIL = 0.05
_HEIGHTS = dict.fromkeys((0.002, 0.01, 0.04, 0.1, 0.2), "")


def sample(copula: Copula, work: Work, *, n: int = 1000, rng: Rng = None) -> list[Plot]:
    u, v = copula.sample(n, rng, progress=work.progress("Simulating")).T
    early, late = np.maximum(u, v) <= TAIL, np.minimum(u, v) > 1 - TAIL
    ranks = [Axis(f"{part} part: rank", limits=(0, 1), style="percent") for part in ("First", "Second")]
    scores = [Axis(f"{part} part: normal score", limits=(-3.7, 3.7)) for part in ("First", "Second")]
    square = Plot(
        f"A simulated sample: {copula.label}, τ = {copula.tau:z.2f}",
        ranks[0],
        ranks[1],
        width=0.5,
        height=380,
    )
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
    square.note = f"Of {n:,} pairs, {early.sum():,} are both early and {late.sum():,} both late."
    return [square, bell]


def _tail_plots(copulas: list[Copula], chosen: str) -> list[Plot]:
    """For each end, the chance that one part is there if the other is. The family `chosen` is bold."""
    shares, plots = np.geomspace(1e-3, 0.5, 60), []
    curves = [copula.tail_curves(shares) for copula in copulas]
    for side, (title, end) in enumerate((("Early (lower) tail", "first"), ("Late (upper) tail", "last"))):
        x = Axis(f"One part is among the {end}…", log=True, limits=(1e-3, 0.5), style="percent")
        y = Axis("Chance that the other is", limits=(0, 1), style="percent")
        plot = Plot(title, x, y, width=0.5, height=300)
        for copula, curve in zip(copulas, curves, strict=True):
            color = FAMILIES.index(copula.family) if copula.family in FAMILIES else "muted"
            tips = {"share (%)": 100 * shares, "chance (%)": 100 * curve[side]}
            weight = 4 if copula.family == chosen else 1.25
            plot.line(shares, curve[side], color=color, weight=weight, label=copula.label, tips=tips)
        plots.append(plot)
    return plots


def tails(copula: Copula, work: Work, *, df: float | None = None, balance: float | None = None) -> list[Plot]:
    """Beside every other family at the same τ. `df` and `balance` are for those that have one."""
    shapes, rivals = {"df": df, "balance": balance}, []
    for name in (name for name in FAMILIES if copula.tau >= 0 or BY_NAME[name].negative):
        second = BY_NAME[name].shape
        shape = {second.name: shapes[second.name]} if second else {}
        rivals.append(copula if name == copula.family else Copula(name, copula.tau, **shape))
    return _tail_plots([*rivals, Copula("independence")], copula.family)


def fitted_tails(choice: CopulaChoice, work: Work, *, family: str | None = None) -> list[Plot]:
    chosen = choice.best.family if family is None else check_choice("family", family, choice.fits)
    return _tail_plots([each.copula for each in choice.fits.values()], chosen)
