"""pyvinecopulib as an oracle, and data simulated by it."""

import numpy as np
import pyvinecopulib as pv
from scipy import stats

import stats_core as sc

FOUR = ["clayton", "gumbel", "survival-clayton", "survival-gumbel"]
MARGINS = stats.weibull_min(1.3, scale=1000), stats.weibull_min(1.8, scale=1200)


def peer(copula):
    """The same copula in pyvinecopulib."""
    name = copula.family.removeprefix("survival-")
    family = getattr(pv.BicopFamily, {"t": "student"}.get(name, name))
    parameters = np.array([[value] for value in copula.params.values()])
    return pv.Bicop(family=family, rotation=0 if name == copula.family else 180, parameters=parameters)


def lives(family, tau, n, rng, **shape):
    """Pairs of lives with the `MARGINS`."""
    uniform = rng.random((n, 2))
    ranks = uniform[:, 0], peer(sc.copulas.Copula(family, tau, **shape)).hinv1(uniform)
    return [margin.ppf(rank) for margin, rank in zip(MARGINS, ranks, strict=True)]


def watched(family, tau, n, rng, horizon=(300, 1500), given=None, **shape):
    """`n` units, each watched until a uniform `horizon`; of those, the ones that `given` lists."""
    x, y = lives(family, tau, n, rng, **shape)
    end = rng.uniform(*horizon, n)
    pairs = sc.Pairs(np.minimum(x, end), np.minimum(y, end), x <= end, y <= end, end)
    listed = {None: end > 0, "any": np.minimum(x, y) <= end, "both": np.maximum(x, y) <= end}
    return pairs.take(listed[given])


def loglik(pairs, copula, margins, given=None):
    """The log-likelihood, term by term, from the peer's copula and SciPy's margins."""
    model, (first, second) = peer(copula), margins
    at, dx, dy = np.c_[first.cdf(pairs.x), second.cdf(pairs.y)], pairs.event_x, pairs.event_y
    terms = np.select(
        [dx & dy, dx, dy],
        [model.pdf(at), 1 - model.hfunc1(at), 1 - model.hfunc2(at)],
        1 - at.sum(axis=1) + model.cdf(at),
    )
    if given:
        ends = np.c_[first.cdf(pairs.horizon), second.cdf(pairs.horizon)]
        terms /= model.cdf(ends) if given == "both" else ends.sum(axis=1) - model.cdf(ends)
    return np.log(terms).sum() + first.logpdf(pairs.x[dx]).sum() + second.logpdf(pairs.y[dy]).sum()


def weibulls(fit):
    return [stats.weibull_min(1 / m.params["sigma"], scale=np.exp(m.params["mu"])) for m in fit.margins]
