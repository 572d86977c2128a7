"""What both commands share: exit statuses, messages, and the options that choose an objective."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from msrcpsp_instances import InputError, MsrcpspError
from msrcpsp_instances.text import printable
from msrcpsp_validator.modes import FIVE, WEIGHTED
from msrcpsp_validator.objective import Objective

# Exit statuses: all is well; the input was checked and failed; it could not be checked; Ctrl-C.
GOOD, FAILED, UNCHECKED, INTERRUPTED = 0, 1, 2, 130
ENDING_SIGNALS = (signal.SIGTERM,) if sys.platform == "win32" else (signal.SIGTERM, signal.SIGHUP)
"""What a cluster sends at its wall time, and a terminal when it closes."""


def arguments(argv: Sequence[str] | None) -> list[str]:
    """``argv``, or else the command line, whose wildcards Windows leaves to each program."""
    if argv is not None:
        return list(argv)
    if os.name != "nt":
        return sys.argv[1:]
    return [path for word in sys.argv[1:] for path in expand_wildcards(word)]


def expand_wildcards(word: str) -> list[str]:
    """The paths that ``*`` and ``?`` match. A word that matches none stays, as in a shell."""
    if word.startswith("-") or not {"*", "?"} & set(word):
        return [word]
    from glob import glob

    # Brackets are ordinary characters in a Windows pattern.
    return sorted(glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207


def guarded(command: Callable[[], int]) -> int:
    """Runs a command, and turns what may go wrong in normal use into a message and a status."""
    _configure_streams()
    try:
        with _ending_as_ctrl_c():
            status = command()
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return UNCHECKED
    except (MsrcpspError, OSError) as error:
        tell(f"error: {error}")
        return UNCHECKED
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    return status


@contextmanager
def _ending_as_ctrl_c() -> Iterator[None]:
    """A signal that is ignored, as under ``nohup``, stays so. A forked child ends as usual."""
    numbers = [n for n in ENDING_SIGNALS if signal.getsignal(n) == signal.SIG_DFL]

    def restore() -> None:
        with suppress(ValueError):
            while numbers:
                signal.signal(numbers.pop(), signal.SIG_DFL)

    with suppress(ValueError):  # Only the main thread may set a handler.
        for number in numbers:
            signal.signal(number, signal.default_int_handler)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=restore)
    try:
        yield
    finally:
        restore()


def tell(message: str) -> None:
    """Writes one line to standard error, where progress and notes go."""
    print(printable(message), file=sys.stderr)


def add_objective_options(parser: argparse.ArgumentParser, five: bool = False) -> None:
    """With ``five``, the command also takes the mode of five objectives."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument(
        "--mode",
        type=str.lower,
        choices=[*WEIGHTED, FIVE] if five else list(WEIGHTED),
        help="optimise duration (do, the default), cost (co) or both equally (bo)"
        + ("; five adds cash flow, skill overuse and resource use" if five else ""),
    )
    group.add_argument("--weight", metavar="W", help="any weight on duration, from 0 to 1")
    parser.add_argument(
        "--cost-term",
        choices=["range", "max"],
        default="range",
        help="the paper's (cost-cmin)/(cmax-cmin), the default, or the Java library's cost/cmax",
    )


def objective_from(args: argparse.Namespace) -> Objective:
    if str(args.weight).lower() == FIVE:
        raise InputError("five is a mode, not a weight")
    return Objective((args.mode or "do") if args.weight is None else args.weight, args.cost_term)


def _configure_streams() -> None:
    """No character may stop the output. Windows would redirect it in a legacy code page."""
    chosen = os.name != "nt" or os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")
