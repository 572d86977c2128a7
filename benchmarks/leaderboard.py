"""Builds boards of 10 and 100 entries on d36, and the committed one, with all tables and the site.

The entries' schedules are random and all differ, and each run has a full trace. The committed
board needs the official instances and MSPSP. Then it compares 10 run folders of 10 runs on each of
600 instances, and writes the files for a paper.
"""

import argparse
import os
import random
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.report import Report
from msrcpsp_bench import Instance, Schedule, load_instance, load_set, record_for
from msrcpsp_bench.board.entry import About, Entry, SubmittedRun, TraceStep, checkpoints
from msrcpsp_bench.board.ranking.ranks import value_function
from msrcpsp_bench.board.storage.board_folder import not_installed, write_entry
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.board.storage.packing import score_and_pack
from msrcpsp_bench.runner.folder import (
    MANIFEST_FILE,
    Manifest,
    RunFolder,
    RunId,
    RunReport,
    TracePoint,
)
from msrcpsp_instances import catalogue
from msrcpsp_validator import format_schedule

COMMITTED = Path(__file__).parent.parent / "leaderboard"
FEW, MANY, MODES = 10, 100, ("do", "bo", "co")
METHODS, RUNS, EVALUATIONS = 10, 10, 20_000


class Build(NamedTuple):
    """Of the whole command, start-up included. The memory is that of its largest process."""

    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.megabytes:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", default="d36")
    parser.add_argument("--runs", type=int, default=2, help="of an entry, per instance and mode")
    parser.add_argument("--only", choices=("growth", "committed", "comparison"))
    parser.add_argument("--compare-on", default="MSLIB1", metavar="SET")
    parser.add_argument("--instances", type=int, default=600, help="the first so many of that set")
    args = parser.parse_args()
    report = Report("Building a leaderboard")
    if args.only in (None, "growth"):
        growth(report, load_set(args.set), args.runs)
    if args.only in (None, "committed"):
        committed(report)
    if args.only in (None, "comparison"):
        comparison(report, args.compare_on, args.instances)
    report.finish()


def growth(report: Report, instances: list[Instance], runs: int) -> None:
    rng, loaded, builds = random.Random(0), Instances(), []
    slots = [(instance, mode) for instance in instances for mode in MODES] * runs
    with TemporaryDirectory() as scratch:
        for k in range(1, MANY + 1):
            own = tuple(random_run(instance, mode, rng) for instance, mode in slots)
            entry = Entry(f"entry-{k}", About(f"Entry {k}"), own)
            write_entry(Path(scratch), entry, loaded, replace=False)
            if k in (FEW, MANY):
                builds.append(build("leaderboard", scratch))
                report.figure(f"{k} entries, {k * len(slots):,} schedules", str(builds[-1]))
    ratio = builds[1].cpu_seconds / builds[0].cpu_seconds
    report.target(
        f"CPU time of {MANY} entries over {FEW}", f"{ratio:.1f}×", "at most 12×", ratio <= 12
    )


def committed(report: Report) -> None:
    if notes := not_installed(COMMITTED):
        raise SystemExit(notes[0])
    found = build("leaderboard", COMMITTED)
    met = found.seconds < 120 and found.megabytes < 1000
    report.target("the committed board", str(found), "under 120 s and 1,000 MB", met)


def comparison(report: Report, set_name: str, count: int) -> None:
    instances = [load_instance(entry.name) for entry in catalogue.members(set_name)[:count]]
    with TemporaryDirectory() as scratch:
        folders = [Path(scratch, f"method-{k}") for k in range(METHODS)]
        write_run_folders(folders, instances)
        found = build("compare", *folders)
    what = f"compare, {METHODS} methods × {len(instances)} of {set_name} × {RUNS} runs"
    met = found.seconds <= 60 and found.megabytes <= 1000
    report.target(what, str(found), "at most 60 s and 1,000 MB", met)


def write_run_folders(folders: list[Path], instances: list[Instance]) -> None:
    """The methods draw their runs from a few of each instance, which makes this quick.

    ``compare`` gains nothing by that, since it reads and validates each file by itself.
    """
    rng, places = random.Random(0), []
    names = {instance.name: instance.fingerprint for instance in instances}
    settings = {"solver": "draw", "command": "", "source": "", "parts": {}, "seed": 0}
    for k, folder in enumerate(folders):
        manifest = Manifest(
            **settings,
            params={"variant": k},
            limits={"evaluations": EVALUATIONS},
            instances=names,
            repetitions={"do": dict.fromkeys(names, RUNS)},
        )
        for run in range(1, RUNS + 1):
            (folder / f"do/run-{run}").mkdir(parents=True)
        (folder / MANIFEST_FILE).write_text(manifest.text())
        places.append(RunFolder(folder, manifest))
    for instance in instances:
        pool = [stored_run(instance, rng) for _ in range(RUNS + 3)]
        for place in places:
            for run, (schedule, facts) in enumerate(rng.sample(pool, RUNS), 1):
                place.solution_path(RunId(instance.name, "do", run)).write_text(schedule)
                place.report_path(RunId(instance.name, "do", run)).write_text(facts)


def stored_run(instance: Instance, rng: random.Random) -> tuple[str, str]:
    """The two files of a run: the record's teams in a random order, and ten improvements."""
    teams: dict[int, list[int]] = defaultdict(list)
    for task, resource, _ in record_for(instance).schedule:
        teams[task].append(resource)
    depth: dict[int, float] = {}
    for task in instance.topological_order:
        depth[task.id] = rng.random() + max((depth[p] for p in task.predecessors), default=0)
    schedule = Schedule.from_assignment(instance, teams, sorted(depth, key=depth.__getitem__))
    hours = max(start + instance.task(task).duration for task, _, start in schedule)
    trace = tuple(TracePoint(2**k / 1000, 3**k, 0.5, hours + 9 - k, None) for k in range(10))
    texts = dict.fromkeys(("failure", "reason", "output", "hardware"), "")
    facts = RunReport(seed=0, seconds=1, evaluations=EVALUATIONS, trace=trace, versions={}, **texts)
    return format_schedule(schedule), facts.text()


def random_run(instance: Instance, mode: str, rng: random.Random) -> SubmittedRun:
    choice = {task.id: rng.choice(instance.capable(task)).id for task in instance.tasks}
    point = score_and_pack(instance, Schedule.from_assignment(instance, choice), mode)
    value = float(value_function(instance, mode)(point.duration, point.cost))
    trace = tuple(
        TraceStep(spent / EVALUATIONS, int(spent), value * (EVALUATIONS / spent) ** 0.05)
        for spent in checkpoints(1, EVALUATIONS)
    )
    return SubmittedRun(instance.name, mode, (point,), rng.getrandbits(31), 1.0, EVALUATIONS, trace)


def build(*command: str | Path) -> Build:
    with TemporaryDirectory() as site:
        start = time.perf_counter()
        words = [sys.executable, "-m", "msrcpsp_bench", *map(str, command), "-o", site]
        process = subprocess.Popen(words, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        raise SystemExit("the build failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return Build(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)


if __name__ == "__main__":
    main()
