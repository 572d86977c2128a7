"""Where the solvers of these tests are, and a checker that keeps its processes."""

import shlex
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from msrcpsp_bench.runner.execution import Executor
from msrcpsp_bench.testing import ConformanceError, check_solver
from msrcpsp_bench.testing.properties import PropertyChecker
from msrcpsp_bench.testing.timing import TrialRunner

FAULTY = Path(__file__).with_name("faulty.py")
PROGRAM = shlex.join([sys.executable, str(FAULTY.with_name("program.py"))])
TEMPLATE = PROGRAM + " {instance} {solution} {seed}"


@contextmanager
def checkers(target, limits):
    """Gives a function that makes a checker for a method of this target, with any parameters."""
    with Executor(target, start="used") as used, Executor(target, start="unseeded") as fresh:
        yield lambda method: PropertyChecker(TrialRunner(method, used, fresh, limits))


def failure(*solver, match=None, **options):
    with pytest.raises(ConformanceError, match=match) as caught:
        check_solver(*solver, **options)
    return caught.value
