"""``msrcpsp records``: lists the best known schedules and bounds, or makes them anew."""

import argparse
from pathlib import Path

from msrcpsp_bench.cli import options
from msrcpsp_bench.cli.progress import ProgressLine
from msrcpsp_bench.cli.records_files import RecordFiles
from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.modes import FIVE, FRONTS, PARETO, point_labels
from msrcpsp_bench.records import remake
from msrcpsp_bench.runner.machine import cores
from msrcpsp_bench.statistics.indicators import hypervolume
from msrcpsp_instances import InputError, Instance, catalogue, load_instance
from msrcpsp_instances.store import path_of
from msrcpsp_instances.text import percent
from msrcpsp_validator import Objective
from msrcpsp_validator.command import GOOD, tell
from msrcpsp_validator.records import FOLDER, record_for, reference_front, schedules_of
from msrcpsp_validator.records.five_fronts import five_front
from msrcpsp_validator.reports.fields import score_fields, standing_fields
from msrcpsp_validator.reports.standing import Standing
from msrcpsp_validator.reports.table import print_table

_COLUMNS = {
    PARETO: ("points", "schedules", "deadlines", "proven_deadlines"),
    FIVE: ("points", "hypervolume"),
    "mode": ("duration", "cost", "lower_bound", "gap", "tie_proven", "solver", "seed", "seconds"),
    "teams": ("duration", "lower_bound", "gap", "reported", "reported_optimal"),
}
EXAMPLE = "msrcpsp records sample --export best"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="+", metavar="SET|INSTANCE", help="such as d36, official or sample")
    add("--mode", type=str.lower, choices=remake.TRACKS, default="do", help="default: do")
    add("--folder", type=Path, metavar="FOLDER", help="records other than those that ship")
    add("--remake", action="store_true", help="run the default solver, and write into --folder")
    add("--seed", type=int, default=0, metavar="N", help="with --remake")
    add("--jobs", type=int, default=cores(), metavar="N", help="with --remake: runs at a time")
    add(
        "--export",
        type=Path,
        metavar="FOLDER",
        help="write each .sol with its certificate and its instance",
    )
    add("--deadline", type=int, metavar="H", help="export only a front's best point within H hours")
    options.add_replace_option(parser)
    options.add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    entries = catalogue.select(args.names)
    if args.remake and (args.folder is None or args.jobs < 1):
        raise InputError("--remake needs a --folder to write into, and --jobs from 1 up")
    if args.deadline is not None and (args.mode != PARETO or args.export is None):
        raise InputError("--deadline goes with --mode pareto and --export")
    if args.mode != "do" and (team := next((e for e in entries if e.teams), None)):
        options.require_costs(load_instance(path_of(team)), f"--mode {args.mode}")
    files = RecordFiles(entries, args)
    if args.remake:
        instances = [load_instance(path_of(entry)) for entry in entries]
        remade = remake.remake(instances, args.mode, args.folder, args.seed, args.jobs)
        for done, news in enumerate(remade, 1):
            tell(f"{news} ({done} of {len(instances)})")
    describe = {PARETO: _front, FIVE: _five_front}.get(args.mode, _record)
    tables: dict[str, list[list[object]]] = {}
    with ProgressLine("checking the records") as progress:
        for done, entry in enumerate(entries):  # One at a time: a set may have thousands.
            progress.stage(f"{done} of {len(entries)} done")
            if row := describe(load_instance(path_of(entry)), files, args):
                if entry.teams:
                    row["reported"] = entry.reported_duration
                    row["reported_optimal"] = entry.claimed_optimal
                kind = args.mode if args.mode in FRONTS else "teams" if entry.teams else "mode"
                cells = [entry.name, *(_cell(name, row[name]) for name in _COLUMNS[kind])]
                tables.setdefault(kind, []).append(cells)
                if args.json:
                    options.print_json(row)
    if missing := len(entries) - sum(map(len, tables.values())):
        tell(f"note: {missing} of these instances have no record in this mode")
    for kind, rows in () if args.json else tables.items():
        headers = [name.replace("_", " ") for name in _COLUMNS[kind]]
        if kind == PARETO and len(rows) > 1:
            columns = list(zip(*rows, strict=True))[1:]
            rows.append(["total", *map(sum, columns)])
        print_table(["instance", *headers], rows, numeric=headers)
    return GOOD


def _record(
    instance: Instance, files: RecordFiles, args: argparse.Namespace
) -> dict[str, object] | None:
    objective = Objective(args.mode)
    record = record_for(instance, objective, args.folder or FOLDER)
    if record is None:
        return None
    files.export(instance, record.certificate, {".sol": record.schedule})
    standing = Standing(instance, objective, record.scores, record.evaluation_bound)
    _, duration, cost = record.scores
    bounds = record.bounds
    efficient = instance.teams or (
        bounds.cost_at(duration) == cost and bounds.duration_at(cost) == duration
    )
    return {
        "instance": instance.name,
        "mode": args.mode,
        **score_fields(record.scores, instance),
        **standing_fields(standing),
        "tie_proven": record.optimal and efficient,
        "solver": record.solver,
        "seed": record.seed,
        "seconds": record.seconds,
    }


def _front(
    instance: Instance, files: RecordFiles, args: argparse.Namespace
) -> dict[str, object] | None:
    front = reference_front(instance, folder := args.folder or FOLDER)
    if front is None:
        return None
    # A listed point counts only once its schedule has been validated.
    schedules = schedules_of(instance, front.points, folder)
    if missing := len(front.points) - len(schedules):
        tell(
            f"note: {missing} points of {instance.name} have no schedule here, and count as "
            "unproven. For d36, give a clone's validator/msrcpsp_validator/best_known as --folder"
        )
    bounded, exported = BoundedFront(list(schedules), front.bounds), list(schedules)
    if args.deadline is not None:
        exported = [point for point in schedules if point[0] <= args.deadline][-1:]
        if not exported:
            tell(f"note: {instance.name} has no stored schedule within {args.deadline} hours")
    files.export(instance, front.certificate, {f".{p[0]}.sol": schedules[p] for p in exported})
    return {
        "instance": instance.name,
        "mode": args.mode,
        "points": len(front.points),
        "schedules": len(schedules),
        "deadlines": bounded.deadlines,
        "proven_deadlines": bounded.proven(),
        "front": front.points,
    }


def _five_front(
    instance: Instance, files: RecordFiles, args: argparse.Namespace
) -> dict[str, object] | None:
    points = five_front(instance, args.folder or FOLDER)
    if points is None:
        return None
    labels = point_labels((point.duration for point in points), five=True)
    pairs = zip(labels, points, strict=True)
    files.export(instance, None, {f".{label}.sol": point.schedule for label, point in pairs})
    return {
        "instance": instance.name,
        "mode": args.mode,
        "points": len(points),
        "hypervolume": hypervolume(instance, points),
        "front": [point[:5] for point in points],
    }


def _cell(column: str, value: object) -> object:
    if column == "gap" and isinstance(value, float):
        return percent(value) if value else "optimal"
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.8g}" if isinstance(value, float) else value
