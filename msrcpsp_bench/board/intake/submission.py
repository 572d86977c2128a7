"""What has been read of a submission so far, whichever form it came in."""

import os
import stat
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from msrcpsp_bench.board.entry import SubmittedRun, undominated
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.board.storage.packing import score_and_pack
from msrcpsp_bench.runner.folder import RunFolder
from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_validator import read_schedule
from msrcpsp_validator.lookup.zips import as_in_zip
from msrcpsp_validator.modes import MODES


@dataclass
class Submission:
    """What has been read so far. ``root`` is where the files lie, and ``shown`` the user's name.

    ``mode`` and ``levels`` are what the user says of loose files. ``folder`` is the run folder, if
    it is one. ``facts`` are those fields of ``About`` that the files state themselves.
    ``file_notes`` are their readers', such as the lines that were passed over.
    """

    root: Path
    shown: Path
    instances: Instances
    mode: str | None = None
    levels: bool = False
    folder: RunFolder | None = None
    runs: list[SubmittedRun] = field(default_factory=list)
    facts: dict[str, object] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)
    verified: bool = True
    _inside: set[str] = field(default_factory=set)

    def name_of(self, instance: Instance) -> str:
        """The catalogue's name for this content, or else one that no other content has."""
        if known := catalogue.entry_of(instance):
            return known.name
        name, namesake = instance.name, catalogue.by_name(instance.name)
        if namesake or self.instances.get(name, instance).fingerprint != instance.fingerprint:
            name = f"{name} ({instance.fingerprint[:8]})"
        self.instances[name] = instance
        return name

    def add(self, run: SubmittedRun, files: Iterable[Path]) -> None:
        """Validates the files of a run. It has failed if none of them is feasible."""
        instance = self.instances[run.instance]
        MODES[run.mode].require_fit(instance)
        points, failure = [], run.failure or "it has no schedule"
        for path in files:
            try:
                schedule = read_schedule(self.plain(path))
                self.file_notes += [f"{self.place(path)}: {note}" for note in schedule.notes]
                points.append(score_and_pack(instance, schedule, run.mode))
            except InputError as error:
                self.complain(error.cause, path, error.line)
                failure = error.cause
        if points:
            self.runs.append(run._replace(points=undominated(points)))
        else:
            self.runs.append(run._replace(failure=failure[:200], trace=()))

    def plain(self, path: Path) -> Path:
        """Refuses a link out of the submission, and a pipe, whose reading might never end."""
        folder = os.path.dirname(path)  # noqa: PTH120 - pathlib takes longer than the reading
        with suppress(OSError):
            if folder in self._inside and stat.S_ISREG(os.lstat(path).st_mode):
                return path
        if not path.is_file():
            raise InputError("the file is missing, or is not a plain file", path)
        if not path.resolve().is_relative_to(self.root.resolve()):
            raise InputError("this is a link to a file outside the submission", path)
        if not path.is_symlink():
            self._inside.add(folder)
        return path

    def complain(self, cause: str, path: Path, line: int | None = None) -> None:
        self.problems.append(str(InputError(cause, self.place(path), line)))

    def place(self, path: Path) -> Path:
        """What the user calls a file."""
        return self.shown / as_in_zip(str(path.relative_to(self.root)))
