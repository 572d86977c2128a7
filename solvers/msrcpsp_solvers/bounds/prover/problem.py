"""The prover's view of an instance: its variables, and the groups of resources to reason about."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.kernels.network import Eligibility, Flags, Network, work_by_kind
from msrcpsp_solvers.learning.trail import Trail, value_before

# The third row of a snapshot, after HEAD and TAIL: a bit for each resource that a task may use.
ALLOWED = 2

_MOST_RESOURCES = 62
_UNWATCHED = 1 << _MOST_RESOURCES  # The mask of a task that needs none of the prover's resources.
_MOST_OPTIONS = 6000
_MOST_GROUPS = 200


class Problem(NamedTuple):
    """The first arrays are those of a ``Network``. Sets of resources are bit masks.

    - ``order[side]`` is a topological order. ``ahead[side, a, b]`` says that a chain of precedence
      puts ``a`` before ``b``, as seen from that side.
    - A task with several ``capable`` resources has an *option* for each: a pair of variables that
      say "on it" and "off it". Its pairs are ``range(options_at[task], options_at[task + 1])``.
      ``task_of`` and ``bit`` go by pair. The last pair has a span of 0: raising it is a conflict.
    - ``groups`` begin with the ``singles``. A task is *confined* to a group if it has no allowed
      resource outside it.
    """

    duration: Ints
    before_at: Indices
    before: Indices
    order: Ints
    ahead: Flags
    capable: Ints
    options_at: Ints
    task_of: Ints
    bit: Ints
    groups: Ints
    group_size: Ints
    singles: int
    longest: int


class Scratch(NamedTuple):
    """Work space. ``known`` and ``root`` are snapshots, and ``rows`` have a number for each task.

    ``used`` is the last conflict that each group had a part in. ``noise`` varies the search.
    """

    known: Ints
    root: Ints
    rows: Ints
    used: Ints
    noise: Floats
    counts: Ints


def busiest_resources(network: Network, eligibility: Eligibility) -> Ints:
    """The resources that get a bit: those with the most work, if each task were shared evenly."""
    sizes = np.diff(eligibility.choice_at).astype(np.int64)
    shares = np.repeat(work_by_kind(network, eligibility) / sizes, sizes)
    load = np.bincount(eligibility.choice, shares)
    return np.sort(np.argsort(-load, kind="stable")[: min(_MOST_RESOURCES, (load > 0).sum())])


def new_problem(
    network: Network, eligibility: Eligibility, resources: Ints, distance: Ints
) -> Problem:
    """A task that could use another resource is taken to need none. That loses no schedule.

    So are the most flexible tasks, where there would be too many options.
    """
    watched, tasks = eligibility.allowed[:, resources], len(network.duration)
    sizes = np.diff(eligibility.choice_at).astype(np.int64)[eligibility.kind]
    kept = watched.sum(axis=1)[eligibility.kind] == sizes
    by_size = np.argsort(sizes, kind="stable")
    kept[by_size] &= (sizes * kept)[by_size].cumsum() <= _MOST_OPTIONS
    bits = 1 << np.arange(len(resources))
    capable = np.where(kept, (watched @ bits)[eligibility.kind], _UNWATCHED)
    task_of, place = (watched[eligibility.kind] & (kept & (sizes > 1))[:, None]).nonzero()
    groups = _groups(capable[kept].tolist(), len(resources))
    return Problem(
        network.duration,
        network.before_at,
        network.before,
        np.argsort(network.margin, axis=1, kind="stable"),
        distance >= 0,
        capable,
        tasks + np.searchsorted(task_of, np.arange(tasks + 1)),
        np.concatenate([np.arange(tasks), task_of, [-1]]),
        np.concatenate([np.zeros(tasks, np.int64), bits[place], [0]]),
        np.array(groups, np.int64),
        np.array([group.bit_count() for group in groups], np.int64),
        len(resources),
        int(network.duration.max()),
    )


def _groups(kinds: list[int], resources: int) -> list[int]:
    """Each resource, all of them, the resources of each kind, and small unions of those.

    A small group also counts without each one of its members. If the whole is tight, that shows
    how much work this member must take.
    """
    smallest = sorted(set(kinds), key=lambda group: (group.bit_count(), group))[:_MOST_GROUPS]
    unions = {a | b for a, b in combinations(smallest, 2) if a & b and (a | b).bit_count() <= 4}
    singles = [1 << r for r in range(resources)]
    rests = {g & ~one for g in (*smallest, *unions) if 2 < g.bit_count() <= 4 for one in singles}
    ranked = sorted({*singles, *smallest, *unions}, key=lambda group: (group.bit_count(), group))
    groups = {*[*ranked, *sorted(rests.difference(ranked))][:_MOST_GROUPS], 2**resources - 1}
    return sorted(groups, key=lambda group: (group.bit_count(), group))


@inlined_kernel
def take_snapshot(problem: Problem, trail: Trail, size: int, snapshot: Ints) -> None:
    """Fills in the heads, tails and allowed resources from when the trail had that size."""
    for task in range(len(problem.duration)):
        for side in range(2):
            snapshot[side, task] = value_before(trail, 2 * task + side, size)
        allowed = problem.capable[task]
        for pair in range(problem.options_at[task], problem.options_at[task + 1]):
            allowed &= ~(problem.bit[pair] * (0 <= trail.latest[2 * pair + 1] < size))
        snapshot[ALLOWED, task] = allowed


@inlined_kernel
def list_confined(problem: Problem, known: Ints, side: int, group: int, found: Ints) -> int:
    """Lists a group's confined tasks by falling head or tail, and counts them."""
    count, outside = 0, ~problem.groups[group]
    # An insertion sort, which is fast because this order is nearly the sorted one.
    for k in range(len(found) - 1, -1, -1):
        task = problem.order[side, k]
        if not known[ALLOWED, task] & outside:
            slot = count
            while slot and known[side, found[slot - 1]] < known[side, task]:
                found[slot] = found[slot - 1]
                slot -= 1
            found[slot] = task
            count += 1
    return count


@inlined_kernel
def least_inside(hours: int, length: int, head_excess: int, tail_excess: int) -> int:
    """What a task must work in a window, if its head and tail exceed the window's by so much."""
    return max(0, min(min(hours, length), hours + min(head_excess, tail_excess)))
