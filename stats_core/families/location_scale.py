"""F = Φ((y − μ)/σ), where y is the value or its logarithm."""

from dataclasses import dataclass

from stats_core.families.standard import Standard


@dataclass(frozen=True)
class LocationScale:
    name: str
    label: str
    log: bool
    standard: Standard
