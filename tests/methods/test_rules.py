from itertools import product
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given

from msrcpsp_bench import Instance, Resource, Schedule, Task, load_instance, solve
from msrcpsp_bench.testing import instances
from msrcpsp_solvers.methods.rules import ResourceKey, TaskKey
from tests.profiles import examples


def plain_rule(instance, tasks, task_order, resources, resource_order):
    """The rule as docs/methods.md words it, with no thought for speed."""
    head, tail = {}, {}
    for task in instance.topological_order:
        ends = [head[p] + instance.task(p).duration for p in task.predecessors]
        head[task.id] = max(ends, default=0)
    for task in reversed(instance.topological_order):
        tail[task.id] = task.duration + max(map(tail.get, instance.successors(task)), default=0)
    task_key = {
        "file": instance.tasks.index,
        "successors": lambda t: len(instance.successors(t)),
        "duration": lambda t: t.duration,
        "head": lambda t: head[t.id],
        "tail": lambda t: tail[t.id],
        "slack": lambda t: max(tail.values()) - head[t.id] - tail[t.id],
    }[tasks]
    sign = {"asc": 1, "desc": -1}
    free, load = ({resource.id: 0 for resource in instance.resources} for _ in range(2))
    finish, rows = {}, []
    while left := [t for t in instance.tasks if t.id not in finish]:
        ready = [t for t in left if all(p in finish for p in t.predecessors)]
        task = min(ready, key=lambda t: sign[task_order] * task_key(t))
        hour = max((finish[p] for p in task.predecessors), default=0)
        keys = {}
        for r in instance.capable(task):
            value = {
                "free": free[r.id],
                "start": max(free[r.id], hour),
                "load": load[r.id],
                "salary": r.salary,
                "skill": sum(r.level(need.type) - need.level for need in task.skills),
            }[resources]
            keys[r.id] = sign[resource_order] * value, free[r.id], r.salary
        chosen = min(keys, key=keys.get)
        rows.append((task.id, chosen, max(hour, free[chosen])))
        finish[task.id] = free[chosen] = rows[-1][2] + task.duration
        load[chosen] += task.duration
    return Schedule(rows)


def by_rule(instance, *rule):
    names = "tasks", "task_order", "resources", "resource_order"
    return solve(instance, "rule", params=dict(zip(names, rule, strict=True))).schedule


@pytest.mark.parametrize("tasks", get_args(TaskKey))
def test_every_rule_is_what_the_manual_says(tasks):
    instance = load_instance("sample_30")
    for rest in product(["asc", "desc"], get_args(ResourceKey), ["asc", "desc"]):
        assert by_rule(instance, tasks, *rest) == plain_rule(instance, tasks, *rest), rest


@examples(50)
@given(instances())
def test_the_papers_two_rules(instance):
    sls, rs = ("successors", "desc", "free", "asc"), ("file", "asc", "salary", "asc")
    assert solve(instance, "sls").schedule == plain_rule(instance, *sls)
    assert solve(instance, "rs").schedule == plain_rule(instance, *rs)


def test_the_skill_rule_takes_the_closest_level():
    staff = [Resource(k, 1, [(0, level)]) for k, level in enumerate([3, 0, 2, 4])]
    instance = Instance([Task(1, 1, [(0, 1)])], staff)
    assert by_rule(instance, "file", "asc", "skill", "asc") == Schedule([(1, 2, 0)])
    assert by_rule(instance, "file", "asc", "skill", "desc") == Schedule([(1, 3, 0)])


def test_the_newcomers_solver_meets_the_minimum_cost():
    example = Path(__file__).parents[2] / "examples" / "cheapest.py"
    assert solve("sample_30", f"{example}:cheapest").cost == solve("sample_30", "rs").cost
