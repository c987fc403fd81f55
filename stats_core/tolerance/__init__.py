"""Tolerance intervals from data; and factors, planning, and studies of coverage."""

from stats_core.tolerance.distribution_free import OrderInterval, distribution_free_interval
from stats_core.tolerance.factors.design import tolerance_factors
from stats_core.tolerance.factors.plane import FactorPlane, PairCoverage, factor_plane, pair_coverage
from stats_core.tolerance.factors.planning import SamplePlan, plan_sample_size
from stats_core.tolerance.interval import tolerance_interval
from stats_core.tolerance.methods import SCHEMES
from stats_core.tolerance.requirement import KINDS, PAIRS
from stats_core.tolerance.results import ToleranceFactors, ToleranceInterval
from stats_core.tolerance.specification import Verdict, check_specification
from stats_core.tolerance.studies.coverage import CoverageStudy, coverage_study
from stats_core.tolerance.studies.repeated import repeated_samples
from stats_core.tolerance.studies.type1 import type1_coverage
from stats_core.tolerance.tables import compare_families, factor_table

__all__ = [
    "KINDS",
    "PAIRS",
    "SCHEMES",
    "CoverageStudy",
    "FactorPlane",
    "OrderInterval",
    "PairCoverage",
    "SamplePlan",
    "ToleranceFactors",
    "ToleranceInterval",
    "Verdict",
    "check_specification",
    "compare_families",
    "coverage_study",
    "distribution_free_interval",
    "factor_plane",
    "factor_table",
    "pair_coverage",
    "plan_sample_size",
    "repeated_samples",
    "tolerance_factors",
    "tolerance_interval",
    "type1_coverage",
]
