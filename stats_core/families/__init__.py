"""The distributions, by name."""

from stats_core.base.arrays import FrozenMap
from stats_core.base.checks import check_choice
from stats_core.families.location_scale import LocationScale
from stats_core.families.standard import Standard
from stats_core.families.standards import EXPONENTIAL, LEV, LOGISTIC, NORMAL, SEV, UNIFORM

__all__ = ["FAMILIES", "LOCATION_SCALE", "LocationScale", "Standard", "get_family"]

#: The two-parameter families, which have pivots.
LOCATION_SCALE = FrozenMap(
    {
        family.name: family
        for family in (
            LocationScale("weibull", "Weibull", True, SEV),
            LocationScale("lognormal", "Lognormal", True, NORMAL),
            LocationScale("loglogistic", "Loglogistic", True, LOGISTIC),
            LocationScale("frechet", "Fréchet", True, LEV),
            LocationScale("normal", "Normal", False, NORMAL),
            LocationScale("logistic", "Logistic", False, LOGISTIC),
            LocationScale("sev", "Smallest extreme value", False, SEV),
            LocationScale("lev", "Largest extreme value", False, LEV),
            LocationScale("uniform", "Uniform", False, UNIFORM),
            LocationScale("exponential2", "Two-parameter exponential", False, EXPONENTIAL),
            LocationScale("pareto", "Pareto", True, EXPONENTIAL),
        )
    }
)
#: Every family. Those outside `LOCATION_SCALE` are not instances of `LocationScale`.
FAMILIES = LOCATION_SCALE


def get_family(name: str) -> LocationScale:
    """The family called `name`, whatever its letter case."""
    return FAMILIES[check_choice("family", name, FAMILIES)]
