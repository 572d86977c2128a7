"""Five objectives against the iMOPSE C++ optimizer: ``python -m benchmarks.five FOLDER [NAME...]``.

``FOLDER/NAME/results.csv`` is the front of its B-NTGA on that instance, with 50,000 evaluations.
Without names, all instances in the folder are taken. Hypervolumes are on the fixed scale.
"""

import json
import subprocess
import sys
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.report import Report, timed
from msrcpsp_bench import Limits, compare, hypervolume, load_instance, solve_front, write_schedule

SEEDS, THEIRS = range(3), Limits(evaluations=50_000)
ROUNDING = 1 + 5e-6  # The C++ optimizer prints six digits.


def run(instance, solver, limits, seed=0):
    """The run, and its seconds with the validation of every schedule. Compiling is not timed."""
    compiled = []
    options = {"limits": limits, "seed": seed, "on_compile": lambda: compiled.append(True)}
    measured = timed(solve_front, instance, solver, objective="five", **options)
    return run(instance, solver, limits, seed) if compiled else measured


def measure_bntga(report, instance, volume):
    results, whole = zip(*(run(instance, "bntga", THEIRS, seed) for seed in SEEDS), strict=True)
    ratios = [hypervolume(instance, result.points) / volume for result in results]
    own = [result.seconds for result in results]
    each = ", ".join(f"{ratio:.3f}" for ratio in ratios)
    measured = f"{mean(ratios):.3f} (seeds: {each})"
    report.target("bntga, hypervolume over theirs", measured, "0.97", mean(ratios) >= 0.97)
    report.figure("bntga, seconds", f"{mean(own):.1f}, and {mean(whole):.1f} with validation")
    return mean(ratios)


def measure_command(report, instance):
    """From its start to its exit. Its own ``seconds`` are the search, up to the built schedules."""
    with TemporaryDirectory() as folder:
        words = f"-m msrcpsp_bench front {instance.name} --mode five --solver bntga --json -o"
        printed, whole = timed(subprocess.check_output, [sys.executable, *words.split(), folder])
    own = json.loads(printed)["seconds"]
    measured = f"{whole / own:.2f} ({whole:.1f} s over {own:.1f} s)"
    report.target("bntga, the whole command over its search", measured, "2", whole <= 2 * own)


def measure_default(report, instance, theirs, volume):
    result, seconds = run(instance, None, Limits(seconds=3))
    ours = np.array([point[:-1] for point in result.points], float)
    ratio = hypervolume(instance, ours) / volume
    report.target("default, hypervolume over theirs", f"{ratio:.3f}", "above 1", ratio > 1)
    report.target("default, points", str(len(ours)), "1,000", len(ours) <= 1000)
    report.seconds("default, with validation", seconds, 3)
    for name, own, other in zip(result.objectives, ours.min(0), theirs.min(0), strict=True):
        met = own <= other * ROUNDING
        report.target(f"default, least {name}", f"{own:.1f}", f"{other:.1f}", met)
    dominated = mean(float(((ours <= p).all(1) & (ours < p).any(1)).any()) for p in theirs)
    report.figure("default, share of their points that it dominates", f"{dominated:.1%}")


def measure_ranking(report, instance):
    """1,000 files of mutually non-dominated schedules, the worst case for ranking."""
    points = run(instance, "bntga", Limits(evaluations=15_000))[0].points[:1000]
    with TemporaryDirectory() as folder:
        own = Path(folder, "five", instance.name)
        own.mkdir(parents=True)
        for number, point in enumerate(points):
            write_schedule(point.schedule, own / f"{number}.sol")
        _, seconds = timed(compare, folder, mode="five")
    what = f"{len(points):,} schedules of {instance.name} read, validated and ranked"
    report.target(what, f"{seconds:.1f} s", "1,000 in 5 s", len(points) == 1000 and seconds < 5)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not any(Path(sys.argv[1]).glob("*/results.csv")):
        raise SystemExit(__doc__)
    report, folder = Report("Five objectives, one core"), Path(sys.argv[1])
    for solver, evaluations in ("bntga", 200), ("mosa", 5_000_000):  # Loads the kernels.
        run("sample_50", solver, Limits(evaluations=evaluations))
    ratios = []
    for name in sys.argv[2:] or sorted(path.parent.name for path in folder.glob("*/results.csv")):
        instance = load_instance(name)
        theirs = np.loadtxt(folder / name / "results.csv", delimiter=";")
        volume = hypervolume(instance, theirs)
        report.figure(name, f"their front has {len(theirs):,} points, hypervolume {volume:.4f}")
        measure_default(report, instance, theirs, volume)
        measure_command(report, instance)
        ratios.append(measure_bntga(report, instance, volume))
    overall = mean(ratios)
    report.target("bntga, mean of the instances", f"{overall:.3f}", "0.97", overall >= 0.97)
    measure_ranking(report, load_instance("200_40_91_15"))
    report.finish()
