"""``msrcpsp instances``: list, show, fetch or generate."""

import argparse
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from msrcpsp_bench.cli.instance_sheet import sheet_fields, sheet_rows
from msrcpsp_bench.cli.options import add_json_option, add_replace_option, example, print_json
from msrcpsp_instances import InputError, Instance, catalogue, format_instance, generator
from msrcpsp_instances.fetching import Fetched, fetch, open_source
from msrcpsp_instances.files.outputs import INSTANCE, Outputs
from msrcpsp_instances.formats import text_for
from msrcpsp_instances.store import add_levels_option, data_folders, installed_path, select_entries
from msrcpsp_instances.text import listed, printable
from msrcpsp_validator.command import GOOD, UNCHECKED, tell
from msrcpsp_validator.progress import Progress
from msrcpsp_validator.reports.table import print_table

EXAMPLE = "msrcpsp instances fetch d36"

_COUNTS = ("tasks", "resources", "relations", "skill_types")
_SHOWN_ERRORS = 10
# A published instance, or a user's with a comment on top, is none that a release has generated.
_GENERATED = INSTANCE._replace(
    opening=rb"={58}\r?\nFile name: .*\n(% Generated|={58}\r?\nGeneral)|% .*\n% Generated"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    names = ", ".join(catalogue.all_set_names())
    sets = f"{names}, an instance's name, a pattern such as 'j30*_1', or @FILE"

    def action(name: str, purpose: str, words: str) -> argparse.ArgumentParser:
        return actions.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            epilog=example(f"msrcpsp instances {name} {words}"),
        )

    listing = action("list", "list the catalogue", "d36")
    listing.add_argument(
        "sets", nargs="*", metavar="SET", help=f"{sets} (default: official and sample)"
    )

    show = action("show", "show an instance's figures and records", "sample_10")
    show.add_argument("instance", metavar="INSTANCE", help="an instance file, or a catalogue name")

    fetching = action("fetch", "download or import published instances", "MSLIB1 --from MSLIB.zip")
    fetching.add_argument("sets", nargs="*", metavar="SET", help=f"{sets} (default: official)")
    fetching.add_argument(
        "--from",
        dest="source",
        metavar="URL|FOLDER|ZIP",
        help="where to get them (default: each library's pinned commit on GitHub)",
    )
    for command in (listing, show, fetching):
        add_levels_option(command)
        add_json_option(command)

    making = action("generate", "make a random solvable instance", "--tasks 50 --seed 7 -o own.def")
    number = partial(making.add_argument, type=int, metavar="N")
    flag = partial(making.add_argument, action="store_true")
    number("--tasks", help="default: 100")
    number("--resources", help="default: 10, or 48 with --rcpsp")
    number("--relations", help="default: half the tasks")
    number("--skill-types", help="default: 9, or 4 with teams")
    number("--seed", default=0, help="default: 0")
    flag("--teams", help="tasks need teams; writes .dzn")
    levels = "teams with skill levels from 1 to N (default: 3); writes .msrcp"
    number("--levels", nargs="?", const=3, help=levels)
    flag("--rcpsp", help="each resource has one skill; writes .sm or .rcp")
    number("--largest-team", help="default: half the resources, at most 40")
    shapes = "a shape unlike iMOPSE's, with its own default counts"
    making.add_argument("--family", choices=generator.FAMILIES, help=shapes)
    number("--width", help="tasks in a layer, number of chains, or how far back predecessors lie")
    making.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    add_replace_option(making)


def run(args: argparse.Namespace) -> int:
    return {"list": _list, "show": _show, "fetch": _fetch, "generate": _generate}[args.action](args)


def _list(args: argparse.Namespace) -> int:
    entries = select_entries(args.sets or ["official", "sample"], levels=args.levels)
    if args.json:
        for entry in entries:
            fields = {key: value for key, value in entry._asdict().items() if key != "old_gaps"}
            print_json(fields | {"teams": entry.teams, "installed": bool(installed_path(entry))})
        return GOOD
    reported = ["reported"] if any(entry.reported_duration for entry in entries) else []
    rows = [
        (
            *(entry.name, " ".join(entry.sets), *(getattr(entry, count) for count in _COUNTS)),
            *([entry.reported_duration or "-"] if reported else []),
            "yes" if installed_path(entry) else "no",
        )
        for entry in entries
    ]
    numeric = [*(count.replace("_", " ") for count in _COUNTS), *reported]
    print_table(["name", "sets", *numeric, "installed"], rows, numeric)
    sys.stdout.flush()
    for credit in dict.fromkeys(e.credit for e in entries if e.teams and not e.bundled):
        tell(f"note: source: {credit}")
    if not args.sets:
        tell("note: for instances with teams, list mspsp, MSLIB1, psplib or sample-teams")
    return GOOD


