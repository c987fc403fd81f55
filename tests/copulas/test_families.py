import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import stats_core as sc
from stats_core.copulas import FAMILIES, Copula
from stats_core.copulas.families import BY_NAME
from stats_core.copulas.families.ranks import Ranks
from tests.copulas.peer import peer

NEGATIVE = ["clayton", "survival-clayton", "frank", "gaussian", "t"]
INNER = np.array(np.meshgrid(*[[0.001, 0.02, 0.2, 0.5, 0.63, 0.9, 0.999]] * 2)).reshape(2, -1)
EXTREME = np.array(np.meshgrid(*[[1e-12, 1e-6, 0.3, 1 - 1e-6, 1 - 1e-12]] * 2)).reshape(2, -1)
MEMBERS = [
    *(Copula(family, tau) for family in FAMILIES for tau in (0.05, 0.4, 0.75)),
    *(Copula(family, -0.5) for family in ("frank", "gaussian", "t")),
    Copula("t", 0.3, df=30),
    Copula("bb1", 0.5, balance=0.1),
    Copula("bb1", 0.5, balance=0.9),
]


@pytest.mark.parametrize("copula", MEMBERS, ids=lambda c: f"{c.family}-{c.tau}")
def test_the_functions_match_pyvinecopulib(copula):
    other, (u, v), at = peer(copula), INNER, np.ascontiguousarray(INNER.T)
    assert other.tau == pytest.approx(copula.tau, abs=1e-7)
    assert copula.pdf(u, v) == pytest.approx(other.pdf(at), rel=1e-8, abs=1e-8)
    assert copula.cdf(u, v) == pytest.approx(other.cdf(at), abs=1e-8)
    assert copula.sf(u, v) == pytest.approx(1 - u - v + other.cdf(at), abs=1e-8)
    assert copula.conditional_cdf(u, v) == pytest.approx(other.hfunc1(at), abs=1e-8)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("tau", [0, 1e-9, 0.5, 0.99])
def test_all_stays_finite_in_the_corners(family, tau):
    copula, (u, v) = Copula(family, tau), EXTREME
    assert np.isfinite(copula.logpdf(u, v)).all()
    assert (copula.cdf(u, v) <= np.minimum(u, v) * (1 + 1e-7)).all()
    assert (copula.cdf(u, v) >= u + v - 1 - 1e-8).all()
    assert np.isfinite(copula.sf(u, v)).all()
    assert (np.abs(copula.conditional_cdf(u, v) - 0.5) <= 0.5).all()


def _exact_cdf(copula):
    theta = mpmath.mpf(copula.params["theta"])
    delta = mpmath.mpf(copula.params.get("delta", 1))

    def cdf(u, v):
        if copula.family == "gumbel":
            return mpmath.exp(-(((-mpmath.log(u)) ** theta + (-mpmath.log(v)) ** theta) ** (1 / theta)))
        if copula.family == "frank":
            a, b, c = (mpmath.expm1(-theta * each) for each in (u, v, 1))
            return -mpmath.log(1 + a * b / c) / theta
        return (1 + ((u**-theta - 1) ** delta + (v**-theta - 1) ** delta) ** (1 / delta)) ** (-1 / theta)

    return cdf


@pytest.mark.parametrize("family", ["clayton", "gumbel", "frank", "bb1"])
def test_strong_dependence_matches_the_textbook_cdf_in_high_precision(family):
    copula = Copula(family, 0.99)
    with mpmath.workdps(300):
        cdf = _exact_cdf(copula)
        for u, v in [(1e-12, 1.01e-12), (0.3, 0.31), (0.999, 0.99901)]:
            at = mpmath.mpf(u), mpmath.mpf(v)
            assert copula.cdf(u, v) == pytest.approx(float(cdf(*at)), rel=1e-9, abs=0)
            assert copula.sf(u, v) == pytest.approx(float(1 - sum(at) + cdf(*at)), rel=1e-9, abs=0)
            assert copula.pdf(u, v) == pytest.approx(float(mpmath.diff(cdf, at, (1, 1))), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    "copula",
    [Copula("t", 0.4, df=1.5), Copula("t", -0.7, df=6.3), Copula("gaussian", 0.9), Copula("clayton", -0.2)],
)
@pytest.mark.parametrize(("u", "v"), [(0.4, 0.7), (0.95, 0.2), (1e-5, 1e-4)])
def test_the_cdf_is_the_integral_of_the_conditional(copula, u, v):
    area = integrate.quad(lambda s: copula.conditional_cdf(s, v), 0, u, epsabs=0, epsrel=1e-8, limit=200)[0]
    assert copula.cdf(u, v) == pytest.approx(area, rel=1e-6, abs=0)


