"""Throughput of ``msrcpsp run`` on one core and on two, and what a run costs beside its solver.

Each figure is the wall-clock time of the whole command, start-up and stored files included.
"""

import subprocess
import sys
import tempfile
from time import perf_counter

from benchmarks.report import Report
from msrcpsp_bench.runner.folder import RunFolder

SEARCH = "--solver", "aco", "--evaluations", "100000"
RUNS = 120
SHORT_RUNS = 2000


def timed(solver: tuple[str, ...], runs: int, jobs: int) -> tuple[float, float]:
    """The seconds that the command took, and those of them that went to the solver."""
    with tempfile.TemporaryDirectory() as folder:
        words = "sample_200", "--runs", str(runs), "--jobs", str(jobs), "-o", folder
        began = perf_counter()
        command = sys.executable, "-m", "msrcpsp_bench", "run", *solver, *words
        subprocess.run(command, check=True, capture_output=True)
        seconds = perf_counter() - began
        return seconds, sum(run.report.seconds for run in RunFolder.read(folder).runs())


def main() -> None:
    report = Report("msrcpsp run")
    timed(SEARCH, 1, 1)  # Fills numba's cache.
    one, two = (timed(SEARCH, RUNS, jobs)[0] for jobs in (1, 2))
    report.figure(
        f"{RUNS} runs on sample_200 with {' '.join(SEARCH)}",
        f"{one:.1f} s with --jobs 1, {two:.1f} s with --jobs 2",
    )
    report.target("throughput on two cores", f"{one / two:.2f}×", "at least 1.7×", one / two >= 1.7)

    # A built-in solver keeps its process. Any other gets a fork for each run.
    for solver in ("rs", "examples/cheapest.py:cheapest"):
        start_up, _ = timed(("--solver", solver), 1, 1)
        seconds, solving = timed(("--solver", solver), SHORT_RUNS + 1, 1)
        overhead = (seconds - start_up - solving) / SHORT_RUNS
        report.figure(f"{solver}: start-up", f"{start_up:.1f} s")
        what = "sending, validating and storing a run of 200 tasks"
        report.figure(f"{solver}: {what}", f"{overhead * 1000:.1f} ms")
    report.finish()


if __name__ == "__main__":
    main()
