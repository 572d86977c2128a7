"""Builds schedules by list scheduling: initial ones, and rough ones for a front."""

from collections.abc import Callable

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, Eligibility, Network
from msrcpsp_solvers.methods.anneal.graph import (
    Candidate,
    SolutionGraph,
    attach,
    candidate_of,
    clear,
    finish,
    graph_of,
    new_graph,
    ready_time,
)

_IDLE_WEIGHT = 0.1
_LEARNING_RATE = 0.3
_WORK_PER_PASS = 16_000_000  # resources and gaps looked at: about a tenth of a second


def forward_backward(
    network: Network,
    eligibility: Eligibility,
    priority: Ints,
    passes: int,
    stopped: Callable[[], bool] = lambda: False,
) -> Candidate:
    """The shortest schedule of some passes in alternating directions (Li and Willis, 1992).

    The first pass takes the tasks by descending ``priority``. Each later one takes first the tasks
    that ended last in the pass before. A resource that got more than the mean load is penalised in
    later passes, which saves it for the tasks that few others can do. Once ``stopped()``, no
    further pass begins.
    """
    graph, tasks = new_graph(network), len(network.duration)
    load_penalty = np.zeros(len(network.rate))
    passes_made = []
    for turn in range(passes):
        side = turn % 2
        order = np.argsort(-priority, kind="stable")
        _fill_gaps(graph, eligibility, side, order, load_penalty)
        priority = graph.end[side, :tasks].copy()
        forwards = priority if side == HEAD else -priority
        passes_made.append((priority.max(), turn, graph.resource.copy(), forwards))
        load_penalty += _LEARNING_RATE * (graph.load - graph.load.mean()) / priority.max()
        if stopped():
            break
    _, _, resource, forwards = min(passes_made)
    return candidate_of(graph_of(network, resource, forwards))


@lean_kernel
def _fill_gaps(
    graph: SolutionGraph, eligibility: Eligibility, side: int, order: Ints, load_penalty: Floats
) -> None:
    """Inserts each task in turn into the earliest gap that holds it. Times ``side`` only.

    It takes the resource with the lowest sum of the start time, the load penalty for the task's
    hours, and a small charge for the idle time left before the task.

    Beyond a few thousand tasks, a pass would take too long. Each task then tries only some of its
    resources, which rotate, and only their latest gaps.
    """
    tasks, duration, end, link = len(order), graph.network.duration, graph.end, graph.link
    work, turn = max(64, _WORK_PER_PASS // tasks), 0
    thorough = tasks + len(graph.load) <= work
    clear(graph)
    for task in order:
        ready, hours = ready_time(graph, side, task), duration[task]
        least, where, slot, when = np.inf, 0, 0, 0
        kind = eligibility.kind[task]
        first = np.int64(eligibility.choice_at[kind])
        options = eligibility.choice_at[kind + 1] - first
        tried = options if thorough else min(options, work // 8)
        turn += tried
        for k in range(tried):
            resource = eligibility.choice[first + (k if thorough else (turn + k) % options)]
            # Walks back from the resource's last task, and keeps the earliest gap that fits.
            behind = node = link[side, tasks + resource]
            steps = tasks if thorough else work // tried
            while node < tasks and steps:
                steps -= 1
                latest = end[side, node] - duration[node] - hours
                if latest < ready:
                    break
                node = link[side, node]
                if end[side, node] <= latest:
                    behind = node
            start = max(ready, end[side, behind])
            idle = start - end[side, behind]
            value = start + load_penalty[resource] * hours + _IDLE_WEIGHT * idle
            if value < least:
                least, where, slot, when = value, int(resource), behind, start
        attach(graph, side, task, where, slot)
        end[side, task] = when + hours


def stretched(
    network: Network, eligibility: Eligibility, model: Candidate, deadline: int, rates: Floats
) -> Candidate:
    """Stretches a schedule to a later deadline, and spends the time gained on cheaper resources.

    It is one pass in the model's order, which may miss the deadline. Each task is due at its
    finish in the model, scaled from the model's duration to the deadline.
    """
    due = model.finish.astype(np.float64) * (deadline / model.duration)
    order = np.argsort(model.finish - network.duration, kind="stable")
    graph = new_graph(network)
    _append(graph, eligibility, order, due, rates)
    return candidate_of(graph)


@lean_kernel
def _append(
    graph: SolutionGraph, eligibility: Eligibility, order: Ints, due: Floats, rates: Floats
) -> None:
    """Appends each task to the resource that is least late, then cheapest, then soonest."""
    clear(graph)
    for task in order:
        ready, kind = ready_time(graph, HEAD, task), eligibility.kind[task]
        least, chosen = (np.inf, np.inf, 0), 0
        for k in range(eligibility.choice_at[kind], eligibility.choice_at[kind + 1]):
            resource = eligibility.choice[k]
            end = max(ready, finish(graph, HEAD, resource)) + graph.network.duration[task]
            key = max(0.0, end - due[task]), rates[resource], end
            if key < least:
                least, chosen = key, int(resource)
        attach(graph, HEAD, task, chosen, graph.link[HEAD, len(order) + chosen])
        graph.end[HEAD, task] = least[2]