@given(st.sampled_from(FAMILIES), st.floats(-0.9, 0.95), st.floats(0.01, 0.99), st.floats(0.01, 0.99))
def test_every_member_is_an_exchangeable_copula(family, tau, u, v):
    copula = Copula(family, tau if family in NEGATIVE else abs(tau))
    assert copula.cdf([u, 1, 0], [1, v, v]) == pytest.approx([u, v, 0], abs=1e-8)
    assert copula.cdf(u, v) == pytest.approx(copula.cdf(v, u), abs=1e-9)
    assert copula.sf(u, v) == pytest.approx(1 - u - v + copula.cdf(u, v), abs=1e-8)


@pytest.mark.parametrize(
    ("family", "tau"), [*((family, 0.6) for family in FAMILIES), *((family, -0.6) for family in NEGATIVE)]
)
def test_samples_have_the_stated_tau_and_uniform_margins(family, tau):
    u, v = Copula(family, tau).sample(4000, rng=1).T
    # The variance of the sample τ is at most 2(1 − τ²)/n.
    assert stats.kendalltau(u, v).statistic == pytest.approx(tau, abs=3 * np.sqrt(2 * (1 - tau**2) / 4000))
    assert stats.kstest(v, "uniform").pvalue > 0.001


@pytest.mark.parametrize("family", FAMILIES)
def test_tail_dependence_is_the_limit_of_the_tail_curves(family):
    copula = Copula(family, 0.4)
    assert copula.tail_curves(1e-12) == pytest.approx((copula.lower_tail, copula.upper_tail), abs=2e-3)


def test_tail_dependence_of_the_published_pair():
    # Wifvat et al., pair AB: τ from Table 4, tails from Table 5. Both are rounded to 0.01.
    tails = [
        Copula("clayton", 0.43).lower_tail,
        Copula("gumbel", 0.63).upper_tail,
        Copula("survival-clayton", 0.58).upper_tail,
        Copula("survival-gumbel", 0.56).lower_tail,
    ]
    assert tails == pytest.approx([0.63, 0.71, 0.77, 0.65], abs=0.01)
    assert Copula("gumbel", 0.27).upper_tail == pytest.approx(0.34, abs=0.005)  # DE, misprinted as 0.14


def test_a_copula_pickles_and_a_seed_gives_one_sample():
    copula = Copula("BB1", 0.3)
    assert pickle.loads(pickle.dumps(copula)) == copula
    assert (copula.sample(10_050, rng=2) == copula.sample(10_050, rng=2, n_jobs=2)).all()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Copula("gumbel", -0.2), "no negative dependence"),
        (lambda: Copula("frank", 1), "between -1 and 1"),
        (lambda: Copula("joe", 0.2), "family"),
        (lambda: Copula("gaussian", 0.2, df=4), "no such parameter"),
        (lambda: Copula("t", 0.2, df=0.1), "1 to 100"),
        (lambda: Copula("independence", 0.2), "τ = 0"),
        (lambda: Copula("t", 0.2).cdf(1.2, 0.5), "u"),
        (lambda: Copula("t", 0.2).cdf([0.1, 0.2], [0.1, 0.2, 0.3]), "one shape"),
    ],
)
def test_impossible_requests_are_refused(make, cause):
    with pytest.raises(sc.DataError, match=cause):
        make()


@given(
    family=st.sampled_from(FAMILIES),
    tau=st.floats(-0.95, 0.99),
    u=st.floats(1e-9, 1 - 1e-9),
    share=st.floats(1e-6, 1 - 1e-6),
)
def test_a_conditional_quantile_has_the_share_that_was_asked_for(family, tau, u, share):
    kernel, given_u = (
        Copula(family, tau if BY_NAME[family].negative else abs(tau))._kernel,
        Ranks.of(np.array([u])),
    )
    with np.errstate(all="ignore"):
        v = kernel.invert(given_u, np.array([share]))
        # At the edge of a negative Clayton's support the cdf is so steep that only v itself can be precise.
        around = [Ranks.from_logit(v.logp - v.logq + step) for step in (-1e-6, 1e-6)]
        below, above = (np.exp(kernel.log_conditional(given_u, each, above=False))[0] for each in around)
    assert below - 1e-9 <= share <= above + 1e-9
