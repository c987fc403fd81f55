"""The functions of a stress that a formula may use (Meeker and Escobar, 1998, chapter 18)."""

import re
from collections.abc import Hashable

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.base.checks import check_choice
from stats_core.base.errors import DataError
from stats_core.data.columns import shown
from stats_core.tables.names import spaced

#: The reciprocal of Boltzmann's constant in eV per kelvin, rounded as the handbooks round it.
PER_ELECTRONVOLT = 11605.0
ICE_POINT = 273.15
_NAMED_SCALES = {
    "C": re.compile(r"celsius|centigrade|℃|(^|[ (\[°]|deg ?)c[)\]]?$"),
    "K": re.compile(r"kelvin|[ (\[]k[)\]]?$"),
    "F": re.compile(r"fahrenheit|℉|([ (\[°]|deg ?)f[)\]]?$"),
}


def kelvins(temperature: Floats, unit: str = "C") -> Floats:
    """NaN at absolute zero and below."""
    unit, degrees = check_choice("unit", unit, _NAMED_SCALES), np.asarray(temperature, dtype=float)
    celsius = {"C": degrees, "K": degrees - ICE_POINT, "F": (degrees - 32) / 1.8}[unit]
    return np.where(celsius > -ICE_POINT, celsius + ICE_POINT, np.nan)


def arrhenius(temperature: Floats, unit: str = "C") -> Floats:
    """1/kT. In a model of log life, its coefficient is the activation energy in eV."""
    return PER_ELECTRONVOLT / kelvins(temperature, unit)


def eyring(temperature: Floats, unit: str = "C", m: float = 1.0) -> Floats:
    """Life is proportional to T⁻ᵐ·exp(E/kT). This is the part that has a coefficient."""
    return arrhenius(temperature, unit)


def eyring_offset(temperature: Floats, unit: str = "C", m: float = 1.0) -> Floats:
    """The part of log life that Eyring's relationship fixes."""
    return -m * np.log(kelvins(temperature, unit))


def named_scale(name: Hashable) -> str | None:
    """ "C", "K" or "F", if the name of a temperature says which."""
    return next((scale for scale, pattern in _NAMED_SCALES.items() if pattern.search(spaced(name))), None)


def likely_scale(name: Hashable, values: Floats) -> str:
    """ "C", "K" or "F": what the name says; failing that, kelvins if the lowest value would be hot in °C."""
    return named_scale(name) or ("K" if values.min() >= ICE_POINT - 40 else "C")  # few tests run below −40 °C


def check_celsius(function: str, name: Hashable, values: Floats) -> None:
    """Refuse a temperature that was given no unit, and seems not to be in degrees Celsius."""
    if (scale := likely_scale(name, values)) != "C":
        words = {"K": "kelvin", "F": "degrees Fahrenheit"}[scale]
        raise DataError(
            f"Column {shown(name)} runs from {values.min():g} to {values.max():g}, and looks like {words}, "
            f"but {function}() takes degrees Celsius. Give the unit, as in {function}(…, '{scale}') or "
            f"{function}(…, 'C')."
        )


#: The functions whose value in one row does not depend on the others.
ROW_FUNCTIONS = {
    "arrhenius": arrhenius,
    "eyring": eyring,
    "log": np.log,
    "log10": np.log10,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "I": np.positive,
}
