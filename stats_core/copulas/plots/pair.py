"""One fitted pair: its scatter, and the chance that one part fails once the other has."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_number
from stats_core.base.display import number, percent
from stats_core.base.errors import DataError, collect_warnings
from stats_core.base.interval import Interval
from stats_core.base.rounding import rounded
from stats_core.copulas.fitted import CopulaFit
from stats_core.copulas.fitting.margins import Margin
from stats_core.copulas.inference.bootstrap import Bootstrap
from stats_core.data.pairs import Pairs
from stats_core.data.sample import Sample
from stats_core.families import FAMILIES
from stats_core.inference.checking.subject import subject_of
from stats_core.inference.terms import SYMBOLS
from stats_core.plots.description import Axis, Plot
from stats_core.plots.views import Work

_DENSITIES = (0.1, 0.25, 0.5, 0.8, 1, 1.25, 1.5, 2, 3, 4, 6, 8, 12, 16, 32, 64)


def _label(name: str, unit: str | None) -> str:
    return name if unit is None else f"{name} ({unit})"


def are_lives(samples: Iterable[Sample], horizon: Floats | None) -> bool:
    """Whether a horizon, censoring or a name shows times to failure, and nothing shows otherwise."""
    kinds = {subject_of(sample).kind for sample in samples}
    return horizon is not None or kinds - {"values"} == {"lives"}


def _margin_words(margin: Margin) -> str:
    label = FAMILIES[margin.family].spoken if margin.family in FAMILIES else margin.family
    listed = ", ".join(f"{SYMBOLS.get(name, name)} {number(value)}" for name, value in margin.params.items())
    return f"{label} ({listed})" if listed else label


def _units(plot: Plot, pairs: Pairs, x: Floats, y: Floats) -> Plot:
    """Each unit at (x, y). A triangle points to where its censored value lies."""
    a, b, (first, second) = pairs.event_x, pairs.event_y, pairs.names
    kinds: list[tuple[Any, str, dict[str, Any]]] = [
        (~a & ~b, "Neither", {"marker": "x", "color": "muted"}),
        (a & ~b, "First only", {"marker": "triangle", "color": 1, "hollow": True}),
        (~a & b, "Second only", {"marker": "right", "color": 2, "hollow": True}),
        (a & b, "Both failed" if are_lives(pairs.samples, pairs.horizon) else "Both observed", {"color": 0}),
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


def _scale(label: str, values: Floats) -> tuple[Axis, Floats]:
    """An axis, logarithmic if a long tail would crowd most values into a corner, and a grid along it."""
    if values.min() > 0 and values.max() > 20 * np.median(values):
        return Axis(label, log=True), np.geomspace(values.min(), values.max(), 61)
    return Axis(label), values.min() + np.ptp(values) * np.linspace(0, 1, 61) ** 1.5


def scatter(fit: CopulaFit, work: Work, *, unit: str | None = None) -> list[Plot]:
    pairs, (u, v) = fit.pairs, fit.ranks.T
    (across, x), (up, y) = (
        _scale(_label(pairs.names[0], unit), pairs.x),
        _scale(_label(pairs.names[1], unit), pairs.y),
    )
    below = "failed" if are_lives(pairs.samples, pairs.horizon) else "below"
    plain = Plot(f"The data, and the share with both {below}", across, up, width=0.5, height=380)
    _units(plain, pairs, pairs.x, pairs.y)
    with collect_warnings():
        both = fit.joint_cdf(x, y[:, None])
    levels = [float(f"{share * both.max():.1g}") for share in (0.1, 0.3, 0.55, 0.8)]
    look: dict[str, Any] = {"color": "ink", "label": "Fitted", "frames": False}
    plain.contours(x, y, both, {level: percent(level) for level in levels if level > 0}, **look)

    axes = [Axis(f"{name}: share {below}", style="percent") for name in pairs.names]
    ranked = Plot("Ranks, and density over independence", axes[0], axes[1], width=0.5, height=380)
    a, b = (ranks.max() * np.linspace(0.005, 0.995, 80) for ranks in (u, v))
    _units(ranked, pairs, u, v)
    if fit.tau:
        density = fit.copula.pdf(a, b[:, None])
        spread = np.quantile(density, [0.1, 0.4, 0.7, 0.9, 0.98])
        nearest = [min(_DENSITIES, key=lambda level: abs(level - value)) for value in spread]
        ranked.contours(a, b, density, {level: f"×{level:g}" for level in nearest}, **look)
    plain.note = f"{fit.copula.label} copula. Margins: {' and '.join(map(_margin_words, fit.margins))}."
    if fit.given in ("any", "both"):
        ranked.note = "The contours describe the whole fleet, of which the data show only a part."
    return [plain, ranked]


def _round_median(values: Any) -> float:
    """To two digits, or more where the spread is small beside it."""
    median, spread = float(np.median(values)), float(np.std(values))
    return round(median, 1 - int(np.floor(np.log10(min(spread, abs(median) or spread)))))


def usual_times(fit: CopulaFit) -> tuple[float, float]:
    """Times to ask about: the longest horizon, or else round ones in the midst of the data."""
    pairs = fit.pairs
    if pairs.horizon is not None and fit.given != "observed":
        x = y = float(pairs.horizon.max())
    else:
        x, y = _round_median(pairs.x), _round_median(pairs.y)
        if pairs.y.min() < x < pairs.y.max() and x / 2 < y < 2 * x:
            y = x
    return x, y


def interval_of(
    fit: CopulaFit, target: str, at: tuple[Any, Any] | None, confidence: float, bootstrap: Bootstrap | None
) -> Interval | None:
    """Without a bootstrap, a probability under empirical margins has none."""
    if bootstrap is not None:
        return bootstrap.interval(target, at, confidence)
    return fit.interval(target, at, confidence) if at is None or fit._traceable else None


def risk(
    fit: CopulaFit,
    work: Work,
    *,
    at: tuple[float, float] | None = None,
    confidence: float = 0.95,
    bootstrap: Bootstrap | None = None,
    unit: str | None = None,
) -> list[Plot]:
    if bootstrap is not None and not isinstance(bootstrap, Bootstrap):
        raise DataError(f"bootstrap: expected the result of the fit's bootstrap(), got {bootstrap!r}.")
    if at is not None and np.shape(at) != (2,):
        raise DataError(f"at: expected a time for each of the two parts, got {at!r}.")
    at = usual_times(fit) if at is None else (check_number("at", at[0]), check_number("at", at[1]))
    (x, y), values = fit.pairs.names, fit.pairs.y
    grid = np.linspace(min(values.min(), at[1]), max(np.quantile(values, 0.97), at[1]), 120)
    lives, first = are_lives(fit.pairs.samples, fit.pairs.horizon), rounded(at[0], 10)
    has, has_not = ("fails by", "still works at") if lives else ("is at most", "is above")
    plot = Plot(
        f"The chance that {y} {'has failed' if lives else 'is at most a value'}",
        Axis(_label(y, unit)),
        Axis("Failed" if lives else "Chance", limits=(0, None), style="percent"),
        height=300,
    )
    with collect_warnings():  # `risk` at these times brings the same ones
        curves: list[tuple[str, str, dict[str, Any]]] = [
            ("y_given_x", f"If {x} {has} {first}", {"color": 0}),
            ("y", "If independent", {"color": "muted", "dash": True}),
            ("y_given_not_x", f"If it {has_not} {first}", {"color": 1}),
        ]
        for event, label, style in curves:
            if event in fit.risk(*at).index:
                share = fit.probability(event, at[0], grid)
                if event != "y" and (ends := interval_of(fit, event, (at[0], grid), confidence, bootstrap)):
                    plot.band(grid, *ends, color=style["color"], label=label)
                    plot.note = f"The bands are pointwise {percent(confidence)} intervals."
                plot.line(grid, share, label=label, tips={y: grid, "chance (%)": 100 * share}, **style)
    return [plot.vertical(at[1], color="muted", weight=1)]
