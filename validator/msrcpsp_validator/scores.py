"""Duration, cost and evaluation of a feasible schedule."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from msrcpsp_instances import Instance
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.schedule import Schedule


class Scores(NamedTuple):
    """Exact scores. They compare by the tie rules: of two, the smaller is the better.

    At equal evaluation the shorter schedule wins, then the cheaper. So DO prefers the cheaper
    of two shortest schedules, and CO the shorter of two cheapest.
    """

    evaluation: Fraction
    duration: int
    cost: Fraction


def score(instance: Instance, schedule: Schedule, objective: Objective) -> Scores:
    """Scores a schedule that has passed the checks."""
    hours: Counter[int] = Counter()
    last = 0
    for task, resource, start in schedule:
        length = instance.task(task).duration
        hours[resource] += length
        last = max(last, start + length)
    duration = last - schedule.assignments[0].start
    cost = sum((instance.resource(r).salary * h for r, h in hours.items()), Fraction(0))
    return Scores(objective.evaluate(instance, duration, cost), duration, cost)
