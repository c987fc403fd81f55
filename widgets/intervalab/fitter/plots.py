"""The summary, the probability plot and the ranking."""

import pandas as pd

from intervalab.fitter.state import FitterSettings, estimates, ranking
from intervalab.shell.blueprint import Item
from intervalab.shell.charts import Paper, grid, mark_censored, reach
from intervalab.shell.job import Job
from intervalab.shell.plot import Plot
from intervalab.shell.table import Table
from intervalab.shell.text import Summary
from stats_core import Fit
from stats_core.base.display import number, percent
from stats_core.families import FAMILIES
from stats_core.fitting import plotting_positions


def summarise(s: FitterSettings, fit: Fit, job: Job) -> Summary:
    median = fit.interval("median", confidence=s.confidence, rng=s.seed, progress=job.progress("Simulating"))
    low, high = median.printed_ends()
    numbers = {"Family": FAMILIES[fit.family].label, "Median": f"{number(median.estimate)} {median}"}
    sentence = f"With {percent(s.confidence)} confidence, the median lies between {low} and {high}."
    return Summary(numbers, sentence, median.exact)


def probability(s: FitterSettings, fit: Fit, job: Job) -> list[Item]:
    table = estimates(s, fit, job).rename_axis("Quantity").reset_index()
    return [_probability_plot(s, fit, job), _ranking(s, fit, job), Table("Estimates", table)]


def _probability_plot(s: FitterSettings, fit: Fit, job: Job) -> Plot:
    paper = Paper(fit.paper)
    positions = job.memo("positions", (fit.sample,), lambda: plotting_positions(fit.sample))
    title = f"{paper.family.label} probability paper"
    plot = paper.plot(title, fit.sample.name, [*positions["probability"], 0.5], width=0.58)
    x = grid(*reach(fit.sample, paper.family.log), paper.family.log)
    tips = {fit.sample.name: x, "share failed (%)": 100 * fit.cdf(x)}
    plot.line(x, paper.height(fit.cdf(x)), label=FAMILIES[fit.family].label, tips=tips)
    paper.points(plot, positions, label="Data")
    mark_censored(plot, fit.sample, paper.floor(plot))
    return plot


def _ranking(s: FitterSettings, fit: Fit, job: Job) -> Table:
    table = ranking(s, job)
    labels = [FAMILIES[name].label for name in table.index]
    shown = pd.DataFrame({"Family": labels, "AICc": table["aicc"], "BIC": table["bic"], "KS": table["ks"]})
    return Table("Families, best first", shown, width=0.42, sets="family", selected=fit.family)
