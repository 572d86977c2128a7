"""The ``msrcpsp-validate`` command."""

import argparse
import gc
import os
from collections.abc import Sequence
from functools import partial

from msrcpsp_instances import InputError
from msrcpsp_instances.store import add_levels_option
from msrcpsp_instances.version import __version__
from msrcpsp_validator.command import (
    add_objective_options,
    arguments,
    guarded,
    objective_from,
    tell,
)
from msrcpsp_validator.review import Review

DESCRIPTION = "Checks MS-RCPSP schedules against every rule, and scores the feasible ones."
EPILOG = """\
exit status (with several files, the highest):
  0 feasible; 1 infeasible, or a certificate or a claim fails; 2 unreadable

example:
  msrcpsp-validate supplement.zip --claims table.csv
  msrcpsp-validate best.sol --instance 100_5_22_15 --mode bo"""


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # The process ends with this call. Its last collections need not visit every module.
        gc.freeze()
    parser = argparse.ArgumentParser(
        prog="msrcpsp-validate",
        description=DESCRIPTION,
        epilog=EPILOG,
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=_help_width()),
    )
    add_arguments(parser)
    parser.add_argument("--version", action="version", version=f"msrcpsp-bench {__version__}")
    argv = arguments(argv)
    args, strays = parser.parse_known_args(argv)
    if strays:
        # Files on both sides of an option, or a mistake. This way is slower, and ignores `--`.
        args = parser.parse_intermixed_args(argv)
    return guarded(lambda: run(args))


def run(args: argparse.Namespace) -> int:
    if not args.solutions and args.claims is None:
        raise InputError("name a SOLUTION: a schedule, or a folder or zip of them")
    if args.claims_column and args.claims is None:
        raise InputError("--claims-column goes with --claims")
    if args.long and args.certificate is None:
        raise InputError(
            "--long goes with --certificate; `msrcpsp records --check` checks a record's"
        )
    # Large files make many small objects and no cycles: frequent collections would find nothing.
    thresholds = gc.get_threshold()
    gc.set_threshold(5_000_000)
    try:
        return _report(args)
    finally:
        gc.set_threshold(*thresholds)


def _report(args: argparse.Namespace) -> int:
    if args.json:
        from msrcpsp_validator.reports.fields import print_reports as show
    else:
        from msrcpsp_validator.reports.text import print_text as show
    with Review(
        args.solutions,
        objective_from(args),
        instance=args.instance,
        levels=args.levels,
        certificate=args.certificate,
        long=args.long,
        claims=args.claims,
        claims_columns=args.claims_column,
    ) as review:
        for note in review.notes:
            tell(f"note: {note}")
        show(review)
        return review.status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "solutions",
        nargs="*",
        metavar="SOLUTION",
        help="a .sol file, a .csv table or a MiniZinc log, or a folder or zip of them",
    )
    parser.add_argument(
        "--instance",
        help="an instance file, a catalogue name, or a folder to look in; by default it is found "
        "from each schedule's name, folder or content",
    )
    add_levels_option(parser)
    add_objective_options(parser, five=True)
    parser.add_argument(
        "--certificate", metavar="FILE", help="check this lower bound, and compare with it"
    )
    parser.add_argument(
        "--long", action="store_true", help="let the certificate's check take up to two minutes"
    )
    parser.add_argument(
        "--claims",
        metavar="TABLE",
        help="a CSV table of durations or costs by instance: say whether the schedules back each",
    )
    parser.add_argument(
        "--claims-column",
        action="append",
        default=[],
        metavar="WORDS",
        help="use only the columns with these words in their header; it may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def _help_width() -> int:
    """argparse would import shutil for this, which costs a tenth of the start-up."""
    try:
        return (os.get_terminal_size().columns or 80) - 2
    except OSError:
        return 78
