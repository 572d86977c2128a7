"""Priority rules as a task order and a resource choice: the schedule before it has hours."""

from typing import Literal, NamedTuple

import numpy as np

from msrcpsp_instances import Instance, Task
from msrcpsp_solvers.kernels import priorities
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Hours, Indices
from msrcpsp_solvers.kernels.judge import evaluate, new_judge
from msrcpsp_validator import Objective

TaskKey = Literal["file", "successors", "duration", "head", "tail", "slack"]
ResourceKey = Literal["free", "start", "load", "salary", "skill"]
Direction = Literal["asc", "desc"]
Start = Literal["random", "heuristic"]

_SIGN = {"asc": 1, "desc": -1}
_CHANGING = {"free": priorities.FREE, "start": priorities.START, "load": priorities.LOAD}


class Plan(NamedTuple):
    order: Indices
    resource: Indices


class Rule(NamedTuple):
    tasks: TaskKey
    task_order: Direction
    resources: ResourceKey
    resource_order: Direction

    def plan(self, instance: Instance, arrays: Arrays) -> Plan:
        order = priorities.order_by(arrays, _SIGN[self.task_order] * task_keys(arrays, self.tasks))
        fixed = None
        if self.resources == "salary":
            fixed = arrays.rate[arrays.capable]
        elif self.resources == "skill":
            fixed = _spare_levels(instance)
        rule = _CHANGING.get(self.resources, priorities.FIXED)
        return Plan(
            order, priorities.assign(arrays, order, rule, _SIGN[self.resource_order], fixed)
        )


SLS = Rule("successors", "desc", "free", "asc")
RS = Rule("file", "asc", "salary", "asc")


def heuristic_plan(instance: Instance, arrays: Arrays, objective: Objective) -> Plan:
    """The paper's heuristic for DO or CO. At any other weight, the better of the two."""
    rules = {"do": [SLS], "co": [RS]}.get(objective.mode or "", [SLS, RS])
    judge = new_judge(instance, objective)
    plans = [rule.plan(instance, arrays) for rule in rules]
    return min(plans, key=lambda plan: evaluate(arrays, judge, *plan))


def earliest_first(arrays: Arrays) -> Indices:
    """The tasks by the earliest start that precedence allows, then as in the file.

    Decoding in this order is the paper's conflict fixing: of two tasks that clash, the one that
    was to start later moves behind the other.
    """
    return np.argsort(task_keys(arrays, "head"), kind="stable").astype(np.uint32)


def task_keys(arrays: Arrays, key: TaskKey) -> Hours:
    match key:
        case "file":
            return np.arange(len(arrays.duration), dtype=np.int64)
        case "successors":
            return np.diff(arrays.succ_at).astype(np.int64)
        case "duration":
            return arrays.duration
        case "head":
            chains = _longest_chains(arrays.duration, arrays.order, arrays.pred_at, arrays.pred)
            return chains - arrays.duration
        case "tail":
            return _longest_chains(arrays.duration, arrays.order[::-1], arrays.succ_at, arrays.succ)
        case "slack":
            through: Hours = task_keys(arrays, "head") + task_keys(arrays, "tail")
            return int(through.max()) - through


def _longest_chains(duration: Hours, order: Indices, link_at: Indices, link: Indices) -> Hours:
    """For each task, the hours of the longest chain of links from it, itself included."""
    hours, at, linked = duration.tolist(), link_at.tolist(), link.tolist()
    for task in order.tolist():
        hours[task] += max([hours[other] for other in linked[at[task] : at[task + 1]]], default=0)
    return np.array(hours, np.int64)


def _spare_levels(instance: Instance) -> Floats:
    """For each task and capable resource, by how many levels the resource is overqualified."""

    def spare(task: Task) -> Floats:
        levels = [
            sum((resource.level(need.type) or 0) - need.level for need in task.skills)
            for resource in instance.capable(task)
        ]
        return np.array(levels, np.float64)

    kinds = {task.skills: task for task in instance.tasks}
    rows = {needs: spare(task) for needs, task in kinds.items()}
    return np.concatenate([rows[task.skills] for task in instance.tasks])
