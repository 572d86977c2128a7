"""``msrcpsp records``: lists, checks and exports the best known results, or improves them."""

import argparse
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from msrcpsp_bench.board.entry import About, SubmittedRun
from msrcpsp_bench.board.intake.reading import read_submission
from msrcpsp_bench.board.storage.entry_folder import ENTRY_FILE, read_entry
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_bench.board.storage.packing import unpack
from msrcpsp_bench.cli import options
from msrcpsp_bench.cli.records_listing import Listing
from msrcpsp_bench.records.keeping import Batch, FrontFinding, Json, Offer, RecordFolder, best_of
from msrcpsp_bench.records.remake import Remake
from msrcpsp_bench.runner.machine import cores
from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.store import add_levels_option, expand, installed_path, path_of
from msrcpsp_instances.text import listed, plural
from msrcpsp_solvers import Limits
from msrcpsp_validator.command import FAILED, GOOD, tell
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, PARETO, WEIGHTED, no_costs
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.progress import Progress
from msrcpsp_validator.records import paths

# A schedule's duration and cost, the schedule as a board packs it, and the facts of its run.
_Candidate = tuple[int, Fraction, str, Json]
EXAMPLE = "msrcpsp records sample --export best"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="SET|INSTANCE", help="such as d36, j30 or sample_10")
    add("--mode", type=str.lower, choices=list(MODES), default="do", help="default: do")
    add("--check", action="store_true", help="check the long proofs too: up to two minutes each")
    add("--summary", action="store_true", help="print only the counts of each set")
    add("--export", type=Path, metavar="FOLDER", help="write each .sol, its proofs and instance")
    add("--deadline", type=int, metavar="H", help="export only a front's best point within H hours")
    add("--folder", type=Path, metavar="FOLDER", help="records other than those that ship")
    add_levels_option(parser)
    options.add_replace_option(parser)
    options.add_json_option(parser)
    add = parser.add_argument_group("improving the records in --folder").add_argument
    add(
        "--add",
        type=Path,
        action="extend",
        nargs="+",
        metavar="SOURCE",
        help="take every better schedule from these files, folders, zips, run folders or boards",
    )
    add("--remake", action="store_true", help="run the default solver on each instance")
    add("--evaluations", type=int, metavar="N", help="the budget of each run, with no time limit")
    add("--only-open", action="store_true", help="pass over the records that are proven")
    add("--from-record", action="store_true", help="start each run from the record's schedule")
    add("--resume", action="store_true", help="pass over those that the same settings have remade")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--jobs", type=int, default=cores(), metavar="N", help="runs at a time")
    options.add_param_option(parser)


def run(args: argparse.Namespace) -> int:
    entries = catalogue.select(expand(args.names), levels=args.levels)
    _refuse_mistakes(args, entries)
    added = _add(args, entries) if args.add else GOOD
    remade = _remake(args, entries) if args.remake else GOOD
    return max(added, remade, Listing(args, entries).run())


def _refuse_mistakes(args: argparse.Namespace, entries: list[CatalogueEntry]) -> None:
    if not entries and not args.add:
        raise InputError("name a set or an instance, such as d36 or sample_10")
    if args.remake and (args.folder is None or args.jobs < 1):
        raise InputError("--remake needs a --folder to write into, and --jobs from 1 up")
    if args.add and args.folder is None:
        raise InputError("--add needs a --folder to write into")
    of_one_schedule = args.only_open or args.from_record or args.resume
    if not args.remake and (of_one_schedule or args.evaluations is not None or args.param):
        raise InputError(
            "--evaluations, --only-open, --from-record, --resume and --param go with --remake"
        )
    if of_one_schedule and args.mode in FRONTS:
        raise InputError("--only-open, --from-record and --resume do not apply to fronts")
    if args.deadline is not None and (args.mode != PARETO or args.export is None):
        raise InputError("--deadline goes with --mode pareto and --export")
    if args.summary and args.mode != "do":
        raise InputError("--summary counts proven durations, and so goes with --mode do")
    for entry in entries:
        if MODES[args.mode].needs_costs and not entry.has_costs:
            raise no_costs(entry.name, f"--mode {args.mode}")
    Limits(evaluations=args.evaluations)  # It refuses a budget below 1.
    for entry in entries:
        path_of(entry)  # It says how to fetch an instance that is missing.


