"""What ``msrcpsp records`` says of a record, the files that it exports, and a set's summary."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.modes import point_labels
from msrcpsp_bench.records.proofs import check_long, long_certificate
from msrcpsp_bench.statistics.indicators import hypervolume
from msrcpsp_instances import Instance
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.facts import facts_of
from msrcpsp_validator import Objective, Schedule
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.records import LongProof, record_for, reference_front, schedules_of
from msrcpsp_validator.records.five_fronts import five_front
from msrcpsp_validator.reports.fields import score_fields, standing_fields
from msrcpsp_validator.reports.standing import Standing


class Outcome(NamedTuple):
    """A record of the shortest duration. ``bound`` includes a long proof, checked or not."""

    entry: CatalogueEntry
    duration: int
    critical_path: int
    quick_bound: int
    bound: int


class Listed(NamedTuple):
    """``fields`` are the JSON keys, and ``files`` the export, by what follows the name."""

    fields: dict[str, object]
    files: Mapping[str, Schedule | Certificate]
    notes: Sequence[str] = ()
    outcome: Outcome | None = None
    unchecked: LongProof | None = None


def listed_record(
    entry: CatalogueEntry,
    instance: Instance,
    mode: str,
    folder: Path,
    check: Callable[[LongProof], Callable[[int], None]] | None = None,
    export: bool = False,
) -> Listed | None:
    """With ``check``, a long proof is checked too. It gives the function for the progress."""
    objective = Objective(mode)
    if (record := record_for(instance, objective, folder)) is None:
        return None
    files: dict[str, Schedule | Certificate] = {
        ".sol": record.schedule,
        ".json": record.certificate,
    }
    bound, long = record.evaluation_bound, record.long_proof
    if long and check:
        files[".long.json"], bounds = check_long(long, check(long))
        bound = bounds.evaluation(objective)
    elif long and export and long.recipe is None:
        files[".long.json"] = long_certificate(long)
    standing = Standing(instance, objective, record.scores, bound, long_proof=long)
    _, duration, cost = record.scores
    tie_proven = not instance.has_costs or (
        record.bounds.cost_at(duration) == cost and record.bounds.duration_at(cost) == duration
    )
    fields = {
        "instance": instance.name,
        "mode": mode,
        **score_fields(record.scores, instance),
        **standing_fields(standing),
        "long_seconds": round(long.seconds, 1) if long else None,
        "tie_proven": standing.optimal and tie_proven,
        "solver": record.solver,
        "seed": record.seed,
        "seconds": record.seconds,
    }
    if entry.teams:
        fields |= {"reported": entry.reported_duration, "reported_optimal": entry.claimed_optimal}
        fields |= {"reported_bound": entry.reported_bound}
    quick, path = record.bounds.duration, facts_of(instance).critical_path
    outcome = Outcome(entry, duration, path, quick, record.long_bound or quick)
    return Listed(fields, files, (), outcome if mode == "do" else None, None if check else long)


def listed_front(instance: Instance, folder: Path, deadline: int | None) -> Listed | None:
    """With a ``deadline``, only the best point within it is exported."""
    if (front := reference_front(instance, folder)) is None:
        return None
    # A listed point counts only once its schedule has been validated.
    schedules, notes = schedules_of(instance, front.points, folder), []
    if missing := len(front.points) - len(schedules):
        notes.append(
            f"{missing} points of {instance.name} have no schedule here, and count as "
            "unproven. For d36, give a clone's validator/msrcpsp_validator/best_known as --folder"
        )
    bounded, exported = BoundedFront(list(schedules), front.bounds), list(schedules)
    if deadline is not None:
        exported = [point for point in schedules if point[0] <= deadline][-1:]
        if not exported:
            notes.append(f"{instance.name} has no stored schedule within {deadline} hours")
    fields = {
        "instance": instance.name,
        "mode": "pareto",
        "points": len(front.points),
        "schedules": len(schedules),
        "deadlines": bounded.deadlines,
        "proven_deadlines": bounded.proven(),
        "front": front.points,
    }
    files = {f".{point[0]}.sol": schedules[point] for point in exported}
    return Listed(fields, {**files, ".json": front.certificate}, notes)


def listed_five_front(instance: Instance, folder: Path) -> Listed | None:
    if (points := five_front(instance, folder)) is None:
        return None
    labels = point_labels((point.duration for point in points), five=True)
    fields = {
        "instance": instance.name,
        "mode": "five",
        "points": len(points),
        "hypervolume": hypervolume(instance, points),
        "front": [point[:5] for point in points],
    }
    return Listed(fields, {f".{k}.sol": p.schedule for k, p in zip(labels, points, strict=True)})


def summary(name: str, outcomes: Sequence[Outcome]) -> dict[str, object]:
    """The counts of a set. ``contradictions`` names a record that a reported value rules out."""
    proven = [o for o in outcomes if o.bound == o.duration]
    differences = [
        o.duration - o.entry.reported_duration for o in outcomes if o.entry.reported_duration
    ]
    return {
        "set": name,
        "instances": len(outcomes),
        "proven": len(proven),
        "by_critical_path": sum(o.duration == o.critical_path for o in proven),
        "by_long_proof": sum(o.duration > o.quick_bound for o in proven),
        "mean_gap": fmean(o.duration / o.bound - 1 for o in outcomes),
        "shorter": sum(hours < 0 for hours in differences) if differences else None,
        "longer": sum(hours > 0 for hours in differences) if differences else None,
        "contradictions": [o.entry.name for o in outcomes if _contradicts(o)],
    }


def _contradicts(outcome: Outcome) -> bool:
    entry = outcome.entry
    floor = entry.reported_duration if entry.claimed_optimal else entry.reported_bound
    above = entry.reported_duration is not None and outcome.bound > entry.reported_duration
    return above or outcome.duration < (floor or 0)
