"""Tests for anyone's solver: a conformance suite, baselines, strategies and a brute force."""

from msrcpsp_bench.testing.baselines import RegressionError, check_baseline, record_baseline
from msrcpsp_bench.testing.brute_force import exact_front, optimum
from msrcpsp_bench.testing.conformance import ConformanceError, check_solver
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_bench.testing.schedule_strategies import broken_schedules, feasible_schedules

__all__ = [
    "ConformanceError",
    "RegressionError",
    "broken_schedules",
    "check_baseline",
    "check_solver",
    "exact_front",
    "feasible_schedules",
    "instances",
    "optimum",
    "record_baseline",
]
