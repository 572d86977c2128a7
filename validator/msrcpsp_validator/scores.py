"""Duration, cost and evaluation of a feasible schedule."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from msrcpsp_instances import Instance
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.schedule import Schedule


class Scores(NamedTuple):
    """Exact scores. They compare by the tie rules: of two, the smaller is the better.

    At equal evaluation the shorter schedule wins, then the cheaper. So DO prefers the cheaper
    of two shortest schedules, and CO the shorter of two cheapest. A team instance has no
    salaries, so its ``cost`` is 0.
    """

    evaluation: Fraction
    duration: int
    cost: Fraction


def score(instance: Instance, schedule: Schedule, objective: Objective) -> Scores:
    """Scores a schedule that has passed the checks."""
    tasks, rates = instance.tasks_by_id, whole_rates(instance)
    last_finish = total = 0
    for task, resource, start in schedule:
        hours = tasks[task].duration
        total += hours * rates.get(resource, 0)  # Start times alone name no resource.
        if hours and start + hours > last_finish:
            last_finish = start + hours
    duration = last_finish - first_hour(instance, schedule)
    cost = Fraction(total, instance.cost_unit.denominator)
    return Scores(objective.evaluate(instance, duration, cost), duration, cost)


def first_hour(instance: Instance, schedule: Schedule) -> int:
    """A task of no duration does not count."""
    return next(start for task, _, start in schedule if instance.task(task).duration)


@lru_cache(maxsize=64)
def whole_rates(instance: Instance) -> dict[int, int]:
    """Each resource's salary times the cost unit's denominator: integers add far faster."""
    scale = instance.cost_unit.denominator
    return {r.id: r.salary.numerator * scale // r.salary.denominator for r in instance.resources}
