"""The five objectives of the later iMOPSE papers, in exact arithmetic."""

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.store import InstanceLike
from msrcpsp_validator.checks import skill_levels
from msrcpsp_validator.modes import FIVE
from msrcpsp_validator.objective import CostTerm, Objective
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.scores import whole_rates
from msrcpsp_validator.verdict import validate


class FiveScores(NamedTuple):
    """A schedule's five objectives, exact and raw. All are minimised.

    ``cash_flow`` sums, over the hours, how far the salaries at work are from their mean.
    ``skill_overuse`` sums, over the tasks, the levels held above those required. ``resource_use``
    sums, over the resources, how far the hours worked are from their mean.
    """

    duration: int
    cost: Fraction
    cash_flow: Fraction
    skill_overuse: int
    resource_use: Fraction


class FivePoint(NamedTuple):
    """A schedule on a front of five objectives; see ``FiveScores``.

    As with a ``Point``, ``point[:-1]`` are the objectives.
    """

    duration: int
    cost: Fraction
    cash_flow: Fraction
    skill_overuse: int
    resource_use: Fraction
    schedule: Schedule


def five_scores(instance: InstanceLike, schedule: Schedule) -> FiveScores:
    """Validates a schedule, and gives its five objectives. Raises ``InputError`` if it fails."""
    verdict = validate(instance, schedule, Objective(FIVE))
    if verdict.violations:
        raise InputError(f"the schedule is infeasible: {verdict.violations[0].message}")
    return score_five(verdict.instance, schedule)


def score_five(instance: Instance, schedule: Schedule) -> FiveScores:
    """Scores a schedule that has passed the checks, in a time that no number of hours changes."""
    tasks, rates, levels = instance.tasks_by_id, whole_rates(instance), skill_levels(instance)
    worked = dict.fromkeys(rates, 0)
    change: defaultdict[int, int] = defaultdict(int)  # Of the salaries at work, by hour.
    overuse = 0
    for task_id, resource, start in schedule:
        task, rate = tasks[task_id], rates[resource]
        worked[resource] += task.duration
        change[start] += rate
        change[start + task.duration] -= rate
        for skill in task.skills:
            overuse += levels[resource][skill.type] - skill.level
    hours = sorted(change)
    duration, cost = hours[-1] - hours[0], sum(worked[r] * rates[r] for r in rates)
    # Both deviations are multiplied by their mean's denominator, so that the sums are in integers.
    at_work = cash_flow = 0
    for hour, following in pairwise(hours):
        at_work += change[hour]
        cash_flow += (following - hour) * abs(at_work * duration - cost)
    use = sum(abs(own * len(worked) - instance.total_duration) for own in worked.values())
    scale = instance.cost_unit.denominator
    return FiveScores(
        duration,
        Fraction(cost, scale),
        Fraction(cash_flow, scale * duration),
        overuse,
        Fraction(use, len(worked)),
    )


@lru_cache(maxsize=64)
def five_ranges(instance: Instance) -> tuple[FiveScores, FiveScores]:
    """The values that iMOPSE normalises to 0, and those that it normalises to 1.

    They depend on the instance alone. The second are no upper bounds: resource use can exceed its.
    """
    total, resources = instance.total_duration, len(instance.resources)
    lowest, highest = instance.salary_range
    # Of each skill type, the highest level comes last and so stays.
    best = dict(sorted(skill for resource in instance.resources for skill in resource.skills))
    overuse = sum(best[kind] - level for task in instance.tasks for kind, level in task.skills)
    shortest = min(task.duration for task in instance.tasks) * len(instance.tasks) // resources
    use = Fraction(total * (resources - 1), resources)
    return (
        FiveScores(shortest, total * lowest, Fraction(0), 0, Fraction(0)),
        FiveScores(total, total * highest, total * highest, overuse, use),
    )


def normalised(
    instance: Instance, scores: FiveScores, cost_term: CostTerm = "range"
) -> dict[str, Fraction]:
    """Each objective as ``(v - min)/(max - min)``, or as ``v/max`` if ``cost_term`` is "max".

    Where that would divide by 0, the objective has no range, and the result is 0.
    """
    lows, highs = five_ranges(instance)
    shares = {}
    for name in FiveScores._fields:
        low = getattr(lows, name) if cost_term == "range" else 0
        span = getattr(highs, name) - low
        shares[name] = Fraction(getattr(scores, name) - low, span) if span else Fraction(0)
    return shares
