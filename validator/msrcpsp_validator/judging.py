"""Judges files: from the paths on a command line to one outcome a file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from msrcpsp_instances import InputError, Instance
from msrcpsp_validator.command import GOOD, UNJUDGED, WANTING
from msrcpsp_validator.lookup import Finder, Found
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.sol_format import read_schedule
from msrcpsp_validator.standing import Standing, compare
from msrcpsp_validator.verdict import Verdict, validate

if TYPE_CHECKING:
    from msrcpsp_validator.certificates import Bounds


class Judged(NamedTuple):
    """A file that could be judged. ``rejection`` says why the certificate proves nothing."""

    file: str
    found: Found
    verdict: Verdict
    standing: Standing | None
    rejection: str | None

    @property
    def status(self) -> int:
        return GOOD if self.verdict.feasible and self.rejection is None else WANTING


class Unjudged(NamedTuple):
    file: str
    error: InputError
    status: int = UNJUDGED


Outcome = Judged | Unjudged


class Judge:
    """Judges any number of files alike. It reads ``instance`` and ``certificate`` at once."""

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

    def outcomes(self, paths: Iterable[str]) -> Iterator[Outcome]:
        """One for each file, and for each ``.sol`` file in or below a folder."""
        for path in paths:
            if not os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
                yield self._outcome(path)
                continue
            files, failures = _walk(path)
            yield from failures
            yield from map(self._outcome, files)

    def _outcome(self, file: str) -> Outcome:
        try:
            schedule = read_schedule(file)
            found = self._finder.find(file, schedule)
        except InputError as error:
            return Unjudged(file, error)
        verdict = validate(found.instance, schedule, self._objective)
        bounds, rejection = self._proof(found.instance)
        if verdict.scores is not None:
            standing = compare(found.instance, self._objective, verdict.scores, bounds)
            return Judged(file, found, verdict, standing, rejection)
        if hint := self._finder.hint(verdict, schedule):
            verdict = verdict._replace(notes=(*verdict.notes, hint))
        return Judged(file, found, verdict, None, rejection)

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


def _walk(folder: str) -> tuple[list[str], list[Unjudged]]:
    """The folder's schedules in natural order, and whatever kept some from being listed."""
    files: list[str] = []
    errors: list[OSError] = []
    for parent, children, names in os.walk(folder, onerror=errors.append):
        children[:] = [name for name in children if not name.startswith(".")]
        # macOS leaves a ._ twin of each file in archives and on shared drives.
        schedules = (n for n in names if n.lower().endswith(".sol") and not n.startswith("._"))
        files += (os.path.join(parent, name) for name in schedules)  # noqa: PTH118
    causes = {str(e.filename): f"cannot read it: {str(e.strerror).lower()}" for e in errors}
    if not files and not errors:
        causes[folder] = "the folder holds no .sol file"
    files.sort(key=lambda file: re.sub("[0-9]+", lambda digits: digits[0].zfill(30), file))
    return files, [Unjudged(path, InputError(cause, path)) for path, cause in causes.items()]
