"""How long a user waits: start-up, the first compile, and time limits on huge instances.

Start-up needs the official sets. It is measured in CPU time, against a process that imports numba.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from statistics import median

from benchmarks.report import Report
from msrcpsp_bench import load_set
from msrcpsp_solvers.registry import solver_names

COMMAND = "-c", "import sys; from msrcpsp_bench.cli import main; sys.exit(main())"
# Tasks, resources, relations and skill types. The first three are held to the limit.
WIDE = [(200, 2000, 100, 9), (20_000, 2000, 10_000, 9), (200, 20_000, 100, 9)]
LARGEST = [
    (200_000, 10, 100_000, 9),
    (200_000, 20_000, 100_000, 9),
    (20_000, 20_000, 10_000, 10_000),
    (20_000, 100, 5_000_000, 9),
]
ONE_RUN = """
import json, resource, sys, time
from fractions import Fraction
from msrcpsp_bench import Limits, Objective, generate, solve, solve_front
from msrcpsp_bench.cli.solve_report import Goal, SolveReport
from msrcpsp_solvers.registry import find_solver

def run(instance, name, mode):
    if find_solver(name).traits.front:
        return solve_front(instance, name, limits=Limits(seconds=1)).seconds, 0
    result = solve(instance, name, objective=mode, limits=Limits(seconds=1))
    began = time.perf_counter()
    SolveReport(instance, Goal(Objective(mode), None, None), result)
    return result.seconds, time.perf_counter() - began

counts, runs = json.loads(sys.argv[1])
run(generate(3000, 3000, 3000, 9), "rs", "bo")  # Compiles the kernels of the bounds.
made = generate(*counts)
# Each run gets a copy that has computed nothing yet, like one that was just read.
times = [run(type(made)(made.tasks, made.resources), *one) for one in runs]
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([times, peak * (1 if sys.platform == "darwin" else 1024)]))
"""


def cpu_seconds(*words: str, cache: str | None = None) -> float:
    """The CPU time of a Python process, from its start to its exit."""
    env = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *words], check=True, env=env, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


def start_up(report: Report) -> None:
    def ratio(what: str, seconds: float, most: int | None = None) -> None:
        measured = f"{seconds:.2f} s, {seconds / unit:.1f}×"
        if most:
            report.target(what, measured, f"at most {most}×", seconds <= most * unit)
        else:
            report.figure(what, measured)

    def solve(*words: str) -> float:
        return cpu_seconds(*COMMAND, "solve", *words, cache=cache)

    names, units, firsts = [instance.name for instance in load_set("d36")], [], []
    with tempfile.TemporaryDirectory() as folder:
        # Installed packages have bytecode. Without it, importing numba would be a flattering unit.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = cache = f"{folder}/bytecode"
        solve("200_20_55_9")
        for attempt in range(3):
            cache = f"{folder}/{attempt}"
            firsts.append(solve("200_20_55_9"))
            units += [cpu_seconds("-c", "import numba") for _ in range(3)]
        unit = median(units)
        report.figure("import numba, median of 9", f"{unit:.2f} s")
        ratio("first solve of 200_20_55_9, median of 3", median(firsts), 12)
        warm = {name: solve(name) for name in names}
        ratio("warm solve, median of d36", median(warm.values()), 2)
        slowest = max(warm, key=warm.get)  # Measured anew, as the worst of 36 is mostly noise.
        again = median(solve(slowest) for _ in range(5))
        ratio(f"warm solve of the slowest, {slowest}, median of 5", again, 2)
        for what, words in (
            ("BO", ("200_20_55_9", "--mode", "bo")),
            ("an instance that needs clause learning", ("100_5_512_10_D",)),
        ):
            first, second = (solve(*words, "--evaluations", "500000") for _ in range(2))
            ratio(f"further compiling for {what}", first - second)
        for name in ("sls", "hantco", "tabu", "ga"):
            cache = f"{folder}/{name}"
            ratio(f"first solve with {name}", solve("sample_10", "--solver", name))


def limits(report: Report, counts: tuple[int, ...], runs: list[tuple[str, str]]) -> None:
    """All runs share one process, so its peak memory bounds that of each."""
    words = [sys.executable, "-c", ONE_RUN, json.dumps([counts, runs])]
    times, peak = json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)
    shape = "{:,} tasks, {:,} resources, {:,} relations, {:,} skill types".format(*counts)
    each = ", ".join(f"{s} {m.upper()} {t:.2f}" for (s, m), (t, _) in zip(runs, times, strict=True))
    report.figure(f"{shape}, limit 1 s", each)
    if counts in WIDE:
        report.seconds("  longest run", max(reported for reported, _ in times), 1.2)
    report.figure("  the command's bound after a run, longest", f"{max(t[1] for t in times):.2f} s")
    report.target("  peak memory", f"{peak / 1e9:.2f} GB", "under 2 GB", peak < 2e9)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["start-up", "wide", "largest"])
    part = parser.parse_args().part
    report = Report("Waiting")
    annealing = [("anneal", mode) for mode in ("do", "bo", "co")]
    if part == "start-up":
        start_up(report)
    elif part == "wide":
        for counts in WIDE:
            limits(report, counts, annealing + [(n, "bo") for n in solver_names() if n != "anneal"])
    else:
        for counts in LARGEST:
            limits(report, counts, [*annealing[:2], ("ga", "do")])
    report.finish()
