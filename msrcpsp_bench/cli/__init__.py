"""The ``msrcpsp`` command.

Each subcommand is a module of its name, with ``add_arguments``, ``run`` and an ``EXAMPLE``.
"""

import argparse
import atexit
import gc
import os
import re
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NoReturn

from msrcpsp_bench.cli.options import example
from msrcpsp_instances import InputError
from msrcpsp_instances.files.numbers import typed, typed_whole
from msrcpsp_instances.text import did_you_mean, printable
from msrcpsp_instances.version import __version__
from msrcpsp_validator.command import GOOD, arguments, guarded

COMMANDS = {
    "instances": "list, show, fetch or generate instances",
    "solvers": "list the solvers and their parameters",
    "solve": "find a schedule",
    "validate": "check schedules against every rule, and score them",
    "front": "find the trade-off between duration and cost, or five objectives",
    "bound": "prove a lower bound, and write its certificate",
    "gantt": "draw a schedule",
    "check": "test a solver on generated instances, or against its baseline",
    "run": "run a solver over instances, modes and seeds",
    "submit": "validate schedules and add them to a board",
    "leaderboard": "rank a board, and build its tables and site",
    "compare": "compare methods statistically, and write tables for a paper",
    "paper": "rerun the experiment of the HAntCO paper",
    "records": "list or remake the best known schedules and bounds",
    "completion": "set up tab completion for a shell",
}

EXAMPLE = """\
msrcpsp solve sample_100 -o sample_100.sol
msrcpsp validate sample_100.sol
msrcpsp gantt sample_100.sol -o sample_100.svg"""
_INVALID_CHOICE = re.compile(r"invalid choice: '(.*)' \(choose from (.*)\)")


class HelpFormatter(argparse.HelpFormatter):
    """Wraps each paragraph of a description, but leaves indented lines as they are."""

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        fill = super()._fill_text
        return "\n\n".join(
            part if "\n  " in part else fill(part, width, indent) for part in text.split("\n\n")
        )


def _option_type(read: Callable[[str], object]) -> Callable[[str], object]:
    def convert(text: str) -> object:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(error.cause) from None

    return convert


class Parser(argparse.ArgumentParser):
    """Offers nearest matches, and reads an ``int`` or ``float`` as a number in a file is read."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**{"formatter_class": HelpFormatter, **settings})
        self.set_defaults(parser=self)  # The innermost parser knows the options that apply.
        self.register("type", int, _option_type(typed_whole))
        self.register("type", float, _option_type(lambda text: float(typed(text))))

    def parse_words(self, words: list[str]) -> argparse.Namespace:
        """Like ``parse_args``, but files may stand on both sides of an option."""
        args, strays = self.parse_known_args(words)
        if strays and args.parser is self and "subcommand" not in args:
            args, strays = self.parse_known_intermixed_args(words)
        if strays:
            flags = re.findall(r"--[a-z][\w-]*", args.parser.format_help())
            flag = strays[0].partition("=")[0]
            nearest = did_you_mean(flag, set(flags) - {flag}) if flag.startswith("-") else ""
            args.parser.error(f"unrecognized arguments: {' '.join(strays)}{nearest}")
        return args

    def error(self, message: str) -> NoReturn:
        choice = _INVALID_CHOICE.search(message)
        if choice and (nearest := did_you_mean(choice[1], re.findall(r"[\w-]+", choice[2]))):
            message = f"{message[: choice.end(1) + 1]}{nearest}"
        super().error(printable(message))


def main(argv: Sequence[str] | None = None) -> int:
    """Runs ``msrcpsp`` with these arguments, or the command line's, and returns its exit status."""
    if "_ARGCOMPLETE" in os.environ:  # The shell asks how a word may go on.
        import_module(f"{__name__}.completion").complete(build_parser)
    if argv is None:
        _collect_garbage_seldom()
    words = arguments(argv)
    return guarded(lambda: _dispatch(words))


def build_parser(command: str | None) -> Parser:
    """The parser of one subcommand, or else the one that lists them all.

    Only that subcommand is imported: some take a second to load their libraries.
    """
    if command in COMMANDS:
        module = import_module(f"{__name__}.{command}")
        summary, notes = COMMANDS[command], getattr(module, "EPILOG", "")
        parser = Parser(
            prog=f"msrcpsp {command}",
            description=getattr(module, "DESCRIPTION", f"{summary[0].upper()}{summary[1:]}."),
            epilog=f"{notes}\n\n{example(getattr(module, 'EXAMPLE', ''))}".lstrip(),
        )
        module.add_arguments(parser)
        parser.set_defaults(run=module.run)
        return parser
    parser = Parser(
        prog="msrcpsp",
        description="Solves, validates and compares schedules for the multi-skill "
        "resource-constrained project scheduling problem (MS-RCPSP).",
        epilog=f"`msrcpsp COMMAND --help` explains a command.\n\n{example(EXAMPLE)}",
    )
    parser.add_argument("--version", action="version", version=f"msrcpsp-bench {__version__}")
    commands = parser.add_subparsers(dest="subcommand", title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _collect_garbage_seldom() -> None:
    """Libraries and instances are many long-lived objects, which the collector scans in vain.

    That is a quarter of a short run's time, half of it as the process exits.
    """
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _dispatch(words: list[str]) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    if not words or words[0] not in COMMANDS:
        parser = build_parser(None)
        parser.parse_words(words)
        parser.print_help()
        return GOOD
    args = build_parser(words[0]).parse_words(words[1:])
    status: int = args.run(args)
    return status
