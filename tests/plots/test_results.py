"""`plot` on results, as a script calls it. tests/widgets/test_figures.py draws every view of every widget."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from scipy import stats

import stats_core as sc

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")
LIVES = np.array([31.0, 58, 70, 96, 110, 140, 155, 210])


@pytest.fixture(scope="module")
def fit():
    return sc.fit(sc.Sample(LIVES, name="hours"), "weibull")


@pytest.fixture(scope="module")
def model():
    return sc.credit.fit(sc.credit.simulate_market(1200, 60, rng=1, portfolio=True))


def line(ax, label):
    return next(one for one in ax.get_lines() if one.get_label() == label).get_data()


def test_weibull_paper_makes_the_fit_straight_and_its_rules_true(fit):
    ax = fit.plot(rng=0)
    x, y = line(ax, "Weibull")
    assert (ax.get_xscale(), ax.get_xlabel()) == ("log", "hours")
    assert y == pytest.approx((np.log(x) - fit.params["mu"]) / fit.params["sigma"], abs=1e-6)
    assert line(ax, "Data")[0] == pytest.approx(LIVES)
    ax.figure.draw_without_rendering()
    rules = {label.get_text(): label.get_position()[1] for label in ax.get_yticklabels()}
    assert {"10%", "50%", "90%"} <= rules.keys()
    for text, height in rules.items():
        assert height == pytest.approx(np.log(-np.log1p(-float(text[:-1]) / 100)))


@pytest.mark.parametrize("view", ["cdf", "sf", "pdf", "hazard"])
def test_each_function_is_scipys(fit, view):
    x, y = line(fit.plot(view=view, method="wald"), "Weibull")
    peer = stats.weibull_min(1 / fit.params["sigma"], scale=np.exp(fit.params["mu"]))
    assert y == pytest.approx(peer.pdf(x) / peer.sf(x) if view == "hazard" else getattr(peer, view)(x))


def test_two_fits_share_axes_but_two_papers_do_not(fit):
    ax = pyplot.subplots()[1]
    assert fit.plot(ax, method="wald") is ax
    sc.fit(3 * LIVES, "weibull").plot(ax, method="wald", title="Both")
    first, second = (one for one in ax.get_lines() if one.get_label() == "Weibull")
    assert first.get_color() != second.get_color()
    assert ax.get_xlim()[0] < LIVES[0] < 3 * LIVES[-1] < ax.get_xlim()[1]
    assert ax.get_title() == "Both"
    with pytest.raises(sc.DataError, match="other scales"):
        sc.fit(LIVES, "lognormal").plot(ax)


def test_a_tolerance_interval_is_drawn_at_its_ends():
    found = sc.tolerance_interval(LIVES, "normal")
    ax = found.plot()
    ends = [piece[0, 0] for piece in ax.collections[1].get_segments()]
    assert ends == pytest.approx([*found])
    assert {f"{end:.0f}" for end in found} <= {text.get_text() for text in ax.texts}


def test_the_results_that_no_tab_draws_have_pictures_too(model):
    forecast = model.forecast(sources=["event"], replicates=100, rng=0)
    draws = sc.fiducial_draws(LIVES, "weibull", draws=1000, rng=0)
    assert forecast.loss(level=0.9).plot().get_title() == "Loss from defaults"
    assert forecast.plot(view="scenarios").has_data()
    assert forecast.plot(view="firm").has_data()
    assert draws.plot().shape == (6,)
    assert draws.plot(target="B10")[0].get_title() == "B10"
    assert draws.plot(view="levels").has_data()
    assert sc.Chains(draws).plot(view="joint").shape == (3,)
    assert sc.fit_copula(sc.datasets.load("retinopathy"), "gumbel").plot(view="risk").has_data()


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"view": "probabilty"}, sc.DataError, "Did you mean 'probability'"),
        ({"ax": "hazard"}, sc.DataError, "write view='hazard'"),
        ({"confidence": 95}, sc.DataError, r"write 0\.95"),
        ({"method": "guess"}, sc.DataError, "method: expected one of"),
        ({"overlay": ["weibul"]}, sc.DataError, "overlay: expected one of"),
        ({"view": "likelihood", "x": "mu", "y": "mu"}, sc.DataError, "y: expected one of 'sigma'"),
        ({"colour": "red"}, TypeError, "no option 'colour'"),
    ],
)
def test_a_bad_option_is_named_and_leaves_no_figure(fit, options, error, cause):
    with pytest.raises(error, match=cause):
        fit.plot(**options)
    assert pyplot.get_fignums() == []


def test_a_view_that_does_not_apply_says_why(model):
    cases = {
        "one parameter": lambda: sc.fit(LIVES, "weibull", fixed={"shape": 2}).plot(view="likelihood"),
        "one factor": lambda: sc.tolerance_interval(LIVES, "normal", kind="lower").plot(view="plane"),
        "stops at a failure": lambda: sc.tolerance_factors("sev", 20, failing=0.8, draws=2000).plot(
            view="sizes"
        ),
        "two parameters": lambda: sc.Chains(np.random.default_rng(0).random((2, 50))).plot(view="joint"),
        "pair_matrix": lambda: sc.copulas.plot_pair_matrix(sc.compare(LIVES)),
        "give the firm": lambda: model.plot(view="covariates"),
        "give the shock": lambda: model.plot(view="effects"),
    }
    for cause, attempt in cases.items():
        with pytest.raises(sc.DataError, match=cause):
            attempt()


def test_it_needs_no_jupyter_and_only_a_picture_loads_matplotlib():
    script = """
import sys
import stats_core as sc
fit = sc.fit([31, 58, 70, 96], "weibull")
assert "matplotlib" not in sys.modules
fit.plot()
assert not {"IPython", "ipywidgets", "bokeh", "intervalab"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
