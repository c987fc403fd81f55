import threading

import numpy as np
import pytest

import stats_core as sc
from intervalab import FiducialTraceViewer
from intervalab.fiducial import running
from stats_core.base.errors import collect_warnings
from stats_core.base.rounding import alike, percents
from stats_core.fiducial.samplers.inversion import Inversion
from tests.widgets.screen import columns, control, errors, item, layer, page, run_code, summary

NOISE = np.random.default_rng(0).normal(size=(3, 600))


def same(a, b):
    return a.to_frame().equals(b.to_frame())


def quoted(interval, printed=alike):
    return "({1} to {2})".format(*printed([interval.estimate, *interval], max(interval.mc_error)))


def every_tab_draws(w):
    for view, _ in page(w)["tabs"]:
        page(w, view)
        assert errors(w) == [], view
    with collect_warnings():
        assert same(run_code(w)["result"], w.result)


class Gate:
    """Counts the blocks that the default sampler draws, and holds it before the third."""

    def __init__(self):
        self.blocks, self.reached, self.open = 0, threading.Event(), threading.Event()

    def enter(self):
        self.blocks += 1
        if self.blocks == 3:
            self.reached.set()
            assert self.open.wait(60)


@pytest.fixture
def gate(monkeypatch):
    gate, draw = Gate(), Inversion.draw
    monkeypatch.setattr(Inversion, "draw", lambda *arguments: gate.enter() or draw(*arguments))
    monkeypatch.setattr(running, "_PREVIEW_EVERY", -1)
    yield gate
    gate.open.set()


def test_a_run_streams_pauses_and_goes_on_without_repeating_work(opened, gate):
    w = opened(FiducialTraceViewer)
    assert gate.reached.wait(60)
    assert w._engine._drawer.wait(60)
    control(w, "Pause").click()
    gate.open.set()
    assert "Not finished: 2,000 of 10,000" in summary(w)
    trace = item(w, "Shape")
    assert 490 < layer(item(w, "100-year level"), "Chain 0")["x"].max() < 500
    assert trace["x"]["extent"] == (0, 2500)

    control(w, "Run").click()
    assert "The sampling is sound: the 10,000 draws" in summary(w)
    control(w, "More draws").click()
    control(w, "Burn-in, exact value").value = "250"
    found = w.result
    assert gate.blocks == 21
    assert same(found, sc.fiducial_draws(w.data, "gev", draws=20_000, rng=0, burn_in=250))
    page(w)
    control(w, "Run").click()
    assert not same(w.result, found)


def test_new_data_in_mid_run_leaves_no_old_draw(opened, gate):
    w, y = opened(FiducialTraceViewer, family="gev"), 1000 + np.random.default_rng(1).gumbel(size=40)
    assert gate.reached.wait(60)
    w.data = y
    gate.open.set()
    assert same(w.result, sc.fiducial_draws(y, "gev", rng=0))
    assert layer(item(w, "Level passed once in 100"), "Chain 0")["y"].min() > 1000


def test_the_slider_moves_the_quantity_and_draws_nothing_anew(opened):
    w = opened(FiducialTraceViewer)
    result = w.result
    control(w, "Return period").value += 1
    interval = result.interval("return_level", 150)
    assert quoted(interval) in summary(w)
    shaded = page(w)["items"][1]["layers"][1]["data"]
    assert np.frombuffer(shaded["x"])[[0, -1]] == pytest.approx(tuple(interval))
    w.target, w.time, w.null = "cdf", 4.5, 0.9
    assert quoted(result.interval("cdf", 4.5), percents) in summary(w)
    assert f"p-value of 0.9 {result.pvalue('cdf', 0.9, 4.5):.3f}" in summary(w)
    assert w.result is result


def test_return_levels_with_gibbs_overlaid(opened):
    w = opened(FiducialTraceViewer, overlay="gibbs", draws=2000, view="levels")
    with collect_warnings():
        gibbs = sc.fiducial_draws(w.data, "gev", "gibbs", 2000, 0)
    for label, draws in (("Inversion", w.result), ("Gibbs", gibbs)):
        band = layer(item(w, "Return levels"), label)
        assert band["y2"] == pytest.approx(draws.interval("return_level", band["x"]).high)
    assert any("Gibbs: The chains have collapsed" in part.get("html", "") for part in page(w)["items"])
    every_tab_draws(w)
    w.method = "gibbs"
    assert "Do not trust" in summary(w)
    control(w, "Family").label = "Weibull"
    assert (w.result.family, w.result.method, w.overlay) == ("weibull", "ml", None)
    w.overlay = "gibbs"
    assert "left out" in page(w)["items"][-1]["html"]


