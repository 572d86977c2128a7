"""Beam search over partial schedules, for projects in which few tasks can run at once.

There, one move shifts all that follows it, so annealing is slow. But a partial schedule has few
ways to go on, and its idle time soon shows how good it is.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Network
from msrcpsp_solvers.methods.anneal.graph import Candidate, candidate_of, graph_of
from msrcpsp_solvers.methods.anneal.search import Search

_FEWEST_TASKS, _MOST_TASKS = 50, 1000
_MOST_RESOURCES = 12
_MOST_AT_ONCE = 10
_MOST_CELLS = 400_000  # width × tasks


class _Partial(NamedTuple):
    """Partial schedules, one in each row. Tasks are added in the order of their starts.

    ``waiting`` counts each task's predecessors that are still to come, and is -1 once it is added.
    ``free`` is when each resource can next start, and ``own`` the work left that only it can do.
    ``added`` is a hash of the set of tasks.
    """

    waiting: Ints
    ready: Ints
    free: Ints
    own: Ints
    idle: Ints
    added: Ints


def suits_beam(network: Network) -> bool:
    """Whether few tasks overlap when each starts at its head, and there are few resources."""
    tasks = len(network.duration)
    if not _FEWEST_TASKS <= tasks <= _MOST_TASKS or len(network.rate) > _MOST_RESOURCES:
        return False
    starts = np.sort(network.margin[HEAD])
    ended = np.sort(network.margin[HEAD] + network.duration).searchsorted(starts, side="right")
    return bool((np.arange(1, tasks + 1) - ended).max() <= _MOST_AT_ONCE)


def beam_search(search: Search, eligibility: Eligibility, evaluations: int) -> Candidate | None:
    """A schedule, or None if stopped. Each partial schedule counts as one evaluation.

    It keeps those with the lowest bound on the duration. A random share of the bound by load is
    added, which breaks ties and varies the search.
    """
    network, rng, tasks = search.network, search.rng, search.tasks
    duration, resources = network.duration, len(network.rate)
    width = search.budget.allowance(min(evaluations, _MOST_CELLS)) // tasks
    allowed, behind = eligibility.allowed[eligibility.kind], duration + network.margin[TAIL]
    own = allowed * (allowed.sum(axis=1) == 1)[:, None] * duration[:, None]
    precedes, counts = np.zeros((tasks, tasks), np.int8), np.diff(network.before_at[HEAD])
    precedes[network.before[HEAD], np.arange(tasks).repeat(counts.astype(np.int64))] = 1
    task_hash, resource_hash = (rng.integers(2**62, size=size) for size in (tasks, resources))
    load_share = rng.uniform(0.2, 3)
    zero = np.zeros(1, np.int64)
    beam = _Partial(
        counts.astype(np.int16)[None],
        np.zeros((1, tasks), np.int64),
        np.zeros((1, resources), np.int64),
        own.sum(axis=0)[None],
        zero,
        zero,
    )
    history = []
    for _ in range(tasks):
        if not width or search.stopped:
            return None
        search.budget.spend(len(beam.idle))
        row, task = (beam.waiting == 0).nonzero()
        path = np.zeros_like(beam.idle)
        earliest = np.maximum(beam.ready[row, task], beam.free.min(axis=1)[row])
        np.maximum.at(path, row, earliest + behind[task])
        option, resource = allowed[task].nonzero()
        row, task = row[option], task[option]
        start = np.maximum(beam.ready[row, task], beam.free[row, resource])
        # Only active schedules: no task starts after another one could have been finished.
        first_finish = np.full_like(beam.idle, np.iinfo(np.int64).max)
        np.minimum.at(first_finish, row, start + duration[task])
        row, task, resource, start = (
            column[start < first_finish[row]] for column in (row, task, resource, start)
        )
        finish, free = start + duration[task], np.maximum(beam.free[row], start[:, None])
        free[np.arange(len(row)), resource] = finish
        idle = beam.idle[row] + (free - beam.free[row]).sum(axis=1) - duration[task]
        left, added = beam.own[row] - own[task], beam.added[row] ^ task_hash[task]
        by_load = (duration.sum() + idle) / resources
        by_path = np.maximum(path[row], start + behind[task])
        bound = np.maximum(np.maximum(by_load, by_path), (free + left).max(axis=1))
        best = np.argsort(bound + load_share * by_load, kind="stable")
        hashes = added + free @ resource_hash
        _, distinct = np.unique(hashes[best[: 3 * width]], return_index=True)
        kept = best[np.sort(distinct)[:width]]
        row, task = row[kept], task[kept]
        history.append((row, task, resource[kept]))
        waiting = beam.waiting[row] - precedes[task]
        waiting[np.arange(len(row)), task] = -1
        ready = np.maximum(beam.ready[row], precedes[task] * finish[kept, None])
        beam = _Partial(waiting, ready, *(c[kept] for c in (free, left, idle, added)))
    return _traced_back(network, history, int(beam.free.max(axis=1).argmin()))


def _traced_back(network: Network, history: list[tuple[Ints, Ints, Ints]], k: int) -> Candidate:
    """``history`` has, for each row of each step, the row before it, and its task and resource."""
    place, assigned = np.empty(len(history), np.int64), np.empty(len(history), np.uint32)
    for step, (row, task, resource) in reversed(list(enumerate(history))):
        place[task[k]], assigned[task[k]], k = step, resource[k], row[k]
    return candidate_of(graph_of(network, assigned, place))
