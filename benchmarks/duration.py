"""The default solver in DO: ``python -m benchmarks.duration [PART...]``.

The parts are d36, hardest, families, large, official and pyjobshop. All but families and large need
the official instances, and the last one ``pip install pyjobshop``.
"""

import argparse
import os
import random
import resource
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from benchmarks.report import Report, parse_parts, timed
from msrcpsp_bench import (
    Instance,
    Limits,
    Result,
    generate,
    generate_family,
    load_instance,
    load_set,
    solve,
)
from msrcpsp_solvers.bounds.prover import Prover
from msrcpsp_solvers.kernels.network import to_network
from msrcpsp_solvers.learning.proofs import names_of

SEEDS = 10
PACKING = ("100_20_64_10_C", "200_20_64_10_A", "200_40_64_10_A")


def hard_instances(*names: str) -> list[Instance]:
    """These files of $MSRCPSP_SHARED/faults/hard, or none without that folder."""
    folder = Path(os.environ.get("MSRCPSP_SHARED", "../shared"), "faults", "hard")
    return [load_instance(folder / f"{name}.def") for name in names if folder.is_dir()]


def load_kernels() -> None:
    """Those of the search and of the prover, so that no run is timed with their compiling."""
    instance = generate(30, 4, 60, 9, seed=4)
    run(instance, 5)
    prover = Prover(*to_network(instance), names_of(instance), np.random.default_rng(0))
    next(prover.refute(instance.total_duration, conflicts=0))


def run(instance: Instance, seconds: float, seed: int = 0) -> tuple[Result, float]:
    """The whole call: arrays, bounds, search, validation and the certificate's check."""
    return timed(solve, instance, limits=Limits(seconds=seconds), seed=seed)


def disguised(instance: Instance, seed: int) -> Instance:
    """The same project with tasks and resources shuffled, and all of them renamed."""
    rng = random.Random(seed)
    ids = rng.sample(range(1, 10_000), len(instance.tasks))
    renamed = instance.renumbered({t.id: new for t, new in zip(instance.tasks, ids, strict=True)})
    tasks = rng.sample(renamed.tasks, len(ids))
    staff = rng.sample(instance.resources, len(instance.resources))
    names = rng.sample(range(1, 1000), len(staff))
    return Instance(tasks, [r._replace(id=new) for r, new in zip(staff, names, strict=True)])


def d36(report: Report) -> None:
    instances = load_set("d36")
    for title, dress in (("as published", lambda i, _: i), ("shuffled and renamed", disguised)):
        runs = [[run(dress(i, seed), 20, seed) for i in instances] for seed in range(SEEDS)]
        optimal = sum(result.optimal for row in runs for result, _ in row)
        totals = [sum(seconds for _, seconds in row) for row in runs]
        report.target(f"d36 {title}, proven optimal", f"{optimal} runs", "360", optimal == 360)
        spread = f"{sum(totals) / SEEDS:.2f} s on average, {max(totals):.2f} s at most"
        report.target(f"d36 {title}, whole set", spread, "under 10 s", max(totals) < 10)


def official(report: Report) -> None:
    runs = [run(instance, 19.5) for instance in load_set("official")]
    gaps = [float(result.duration / result.lower_bound - 1) for result, _ in runs]
    for (result, _), gap in zip(runs, gaps, strict=True):
        if gap:
            hours = f"{result.duration} against {result.lower_bound} ({gap:.2%})"
            report.figure(f"open: {result.instance}", hours)
    report.target("proven optimal", f"{gaps.count(0)} of 265", "264", gaps.count(0) >= 264)
    report.target("largest gap", f"{max(gaps):.2%}", "at most 2%", max(gaps) <= 0.02)
    report.seconds("slowest run", max(seconds for _, seconds in runs), 20)


def bracket(result: Result, seconds: float) -> str:
    state = "optimal" if result.optimal else f"above a bound of {result.lower_bound}"
    return f"{result.duration} hours, {state}, after {seconds:.1f} s"


def closes(report: Report, *instances: Instance) -> None:
    for instance in instances:
        result, seconds = run(instance, 19.5)
        met = result.optimal and seconds <= 20
        report.target(instance.name, bracket(result, seconds), "proven in 20 s", met)


def hardest(report: Report) -> None:
    """The official instances whose bound is hardest to raise."""
    closes(report, *map(load_instance, (*PACKING, "100_5_512_10_D")))
    report.figure("100_5_512_10_C", bracket(*run(load_instance("100_5_512_10_C"), 19.5)))


def families(report: Report) -> None:
    """Generated instances unlike the official ones, and the like in $MSRCPSP_SHARED/faults/hard."""
    shapes = (100, 6), (400, 70, 30, 80)
    layers = [generate_family("layers", *shape, seed=k) for k in range(3) for shape in shapes]
    closes(report, *layers, *hard_instances("layers_100", "res70_layers"))
    generated = generate_family("chains"), generate_family("few-big")
    for instance in (*generated, *hard_instances("chains_3r", "few_big")):
        report.figure(instance.name, bracket(*run(instance, 5)))


def large(report: Report) -> None:
    for shape in ((10_000, 100, 10_000, 15), (10_000, 200, 40_000, 15)):
        result, seconds = run(generate(*shape), 58)
        gap = float(result.duration / result.lower_bound - 1)
        measured = f"{gap:.2%} above {result.lower_bound} hours after {seconds:.1f} s"
        report.target(result.instance, measured, "1% in 60 s", gap <= 0.01 and seconds <= 60)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    report.target("peak memory", f"{peak:.0f} MB", "under 1 GB", peak < 1000)


def pyjobshop(report: Report) -> None:
    from benchmarks.pyjobshop_rival import race

    speedups, worse, reached = [], 0, 0
    for instance in load_set("d36"):
        duration, found_after = race(instance, seconds=10)
        result, whole = run(instance, 10)
        # All that our call does outside the solver's own clock counts against us too.
        ours = next((s.seconds for s in result.trace if s.duration <= duration), 10)
        ours += whole - result.seconds
        speedups.append(found_after / ours)
        worse += result.duration > duration
        reached += duration == result.lower_bound
        theirs = f"{duration} hours after {found_after:.2f} s"
        report.figure(instance.name, f"{theirs}; anneal had that after {ours:.3f} s")
    report.figure("PyJobShop reaches the optimum", f"{reached} of 36")
    report.target("anneal is worse", f"on {worse} of 36", "never", worse == 0)
    sooner = geometric_mean(speedups)
    report.target("sooner to the same duration", f"{sooner:.0f}×", "20×", sooner >= 20)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (d36, hardest, families, large, official, pyjobshop)}
    chosen = parse_parts(argparse.ArgumentParser(description=__doc__), list(parts)).parts
    report = Report("The default solver, DO, one core")
    load_kernels()
    for name in chosen:
        parts[name](report)
    report.finish()
