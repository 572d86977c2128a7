"""The optimum of a tiny instance, by an enumeration that shares nothing with any solver."""

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance, Resource, Skill, Task
from msrcpsp_solvers.result import Point
from msrcpsp_validator import Objective, Schedule, Scores
from msrcpsp_validator.pareto import non_dominated

_MOST_TASKS = 10
_MOST_STAFFINGS = 100_000
_MOST_TEAM_RESOURCES = 8

Team = tuple[int, ...]
"""The IDs of the resources that do a task. Outside team instances, there is one."""


class _Step(NamedTuple):
    """A task added to a partial schedule."""

    start: int
    task: int
    team: Team


def optimum(instance: Instance, objective: Objective) -> Scores:
    """The scores of a best schedule, tie rules included. See ``exact_front`` for the limits."""
    objective.require_fit(instance)
    # No objective prefers a longer or a dearer schedule, so a best one is on the front.
    return min(
        Scores(objective.evaluate(instance, duration, cost), duration, cost)
        for duration, cost, _ in exact_front(instance)
    )


def exact_front(instance: Instance) -> tuple[Point, ...]:
    """Every non-dominated ``(duration, cost, schedule)``, shortest first, by brute force.

    A team instance has no costs, so its front is one shortest schedule. Raises ``InputError``
    for more than 10 tasks, or for more than 100,000 staffings (with teams: 8 resources).
    """
    if not is_within(instance, _MOST_TASKS, _MOST_STAFFINGS, _MOST_TEAM_RESOURCES):
        staffings, resources = f"{_MOST_STAFFINGS:,} staffings", f"{_MOST_TEAM_RESOURCES} resources"
        limit = staffings if instance.has_costs else resources
        raise InputError(f"brute force takes at most {_MOST_TASKS} tasks and {limit}")
    points = []
    to_beat = instance.total_duration + 1
    # Staffing alone sets the cost. From the cheapest up, only a shorter schedule is of interest.
    for cost, choices in _staffings(instance):
        if found := _shortest(instance, choices, (), to_beat):
            to_beat, steps = found
            schedule = Schedule((task, r, start) for start, task, team in steps for r in team)
            points.append(Point(to_beat, cost * instance.cost_unit, schedule))
    return tuple(non_dominated(points))


def is_within(instance: Instance, tasks: int, staffings: int, resources: int) -> bool:
    """With costs, each staffing takes a search of its own. Without, the resources set the work."""
    if sum(task.duration > 0 for task in instance.tasks) > tasks:
        return False
    if instance.has_costs:
        return prod(len(instance.capable(task)) for task in instance.tasks) <= staffings
    return len(instance.resources) <= resources


def fills(resource: Resource, place: Skill) -> bool:
    return any(own.type == place.type and own.level >= place.level for own in resource.skills)


def _possible_teams(instance: Instance, task: Task) -> list[Team]:
    """Every set of resources that can do the task, found by filling its places in every way."""
    teams: set[Team] = {()}
    for place in task.skills:
        able = [r.id for r in instance.resources if fills(r, place)]
        teams = {tuple(sorted((*team, r))) for team in teams for r in able if r not in team}
    return sorted(teams)


def _staffings(instance: Instance) -> Iterator[tuple[int, dict[int, list[Team]]]]:
    """The teams that each task may choose from, with their cost in cost units, cheapest first."""
    tasks = [task for task in instance.tasks if task.duration]
    if not instance.has_costs:  # One search covers every staffing.
        yield 0, {task.id: _possible_teams(instance, task) for task in tasks}
        return
    unit = instance.cost_unit
    offers = [
        [(int(r.salary / unit) * t.duration, r.id) for r in instance.capable(t)] for t in tasks
    ]
    for cost, chosen in sorted((sum(price for price, _ in c), c) for c in product(*offers)):
        yield cost, {task.id: [(r,)] for task, (_, r) in zip(tasks, chosen, strict=True)}


def _shortest(
    instance: Instance, choices: Mapping[int, list[Team]], steps: tuple[_Step, ...], to_beat: int
) -> tuple[int, tuple[_Step, ...]] | None:
    """The duration and steps of the shortest completion of ``steps``, if it beats ``to_beat``.

    It tries each schedule in which no task could start earlier, once: tasks are added in the
    order of (start, ID).
    """
    at_least, next_steps = _look_ahead(instance, choices, steps)
    if len(steps) == len(choices) and at_least < to_beat:
        return at_least, steps
    best = None
    for step in sorted(next_steps):
        if at_least >= to_beat:
            break
        if found := _shortest(instance, choices, (*steps, step), to_beat):
            best, to_beat = found, found[0]
    return best


def _look_ahead(
    instance: Instance, choices: Mapping[int, list[Team]], steps: tuple[_Step, ...]
) -> tuple[int, list[_Step]]:
    """A lower bound on the duration of any completion, and the steps that may come next."""
    last = steps[-1][:2] if steps else (0, -1)
    finish = {task: start + instance.task(task).duration for start, task, _ in steps}
    free = dict.fromkeys((resource.id for resource in instance.resources), 0)
    free.update((r, finish[task]) for _, task, team in steps for r in team)
    load = {r: max(hour, last[0]) for r, hour in free.items()}
    work, done, next_steps = sum(load.values()), set(finish), []
    for task in instance.topological_order:
        if task.id in done:
            continue
        released = max((finish[p] for p in task.predecessors), default=0)
        ready = done.issuperset(task.predecessors)
        if not task.duration:  # It only passes precedence on.
            finish[task.id] = released
            done.update([task.id] if ready else [])
            continue
        teams = choices[task.id]
        starts = [max(released, *(free[r] for r in team)) for team in teams]
        finish[task.id] = max(min(starts), last[0]) + task.duration
        work += task.duration * len(teams[0])
        for r in set(teams[0]).intersection(*teams[1:]):
            load[r] += task.duration
        if ready:
            options = zip(starts, teams, strict=True)
            # Resources with the same skills that are free at the same hour are interchangeable.
            distinct = {
                tuple(sorted((free[r], instance.resource(r).skills) for r in team)): (start, team)
                for start, team in options
                if (start, task.id) > last
            }
            next_steps += [_Step(start, task.id, team) for start, team in distinct.values()]
    return max(*finish.values(), *load.values(), -(-work // len(free))), next_steps
