"""Reads and writes iMOPSE ``.sol`` files."""

import re
from itertools import groupby

from msrcpsp_instances import InputError, def_rows, limits
from msrcpsp_instances.files import StrPath, read_text, split_lines, write_atomic
from msrcpsp_instances.text import quoted
from msrcpsp_validator.schedule import Schedule

# The Java validator crashes on any other header, trailing space included.
HEADER = "Hour \t Resource assignments (resource ID - task ID) "

_NUMBER = f"-?[0-9]{{1,{limits.MAX_DIGITS}}}"
_ROW = re.compile(rf"\s*{_NUMBER}(?:\s+{_NUMBER}-{_NUMBER})*+\s*")
# Most rows hold one task, and one pattern reads those in half the time.
_SINGLE = re.compile(f"({_NUMBER}) ({_NUMBER})-({_NUMBER}) ?")
_PAIR = re.compile("(-?[0-9]+)-(-?[0-9]+)")
# A header must not hide assignments on its own line.
_HEADER = re.compile(r"\s*(?:hour|time)\W*resource\s+assignments(?!.*[0-9]-[0-9]).*")


def read_schedule(path: StrPath) -> Schedule:
    """Reads a ``.sol`` file."""
    return parse_schedule(read_text(path), path)


def parse_schedule(text: str, path: StrPath | None = None) -> Schedule:
    """Reads the text of a ``.sol`` file. ``path`` only appears in errors."""
    rows = split_lines(text, path)
    first = _first_row(rows)
    found: list[tuple[int, int, int]] = []
    lines: list[int] = []
    for line, row in enumerate(rows[first:], first + 1):
        if single := _SINGLE.fullmatch(row):
            start, resource, task = single.groups()
            found.append((int(task), int(resource), int(start)))
            lines.append(line)
        elif _ROW.fullmatch(row):
            hour = int(row.split(None, 1)[0])
            for resource, task in _PAIR.findall(row):
                found.append((int(task), int(resource), hour))
                lines.append(line)
        elif row.strip():
            raise InputError(_fault(row, rows), path, line)
        if len(found) > limits.MAX_TASKS:
            raise InputError(f"more than the limit of {limits.MAX_TASKS:,} tasks", path, line)
    if not found:
        raise InputError("the file is empty: it lists no task", path)
    return Schedule(found, lines)


def format_schedule(schedule: Schedule) -> str:
    """The text of a ``.sol`` file that the Java validator reads too, with hours from 0."""
    # A negative hour is a violation, which a shift would hide.
    shift = max(0, schedule.assignments[0].start) if schedule.assignments else 0
    rows = [HEADER]
    for hour, group in groupby(schedule, key=lambda a: a.start):
        rows.append(" ".join([str(hour - shift), *(f"{a.resource}-{a.task}" for a in group)]))
    return "\n".join(rows) + "\n"


def write_schedule(schedule: Schedule, path: StrPath) -> None:
    """Writes a ``.sol`` file atomically."""
    write_atomic(path, format_schedule(schedule))


def _first_row(rows: list[str]) -> int:
    """The index after the header. What stands above it is a title, unless it holds assignments."""
    for index, row in enumerate(rows):
        if _HEADER.fullmatch(row.lower()):
            return index + 1
        hour, *words = row.split() or [""]
        if _ROW.fullmatch(hour) and any(map(_PAIR.fullmatch, words)):
            break
    return 0


def _fault(row: str, rows: list[str]) -> str:
    if any(def_rows.heading("".join(other.lower().split())) for other in rows[:200]):
        return (
            "this is an instance (.def), not a schedule (.sol): are the arguments swapped? "
            "The instance goes after --instance"
        )
    if _HEADER.fullmatch(row.lower()):
        return "a header stands among the assignments: a file holds one schedule"
    hour, *words = row.split()
    if not _ROW.fullmatch(hour):
        return f"expected a whole hour, found {quoted(hour)}"
    word = next(word for word in words if not _ROW.fullmatch(f"0 {word}"))
    return f"expected RESOURCE-TASK, such as 3-7, found {quoted(word)}"
