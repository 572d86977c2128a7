"""The validator: plain Python, exact arithmetic, and no code shared with any solver."""

from msrcpsp_validator.checks import Violation
from msrcpsp_validator.formats import format_schedule, parse_schedule, read_schedule, write_schedule
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.schedule import Assignment, Schedule
from msrcpsp_validator.scores import Scores
from msrcpsp_validator.verdict import Verdict, validate

__all__ = [
    "Assignment",
    "Objective",
    "Schedule",
    "Scores",
    "Verdict",
    "Violation",
    "format_schedule",
    "parse_schedule",
    "read_schedule",
    "validate",
    "write_schedule",
]
