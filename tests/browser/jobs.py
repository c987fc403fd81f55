"""What a user does in the page, shared by the browser tests."""

import re

import stats_core as sc


def headline(lab):
    """The numbers in the first headline entry of the last widget."""
    text = lab.page.locator(".ivl-headline").last.locator("b").first.inner_text()
    return [float(word) for word in re.findall(r"-?\d+\.?\d*(?:e[-+]?\d+)?", re.sub(r",(?=\d{3})", "", text))]


def enter(lab, label, text):
    """Type into the box with this label."""
    box = lab.page.get_by_label(label, exact=True).last
    box.fill(str(text))
    box.press("Enter")
    lab.settled()


def choose(lab, label, option):
    lab.page.get_by_label(label, exact=True).last.select_option(label=option)
    lab.settled()


def press(lab, name, role="button"):
    lab.page.locator(".ivl-widget").last.get_by_role(role, name=name, exact=True).click()
    lab.settled()


def handle(lab, label):
    """The handle of the slider with this label."""
    return lab.page.locator(".widget-slider:visible", has_text=label).last.get_by_role("slider")


def picture(lab, index=0):
    """The pixels of a plot in the last widget, as a data URL."""
    plot = lab.page.locator(".ivl-widget").last.locator(".ivl-plot").nth(index)
    return plot.locator("canvas").first.evaluate("canvas => canvas.toDataURL()")


def inked(page):
    """For each plot in the page, how many of its pixels are coloured rather than grey."""
    count = """canvas => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        let coloured = 0;
        for (let i = 0; i < data.length; i += 4) {
            const [r, g, b] = data.subarray(i, i + 3);
            coloured += Math.max(r, g, b) - Math.min(r, g, b) > 25;
        }
        return coloured;
    }"""
    return [plot.locator("canvas").first.evaluate(count) for plot in page.locator(".ivl-plot").all()]


def pressure_vessel_job(lab):
    """From a CSV file to the published interval (2.00, 77.98), by the controls alone."""
    vessels = sc.datasets.load("pressure_vessels")
    vessels.loc[vessels.index.repeat(vessels.pop("count"))].to_csv(lab.root / "vessels.csv", index=False)
    lab.run("from intervalab import ToleranceExplorer\nw = ToleranceExplorer('air_lead', family='normal')\nw")
    press(lab, "Change data")
    enter(lab, "File", "vessels.csv")
    assert "vessels.csv 39 units, 16 observed" in lab.page.locator(".ivl-caption").last.inner_text()
    choose(lab, "Family", "Weibull")
    enter(lab, "Content, exact value", 0.9)
    enter(lab, "Confidence, exact value", 0.9)
    low, high = headline(lab)
    # The factors are promised to 0.03, which at σ̂ = 0.58 is 1.8% of each end.
    assert abs(low / 2.00 - 1) < 0.018
    assert abs(high / 77.98 - 1) < 0.018
    assert min(inked(lab.page)) > 100
