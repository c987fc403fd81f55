"""Every headline is checked, and speaks in the user's terms. Data made here are simulated."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import intervalab
import stats_core as sc
from intervalab import CopulaExplorer, DistributionFitter, FiducialTraceViewer, ToleranceExplorer
from intervalab.shell.wording import plain
from tests.widgets.screen import (
    apply,
    columns,
    control,
    errors,
    item,
    layer,
    page,
    remedies,
    run_code,
    summary,
)

pytestmark = pytest.mark.filterwarnings("ignore::stats_core.ResultWarning")


def typical(population, n):
    """A sample with no noise: the quantiles at evenly spread shares."""
    return population.ppf((np.arange(n) + 0.5) / n)


DIAMETERS = pd.DataFrame({"diameter (mm)": typical(stats.norm(25, 0.02), 60)})
FLOWS = typical(stats.genextreme(-0.15, 400, 120), 45).round()
FLOODS = pd.DataFrame(
    {"year": range(1975, 2020), "peak flow (m3/s)": np.random.default_rng(0).permutation(FLOWS)}
)
#: Half of the days are dry.
RAIN = pd.DataFrame({"rain_mm": np.r_[np.zeros(1000), typical(stats.genpareto(0.1, scale=6), 1000)]})
#: 30 weak units among 3,000, all failed long before the test ends.
WEAK = sc.Sample(
    np.r_[typical(stats.weibull_min(0.7, scale=30), 30), 1400],
    event=[1] * 30 + [0],
    count=[1] * 30 + [2970],
    name="hours",
)
QUICK = {"draws": 4000}


def doubted(w):
    shown = page(w)["summary"]
    assert not ("ivl-doubted" in shown and "ivl-exact" in shown)
    return "ivl-doubted" in shown


def test_diameters_get_the_normal_and_meet_their_specification(opened):
    w = opened(ToleranceExplorer, DIAMETERS, lower_limit=24.95, upper_limit=25.05, **QUICK)
    assert (w.family, w.result.fit.family, doubted(w)) == ("normal", "normal", False)
    assert "The specification is met" in summary(w)
    assert re.search(r"interval 24\.9\d+ to 25\.0\d+ mm", summary(w))
    assert "fail" not in summary(w) + str([plot["y"]["label"] for plot in page(w)["items"]])


def test_a_named_family_stays_and_is_doubted_with_a_remedy(opened):
    w = opened(ToleranceExplorer, family="weibull", lower_limit=24.95, **QUICK)
    w.data = DIAMETERS
    assert (w.result.fit.family, w.result.exact, doubted(w)) == ("weibull", True, True)
    assert summary(w).count("fits clearly better") == 1
    assert "rests on a family which fails the check" in summary(w)
    apply(w, "Use the normal")
    assert (w.result.fit.family, doubted(w)) == ("normal", False)


def test_an_unnamed_family_follows_the_data_and_says_why(opened):
    w = opened(ToleranceExplorer, **QUICK)
    w.data = typical(stats.lognorm(1), 100)
    assert w.family == "lognormal"
    assert "it fits clearly better than the usual Weibull" in summary(w)
    control(w, "Family").label = "Normal"
    w.data = "pressure_vessels"
    assert w.result.fit.family == "normal"
    control(w, "Family").index = 0
    assert (w.result.fit.family, control(w, "Family").label) == ("weibull", "Automatic: Weibull")


def test_the_distribution_free_interval_is_one_click_away(opened):
    w = opened(ToleranceExplorer, RAIN, kind="upper", upper_limit=30, **QUICK)
    apply(w, "Assume no family")
    values = np.sort(RAIN["rain_mm"])
    # The least rank that lies above the 90% quantile with probability 0.95.
    assert w.result.high == values[int(stats.binom.ppf(0.95, values.size, 0.9))]
    assert (doubted(w), errors(w), len(page(w)["tabs"])) == (False, [], 1)
    assert "The specification is met" in summary(w)
    assert tuple(run_code(w)["result"]) == tuple(w.result)
    w.data = "air_lead"
    assert "needs at least 29 units" in errors(w)[0]


def test_other_families_stand_beside_the_headline(opened):
    w = opened(DistributionFitter, "generator_fans", family="weibull")
    other = sc.fit(w.data, "exponential").interval("B10")
    shown = re.search(r"Exponential ([\d,]+) hours \(([\d,]+) to ([\d,]+)\)", summary(w)).groups()
    assert [float(text.replace(",", "")) for text in shown] == pytest.approx([other.estimate, *other], abs=5)


def test_another_group_that_the_family_does_not_suit_is_named(opened):
    groups = {"old": typical(stats.weibull_min(2), 80), "new": typical(stats.lognorm(1), 80)}
    w = opened(DistributionFitter, groups)
    assert not doubted(w)
    assert "The Weibull fails the check for 1 other group: new." in summary(w)


def test_an_exponential_that_wins_by_its_one_parameter_offers_the_weibull(opened):
    w = opened(DistributionFitter, pd.DataFrame({"hours": typical(stats.weibull_min(1.2, scale=900), 8)}))
    assert w.result.family == "exponential"
    assert "takes the shape as known" in summary(w)
    apply(w, "Use the Weibull")
    assert w.result.family == "weibull"
    w.family = "exponential"
    assert "takes the shape as known" not in summary(w)


def test_the_fitter_finds_a_limited_population(opened):
    w = opened(DistributionFitter, WEAK)
    assert w.result.family == item(w, "Families")["keys"][0] == "lfp"
    assert summary(w).startswith("Share that can fail 1.0")
    w.family = "frechet"
    assert doubted(w)
    assert "far beyond the data, which end at 1,400 hours" in summary(w)
    assert remedies(w) == {"Use the limited failure population": {"family": "lfp"}}


@pytest.mark.parametrize("widget", [ToleranceExplorer, FiducialTraceViewer])
def test_a_family_that_a_widget_lacks_opens_in_the_fitter(opened, widget):
    w = opened(widget, WEAK, **QUICK)
    apply(w, "Open the limited failure population in the fitter")
    (fitter,) = w._companion.children
    assert fitter.result.loglik == pytest.approx(sc.fit(WEAK, "lfp").loglik)


def test_where_no_family_fits_the_data_give_the_headline(opened):
    w = opened(DistributionFitter, RAIN)
    assert summary(w).startswith("10% quantile, with no family 0 mm")
    (label,) = remedies(w)
    apply(w, label)
    w.per_year = 365
    assert (w.result.family, doubted(w)) == ("gpd", False)
    assert summary(w).startswith(f"100-year level {w.result.return_level(36_500):.0f}")


@pytest.mark.parametrize(
    ("name", "family", "opening"),
    [
        ("ic_lfp1370", "lfp", "Share that can fail 0.67%"),
        ("backblaze_model14", "glfp", "B10 life 13,300 hours"),
        ("rain", "lev", "10% quantile, with no family 0 mm"),
    ],
)
def test_the_reference_data_get_sound_headlines(opened, reference, name, family, opening):
    w = opened(DistributionFitter, reference(name))
    assert w.result.family == family
    assert summary(w).startswith(opening)


def test_floods_keep_their_question_and_a_change_is_announced(opened):
    w = opened(FiducialTraceViewer, **QUICK)
    w.data = FLOODS
    assert w.result.family == "gev"
    assert re.match(r"100-year level [\d,]+ m3/s", summary(w))
    w.data = pd.DataFrame({"Q": FLOWS})
    assert summary(w).startswith("100-year level")
    apply(w, "They are not maxima")
    assert summary(w).startswith("10% quantile")
    w.subject = None
    w.data = FLOODS
    w.data = "pressure_vessels"
    assert summary(w).startswith("B10 life")
    assert "The question is no longer a return level" in summary(w)


def test_good_draws_from_a_wrong_family_are_not_praised(opened):
    w = opened(FiducialTraceViewer, FLOODS, family="weibull", method="gls", **QUICK)
    assert doubted(w)
    assert "ivl-good" not in page(w)["summary"]
    apply(w, next(iter(remedies(w))))
    assert not doubted(w)
    assert summary(w).startswith("100-year level")


def test_a_bound_is_cautious_for_every_figure(opened):
    w = opened(DistributionFitter, "generator_fans", family="weibull", side="lower")
    control(w, "Reliability at").value = "10,000"
    most = w.result.interval("cdf", 10_000, side="upper").high
    assert re.search(r"B10 life at least [\d,]+ hours", summary(w))
    assert f"Reliability at 10,000 hours at least {1 - most:.0%}" in summary(w)
    assert f"Share failed by 10,000 hours at most {most:.0%}" in summary(w)
    tables = [columns(one) for one in page(w, "methods")["items"] if one["kind"] == "table"]
    assert tables[1]["Low"][1] == pytest.approx(1 - most)


def test_the_trade_s_figures_come_with_units(opened):
    w = opened(DistributionFitter, "pressure_vessels", family="weibull")
    frozen = stats.weibull_min(1 / w.result.params["sigma"], scale=np.exp(w.result.params["mu"]))
    assert f"Mean life, extrapolated {frozen.mean():.1f} hours (" in summary(w)
    assert f"Weibull shape β {frozen.args[0]:.2f} (" in summary(w)
    assert f"η, extrapolated {frozen.kwds['scale']:.1f} hours (" in summary(w)


@pytest.mark.parametrize("share", [0.001, 0.9])
def test_the_b_life_is_marked_within_the_axes(opened, share):
    w = opened(DistributionFitter, "generator_fans", family="weibull", share=share)
    plot, found = page(w)["items"][0], w.result.interval("quantile", share)
    mark = layer(plot, f"B{100 * share:g} life")
    assert (mark["x0"][0], mark["x1"][0]) == pytest.approx(tuple(found))
    assert mark["y0"][0] == pytest.approx(np.log(-np.log1p(-share)))
    assert plot["x"]["extent"][0] < found.low < found.high < plot["x"]["extent"][1]
    assert plot["y"]["extent"][0] < mark["y0"][0] < plot["y"]["extent"][1]


def test_the_contour_is_the_likelihood_s_and_its_labels_are_apart(opened):
    w = opened(DistributionFitter, "generator_fans", family="weibull", view="likelihood")
    plot, sample = page(w)["items"][0], w.data
    line = layer(plot, "95% region")
    mu, sigma = (line[side][np.isfinite(line[side])] for side in "xy")
    z = (np.log(sample.lower)[:, None] - mu) / sigma
    loglik = sample.count @ (
        sample.observed[:, None] * (z - np.log(sigma * sample.lower[:, None])) - np.exp(z)
    )
    assert loglik == pytest.approx(w.result.loglik - stats.chi2.ppf(0.95, 2) / 2, abs=0.03)
    texts = [one["data"] for one in plot["layers"] if one["glyph"] == "text"]
    spots = np.column_stack(
        [np.frombuffer(b"".join(one[side] for one in texts)) / np.ptp(plot[side]["extent"]) for side in "xy"]
    )
    assert len(spots) == 4
    assert np.sort(np.linalg.norm(spots[:, None] - spots, axis=2))[:, 1].min() > 0.1


def test_own_pairs_get_automatic_margins_and_named_ones_a_remedy(opened):
    ranks = np.asarray(sc.copulas.Copula("gumbel", 0.4).sample(400, rng=1))
    losses = pd.DataFrame(stats.lognorm(1.5, scale=1000).ppf(ranks), columns=["loss", "cost"])
    w = opened(CopulaExplorer, losses, families=["gumbel", "clayton", "frank"])
    assert (w.margins, w.result.family, doubted(w)) == ("auto", "gumbel", False)
    assert "fail" not in summary(w)
    w.margins = "weibull"
    assert doubted(w)
    apply(w, "Choose the margins from the data")
    w.family = "clayton"
    apply(w, "Use the Gumbel")
    assert (w.margins, w.result.family, doubted(w)) == ("auto", "gumbel", False)
    w.time_x = 1e9
    assert "far out in the tail" in summary(w)


def test_a_report_has_the_warning_but_no_dead_button(opened, tmp_path):
    w = opened(ToleranceExplorer, DIAMETERS, family="weibull", **QUICK)
    text = w.save_report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "fits clearly better" in text
    assert "data-settings=" not in text


@pytest.mark.parametrize(
    ("name", "data", "settings"),
    [
        ("DistributionFitter", "generator_fans", {"family": "gamma", "method": "pivotal"}),
        ("DistributionFitter", "port_pirie", {"family": "gpd"}),
        ("DistributionFitter", "generator_fans", {"family": "lfp", "view": "methods", "time": 500}),
        ("FiducialTraceViewer", "port_pirie", {"family": "weibull", "method": "gibbs"}),
        ("FiducialTraceViewer", "port_pirie", {"method": "gibbs", "draws": 400}),
        ("ToleranceExplorer", "turbine_cracks", {"family": "uniform"}),
        ("ToleranceExplorer", "air_lead", {"scheme": "type1"}),
        ("ToleranceExplorer", "air_lead", {"view": "sizes", "over_content": 0.5, "draws": 2000}),
        ("CopulaExplorer", "retinopathy", {"given": "any"}),
        ("CopulaExplorer", "retinopathy", {"margins": "empirical", "joint": True}),
    ],
)
def test_messages_speak_no_python(opened, name, data, settings):
    w = opened(getattr(intervalab, name), data, **settings)
    shown = page(w)
    cells = [
        text for one in shown.get("items", ()) for column in one.get("columns", ()) for text in column["text"]
    ]
    text = " ".join([*errors(w), *cells, summary(w) if shown.get("summary") else ""])
    assert text
    assert not re.search(r"\w=|[a-z]_[a-z]|\bsc\.|'(likelihood|weibull|gibbs|gpd|type1|any|empirical)'", text)


def test_plain_words_leave_a_user_s_names_alone():
    assert plain("method: pivotal intervals need more. Use 'likelihood'.") == (
        "Pivotal intervals need more. Use “Likelihood ratio”."
    )
    assert plain("Column 'normal' is empty.") == "Column 'normal' is empty."
