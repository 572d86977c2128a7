"""Reads and writes iMOPSE ``.sol`` files."""

import re
from itertools import groupby

from msrcpsp_instances import InputError, limits
from msrcpsp_instances.files import StrPath, read_text, write_atomic
from msrcpsp_instances.text import quoted
from msrcpsp_validator.schedule import Schedule

# The Java validator crashes on any other header, trailing space included.
HEADER = "Hour \t Resource assignments (resource ID - task ID) "

_NUMBER = f"-?[0-9]{{1,{limits.MAX_DIGITS}}}"
_HOUR = re.compile(_NUMBER)
_PAIR = re.compile(f"({_NUMBER})-({_NUMBER})")
_HEADER = re.compile(r"^[^\S\n]*(hour|time)[^\w\n]*resource\s+assignments.*", re.I | re.M)


def read_schedule(path: StrPath) -> Schedule:
    """Reads a ``.sol`` file."""
    return parse_schedule(read_text(path), path)


def parse_schedule(text: str, path: StrPath | None = None) -> Schedule:
    """Reads the text of a ``.sol`` file. ``path`` only appears in errors."""
    header = _HEADER.search(text)
    header_line = text.count("\n", 0, header.start()) + 1 if header else 0
    rows, lines = [], []
    for line, row in enumerate(text.split("\n"), 1):
        words = row.split()
        if not words or line == header_line:
            continue
        if line < header_line and not any(map(_PAIR.fullmatch, words[1:2])):
            continue  # a title
        if not _HOUR.fullmatch(words[0]):
            raise InputError(f"expected a whole hour, found {quoted(words[0])}", path, line)
        hour = int(words[0])
        for word in words[1:]:
            if not (pair := _PAIR.fullmatch(word)):
                cause = f"expected RESOURCE-TASK, such as 3-7, found {quoted(word)}"
                raise InputError(cause, path, line)
            rows.append((int(pair[2]), int(pair[1]), hour))
            lines.append(line)
    if not rows:
        raise InputError("the file is empty: it lists no task", path)
    return Schedule(rows, lines)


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
