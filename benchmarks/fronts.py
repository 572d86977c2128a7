"""Fronts and bounds on the cost: the shipped records, hard instances, and `sweep` on d36."""

import argparse
import csv
from fractions import Fraction
from pathlib import Path
from statistics import mean
from time import perf_counter

from benchmarks.duration import hard_instances, load_kernels
from benchmarks.report import Report, timed
from msrcpsp_bench import (
    Instance,
    Limits,
    check_certificate,
    find_certificate,
    generate,
    generate_family,
    load_set,
    solve,
    solve_front,
)
from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.statistics.indicators import FrontIndicators
from msrcpsp_solvers.bounds.cost_curve import CostCurve
from msrcpsp_solvers.kernels.network import to_network
from msrcpsp_validator.records.fronts import reference_front, schedules_of

PARTS = ("records", "hard", "d36")


def records(report: Report) -> None:
    """Counts a deadline only with a validated schedule that costs what a checked bound says."""
    points = stored = deadlines = proven = 0
    loads, began = [], perf_counter()
    for instance in load_set("d36"):
        front, seconds = timed(reference_front, instance)
        loads.append(seconds)
        bounded = BoundedFront(checked := list(schedules_of(instance, front.points)), front.bounds)
        points, stored = points + len(front.points), stored + len(checked)
        deadlines, proven = deadlines + bounded.deadlines, proven + bounded.proven()
    report.target("points with a schedule", f"{stored:,} of {points:,}", "all", stored == points)
    report.target("deadlines proven", f"{proven:,} of {deadlines:,}", "33,500", proven >= 33_500)
    measured = f"{mean(loads):.2f} s on average, {max(loads):.2f} s at most"
    report.target("loading a front", measured, "1 s", max(loads) <= 1)
    report.figure("checking them all", f"{perf_counter() - began:.0f} s")


def hard(report: Report) -> None:
    """Generated instances unlike the official ones, and the like in $MSRCPSP_SHARED/faults/hard."""
    load_kernels()
    solve_front(generate(3000, 3000, 3000, 9), limits=Limits(evaluations=20_000))  # Compiles.
    generated = generate_family("layers", 400, 70, 30, 80), generate_family("dense")
    for instance in (*generated, *hard_instances("res70_layers", "big2500_dense")):
        result, seconds = timed(solve_front, instance, limits=Limits(seconds=10))
        points = result.points
        measured = f"{len(points)} points, {points[0].duration} to {points[-1].duration} hours"
        report.target(f"{instance.name} in 10 s", measured, "100 points", len(points) >= 100)
        report.seconds("  with their validation", seconds, 11)

    instance = generate(2000, 200, 1000, 9)
    for limit, most in ((None, 14), (1, 1.2)):
        began = perf_counter()
        certificate = find_certificate(instance, nodes=200, seconds=limit)
        check_certificate(instance, certificate)
        seconds, what = perf_counter() - began, f"with a limit of {limit} s" if limit else "whole"
        measured = f"{seconds:.1f} s, {len(certificate.lines)} lines"
        report.target(f"the curve at 2,000 × 200, {what}", measured, f"{most} s", seconds <= most)

    unpaid = [generate_family("some-zero", seed=seed) for seed in range(3)]
    for instance in [*unpaid, *hard_instances("some_zero")]:
        deadline = solve(instance, limits=Limits(evaluations=500_000)).duration * 11 // 10
        linear = check_certificate(instance, find_certificate(instance, "do", deadline=deadline))
        limits, params = Limits(seconds=5), {"deadline": deadline}
        result = solve(instance, objective="co", limits=limits, params=params)
        bounds = (b.cost_at(deadline) for b in (result.bounds, linear))
        gap, before = (float(1 - bound / result.cost) if result.cost else 0 for bound in bounds)
        measured = f"{gap:.1%} below the cost, and the linear one {before:.1%}"
        report.target(f"{instance.name} in {deadline} hours: bound", measured, "5%", gap <= 0.05)


def plain_curve(instance: Instance, shortest: int) -> list[tuple[int, Fraction]]:
    """The linear cost bound with no tightening, at every deadline until it stops falling."""
    curve = CostCurve(*to_network(instance), 0)  # No idle time fits into 0 hours.
    curve.refine(shortest, lambda *_: True)
    deadlines = range(shortest, curve.flat_from + 1)
    return [(d, int(curve.tangent_at(d).at(d)) * instance.cost_unit) for d in deadlines]


def d36(report: Report, rival_file: Path | None, every: int) -> None:
    ratios = {}
    for instance in load_set("d36")[::every]:
        result = solve_front(instance, limits=Limits(seconds=10))
        indicators = FrontIndicators(plain_curve(instance, result.bounds.duration))
        points = [point[:2] for point in result.points]
        ratio = ratios[instance.name] = indicators.hypervolume_ratio(points)
        report.figure(instance.name, f"{ratio:.4f}, {len(points)} points, {result.seconds:.1f} s")
    average = mean(ratios.values())
    report.target("mean hypervolume ratio", f"{average:.4f}", "0.99", average >= 0.99)
    if rival_file:
        with rival_file.open(encoding="utf-8") as file:
            rival = {r["instance"]: float(r["bntga_hv_ratio"]) for r in csv.DictReader(file)}
        ahead = sum(ratios[name] > rival[name] for name in ratios)
        report.target("above BNTGA", f"on {ahead} of {len(ratios)}", "all", ahead == len(ratios))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("rival", nargs="?", type=Path, help="a CSV file with instance and bntga_hv_ratio, to beat")
    add("--only", choices=PARTS, nargs="+", default=PARTS)
    add("--every", type=int, default=1, metavar="N", help="solve only every Nth instance of d36")
    args = parser.parse_args()
    if args.rival and not args.rival.is_file():
        parser.error(f"there is no file {args.rival}")
    report = Report("Fronts and bounds on the cost, on one core")
    if "records" in args.only:
        records(report)
    if "hard" in args.only:
        hard(report)
    if "d36" in args.only:
        d36(report, args.rival, args.every)
    report.finish()
