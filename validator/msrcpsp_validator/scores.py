"""Duration, cost and evaluation of a feasible schedule."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from msrcpsp_instances import Instance
from msrcpsp_validator.checks import tasks_and_levels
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
    tasks, _ = tasks_and_levels(instance)
    work = [(start, hours, who) for task, who, start in schedule if (hours := tasks[task][0])]
    duration = max([start + hours for start, hours, _ in work]) - work[0][0]
    cost = Fraction(0)
    if instance.has_costs:
        rates = whole_rates(instance)
        total = sum([hours * rates[resource] for _, hours, resource in work])
        cost = Fraction(total, instance.cost_unit.denominator)
    return Scores(objective.evaluate(instance, duration, cost), duration, cost)


@lru_cache(maxsize=64)
def whole_rates(instance: Instance) -> dict[int, int]:
    """Each resource's salary times the cost unit's denominator: integers add far faster."""
    scale = instance.cost_unit.denominator
    return {r.id: r.salary.numerator * scale // r.salary.denominator for r in instance.resources}
