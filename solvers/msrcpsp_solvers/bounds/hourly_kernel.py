"""The cheapest resource and start for every task, given hourly prices and with overlaps allowed."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, Eligibility, Network


class Forest(NamedTuple):
    """The relations that are kept: a ``successor`` for each task, or -1.

    ``order`` lists predecessors first. Task ``t`` has the entries from ``first_start[t]`` to
    ``first_start[t + 1]`` of a table by start hour, the first of them for its head.
    """

    order: Ints
    successor: Ints
    first_start: Ints


@lean_kernel
def cheapest_placing(
    network: Network,
    eligibility: Eligibility,
    forest: Forest,
    paid: Floats,
    pay: Floats,
    start: Ints,
    wanted: Floats,
) -> float:
    """Returns the least total pay, and counts in ``wanted`` the tasks in each resource's hours.

    ``paid[r, h]`` is what the resource's hours before ``h`` cost. ``pay`` begins as zeros, and
    becomes what a task and the tree before it pay, by its start.
    """
    head, at, total = network.margin[HEAD], forest.first_start, 0.0
    for task in forest.order:
        hours, kind, following = (
            network.duration[task],
            eligibility.kind[task],
            forest.successor[task],
        )
        for entry in range(at[task], at[task + 1]):
            hour, least = head[task] + entry - at[task], np.inf
            for k in range(eligibility.choice_at[kind], eligibility.choice_at[kind + 1]):
                who = eligibility.choice[k]
                least = min(least, paid[who, hour + hours] - paid[who, hour])
            pay[entry] += least
        if following >= 0:
            entry, least = at[task], np.inf
            for later in range(at[following], at[following + 1]):
                latest = head[following] + later - at[following] - hours
                while entry < at[task + 1] and head[task] + entry - at[task] <= latest:
                    least = min(least, pay[entry])
                    entry += 1
                pay[later] += least
    for back in range(len(start)):
        task = forest.order[len(start) - 1 - back]
        hours, kind, following = (
            network.duration[task],
            eligibility.kind[task],
            forest.successor[task],
        )
        last, best = at[task + 1], at[task]
        if following >= 0:
            last = min(last, at[task] + start[following] - hours - head[task] + 1)
        for entry in range(at[task], last):
            if pay[entry] < pay[best]:
                best = entry
        if following < 0:
            total += pay[best]
        hour = start[task] = head[task] + best - at[task]
        chosen, least = eligibility.choice[0], np.inf
        for k in range(eligibility.choice_at[kind], eligibility.choice_at[kind + 1]):
            who = eligibility.choice[k]
            if paid[who, hour + hours] - paid[who, hour] < least:
                chosen, least = who, paid[who, hour + hours] - paid[who, hour]
        for busy in range(hour, hour + hours):
            wanted[chosen, busy] += 1
    return total
