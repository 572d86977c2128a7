"""``msrcpsp check``: the conformance suite, or a comparison with a baseline."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from msrcpsp_bench import testing
from msrcpsp_bench.cli import options
from msrcpsp_bench.testing.properties import PROPERTIES
from msrcpsp_bench.testing.reporting import DEFAULT_FOLDER
from msrcpsp_instances import InputError, catalogue, load_instance
from msrcpsp_instances.store import add_levels_option, expand
from msrcpsp_instances.text import printable
from msrcpsp_solvers import Limits
from msrcpsp_validator.command import FAILED, GOOD
from msrcpsp_validator.modes import MODES, PARETO
from msrcpsp_validator.progress import Progress
from msrcpsp_validator.reports.table import print_table

EXAMPLE = """\
msrcpsp check --solver mine.py:solve
msrcpsp check --command "./mine {instance} {solution} {seed}" --official
msrcpsp check --command "./mine {instance} {solution}" --teams
msrcpsp check --solver mine.py:solve --baseline baseline.json --update-baseline"""

_PASSED_ON = ("exact", "front", "official", "one_skill", "examples", "max_tasks", "seed")
_ONLY_SUITE = ("weight", *_PASSED_ON, "replay", "output")
_ONLY_RECORDING = ("instance", "set", "runs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True).add_argument
    what("--solver", help="a name, module:function or file.py:function")
    what("--command", metavar="TEMPLATE", help="a program, as for `msrcpsp run`")
    options.add_param_option(parser)
    add = parser.add_argument
    add(
        "--mode", action="append", type=str.lower, choices=MODES, help="only these; may be repeated"
    )
    add("--teams", action="store_true", help="it solves team instances (.dzn); try only those")
    add_levels_option(parser)
    add("--time-limit", type=float, metavar="S", help="seconds per run")
    add("--evaluations", type=int, metavar="N", help="evaluations per run")
    options.add_json_option(parser)
    options.add_replace_option(parser)
    add = parser.add_argument_group("conformance").add_argument
    add("--weight", action="append", metavar="W", help="only these weights; may be repeated")
    add("--exact", action="store_true", help="it claims to find optima")
    add("--front", action="store_true", help="it gives a front")
    add("--official", action="store_true", help="keep to the official files' conventions")
    add(
        "--one-skill",
        nargs="?",
        const="sm",
        choices=("sm", "rcp"),
        help="try only teams whose resources have one skill each, as PSPLIB's, in this format",
    )
    add(
        "--examples",
        type=int,
        metavar="N",
        help="tiny trials; the realistic ones follow from it (default: 200)",
    )
    add("--max-tasks", type=int, metavar="N", help="leave out larger trials (default: 1000)")
    add("--seed", type=int, metavar="N", help="of the trials; with --replay, of the solver")
    add("--replay", metavar="INSTANCE", help="try only this instance")
    add("-o", "--output", metavar="FOLDER", help=f"for failures (default: {DEFAULT_FOLDER})")
    add = parser.add_argument_group("quality regression").add_argument
    add("--baseline", type=Path, metavar="FILE", help="compare with these results instead")
    add("--update-baseline", action="store_true", help="record them")
    add("--instance", action="append", help="to record on; may be repeated")
    add("--set", action="append", help="to record on; may be repeated")
    add("--runs", type=int, metavar="N", help="seeds to record (default: 10)")


def run(args: argparse.Namespace) -> int:
    _refuse_idle_options(args)
    who = {"solver": args.solver, "command": args.command, "teams": args.teams or args.levels}
    who["params"] = options.params_from(args)
    try:
        return _baseline(args, who) if args.baseline else _suite(args, who)
    except testing.ConformanceError as error:
        facts = ("property", "messages", "files", "replay")
        fields = {name: getattr(error, name) for name in facts}
        _say(args, {"passed": False, **fields, "tasks": len(error.instance.tasks)}, str(error))
        _print_notes(getattr(error, "__notes__", ()))
    except testing.RegressionError as error:
        _say(args, {"passed": False, "messages": error.places}, str(error))
    return FAILED


def _suite(args: argparse.Namespace, who: dict[str, Any]) -> int:
    modes = args.mode or []
    # A front of duration and cost takes no weight, so any stands for it.
    weights = ["bo" if mode == PARETO else mode for mode in modes]
    given: dict[str, Any] = {name: getattr(args, name) for name in (*_PASSED_ON, "levels")} | {
        "weights": [*weights, *(args.weight or [])] or None,
        "front": args.front or PARETO in modes,
        "folder": args.output,
        "replay": None if args.replay is None else load_instance(args.replay, levels=args.levels),
        "limits": Limits(args.time_limit, args.evaluations),
    }
    with Progress("checking"):
        applied = testing.check_solver(**who, **{k: v for k, v in given.items() if v is not None})
    if not args.json:
        rows = [[name, count or "-", PROPERTIES[name]] for name, count in applied.items()]
        print_table(["property", "trials", "meaning"], rows, numeric=["trials"])
        print(f"the largest trial had {applied.most_tasks:,} tasks")
    _print_notes(applied.notes)
    sizes = {"trials": applied, "most_tasks": applied.most_tasks}
    _say(args, {"passed": True, **sizes, "notes": applied.notes}, "passed")
    return GOOD


def _baseline(args: argparse.Namespace, who: dict[str, Any]) -> int:
    with Progress("running"):
        if args.update_baseline:
            members = [entry.name for name in args.set or [] for entry in catalogue.members(name)]
            runs = testing.record_baseline(
                **who,
                baseline=args.baseline,
                instances=[*members, *expand(args.instance or [])],
                levels=args.levels,
                modes=args.mode or (),
                runs=args.runs,
                replace=args.replace,
                limits=Limits(args.time_limit, args.evaluations),
            )
        else:
            runs = testing.check_baseline(**who, baseline=args.baseline)
    verdict = "recorded in" if args.update_baseline else "passed: not significantly worse than"
    _say(
        args, {"passed": True, "runs": runs}, printable(f"{verdict} {args.baseline} ({runs} runs)")
    )
    return GOOD


def _refuse_idle_options(args: argparse.Namespace) -> None:
    """An option that would be ignored is a misunderstanding."""
    idle: tuple[str, ...] = (*_ONLY_RECORDING, "update_baseline")
    why = "needs --baseline FILE and --update-baseline"
    if args.baseline:
        idle, why = _ONLY_SUITE, "does not go with --baseline"
        if not args.update_baseline:
            idle += (*_ONLY_RECORDING, "mode", "time_limit", "evaluations")
            why = "cannot change the runs of a baseline that is being checked"
    for name in idle:
        if getattr(args, name) is not None and getattr(args, name) is not False:
            raise InputError(f"--{name.replace('_', '-')} {why}")


def _print_notes(notes: Iterable[str]) -> None:
    sys.stdout.flush()  # In a log of both streams, a note follows what it refers to.
    for note in notes:
        print(printable(f"note: {note}"), file=sys.stderr)


def _say(args: argparse.Namespace, fields: dict[str, object], text: str) -> None:
    if args.json:
        options.print_json(fields)
    else:
        print(text)
