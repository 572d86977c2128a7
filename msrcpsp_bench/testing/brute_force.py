"""The exact answers for a tiny instance, by enumeration that shares nothing with any solver."""

from collections import Counter
from collections.abc import Mapping
from itertools import product
from math import prod

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.result import Point
from msrcpsp_validator import Objective, Schedule, Scores
from msrcpsp_validator.pareto import non_dominated

_MOST_TASKS = 10
_MOST_STAFFINGS = 100_000


def optimum(instance: Instance, objective: Objective) -> Scores:
    """The scores of a best schedule, tie rules included."""
    # No objective prefers a longer or a dearer schedule, so a best one is on the front.
    return min(
        Scores(objective.evaluate(instance, duration, cost), duration, cost)
        for duration, cost, _ in exact_front(instance)
    )


def exact_front(instance: Instance) -> tuple[Point, ...]:
    """Every non-dominated ``(duration, cost, schedule)``, shortest first."""
    tasks, unit = instance.tasks, instance.cost_unit
    offers = [
        [(int(r.salary / unit) * t.duration, r.id) for r in instance.capable(t)] for t in tasks
    ]
    if len(tasks) > _MOST_TASKS or prod(map(len, offers)) > _MOST_STAFFINGS:
        raise InputError(
            f"brute force takes at most {_MOST_TASKS} tasks and {_MOST_STAFFINGS:,} staffings"
        )
    points = []
    to_beat = instance.total_duration + 1
    # Staffing alone sets the cost. From the cheapest up, only a shorter schedule is of interest.
    for cost, chosen in sorted((sum(price for price, _ in c), c) for c in product(*offers)):
        staffing = {task.id: resource for task, (_, resource) in zip(tasks, chosen, strict=True)}
        if found := _shortest(instance, staffing, {}, (0, -1), to_beat):
            to_beat, starts = found
            schedule = Schedule((task, staffing[task], start) for task, start in starts.items())
            points.append(Point(to_beat, cost * unit, schedule))
    return tuple(non_dominated(points))


def _shortest(
    instance: Instance,
    staffing: Mapping[int, int],
    starts: dict[int, int],
    last: tuple[int, int],
    to_beat: int,
) -> tuple[int, dict[int, int]] | None:
    """The duration and starts of the shortest completion of ``starts``, if it beats ``to_beat``.

    It tries each schedule in which no task could start earlier, once: tasks are added in the
    order of (start, ID), and ``last`` is the latest such pair.
    """
    finish = {task: start + instance.task(task).duration for task, start in starts.items()}
    free = {staffing[task]: hour for task, hour in finish.items()}
    load, ready = Counter(free), []
    for task in instance.topological_order:
        if task.id not in starts:
            resource = staffing[task.id]
            start = max([free.get(resource, 0), *(finish[p] for p in task.predecessors)])
            finish[task.id] = max(start, last[0]) + task.duration
            load[resource] = max(load[resource], last[0]) + task.duration
            if (start, task.id) > last and all(p in starts for p in task.predecessors):
                ready.append((start, task.id))
    at_least = max(*finish.values(), *load.values())
    if len(starts) == len(staffing) and at_least < to_beat:
        return at_least, starts
    best = None
    for step in sorted(ready):
        if at_least >= to_beat:
            break
        if found := _shortest(instance, staffing, {**starts, step[1]: step[0]}, step, to_beat):
            best, to_beat = found, found[0]
    return best
