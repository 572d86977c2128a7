"""Options and output that several subcommands share."""

import argparse
import json
from collections.abc import Mapping
from fractions import Fraction

from msrcpsp_instances import InputError
from msrcpsp_instances.text import quoted
from msrcpsp_solvers import Limits


def add_budget_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("budget", "A run ends at the first limit that it reaches.")
    group.add_argument("--time-limit", type=float, metavar="S", help="seconds per run")
    group.add_argument(
        "--evaluations", type=int, metavar="N", help="evaluations per run; this is repeatable"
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
    for setting in args.param:
        if "=" not in setting:
            raise InputError(f"--param takes NAME=VALUE, not {quoted(setting)}")
    return dict(setting.split("=", 1) for setting in args.param)


def add_json_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def print_json(fields: Mapping[str, object]) -> None:
    """Prints one line of ``--json`` output, with fractions as numbers."""
    print(json.dumps(fields, default=_plain, allow_nan=False), flush=True)


def _plain(value: object) -> float | str:
    return float(value) if isinstance(value, Fraction) else str(value)
