"""``msrcpsp gantt``: draws a schedule, feasible or not."""

import argparse
from pathlib import Path

from msrcpsp_bench.cli import options
from msrcpsp_bench.plots.gantt import gantt
from msrcpsp_bench.plots.plot import Plot, picture_format
from msrcpsp_instances.files.outputs import PICTURE, Outputs
from msrcpsp_instances.store import add_levels_option
from msrcpsp_validator import read_schedule, validate
from msrcpsp_validator.command import FAILED, GOOD, tell
from msrcpsp_validator.diagnosis import single_reason
from msrcpsp_validator.lookup import Finder

EXAMPLE = "msrcpsp gantt sample_100.sol -o sample_100.svg"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "solution",
        type=Path,
        metavar="SOLUTION",
        help="a .sol file, a .csv table or a MiniZinc log",
    )
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=".svg, .png or .pdf")
    add("--instance", help="a catalogue name, or an instance file; default: from the file's name")
    add("--title", help="default: the instance's name")
    add(
        "--rows",
        choices=["tasks", "resources"],
        help="what has a row; under tasks stands the load on each skill (default: tasks for teams)",
    )
    add_levels_option(parser)
    options.add_replace_option(parser)


def run(args: argparse.Namespace) -> int:
    file_format = picture_format(args.output)
    schedule = read_schedule(args.solution)
    found = Finder(args.instance, args.levels, first=args.solution).find(args.solution, schedule)
    outputs = Outputs([args.solution, found.path], replace=args.replace)
    outputs.file(args.output, PICTURE)
    verdict = validate(found.instance, schedule)
    plot = Plot(gantt(schedule, verdict, args.title or verdict.instance.name, args.rows))
    written = outputs.write(args.output, plot.to_bytes(file_format))
    for note in filter(None, [single_reason(verdict, schedule), *verdict.notes]):
        tell(f"note: {note}")
    marked = "" if verdict.feasible else f", with violations marked: {len(verdict.violations)}"
    tell(f"wrote {written}{marked}")
    return GOOD if verdict.feasible else FAILED
