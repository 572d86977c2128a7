"""Whether ``msrcpsp check`` catches every faulty solver on every seed, and how long it takes.

    python -m benchmarks.check [--seeds 20] [--only speed|faulty|sound] [--match WORD]

A check fails as soon as one of its trials does, and no trial depends on another's result. So the
sweep over the faulty solvers may take them in any order. It begins with the shape that showed the
fault on the previous seed, and it does not shrink.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from time import perf_counter
from typing import Any

from benchmarks.report import Report
from msrcpsp_bench import Limits, Objective
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing import ConformanceError, check_solver
from msrcpsp_bench.testing.conformance import EXAMPLES, LARGEST_TRIAL, WEIGHTS
from msrcpsp_bench.testing.trials import Trial, Trials
from tests.testing.schedulers import BUGS_AT_ANY_SIZE, BUGS_AT_SIZE, TEAM_BUGS
from tests.testing.subjects import FAULTY, TEMPLATE, checkers

OTHER_FUNCTIONS = (
    "hanging",
    "spendthrift",
    "counting_batches",
    "meddling",
    "warm_started",
    "cached_by_size",
    "own_generator",
    "boastful",
    "inexact",
    "short_horizon",
    "inexact_teams",
)
OTHER_PROGRAM_BUGS = ("silent", "boastful", "meddling")


def faulty_subjects() -> Iterator[tuple[str, Method]]:
    for function, bugs in (
        ("filling", BUGS_AT_SIZE),
        ("listing", BUGS_AT_ANY_SIZE),
        ("teaming", TEAM_BUGS),
    ):
        teams = function == "teaming"
        for bug in bugs:
            yield f"{bug}, in Python", Method.of(f"{FAULTY}:{function}", None, {"bug": bug})
            yield f"{bug}, as a command", Method.of(None, f"{TEMPLATE} {bug}", None, teams=teams)
    for function in OTHER_FUNCTIONS:
        yield f"{function}, in Python", Method.of(f"{FAULTY}:{function}", None, None)
    for bug in OTHER_PROGRAM_BUGS:
        yield f"{bug}, as a command", Method.of(None, f"{TEMPLATE} {bug}", None)


@cache
def trials_of(seed: int, teams: bool) -> list[Trial]:
    objectives = [Objective(weight) for weight in (WEIGHTS[:1] if teams else WEIGHTS)]
    return list(Trials(objectives, EXAMPLES, seed, LARGEST_TRIAL, teams=teams))


def seeds_caught(name: str, subject: Method, seeds: int) -> int:
    caught, shape = 0, BUGS_AT_SIZE.get(name.partition(",")[0])
    with checkers(subject.target, Limits()) as checker:
        for seed in range(seeds):
            trials = trials_of(seed, subject.traits.teams)
            trials = sorted(trials, key=lambda trial: trial.instance.name != shape)
            if found := checker(subject).first_failure(trials):
                caught, shape = caught + 1, found[0].instance.name
    return caught


def faulty(report: Report, seeds: int, match: str) -> None:
    for seed in range(seeds):  # Here and not in the threads, where each would draw them again.
        trials_of(seed, False), trials_of(seed, True)
    subjects = {name: subject for name, subject in faulty_subjects() if match in name}
    # The solvers that hang spend their time asleep, so others can run meanwhile.
    with ThreadPoolExecutor(3) as pool:
        counts = pool.map(partial(seeds_caught, seeds=seeds), subjects, subjects.values())
        for name, caught in zip(subjects, counts, strict=True):
            report.target(name, f"caught on {caught} of {seeds} seeds", "all", caught == seeds)


def sound(report: Report, seeds: int, match: str) -> None:
    """Whole checks. Those that start a process for each run, or sleep, get a tenth of the seeds."""
    few = max(1, seeds // 10)
    solvers: list[tuple[str, int, dict[str, Any]]] = [
        ("list scheduling, in Python", seeds, {"solver": f"{FAULTY}:listing"}),
        ("teams, in Python", seeds, {"solver": f"{FAULTY}:teaming", "teams": True}),
        ("gap filling, in Python", few, {"solver": f"{FAULTY}:filling"}),
        ("4 s a run at size, in Python", few, {"solver": f"{FAULTY}:slow"}),
        ("list scheduling, as a command", few, {"command": TEMPLATE}),
        ("teams, as a command", few, {"command": TEMPLATE, "teams": True}),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for name, count, subject in (row for row in solvers if match in row[0]):
            alarms = 0
            for seed in range(count):
                try:
                    check_solver(**subject, seed=seed, folder=folder)
                except ConformanceError as error:
                    print(error)
                    alarms += 1
            report.target(name, f"false alarms on {alarms} of {count} seeds", "none", not alarms)


def speed(report: Report, seeds: int, match: str) -> None:
    words = ["check", "--solver", "examples/cheapest.py:cheapest"]
    began = perf_counter()
    subprocess.run([sys.executable, "-m", "msrcpsp_bench", *words], check=True, capture_output=True)
    seconds = perf_counter() - began
    what = "a whole check of examples/cheapest.py"
    report.target(what, f"{seconds:.1f} s", "under 20 s", seconds < 20)


if __name__ == "__main__":
    parts = {"speed": speed, "faulty": faulty, "sound": sound}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--match", default="", help="only solvers with this in their name")
    args = parser.parse_args()
    report = Report("The conformance suite at its defaults")
    for part in [parts[args.only]] if args.only else parts.values():
        part(report, args.seeds, args.match)
    report.finish()
