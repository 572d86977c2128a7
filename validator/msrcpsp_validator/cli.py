"""The ``msrcpsp-validate`` command."""

import argparse
import gc
import os
from collections.abc import Sequence
from functools import partial
from itertools import chain

from msrcpsp_instances.version import __version__
from msrcpsp_validator.command import (
    GOOD,
    add_objective_options,
    arguments,
    guarded,
    objective_from,
)
from msrcpsp_validator.reports.files import FileValidator

DESCRIPTION = "Checks MS-RCPSP schedules against every rule, and scores the feasible ones."
EPILOG = """\
exit status (with several files, the highest):
  0 feasible; 1 infeasible, or the certificate is rejected; 2 unreadable

example:
  msrcpsp-validate best.sol --instance 100_5_22_15 --mode bo"""


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # The process ends with this call. Its last collections need not visit every module.
        gc.freeze()
    parser, argv = _parser(), arguments(argv)
    args, strays = parser.parse_known_args(argv)
    if strays:
        # Files on both sides of an option, or a mistake. This way is slower, and ignores `--`.
        args = parser.parse_intermixed_args(argv)
    return guarded(lambda: run(args))


def run(args: argparse.Namespace) -> int:
    # Large files make many small objects and no cycles: frequent collections would find nothing.
    thresholds = gc.get_threshold()
    gc.set_threshold(5_000_000)
    try:
        return _report(args)
    finally:
        gc.set_threshold(*thresholds)


def _report(args: argparse.Namespace) -> int:
    objective = objective_from(args)
    reports = FileValidator(objective, args.instance, args.certificate).reports(args.solutions)
    if args.json:
        from msrcpsp_validator.reports.fields import print_report

        status = GOOD
        for report in reports:
            print_report(report)
            status = max(status, report.status)
        return status

    from msrcpsp_validator.reports.text import print_details, print_summary

    first, second = next(reports), next(reports, None)
    if second is not None:
        return print_summary(chain([first, second], reports), objective)
    print_details(first)
    return first.status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "solutions",
        nargs="+",
        metavar="SOLUTION",
        help="a .sol file, a .csv table or a MiniZinc log, or a folder of them",
    )
    parser.add_argument(
        "--instance",
        help="a .def, .dzn or .msrcp file, or a catalogue name; by default it is found from each "
        "schedule's name, folder or content",
    )
    add_objective_options(parser, five=True)
    parser.add_argument(
        "--certificate", metavar="FILE", help="check this lower bound, and compare with it"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="msrcpsp-validate",
        description=DESCRIPTION,
        epilog=EPILOG,
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=_help_width()),
    )
    add_arguments(parser)
    parser.add_argument("--version", action="version", version=f"msrcpsp-bench {__version__}")
    return parser


def _help_width() -> int:
    """argparse would import shutil for this, which costs a tenth of the start-up."""
    try:
        return (os.get_terminal_size().columns or 80) - 2
    except OSError:
        return 78
