"""``msrcpsp run``: a solver over instances, modes and seeds, into a run folder."""

import argparse
from functools import partial
from itertools import product
from math import prod
from pathlib import Path
from urllib.parse import quote

from msrcpsp_bench.cli import options
from msrcpsp_bench.runner.experiment import DEFAULT_RUNS, Experiment
from msrcpsp_bench.runner.folder import MANIFEST_FILE, RunFolder, RunId
from msrcpsp_bench.runner.folder.writer import FinishedRun, Policy
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.runner.running import backend_for, run_experiment
from msrcpsp_instances import InputError, load_instance, load_set
from msrcpsp_instances.files.numbers import typed_whole
from msrcpsp_instances.store import add_levels_option, expand
from msrcpsp_instances.text import printable, quoted
from msrcpsp_validator.command import FAILED, GOOD, tell
from msrcpsp_validator.modes import MODES
from msrcpsp_validator.reports.fields import score_fields

EXAMPLE = """\
msrcpsp run --solver aco --set sample --runs 3 --evaluations 1000 -o runs/aco
msrcpsp run --command "./mine {instance} {solution} {seed}" --set d36 --time-limit 5 -o runs/mine
msrcpsp run --solver ga --set d36 --shard 3/20 -o runs/ga/3
msrcpsp run --solver aco --set sample --grid ants=6,12,24 --grid update=all,elite -o runs/grid"""

_MOST_VARIANTS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instances", nargs="*", metavar="INSTANCE", help="a name, a file, a pattern, or @LIST")
    add("--set", action="append", default=[], help="every instance of a set, such as d36")
    add_levels_option(parser)
    add("-o", "--output", type=Path, required=True, metavar="FOLDER", help="the run folder")
    what = parser.add_mutually_exclusive_group(required=True).add_argument
    what("--solver", help="a name, module:function or file.py:function")
    what(
        "--command",
        metavar="TEMPLATE",
        help="a program that reads {instance}, and writes {solution}, writes below the folder "
        "{output} or prints its schedule; also {seed} {weight} {time_limit} {evaluations} "
        "{objectives}",
    )
    add("--teams", action="store_true", help="the program also solves teams and PSPLIB")
    options.add_param_option(parser)
    add(
        "--grid",
        action="append",
        default=[],
        metavar="K=V,V...",
        help="run every combination of these values, each into a folder below FOLDER",
    )
    add(
        "--mode",
        action="append",
        type=str.lower,
        choices=MODES,
        help="pareto and five ask for fronts; may be repeated",
    )
    add("--runs", type=int, metavar="N", help=f"default: {DEFAULT_RUNS}, or 1 if deterministic")
    add("--seed", type=int, default=0, metavar="N", help="the runs' seeds derive from this")
    options.add_budget_options(parser)
    add("--timeout", type=float, metavar="S", help="end a run as hung after this many seconds")
    add("--shard", metavar="K/N", help="do the Kth of N shares of the runs, as in an array job")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--jobs", type=int, metavar="N", help="runs at a time; default: one per core")
    where("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://host:8786")
    options.add_json_option(parser)
    about = "The same command resumes. More runs, instances or modes extend the folder."
    add = parser.add_argument_group("a folder that holds runs", about).add_argument
    add("--replace", action="store_true", help="start over; also write among other files")
    add("--retry-failed", action="store_true", help="redo the failed runs")
    add("--mix-versions", action="store_true", help="keep the runs of a program since edited")


def run(args: argparse.Namespace) -> int:
    backend, failed = backend_for(args.jobs, args.scheduler), False
    args.instances = expand(args.instances)
    policy = Policy(args.replace, args.retry_failed, args.mix_versions)
    for output, experiment in _experiments(args).items():
        on_stored = partial(_print_run, experiment) if args.json else lambda *_: None
        _, count = run_experiment(
            experiment, output, backend, policy, inputs=args.instances, on_stored=on_stored
        )
        shard = f" in shard {args.shard}" if args.shard else ""
        (tell if args.json else print)(printable(f"{output}: {count}{shard}"))
        failed = failed or count.failed > 0
    return FAILED if failed else GOOD


def _experiments(args: argparse.Namespace) -> dict[Path, Experiment]:
    """The one experiment, or those of a grid, by their folders."""
    instances = [i for name in args.set for i in load_set(name, levels=args.levels)]
    instances += [load_instance(word, levels=args.levels) for word in args.instances]
    for instance in instances:
        for note in instance.notes:
            tell(f"note: {instance.name}: {note}")
    params, experiments = options.params_from(args), {}
    grid = _grid(args.grid, params)
    if grid and (args.output / MANIFEST_FILE).exists():
        raise InputError("this is a run folder, and a grid needs a folder for several", args.output)
    share = "1/1" if args.shard is None else args.shard
    shard = [typed_whole(part, "a whole number in --shard K/N") for part in share.split("/")]
    for values in product(*grid.values()):
        variant = dict(zip(grid, values, strict=True))
        name = ",".join(f"{key}={quote(value, safe='')}" for key, value in variant.items())
        experiments[args.output / name] = Experiment(
            Method.of(args.solver, args.command, params | variant, teams=args.teams),
            instances,
            modes=args.mode or (),
            runs=args.runs,
            limits=options.limits_from(args),
            seed=args.seed,
            timeout=args.timeout,
            shard=shard,
            grid=list(grid),
        )
    if len({repr(e.manifest.params) for e in experiments.values()}) < prod(map(len, grid.values())):
        raise InputError("--grid has one value twice")
    return experiments


def _grid(settings: list[str], params: dict[str, str]) -> dict[str, list[str]]:
    """The values by name, in alphabetical order, so that a variant always gets the same folder."""
    grid: dict[str, list[str]] = {}
    for setting in settings:
        name, _, text = setting.partition("=")
        if not all(values := [value.strip() for value in text.split(",")]):
            raise InputError(f"--grid takes NAME=VALUE,VALUE,..., not {quoted(setting)}")
        if name in params:
            raise InputError(f"{quoted(name)} is set by both --param and --grid")
        grid[name] = [*grid.get(name, []), *values]
    if (count := prod(map(len, grid.values()))) > _MOST_VARIANTS:
        raise InputError(f"the grid has {count:,} variants, and may have {_MOST_VARIANTS:,}")
    return dict(sorted(grid.items()))


def _print_run(
    experiment: Experiment, folder: RunFolder, run_id: RunId, finished: FinishedRun, record: bool
) -> None:
    report = finished.report
    fields: dict[str, object] = {**run_id._asdict(), "seed": report.seed, "seconds": report.seconds}
    if experiment.manifest.grid:
        fields["params"] = experiment.manifest.params
    if report.failure:
        fields |= {"failure": report.failure, "reason": report.reason}
    else:
        fields |= {"evaluations": report.evaluations, "file": folder.solution_path(run_id)}
        if finished.scores is None:
            fields["points"] = len(finished.solutions)
        else:
            fields |= score_fields(finished.scores, experiment.instances[run_id.instance])
            fields["new_record"] = record
    options.print_json(fields)
