"""What ``msrcpsp records`` says of each record and of a set, and the files that it exports."""

import argparse
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from msrcpsp_bench.cli import options
from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.fronts.folder import holds
from msrcpsp_bench.records.proofs import Checked, check_long, long_certificate
from msrcpsp_bench.statistics.indicators import hypervolume
from msrcpsp_instances import Instance, catalogue, format_instance
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.facts import critical_path
from msrcpsp_instances.files.outputs import CERTIFICATE, INSTANCE, SCHEDULE, Outputs
from msrcpsp_instances.formats import suffix_of
from msrcpsp_instances.store import load_entry, path_of
from msrcpsp_instances.text import listed, percent, plural
from msrcpsp_validator import Objective, Schedule, format_schedule
from msrcpsp_validator.certificates import Certificate, InvalidCertificateError
from msrcpsp_validator.certificates.json_format import spread, to_json
from msrcpsp_validator.command import FAILED, GOOD, tell
from msrcpsp_validator.modes import FIVE, FRONTS, PARETO
from msrcpsp_validator.progress import Progress
from msrcpsp_validator.records import FOLDER, StoredProof, record_for
from msrcpsp_validator.records.fronts import five_front, reference_front, schedules_of
from msrcpsp_validator.reports.fields import score_fields, standing_fields
from msrcpsp_validator.reports.table import print_table
from msrcpsp_validator.standing import Standing, wait_in_words

_Fields = dict[str, Any]
_BOUNDS = "lower_bound", "gap", "long_bound"
_COLUMNS = {
    PARETO: ("points", "schedules", "deadlines", "proven_deadlines"),
    FIVE: ("points", "hypervolume"),
    "costs": ("duration", "cost", *_BOUNDS, "tie_proven", "solver", "seed", "seconds"),
    "teams": ("duration", *_BOUNDS, "reported", "reported_optimal", "reported_bound"),
}


class _Shortest(NamedTuple):
    """A record of the shortest duration. ``bound`` includes a long proof, checked or not."""

    entry: CatalogueEntry
    duration: int
    critical_path: int
    quick_bound: int
    bound: int

    @property
    def contradicts_report(self) -> bool:
        entry = self.entry
        floor = entry.reported_duration if entry.claimed_optimal else entry.reported_bound
        above = entry.reported_duration is not None and self.bound > entry.reported_duration
        return above or self.duration < (floor or 0)


