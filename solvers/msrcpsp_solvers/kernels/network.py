"""An instance as the annealer and the bounds read it: alike in both directions of time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import (
    Arrays,
    Floats,
    Indices,
    Ints,
    capable_rows,
    offsets_of,
    to_arrays,
)
from msrcpsp_solvers.kernels.jit import kernel_if_large

Flags = NDArray[np.bool_]

HEAD, TAIL = 0, 1
"""A task's head is the time that must pass before it starts, and its tail the time that must follow
its finish. With time reversed, tails become heads: so one routine serves both *sides*."""


class Network(NamedTuple):
    """The precedence graph, with durations and salaries as in ``Arrays``.

    ``before[side, before_at[side, t] : before_at[side, t + 1]]`` are the predecessors of task ``t``
    on the head side, and its successors on the tail side. ``margin[side]`` holds the heads or the
    tails that precedence alone forces.
    """

    duration: Ints
    rate: Floats
    before_at: Indices
    before: Indices
    margin: Ints


class Eligibility(NamedTuple):
    """Which resources may do which tasks. Tasks with the same resources are of one kind.

    ``kind`` goes by task. The resources of kind ``k`` are given twice: as the flags ``allowed[k]``,
    and as the list ``choice[choice_at[k] : choice_at[k + 1]]``.
    """

    kind: Indices
    allowed: Flags
    choice_at: Indices
    choice: Indices


def to_network(instance: Instance) -> tuple[Network, Eligibility]:
    arrays = to_arrays(instance)
    network = Network(
        arrays.duration,
        arrays.rate,
        np.stack([arrays.pred_at, arrays.succ_at]),
        np.stack([arrays.pred, arrays.succ]),
        np.stack([margins(arrays, HEAD), margins(arrays, TAIL)]),
    )
    # Needs that differ may still have the same resources, and then make one kind.
    kinds: dict[bytes, int] = {}
    merged = [kinds.setdefault(row.tobytes(), len(kinds)) for row in capable_rows(arrays)]
    rows = [np.frombuffer(members, np.uint32) for members in kinds]
    kind, sizes = np.array(merged, np.uint32)[arrays.kind], [len(row) for row in rows]
    return network, _listed(kind, sizes, np.concatenate(rows), len(arrays.rate))


def eligibility_of(kind: Indices, allowed: Flags) -> Eligibility:
    offsets = offsets_of(np.count_nonzero(allowed, axis=1))
    return Eligibility(kind, allowed, offsets, allowed.nonzero()[1].astype(np.uint32))


def fixed_to(eligibility: Eligibility, resource: Indices) -> Eligibility:
    """Allows each task only this resource, for list scheduling, which does not read the flags."""
    own = np.arange(eligibility.allowed.shape[1] + 1, dtype=np.uint32)
    return Eligibility(resource, eligibility.allowed, own, own[:-1])


def cheapest_only(eligibility: Eligibility, rate: Floats) -> Eligibility:
    """Allows each task only its cheapest resources."""
    lowest = np.repeat(lowest_by_kind(eligibility, rate), np.diff(eligibility.choice_at))
    return restricted(eligibility, rate[eligibility.choice] == lowest)


def restricted(eligibility: Eligibility, kept: Flags) -> Eligibility:
    """Allows only the ``kept`` entries of ``choice``."""
    sizes = np.add.reduceat(kept, eligibility.choice_at[:-1], dtype=np.int64)
    return _listed(eligibility.kind, sizes, eligibility.choice[kept], eligibility.allowed.shape[1])


def _listed(kind: Indices, sizes: ArrayLike, choice: Indices, resources: int) -> Eligibility:
    """From the lists of resources. It never reads all the flags, which may be hundreds of MB."""
    offsets = offsets_of(sizes)
    allowed = np.zeros((len(offsets) - 1, resources), np.bool_)
    allowed[np.repeat(np.arange(len(allowed)), np.diff(offsets)), choice] = True
    return Eligibility(kind, allowed, offsets, choice)


def lowest_by_kind(eligibility: Eligibility, rate: Floats) -> Floats:
    """For each kind, the lowest rate of its resources."""
    return np.minimum.reduceat(rate[eligibility.choice], eligibility.choice_at[:-1])


def work_by_kind(network: Network, eligibility: Eligibility) -> Floats:
    """The total duration of the tasks of each kind."""
    work = np.bincount(eligibility.kind, network.duration, len(eligibility.allowed))
    return work.astype(np.float64)


def margins(arrays: Arrays, side: int) -> Ints:
    """Each task's head or tail: the longest chain of tasks that must precede or follow it."""
    margin = np.zeros_like(arrays.duration)
    if side == HEAD:
        _longest_paths(arrays.order, arrays.pred_at, arrays.pred, arrays.duration, margin)
    else:
        _longest_paths(arrays.order[::-1], arrays.succ_at, arrays.succ, arrays.duration, margin)
    return margin


@kernel_if_large
def _longest_paths(
    order: Indices, before_at: Indices, before: Indices, duration: Ints, margin: Ints
) -> None:
    for task in order:
        for edge in range(before_at[task], before_at[task + 1]):
            margin[task] = max(margin[task], margin[before[edge]] + duration[before[edge]])
