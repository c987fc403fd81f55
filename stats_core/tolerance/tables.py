"""Many tolerance factors or intervals at once, as DataFrames."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from stats_core.base.blocks import Progress, Rng, check_jobs, reporter, seed_of
from stats_core.base.checks import check_choice, check_whole
from stats_core.base.errors import DataError, FitError, collect_warnings
from stats_core.data.sample import as_sample
from stats_core.simulation import Type2, check_draws
from stats_core.simulation.pivots import is_complete_normal
from stats_core.tolerance.factors.design import check_failure_share, factors_for
from stats_core.tolerance.interval import tolerance_interval
from stats_core.tolerance.methods import METHODS, SCHEMES
from stats_core.tolerance.requirement import (
    KINDS,
    PAIRS,
    Requirement,
    check_share,
    interval_family,
    two_parameter_family,
)

_MOST_ROWS = 100_000


def factor_table(
    family: str,
    n: int | Iterable[int],
    r: int | Iterable[int] | None = None,
    content: float | Iterable[float] = 0.9,
    confidence: float | Iterable[float] = 0.95,
    kind: str | Iterable[str] = "center",
    draws: int = 100_000,
    rng: Rng = None,
    *,
    pair: str = "equal-error",
    failure_share: float | None = None,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Tolerance factors for every combination of `n`, `r`, `content`, `confidence` and `kind` with r ≤ n.

    Arguments are as for `tolerance_factors`, and a seed gives the same factors as there. Instead of `r`,
    `failure_share` stops each test when that share of its units, and at least 2, have failed.

    Returns
    -------
    DataFrame
        Columns n, r, content, confidence, kind, lower_factor, upper_factor, lower_error, upper_error
        (simulation standard errors) and exact. The normal and lognormal families add lower_k and upper_k,
        the factors on s of complete samples.

    Examples
    --------
    >>> from stats_core import tolerance
    >>> tolerance.factor_table("normal", [5, 10, 20]).upper_k.round(3).tolist()
    [4.291, 2.856, 2.319]
    """
    model, seed = two_parameter_family(family), seed_of(rng)
    sizes = [check_whole("n", size, 2) for size in listed("n", n)]
    if r is None:
        share = 1.0 if failure_share is None else check_failure_share(failure_share)
        pairs = [(size, max(round(share * size), 2)) for size in sizes]
    elif failure_share is not None:
        raise DataError("Give r or failure_share, not both.")
    else:
        pairs = list(product(sizes, [check_whole("r", count, 0) for count in listed("r", r)]))
        pairs = [(size, count) for size, count in pairs if count <= size] or pairs
    designs = [Type2(*numbers) for numbers in pairs]
    levels = [check_share("confidence", level) for level in listed("confidence", confidence)]
    needs = [
        Requirement.checked(model.standard, *choice)
        for choice in product(listed("content", content), listed("kind", kind))
    ]
    if (count := len(designs) * len(needs) * len(levels)) > _MOST_ROWS:
        raise DataError(f"The table would have {count:,} rows; the most is {_MOST_ROWS:,}. Split it up.")
    if not all(is_complete_normal(model.standard, design) for design in designs):
        for level in levels:
            check_draws(draws, level)
    rows = []
    with reporter(progress, len(designs)) as report:
        for done, design in enumerate(designs):
            for need, level in product(needs, levels):
                found = factors_for(
                    model, design, need, level, pair, draws, seed, n_jobs, repeating(report, done)
                )
                row = {"n": design.n, "r": design.r, "content": need.content, "confidence": level}
                rows.append(
                    {**row, "kind": need.kind, **_ends("factor", found), **_ends("error", found.mc_error)}
                    | {"exact": found.exact, **(_ends("k", found.k) if found.k else {})}
                )
            report(done + 1)
    return pd.DataFrame(rows)


def compare_families(
    data: Any,
    families: Iterable[str] | None = None,
    content: float = 0.9,
    confidence: float = 0.95,
    kind: str = "center",
    draws: int = 100_000,
    rng: Rng = None,
    *,
    pair: str = "equal-error",
    scheme: str = "auto",
    method: str = "auto",
    n_jobs: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """The tolerance interval under each of several families, to show how much rests on the choice.

    Arguments are as for `tolerance_interval`. The default `families` are Weibull, lognormal, loglogistic and
    normal for positive data, and otherwise normal, logistic, SEV and LEV.

    Returns
    -------
    DataFrame
        Indexed by family, lowest AIC first. Columns low, high, low_error, high_error, lower_factor,
        upper_factor, aic, exact and note. A family with no interval keeps its row; the note says why. The
        factors are missing where the interval has none.

    Examples
    --------
    >>> import stats_core as sc
    >>> from stats_core import tolerance
    >>> table = tolerance.compare_families(sc.datasets.load("air_lead"), ["normal", "lognormal"])
    >>> table.index[0]
    'lognormal'
    """
    sample, seed = as_sample(data), seed_of(rng)
    if families is None:
        positive = (sample.upper > 0).all() and ((sample.lower >= 0) | sample.left_censored).all()
        families = ["weibull", "lognormal", "loglogistic"] if positive else ["logistic", "sev", "lev"]
        families.append("normal")
    names = list(dict.fromkeys(interval_family(name).name for name in listed("families", families)))
    # A bad argument is the caller's error, not a note on each family.
    settings = (
        check_share("content", content),
        check_share("confidence", confidence),
        check_choice("kind", kind, KINDS),
        check_draws(draws, confidence),
    )
    pair, scheme = check_choice("pair", pair, PAIRS), check_choice("scheme", scheme, SCHEMES)
    method = check_choice("method", method, METHODS)
    check_jobs(n_jobs)
    rows: dict[str, dict[str, object]] = {}
    errors = []
    with reporter(progress, len(names)) as report, collect_warnings():
        for done, name in enumerate(names):
            try:
                found = tolerance_interval(
                    sample,
                    name,
                    *settings,
                    seed,
                    pair=pair,
                    scheme=scheme,
                    method=method,
                    check=False,  # the table itself shows how the families compare
                    n_jobs=n_jobs,
                    progress=repeating(report, done),
                )
            except (DataError, FitError) as error:
                errors.append(error)
                rows[name] = {"exact": False, "note": str(error)}
            else:
                ends = zip(("low", "high", "low_error", "high_error"), (*found, *found.mc_error), strict=True)
                rows[name] = {
                    **dict(ends),
                    **_ends("factor", found.factors or (np.nan, np.nan)),
                    "aic": found.fit.aic,
                }
                rows[name] |= {"exact": found.exact, "note": " ".join(found.warnings)}
            report(done + 1)
    if len(errors) == len(names):
        raise errors[0]
    table = pd.DataFrame(list(rows.values()), index=pd.Index(names, name="family"))
    columns = [name for name in table if name not in ("exact", "note")]
    return table[[*columns, "exact", "note"]].sort_values("aic", kind="stable")


def listed(name: str, values: Any) -> list[Any]:
    """One value or several, as a list."""
    items = list(values) if np.iterable(values) and not isinstance(values, str) else [values]
    if not items:
        raise DataError(f"{name}: expected at least one value, got none.")
    return items


def _ends(name: str, ends: Iterable[float]) -> dict[str, float]:
    return dict(zip((f"lower_{name}", f"upper_{name}"), ends, strict=True))


def repeating(report: Callable[[int], None], done: int) -> Progress:
    """Repeat the outer count during an inner simulation, so that `progress` can stop it."""
    return lambda *_: report(done)
