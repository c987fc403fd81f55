"""The explorer of accelerated tests, as an engineer uses it."""

import stats_core as sc
from tests.browser.jobs import choose, enter, handle, inked, picture, press


def test_from_the_fitter_to_a_life_in_service_that_the_notebook_keeps(lab):
    motors = sc.datasets.load("motor_insulation").set_axis(["celsius", "hours", "failed"], axis=1)
    motors.to_csv(lab.root / "oven.csv", index=False)
    lab.run("from intervalab import DistributionFitter\nDistributionFitter('oven.csv')")
    press(lab, "Open as an accelerated test")
    headline = lab.page.locator(".ivl-headline").last
    assert "B10 life at 150 °C" in headline.inner_text()
    assert min(inked(lab.page)) > 100

    before = picture(lab)
    handle(lab, "Use level").press("ArrowLeft")
    lab.settled()
    assert "B10 life at 145 °C" in headline.inner_text()
    assert picture(lab) != before

    choose(lab, "Relationship", "Eyring")
    enter(lab, "Use level, exact value", 130)
    life = sc.regress(motors, "weibull", "eyring(celsius)").at(celsius=130).quantile(0.1)
    shown = headline.inner_text()
    assert f"{round(life, -2):,.0f} hours" in shown

    press(lab, "Write settings to cell")
    lab.restart()
    lab.run_all()
    assert headline.inner_text() == shown
