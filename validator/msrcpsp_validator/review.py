"""Validates files: from the paths that a user names to a report on each file and each claim."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_validator.command import FAILED, GOOD, UNCHECKED
from msrcpsp_validator.formats import read_schedule
from msrcpsp_validator.formats.stated_scores import FalseValue, false_values
from msrcpsp_validator.lookup import Finder, Found, NotInstalledError
from msrcpsp_validator.lookup.sources import Sources
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.standing import Standing, standing_of
from msrcpsp_validator.verdict import Verdict, validate

if TYPE_CHECKING:
    from msrcpsp_validator.certificates import Bounds, Certificate
    from msrcpsp_validator.claims import ClaimReport, Claims
    from msrcpsp_validator.five import FiveScores


class FileReport(NamedTuple):
    """A file that could be validated. ``rejection`` says why the certificate proves nothing.

    ``reason`` is the one mistake behind all violations, if any. It is also the first note.
    In mode five, a feasible schedule has ``five`` and ``normalised`` scores, and no standing.
    """

    file: str
    found: Found
    schedule: Schedule
    verdict: Verdict
    rejection: str | None
    standing: Standing | None = None
    reason: str | None = None
    false_values: tuple[FalseValue, ...] = ()
    five: FiveScores | None = None
    normalised: dict[str, Fraction] | None = None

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


class Review(AbstractContextManager["Review"]):
    """One call of ``msrcpsp-validate``, whose options these are. Use it in ``with``.

    Read ``files()`` to its end, and then ``claims()``. ``notes`` concern no single schedule.
    ``status`` is the exit status so far. What stops the whole call raises ``InputError`` at once.
    """

    def __init__(
        self,
        paths: Iterable[str],
        objective: Objective,
        *,
        instance: str | None = None,
        levels: bool = False,
        certificate: str | None = None,
        long: bool = False,
        claims: str | None = None,
        claims_columns: Collection[str] = (),
    ) -> None:
        self.status, self.objective = GOOD, objective
        self._claims: Claims | None = None
        with Sources() as sources:
            # ``instance`` may be a folder or a zip to look in, but a catalogue name comes first.
            named = instance and catalogue.by_name(instance) and not os.path.isfile(instance)  # noqa: PTH113
            if instance and not named and sources.add_instances(instance):
                instance = None
            # Claims can be judged without any schedule.
            found = (sources.add(path, needs_schedule=claims is None) for path in paths)
            self._files = [file for files in found for file in files]
            first = self._files[0][0] if self._files else None
            self._finder = Finder(instance, levels, sources.instances(), sources.shown, first)
            self.notes = [*sources.notes, *self._finder.altered()]
            given = [] if certificate is None else self._read_certificates(certificate, long)
            self._proven = cache(partial(_proven, given, long)) if given else None
            if claims is not None:
                from msrcpsp_validator.claims import Claims

                try:
                    table = sources.real(claims)
                    self._claims = Claims(table, self._finder, objective, claims_columns)
                except InputError as error:
                    raise sources.shown_error(error) from None
                self.notes += (f"{claims}: {note}" for note in self._claims.notes)
            self._sources, self._scratch = sources, sources.pop_all()

    def __exit__(self, *_: object) -> None:
        self._scratch.close()

    def files(self) -> Iterator[Report]:
        """One for each file, and for each schedule in a folder or a zip."""
        for file, fault in self._files:
            shown = self._sources.shown(file)
            try:
                report = FileError(shown, fault) if fault else self._validated(file, shown)
            except InputError as error:
                report = FileError(shown, self._sources.shown_error(error))
            self.status = max(self.status, report.status)
            if self._claims and isinstance(report, FileReport):
                self._claims.add(shown, report.found.instance, report.verdict.scores)
                if any(value.stated < value.found for value in report.false_values):
                    self.status = max(self.status, FAILED)
            yield report

    def claims(self) -> list[ClaimReport]:
        reports = list(self._claims.reports()) if self._claims else []
        if not all(report.holds for report in reports):
            self.status = max(self.status, FAILED)
        return reports

    def _validated(self, file: str, shown: str) -> FileReport:
        schedule = read_schedule(file)
        found = self._finder.find(file, schedule)
        verdict = validate(found.instance, schedule, self.objective)
        bounds, rejection = self._proven(found.instance) if self._proven else ([], None)
        report = FileReport(shown, found, schedule, verdict, rejection)
        if (scores := verdict.scores) is None:
            from msrcpsp_validator.diagnosis import single_reason

            if reason := single_reason(verdict, schedule) or self._finder.hint(verdict, schedule):
                verdict = verdict._replace(notes=(reason, *verdict.notes))
            return report._replace(verdict=verdict, reason=reason)
        false = false_values(verdict.instance, schedule, scores, verdict.first_hour or 0)
        report = report._replace(false_values=tuple(false))
        if self.objective.five:
            from msrcpsp_validator.five import normalised, score_five

            five = score_five(verdict.instance, schedule)
            shares = normalised(verdict.instance, five, self.objective.cost_term)
            return report._replace(five=five, normalised=shares)
        standing = standing_of(found.instance, self.objective, scores, bounds)
        return report._replace(standing=standing)

    def _read_certificates(self, path: str, long: bool) -> list[Certificate]:
        """``solve`` keeps a long proof in the file of the quick one."""
        from msrcpsp_instances.files.json_text import read_object
        from msrcpsp_validator.certificates.json_format import from_json, read_certificate

        certificates = [read_certificate(path)]
        long_proof = read_object(path).get("long_proof")
        if long_proof is not None and long:
            try:
                certificates.append(from_json(long_proof))
            except InputError as error:
                raise InputError(f"its long proof: {error.cause}", path) from None
        elif long_proof is not None:
            self.notes.append(f"{path} also holds a long proof, which --long checks")
        return certificates


def _proven(
    certificates: list[Certificate], long: bool, instance: Instance
) -> tuple[list[Bounds], str | None]:
    """What the certificate's file proves, or why it proves nothing."""
    from msrcpsp_validator.certificates import check_certificate
    from msrcpsp_validator.certificates.model import InvalidCertificateError, WorkLimitError
    from msrcpsp_validator.progress import Progress

    def show(work: int) -> None:
        progress.stage(f"{work // 10**6:,} million units of work")

    check = partial(check_certificate, instance, long=long, progress=show)
    try:
        with Progress("checking the long proof", shown=long) as progress:
            return list(map(check, certificates)), None
    except InvalidCertificateError as error:
        longer = isinstance(error, WorkLimitError) and not long
        return [], f"{error}; --long raises that" if longer else str(error)
