"""The intensities of default and of other exits: two Poisson regressions (Yuan 2016, equation 2.2)."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from stats_core.base.arrays import Flags, Floats, Ints
from stats_core.base.display import plural
from stats_core.base.errors import FitError, warn
from stats_core.credit.panel import Panel
from stats_core.credit.regression import check_rank, regress
from stats_core.data.columns import shown
from stats_core.tables.panel import DEFAULT, OTHER_EXIT

EVENTS = ("default", "other_exit")
#: A log intensity that stands for an event that never happens.
NEVER = -60.0
_EVENTS_PER_TERM = 5


@dataclass(frozen=True)
class Intensities:
    """The fit, in covariates less `center` and divided by `scale`. The first axis is the event."""

    terms: tuple[Hashable, ...]
    center: Floats
    scale: Floats
    coefficients: Floats
    covariance: Floats
    #: How many of the leading terms were estimated for each event.
    used: tuple[int, ...]
    # The complete rows.
    design: Floats
    happened: Flags
    firm: Ints
    warnings: tuple[str, ...]

    def table(self) -> pd.DataFrame:
        """The estimates and standard errors in the covariates' own units."""
        back = np.diag(np.append(1, 1 / self.scale))
        back[0, 1:] = -self.center / self.scale
        rows = {
            (event, term): (back[j] @ self.coefficients[k], np.sqrt(back[j] @ self.covariance[k] @ back[j]))
            for k, event in enumerate(EVENTS)
            for j, term in enumerate(self.terms[: self.used[k]])
        }
        index = pd.MultiIndex.from_tuples(rows, names=["event", "term"])
        return pd.DataFrame(list(rows.values()), index, ["estimate", "se"])

    def roots(self) -> Floats:
        """A square root of each event's covariance."""
        roots = np.zeros_like(self.covariance)
        for k, used in enumerate(self.used):
            roots[k, :used, :used] = np.linalg.cholesky(self.covariance[k, :used, :used])
        return roots

    def reweight(self, generator: np.random.Generator) -> Floats:
        """The coefficients refitted with a random weight for each firm (Appendix 2.B)."""
        drawn = self.coefficients.copy()
        weights = generator.exponential(size=self.firm[-1] + 1)[self.firm]
        for k, used in enumerate(self.used):
            if used:
                data = self.design[:used], self.happened[k], self.terms[:used]
                drawn[k, :used] = regress(*data, weights=weights, start=drawn[k, :used])[0]
        return drawn

    def calibration(self, bins: int, confidence: float) -> pd.DataFrame:
        """Observed and fitted rates in bins of the log intensity (Figure 2.1)."""
        parts = {}
        for k, event in enumerate(EVENTS):
            if self.used[k]:
                eta = self.coefficients[k] @ self.design
                # Bins of equal width where the events are; the outer two take in the rest.
                first, last = np.quantile(eta[self.happened[k]], [0.02, 0.98])
                edges = np.linspace(first, last, bins + 1)[1:-1]
                rows = pd.DataFrame({"events": self.happened[k], "fitted": np.exp(eta)})
                parts[event] = rows.groupby(np.searchsorted(edges, eta) + 1).agg(
                    rows=("events", "size"), events=("events", "sum"), fitted=("fitted", "mean")
                )
        table = pd.concat(parts, names=["event", "bin"])
        events, tail = table["events"].to_numpy(), (1 - confidence) / 2
        low = np.where(events > 0, gammaincinv(np.maximum(events, 1), tail), 0)  # exact Poisson limits
        counts = {"observed": events, "low": low, "high": gammaincinv(events + 1, 1 - tail)}
        return table.assign(**{name: count / table["rows"] for name, count in counts.items()})


def fit_intensities(panel: Panel) -> Intensities:
    values = panel.design()
    missing = np.isnan(values)
    complete = ~missing.any(axis=0)
    if not complete.any():
        emptiest = panel.covariates[missing.sum(axis=1).argmax()]
        raise FitError(f"No row has every covariate. {shown(emptiest)} is missing most often: leave it out.")
    values, terms = values[:, complete], ("intercept", *panel.covariates)
    center, scale = values.mean(axis=1), values.std(axis=1)
    scale[scale <= 1e-12 * np.abs(center)] = np.inf  # a constant becomes zero, and fails the check of rank
    design = np.vstack([np.ones(complete.sum()), (values - center[:, None]) / scale[:, None]])
    happened = panel.event[complete] == np.array([[DEFAULT], [OTHER_EXIT]])
    size, counts = len(terms), happened.sum(axis=1)
    if counts[0] <= size:
        raise FitError(
            f"Too few defaults: {counts[0]} in rows with every covariate, for {plural(size, 'coefficient')}. "
            "Use more firms or periods or fewer covariates, and check how the events are coded."
        )
    check_rank(design, terms)
    used = (size, size if counts[1] > size else min(int(counts[1]), 1))
    coefficients, covariance, notes = np.zeros((2, size)), np.zeros((2, size, size)), []
    coefficients[:, 0] = NEVER
    for k, (noun, n) in enumerate(zip(("default", "other exit"), used, strict=True)):
        if not n:
            continue
        try:
            coefficients[k, :n], covariance[k, :n, :n] = regress(design[:n], happened[k], terms[:n])
        except FitError as error:
            raise FitError(f"The intensity of {noun} has no estimate: {error}") from None
        eta, few = coefficients[k] @ design, f"With only {plural(counts[k], noun)}"
        if n < size:
            notes.append(f"{few}, their intensity is taken to be constant.")
        elif counts[k] < _EVENTS_PER_TERM * n:
            notes.append(f"{few} for {plural(n, 'coefficient')}, the estimates and intervals are rough.")
        if n > 1 and eta[happened[k]].min() > eta[~happened[k]].max(initial=-np.inf):
            notes.append(
                f"The covariates separate every {noun} from all other rows. Check that they were known at "
                "the start of the period."
            )
    firm = panel.firm[complete]
    return Intensities(
        terms, center, scale, coefficients, covariance, used, design, happened, firm, warn(*notes)
    )
