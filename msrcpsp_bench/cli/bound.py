"""``msrcpsp bound``: lower bounds on duration, cost and evaluation, with their certificate."""

import argparse
from pathlib import Path

from msrcpsp_bench.cli import options
from msrcpsp_instances import InputError, load_instance
from msrcpsp_instances.files.outputs import CERTIFICATE, Outputs
from msrcpsp_instances.store import add_levels_option, locate
from msrcpsp_instances.text import decimal
from msrcpsp_solvers.bounds import find_certificate
from msrcpsp_validator.certificates import check_certificate
from msrcpsp_validator.certificates.json_format import spread, to_json
from msrcpsp_validator.command import GOOD, add_objective_options, objective_from
from msrcpsp_validator.modes import require_costs

EXAMPLE = "msrcpsp bound sample_100 -o certificate.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="a catalogue name, or an instance file")
    add_levels_option(parser)
    add_objective_options(parser)
    add("--deadline", type=int, metavar="H", help="bound the cost of ending within H hours")
    add("--curve", action="store_true", help="bound the cost at every deadline, so any weight")
    add("--nodes", type=int, default=200, metavar="N", help="the prover's effort (default: 200)")
    add("--time-limit", type=float, metavar="S", help="stop then, with what is proven so far")
    add("-o", "--output", type=Path, metavar="CERTIFICATE", help="where to write the proof")
    options.add_replace_option(parser)
    options.add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    instance, objective = load_instance(args.instance, levels=args.levels), objective_from(args)
    if args.nodes < 0 or (args.deadline is not None and args.deadline < 1):
        raise InputError("--nodes takes a number from 0 up, and --deadline one from 1 up")
    objective.require_fit(instance)
    if args.curve or args.deadline is not None:
        require_costs(instance, "--curve" if args.curve else "--deadline")
    outputs = Outputs([locate(args.instance)], replace=args.replace)
    if args.output:
        outputs.file(args.output, CERTIFICATE)
    with options.working_on(instance) as progress:
        certificate = find_certificate(
            instance,
            None if args.curve else objective,
            deadline=args.deadline,
            nodes=args.nodes,
            seconds=args.time_limit,
            on_progress=progress.stage,
        )
        progress.stage("checking the certificate")
        bounds = check_certificate(instance, certificate)
    file = outputs.write(args.output, spread(to_json(certificate))) if args.output else None
    deadline = instance.total_duration if args.deadline is None else args.deadline
    cost = bounds.cost_at(deadline) if instance.has_costs else None
    evaluation = bounds.evaluation(objective)
    fields = {
        "instance": instance.name,
        "weight": objective.weight,
        "lower_bound": objective.figure(instance, evaluation),
        "duration_bound": bounds.duration,
        "deadline": args.deadline,
        "cost_bound": cost,
        "evaluation_bound": evaluation,
        "certificate": file,
    }
    lines = [f"{instance.name}: checked lower bounds"]
    lines.append(f"duration (makespan): {bounds.duration} hours")
    if instance.has_costs:
        within = "" if args.deadline is None else f" within {deadline} hours"
        least = "no schedule is that short" if cost is None else decimal(cost)
        lines.append(f"cost{within}: {least}")
        lines.append(f"evaluation at weight {float(objective.weight):g}: {float(evaluation):.6f}")
    options.print_result(args, fields, lines)
    return GOOD
