"""Takes loose files of another program. Paths say what they are for, and content never does."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from msrcpsp_bench.board.entry import FRONT, TRACKS, Point, Run
from msrcpsp_bench.board.submission import Submission
from msrcpsp_instances import InputError, catalogue, read_instance
from msrcpsp_instances.files import read_text
from msrcpsp_instances.text import quoted
from msrcpsp_validator.pareto import non_dominated

_NUMBER = re.compile(r"[0-9]{1,20}(\.[0-9]{0,20})?([eE]\+?[0-9]{1,2})?")


def read_files(submission: Submission, files: Sequence[Path], mode: str) -> None:
    """A ``.sol`` file is a run. In the Pareto track, a folder's files for one instance are."""
    solutions = [path for path in files if path.suffix.lower() == ".sol"]
    enclosed = _enclosed_instances(submission, files)
    front_folders = {path.parent for path in files if path.name == "front.csv"}
    runs: dict[tuple[str, str, Path], list[Path]] = defaultdict(list)
    for path in solutions:
        if name := _instance_of(submission, path, enclosed):
            track = FRONT if path.parent in front_folders else _mode_of(submission, path) or mode
            runs[name, track, path.parent if track == FRONT else path].append(path)
    for (name, track, _), paths in runs.items():
        submission.add(Run(name, track), paths)
    for path in files:
        if not solutions and path.name == "results.csv":
            submission.verified = False
            if name := _instance_of(submission, path, enclosed):
                submission.runs.append(Run(name, FRONT, _values(submission.plain(path))))


def _enclosed_instances(submission: Submission, files: Sequence[Path]) -> dict[str, str]:
    """What each ``.def`` file is by its fingerprint, whatever it is called."""
    names: dict[str, str] = {}
    for path in files:
        if path.suffix.lower() == ".def":
            name = submission.name_of(read_instance(submission.plain(path)))
            if names.setdefault(path.stem, name) != name:
                raise InputError("another instance file has this name, but other content", path)
    return names


def _instance_of(submission: Submission, path: Path, enclosed: dict[str, str]) -> str | None:
    inner = path.relative_to(submission.root)
    for part in reversed(inner.parts):
        if stems := [stem for stem in enclosed if f"{part}.".startswith(f"{stem}.")]:
            return enclosed[max(stems, key=len)]
    try:
        known = catalogue.named_in(Path(os.path.normpath(submission.shown.absolute()), inner))
    except InputError as error:
        submission.complain(f"left out: {error.cause}", path)
        return None
    if known is None:
        cause = "left out: neither its name nor a folder's is that of a catalogue instance"
        submission.complain(cause, path)
        return None
    return enclosed.get(known.name, known.name)


def _mode_of(submission: Submission, path: Path) -> str | None:
    folders = [part.lower() for part in reversed(path.parent.relative_to(submission.root).parts)]
    return next((part for part in folders if part in TRACKS), None)


def _values(path: Path) -> tuple[Point, ...]:
    """The front in a ``results.csv`` of the iMOPSE C++ optimizer, which has no schedules."""
    text, points = read_text(path), []
    # A spreadsheet may have saved it again, with another separator.
    separator = next((mark for mark in ";\t" if mark in text), ",")
    for line, row in enumerate(text.split("\n"), 1):
        hours, cost, *_ = (word.strip(' "') for word in [*row.split(separator), ""])
        if _NUMBER.fullmatch(hours) and _NUMBER.fullmatch(cost) and Fraction(hours) % 1 == 0:
            points.append(Point(int(Fraction(hours)), Fraction(cost), ""))
        elif (hours or cost) and (points or hours.lower() not in ("duration", "makespan")):
            cause = f"expected whole hours and a cost, such as 269;117611.5, found {quoted(row)}"
            raise InputError(cause, path, line)
    if not points:
        raise InputError("the file lists no point", path)
    return tuple(non_dominated(points))
