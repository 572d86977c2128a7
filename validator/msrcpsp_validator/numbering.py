"""Matches a schedule's task numbers to an instance's, where the field has several numberings."""

from dataclasses import replace
from functools import lru_cache

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_validator.schedule import Schedule


def starts_in_numbering_of(instance: Instance, starts: Schedule) -> Schedule:
    """Start times with the instance's task IDs: solvers count from 0 or 1, and may skip dummies."""
    if instance.capacities is None:
        raise InputError(
            f"start times alone are no schedule for {instance.name}: it must say who does each "
            "task. They suffice only where every resource has one skill, as in PSPLIB"
        )
    used = sorted({assignment.task for assignment in starts})
    every = sorted(task.id for task in instance.tasks)
    real = [task for task in every if instance.task(task).duration]
    if not used or set(real) <= set(used) <= set(every):
        return starts
    counted = used[0] in (0, 1) and used[-1] - used[0] + 1 == len(used)
    if counted and len(used) in (len(every), len(real)):
        new = dict(zip(used, every if len(used) == len(every) else real, strict=True))
    elif used[0] == 0 < every[0]:
        new = {task: task + 1 for task in used}
    else:
        return starts
    without = " and leave out the dummy tasks" if len(used) == len(real) < len(every) else ""
    note = f"the start times count from {used[0]}{without}; tasks have the instance's IDs here"
    return replace(
        starts,
        assignments=tuple(row._replace(task=new[row.task]) for row in starts),
        notes=(*starts.notes, note),
        stated=tuple(
            row._replace(assignment=row.assignment._replace(task=new[row.assignment.task]))
            for row in starts.stated
        ),
    )


def in_numbering_of(schedule: Schedule, instance: Instance) -> tuple[Instance, str | None]:
    """The instance with the task IDs that the schedule uses, and a note if they were changed.

    D1, D3, D5 and D6 circulate in two numberings under one name.
    """
    if instance.teams:
        return instance, None
    used = {assignment.task for assignment in schedule}
    own = {task.id for task in instance.tasks}
    misfits = len(used ^ own)
    entry = catalogue.entry_of(instance) if misfits else None
    if entry is None or not entry.old_gaps:
        return instance, None
    current = list(range(1, len(own) + 1))
    old = [k for k in range(1, len(own) + len(entry.old_gaps) + 1) if k not in entry.old_gaps]
    for name, ids in (("older", old), ("current", current)):
        if len(used.symmetric_difference(ids)) < misfits:
            note = (
                f"the schedule uses the {name} task numbering of {entry.name} and the instance "
                "file does not; tasks were matched row by row, and keep the schedule's IDs here"
            )
            return _renumbered(instance, instance.name, instance.notes, tuple(ids)), note
    return instance, None


@lru_cache(maxsize=8)
def _renumbered(instance: Instance, name: str, notes: object, ids: tuple[int, ...]) -> Instance:
    """Name and notes are part of the cache's key, since equal instances may differ in them."""
    return instance.renumbered(dict(zip(sorted(t.id for t in instance.tasks), ids, strict=True)))
