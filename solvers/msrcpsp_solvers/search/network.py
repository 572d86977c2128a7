"""An instance as the search and the prover read it: the same in both directions of time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Floats, Hours, Indices, to_arrays

Flags = NDArray[np.bool_]

HEAD, TAIL = 0, 1
"""The two sides. On the tail side time runs backwards, and successors come first."""


class Network(NamedTuple):
    """``before[side, before_at[side, t] : before_at[side, t + 1]]`` come just before ``t``.

    ``margin[side]`` holds the heads or tails that precedence alone forces.
    """

    duration: Hours
    rate: Floats
    before_at: Indices
    before: Indices
    margin: Hours


class Staffing(NamedTuple):
    """Who may do what. Tasks of one kind have the same resources, as flags and as packed lists."""

    kind: Indices
    allowed: Flags
    choice_at: Indices
    choice: Indices


def to_network(instance: Instance) -> tuple[Network, Staffing]:
    arrays = to_arrays(instance)
    order, duration = arrays.order.tolist(), arrays.duration.tolist()
    margin = [
        _longest_paths(order, duration, arrays.pred_at.tolist(), arrays.pred.tolist()),
        _longest_paths(order[::-1], duration, arrays.succ_at.tolist(), arrays.succ.tolist()),
    ]
    network = Network(
        arrays.duration,
        arrays.rate,
        np.stack([arrays.pred_at, arrays.succ_at]),
        np.stack([arrays.pred, arrays.succ]),
        np.array(margin, np.int64),
    )
    kinds: dict[bytes, int] = {}
    rows = np.split(arrays.capable, arrays.capable_at[1:-1])
    kind = np.array([kinds.setdefault(row.tobytes(), len(kinds)) for row in rows], np.uint32)
    allowed = np.zeros((len(kinds), len(arrays.rate)), np.bool_)
    for row, members in zip(allowed, kinds, strict=True):
        row[np.frombuffer(members, np.uint32)] = True
    return network, staffing_of(kind, allowed)


def staffing_of(kind: Indices, allowed: Flags) -> Staffing:
    offsets = np.zeros(len(allowed) + 1, np.uint32)
    offsets[1:] = allowed.sum(axis=1).cumsum()
    return Staffing(kind, allowed, offsets, allowed.nonzero()[1].astype(np.uint32))


def reduced_rates(staffing: Staffing, rate: Floats) -> Floats:
    """What an hour of each kind costs on each resource beyond its cheapest; inf if not allowed."""
    rates = np.where(staffing.allowed, rate, np.inf)
    excess: Floats = rates - rates.min(axis=1, keepdims=True)
    return excess


def work_by_kind(network: Network, staffing: Staffing) -> Floats:
    return np.bincount(staffing.kind, network.duration, len(staffing.allowed)).astype(np.float64)


def _longest_paths(
    order: Sequence[int], duration: Sequence[int], at: Sequence[int], before: Sequence[int]
) -> list[int]:
    margin = [0] * len(order)
    for task in order:
        for other in before[at[task] : at[task + 1]]:
            margin[task] = max(margin[task], margin[other] + duration[other])
    return margin
