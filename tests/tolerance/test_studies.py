import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stats_core as sc
from stats_core import tolerance


def extremes(sample):
    return sample.lower.min(), sample.lower.max()


def test_a_study_finds_the_coverage_of_the_range():
    study = tolerance.coverage_study(extremes, "frechet", 20, rng=1, mu=3, sigma=2)
    assert study.coverage == pytest.approx(stats.beta(19, 2).sf(0.9), abs=4 * study.mc_error)
    assert "2,000 simulated samples" in repr(study)


def test_a_study_of_a_confidence_interval():
    study = tolerance.coverage_study(extremes, "normal", 3, rng=1, mu=5, target=5)
    assert study.coverage == pytest.approx(0.75, abs=4 * study.mc_error)


def test_a_study_censors_as_asked():
    def uncensored(sample):
        return (sample.count @ sample.observed,) * 2

    def halve(values, generator):
        return sc.Sample(values, generator.random(values.size) < 0.5)

    for options, mean in [
        ({"r": 7}, 7),
        ({"failing": 0.3}, 6),
        ({"undetected": 0.3}, 14),
        ({"censor": halve}, 10),
    ]:
        study = tolerance.coverage_study(uncensored, "weibull", 20, samples=400, rng=1, **options)
        assert study.low.mean() == pytest.approx(mean, abs=4 * np.sqrt(5 / 400))


def test_refused_samples_are_counted_and_reported():
    def picky(sample):
        if sample.lower[0] < 0:
            raise sc.FitError("Too small.")
        return (np.nan, 1) if sample.lower[1] < 0 else (-9, 9)

    with pytest.warns(sc.ResultWarning, match="gave no interval"):
        study = tolerance.coverage_study(picky, "normal", 3, samples=400, rng=1, n_jobs=2)
    assert study.refused == 400 - study.hit.size == pytest.approx(300, abs=35)
    assert study.coverage == 1
    with pytest.raises(sc.FitError, match="Too small"):
        tolerance.coverage_study(picky, "normal", 3, samples=10, rng=1, mu=-99)


@pytest.mark.parametrize(("censoring", "kind"), [({"failing": 0.3}, "upper"), ({"undetected": 0.7}, "lower")])
def test_the_grid_study_agrees_with_nested_simulation(censoring, kind):
    generator = np.random.default_rng(1)

    def method(sample):
        return sc.tolerance_interval(sample, "weibull", 0.9, 0.8, kind, 200, generator, method="simulation")

    with pytest.warns(sc.ResultWarning, match="gave no interval"):
        nested = tolerance.coverage_study(method, "weibull", 10, None, 0.9, kind, 600, 1, **censoring)
    row = tolerance.type1_coverage(
        "weibull", 10, confidence=0.8, kind=kind, draws=4000, rng=1, **censoring
    ).iloc[0]
    assert row.coverage == pytest.approx(nested.coverage, abs=4 * np.hypot(row.mc_error, nested.mc_error))
    assert row.refused == pytest.approx(0.7**10, abs=0.005)


def test_type1_coverage_is_nominal_when_nearly_all_fail():
    table = tolerance.type1_coverage("lognormal", 8, 0.999, confidence=[0.8, 0.95], draws=10_000, rng=1)
    assert len(table) == 8
    assert ((table.coverage - table.confidence).abs() < 4 * table.mc_error).all()


@pytest.mark.parametrize("kind", tolerance.KINDS)
def test_each_repeated_interval_hits_at_the_nominal_rate(kind):
    table = tolerance.repeated_samples("weibull", 12, 6, 0.9, 0.8, kind, 5000, 20_000, 1, mu=2, sigma=0.5)
    error = np.sqrt(0.16 / 5000 + 0.16 / 20_000)
    assert table.xs(5000, level="sample").running_coverage.tolist() == pytest.approx([0.8] * 3, abs=4 * error)
    law = stats.weibull_min(2, scale=np.exp(2))
    np.testing.assert_allclose(table.content, law.cdf(table.high) - law.cdf(table.low), atol=1e-9)
    assert table.target_low["confidence"].iloc[0] == pytest.approx(law.median())
    holds = (table.low <= table.target_low) & (table.target_high <= table.high)
    if kind == "center":
        holds["tolerance"] = (table.content["tolerance"] > 0.9).to_numpy()
    assert (holds == table.hit).all()


def test_more_repeated_samples_keep_the_earlier_ones():
    few, many = (tolerance.repeated_samples("normal", 5, samples=count, rng=1) for count in (7, 130))
    pd.testing.assert_frame_equal(few, many.loc[few.index])
