"""``msrcpsp solve``: a schedule for each instance, and how far from the best it can be."""

import argparse
import os
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.cli import options
from msrcpsp_bench.cli.solve_report import Goal, SolveReport
from msrcpsp_instances import InputError, MsrcpspError, catalogue, load_instance
from msrcpsp_instances.files.outputs import CERTIFICATE, PICTURE, SCHEDULE, FileKind, Outputs
from msrcpsp_instances.files.writing import is_stream
from msrcpsp_instances.store import add_levels_option, expand, locate
from msrcpsp_solvers import InfeasibleScheduleError, Interrupted, solve
from msrcpsp_solvers.protocol import Solver
from msrcpsp_solvers.registry import DEFAULT_SOLVER, find_solver
from msrcpsp_solvers.result import Improvement
from msrcpsp_validator import Schedule, Scores, format_schedule
from msrcpsp_validator.command import FAILED, GOOD, UNCHECKED, add_objective_options, tell
from msrcpsp_validator.formats.table_format import format_table
from msrcpsp_validator.modes import require_costs
from msrcpsp_validator.standing import scores_in_words

EXAMPLE = """\
msrcpsp solve sample_100 -o sample_100.sol
msrcpsp solve sample_100 --solver ga --mode bo --time-limit 5"""


class _Files(NamedTuple):
    """Where one instance's results go."""

    outputs: Outputs
    schedule: Path | None = None
    certificate: Path | None = None
    plot: Path | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "instances",
        nargs="+",
        metavar="INSTANCE",
        help="a catalogue name, a file, a set, a pattern such as j301_*, or @FILE with a list",
    )
    add_levels_option(parser)
    add(
        "--solver",
        default=DEFAULT_SOLVER,
        help="a name, module:function or file.py:function (default: %(default)s)",
    )
    options.add_param_option(parser)
    add_objective_options(parser)
    constraint = parser.add_mutually_exclusive_group().add_argument
    constraint("--deadline", type=int, metavar="H", help="the cheapest schedule within H hours")
    constraint("--max-cost", metavar="C", help="the shortest schedule that costs at most C")
    add("--start", type=Path, metavar="FILE", help="begin from this schedule, and never end worse")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    options.add_budget_options(parser)
    add(
        "-o",
        "--output",
        metavar="FILE|FOLDER",
        help="where to write the schedule: .sol, or a table if the name ends in .csv",
    )
    add("--starts", action="store_true", help="write start times alone, as PSPLIB's solvers do")
    add("--certificate", metavar="FILE|FOLDER", help="where to write the proof of the bound")
    add("--plot", metavar="FILE|FOLDER", help="where to draw the convergence: .svg, .png or .pdf")
    options.add_replace_option(parser)
    options.add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    solver, goal = find_solver(args.solver), Goal.of(args)
    if goal.params.keys() - solver.parameters.keys():
        raise InputError(f"{solver.name} cannot keep to {goal.option}; anneal can")
    names = expand(args.instances)
    if args.start and len(names) > 1:
        raise InputError("--start is a schedule of one instance: give only that instance")
    params = solver.settings(options.params_from(args) | goal.params)
    files = _declare_files(names, args, [args.start, *options.solver_files(solver)])
    status = GOOD
    for name in names:
        try:
            status = max(status, _solve(name, solver, params, goal, files[name], args))
        except MsrcpspError as error:  # One bad instance does not stop the rest.
            tell(f"error: {error}")
            if args.json:
                options.print_json({"instance": name, "solver": solver.name, "error": str(error)})
            infeasible = isinstance(error, InfeasibleScheduleError)
            status = max(status, FAILED if infeasible else UNCHECKED)
    return status


def _declare_files(
    names: list[str], args: argparse.Namespace, inputs: list[Path | None]
) -> dict[str, _Files]:
    """The files of each instance, once the output rule has allowed them all."""
    stems = {}
    for name in names:
        with suppress(InputError):  # It is reported when its turn comes.
            inputs.append(source := locate(name))
            # One file may hold two of the catalogue's instances: with levels, and without.
            entry = None if source == Path(name) else catalogue.by_name(name, levels=args.levels)
            stems[name] = entry.name if entry else source.stem
    counts = Counter(stems[name] for name in names if name in stems)
    twice = [stem for stem, count in counts.items() if count > 1]
    if twice and (args.output or args.certificate or args.plot):
        raise InputError(f"two instances are named {twice[0]}, so one's files would be lost")
    outputs = Outputs(inputs, replace=args.replace)
    several = len(names) > 1 or names != args.instances

    def declare(given: str | None, stem: str, kind: FileKind) -> Path | None:
        if not given:
            return None
        is_folder = given.endswith(("/", os.sep)) or os.path.isdir(given)  # noqa: PTH112
        if is_folder or (several and not is_stream(given)):
            return outputs.file(Path(given, stem + kind.suffixes[0]), kind)
        if kind is PICTURE:
            from msrcpsp_bench.plots.plot import picture_format  # Kept out of a plain start-up.

            picture_format(given)
        return outputs.file(given, kind)

    schedule = SCHEDULE._replace(suffixes=(".csv", ".sol")) if args.starts else SCHEDULE
    kinds = (args.output, schedule), (args.certificate, CERTIFICATE), (args.plot, PICTURE)
    return dict.fromkeys(names, _Files(outputs)) | {
        name: _Files(outputs, *(declare(given, stem, kind) for given, kind in kinds))
        for name, stem in stems.items()
    }


def _solve(
    name: str,
    solver: Solver,
    params: dict[str, object],
    goal: Goal,
    files: _Files,
    args: argparse.Namespace,
) -> int:
    instance = load_instance(name, levels=args.levels)
    if goal.option:
        require_costs(instance, goal.option)
    if args.starts and not instance.capacities:
        raise InputError(f"--starts needs resources of one skill each, unlike {instance.name}'s")

    def improved(step: Improvement) -> None:
        progress.stage(f"best so far {scores_in_words(instance, Scores(*step[2:]))}")

    try:
        with options.working_on(instance) as progress:
            result = solve(
                instance,
                solver,
                objective=goal.objective,
                limits=options.limits_from(args),
                seed=args.seed,
                params=params,
                start=args.start,
                on_improvement=improved,
            )
    except Interrupted as interrupted:
        _write_and_print(SolveReport(instance, goal, interrupted.result), files, args)
        raise
    return _write_and_print(SolveReport(instance, goal, result), files, args)


def _write_and_print(report: SolveReport, files: _Files, args: argparse.Namespace) -> int:
    """The files come first: the terminal may be gone."""
    result, write = report.result, files.outputs.write
    file = proof = None
    if files.schedule and report.met:
        instance, schedule = report.standing.instance, result.schedule
        if args.starts:
            ids = sorted(task.id for task in instance.tasks)
            starts = dict(zip(ids, schedule.start_times(instance), strict=True))
            text = format_schedule(Schedule.from_starts(starts))
        elif files.schedule.suffix.lower() == ".csv":
            text = format_table(schedule, instance)
        else:
            text = format_schedule(schedule)
        file = write(files.schedule, text)
    if files.certificate:
        proof = write(files.certificate, report.certificate_text())
    if files.plot:
        from msrcpsp_bench.plots import plot_convergence

        traces, bound = {result.solver: result.trace}, report.standing.evaluation_bound
        plot = plot_convergence(traces, title=result.instance, lower_bound=bound)
        write(files.plot, plot.to_bytes(files.plot.suffix[1:]))
    options.print_result(args, report.fields() | {"file": file}, report.lines(proof))
    return GOOD if report.met else FAILED
