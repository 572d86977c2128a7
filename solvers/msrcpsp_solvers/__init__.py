"""The solver protocol and the reference methods. Importing this loads no kernel."""

from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.errors import InfeasibleScheduleError, Interrupted, SolverError
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_solvers.registry import register
from msrcpsp_solvers.result import FrontResult, Result
from msrcpsp_solvers.solving import solve, solve_front

__all__ = [
    "Between",
    "Budget",
    "FrontResult",
    "InfeasibleScheduleError",
    "Interrupted",
    "Limits",
    "Result",
    "SolverError",
    "register",
    "solve",
    "solve_front",
    "traits",
]
