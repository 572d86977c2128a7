"""The rules for tasks that have one resource each: queue, energy and packing."""

from msrcpsp_validator.certificates.model import OPPOSITE, Energy, Packing, Queue
from msrcpsp_validator.certificates.project import Supposition


def apply_queue(known: Supposition, step: Queue) -> None:
    project, duration = known.project, known.project.duration
    task, staff = project.task(step.task), frozenset(map(project.resource, step.resources))
    near, far = known.margin[step.side], known.margin[OPPOSITE[step.side]]
    ahead = project.ancestors(step.side, task)
    if len(staff) == 1 and known.allowed[task] == staff:
        # On one resource, a task that has no room after this one comes before it.
        room = known.deadline - near[task] - duration[task]
        ahead |= {t for t, hours in enumerate(duration) if hours + far[t] > room} - {task}
    project.spend(len(ahead) * (3 + len(staff) // 8))
    work = sum(
        max(0, duration[t] - max(0, step.since - near[t]))
        for t in ahead
        if known.allowed[t] <= staff
    )
    if work:
        known.delay(step.side, task, step.since - (-work // len(staff)))


def apply_energy(known: Supposition, step: Energy) -> None:
    project, duration = known.project, known.project.duration
    staff, length = frozenset(map(project.resource, step.resources)), step.until - step.since
    # The hours before the window, and those after it.
    rim = {"head": step.since, "tail": known.deadline - step.until}
    heads, tails, early, late = known.margin["head"], known.margin["tail"], *rim.values()

    def least_inside(t: int) -> int:
        hours = duration[t]
        return max(0, min(hours, length, heads[t] + hours - early, tails[t] + hours - late))

    project.spend((len(duration) + 10 * len(step.tasks)) * (1 + len(staff) // 8))
    inside = {t: least_inside(t) for t, allowed in enumerate(known.allowed) if allowed <= staff}
    project.spend(5 * len(inside))
    room = len(staff) * max(0, length) - sum(inside.values())
    known.absurd |= room < 0
    for task in map(project.task, () if known.absurd else step.tasks):
        if task in inside:
            most, hours = room + inside[task], duration[task]
            for side in OPPOSITE:
                # If it lies in the window for too long at its earliest, it must jut out at the end.
                if min(hours, length, known.margin[side][task] + hours - rim[side]) > most:
                    known.delay(side, task, rim[side] + length - most)
        elif least_inside(task) > room:
            known.exclude(task, staff)


def apply_packing(known: Supposition, step: Packing) -> None:
    project = known.project
    project.require_weights(step.weights)
    # For each resource and each load within the deadline, the greatest weight with that load.
    heaviest: dict[int, dict[int, int]] = {}
    for weight, hours, allowed in zip(step.weights, project.duration, known.allowed, strict=True):
        for resource in allowed if weight else ():
            by_load = heaviest.setdefault(resource, {0: 0})
            project.spend(10 + 2 * len(by_load))
            for load, held in list(by_load.items()):
                if load + hours <= known.deadline and held + weight > by_load.get(load + hours, 0):
                    by_load[load + hours] = held + weight
    known.absurd |= sum(step.weights) > sum(max(held.values()) for held in heaviest.values())
