"""What both commands share: exit statuses, messages, and the options that choose an objective."""

import argparse
import io
import os
import sys
from collections.abc import Callable

from msrcpsp_instances import MsrcpspError
from msrcpsp_instances.text import printable
from msrcpsp_validator.objective import MODES, Objective

GOOD, WANTING, UNJUDGED, INTERRUPTED = 0, 1, 2, 130


def guarded(command: Callable[[], int]) -> int:
    """Runs a command, and turns what may go wrong in normal use into a message and a status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = command()
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return UNJUDGED
    except (MsrcpspError, OSError) as error:
        tell(f"error: {error}")
        return UNJUDGED
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    return status


def tell(message: str) -> None:
    """Writes one line to standard error, where progress and notes go."""
    print(printable(message), file=sys.stderr)


def add_objective_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--mode",
        type=str.lower,
        choices=list(MODES),
        help="optimise duration (do, the default), cost (co) or both equally (bo)",
    )
    group.add_argument("--weight", metavar="W", help="any weight on duration, from 0 to 1")
    parser.add_argument(
        "--cost-term",
        choices=["range", "max"],
        default="range",
        help="the paper's (cost-cmin)/(cmax-cmin), the default, or the Java library's cost/cmax",
    )


def objective_from(args: argparse.Namespace) -> Objective:
    return Objective((args.mode or "do") if args.weight is None else args.weight, args.cost_term)
