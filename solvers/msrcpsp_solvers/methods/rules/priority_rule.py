"""Priority rules. Other methods use their solutions as a start."""

from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels import priorities
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints, capable_rows
from msrcpsp_solvers.kernels.evaluator import evaluate, new_evaluator
from msrcpsp_solvers.kernels.network import HEAD, TAIL, margins
from msrcpsp_solvers.kernels.solutions import Solution
from msrcpsp_validator import Objective

TaskKey = Literal["file", "successors", "duration", "head", "tail", "slack"]
ResourceKey = Literal["free", "start", "load", "salary", "skill"]
Direction = Literal["asc", "desc"]

_SIGN = {"asc": 1, "desc": -1}
_DYNAMIC_KEYS = {"free": priorities.FREE, "start": priorities.START, "load": priorities.LOAD}


class PriorityRule(NamedTuple):
    """What the ready tasks are sorted by, and what each one's capable resources are sorted by."""

    tasks: TaskKey
    task_order: Direction
    resources: ResourceKey
    resource_order: Direction

    def order(self, arrays: Arrays) -> Indices:
        return priorities.order_by(arrays, _SIGN[self.task_order] * task_keys(arrays, self.tasks))

    def solution(self, instance: Instance, arrays: Arrays) -> Solution:
        order = self.order(arrays)
        fixed = None
        if self.resources == "salary":
            fixed = arrays.rate[arrays.capable]
        elif self.resources == "skill":
            fixed = _surplus_levels(instance, arrays)
        rule = _DYNAMIC_KEYS.get(self.resources, priorities.FIXED)
        return Solution(
            order, priorities.assign(arrays, order, rule, _SIGN[self.resource_order], fixed)
        )


SLS = PriorityRule("successors", "desc", "free", "asc")
RS = PriorityRule("file", "asc", "salary", "asc")


def heuristic_solution(instance: Instance, arrays: Arrays, objective: Objective) -> Solution:
    """The paper's heuristic for DO or CO. At any other weight, the better of the two."""
    rules = {"do": [SLS], "co": [RS]}.get(objective.mode or "", [SLS, RS])
    evaluator = new_evaluator(instance, objective)

    def exact_scores(solution: Solution) -> tuple[Fraction, float, float]:
        """In floating point, rounding and not the tie rule would decide between equals."""
        _, duration, units = evaluate(arrays, evaluator, *solution)
        cost = int(units) * instance.cost_unit
        return objective.evaluate(instance, int(duration), cost), duration, units

    return min((rule.solution(instance, arrays) for rule in rules), key=exact_scores)


def earliest_first(arrays: Arrays) -> Indices:
    """The tasks by the earliest start that precedence allows, then as in the file.

    Decoding in this order is the paper's conflict fixing: of two tasks that clash, the one that
    was to start later moves behind the other.
    """
    return np.argsort(task_keys(arrays, "head"), kind="stable").astype(np.uint32)


def task_keys(arrays: Arrays, key: TaskKey) -> Ints:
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
            through: Ints = task_keys(arrays, "head") + task_keys(arrays, "tail")
            return int(through.max()) - through


def _surplus_levels(instance: Instance, arrays: Arrays) -> Floats:
    """For each kind and capable resource, by how many levels the resource is overqualified."""
    levels = [dict(resource.skills) for resource in instance.resources]
    kinds = dict.fromkeys(task.skills for task in instance.tasks)
    surplus = []
    for needs, row in zip(kinds, capable_rows(arrays), strict=True):
        holders = row.tolist()
        spare = [[levels[r][skill] - level for r in holders] for skill, level in needs]
        surplus.append(np.array(spare, np.float64).sum(axis=0))
    return np.concatenate(surplus)
