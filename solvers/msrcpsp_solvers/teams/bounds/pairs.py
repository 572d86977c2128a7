"""How any two tasks stand to each other: ordered by precedence, clashing, or free to overlap."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.learning.learner import distances
from msrcpsp_solvers.teams.kernels.arrays import TeamArrays


class Pairs(NamedTuple):
    """Matrices of tasks × tasks. No pair is both ``clashing`` and ``compatible``.

    ``distance[side, a, b]`` is the longest path from a to b, and negative if there is none.
    """

    distance: Ints
    clashing: Flags
    compatible: Flags


def pairs_of(arrays: TeamArrays) -> Pairs:
    relaxation, order = arrays.relaxation, arrays.tasks.order.tolist()
    distance = distances(relaxation.duration, relaxation.before_at, relaxation.before, order)
    unordered = (distance < 0).all(axis=0) & ~np.eye(len(order), dtype=np.bool_)
    left = (relaxation.capacity - relaxation.demand)[:, None] - relaxation.demand
    clash = (~left & relaxation.guard).any(axis=2)
    return Pairs(distance, unordered & clash, unordered & ~clash)
