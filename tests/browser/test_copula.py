"""The copula explorer in a real JupyterLab."""

from tests.browser.jobs import choose, handle, headline, picture, press
from tests.browser.test_shell import hover_point

EXPLORER = "from intervalab import CopulaExplorer\nw = CopulaExplorer({})\nw"


def test_a_click_in_the_matrix_opens_a_pair_and_one_in_the_table_a_family(lab):
    lab.run(EXPLORER.format("families=['clayton', 'gaussian'], view='matrix'"))
    before = headline(lab)
    lab.page.mouse.click(*hover_point(lab, 2, -4))
    lab.page.locator(".ivl-sentence", has_text="If “spark plugs” fails").wait_for()
    lab.settled()
    assert lab.python("print(w.pair, w.view)") == "('spark plugs', 'ignition coil') pair"
    assert headline(lab)[0] > before[0]

    press(lab, "Families", role="tab")
    last = lab.page.locator(".ivl-table tbody tr").last
    family = last.locator("td").first.inner_text()
    last.click()
    lab.page.locator(".ivl-headline", has_text=f"{family},").wait_for()


def test_the_sample_follows_tau_and_the_family(lab):
    lab.run(EXPLORER.format("tau=0.5"))
    drawn = picture(lab)
    handle(lab, "Kendall's τ").press("ArrowRight")
    lab.settled()
    assert headline(lab) == [0.51]
    assert picture(lab) != drawn
    choose(lab, "Copula", "Gumbel")
    assert "Gumbel copula" in lab.page.locator(".ivl-sentence").inner_text()
