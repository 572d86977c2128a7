"""Validates files: from the paths on a command line to one report a file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import decode
from msrcpsp_instances.files.writing import STAGING
from msrcpsp_validator.command import FAILED, GOOD, UNCHECKED
from msrcpsp_validator.formats import format_of, read_schedule
from msrcpsp_validator.lookup import Finder, Found
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.reports.standing import Standing, compare
from msrcpsp_validator.verdict import Verdict, validate

if TYPE_CHECKING:
    from msrcpsp_validator.certificates import Bounds
    from msrcpsp_validator.five import FiveScores


class FileReport(NamedTuple):
    """A file that could be validated. ``rejection`` says why the certificate proves nothing.

    ``reason`` is the one mistake behind all violations, if any. It is also the first note.
    ``five`` holds a feasible schedule's scores in mode five, where no standing applies.
    """

    file: str
    found: Found
    verdict: Verdict
    standing: Standing | None
    rejection: str | None
    reason: str | None = None
    five: FiveScores | None = None

    @property
    def status(self) -> int:
        return GOOD if self.verdict.feasible and self.rejection is None else FAILED


class FileError(NamedTuple):
    """A file that could not be read, or whose instance could not be found."""

    file: str
    error: InputError
    status: int = UNCHECKED


Report = FileReport | FileError


class FileValidator:
    """Validates any number of files alike. It reads ``instance`` and ``certificate`` at once."""

    def __init__(
        self, objective: Objective, instance: str | None = None, certificate: str | None = None
    ) -> None:
        self._objective = objective
        self._finder = Finder(instance)
        self._certificate = None
        self._checked: dict[Instance, tuple[Bounds | None, str | None]] = {}
        if certificate is not None:
            from msrcpsp_validator.certificates import read_certificate

            self._certificate = read_certificate(certificate)

    def reports(self, paths: Iterable[str]) -> Iterator[Report]:
        """One for each file, and for each schedule in or below a folder."""
        for path in paths:
            if not os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
                yield self._report(path)
                continue
            files, failures = _walk(path)
            yield from failures
            yield from map(self._report, files)

    def _report(self, file: str) -> Report:
        try:
            schedule = read_schedule(file)
            found = self._finder.find(file, schedule)
            verdict = validate(found.instance, schedule, self._objective)
        except InputError as error:
            return FileError(file, error)
        bounds, rejection = self._proof(found.instance)
        if verdict.feasible and self._objective.five:
            from msrcpsp_validator.five import score_five

            five = score_five(verdict.instance, schedule)
            return FileReport(file, found, verdict, None, rejection, five=five)
        if verdict.scores is not None:
            standing = compare(found.instance, self._objective, verdict.scores, bounds)
            return FileReport(file, found, verdict, standing, rejection)
        from msrcpsp_validator.reports.diagnosis import single_reason

        if reason := single_reason(verdict, schedule) or self._finder.hint(verdict, schedule):
            verdict = verdict._replace(notes=(reason, *verdict.notes))
        return FileReport(file, found, verdict, None, rejection, reason)

    def _proof(self, instance: Instance) -> tuple[Bounds | None, str | None]:
        if self._certificate is None:
            return None, None
        from msrcpsp_validator.certificates import InvalidCertificateError, check_certificate

        if instance not in self._checked:
            try:
                self._checked[instance] = check_certificate(instance, self._certificate), None
            except InvalidCertificateError as error:
                self._checked[instance] = None, str(error)
        return self._checked[instance]


def _walk(folder: str) -> tuple[list[str], list[FileError]]:
    """The folder's schedules in natural order, and whatever kept some from being listed."""
    files: list[str] = []
    errors: list[OSError] = []
    causes: dict[str, str] = {}
    for parent, children, names in os.walk(folder, onerror=errors.append):
        if STAGING in children:  # A command was killed while it wrote this folder.
            from msrcpsp_instances.files.folders import restore

            try:
                restore(parent)
            except InputError as error:
                causes[error.path or parent] = error.cause
            _, children[:], names = next(os.walk(parent))
        children[:] = [name for name in children if not name.startswith(".")]
        # macOS leaves a ._ twin of each file in zip files and on shared drives.
        paths = (os.path.join(parent, n) for n in names if not n.startswith("._"))  # noqa: PTH118
        files += filter(_is_schedule, paths)
    causes |= {str(e.filename): f"cannot read it: {str(e.strerror).lower()}" for e in errors}
    if not files and not causes:
        causes[folder] = "the folder holds no .sol file, schedule table or MiniZinc log"
    files.sort(key=lambda file: re.sub("[0-9]+", lambda digits: digits[0].zfill(30), file))
    return files, [FileError(path, InputError(cause, path)) for path, cause in causes.items()]


def _is_schedule(file: str) -> bool:
    """Tables and logs share their suffixes with other files, so their first lines decide."""
    path = Path(file)
    if path.suffix.lower() in (".csv", ".txt", ".log") and path.is_file():
        with suppress(InputError, OSError), path.open("rb") as stream:
            return format_of(decode(stream.read(4096))) != "sol"
    return file.lower().endswith(".sol")
