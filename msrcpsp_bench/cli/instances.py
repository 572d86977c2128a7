"""``msrcpsp instances``: list, show, fetch or generate."""

import argparse
import sys
from pathlib import Path

from msrcpsp_bench.cli.instance_fetch import fetch_instances
from msrcpsp_bench.cli.instance_sheet import sheet_fields, sheet_lines
from msrcpsp_bench.cli.options import add_json_option, add_replace_option, example, print_json
from msrcpsp_instances import (
    InputError,
    Instance,
    catalogue,
    format_instance,
    generate,
    generate_teams,
)
from msrcpsp_instances.families import FAMILIES, generate_family
from msrcpsp_instances.files import write_atomic
from msrcpsp_instances.files.outputs import Outputs
from msrcpsp_instances.formats import suffix_of, text_for
from msrcpsp_instances.formats.kinds import generated_kind, generated_text
from msrcpsp_instances.store import installed_path
from msrcpsp_instances.text import printable
from msrcpsp_validator.command import GOOD, tell
from msrcpsp_validator.table import print_table

EXAMPLE = "msrcpsp instances fetch d36"

_COUNTS = ("tasks", "resources", "relations", "skill_types")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    sets = f"{', '.join(catalogue.set_names())}, official, or the name of an instance"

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
    add_json_option(listing)

    show = action("show", "show an instance's figures and records", "sample_10")
    show.add_argument(
        "instance", metavar="INSTANCE", help="a .def, .dzn or .msrcp file, or a catalogue name"
    )
    add_json_option(show)

    fetching = action("fetch", "download or import published instances", "MSLIB1 --from MSLIB.zip")
    fetching.add_argument("sets", nargs="*", metavar="SET", help=f"{sets} (default: official)")
    fetching.add_argument(
        "--from",
        dest="source",
        metavar="URL|FOLDER|ZIP",
        help="where to get them (default: the pinned commits of iMOPSE and MSPSP on GitHub)",
    )
    add_json_option(fetching)

    making = action("generate", "make a random solvable instance", "--tasks 50 --seed 7 -o own.def")
    making.add_argument("--tasks", type=int, metavar="N", help="default: 100")
    making.add_argument("--resources", type=int, metavar="N", help="default: 10")
    making.add_argument("--relations", type=int, metavar="N", help="default: half the tasks")
    making.add_argument("--skill-types", type=int, metavar="N", help="default: 9, or 4 with teams")
    making.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    making.add_argument("--teams", action="store_true", help="tasks need teams; writes .dzn")
    making.add_argument(
        "--largest-team", type=int, metavar="N", help="default: half the resources, at most 40"
    )
    making.add_argument(
        "--family", choices=FAMILIES, help="a shape unlike iMOPSE's, with its own default counts"
    )
    making.add_argument(
        "--width",
        type=int,
        metavar="N",
        help="tasks in a layer, number of chains, or how far back predecessors lie",
    )
    making.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    add_replace_option(making)


def run(args: argparse.Namespace) -> int:
    if args.action == "fetch":
        return fetch_instances(args.sets, args.source, as_json=args.json)
    return {"list": _list, "show": _show, "generate": _generate}[args.action](args)


def _list(args: argparse.Namespace) -> int:
    entries = catalogue.select(args.sets or ["official", "sample"])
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
        tell("note: for instances with teams, list mspsp, MSLIB1 or sample-teams")
    return GOOD


def _show(args: argparse.Namespace) -> int:
    fields = sheet_fields(args.instance)
    if args.json:
        print_json(fields)
        return GOOD
    for line in sheet_lines(fields):
        print(printable(line), flush=True)
    for note in fields["notes"]:
        tell(f"note: {note}")
    return GOOD


def _generate(args: argparse.Namespace) -> int:
    if args.largest_team is not None and not args.teams:
        raise InputError("--largest-team needs --teams")
    if args.width is not None and not args.family:
        raise InputError("--width needs --family")
    if args.family and (args.teams or args.relations is not None):
        raise InputError("--family goes with neither --teams nor --relations")
    if args.output:
        Outputs(replace=args.replace).file(args.output, generated_kind(args.seed))
    instance = _generated(args)
    if args.output:
        text = text_for(instance, args.output)
        if text == format_instance(instance) and suffix_of(instance) in (".def", ".dzn"):
            text = generated_text(instance, args.seed, family=bool(args.family))
        write_atomic(args.output, text)
        tell(f"wrote {args.output}")
    else:
        sys.stdout.write(format_instance(instance))
    return GOOD


def _generated(args: argparse.Namespace) -> Instance:
    name = Path(args.output).stem if args.output else None
    if args.family:
        given = args.tasks, args.resources, args.skill_types, args.width
        return generate_family(args.family, *given, args.seed, name)
    tasks = 100 if args.tasks is None else args.tasks
    counts = (
        tasks,
        10 if args.resources is None else args.resources,
        tasks // 2 if args.relations is None else args.relations,
        (4 if args.teams else 9) if args.skill_types is None else args.skill_types,
    )
    if args.teams:
        return generate_teams(*counts, args.seed, name, args.largest_team)
    return generate(*counts, args.seed, name)
