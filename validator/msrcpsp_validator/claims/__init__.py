"""Holds the values that a paper claims against its schedules, the bounds and the records."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction
from pathlib import PurePath
from typing import Literal, NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.text import decimal, plural
from msrcpsp_validator.certificates import Certificate, check_certificate
from msrcpsp_validator.claims.table import TableClaim, read_claims, words_of
from msrcpsp_validator.lookup import Finder, NotInstalledError
from msrcpsp_validator.modes import WEIGHTED
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.records import FOLDER, record_for, stored_record
from msrcpsp_validator.records.fronts import reference_front
from msrcpsp_validator.scores import Scores
from msrcpsp_validator.standing import as_reported, reported_within

Backing = Literal["backed", "beaten", "short", "missing"]
_Validated = tuple[str, Instance, Scores | None]  # A file, with no scores if it is infeasible.


class Known(NamedTuple):
    """How a claim stands to the checked ``bound``, to the record, and to what is ``reported``.

    ``long_bound`` is set if the claim lies below it, and not below the checked bound.
    """

    bound: Fraction | int | None = None
    impossible: bool = False
    long_bound: int | None = None
    beaten_record: Fraction | int | None = None
    reported: int | None = None


class ClaimReport(NamedTuple):
    """``found`` is what ``files`` give: the value of one, or the mean of all.

    ``remarks`` qualify the outcome. ``lacking`` is the instance, if it is not installed.
    """

    claim: TableClaim
    outcome: Backing = "missing"
    found: Fraction | None = None
    files: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    known: Known = Known()
    lacking: CatalogueEntry | None = None

    @property
    def holds(self) -> bool:
        return self.outcome in ("backed", "beaten")

    def __str__(self) -> str:
        files = self.files
        giver = files[0] if len(files) == 1 else f"the mean of {plural(len(files), 'schedule')}"
        has = f"{giver} has {self.spelled(self.found)}" if files else "no feasible schedule"
        return "; ".join([f"{self.verdict}: {has}", *self.findings()])

    @property
    def verdict(self) -> str:
        return "falls short" if self.outcome == "short" else self.outcome

    def findings(self) -> Iterator[str]:
        bound, impossible, long_bound, record, reported = self.known
        if impossible:
            yield f"impossible: below the proven bound, {self.spelled(bound)}"
        if long_bound:
            command = f"msrcpsp records {self.claim.instance} --check"
            yield f"impossible by a long proof of {long_bound} hours, which `{command}` checks"
        if record is not None:
            best = f"the best known has {self.spelled(record)}{as_reported(reported)}"
            yield f"{'a' if self.holds else 'it would be a'} new record: {best}"
        yield from self.remarks

    def spelled(self, value: Fraction | int | None) -> str:
        if value is None:
            return "-"
        whole = value.denominator == 1 and self.claim.column.quantity == "duration"
        return str(value) if whole else decimal(round(Fraction(value), 4))


class Claims:
    """Reads the table at once. ``add`` each validated file, and then ask for the ``reports``."""

    def __init__(
        self, path: str, finder: Finder, objective: Objective, columns: Collection[str]
    ) -> None:
        self._finder = finder
        minimised = {"do": "duration", "co": "cost"}.get(objective.mode or "")
        self._claims, self.notes = read_claims(path, self._is_instance, minimised, columns)
        self._by_content: dict[str, list[_Validated]] = defaultdict(list)
        self._by_name: dict[str, list[_Validated]] = defaultdict(list)
        self._path_words: set[str] = set()

    def add(self, file: str, instance: Instance, scores: Scores | None) -> None:
        self._by_content[instance.fingerprint].append((file, instance, scores))
        self._by_name[instance.name.lower()].append((file, instance, scores))
        self._path_words |= words_of(file)

    def reports(self) -> Iterator[ClaimReport]:
        """A duration and a cost in one row, with like headers, are claimed of one schedule."""
        pairs: dict[object, list[TableClaim]] = defaultdict(list)
        keys = [(c.line, c.instance, c.column.statistic, c.labels) for c in self._claims]
        for claim, key in zip(self._claims, keys, strict=True):
            pairs[key].append(claim)
        for claim, key in zip(self._claims, keys, strict=True):
            others = [c for c in pairs[key] if c.column.quantity != claim.column.quantity]
            paired = len(others) == 1 and claim.column.statistic != "mean"
            yield self._report(claim, others[0] if paired else None)

    def _report(self, claim: TableClaim, partner: TableClaim | None) -> ClaimReport:
        entry = self._entry(claim.instance)
        name = entry.name if entry else _stem(claim.instance)
        namesakes = self._by_name[name.lower()]
        files = self._by_content[entry.fingerprint] if entry else namesakes
        instance, lacking, remarks = files[0][1] if files else None, None, []
        if namesakes and not files:
            remarks.append(f"its schedules are for an instance {name} with other content")
        try:
            found = None if instance else self._finder.named(name)
            if found and (entry is None or found.instance.fingerprint == entry.fingerprint):
                instance = found.instance
        except InputError as error:
            lacking = error.entry if isinstance(error, NotInstalledError) else None
            if lacking and claim.column.quantity == "duration" and _looks_refuted(lacking, claim):
                remarks.append("impossible by the record's certificate, if that is right")
            remarks.append(f"no bound was checked: {error}")
        if instance is None and entry is None:
            remarks.append(f"no instance has this name{catalogue.did_you_mean_instance(name)}")
        if instance and claim.column.quantity == "cost" and not instance.has_costs:
            return ClaimReport(claim, remarks=("this instance has no costs",))
        # A word of the header or of the row's method, such as GA, may name folders or files too.
        labels = {word for word in claim.labels & self._path_words if not word.isdigit()}
        labelled = [(file, scores) for file, _, scores in files if labels <= words_of(file)]
        if len(labelled) < len(files):
            remarks.append(f"only files with {' and '.join(sorted(labels))} in their path count")
        feasible = [(file, scores) for file, scores in labelled if scores]
        if infeasible := len(labelled) - len(feasible):
            remarks.append(f"{plural(infeasible, 'schedule')} of it cannot count: infeasible")
        report = _judged(claim, partner, feasible) if feasible else ClaimReport(claim)
        if claim.column.statistic and (report.remarks or not report.holds):
            partner = None  # Two bests may come from two runs.
        known = _known(instance, report, partner) if instance else Known()
        return report._replace(remarks=(*report.remarks, *remarks), known=known, lacking=lacking)

    def _entry(self, name: str) -> CatalogueEntry | None:
        name, levels = PurePath(name.replace("\\", "/")).name, self._finder.levels
        joined = name.replace(" ", "_").replace("-", "_")
        return catalogue.by_name(name, levels=levels) or catalogue.by_name(joined, levels=levels)

    def _is_instance(self, name: str) -> bool:
        return self._entry(name) is not None or self._finder.knows(_stem(name))


def _backing(claim: TableClaim, found: Fraction) -> Backing:
    if abs(found - claim.value) <= claim.rounding:
        return "backed"
    return "beaten" if found < claim.value else "short"


def _value(claim: TableClaim, scores: Scores) -> Fraction:
    return Fraction(getattr(scores, claim.column.quantity))


def _judged(
    claim: TableClaim, partner: TableClaim | None, feasible: list[tuple[str, Scores]]
) -> ClaimReport:
    """By the mean of the schedules, or by the best of those that also back the ``partner``."""
    remarks: tuple[str, ...] = ()
    if claim.column.statistic == "mean":
        mean = sum(_value(claim, scores) for _, scores in feasible) / Fraction(len(feasible))
        outcome, files = _backing(claim, mean), tuple(file for file, _ in feasible)
        if outcome == "beaten" and len(files) == 1:
            outcome = "missing"
            remarks = ("a mean takes the schedule of every run, and there is one",)
        return ClaimReport(claim, outcome, mean, files, remarks)
    if partner:
        both = {row: [_backing(c, _value(c, row[1])) for c in (claim, partner)] for row in feasible}
        exact = [row for row in both if both[row] == ["backed", "backed"]]
        as_good = [row for row in both if "short" not in both[row]]
        in_time = [row for row in both if both[row][1] != "short"]
        if as_good:
            feasible = exact or as_good
        elif in_time and claim.column.quantity == "cost" and claim.column.statistic is None:
            feasible, remarks = in_time, (f"among the schedules within {partner.text} hours",)
        elif in_time and claim.column.quantity == "cost":
            remarks = ("no one schedule has both this cost and the duration beside it",)
    file, scores = min(feasible, key=lambda row: _value(claim, row[1]))
    best = _value(claim, scores)
    return ClaimReport(claim, _backing(claim, best), best, (file,), remarks)


def _known(instance: Instance, report: ClaimReport, partner: TableClaim | None) -> Known:
    """Rounding counts in the claim's favour."""
    most, record = report.claim.most, record_for(instance)
    # The critical path and the least cost take no proof.
    no_proof = Certificate(instance.name, instance.fingerprint)
    bounds = record.bounds if record else check_certificate(instance, no_proof)
    if report.claim.column.quantity == "duration":
        known = Known(bounds.duration, most < bounds.duration)
        if known.impossible or record is None or most >= record.scores.duration:
            return known
        if most < (record.long_bound or 0):
            return known._replace(long_bound=record.long_bound)
        reported = reported_within(instance, report.claim.value)
        return known._replace(beaten_record=record.scores.duration, reported=reported)
    if partner is None or (hours := int(partner.most)) < bounds.duration:
        return Known(bounds.least_cost, most < bounds.least_cost)
    records = {mode: found for mode in WEIGHTED if (found := record_for(instance, mode))}
    proven = [bounds, *(found.bounds for found in records.values())]
    if not report.holds and (front := reference_front(instance)):
        proven.append(front.bounds)  # It is slow to check, and a schedule shows what is possible.
    bound = max(own.cost_at(hours) or Fraction(0) for own in proven)
    for mode, found in records.items() if most >= bound else ():
        claimed = Scores(Objective(mode).evaluate(instance, hours, most), hours, most)
        if claimed < found.scores and hours >= (found.long_bound or 0):
            return Known(bound, beaten_record=found.scores.cost)
    return Known(bound, most < bound)


def _looks_refuted(entry: CatalogueEntry, claim: TableClaim) -> bool:
    """Without the instance, a certificate can only be read."""
    record = json.loads(stored_record(entry, "do", FOLDER) or "{}")
    refutations = record.get("certificate", {}).get("refutations", [])
    return any(own["cost"] is None and int(claim.most) <= own["deadline"] for own in refutations)


def _stem(name: str) -> str:
    path = PurePath(name)
    return path.stem if path.suffix.lower() in SUFFIXES else name
