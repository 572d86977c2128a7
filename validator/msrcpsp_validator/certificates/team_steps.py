"""The rules about tasks whose teams cannot work at the same time: clash and weights."""

from collections import Counter
from itertools import pairwise
from operator import mul, or_
from typing import NamedTuple

from msrcpsp_instances.matching import match
from msrcpsp_validator.certificates.model import Clash, InvalidCertificateError, Side, Weights
from msrcpsp_validator.certificates.project import Project, Supposition


def apply_clash(known: Supposition, step: Clash) -> None:
    """Intervals with no hour in common include two that do not overlap (Helly's theorem)."""
    project = known.project
    task = project.task(step.task)
    tasks = frozenset([task, *map(project.task, step.others)])
    if tasks not in project.clashes:
        _require_shortage(project, tasks)
        project.clashes.add(tasks)
    project.spend(2 * len(tasks) ** 2)
    finish, start = {}, {}
    for t in tasks:
        first, last = known.window(step.side, t)
        finish[t], start[t] = first + project.duration[t], last - project.duration[t]
    orders = [(a, b) for a in tasks for b in tasks if a != b and finish[a] <= start[b]]
    if not orders:
        known.absurd = True
    elif all(later == task for _, later in orders):
        known.delay(step.side, task, min(finish[earlier] for earlier, _ in orders))


def _require_shortage(project: Project, tasks: frozenset[int]) -> None:
    places: Counter[int] = Counter()
    for task in tasks:
        project.spend(10 + 2 * len(project.head_counts[task]))
        places.update(project.head_counts[task])
    if not match(places, project.kinds, project.spend).open_places:
        raise InvalidCertificateError("the tasks of a clash can be staffed at once")


class _Item(NamedTuple):
    """A weighted task. ``related`` has the ``bit`` of each item that must precede or follow it."""

    weight: int
    bit: int
    related: int
    demand: int


def apply_weights(known: Supposition, step: Weights) -> None:
    """Each hour of a schedule adds the weight of its running tasks, and all hours add the work."""
    project = known.project
    project.require_weights(step.weights)
    tasks = [task for task, weight in enumerate(step.weights) if weight]
    tasks.sort(key=step.weights.__getitem__, reverse=True)
    project.spend((project.size + len(tasks)) * (5 + len(tasks) // 64))
    bit = {task: 1 << k for k, task in enumerate(tasks)}
    related = list(map(or_, relatives(project, "head", bit), relatives(project, "tail", bit)))
    capacity, guard, demand = packed_capacities(project, tasks, step.skill_sets)
    items = [_Item(step.weights[t], bit[t], related[t], demand[t]) for t in tasks]
    windows = [known.window("head", task) for task in tasks]
    room = 0
    for since, until in pairwise(sorted({hour for window in windows for hour in window})):
        project.spend(2 * len(items))
        pairs = zip(items, windows, strict=True)
        present = [item for item, (first, last) in pairs if first <= since < last]
        room += (until - since) * _heaviest(project, present, capacity, guard)
    known.absurd |= sum(map(mul, step.weights, project.duration)) > room


def relatives(project: Project, side: Side, bit: dict[int, int]) -> list[int]:
    """For each task, the bits of its ancestors; or on the tail side, of its descendants."""
    bits = [0] * len(project.order)
    for task in project.order if side == "head" else project.order[::-1]:
        for other in project.before[side][task]:
            bits[task] |= bits[other] | bit.get(other, 0)
    return bits


def packed_capacities(
    project: Project, tasks: list[int], skill_sets: tuple[tuple[int, ...], ...]
) -> tuple[int, int, dict[int, int]]:
    """Capacities and demands of all skill sets, side by side in the fields of one long number.

    Each capacity has a guard bit above it. One task's demand is never more than the capacity, so
    subtracting it clears that bit exactly if too little was left, and leaves other fields alone.
    """
    capacity = guard = 0
    demand = dict.fromkeys(tasks, 0)
    for listed in skill_sets:
        if not all(skill in project.holders for skill in listed):
            raise InvalidCertificateError("a skill set has a skill that no resource has")
        skills = set(listed)
        project.spend(len(skills) * len(project.salary) + 5 * len(project.places))
        project.spend(len(tasks) * (guard.bit_length() // 500))
        resources = len(frozenset[int]().union(*(project.holders[skill] for skill in skills)))
        shift = guard.bit_length()
        guard |= 1 << (shift + resources.bit_length())
        capacity |= resources << shift
        for task in tasks:
            heads = sum(n for skill, n in project.head_counts[task].items() if skill in skills)
            demand[task] |= heads << shift
    return capacity | guard, guard, demand


def _heaviest(project: Project, items: list[_Item], capacity: int, guard: int) -> int:
    """The greatest weight of items that may run at once, by a depth-first branch and bound."""
    best = 0
    work = 2 + (guard.bit_length() + len(items)) // 500
    # Each set on the stack has its weight, the capacity left, and the later items that still fit.
    stack = [(0, capacity, items[::-1], sum(item.weight for item in items))]
    while stack:
        weight, spare, candidates, most = stack.pop()
        best = max(best, weight)
        if weight + most <= best:
            continue
        project.spend(10 + work * len(candidates))
        added, _, related, demand = candidates.pop()
        stack.append((weight, spare, candidates, most - added))
        spare -= demand
        rest = [c for c in candidates if not c[1] & related and (spare - c[3]) & guard == guard]
        stack.append((weight + added, spare, rest, sum([c[0] for c in rest])))
    return best
