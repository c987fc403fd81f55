"""The call of `plot` behind each tab, on screen and in a script alike."""

from typing import Any

import stats_core as sc
from intervalab.copula.state import CopulaSettings, choice_of, model, resampled, times
from intervalab.shell.code import Name, call
from intervalab.shell.figures import Figure
from intervalab.shell.job import Job
from intervalab.shell.settings import source_of
from stats_core.copulas import CopulaFit, plots


def figure(s: CopulaSettings, result: Any, job: Job, view: str) -> Figure:
    if s.data is None:
        options = {"n": s.n, "rng": s.seed} if view == "sample" else {"df": s.df, "balance": s.balance}
        return Figure(result, plots.COPULA_VIEWS, view, job, options)
    if view == "families":
        return Figure(
            choice_of(s, job), plots.CHOICE_VIEWS, "tails", job, {"family": result.family}, "choice"
        )
    if view in ("matrix", "together"):
        return (_matrix if view == "matrix" else _together)(s, result, job)
    options, spelled = {"unit": source_of(s).columns.get("time")}, {}
    if view == "risk":
        options |= {
            "at": times(s, result),
            "confidence": s.confidence,
            "bootstrap": resampled(s, result, job),
        }
        spelled = {"bootstrap": Name("drawn")} if s.bootstrap else {}
    elif view == "posterior":
        options = {
            "confidence": s.confidence,
            "prior": choice_of(s, job).prior,
            "draws": s.draws,
            "rng": s.seed,
        }
    return Figure(result, plots.FIT_VIEWS, view, job, options, spelled=spelled)


def _matrix(s: CopulaSettings, fit: CopulaFit, job: Job) -> Figure:
    keywords = {**model(s), "confidence": s.confidence}
    table = job.memo(
        "matrix",
        (s.data, keywords),
        lambda: sc.copulas.pair_matrix(s.data, **keywords, progress=job.progress("Fitting every pair")),
    )
    code, marked = call("sc.copulas.pair_matrix", Name("data"), **keywords), {"marked": fit.pairs.names}
    return Figure(
        table, plots.MATRIX_VIEWS, "matrix", job, marked, code, function="sc.copulas.plot_pair_matrix"
    )


def _together(s: CopulaSettings, fit: CopulaFit, job: Job) -> Figure:
    whole = job.memo(
        "together",
        (s.data, s.margins),
        lambda: sc.copulas.fit_t_copula(s.data, s.margins, progress=job.progress("Fitting one t copula")),
    )
    code, options = (
        call("sc.copulas.fit_t_copula", Name("data"), s.margins),
        {"by": times(s, fit)[0], "rng": s.seed},
    )
    return Figure(whole, plots.MULTIVARIATE_VIEWS, "counts", job, options, code)
