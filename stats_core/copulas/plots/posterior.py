"""The posterior of τ by quadrature, over the draws of a Metropolis sampler and their diagnostics."""

from typing import Any

import numpy as np

from stats_core.base.blocks import Rng
from stats_core.base.display import percent
from stats_core.copulas.fitted import CopulaFit
from stats_core.plots.description import MOST_POINTS, Axis, Plot
from stats_core.plots.views import Work


def posterior(
    fit: CopulaFit,
    work: Work,
    *,
    confidence: float = 0.95,
    prior: Any = (1, 1),
    draws: int = 4000,
    rng: Rng = None,
) -> list[Plot]:
    exact = fit.posterior(prior)
    chain = work.memo(
        "chain",
        (fit, prior, draws, rng),
        lambda: fit.metropolis(draws, rng, prior=prior, progress=work.progress("Running the chains")),
    )
    density = Plot(
        "Posterior of τ", Axis("Kendall's τ"), Axis("Density", limits=(0, None)), width=0.5, height=280
    )
    heights, edges = np.histogram(chain.tau, 36, density=True)
    density.bars(edges[:-1], edges[1:], 0, heights, color="muted", alpha=0.35, label="Metropolis draws")
    seen = np.flatnonzero(exact.density > 1e-3 * exact.density.max())
    tau, height = (values[seen[0] : seen[-1] + 1] for values in (exact.tau, exact.density))
    low, high = exact.interval("tau", confidence)
    inside = tau.clip(low, high)
    density.band(inside, 0, np.interp(inside, tau, height), label=f"{percent(confidence)} credible")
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
    return [density, memory, trace]
