"""Schedules, runs and rankings made to order."""

from pathlib import Path

import numpy as np

from msrcpsp_bench import Schedule
from msrcpsp_bench.board.entry import About, Entry, SubmittedRun, TraceStep
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.board.storage.packing import score_and_pack

ROOT = Path(__file__).parents[2]
FROZEN = ROOT / "tests/frozen"
INSTANCES = Instances()


def lasting(name, hours, pick=min):
    """A feasible schedule of exactly so many hours: one task waits. `pick` chooses by salary."""
    instance = INSTANCES[name]
    choice = {t.id: pick(instance.capable(t), key=lambda r: r.salary).id for t in instance.tasks}
    *rest, last = Schedule.from_assignment(instance, choice)
    assert hours >= max(a.start + instance.task(a.task).duration for a in (*rest, last))
    return Schedule([*rest, last._replace(start=hours - instance.task(last.task).duration)])


def drawn(count, seed, name="sample_15"):
    rng, instance = np.random.default_rng(seed), INSTANCES[name]
    staff = {task.id: [r.id for r in instance.capable(task)] for task in instance.tasks}
    choices = ({task: rng.choice(able) for task, able in staff.items()} for _ in range(count))
    return [Schedule.from_assignment(instance, choice) for choice in choices]


def run_of(*schedules, name="sample_30", mode="do", **facts):
    points = tuple(score_and_pack(INSTANCES[name], schedule, mode) for schedule in schedules)
    return SubmittedRun(name, mode, points, **facts)


def traced(name, hours, trace=()):
    """A run of a second, and with a trace of 100 evaluations. Without hours, it has failed."""
    if hours is None:
        return SubmittedRun(name, "do", failure="crash")
    steps = tuple(TraceStep(spent / 100, spent, value) for spent, value in trace)
    counted = 100 if trace else None
    return run_of(lasting(name, hours), name=name, seconds=1, evaluations=counted, trace=steps)


def entry_of(name, *runs, day=1, **facts):
    return Entry(name, About(name, submitted=f"2026-01-0{day}"), runs, **facts)


def ranking_of(*entries):
    names = sorted({run.instance for entry in entries for run in entry.runs})
    return rank(entries, INSTANCES, "", names, entries[-1].runs[0].mode)