def _show(args: argparse.Namespace) -> int:
    fields = sheet_fields(args.instance, args.levels)
    if args.json:
        print_json(fields)
        return GOOD
    rows = (f"  {label:<16}{value}" for label, value in sheet_rows(fields))
    for line in (fields["instance"], *rows):
        print(printable(line), flush=True)
    for note in fields["notes"]:
        tell(f"note: {note}")
    return GOOD


def _fetch(args: argparse.Namespace) -> int:
    results: list[Fetched] = []
    with open_source(args.source, lambda note: tell(f"note: {note}")) as source:
        entries = select_entries(args.sets or source.default_sets(), levels=args.levels)
        try:
            with Progress("fetching", len(entries), unit="files", shown=not args.json) as progress:
                for result in progress.each(fetch(entries, source)):
                    results.append(result)
                    if args.json:
                        print_json(result._asdict())
        finally:  # Also when the server stops answering: what was fetched stays.
            _tell_summary(results)
    pairs = list(zip(entries, results, strict=True))
    for credit in dict.fromkeys(entry.credit for entry, got in pairs if got.state == "fetched"):
        tell(f"note: please cite the source: {credit}")
    # With no set named, a folder or zip file gives whatever it has.
    absent = [entry.file_name for entry, got in pairs if got.state == "absent"]
    if absent and (args.sets or len(absent) == len(results)):
        raise InputError(f"it has no {listed(absent, 5)}", args.source)
    return UNCHECKED if any(result.state == "failed" for result in results) else GOOD


def _tell_summary(results: list[Fetched]) -> None:
    errors = [result.message for result in results if result.state == "failed"]
    for message in errors[:_SHOWN_ERRORS]:
        tell(f"error: {message}")
    if len(errors) > _SHOWN_ERRORS:
        tell(f"error: ... and {len(errors) - _SHOWN_ERRORS} more; --json lists them all")
    if tally := Counter(result.state for result in results):
        tell(f"{data_folders()[0]}: {', '.join(f'{n} {state}' for state, n in tally.items())}")


def _generate(args: argparse.Namespace) -> int:
    teams = args.teams or args.levels is not None
    if args.largest_team is not None and not teams:
        raise InputError("--largest-team needs --teams")
    if args.width is not None and not args.family:
        raise InputError("--width needs --family")
    if args.family and (teams or args.rcpsp or args.relations is not None):
        raise InputError("--family goes with none of --teams, --levels, --rcpsp and --relations")
    if args.rcpsp and (args.levels is not None or args.largest_team is not None):
        raise InputError("--rcpsp goes with neither --levels nor --largest-team")
    if not args.output:
        sys.stdout.write(format_instance(_generated(args, teams, None)))
        return GOOD
    outputs = Outputs(replace=args.replace)
    outputs.file(args.output, _GENERATED)
    text = text_for(_generated(args, teams, Path(args.output).stem), args.output)
    tell(f"wrote {outputs.write(args.output, text)}")
    if args.levels is not None:
        tell("note: give --levels wherever it is read, or it is read as the basic problem")
    return GOOD


def _generated(args: argparse.Namespace, teams: bool, name: str | None) -> Instance:
    if args.family:
        given = args.tasks, args.resources, args.skill_types, args.width
        return generator.generate_family(args.family, *given, args.seed, name)
    tasks = 100 if args.tasks is None else args.tasks
    counts = (
        tasks,
        (48 if args.rcpsp else 10) if args.resources is None else args.resources,
        tasks // 2 if args.relations is None else args.relations,
        (4 if teams or args.rcpsp else 9) if args.skill_types is None else args.skill_types,
    )
    if args.rcpsp:
        return generator.generate_rcpsp(*counts, args.seed, name)
    if teams:
        return generator.generate_teams(*counts, args.seed, name, args.largest_team, args.levels)
    return generator.generate(*counts, args.seed, name)
