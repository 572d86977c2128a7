"""``msrcpsp front``: the trade-off between duration and cost, or between five objectives."""

import argparse
from pathlib import Path

from msrcpsp_bench.cli import options
from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.fronts.folder import FrontFolder
from msrcpsp_bench.statistics.indicators import hypervolume
from msrcpsp_instances import Instance, load_instance
from msrcpsp_instances.store import add_levels_option, locate
from msrcpsp_instances.text import decimal, plural
from msrcpsp_solvers import FrontResult, Interrupted, solve_front
from msrcpsp_solvers.registry import DEFAULT_FRONT_SOLVERS, find_solver
from msrcpsp_validator.certificates import Bounds, check_certificate
from msrcpsp_validator.command import GOOD, tell
from msrcpsp_validator.modes import FIVE, FRONTS, PARETO, require_costs

EXAMPLE = """\
msrcpsp front sample_50 --time-limit 5 -o front
msrcpsp front sample_50 --mode five --time-limit 3 -o five"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="a catalogue name, or an instance file")
    add_levels_option(parser)
    add("-o", "--output", type=Path, required=True, metavar="FOLDER", help="one .sol a point")
    options.add_replace_option(parser, "replace a front that the folder holds")
    add(
        "--mode",
        type=str.lower,
        choices=FRONTS,
        default=PARETO,
        help="pareto: duration and cost (the default); five: also cash flow, skill overuse and "
        "resource use",
    )
    defaults = "{pareto}, or {five} for five".format_map(DEFAULT_FRONT_SOLVERS)
    add("--solver", help=f"a name or yours; default: {defaults}")
    options.add_param_option(parser)
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    options.add_budget_options(parser)
    options.add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    instance, mode = load_instance(args.instance, levels=args.levels), FRONTS[args.mode]
    solver = find_solver(DEFAULT_FRONT_SOLVERS[args.mode] if args.solver is None else args.solver)
    require_costs(instance, "a front")
    inputs = [locate(args.instance), *options.solver_files(solver)]
    folder = FrontFolder(args.output, instance, inputs, args.replace, mode)
    try:
        with options.working_on(instance):
            if mode.name == FIVE and not solver.traits.five:
                tell(f"note: {mode.undeclared_by(solver.name)}")
            result = solve_front(
                instance,
                solver,
                objective=args.mode,
                limits=options.limits_from(args),
                seed=args.seed,
                params=options.params_from(args),
            )
    except Interrupted as interrupted:
        _write_and_print(instance, interrupted.result, folder, args)
        raise
    _write_and_print(instance, result, folder, args)
    return GOOD


def _write_and_print(
    instance: Instance, result: FrontResult, folder: FrontFolder, args: argparse.Namespace
) -> None:
    if result.five:
        path = folder.write(result, None)
        fields, lines = _of_five(result)
    else:
        from msrcpsp_solvers.bounds import find_certificate  # It is slow to load.

        certificate = result.certificate or find_certificate(instance)
        bounds = result.bounds or check_certificate(instance, certificate)
        path = folder.write(result, (certificate, bounds))
        fields, lines = _of_two(result, bounds)
    count, volume = len(result.points), hypervolume(instance, result.points)
    facts = "instance", "solver", "params", "seed", "seconds", "evaluations"
    fields = {name: getattr(result, name) for name in facts} | {"points": count} | fields
    fields |= {"folder": path, "mode": args.mode, "hypervolume": volume}
    lines.append(f"hypervolume on the fixed scale: {volume:.4f}")
    headline = f"{instance.name}: {plural(count, 'schedule')} in {path}"
    options.print_result(args, fields, [headline, *lines])


def _of_two(result: FrontResult, bounds: Bounds) -> tuple[dict[str, object], list[str]]:
    """The JSON fields and the lines that describe the front."""
    bounded = BoundedFront([point[:2] for point in result.points], bounds)
    ends = {"shortest": result.points[0], "cheapest": result.points[-1]}
    lines = [f"{name}: {p.duration} hours, cost {decimal(p.cost)}" for name, p in ends.items()]
    lines.append(f"the cost is proven least at {bounded.proven()} of {bounded.deadlines} deadlines")
    return {"deadlines": bounded.deadlines, "proven_deadlines": bounded.proven()}, lines


def _of_five(result: FrontResult) -> tuple[dict[str, object], list[str]]:
    rows = result.rows()
    columns = {name: [row[name] for row in rows] for name in result.objectives}
    lines = [
        f"{name.replace('_', ' ')}: {round(min(values), 1)} to {round(max(values), 1)}"
        for name, values in columns.items()
    ]
    return {"least": {name: min(values) for name, values in columns.items()}}, lines
