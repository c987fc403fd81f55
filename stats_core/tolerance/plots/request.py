"""What a result was asked for, so that a view can ask the same of other families, sizes or samples."""

from typing import Any

from stats_core.base.blocks import Rng, seed_of
from stats_core.base.errors import DataError
from stats_core.simulation import Type2
from stats_core.tolerance.results import ToleranceFactors, ToleranceInterval

Result = ToleranceFactors | ToleranceInterval


def factors_of(result: Result) -> ToleranceFactors | None:
    return result.factors if isinstance(result, ToleranceInterval) else result


def family_of(result: Result) -> str:
    return result.fit.family if isinstance(result, ToleranceInterval) else result.family


def request_of(result: Result, pair: str | None, draws: int | None, rng: Rng) -> dict[str, Any]:
    """The keywords that every tolerance function shares. Those given as None are the factors', if any."""
    factors = factors_of(result)
    usual = (factors.pair, factors.draws, factors.seed) if factors else ("equal-error", 100_000, None)
    return {
        "content": result.content,
        "confidence": result.confidence,
        "kind": result.kind,
        "pair": usual[0] if pair is None else pair,
        "draws": usual[1] if draws is None else draws,
        "rng": seed_of(usual[2] if rng is None else rng),
    }


def units_and_failures(result: Result) -> tuple[int, int]:
    if isinstance(result, ToleranceInterval):
        return result.fit.sample.n, result.fit.sample.failures
    if not isinstance(result.design, Type2):
        raise DataError(
            "This view is for factors of a complete sample, or of a test that stops at a failure."
        )
    return result.design.n, result.design.r
