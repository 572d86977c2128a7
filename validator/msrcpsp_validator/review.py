"""Validates files: from the paths that a user names to a report on each file and each claim."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Self

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_validator.command import FAILED, GOOD
from msrcpsp_validator.formats import read_schedule
from msrcpsp_validator.lookup import Finder
from msrcpsp_validator.lookup.sources import Listing, Sources, instances_in
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.reports.files import FalseValue, FileError, FileReport, Report
from msrcpsp_validator.reports.standing import compare
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.verdict import Verdict, false_claims, validate

if TYPE_CHECKING:
    from msrcpsp_validator.certificates import Bounds, Certificate
    from msrcpsp_validator.claims import ClaimReport, Claims


class Review:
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
        self.notes: list[str] = []
        self.status = GOOD
        self._objective, self._long = objective, long
        self._checked: dict[Instance, tuple[list[Bounds], str | None]] = {}
        self._claims: Claims | None = None
        with Sources() as sources:
            self._listings = [(path, sources.listing(path)) for path in paths]
            self._finder = self._new_finder(sources, instance, levels)
            self._certificates = [] if certificate is None else self._read_certificates(certificate)
            if claims is not None:
                from msrcpsp_validator.claims import Claims

                try:
                    self._claims = Claims(
                        sources.real(claims), self._finder, objective, levels, claims_columns
                    )
                except InputError as error:
                    raise sources.shown_error(error) from None
                self.notes += (f"{claims}: {note}" for note in self._claims.notes)
            self._sources, self._scratch = sources, sources.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.close()

    def files(self) -> Iterator[Report]:
        """One for each file, and for each schedule in a folder or a zip."""
        for report in self._files():
            self.status = max(self.status, report.status)
            if self._claims and isinstance(report, FileReport):
                self._claims.add(report.file, report.found.instance, report.verdict.scores)
                if any(value.stated < value.found for value in report.false_values):
                    self.status = max(self.status, FAILED)
            yield report

    def claims(self) -> list[ClaimReport]:
        reports = list(self._claims.reports()) if self._claims else []
        if not all(report.holds for report in reports):
            self.status = max(self.status, FAILED)
        return reports

    def _new_finder(self, sources: Sources, instance: str | None, levels: bool) -> Finder:
        """``instance`` may also be a folder or a zip, in which each schedule's is looked for."""
        listings = [listing for _, listing in self._listings if listing]
        if instance and (os.path.isfile(instance) or not catalogue.by_name(instance)):  # noqa: PTH113, SIM102
            if store := sources.listing(instance):
                if not store.instances:
                    raise (
                        store.errors[0]
                        if store.errors
                        else InputError("it holds no instance file", instance)
                    )
                instance, listings = None, [store, *listings]
        finder = Finder(instance, levels, sources.shown)
        for listing in listings:
            self.notes += listing.notes
            finder.add(listing.instances)
            for file, entry in finder.altered(filter(sources.is_unpacked, listing.instances)):
                name = sources.shown(file)
                self.notes.append(
                    f"{name} has the name of the catalogue's {entry.name}, but other content"
                )
        for folder in dict.fromkeys(Path(name).parent for name in sources.zips):
            finder.add(instances_in(folder))
        return finder

    def _read_certificates(self, path: str) -> list[Certificate]:
        """``solve`` keeps a long proof in the file of the quick one."""
        from msrcpsp_instances.files.json_text import read_object
        from msrcpsp_validator.certificates import read_certificate
        from msrcpsp_validator.certificates.json_format import from_json

        certificates = [read_certificate(path)]
        if (inner := read_object(path).get("long_proof")) is not None:
            if not self._long:
                self.notes.append(f"{path} also holds a long proof, which --long checks")
                return certificates
            try:
                certificates.append(from_json(inner))
            except InputError as error:
                raise InputError(f"its long proof: {error.cause}", path) from None
        return certificates

    def _files(self) -> Iterator[Report]:
        for path, listing in self._listings:
            if listing is None:
                yield self._report(path)
                continue
            for error in map(self._sources.shown_error, self._errors(path, listing)):
                yield FileError(error.path or path, error)
            yield from map(self._report, listing.schedules)

    def _errors(self, path: str, listing: Listing) -> list[InputError]:
        """Claims can be judged without any schedule."""
        if listing.schedules or listing.errors or self._claims:
            return listing.errors
        kind = "folder" if os.path.isdir(path) else "zip file"  # noqa: PTH112
        return [InputError(f"the {kind} holds no .sol file, schedule table or MiniZinc log", path)]

    def _report(self, file: str) -> Report:
        try:
            return self._validated(file)
        except InputError as error:
            return FileError(self._sources.shown(file), self._sources.shown_error(error))

    def _validated(self, file: str) -> FileReport:
        schedule = read_schedule(file)
        found = self._finder.find(file, schedule)
        verdict = validate(found.instance, schedule, self._objective)
        bounds, rejection = self._proven(found.instance)
        report = FileReport(self._sources.shown(file), found, schedule, verdict, rejection)
        if verdict.scores is None:
            from msrcpsp_validator.reports.diagnosis import single_reason

            if reason := single_reason(verdict, schedule) or self._finder.hint(verdict, schedule):
                verdict = verdict._replace(notes=(reason, *verdict.notes))
            return report._replace(verdict=verdict, reason=reason)
        report = report._replace(false_values=tuple(_false_values(schedule, verdict)))
        if self._objective.five:
            from msrcpsp_validator.five import score_five

            return report._replace(five=score_five(verdict.instance, schedule))
        return report._replace(
            standing=compare(found.instance, self._objective, verdict.scores, bounds)
        )

    def _proven(self, instance: Instance) -> tuple[list[Bounds], str | None]:
        """What the certificate's file proves, or why it proves nothing."""
        if self._certificates and instance not in self._checked:
            from msrcpsp_validator.certificates.model import InvalidCertificateError, WorkLimitError

            try:
                self._checked[instance] = (
                    [self._check(instance, c) for c in self._certificates],
                    None,
                )
            except InvalidCertificateError as error:
                longer = isinstance(error, WorkLimitError) and not self._long
                self._checked[instance] = (
                    [],
                    f"{error}; --long raises that" if longer else str(error),
                )
        return self._checked.get(instance, ([], None))

    def _check(self, instance: Instance, certificate: Certificate) -> Bounds:
        from msrcpsp_validator.certificates import check_certificate

        if not self._long:
            return check_certificate(instance, certificate)
        from msrcpsp_validator.progress import Progress

        with Progress("checking the long proof") as progress:

            def report(work: int) -> None:
                progress.stage(f"{work // 10**6:,} million units of work")

            return check_certificate(instance, certificate, long=True, progress=report)


def _false_values(schedule: Schedule, verdict: Verdict) -> Iterator[FalseValue]:
    if scores := verdict.scores:
        for claim in false_claims(verdict.instance, schedule, scores, verdict.first_hour or 0):
            yield FalseValue(
                claim.score, claim.line, claim.value, Fraction(getattr(scores, claim.score))
            )
