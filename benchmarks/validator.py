"""Times ``msrcpsp-validate`` as a whole process: start-up, many files, and very large ones."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from benchmarks.report import Report
from msrcpsp_instances import Instance, catalogue, generate, load_instance, write_instance
from msrcpsp_instances.store import installed_path
from msrcpsp_validator import Schedule, format_schedule, write_schedule
from msrcpsp_validator.formats.sol_format import HEADER
from msrcpsp_validator.records import record_for

VALIDATE = str(Path(sys.executable).with_name("msrcpsp-validate"))
BASELINE = (sys.executable, "-c", "import argparse, json, dataclasses, fractions, pathlib")
ROUNDS = 21
TASKS = 100_000


class Cost(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float


def run(*words: str | Path, status: int = 0) -> Cost:
    began = perf_counter()
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, result, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(result)
    seconds = perf_counter() - began
    if process.returncode != status:
        raise SystemExit(f"{words} exited with {process.returncode}, not {status}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)


def random_schedule(instance: Instance, seed: int) -> Schedule:
    rng = Random(seed)
    choice = {task.id: rng.choice(instance.capable(task)).id for task in instance.tasks}
    return Schedule.from_assignment(instance, choice)


def start_up(report: Report, folder: Path, instances: list[Instance]) -> None:
    """Every 200-task instance has another record to check, so the slowest one counts."""
    files = [folder / f"{instance.name}.sol" for instance in instances]
    for instance, file in zip(instances, files, strict=True):
        write_schedule(random_schedule(instance, 0), file)
    run(*BASELINE), run(VALIDATE, files[0]), run(VALIDATE, files[0], "--json")
    files.sort(key=lambda file: min(run(VALIDATE, file).cpu for _ in range(3)))
    for label, file in {"median": files[len(files) // 2], "slowest": files[-1]}.items():
        pairs = [(run(VALIDATE, file), run(*BASELINE)) for _ in range(ROUNDS)]
        ours, base = (median(cost.seconds for cost in costs) for costs in zip(*pairs, strict=True))
        cpu = median(a.cpu / b.cpu for a, b in pairs)
        report.target(
            f"one 200-task schedule, {label} of {len(files)} instances ({file.stem})",
            f"{ours * 1000:.0f} ms, {ours / base:.2f}× the bare imports ({cpu:.2f}× by CPU time)",
            "2×",
            ours <= 2 * base,
        )


def many_files(report: Report, folder: Path, instances: list[Instance]) -> None:
    folder.mkdir()
    for seed in range(1000):
        instance = instances[seed % len(instances)]
        text = format_schedule(random_schedule(instance, seed))
        (folder / f"{instance.name}.{seed}.sol").write_text(text)
    for options in ((), ("--json",)):
        cost = min(run(VALIDATE, folder, *options) for _ in range(3))
        what = " ".join([f"1,000 different schedules of {len(instances)} instances", *options])
        measured = f"{cost.seconds:.2f} s ({cost.cpu:.2f} s CPU)"
        report.target(what, measured, "3 s", cost.seconds < 3)


def write_large_files(folder: Path) -> None:
    instance = generate(TASKS, 100, TASKS, 15)
    write_instance(instance, folder / "large.def")
    schedule = random_schedule(instance, 0)
    write_schedule(schedule, folder / "large.feasible.sol")
    stretched = Schedule((task, who, start * 10**20) for task, who, start in schedule)
    write_schedule(stretched, folder / "large.huge-hours.sol")
    pairs = " ".join(f"1-{task.id}" for task in instance.tasks)
    (folder / "large.all-overlap.sol").write_text(f"{HEADER}\n0 {pairs}\n")


def large_files(report: Report, folder: Path) -> None:
    # A child's peak memory starts from its parent's, so this process has to stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write_large_files, folder).result()
    for case, status in (("feasible", 0), ("huge-hours", 0), ("all-overlap", 1)):
        for options in ((), ("--json",)) if status else ((),):
            cost = run(VALIDATE, folder / f"large.{case}.sol", *options, status=status)
            what = " ".join([f"{TASKS:,} tasks, {case}", *options])
            measured = f"{cost.seconds:.2f} s ({cost.cpu:.2f} s CPU), {cost.megabytes:.0f} MB"
            report.target(what, measured, "5 s, 500 MB", cost.seconds < 5 and cost.megabytes < 500)


def main() -> None:
    report = Report("msrcpsp-validate")
    entries = catalogue.select(["d36", "sample"])
    instances = [load_instance(e.name) for e in entries if e.tasks == 200 and installed_path(e)]
    recorded = sum(record_for(instance) is not None for instance in instances)
    report.figure("200-task instances", f"{len(instances)}, {recorded} with records")
    with TemporaryDirectory() as scratch:
        # An installed package has compiled bytecode. A checkout may have none.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = f"{scratch}/bytecode"
        start_up(report, Path(scratch), instances)
        many_files(report, Path(scratch, "many"), instances)
        large_files(report, Path(scratch))
    report.finish()


if __name__ == "__main__":
    main()
