"""Every topic's intervals either are exact or say how far they can be trusted."""

import math

import pytest

import stats_core as sc
from stats_core.base.errors import collect_warnings

INSPECTED_ONCE = sc.Sample.from_intervals([0, 0, 10, 20], [10, 20, math.inf, math.inf], [2, 7, 8, 3])


def fiducial(name, family, method="auto"):
    return sc.fiducial_draws(sc.datasets.load(name), family, method, draws=2000, rng=1)


def eyes(family="survival-clayton"):
    return sc.fit_copula(sc.datasets.load("retinopathy"), family)


def tolerance(name, family, **options):
    return sc.tolerance_interval(sc.datasets.load(name), family, draws=2000, rng=1, **options)


CASES = {
    "exact tolerance": (lambda: tolerance("pressure_vessels", "weibull"), None),
    "two-sided r*": (lambda: tolerance("locomotive_controls", "weibull"), "such intervals"),
    "one-sided r*": (lambda: tolerance("locomotive_controls", "weibull", kind="lower"), "such limits"),
    "published": (lambda: tolerance("locomotive_controls", "weibull", method="simulation"), "points short"),
    "conservative": (lambda: tolerance("locomotive_controls", "pareto"), "cautious"),
    "exact factors": (lambda: sc.tolerance_factors("weibull", 30, 10, draws=2000, rng=1), None),
    "Type I factors": (lambda: sc.tolerance_factors("weibull", 30, failing=0.1, draws=2000, rng=1), "short"),
    "inspected once": (lambda: sc.tolerance_interval(INSPECTED_ONCE, "weibull"), "do not cover"),
    "two failures": (lambda: sc.tolerance_interval(sc.Sample([5, 7, 9], [1, 1, 0]), "gamma"), "start at 3"),
    "exact pivots": (lambda: fiducial("pressure_vessels", "weibull").interval("B10"), None),
    "inexact pivots": (lambda: fiducial("pressure_vessels", "weibull").interval("mean"), "92 to 96"),
    "inversion": (lambda: fiducial("port_pirie", "gev").interval("mu"), "94 to 96"),
    "contrast": (
        lambda: sc.contrast(
            *(fiducial(name, "weibull") for name in ("air_lead", "pressure_vessels"))
        ).interval("location_difference"),
        "each group",
    ),
    "tau": (lambda: eyes().interval(), "pairs"),
    "posterior": (lambda: eyes().interval(method="posterior"), "pairs"),
    "unmeasured": (lambda: eyes().interval("upper_tail"), "not measured"),
}


@pytest.mark.parametrize("case", CASES)
def test_an_interval_is_exact_or_prints_its_trust(case):
    make, words = CASES[case]
    with collect_warnings():
        interval = make()
    assert (interval.exact, bool(interval.trust)) == (words is None, words is not None)
    assert words is None or words in repr(interval)


def test_a_verdict_prints_the_trust_of_its_interval():
    with collect_warnings():
        bound = tolerance("locomotive_controls", "weibull", kind="lower")
    assert repr(sc.tolerance.check_specification(bound, lower=10)).endswith(f". {bound.trust}")