class Listing:
    """Checks and exports one record at a time, since a set may have thousands."""

    def __init__(self, args: argparse.Namespace, entries: Sequence[CatalogueEntry]) -> None:
        self._args, self._entries, self._folder = args, entries, args.folder or FOLDER
        self._outputs = Outputs(map(path_of, entries) if args.export else (), replace=args.replace)
        self._progress = Progress("checking the records", len(entries), unit="records")
        self._named_sets = list(filter(None, map(catalogue.set_named, args.names)))
        self._sets: dict[str, list[_Shortest]] = defaultdict(list)
        self._unchecked: dict[str, float] = {}  # The seconds that each long proof would take.

    def run(self) -> int:
        args, status, missing = self._args, GOOD, 0
        describe = {PARETO: self._front, FIVE: self._five_front}.get(args.mode, self._record)
        tables: dict[str, list[_Fields]] = defaultdict(list)
        with self._progress as progress:
            for entry in progress.each(self._entries):
                instance = load_entry(entry)
                try:
                    fields = describe(entry, instance)
                except InvalidCertificateError as error:
                    tell(f"error: the long proof of {entry.name} is rejected: {error}")
                    status = FAILED
                    continue
                if fields is None:
                    missing += 1
                elif not args.summary:
                    fields = {"instance": instance.name, "mode": args.mode, **fields}
                    if args.json:
                        options.print_json(fields)
                    else:
                        kind = "costs" if entry.has_costs else "teams"
                        tables[args.mode if args.mode in FRONTS else kind].append(fields)
        if missing:
            tell(f"note: {missing} of these instances have no record in this mode")
        for kind, rows in tables.items():
            if kind == PARETO and len(rows) > 1:
                sums = {name: sum(row[name] for row in rows) for name in _COLUMNS[kind]}
                rows.append({"instance": "total", **sums})
            _print(["instance", *_COLUMNS[kind]], rows)
        if sum(map(len, self._sets.values())) > (0 if args.summary else 1):
            self._print_summary()
        if unchecked := self._unchecked:
            names = " ".join(unchecked if len(unchecked) == 1 else args.names)
            wait = wait_in_words(sum(unchecked.values()))
            tell(
                f"note: this call has not checked {plural(len(unchecked), 'long proof')}. "
                f"`msrcpsp records {names} --check` does, in {wait}"
            )
        return status

    def _record(self, entry: CatalogueEntry, instance: Instance) -> _Fields | None:
        args, objective = self._args, Objective(self._args.mode)
        if (record := record_for(instance, objective, self._folder)) is None:
            return None
        proofs = {".json": record.certificate}
        bound, long, quick = record.evaluation_bound, record.long_proof, record.bounds
        if long and args.check:
            proofs[".long.json"], bounds = self._check(entry, long)
            bound = bounds.evaluation(objective)
        elif long:
            self._unchecked[entry.name] = long.seconds
            if args.export and long.recipe is None:
                proofs[".long.json"] = long_certificate(long)
        self._export(instance, {".sol": record.schedule, **proofs})
        _, duration, cost = record.scores
        if args.mode == "do" and (args.summary or not args.json):
            named = (s for s in self._named_sets if s in entry.sets and s in entry.library.sets)
            home = next(named, entry.sets[0])
            path, strongest = critical_path(instance), record.long_bound or quick.duration
            self._sets[home].append(_Shortest(entry, duration, path, quick.duration, strongest))
        standing = Standing(instance, objective, record.scores, bound, long_proof=long)
        tie_proven = not instance.has_costs or (
            quick.cost_at(duration) == cost and quick.duration_at(cost) == duration
        )
        fields = {
            **score_fields(record.scores, instance),
            **standing_fields(standing),
            "long_seconds": round(long.seconds, 1) if long else None,
            "tie_proven": standing.optimal and tie_proven,
            "solver": record.solver,
            "seed": record.seed,
            "seconds": record.seconds,
        }
        if entry.teams:
            fields["reported"] = entry.reported_duration
            fields["reported_optimal"] = entry.claimed_optimal
            fields["reported_bound"] = entry.reported_bound
        return fields

    def _check(self, entry: CatalogueEntry, proof: StoredProof) -> Checked:
        name, stage = entry.name, self._progress.stage
        tell(f"{name}: checking its long proof, in {wait_in_words(proof.seconds)}")
        stage(f"{name}: {'rebuilding' if proof.recipe else 'reading'} the proof")
        return check_long(proof, lambda n: stage(f"{name}: {min(n / proof.work, 1):.0%} checked"))

    def _front(self, _: CatalogueEntry, instance: Instance) -> _Fields | None:
        if (front := reference_front(instance, self._folder)) is None:
            return None
        # A listed point counts only once its schedule has been validated.
        schedules = schedules_of(instance, front.points, self._folder)
        if missing := len(front.points) - len(schedules):
            tell(
                f"note: {missing} points of {instance.name} have no schedule here, and count as "
                "unproven. For d36, give a clone's validator/msrcpsp_validator/best_known as "
                "--folder"
            )
        bounded, exported = BoundedFront(list(schedules), front.bounds), list(schedules)
        if (deadline := self._args.deadline) is not None:
            exported = [point for point in schedules if point[0] <= deadline][-1:]
            if not exported:
                tell(f"note: {instance.name} has no stored schedule within {deadline} hours")
        files = {f".{point[0]}.sol": schedules[point] for point in exported}
        self._export(instance, {**files, ".json": front.certificate})
        return {
            "points": len(front.points),
            "schedules": len(schedules),
            "deadlines": bounded.deadlines,
            "proven_deadlines": bounded.proven(),
            "front": front.points,
        }

    def _five_front(self, _: CatalogueEntry, instance: Instance) -> _Fields | None:
        if (points := five_front(instance, self._folder)) is None:
            return None
        labelled = zip(FRONTS[FIVE].labels(p.duration for p in points), points, strict=True)
        self._export(instance, {f".{label}.sol": point.schedule for label, point in labelled})
        volume, front = hypervolume(instance, points), [point[:5] for point in points]
        return {"points": len(points), "hypervolume": volume, "front": front}

    def _export(self, instance: Instance, files: Mapping[str, Schedule | Certificate]) -> None:
        """``files`` go by what follows the instance's name. If one is refused, none is written."""
        if (folder := self._args.export) is None:
            return
        texts, declare = {}, self._outputs.file
        for ending, content in files.items():
            path = folder / f"{instance.name}{ending}"
            if isinstance(content, Schedule):
                texts[declare(path, SCHEDULE)] = format_schedule(content)
            else:
                texts[declare(path, CERTIFICATE)] = spread(to_json(content))
        copy = folder / f"{instance.name}{suffix_of(instance)}"
        if not holds(copy, instance):  # It does in the data folder.
            texts[declare(copy, INSTANCE)] = format_instance(instance)
        for path, text in texts.items():
            self._outputs.write(path, text)

    def _print_summary(self) -> None:
        args, every = self._args, [record for own in self._sets.values() for record in own]
        rows = [_summary(name, own) for name, own in self._sets.items()]
        total = _summary("total", every)
        if args.json:
            for row in rows:
                options.print_json(row | {"long_proofs_checked": args.check})
        else:
            if not args.summary:
                print()
            columns = [name for name in total if name != "contradictions"]
            _print(columns, [*rows, total] if len(rows) > 1 else rows)
        if names := total["contradictions"]:
            tell(f"note: these records contradict a reported value: {listed(names, len(names))}")


def _summary(name: str, records: Sequence[_Shortest]) -> _Fields:
    """The counts of a set. ``contradictions`` names a record that a reported value rules out."""
    proven = [r for r in records if r.bound == r.duration]
    differences = [
        r.duration - r.entry.reported_duration for r in records if r.entry.reported_duration
    ]
    return {
        "set": name,
        "instances": len(records),
        "proven": len(proven),
        "by_critical_path": sum(r.duration == r.critical_path for r in proven),
        "by_long_proof": sum(r.duration > r.quick_bound for r in proven),
        "mean_gap": fmean(r.duration / r.bound - 1 for r in records),
        "shorter": sum(hours < 0 for hours in differences) if differences else None,
        "longer": sum(hours > 0 for hours in differences) if differences else None,
        "contradictions": [r.entry.name for r in records if r.contradicts_report],
    }


def _print(columns: list[str], rows: Sequence[Mapping[str, object]]) -> None:
    """A column with no value is left out."""
    columns = [name for name in columns if any(row[name] is not None for row in rows)]
    headers = [name.replace("_", " ") for name in columns]
    print_table(headers, [[_cell(n, row[n]) for n in columns] for row in rows], headers[1:])


def _cell(column: str, value: object) -> object:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return value
    if column == "gap":
        return percent(value) if value else "optimal"
    return f"{value:.2%}" if column == "mean_gap" else f"{value:.8g}"
