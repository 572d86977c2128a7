"""Solvers for the runner's tests. As a script it is an external command."""

import os
import subprocess
import sys
import time
from itertools import permutations
from pathlib import Path

from msrcpsp_bench import Schedule, load_instance, traits, write_schedule


def sampled(instance, objective, budget, rng):
    choice = {}
    for task in instance.tasks:
        capable = instance.capable(task)
        choice[task.id] = capable[rng.integers(len(capable))].id
    budget.spend()
    return Schedule.from_assignment(instance, choice)


@traits(deterministic=True)
def cheapest(instance, objective, budget, rng):
    choice = {t.id: min(instance.capable(t), key=lambda r: r.salary).id for t in instance.tasks}
    return Schedule.from_assignment(instance, choice)


@traits(front=True)
def spread(instance, objective, budget, rng):
    return [
        cheapest(instance, *[None] * 3),
        *(sampled(instance, None, budget, rng) for _ in range(30)),
    ]


def fits(resource, place):
    return any(own.type == place.type and own.level >= place.level for own in resource.skills)


@traits(teams=True)
def in_turn(instance, objective, budget, rng):
    """One task after another, each with the first team that fits it."""
    rows, hour = [], 0
    for task in instance.topological_order:
        if task.duration:
            teams = permutations(instance.resources, len(task.skills))
            team = next(team for team in teams if all(map(fits, team, task.skills)))
            rows += [(task.id, member.id, hour) for member in team]
            hour += task.duration
    return Schedule(rows)


def gated(instance, objective, budget, rng, call_log=""):
    """Notes its call. While the gate is there, it stops at sample_30."""
    if instance.name != "warm-up":
        with Path(call_log, "calls").open("a") as calls:
            print(instance.name, os.getpid(), os.getppid(), file=calls)
    while instance.name == "sample_30" and Path(call_log, "gate").exists():
        time.sleep(0.02)
    return sampled(instance, objective, budget, rng)


def moody(instance, objective, budget, rng, fault="", call_log=""):
    """Goes wrong on sample_15 alone, and leaves a child process behind."""
    if instance.name == "sample_15":
        print("about to", fault)
        child = subprocess.Popen([sys.executable, "-Sc", "import time; time.sleep(600)"])
        Path(call_log, "child").write_text(str(child.pid))
        if fault == "raise":
            raise RuntimeError("out of ideas")
        if fault == "die":
            os._exit(7)
        if fault == "cheat":
            return Schedule((task.id, 1, 0) for task in instance.tasks)
        time.sleep({"hang": 600, "dawdle": 2.5}[fault])
    return sampled(instance, objective, budget, rng)


if __name__ == "__main__":
    import numpy as np

    from msrcpsp_bench import Budget, Limits

    project, target = load_instance(sys.argv[1]), Path(sys.argv[2])
    given = project, None, Budget(project, None, Limits()), np.random.default_rng(int(sys.argv[3]))
    print("weight", sys.argv[4])
    if target.is_dir():
        for number, schedule in enumerate(spread(*given)):
            write_schedule(schedule, target / f"{number}.sol")
    else:
        write_schedule(sampled(*given), target)
