"""``msrcpsp instances``: list, show, fetch or generate."""

import argparse
import sys
from collections import Counter
from pathlib import Path

from rich.console import Console
from rich.progress import track

from msrcpsp_bench.cli.instance_sheet import sheet_fields, sheet_lines
from msrcpsp_bench.cli.options import add_json_option, print_json
from msrcpsp_instances import (
    InputError,
    catalogue,
    format_instance,
    generate,
    write_instance,
)
from msrcpsp_instances.fetch import fetch
from msrcpsp_instances.sources import UPSTREAM
from msrcpsp_instances.store import data_folder, installed_path
from msrcpsp_instances.text import listed, printable
from msrcpsp_validator.command import GOOD, UNJUDGED, tell
from msrcpsp_validator.table import print_table

_COUNTS = ("tasks", "resources", "relations", "skill_types")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    sets = f"{', '.join(catalogue.set_names())}, official, or the name of an instance"

    listing = actions.add_parser("list", help="list the catalogue")
    listing.add_argument("sets", nargs="*", metavar="SET", help=f"{sets} (default: all)")
    add_json_option(listing)

    show = actions.add_parser("show", help="show an instance's figures and records")
    show.add_argument("instance", metavar="INSTANCE", help="a .def file or a catalogue name")
    add_json_option(show)

    fetching = actions.add_parser("fetch", help="download or import the official instances")
    fetching.add_argument("sets", nargs="*", metavar="SET", help=f"{sets} (default: all)")
    fetching.add_argument(
        "--from",
        dest="source",
        default=UPSTREAM,
        metavar="URL|FOLDER|ZIP",
        help="where to get them (default: the pinned commit of the iMOPSE repository)",
    )
    add_json_option(fetching)

    making = actions.add_parser("generate", help="make a random solvable instance")
    making.add_argument("--tasks", type=int, default=100, metavar="N", help="default: 100")
    making.add_argument("--resources", type=int, default=10, metavar="N", help="default: 10")
    making.add_argument("--relations", type=int, metavar="N", help="default: half the tasks")
    making.add_argument("--skill-types", type=int, default=9, metavar="N", help="default: 9")
    making.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    making.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    return {"list": _list, "show": _show, "fetch": _fetch, "generate": _generate}[args.action](args)


def _list(args: argparse.Namespace) -> int:
    rows = []
    for entry in catalogue.select(args.sets or ["official", "sample"]):
        installed = installed_path(entry) is not None
        if args.json:
            fields = {key: value for key, value in entry._asdict().items() if key != "old_gaps"}
            print_json(fields | {"installed": installed})
        counts = (getattr(entry, count) for count in _COUNTS)
        rows.append((entry.name, " ".join(entry.sets), *counts, "yes" if installed else "no"))
    if not args.json:
        headers = [count.replace("_", " ") for count in _COUNTS]
        print_table(["name", "sets", *headers, "installed"], rows, numeric=headers)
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


def _fetch(args: argparse.Namespace) -> int:
    entries = catalogue.select(args.sets or ["official"])
    results = []
    for result in track(
        fetch(entries, args.source),
        description="fetching",
        total=len(entries),
        console=Console(stderr=True),
        disable=args.json or not sys.stderr.isatty(),
        transient=True,
    ):
        results.append(result)
        if args.json:
            print_json(result._asdict())
        if result.state == "failed":
            tell(f"error: {result.message}")
        elif result.state == "fetched" and result.message:
            tell(f"note: {result.message}")
        if len(results) % 25 == 0 and not sys.stderr.isatty():
            tell(f"{len(results)} of {len(entries)}")
    tally = Counter(result.state for result in results)
    tell(f"{data_folder()}: {', '.join(f'{n} {state}' for state, n in tally.items())}")
    # With no set named, a folder or archive gives whatever it has.
    if tally["absent"] and (args.sets or tally["absent"] == len(results)):
        absent = [f"{result.name}.def" for result in results if result.state == "absent"]
        raise InputError(f"it has no {listed(absent, 5)}", args.source)
    return UNJUDGED if tally["failed"] else GOOD


def _generate(args: argparse.Namespace) -> int:
    relations = args.tasks // 2 if args.relations is None else args.relations
    name = Path(args.output).stem if args.output else None
    instance = generate(args.tasks, args.resources, relations, args.skill_types, args.seed, name)
    if args.output:
        write_instance(instance, args.output)
        tell(f"wrote {args.output}")
    else:
        sys.stdout.write(format_instance(instance))
    return GOOD
