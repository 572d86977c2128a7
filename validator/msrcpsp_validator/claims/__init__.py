"""Holds the values that a paper claims against its schedules, the bounds and the records."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from pathlib import PurePath
from typing import Literal, NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.text import plural
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate
from msrcpsp_validator.claims.table import TableClaim, read_claims, words_of
from msrcpsp_validator.lookup import Finder, NotInstalledError
from msrcpsp_validator.modes import WEIGHTED
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.records import FOLDER, record_for, reference_front, stored_record
from msrcpsp_validator.scores import Scores

Outcome = Literal["backed", "beaten", "short", "missing"]


class Evidence(NamedTuple):
    """A validated file. ``scores`` is None if it is infeasible."""

    file: str
    instance: Instance
    scores: Scores | None


class Known(NamedTuple):
    """How a claim stands to the checked ``bound``, and to the ``record``'s value.

    ``long_bound`` is set if the claim lies below it, and not below the checked bound.
    """

    bound: Fraction | None = None
    impossible: bool = False
    long_bound: int | None = None
    record: Fraction | None = None
    new_record: bool = False


class ClaimReport(NamedTuple):
    """``found`` is what ``files`` give: the value of one, or the mean of all.

    ``remarks`` qualify the outcome. ``lacking`` is the instance, if it is not installed.
    """

    claim: TableClaim
    outcome: Outcome
    found: Fraction | None
    files: tuple[str, ...]
    remarks: tuple[str, ...]
    known: Known
    lacking: CatalogueEntry | None = None

    @property
    def holds(self) -> bool:
        return self.outcome in ("backed", "beaten")


class Claims:
    """Reads the table at once. ``add`` each validated file, and then ask for the ``reports``."""

    def __init__(
        self,
        path: StrPath,
        finder: Finder,
        objective: Objective,
        levels: bool = False,
        columns: Collection[str] = (),
    ) -> None:
        self._finder, self._levels = finder, levels
        minimised = {"do": "duration", "co": "cost"}.get(objective.mode or "")
        self._claims, self.notes = read_claims(path, self._is_instance, minimised, columns)
        self._by_content: dict[str, list[Evidence]] = defaultdict(list)
        self._by_name: dict[str, list[Evidence]] = defaultdict(list)
        self._path_words: set[str] = set()

    def add(self, file: str, instance: Instance, scores: Scores | None) -> None:
        evidence = Evidence(file, instance, scores)
        self._by_content[instance.fingerprint].append(evidence)
        self._by_name[instance.name.lower()].append(evidence)
        self._path_words |= words_of(file)

    def reports(self) -> Iterator[ClaimReport]:
        """A duration and a cost in one row, with like headers, are claimed of one schedule."""
        pairs: dict[object, list[TableClaim]] = defaultdict(list)
        for claim in self._claims:
            pairs[_pair_key(claim)].append(claim)
        for claim in self._claims:
            others = [
                c for c in pairs[_pair_key(claim)] if c.column.quantity != claim.column.quantity
            ]
            paired = len(others) == 1 and claim.column.statistic != "mean"
            yield self._report(claim, others[0] if paired else None)

    def _report(self, claim: TableClaim, partner: TableClaim | None) -> ClaimReport:
        entry, name = self._entry(claim.instance), _stem(claim.instance)
        namesakes = self._by_name[entry.name.lower() if entry else name.lower()]
        evidence = self._by_content[entry.fingerprint] if entry else namesakes
        instance, lacking, remarks = evidence[0].instance if evidence else None, None, []
        if entry and not evidence and namesakes:
            remarks.append(f"its schedules are for an instance {entry.name} with other content")
        try:
            found = None if instance else self._finder.named(entry.name if entry else name)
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
            return ClaimReport(claim, "missing", None, (), ("this instance has no costs",), Known())
        # A word of the header or of the row's method, such as GA, may name folders or files too.
        labels = {word for word in claim.labels & self._path_words if not word.isdigit()}
        if len(labelled := [e for e in evidence if labels <= words_of(e.file)]) < len(evidence):
            evidence = labelled
            remarks.append(f"only files with {' and '.join(sorted(labels))} in their path count")
        feasible = [(e.file, e.scores) for e in evidence if e.scores]
        if infeasible := len(evidence) - len(feasible):
            remarks.append(f"{plural(infeasible, 'schedule')} of it cannot count: infeasible")
        if claim.column.statistic == "mean":
            outcome, value, files, remark = _of_mean(claim, feasible)
        else:
            outcome, value, files, remark = _of_best(claim, partner, feasible)
        if claim.column.statistic and (remark or outcome in ("short", "missing")):
            partner = None  # Two bests may come from two runs.
        known = _known(instance, claim, partner, outcome) if instance else Known()
        return ClaimReport(
            claim, outcome, value, files, (*filter(None, [remark]), *remarks), known, lacking
        )

    def _entry(self, name: str) -> CatalogueEntry | None:
        name = PurePath(name.replace("\\", "/")).name
        spellings = name, name.replace(" ", "_").replace("-", "_")
        return next(
            filter(None, (catalogue.by_name(s, levels=self._levels) for s in spellings)), None
        )

    def _is_instance(self, name: str) -> bool:
        return self._entry(name) is not None or self._finder.knows(_stem(name))


_Feasible = Sequence[tuple[str, Scores]]
_Judged = tuple[Outcome, Fraction | None, tuple[str, ...], str | None]


def outcome_of(found: Fraction, claimed: Fraction, rounding: Fraction) -> Outcome:
    if abs(found - claimed) <= rounding:
        return "backed"
    return "beaten" if found < claimed else "short"


def _outcome(claim: TableClaim, scores: Scores) -> Outcome:
    return outcome_of(_value(claim, scores), claim.value, claim.rounding)


def _value(claim: TableClaim, scores: Scores) -> Fraction:
    return Fraction(getattr(scores, claim.column.quantity))


def _of_best(claim: TableClaim, partner: TableClaim | None, feasible: _Feasible) -> _Judged:
    if not feasible:
        return "missing", None, (), None
    remark = None
    if partner:
        outcomes = [{_outcome(claim, s), _outcome(partner, s)} for _, s in feasible]
        exact = [row for row, both in zip(feasible, outcomes, strict=True) if both == {"backed"}]
        as_good = [row for row, both in zip(feasible, outcomes, strict=True) if "short" not in both]
        in_time = [row for row in feasible if _outcome(partner, row[1]) != "short"]
        if as_good:
            feasible = exact or as_good
        elif in_time and claim.column.quantity == "cost" and claim.column.statistic is None:
            feasible, remark = in_time, f"among the schedules within {partner.text} hours"
        elif in_time and claim.column.quantity == "cost":
            remark = "no one schedule has both this cost and the duration beside it"
    file, scores = min(feasible, key=lambda row: _value(claim, row[1]))
    return _outcome(claim, scores), _value(claim, scores), (file,), remark


def _of_mean(claim: TableClaim, feasible: _Feasible) -> _Judged:
    if not feasible:
        return "missing", None, (), None
    mean = sum(_value(claim, scores) for _, scores in feasible) / Fraction(len(feasible))
    outcome, files = outcome_of(mean, claim.value, claim.rounding), tuple(f for f, _ in feasible)
    if outcome == "beaten" and len(files) == 1:
        return "missing", mean, files, "a mean takes the schedule of every run, and there is one"
    return outcome, mean, files, None


def _known(
    instance: Instance, claim: TableClaim, partner: TableClaim | None, outcome: Outcome
) -> Known:
    """Rounding counts in the claim's favour."""
    most, record = claim.value + claim.rounding, record_for(instance)
    bounds = record.bounds if record else _plain_bounds(instance)
    if claim.column.quantity == "duration":
        bound, best = (
            Fraction(bounds.duration),
            Fraction(record.scores.duration) if record else None,
        )
        long = record.long_bound if record and bound <= most < (record.long_bound or 0) else None
        new = best is not None and bound <= most < best and not long
        return Known(bound, most < bound, long, best, new)
    if partner is None or (hours := int(partner.value + partner.rounding)) < bounds.duration:
        return Known(bounds.least_cost, most < bounds.least_cost)
    records = {mode: found for mode in WEIGHTED if (found := record_for(instance, mode))}
    proven = [bounds, *(found.bounds for found in records.values())]
    if outcome in ("short", "missing") and (front := reference_front(instance)):
        proven.append(front.bounds)  # It is slow to check, and a schedule shows what is possible.
    bound = max(own.cost_at(hours) or Fraction(0) for own in proven)
    for mode, found in records.items() if most >= bound else ():
        claimed = Scores(Objective(mode).evaluate(instance, hours, most), hours, most)
        if claimed < found.scores and hours >= (found.long_bound or 0):
            return Known(bound, record=found.scores.cost, new_record=True)
    return Known(bound, most < bound)


def _looks_refuted(entry: CatalogueEntry, claim: TableClaim) -> bool:
    """Without the instance, a certificate can only be read."""
    record = json.loads(stored_record(entry, "do", FOLDER) or "{}")
    refutations = record.get("certificate", {}).get("refutations", [])
    most = int(claim.value + claim.rounding)
    return any(own["cost"] is None and most <= own["deadline"] for own in refutations)


def _plain_bounds(instance: Instance) -> Bounds:
    """The critical path and the least cost, which take no proof."""
    return check_certificate(instance, Certificate(instance.name, instance.fingerprint))


def _pair_key(claim: TableClaim) -> object:
    return claim.line, claim.instance, claim.column.statistic, claim.labels


def _stem(name: str) -> str:
    path = PurePath(name)
    return path.stem if path.suffix.lower() in SUFFIXES else name
