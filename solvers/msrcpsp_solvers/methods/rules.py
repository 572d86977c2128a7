"""Priority rules, as solvers and as the start of other methods."""

from fractions import Fraction
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.random import Generator

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels import priorities
from msrcpsp_solvers.kernels.arrays import Arrays, Indices, Ints, from_schedule, surplus_levels
from msrcpsp_solvers.kernels.evaluator import evaluate, new_evaluator
from msrcpsp_solvers.kernels.network import HEAD, TAIL, margins
from msrcpsp_solvers.kernels.solutions import Solution
from msrcpsp_solvers.methods.slices import best_schedule
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

TaskKey = Literal["file", "successors", "duration", "head", "tail", "slack"]
ResourceKey = Literal["free", "start", "load", "salary", "skill"]
Direction = Literal["asc", "desc"]
Start = Literal["random", "heuristic"]

_SIGN = {"asc": 1, "desc": -1}
_DYNAMIC_KEYS = {"free": priorities.FREE, "start": priorities.START, "load": priorities.LOAD}


class PriorityRule(NamedTuple):
    """What the ready tasks are sorted by, and what each one's capable resources are sorted by."""

    tasks: TaskKey
    task_order: Direction
    resources: ResourceKey
    resource_order: Direction

    def order(self, arrays: Arrays) -> Indices:
        return priorities.order_by(arrays, _SIGN[self.task_order] * _task_keys(arrays, self.tasks))

    def solution(self, instance: Instance, arrays: Arrays) -> Solution:
        order, sign, fixed = self.order(arrays), _SIGN[self.resource_order], None
        if self.resources == "salary":
            fixed = arrays.rate[arrays.capable]
        elif self.resources == "skill":
            fixed = surplus_levels(instance, arrays)
        rule = _DYNAMIC_KEYS.get(self.resources, priorities.FIXED)
        return Solution(order, priorities.assign(arrays, order, rule, sign, fixed))


SLS = PriorityRule("successors", "desc", "free", "asc")
RS = PriorityRule("file", "asc", "salary", "asc")


@traits(deterministic=True, teams=True, limits=Limits(evaluations=1))
def rule(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    tasks: Annotated[TaskKey, "what the ready tasks are sorted by"] = "tail",
    task_order: Annotated[Direction, "lowest or highest first"] = "desc",
    resources: Annotated[ResourceKey, "what the capable resources are sorted by"] = "start",
    resource_order: Annotated[Direction, "lowest or highest first"] = "asc",
) -> Schedule:
    """Any priority rule: a task order and a resource choice."""
    chosen = PriorityRule(tasks, task_order, resources, resource_order)
    budget.spend()
    if instance.teams:
        if resources not in ("start", "skill"):
            raise InputError(f"with teams, resources must be start or skill, not {resources}")
        from msrcpsp_solvers.methods.teams import TeamMethods

        teams = TeamMethods(instance, budget)
        return teams.rule(chosen.order(teams.tasks), resources == "skill", _SIGN[resource_order])
    evaluator = new_evaluator(instance, objective)
    evaluate(evaluator, *chosen.solution(instance, evaluator.arrays))
    return best_schedule(instance, evaluator)


@traits(deterministic=True, limits=Limits(evaluations=1))
def sls(instance: Instance, objective: Objective, budget: Budget, rng: Generator) -> Schedule:
    """The paper's SLS(D): most successors first, each to the resource that is free first."""
    return rule(instance, objective, budget, rng, *SLS)


@traits(deterministic=True, limits=Limits(evaluations=1))
def rs(instance: Instance, objective: Objective, budget: Budget, rng: Generator) -> Schedule:
    """The paper's RS(A): tasks in file order, each to its cheapest capable resource."""
    return rule(instance, objective, budget, rng, *RS)


def first_solution(
    instance: Instance, arrays: Arrays, objective: Objective, budget: Budget, start: Start
) -> Solution | None:
    """Where a search begins: at the caller's schedule, else the heuristic's. None is at random.

    The heuristic is the paper's for DO or CO. At any other weight, it is the better of the two.
    """
    if budget.start is not None:
        # Decoded in the order of their start hours, no task starts later than in the schedule.
        resource, hours = from_schedule(instance, budget.start)
        return Solution(np.argsort(hours, kind="stable").astype(np.uint32), resource)
    if start == "random":
        return None
    rules = {"do": [SLS], "co": [RS]}.get(objective.mode or "", [SLS, RS])
    evaluator = new_evaluator(instance, objective, arrays)

    def exact_scores(solution: Solution) -> tuple[Fraction, float, float]:
        """In floating point, rounding and not the tie rule would decide between equals."""
        _, duration, units = evaluate(evaluator, *solution)
        cost = int(units) * instance.cost_unit
        return objective.evaluate(instance, int(duration), cost), duration, units

    return min((rule.solution(instance, arrays) for rule in rules), key=exact_scores)


def earliest_first(arrays: Arrays) -> Indices:
    """The tasks by the earliest start that precedence allows, then as in the file.

    Decoding in this order is the paper's conflict fixing: of two tasks that clash, the one that
    was to start later moves behind the other.
    """
    return np.argsort(_task_keys(arrays, "head"), kind="stable").astype(np.uint32)


def _task_keys(arrays: Arrays, key: TaskKey) -> Ints:
    """The number that each task is sorted by. The key ``tail`` includes the task's own duration."""
    match key:
        case "file":
            return np.arange(len(arrays.duration), dtype=np.int64)
        case "successors":
            return np.diff(arrays.succ_at).astype(np.int64)
        case "duration":
            return arrays.duration
        case "head":
            return margins(arrays, HEAD)
        case "tail":
            return margins(arrays, TAIL) + arrays.duration
        case "slack":
            through: Ints = _task_keys(arrays, "head") + _task_keys(arrays, "tail")
            return int(through.max()) - through