def _add(args: argparse.Namespace, entries: list[CatalogueEntry]) -> int:
    """Takes the feasible schedules of these entries, or without any of the whole catalogue."""
    only, instances, problems = {entry.name for entry in entries}, Instances(), list[str]()
    fronts: dict[str, list[_Candidate]] = defaultdict(list)
    with Progress("validating the schedules"):
        for about, run in _runs_in(args.add, only, instances, problems):
            if not catalogued(name := run.instance):
                problems.append(f"{name} is not in the catalogue")
            elif (not only or name in only) and (found := _candidates(about, run)):
                fronts[name] = non_dominated([*fronts[name], *found])
    for problem in dict.fromkeys(problems):
        tell(f"note: not used: {problem}")
    improved = 0
    with Progress("comparing with the records", len(fronts), unit="instances") as progress:
        batches = ((name, _offers(instances[name], fronts[name])) for name in progress.each(fronts))
        for name, news in RecordFolder(args.folder, args.replace, from_shipped=True).keep(batches):
            if news:
                improved += 1
                tell(f"{name}: {'; '.join(news)}")
    tell(f"better records for {improved} of {plural(len(fronts), 'instance')}")
    return FAILED if problems else GOOD


def _runs_in(
    sources: Sequence[Path], only: Collection[str], instances: Instances, problems: list[str]
) -> Iterator[tuple[About, SubmittedRun]]:
    """Those of boards, run folders, zips and files. What is not used goes into ``problems``."""
    for source in sources:
        entries = sorted(source.rglob(ENTRY_FILE)) if source.is_dir() else []
        for stored in (read_entry(path.parent) for path in entries):
            wanted = {name for name in stored.files if not only or name in only}
            lacking = {n for n in wanted if (e := catalogued(n)) and not installed_path(e)}
            if lacking:
                problems.append(f"{stored.folder}: not installed: {listed(sorted(lacking))}")
            for run in stored.load(instances, problems, wanted - lacking).runs:
                yield stored.about, run
        if not entries:
            submission = read_submission(source, instances)
            problems += submission.problems
            facts: dict[str, Any] = submission.facts
            about = About(source.resolve().name, **facts)
            yield from ((about, run) for run in submission.runs)


def _candidates(about: About, run: SubmittedRun) -> list[_Candidate]:
    facts = {
        "solver": about.details.get("solver") or about.name,
        "mode": run.mode,
        "seed": run.seed,
        "seconds": run.seconds,
        "evaluations": run.evaluations,
        "hardware": about.hardware or None,
    }
    return [(p.duration, p.cost, p.packed, facts) for p in run.points if p.packed]


def _offers(instance: Instance, front: list[_Candidate]) -> Sequence[Offer]:
    found = [(unpack(instance, packed), run) for *_, packed, run in front]
    if not instance.has_costs:
        return best_of(instance, found)
    solvers = listed([*dict.fromkeys(run["solver"] for _, run in found)])
    whole = FrontFinding(instance, [schedule for schedule, _ in found], {"added_from": solvers})
    return [*best_of(instance, found), whole]


def _remake(args: argparse.Namespace, entries: list[CatalogueEntry]) -> int:
    # A run in one mode may also win the record of another.
    modes = {FIVE: [FIVE], PARETO: [PARETO, *WEIGHTED]}.get(args.mode, list(WEIGHTED))
    files = {paths.path_of_record(args.folder, entry, mode) for entry in entries for mode in modes}
    if args.mode == PARETO:
        files |= {paths.schedules_path(args.folder, entry.name) for entry in entries}
    elif args.mode == "do":
        files |= {paths.long_path(args.folder, entry) for entry in entries}
    folder = RecordFolder(args.folder, args.replace)
    folder.declare(files)
    remake = Remake(
        folder=args.folder,
        mode=args.mode,
        seed=args.seed,
        evaluations=args.evaluations,
        params=options.params_from(args),
        only_open=args.only_open,
        from_record=args.from_record,
        resume=args.resume,
    )
    failures = []

    def batches(progress: Progress) -> Iterator[Batch]:
        for name, offers, error in progress.each(remake.run_all(entries, args.jobs)):
            if error:
                failures.append(name)
                tell(f"error: {name}: {error}")
            elif offers:
                yield name, offers

    with Progress("remaking the records", len(entries), unit="instances") as progress:
        for name, news in folder.keep(batches(progress)):
            tell(f"{name}: remade, with {'; '.join(news)}" if news else f"{name}: no better")
    return FAILED if failures else GOOD
