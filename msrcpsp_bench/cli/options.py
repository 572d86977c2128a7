"""Options and output that several subcommands share."""

import argparse
import json
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from pathlib import Path

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.text import printable, quoted
from msrcpsp_solvers import Limits
from msrcpsp_solvers.guards import announced_compiler
from msrcpsp_solvers.protocol import Solver
from msrcpsp_validator.command import tell
from msrcpsp_validator.progress import Progress


def example(commands: str) -> str:
    """The end of a help text, from one command a line."""
    return "example:\n" + textwrap.indent(commands.strip(), "  ")


def add_budget_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("budget", "A run ends at the first limit that it reaches.")
    group.add_argument("--time-limit", type=float, metavar="S", help="seconds per run")
    group.add_argument(
        "--evaluations",
        type=int,
        metavar="N",
        help="schedules evaluated per run; the result is then repeatable",
    )
    group.add_argument(
        "--stagnation", type=int, metavar="N", help="evaluations without an improvement"
    )


def limits_from(args: argparse.Namespace) -> Limits:
    return Limits(args.time_limit, args.evaluations, args.stagnation)


def add_param_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--param",
        action="append",
        default=[],
        metavar="K=V",
        help="set a parameter of the solver; `msrcpsp solvers` lists them",
    )


def params_from(args: argparse.Namespace) -> dict[str, str]:
    params: dict[str, str] = {}
    for setting in args.param:
        name, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--param takes NAME=VALUE, not {quoted(setting)}")
        if params.get(name, value) != value:
            tell(
                f"warning: --param {name} is given twice, so {quoted(value)} replaces "
                f"{quoted(params[name])}. To try several values, see `msrcpsp run --grid`"
            )
        params[name] = value
    return params


def solver_files(solver: Solver) -> list[Path]:
    """The Python files that hold the solver, which are inputs of the command."""
    module = sys.modules.get(getattr(solver.function, "__module__", ""))
    names = (solver.name.rpartition(":")[0], getattr(module, "__file__", None))
    return [Path(name) for name in names if name and name.endswith(".py")]


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def add_replace_option(parser: argparse.ArgumentParser, also: str = "") -> None:
    """``also`` is what else the flag means in this command."""
    meaning = "write over an input, or a file that this command did not write"
    parser.add_argument(
        "--replace", action="store_true", help=f"{also}; also {meaning}" if also else meaning
    )


def print_result(
    args: argparse.Namespace, fields: Mapping[str, object], lines: Iterable[str]
) -> None:
    """With ``--json`` the fields, and otherwise the first line with the others indented below."""
    if args.json:
        print_json(fields)
    else:
        print(*map(printable, lines), sep="\n  ")


def print_json(fields: Mapping[str, object]) -> None:
    """Prints one line of ``--json`` output, with fractions as numbers."""
    print(json.dumps(fields, default=_plain, allow_nan=False), flush=True)


def _plain(value: object) -> float | str:
    return float(value) if isinstance(value, Fraction) else str(value)


@contextmanager
def working_on(instance: Instance) -> Iterator[Progress]:
    """Gives the reader's notes, and then shows that the work is alive."""
    for note in instance.notes:
        tell(f"note: {note}")
    with Progress(instance.name) as progress, announced_compiler(announce_compiling):
        yield progress


@cache
def announce_compiling() -> None:
    """Says why nothing seems to happen: once in a command, however many kernels and runs follow."""
    tell("compiling kernels: this takes up to a minute, once, and is not counted as run time")
