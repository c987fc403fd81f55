"""Seeded calls of every topic. Each case gives rows (value, simulation standard error).

Running this file against a checkout of a release writes `seeded.json`, that release's answers.
"""

import inspect
import json
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np

import stats_core as sc
from stats_core import copulas, credit, tolerance

RECORD = Path(__file__).with_suffix(".json")
#: In 0.1.0 factors from simulation were the only method, and so had no name.
BY_FACTORS = (
    {"method": "simulation"} if "method" in inspect.signature(sc.tolerance_interval).parameters else {}
)
load = sc.datasets.load


def ends(*intervals):
    return [[end, error] for one in intervals for end, error in zip(one, one.mc_error, strict=True)]


def fixed(*values):
    return [[value, 0.0] for part in values for value in np.ravel(part)]


def p_value(test):
    return [[test.statistic, 0.0], [test.pvalue, test.mc_error]]


def simulated_sample(design):
    """Forty simulated Weibull lives, observed in the way that `design` names."""
    lives, stops = 100 * np.random.default_rng(5).weibull(1.5, (2, 40))
    if design == "detection limit":
        return sc.Sample.from_intervals(np.where(lives < 40, -np.inf, lives), np.maximum(lives, 40))
    if design == "late entry":
        return sc.Sample(lives[lives > stops / 4], entry=(stops / 4)[lives > stops / 4])
    return sc.Sample(np.minimum(lives, stops), lives <= stops)


def sample(name):
    return simulated_sample(name) if " " in name else load(name)


def factors(family, n, r=None, **design):
    return ends(
        *(sc.tolerance_factors(family, n, r, kind=k, draws=20_000, rng=1, **design) for k in tolerance.KINDS)
    )


def tolerance_interval(name, family):
    return ends(sc.tolerance_interval(sample(name), family, draws=10_000, rng=1, **BY_FACTORS))


def tolerance_tools():
    plan = tolerance.plan_sample_size("weibull", over_content=0.995, draws=10_000, rng=1)
    study = tolerance.coverage_study(lambda s: (s.lower.min(), s.lower.max()), "weibull", 30, 25, rng=1)
    repeated = tolerance.repeated_samples("weibull", 10, 5, samples=1000, draws=10_000, rng=1)
    hits = [[share, np.sqrt(0.05 * 0.95 / 1000)] for share in repeated.groupby("interval").hit.mean()]
    return [[plan.r, plan.mc_error], [study.coverage, study.mc_error], *hits]


def fiducial(name, family, method):
    draws = sc.fiducial_draws(load(name), family, method, draws=4000, rng=1)
    return ends(draws.interval("sigma"), draws.interval("quantile", 0.9))


def goodness(name, family):
    return p_value(sc.fit(sample(name), family).goodness_of_fit(draws=299, rng=1))


@cache
def eyes(family, margins="weibull", joint=False):
    return sc.fit_copula(load("retinopathy"), family, margins, joint=joint)


def copula_fit(*model):
    fit = eyes(*model)
    return fixed(fit.tau, fit.se, fit.loglik, fit.ks, *fit.interval(), *fit.interval(method="wald"))


def copula_simulations():
    fit = eyes("survival-clayton")
    return ends(fit.bootstrap(100, rng=1).interval(confidence=0.8)) + p_value(fit.goodness_of_fit(99, rng=1))


def copula_posterior():
    fit = eyes("gumbel", "weibull", True)
    return fixed(*fit.posterior().interval()) + ends(fit.metropolis(rng=1).interval())


def claims():
    return sc.Components.from_claims(copulas.simulate_fleet(2000, rng=1))


def selected_copula():
    fit = sc.fit_copula(claims().pair("spark plugs", "ignition coil"), "gumbel", given="any")
    return fixed(fit.tau, fit.loglik)


def t_copula():
    model = copulas.fit_t_copula(claims(), df=4)
    counts = model.failure_counts(1000, draws=20_000, rng=1)
    return fixed(model.tau.iloc[0], model.loglik) + counts[["probability", "mc_error"]].to_numpy().tolist()


def default_risk(bootstrap):
    model = credit.fit(credit.simulate_market(1200, 100, rng=1, portfolio=True))
    forecast = model.forecast(replicates=500, refits=5, bootstrap=bootstrap, rng=1)
    loss = forecast.loss(level=0.9)
    # A count's quantile moves in whole steps, whatever its estimated error.
    count = [[end, max(error, 0.25)] for end, error in ends(forecast.interval())]
    losses = [[loss.value_at_risk, loss.mc_error[0]], [loss.expected_shortfall, loss.mc_error[1]]]
    return fixed(model.intensities, model.dynamics, forecast.naive.iloc[-1, 1:]) + count + losses


CASES = {
    "factors, Weibull, Type II": partial(factors, "weibull", 39, 16),
    "factors, lognormal, three failures": partial(factors, "lognormal", 20, 3),
    "factors, normal, complete": partial(factors, "normal", 10),
    "factors, Pareto, Type II": partial(factors, "pareto", 20, 10),
    "factors, logistic, shortest": partial(factors, "logistic", 15, pair="shortest"),
    "factors, Weibull, large": partial(factors, "weibull", 5000, 1000),
    "factors, Weibull, Type I": partial(factors, "weibull", 40, failing=0.25),
    "factors, lognormal, detection limit": partial(factors, "lognormal", 30, undetected=0.3),
    "tolerance, Type II": partial(tolerance_interval, "pressure_vessels", "weibull"),
    "tolerance, Type I": partial(tolerance_interval, "locomotive_controls", "lognormal"),
    "tolerance, staggered": partial(tolerance_interval, "generator_fans", "weibull"),
    "tolerance, detection limit": partial(tolerance_interval, "detection limit", "weibull"),
    "tolerance tools": tolerance_tools,
    "fiducial, ml": partial(fiducial, "pressure_vessels", "weibull", "ml"),
    "fiducial, gls": partial(fiducial, "pressure_vessels", "loglogistic", "gls"),
    "fiducial, inversion": partial(fiducial, "port_pirie", "gev", "inversion"),
    "fiducial, gibbs": partial(fiducial, "port_pirie", "weibull3", "gibbs"),
    "goodness, Type II": partial(goodness, "pressure_vessels", "weibull"),
    "goodness, Type I": partial(goodness, "locomotive_controls", "lognormal"),
    "goodness, random censoring": partial(goodness, "random censoring", "lognormal"),
    "goodness, inspections": partial(goodness, "turbine_cracks", "weibull"),
    "goodness, detection limit": partial(goodness, "detection limit", "weibull"),
    "goodness, late entry": partial(goodness, "late entry", "weibull"),
    **{f"copula, {family}": partial(copula_fit, family) for family in copulas.FAMILIES},
    "copula, empirical margins": partial(copula_fit, "frank", "empirical"),
    "copula, joint": partial(copula_fit, "gumbel", "weibull", True),
    "copula, selected": selected_copula,
    "copula, choice": lambda: fixed(sc.select_copula(load("retinopathy")).sort_index()["posterior"]),
    "copula, bootstrap and test": copula_simulations,
    "copula, posterior of a joint fit": copula_posterior,
    "copula, many components": t_copula,
    "default risk, normal": partial(default_risk, "normal"),
    "default risk, weights": partial(default_risk, "weights"),
}


def answers(case):
    with warnings.catch_warnings(action="ignore", category=sc.ResultWarning):
        return np.array(CASES[case](), dtype=float)


if __name__ == "__main__":
    lines = [f"{json.dumps(case)}: {json.dumps(answers(case).round(9).tolist())}" for case in CASES]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
