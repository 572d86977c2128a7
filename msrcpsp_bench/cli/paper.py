"""``msrcpsp paper``: reruns the HAntCO paper's experiment, and prints its tables beside ours."""

import argparse
from itertools import chain
from pathlib import Path

from msrcpsp_bench.cli import board_options, options
from msrcpsp_bench.literature import findings
from msrcpsp_bench.literature.experiment import RUNS, run_arms
from msrcpsp_bench.plots import Plot
from msrcpsp_bench.runner import machine
from msrcpsp_bench.tables.render import csv_rows, show
from msrcpsp_instances import InputError, Instance, catalogue, load_instance
from msrcpsp_instances.files.outputs import PICTURE, Outputs
from msrcpsp_instances.text import did_you_mean, quoted
from msrcpsp_validator.command import FAILED, GOOD, tell

EXAMPLE = "msrcpsp paper 100_5_22_15 100_5_20_9_D3 --runs 3 -o paper-runs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instances", nargs="*", metavar="INSTANCE", help="names from d36; default: all 36")
    add(
        "-o",
        "--output",
        type=Path,
        default=Path("paper-runs"),
        metavar="FOLDER",
        help="keeps the runs, to resume or reprint from, and budget.svg (default: %(default)s)",
    )
    options.add_replace_option(parser, also="do all runs again")
    add("--runs", type=int, default=RUNS, metavar="N", help="seeds (default: %(default)s)")
    add("--jobs", type=int, metavar="N", help="runs at a time; default: one per core")
    board_options.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be a positive number, not {args.jobs}")
    instances = _instances(args.instances)
    outputs = Outputs(replace=args.replace)
    picture = outputs.file(args.output / "budget.svg", PICTURE)
    jobs = args.jobs or machine.cores()
    runs = run_arms(instances, args.runs, args.output, jobs, replace=args.replace)
    results = findings.Results(instances, runs)
    targets, missed = findings.targets(results)
    budgets, chart = findings.over_the_budget(results)
    tables = [*findings.paper_tables(results), findings.claims_table(results), budgets, targets]
    tables = [table._replace(origin={"table": table.title}) for table in tables]
    if args.json:
        for row in chain.from_iterable(map(csv_rows, tables)):
            options.print_json({key.lower().replace(" ", "_"): row[key] for key in row})
    else:
        show(tables, args.format)
    picture = outputs.write(picture, Plot(chart).to_bytes("svg"))
    tell(f"the curve over the budget is in {picture}")
    return FAILED if missed else GOOD


def _instances(names: list[str]) -> list[Instance]:
    entries = {entry.name: entry for entry in catalogue.members("d36")}
    instances = []
    for name in dict.fromkeys(names or entries):
        if name not in entries:
            cause = f"{quoted(name)} is not one of the paper's instances, the set d36"
            raise InputError(cause + did_you_mean(name, entries))
        instances.append(load_instance(name))
        if instances[-1].fingerprint != entries[name].fingerprint:
            raise InputError(f"the installed {name} is not the official one: fetch d36 again")
    return instances
