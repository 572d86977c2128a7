"""``msrcpsp records``: lists, checks and exports the best known results, or improves them."""

import argparse
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from msrcpsp_bench.cli import options
from msrcpsp_bench.cli.records_files import Additions, Export
from msrcpsp_bench.records import listing
from msrcpsp_bench.records.folder import output_folder
from msrcpsp_bench.records.keeping import Offer, keep
from msrcpsp_bench.records.listing import Listed, Outcome
from msrcpsp_bench.records.remake import Remake
from msrcpsp_bench.runner.machine import cores
from msrcpsp_instances import InputError, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.store import add_levels_option, expand, load_entry, path_of
from msrcpsp_instances.text import listed, percent, plural
from msrcpsp_solvers import Limits
from msrcpsp_validator.certificates import InvalidCertificateError
from msrcpsp_validator.command import FAILED, GOOD, tell
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, PARETO, WEIGHTED, no_costs
from msrcpsp_validator.progress import Progress
from msrcpsp_validator.records import FOLDER, LongProof, paths
from msrcpsp_validator.reports.standing import wait_in_words
from msrcpsp_validator.reports.table import print_table

_BOUNDS = "lower_bound", "gap", "long_bound"
_COLUMNS = {
    PARETO: ("points", "schedules", "deadlines", "proven_deadlines"),
    FIVE: ("points", "hypervolume"),
    "costs": ("duration", "cost", *_BOUNDS, "tie_proven", "solver", "seed", "seconds"),
    "teams": ("duration", *_BOUNDS, "reported", "reported_optimal", "reported_bound"),
}
_SUMMARY = (
    "instances",
    "proven",
    "by_critical_path",
    "by_long_proof",
    "mean_gap",
    "shorter",
    "longer",
)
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
    export = Export(args.export, entries, args.replace) if args.export else None
    status = GOOD
    if args.add:
        status = _add(args, entries)
    if args.remake:
        status = max(status, _remake(args, entries))
    return max(status, _list(args, entries, export))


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
    if MODES[args.mode].needs_costs and (
        team := next((e for e in entries if not e.has_costs), None)
    ):
        raise no_costs(team.name, f"--mode {args.mode}")
    Limits(evaluations=args.evaluations)  # It refuses a budget below 1.
    for entry in entries:
        path_of(entry)  # It says how to fetch an instance that is missing.


def _add(args: argparse.Namespace, entries: list[CatalogueEntry]) -> int:
    with Progress("validating the schedules"):
        additions = Additions(args.add, {entry.name for entry in entries} or None)
    for problem in dict.fromkeys(additions.problems):
        tell(f"note: not used: {problem}")
    improved = 0
    with Progress("comparing with the records", len(additions), unit="instances") as progress:
        batches = progress.each(additions)
        for name, news in keep(batches, args.folder, replace=args.replace, from_shipped=True):
            if news:
                improved += 1
                tell(f"{name}: {'; '.join(news)}")
    tell(f"better records for {improved} of {plural(len(additions), 'instance')}")
    return FAILED if additions.problems else GOOD


def _remake(args: argparse.Namespace, entries: list[CatalogueEntry]) -> int:
    # A run in one mode may also win the record of another.
    modes = {FIVE: [FIVE], PARETO: [PARETO, *WEIGHTED]}.get(args.mode, list(WEIGHTED))
    files = {paths.path_of_record(args.folder, entry, mode) for entry in entries for mode in modes}
    if args.mode == PARETO:
        files |= {paths.schedules_path(args.folder, entry.name) for entry in entries}
    elif args.mode == "do":
        files |= {paths.long_path(args.folder, entry) for entry in entries}
    output_folder(args.folder, files, args.replace)
    remake = Remake(
        *(args.folder, args.mode, args.seed, args.evaluations, options.params_from(args)),
        *(args.only_open, args.from_record, args.resume),
    )
    failures = []

    def batches(progress: Progress) -> Iterator[tuple[str, Sequence[Offer]]]:
        for name, offers, error in progress.each(remake.run_all(entries, args.jobs)):
            if error:
                failures.append(name)
                tell(f"error: {name}: {error}")
            elif offers:
                yield name, offers

    with Progress("remaking the records", len(entries), unit="instances") as progress:
        for name, news in keep(batches(progress), args.folder, replace=args.replace):
            tell(f"{name}: remade, with {'; '.join(news)}" if news else f"{name}: no better")
    return FAILED if failures else GOOD


