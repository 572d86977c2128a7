"""The state of the search: a sequence of tasks for each resource, timed from both ends."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Hours, Indices
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.search.network import HEAD, TAIL, Network


class Plan(NamedTuple):
    """Each resource's tasks form a ring through ``link``, closed by the node ``tasks + r``.

    ``link[side, t]`` is the task just before ``t`` on its resource, seen from that side.
    ``end[HEAD, t]`` is its earliest finish, and ``end[TAIL, t]`` the longest path from its start
    onwards; both are 0 for a closing node. ``ready[side, t]`` is the latest ``end`` of the tasks
    that precedence puts before it.
    """

    resource: Indices
    load: Hours
    link: Indices
    end: Hours
    ready: Hours


def new_plan(network: Network) -> Plan:
    tasks, resources = len(network.duration), len(network.rate)
    return Plan(
        np.zeros(tasks, np.uint32),
        np.zeros(resources, np.int64),
        np.zeros((2, tasks + resources), np.uint32),
        np.zeros((2, tasks + resources), np.int64),
        np.zeros((2, tasks), np.int64),
    )


@inlined_kernel
def attach(network: Network, plan: Plan, side: int, task: int, resource: int, behind: int) -> None:
    """Puts a task on a resource, right behind the node ``behind`` as seen from ``side``."""
    ahead = plan.link[1 - side, behind]
    plan.link[side, task], plan.link[1 - side, task] = behind, ahead
    plan.link[1 - side, behind] = plan.link[side, ahead] = task
    plan.resource[task] = resource
    plan.load[resource] += network.duration[task]


@inlined_kernel
def detach(network: Network, plan: Plan, task: int) -> None:
    previous, following = plan.link[HEAD, task], plan.link[TAIL, task]
    plan.link[TAIL, previous], plan.link[HEAD, following] = following, previous
    plan.load[plan.resource[task]] -= network.duration[task]


@inlined_kernel
def readiness(network: Network, plan: Plan, side: int, task: int) -> int:
    ready = 0
    for edge in range(network.before_at[side, task], network.before_at[side, task + 1]):
        ready = max(ready, plan.end[side, network.before[side, edge]])
    return ready


@inlined_kernel
def finish(plan: Plan, side: int, resource: int) -> int:
    """When the resource ends its last task."""
    hour: int = plan.end[side, plan.link[side, len(plan.resource) + resource]]
    return hour


@inlined_kernel
def makespan(plan: Plan, side: int) -> int:
    latest = 0
    for resource in range(len(plan.load)):
        latest = max(latest, finish(plan, side, resource))
    return latest


@inlined_kernel
def lateness(plan: Plan, side: int, deadline: int) -> int:
    """The hours by which resources finish after the deadline, summed."""
    total = 0
    for resource in range(len(plan.load)):
        total += max(0, finish(plan, side, resource) - deadline)
    return total


@inlined_kernel
def clear(plan: Plan) -> None:
    for resource in range(len(plan.load)):
        node = len(plan.resource) + resource
        plan.link[HEAD, node] = plan.link[TAIL, node] = node
        plan.load[resource] = 0


@lean_kernel
def arrange(network: Network, plan: Plan, resource: Indices, order: Hours) -> None:
    """Gives each resource its tasks in the given order, which must suit precedence."""
    clear(plan)
    for task in order:
        last = plan.link[HEAD, len(order) + resource[task]]
        attach(network, plan, HEAD, task, resource[task], last)
    for side in range(2):
        for k in range(len(order)):
            task = order[k if side == HEAD else len(order) - 1 - k]
            plan.ready[side, task] = readiness(network, plan, side, task)
            start = max(plan.ready[side, task], plan.end[side, plan.link[side, task]])
            plan.end[side, task] = start + network.duration[task]
