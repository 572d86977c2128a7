"""How well a schedule's task IDs and skills fit an instance. Its hours play no part."""

from bisect import bisect_right
from collections import Counter
from typing import NamedTuple

from msrcpsp_instances import Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_validator.numbering import in_numbering_of
from msrcpsp_validator.schedule import UNASSIGNED, Schedule

# A schedule may have mistakes, but at most a fifth of those that one of another instance would.
_MARGIN = 5


class Fit(NamedTuple):
    """``wrong`` counts the pairs with an unknown task or a resource that cannot do it.

    ``by_chance`` is how many there would be, on average, if the schedule's resources were dealt
    to its tasks at random.
    """

    wrong: int
    by_chance: float

    @property
    def possible(self) -> bool:
        return self.wrong * _MARGIN <= self.by_chance

    @property
    def clear(self) -> bool:
        """Possible, and not merely because every resource can do every task."""
        return self.possible and self.by_chance >= 1


def measure(instance: Instance, schedule: Schedule) -> Fit:
    """Counts the schedule's wrong pairs, if it were one of this instance."""
    instance, _ = in_numbering_of(schedule, instance)
    pairs = [(task, resource) for task, resource, _ in schedule if resource != UNASSIGNED]
    uses = Counter(resource for _, resource in pairs)
    kinds = {task.skills: task for task in instance.tasks}
    staff = {needs: {r.id for r in instance.capable(task)} for needs, task in kinds.items()}
    suited = {needs: sum(uses[r] for r in ids) for needs, ids in staff.items()}
    needs_of = {task.id: task.skills for task in instance.tasks}
    right = sum(r in staff[needs_of[task]] for task, r in pairs if task in needs_of)
    expected = sum(suited[needs_of[task]] for task, _ in pairs if task in needs_of)
    return Fit(len(pairs) - right, len(pairs) - expected / max(1, len(pairs)))


def by_counts(schedule: Schedule) -> tuple[list[CatalogueEntry], list[CatalogueEntry]]:
    """The entries worth opening: those of the schedule's size, and those it may be a part of.

    Instances with teams are left out: thousands have the same size.
    """
    tasks = sorted({a.task for a in schedule})
    resources = sorted(a.resource for a in schedule)
    large_enough = [
        entry
        for entry in catalogue.select(["official", "sample"])
        if bisect_right(tasks, entry.tasks + len(entry.old_gaps)) >= 0.9 * len(tasks)
        and bisect_right(resources, entry.resources) >= 0.9 * len(resources)
    ]
    return (
        [entry for entry in large_enough if 0.9 * entry.tasks <= len(tasks)],
        [entry for entry in large_enough if 0.4 * entry.tasks <= len(tasks) < 0.9 * entry.tasks],
    )
