"""The ways in which a run can fail or be interrupted."""

import os
import re
from pathlib import Path
from traceback import extract_tb
from typing import Any

from msrcpsp_instances import MsrcpspError
from msrcpsp_validator import Schedule, Violation

# Files that are not the solver's own: ours, installed packages, Cython's, the standard library.
_LIBRARY = re.compile(
    r"msrcpsp_(instances|validator|solvers)|(site|dist)-packages|\.p(yx|xd|xi)$|"
    + re.escape(str(Path(re.__file__).parents[1]) + os.sep)
)


class SolverError(MsrcpspError):
    """The solver crashed or broke the protocol. A crash is its ``__cause__``."""


class InfeasibleScheduleError(SolverError):
    """The solver returned or reported a schedule that breaks the rules."""

    def __init__(self, schedule: Schedule, violations: tuple[Violation, ...]) -> None:
        super().__init__(schedule, violations)
        self.schedule = schedule
        self.violations = violations

    def __str__(self) -> str:
        return f"the solver's schedule is infeasible: {first_of(self.violations)}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the run. ``result``, a ``Result`` or ``FrontResult``, is its best so far."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result


def first_of(violations: tuple[Violation, ...]) -> str:
    more = f" (and {len(violations) - 1} more)" if violations[1:] else ""
    return violations[0].message + more


def described(error: BaseException) -> str:
    """An exception from someone's solver in one line, with the last line of their own code."""
    frames = [f for f in extract_tb(error.__traceback__) if f.filename[0] != "<"]
    outside = [f for f in frames if not _LIBRARY.search(f.filename)]
    where = "".join(f" ({f.filename}, line {f.lineno})" for f in outside[-1:])
    return f"{type(error).__name__}: {error}{where}"
