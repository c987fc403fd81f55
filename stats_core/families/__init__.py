"""The distributions, by name."""

from dataclasses import replace
from typing import Any

from stats_core.base.arrays import FrozenMap
from stats_core.base.checks import check_choice, check_number, check_probability
from stats_core.base.errors import DataError
from stats_core.families.family import Family
from stats_core.families.gamma import Gamma
from stats_core.families.limited import GeneralLimited, Limited
from stats_core.families.location_scale import ExponentialLife, LocationScale, Lognormal, ShapeScale, Weibull
from stats_core.families.shaped import Excess, ExtremeValue, Shaped, ThresholdWeibull
from stats_core.families.standard import Standard
from stats_core.families.standards import EXPONENTIAL, LEV, LOGISTIC, NORMAL, SEV, UNIFORM

__all__ = [
    "FAMILIES",
    "LOCATION_SCALE",
    "SHAPED",
    "Family",
    "LocationScale",
    "Shaped",
    "Standard",
    "get_family",
]

_ALL: tuple[Family, ...] = (
    Weibull("weibull", "Weibull", True, SEV, ranked=True, scipy_name="weibull_min"),
    Lognormal("lognormal", "Lognormal", True, NORMAL, ranked=True),
    ShapeScale("loglogistic", "Loglogistic", True, LOGISTIC, ranked=True, scipy_name="fisk"),
    ShapeScale("frechet", "Fréchet", True, LEV, ranked=True, extremes=True, scipy_name="invweibull"),
    ExponentialLife("exponential", "Exponential", True, SEV, ranked=True),
    Gamma("gamma", "Gamma", True, ranked=True),
    LocationScale("normal", "Normal", False, NORMAL, ranked=True, scipy_name="norm"),
    LocationScale("logistic", "Logistic", False, LOGISTIC, ranked=True, scipy_name="logistic"),
    LocationScale("sev", "Smallest extreme value", False, SEV, ranked=True, scipy_name="gumbel_l"),
    LocationScale(
        "lev", "Largest extreme value", False, LEV, ranked=True, extremes=True, scipy_name="gumbel_r"
    ),
    LocationScale("uniform", "Uniform", False, UNIFORM, scipy_name="uniform"),
    LocationScale("exponential2", "Two-parameter exponential", False, EXPONENTIAL, scipy_name="expon"),
    ShapeScale("pareto", "Pareto", True, EXPONENTIAL, scipy_name="pareto"),
    ThresholdWeibull("weibull3", "Three-parameter Weibull", False, SEV),
    ExtremeValue("gev", "Generalised extreme value", False, LEV, extremes=True),
    Excess("gpd", "Generalised Pareto", False, EXPONENTIAL, extremes=True),
    Limited("lfp", "Limited failure population", True, SEV),
    GeneralLimited("glfp", "Generalised limited failure population", True, SEV),
)
#: Every family, in the order of the menus.
FAMILIES: FrozenMap[Family] = FrozenMap({family.name: family for family in _ALL})
#: The two-parameter families that have pivots.
LOCATION_SCALE = FrozenMap({family.name: family for family in _ALL if isinstance(family, LocationScale)})
#: The families with a location, a scale and a shape ξ.
SHAPED = FrozenMap({family.name: family for family in _ALL if isinstance(family, Shaped)})

_OPTION_CHECKS = {"threshold": check_number, "p1": check_probability, "p2": check_probability}


def get_family(name: str, **options: float | None) -> Family:
    """The family called `name`, whatever its letter case, with those of its `options` that are not None."""
    refuse_ambiguous("family", name)
    family = FAMILIES[check_choice("family", name, FAMILIES)]
    given: dict[str, Any] = {option: value for option, value in options.items() if value is not None}
    for option, value in given.items():
        if option not in family.options:
            takers = " and ".join(repr(other.name) for other in _ALL if option in other.options)
            raise DataError(f"{option}: only {takers} takes {option}=, not {family.name!r}.")
        given[option] = _OPTION_CHECKS[option](option, value)
    return replace(family, **given) if given else family


def refuse_ambiguous(argument: str, name: object) -> None:
    """Books and programs give Gumbel's name to both extreme-value distributions, so it cannot be guessed."""
    if isinstance(name, str) and "gumbel" in name.lower():
        raise DataError(
            f"{argument}: {name!r} can mean two families. Use 'lev', the largest extreme value (SciPy's "
            "gumbel_r), for maxima such as floods; or 'sev', the smallest (gumbel_l), for minima.",
            argument,
            ("lev", "sev"),
        )
