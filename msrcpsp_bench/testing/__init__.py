"""Property-based tests for anyone's solver: strategies, an oracle and a conformance suite."""

from msrcpsp_bench.testing.brute_force import exact_front, optimum
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_bench.testing.schedule_strategies import broken_schedules, feasible_schedules

__all__ = ["broken_schedules", "exact_front", "feasible_schedules", "instances", "optimum"]
