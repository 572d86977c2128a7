"""What is found of one file."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from msrcpsp_instances import InputError
from msrcpsp_validator.command import FAILED, GOOD, UNCHECKED
from msrcpsp_validator.lookup import Found, NotInstalledError

if TYPE_CHECKING:
    from fractions import Fraction

    from msrcpsp_instances.catalogue.entry import CatalogueEntry
    from msrcpsp_validator.five import FiveScores
    from msrcpsp_validator.reports.standing import Standing
    from msrcpsp_validator.schedule import Schedule
    from msrcpsp_validator.verdict import Verdict


class FalseValue(NamedTuple):
    """A duration or a cost that a feasible schedule's file states, and that it does not have."""

    quantity: str
    line: int
    stated: Fraction
    found: Fraction


class FileReport(NamedTuple):
    """A file that could be validated. ``rejection`` says why the certificate proves nothing.

    ``reason`` is the one mistake behind all violations, if any. It is also the first note.
    ``five`` holds a feasible schedule's scores in mode five, where no standing applies.
    """

    file: str
    found: Found
    schedule: Schedule
    verdict: Verdict
    rejection: str | None
    standing: Standing | None = None
    reason: str | None = None
    five: FiveScores | None = None
    false_values: tuple[FalseValue, ...] = ()

    @property
    def status(self) -> int:
        return GOOD if self.verdict.feasible and self.rejection is None else FAILED


class FileError(NamedTuple):
    """A file that could not be read, or whose instance could not be found."""

    file: str
    error: InputError
    status: int = UNCHECKED

    @property
    def missing(self) -> CatalogueEntry | None:
        """The published instance that would have to be fetched."""
        return self.error.entry if isinstance(self.error, NotInstalledError) else None


Report = FileReport | FileError
