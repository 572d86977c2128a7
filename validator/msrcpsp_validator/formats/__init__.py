"""Reads and writes schedules: ``.sol`` files, tables, MiniZinc logs and lists of start times.

All but the first are imported when they are needed, to keep the validator's start-up short.
"""

import re
from pathlib import Path

from msrcpsp_instances import InputError
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import StrPath, plain, read_text, write_atomic
from msrcpsp_instances.formats import suffix_by_content
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_validator.formats.sol_format import HEADER, format_schedule, parse_sol
from msrcpsp_validator.schedule import Schedule

__all__ = ["format_of", "format_schedule", "parse_schedule", "read_schedule", "write_schedule"]

_SOL_ROW = r"""(?m)^[ \t"]*-?\d+(?:[.,]0+)?[ \t;,:"]+-?\d+ ?- ?\d"""
_START_ARRAY = (
    r"""(?m)(?:^|[{,])[ \t"']*(?:s|starts?|start(?:ing)?[ _]?times?)["']?"""
    r"[ \t]*[=:]\s*(?:\[|array)"
)
_MINIZINC_STATUS = (
    r'(?m)^[ \t"]*=====(?:un[a-z]+|error)=====|^makespan = \d+;?\n-{10}$'
    r'|^\{"type": ?"(?:solution|status)"'
)


def read_schedule(path: StrPath) -> Schedule:
    """Reads a ``.sol`` file, a table, a MiniZinc log or start times, whatever the file is called.

    Raises ``InputError``, with the file, the line and the cause, if it cannot be understood.
    Whether the schedule is feasible is for ``validate`` to find.
    """
    return parse_schedule(read_text(path), path)


def parse_schedule(text: str, path: StrPath | None = None) -> Schedule:
    """Like ``read_schedule``, for the text of a file. ``path`` only appears in errors."""
    text = plain(text)
    with located(path):
        try:
            return _parse(text)
        except InputError as error:
            if suffix := suffix_by_content(text):
                cause = (
                    f"this is an instance ({suffix}), not a schedule (.sol): are the arguments "
                    "swapped? The instance goes after --instance"
                )
                raise InputError(cause, line=error.line) from None
            raise


def write_schedule(schedule: Schedule, path: StrPath, instance: InstanceLike | None = None) -> None:
    """Writes a ``.sol`` file atomically.

    Given the ``instance`` and a path that ends in ``.csv``, it writes a table of task, resource,
    start, finish and cost instead. Start times alone are always a table of task and start.
    """
    if instance is not None and Path(path).suffix.lower() == ".csv":
        from msrcpsp_validator.formats.table_format import format_table

        write_atomic(path, format_table(schedule, as_instance(instance)))
    else:
        write_atomic(path, format_schedule(schedule))


def format_of(text: str) -> str:
    """``table``, ``log`` or ``starts`` if the text has the keywords of one, and otherwise ``sol``.

    Rows of a ``.sol`` file outweigh a banner or any arrays beside them.
    """
    text = text.lower()
    columns = {_columns(line) for line in text[:4000].split("\n") if "start" in line}
    if {"task", "resource", "start"} in columns:
        return "table"
    if re.search(_SOL_ROW, text):
        return "sol"
    if {"task", "start"} in columns:
        return "table"
    if re.search(_START_ARRAY, text) or re.search(_MINIZINC_STATUS, text):
        return "log"
    from msrcpsp_validator.formats.start_times import names_start_times

    return "starts" if names_start_times(text) else "sol"


def _parse(text: str) -> Schedule:
    kind = "sol" if text.startswith(HEADER) else format_of(text)
    if kind == "table":
        from msrcpsp_validator.formats.table_format import parse_schedule_table

        return parse_schedule_table(text)
    if kind == "log":
        from msrcpsp_validator.formats.minizinc_log import parse_log

        return parse_log(text)
    if kind == "starts" or not re.search(r"(?i)\d ?-|resource", text):
        from msrcpsp_validator.formats.start_times import parse_start_times

        if not suffix_by_content(text) and (schedule := parse_start_times(text)):
            return schedule
    return parse_sol(text)


def _columns(line: str) -> frozenset[str]:
    """Which of task, resource and start a line names, if it could be the header of a table."""
    cells = re.split("[,;\t|]", line)
    if len(cells) == 1 and re.match(r"\W*(task|job|activity)\D{0,80}$", line):
        cells = line.split()
    words = {
        "".join(re.findall("[a-z]+", cell)[:1]) for cell in cells if not re.search(r":\s*\d", cell)
    }
    names = (re.sub("(id|nr|time)$", "", word) for word in words)
    synonyms = ("task" if name in ("job", "activity") else name for name in names)
    found = frozenset(synonyms) & {"task", "resource", "start"}
    return found if "resource" in found or not re.search(r"\W\d", line) else frozenset()