def _list(args: argparse.Namespace, entries: list[CatalogueEntry], export: Export | None) -> int:
    tables: dict[str, list[Mapping[str, object]]] = {}
    sets: dict[str, list[Outcome]] = {}
    unchecked: dict[str, LongProof] = {}
    status, missing = GOOD, 0
    with Progress("checking the records", len(entries), unit="records") as progress:
        for entry in progress.each(entries):  # One at a time: a set may have thousands.
            try:
                found = _listed(entry, args, export, progress)
            except InvalidCertificateError as error:
                tell(f"error: the long proof of {entry.name} is rejected: {error}")
                status = FAILED
                continue
            if found is None:
                missing += 1
                continue
            kind = args.mode if args.mode in FRONTS else "costs" if entry.has_costs else "teams"
            tables.setdefault(kind, []).append(found.fields)
            if found.outcome:
                named = (
                    name
                    for name in map(catalogue.set_named, args.names)
                    if name in entry.library.sets
                )
                home = next((name for name in named if name in entry.sets), None)
                sets.setdefault(home or entry.sets[0], []).append(found.outcome)
            if found.unchecked:
                unchecked[entry.name] = found.unchecked
            if args.json and not args.summary:
                options.print_json(found.fields)
    if missing:
        tell(f"note: {missing} of these instances have no record in this mode")
    for kind, rows in () if args.json or args.summary else tables.items():
        if kind == PARETO and len(rows) > 1:
            sums = {name: sum(int(str(row[name])) for row in rows) for name in _COLUMNS[kind]}
            rows.append({"instance": "total", **sums})
        _print(["instance", *_COLUMNS[kind]], rows)
    if args.summary or (not args.json and sum(map(len, sets.values())) > 1):
        _print_summary(sets, args)
    if unchecked:
        seconds = wait_in_words(sum(proof.seconds for proof in unchecked.values()))
        names = " ".join(unchecked if len(unchecked) == 1 else args.names)
        tell(
            f"note: this call has not checked {plural(len(unchecked), 'long proof')}. "
            f"`msrcpsp records {names} --check` does, in {seconds}"
        )
    return status


def _listed(
    entry: CatalogueEntry, args: argparse.Namespace, export: Export | None, progress: Progress
) -> Listed | None:
    def check(proof: LongProof) -> Callable[[int], None]:
        tell(f"{entry.name}: checking its long proof, in {wait_in_words(proof.seconds)}")
        progress.stage(f"{entry.name}: {'rebuilding' if proof.recipe else 'reading'} the proof")
        return lambda work: progress.stage(f"{entry.name}: {min(work / proof.work, 1):.0%} checked")

    instance, folder = load_entry(entry), args.folder or FOLDER
    if args.mode == PARETO:
        found = listing.listed_front(instance, folder, args.deadline)
    elif args.mode == FIVE:
        found = listing.listed_five_front(instance, folder)
    else:
        checker = check if args.check else None
        found = listing.listed_record(entry, instance, args.mode, folder, checker, bool(export))
    for note in found.notes if found else ():
        tell(f"note: {note}")
    if found and export:
        export.write(instance, found.files)
    return found


def _print_summary(sets: dict[str, list[Outcome]], args: argparse.Namespace) -> None:
    rows = [listing.summary(name, outcomes) for name, outcomes in sets.items()]
    every = (
        listing.summary("total", [outcome for found in sets.values() for outcome in found])
        if sets
        else {}
    )
    if args.json:
        for row in rows:
            options.print_json(row | {"long_proofs_checked": args.check})
    elif rows:
        if not args.summary:
            print()
        _print(["set", *_SUMMARY], [*rows, every] if len(rows) > 1 else rows)
    if isinstance(names := every.get("contradictions"), list) and names:
        tell(f"note: these records contradict a reported value: {listed(names, len(names))}")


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
