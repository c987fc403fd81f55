"""From the menus' relationships to a formula, and from a formula's terms back to words."""

import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from intervalab.accelerated.reader import StressTest
from stats_core.base.errors import DataError, FitError, collect_warnings, warn
from stats_core.inference.terms import parameter_label
from stats_core.regression import quote
from stats_core.regression.relationships import likely_scale
from stats_core.regression.stresses import is_named_stress, is_temperature


class Relationship(NamedTuple):
    """`terms` maps each term, written as formulaic writes it, to the name of its coefficient."""

    label: str
    spoken: str
    terms: Mapping[str, str]
    thermal: bool = False
    positive: bool = False


_ENERGY = "Activation energy"
RELATIONSHIPS = {
    "arrhenius": Relationship("Arrhenius", "Arrhenius relationship", {"arrhenius({x}{unit})": _ENERGY}, True),
    "eyring": Relationship("Eyring", "Eyring relationship", {"eyring({x}{unit})": _ENERGY}, True),
    "power": Relationship("Power law", "power law", {"log({x})": "Exponent"}, positive=True),
    "linear": Relationship("Linear", "linear relationship", {"{x}": "Slope"}),
    "curved": Relationship(
        "Curved power law",
        "curved power law",
        {"log({x})": "Slope in the logarithm", "I(log({x}) ** 2)": "Curvature in the logarithm"},
        positive=True,
    ),
    "quadratic": Relationship("Quadratic", "quadratic", {"{x}": "Slope", "I({x} ** 2)": "Curvature"}),
    "categories": Relationship("Separate levels", "separate levels", {"C({x})": "Effect"}),
}
#: What the messages of `regress` say to a programmer, and what the controls call the same.
_PHRASES = {
    "try scale='1'": "give all the levels the same spread",
    "let the scale depend": "let the spread depend",
    "with a scale of its own": "with a spread of its own",
    "has no scale to model. Choose 'weibull', or leave scale out.": "has no spread of its own. Choose "
    "'weibull', or the same spread at all levels.",
    "eyring() describes log life, so it needs a log family,": "Eyring's relationship describes the logarithm "
    "of life, so it needs a family such as the Weibull,",
    "Leave a term out,": "Choose a simpler relationship, remove a stress,",
    "Choose a model with fewer terms": "Choose a simpler relationship, or remove a stress",
    "try fewer terms": "try a simpler relationship",
    "Leave one out, or": "Choose a simpler relationship, remove a stress, or",
}


def first_guess(test: StressTest, label: Hashable, kind: str) -> str:
    """The relationship that the handbooks give for such a stress, if the values are of a `kind` that ages."""
    if not test.numeric(label):
        return "categories"
    if kind in ("measurements", "maxima"):
        return "linear"
    if is_temperature(label):
        return "arrhenius"
    return "power" if is_named_stress(label) and test.levels[label][0] > 0 else "linear"


@dataclass(frozen=True)
class Formulas:
    """The model that the menus describe. `spread` is the stress on which the scale depends, if any."""

    test: StressTest
    relationships: Mapping[Hashable, str]
    interaction: bool
    spread: Hashable | None

    def terms(self, label: Hashable, quoted: bool = False) -> dict[str, str]:
        """Each term of one stress, with the name of its coefficient. Only a `quoted` one may be evaluated."""
        relationship, unit = RELATIONSHIPS[self.relationships[label]], ""
        if relationship.thermal and self.test.numeric(label):
            scale = self.test.scale(label)
            unit = f", {scale!r}" * ({scale, likely_scale(label, self.test.stresses[label])} != {"C"})
        name = quote(label) if quoted else str(label)
        return {term.format(x=name, unit=unit): words for term, words in relationship.terms.items()}

    def _plain_term(self, label: Hashable, quoted: bool) -> str:
        """The first term, without the fixed part of Eyring's relationship, which belongs to the location."""
        term = next(iter(self.terms(label, quoted)))
        return term.replace("eyring", "arrhenius", self.relationships[label] == "eyring")

    @property
    def interacting(self) -> list[Hashable]:
        return list(self.relationships)[:2] if self.interaction and len(self.relationships) > 1 else []

    @property
    def location(self) -> str:
        terms = [term for label in self.relationships for term in self.terms(label, quoted=True)]
        product = ":".join(self._plain_term(label, True) for label in self.interacting)
        return " + ".join(filter(None, [*terms, product]))

    @property
    def scale(self) -> str:
        return "1" if self.spread is None else self._plain_term(self.spread, True)

    def spoken(self, label: Hashable) -> str:
        joint = "of" if self.relationships[label] == "categories" else "in"
        return f"the {RELATIONSHIPS[self.relationships[label]].spoken} {joint} {label}"

    def coefficient(self, name: str) -> str:
        """What a table calls one of the model's parameters."""
        if found := re.fullmatch(r"log (\w+): (.*)", name, re.S):
            part = "intercept" if found[2] == "Intercept" else f"change with {self.spread}"
            return f"Log {parameter_label(found[1]).lower()}, {part}{_category(found[2])}"
        for label in self.relationships:
            for term, words in self.terms(label).items():
                if re.fullmatch(re.escape(term) + r"(\[T\.(?:(?!\]:).)*\])?", name, re.S):
                    return f"{words}{' (eV)' * (words == _ENERGY)}, {label}{_category(name)}"
        return f"Interaction{_category(name)}" if ":" in name else parameter_label(name)

    def worded(self, text: str) -> str:
        """A message of `stats_core`, with the words of the menus in place of formulas."""
        whole = " and ".join(map(self.spoken, self.relationships))
        words = {f"the relationship {self.location}": whole, **_PHRASES}
        if self.interacting:
            product = ":".join(self._plain_term(label, False) for label in self.interacting)
            words |= dict.fromkeys([product, repr(product)], "the interaction")
        for label in self.relationships:
            first, *others = self.terms(label)
            named = dict.fromkeys([first, self._plain_term(label, False)], self.spoken(label))
            for term, spoken in (named | dict.fromkeys(others, f"the curvature in {label}")).items():
                words |= dict.fromkeys([term, repr(term)], spoken) if term != str(label) else {}
        pattern = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
        text = re.sub(pattern, lambda found: words[found[0]], text)
        return re.sub(r"\[T\.(.*?)\]", r" (\1)", text).replace("'Intercept'", "the intercept")

    @contextmanager
    def in_words(self) -> Iterator[None]:
        """Whatever is raised or warned of inside is `worded`."""
        try:
            with collect_warnings() as heard:
                yield
        except (DataError, FitError) as error:
            raise (FitError if isinstance(error, FitError) else DataError)(self.worded(str(error))) from error
        warn(*map(self.worded, heard))


def _category(name: str) -> str:
    return "".join(f" = {level}" for level in re.findall(r"\[T\.(.*?)\](?=:|$)", name, re.S))