def test_a_box_in_the_joint_plot_marks_the_traces(opened):
    w = opened(FiducialTraceViewer, "pressure_vessels", view="joint")
    mu, sigma = w.result.params.values()
    assert layer(item(w, "Joint"), "95% joint region")["x"] == pytest.approx(w.result.region().mu)
    w._heard({"do": "set", "trait": "selection", "value": [3.6, 9, 0.9, 9]})
    chosen = (mu >= 3.6) & (sigma >= 0.9)
    assert f"{chosen.sum()} of 10,000 draws" in item(w, "Joint")["note"]
    page(w, "traces")
    marked = layer(item(w, "B10 life"), "Selected")
    assert marked["x"].tolist() == np.nonzero(chosen)[1].tolist()
    assert marked["y"] == pytest.approx(w.result.values("quantile", 0.1)[chosen])
    w.joint_x, w.highlight, w.view = "target", "above", "joint"
    assert w.selection is None
    assert "250 of 10,000 draws" in item(w, "Joint")["note"]


def test_two_samples(opened):
    w = opened(FiducialTraceViewer, "cable_insulation", method="gls", overlay="ml", draws=2000)
    both = sc.contrast(*(sc.fiducial_draws(one, "weibull", "gls", 2000, 0) for one in w.data.values()))
    assert quoted(both.interval("quantile_ratio", 0.1)) in summary(w)
    every_tab_draws(w)
    table = columns(item(w, "95% intervals"))
    assert table["p-value"][table["Quantity"].index("Scale ratio")] == both.pvalue("scale_ratio")
    w.target, w.time = "cdf", 45
    assert quoted(both.interval("log_odds_ratio", 45)) in summary(w)
    control(w, "Sample").index = 1
    assert w.result.interval("location_difference").low > 0
    control(w, "Compare two samples").value = False
    assert w.result.sample is w.data["Type II"]


def test_a_group_without_draws_is_named(opened):
    w = opened(FiducialTraceViewer, {"a": [1, 2, 4], "b": [3, 3], "c": [2, 5, 6]})
    assert "Group 'b'" in errors(w)[0]
    w.other_group = "c"
    assert errors(w) == []


@pytest.mark.parametrize(
    ("values", "settings"),
    [
        (lambda rng: rng.pareto(1, 400), {"threshold": 3}),
        (lambda rng: rng.pareto(0.5, 30), {"family": "gpd", "target": "cdf"}),
        (lambda rng: -rng.exponential(size=30), {"family": "weibull3"}),
        (lambda rng: rng.normal(size=3), {"target": "return_level"}),
        (lambda rng: 1e9 + rng.random(9), {"family": "uniform", "target": "cdf", "time": 0}),
        (lambda rng: dict(enumerate(rng.gumbel(size=(2, 30)))), {"family": "gev"}),
        (lambda rng: dict(enumerate(rng.exponential(size=(2, 60)))), {"threshold": 0.5, "target": "cdf"}),
    ],
)
def test_awkward_cases_draw_every_tab(opened, values, settings):
    every_tab_draws(opened(FiducialTraceViewer, values(np.random.default_rng(2)), draws=1000, **settings))


@pytest.mark.parametrize(
    "given",
    [
        NOISE,
        NOISE.tolist(),
        {"a": NOISE, "<b>": NOISE[::-1] ** 2},
        np.random.default_rng(1).normal(size=(10, 200, 6)),
        sc.Chains({"a": NOISE}).to_frame(),
        sc.Chains(NOISE, burn_in=50),
    ],
)
def test_any_chains_can_be_shown(opened, given):
    w = opened(FiducialTraceViewer, given)
    assert isinstance(w.result, sc.Chains)
    assert w.result.burn_in == getattr(given, "burn_in", 0)
    assert "The sampling is sound" in summary(w)
    every_tab_draws(w)


def test_burn_in_mends_chains_with_a_bad_start(opened):
    w = opened(FiducialTraceViewer, sc.Chains({"x": NOISE + 50 * 0.95 ** np.arange(600)}).to_arviz())
    assert "Do not trust" in summary(w)
    w.burn_in = 150
    assert "the chains agree, and their 1,350 draws" in summary(w)
    assert layer(item(w, "x"), "Chain 1")["y"][0] == NOISE[1, 0] + 50
    w.data = np.ones((2, 300))
    assert "stuck" in summary(w)
    assert errors(w) == []


def test_unsuitable_data_is_refused_and_not_offered(opened):
    w = opened(FiducialTraceViewer, draws=1000)
    with pytest.raises(sc.DataError, match="stopped together"):
        w.data = sc.datasets.load("generator_fans")
    with pytest.raises(sc.DataError, match="transpose"):
        w.data = NOISE.T
    for _, example in control(w, "Example").options:
        control(w, "Example").value = example
        assert errors(w) == []
