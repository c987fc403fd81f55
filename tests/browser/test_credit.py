"""The default-risk panel, as an analyst uses it."""


def test_a_recession_raises_the_forecast_and_a_click_opens_a_firm(lab):
    lab.run("from intervalab import DefaultRiskPanel\nw = DefaultRiskPanel(replicates=200, refits=5)\nw")
    widget = lab.page.locator(".ivl-widget")
    numbers = widget.locator(".ivl-number b")
    calm = numbers.first.inner_text()

    widget.get_by_label("Scenario", exact=True).select_option(label="Recession")
    widget.get_by_text("Expected at baseline").wait_for()
    lab.settled()
    assert numbers.last.inner_text() == calm
    assert float(numbers.first.inner_text()) > float(calm)

    widget.get_by_role("tab", name="Firms").click()
    widget.get_by_label("Search the table").fill("Finance")
    row = widget.locator("tr.ivl-pick").nth(3)
    firm = row.locator("td").first.inner_text()
    assert "Finance" in row.inner_text()
    row.click()
    widget.get_by_text(f"Firm {firm}: term structure").wait_for()
    assert lab.python("print(w.selected)") == firm
