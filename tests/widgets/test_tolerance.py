import numpy as np
import pytest

import stats_core as sc
from intervalab import ToleranceExplorer
from tests.widgets.screen import columns, control, errors, item, layer, page, run_code, summary

LATE = sc.Sample(
    [3, 5, 6, 8, 9, 12, 12], [1, 1, 1, 1, 1, 0, 0], [1] * 5 + [9, 9], entry=[0, 2, 2, 4, 0, 4, 2]
)


def test_the_shaded_part_is_the_interval(opened):
    w = opened(ToleranceExplorer, "pressure_vessels", confidence=0.9)
    shaded = layer(item(w, "The interval"), "Tolerance interval")["x"]
    assert (shaded.min(), shaded.max()) == tuple(w.result)
    assert "ivl-exact" in page(w)["summary"]


def test_type_i_data_is_called_approximate(opened):
    shown = summary(opened(ToleranceExplorer, "locomotive_controls", family="lognormal"))
    assert "approximate" in shown
    assert "In our simulations" in shown


@pytest.mark.parametrize("data", ["air_lead", None])
@pytest.mark.parametrize(
    ("family", "kind"),
    [("lognormal", "upper"), ("normal", "lower"), ("uniform", "tails"), ("pareto", "center")],
)
def test_every_tab_draws(opened, data, family, kind):
    w = opened(
        ToleranceExplorer, data, family=family, kind=kind, draws=4000, upper_limit=5000, over_content=0.99
    )
    for view, _ in page(w)["tabs"]:
        page(w, view)
        assert errors(w) == []
    assert tuple(run_code(w)["result"]) == tuple(w.result)


@pytest.mark.parametrize(
    ("data", "family"),
    [
        ("turbine_cracks", "weibull"),
        ("turbine_cracks", "gamma"),
        ("generator_fans", "exponential"),
        ("locomotive_controls", "uniform"),
        ("air_lead", "gamma"),
        ("pressure_vessels", "exponential"),
        (LATE, "weibull"),
    ],
)
@pytest.mark.filterwarnings("ignore:An end of the interval is more")  # late entry hides the early lives
def test_every_tab_draws_for_any_censoring(opened, data, family):
    settings = {"draws": 2000, "lower_limit": 10, "over_content": 0.97, "samples": 10}
    w = opened(ToleranceExplorer, data, family=family, compared=("gamma", "pareto"), **settings)
    assert len(page(w)["tabs"]) == 5
    assert w.result.trust in summary(w)
    for view, _ in page(w)["tabs"]:
        page(w, view)
        assert errors(w) == []
    assert tuple(run_code(w)["result"]) == tuple(w.result)


def test_the_published_method_is_on_offer_where_it_applies(opened):
    w = opened(ToleranceExplorer, "locomotive_controls", family="lognormal", confidence=0.9, draws=20_000)
    assert w.result.method == "modified"
    w.method = "simulation"
    assert tuple(w.result.factors) == pytest.approx((-1.90, 2.10), abs=0.02)  # Yuan, Table 3.6
    assert tuple(run_code(w)["result"]) == tuple(w.result)
    w.family = "gamma"
    assert (w.result.method, errors(w)) == ("modified", [])


def test_without_data_it_gives_the_tabled_factor(opened):
    w = opened(ToleranceExplorer, n=10, family="normal")
    assert "k on s, as in tables -2.856 to 2.856" in summary(w)
    w.r = 8
    control(w, "Units, n, exact value").value = "5"
    assert (w.n, w.r) == (5, None)
    w.r = 9
    assert "r" in errors(w)[0]
    with pytest.raises(TypeError, match="either data, or n and r"):
        ToleranceExplorer("air_lead", n=5)


def test_specification_limits_get_a_verdict(opened):
    w = opened(ToleranceExplorer, "pressure_vessels", lower_limit=1)
    assert "ivl-good" in page(w)["summary"]
    w.lower_limit = 3
    assert "The specification is not demonstrated" in summary(w)


def test_a_point_in_the_plane_gets_its_coverage(opened):
    w = opened(ToleranceExplorer, "air_lead", family="lognormal", view="plane", trial_factors=(-2.37, 2.37))
    table = columns(item(w, "Pairs"))
    tried = dict(zip(table["Quantity"], table["Your point"], strict=True))
    assert tried["Coverage (%)"] == pytest.approx(90, abs=0.5)  # the published pair
    assert tried["Interval to"] == pytest.approx(np.exp(4.3329 + 2.37 * 1.6805), rel=1e-3)


def test_misses_are_the_intervals_that_miss(opened):
    w = opened(ToleranceExplorer, n=10, family="normal", confidence=0.7, view="repeated")
    plot = item(w, "Confidence")
    hit, miss = layer(plot, "Hit"), layer(plot, "Miss")
    assert hit["x0"].size + miss["x0"].size == w.samples
    assert (hit["x0"] * hit["x1"] <= 0).all()
    assert miss["x0"].size
    assert (miss["x0"] * miss["x1"] > 0).all()


def test_a_family_that_cannot_fit_says_so(opened):
    w = opened(ToleranceExplorer, [-1.0, 0.5, 2.0, 3.0], family="weibull")
    with pytest.raises(sc.DataError):
        w.result  # noqa: B018
    w.family = "normal"
    assert errors(w) == []
