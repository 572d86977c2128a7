"""The public API of msrcpsp-bench, a toolkit for the MS-RCPSP and its iMOPSE benchmark."""

from importlib import import_module
from typing import TYPE_CHECKING

from msrcpsp_instances import (
    InputError,
    Instance,
    MsrcpspError,
    Resource,
    Skill,
    Task,
    generate,
    generate_family,
    generate_rcpsp,
    generate_teams,
    load_instance,
    load_set,
    write_instance,
)
from msrcpsp_instances import display as _display
from msrcpsp_instances.version import __version__
from msrcpsp_solvers import (
    Between,
    Budget,
    FrontResult,
    InfeasibleScheduleError,
    Interrupted,
    Limits,
    Result,
    SolverError,
    register,
    solve,
    solve_front,
    traits,
)
from msrcpsp_validator import (
    Assignment,
    Objective,
    Schedule,
    Scores,
    Verdict,
    Violation,
    read_schedule,
    validate,
    write_schedule,
)
from msrcpsp_validator.certificates import (
    InvalidCertificateError,
    check_certificate,
    read_certificate,
    write_certificate,
)
from msrcpsp_validator.five import five_scores
from msrcpsp_validator.records import record_for
from msrcpsp_validator.records.fronts import five_front

if TYPE_CHECKING:
    from msrcpsp_bench.board.comparing.comparison import Comparison, compare
    from msrcpsp_bench.runner.folder import RunFolder
    from msrcpsp_bench.runner.running import run
    from msrcpsp_bench.statistics.indicators import hypervolume, igd_plus
    from msrcpsp_solvers.bounds import find_certificate
    from msrcpsp_solvers.decoder import Decoder
    from msrcpsp_solvers.decoder.teams import TeamDecoder

# These load large libraries, which can take a second, so they wait until they are asked for.
_LAZY = {
    "Comparison": "msrcpsp_bench.board.comparing.comparison",
    "compare": "msrcpsp_bench.board.comparing.comparison",
    "Decoder": "msrcpsp_solvers.decoder",
    "TeamDecoder": "msrcpsp_solvers.decoder.teams",
    "find_certificate": "msrcpsp_solvers.bounds",
    "hypervolume": "msrcpsp_bench.statistics.indicators",
    "igd_plus": "msrcpsp_bench.statistics.indicators",
    "RunFolder": "msrcpsp_bench.runner.folder",
    "run": "msrcpsp_bench.runner.running",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)


def __dir__() -> list[str]:
    """Tab completion offers the names that have not loaded yet too."""
    return sorted({*globals(), *__all__})


def _html(value: object) -> str:
    """How Jupyter shows the toolkit's objects. The plots load on first use."""
    from msrcpsp_bench.plots.notebook import html

    return html(value)


_display.renderer = _html

__all__ = [
    "Assignment",
    "Between",
    "Budget",
    "Comparison",
    "Decoder",
    "FrontResult",
    "InfeasibleScheduleError",
    "InputError",
    "Instance",
    "Interrupted",
    "InvalidCertificateError",
    "Limits",
    "MsrcpspError",
    "Objective",
    "Resource",
    "Result",
    "RunFolder",
    "Schedule",
    "Scores",
    "Skill",
    "SolverError",
    "Task",
    "TeamDecoder",
    "Verdict",
    "Violation",
    "__version__",
    "check_certificate",
    "compare",
    "find_certificate",
    "five_front",
    "five_scores",
    "generate",
    "generate_family",
    "generate_rcpsp",
    "generate_teams",
    "hypervolume",
    "igd_plus",
    "load_instance",
    "load_set",
    "read_certificate",
    "read_schedule",
    "record_for",
    "register",
    "run",
    "solve",
    "solve_front",
    "traits",
    "validate",
    "write_certificate",
    "write_instance",
    "write_schedule",
]
