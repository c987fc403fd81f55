"""The distributions, by name."""

from stats_core.base.arrays import FrozenMap
from stats_core.base.checks import check_choice
from stats_core.families.family import Family
from stats_core.families.limited import GeneralLimited, Limited
from stats_core.families.location_scale import LocationOnly, LocationScale
from stats_core.families.shaped import Excess, Shaped
from stats_core.families.standard import Standard
from stats_core.families.standards import EXPONENTIAL, LEV, LOGISTIC, NORMAL, SEV, UNIFORM

__all__ = ["FAMILIES", "LOCATION_SCALE", "Family", "LocationScale", "Standard", "get_family"]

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
_OTHERS = (
    LocationOnly("exponential", "Exponential", True, SEV),
    Shaped("weibull3", "Three-parameter Weibull", False, SEV, wall=1),
    Shaped("gev", "Generalised extreme value", False, LEV, wall=-1),
    Excess("gpd", "Generalised Pareto", False, EXPONENTIAL, wall=-1),
    Limited("lfp", "Limited failure population", True, SEV),
    GeneralLimited("glfp", "Generalised limited failure population", True, SEV),
)
#: Every family. Those outside `LOCATION_SCALE` are not instances of `LocationScale`.
FAMILIES: FrozenMap[Family] = FrozenMap({**LOCATION_SCALE, **{family.name: family for family in _OTHERS}})


def get_family(name: str) -> Family:
    """The family called `name`, whatever its letter case."""
    return FAMILIES[check_choice("family", name, FAMILIES)]
