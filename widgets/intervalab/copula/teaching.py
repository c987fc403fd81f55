"""A copula with no data: its sample and its tails."""

from intervalab.copula.figures import figure
from intervalab.copula.state import CopulaSettings
from intervalab.shell.job import Job
from intervalab.shell.text import Summary
from stats_core.copulas import Copula
from stats_core.copulas.plots.dependence import TAIL
from stats_core.plots.description import Plot


def summarise(copula: Copula) -> Summary:
    low, high = copula.tail_curves(TAIL)
    numbers = {"Kendall's τ": copula.tau, "Early tail": copula.lower_tail, "Late tail": copula.upper_tail}
    sentence = (
        f"Under this {copula.label} copula, if one part is among the first 5% to fail, so is the other with "
        f"probability {low:.0%}; among the last 5%, with probability {high:.0%}. Independence gives 5%."
    )
    shown = {label: f"{value:z.2f}" for label, value in (numbers | dict(copula.params)).items()}
    return Summary(shown, sentence, exact=True)


def sample(s: CopulaSettings, copula: Copula, job: Job) -> list[Plot]:
    return figure(s, copula, job, "sample").plots()


def tails(s: CopulaSettings, copula: Copula, job: Job) -> list[Plot]:
    return figure(s, copula, job, "tails").plots()
