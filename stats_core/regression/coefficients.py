"""A regression's parameters as its user names them, each as a target for an interval."""

from dataclasses import replace
from functools import partial

import numpy as np

from stats_core.base.arrays import Floats
from stats_core.families.targets import DISTANT, Target
from stats_core.inference.request import Request
from stats_core.regression.design import Block
from stats_core.regression.estimate import RegressionEstimate, places
from stats_core.regression.limits import Linear
from stats_core.regression.specification import Specification

#: What to find an interval for, and its form if that is linear in the coefficients of the location.
Question = tuple[Request, Linear | None]


def coefficient_questions(specification: Specification, fit: RegressionEstimate) -> dict[str, Question]:
    """The coefficients of the location, and then the other parameters or their coefficients."""
    family, axis, location = fit.family, fit.axis, places(fit.family)[0]
    origin = axis.center - specification.tested_offset
    found = _of_block(specification.location, fit.slices[location], "", origin, axis.scale, linear=True)
    others = zip(family.estimated.items(), specification.blocks(family), fit.slices, strict=True)
    for (name, link), block, part in others:
        if block is None:
            target = replace(family.parameter_targets(axis)[name], value=partial(_coordinate, part.start))
            found[name] = _request(name, target), None
        elif block is not specification.location:
            found |= _of_block(
                block, part, f"log {name}: ", float(np.log(link.to_units(np.zeros(()), axis))), 1.0
            )
    return found


def shared_questions(specification: Specification, fit: RegressionEstimate) -> dict[str, Question]:
    """The shape of a Weibull and its like, if all the levels have the same."""
    family, to_linked = fit.family, fit.of_row(0)
    shape = family.derived(fit.axis).get("shape")
    if shape is None or specification.scale:
        return {}

    def value(points: Floats, at: Floats) -> Floats:
        return shape.value(family.from_linked(np.tensordot(to_linked, points, 1)), at)

    return {"shape": (_request("shape", replace(shape, value=value)), None)}


def _of_block(
    block: Block, part: slice, prefix: str, origin: float, unit: float, linear: bool = False
) -> dict[str, Question]:
    """The parameter is ``origin + unit·(columns @ point)``, and the first of the columns is the constant."""
    found: dict[str, Question] = {}
    for name, row in zip(block.formula.names, block.basis, strict=True):
        length = float(np.linalg.norm(row))
        target = _combination(row / length, part, origin * row[0], unit * length)
        found[prefix + name] = _request(name, target), Linear(row / length) if linear else None
    return found


def _coordinate(place: int, points: Floats, _: Floats) -> Floats:
    return points[place]


def _combination(weights: Floats, part: slice, origin: float, unit: float) -> Target:
    return Target(
        lambda points, _: np.tensordot(weights, points[part], 1),
        lambda working: origin + unit * working,
        lambda working: np.full_like(working, unit),
        DISTANT,
    )


def _request(name: str, target: Target) -> Request:
    return Request(name, target, np.zeros(1), ())
