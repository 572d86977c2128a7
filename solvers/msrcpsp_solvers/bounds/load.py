"""The load bound: the work that only a group of resources can do, over the group's size.

Hours in which heads or tails force the group to be idle count as work.
"""

import numpy as np

from msrcpsp_solvers.bounds.transport import Transport
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Flags, Network


def load_bound(network: Network, eligibility: Eligibility) -> tuple[int, Flags, int, int]:
    """The bound, the resources that it rests on, and the head and tail of their window."""
    found = []
    for group in np.ones(len(network.rate), np.bool_), Transport(network, eligibility).bottleneck():
        within = np.logical_and.reduceat(group[eligibility.choice], eligibility.choice_at[:-1])
        confined = within[eligibility.kind]
        size, work = int(group.sum()), int(network.duration[confined].sum())
        found.append((-(-work // size), group, 0, 0))
        (head, early), (tail, late) = (idle_time(network, confined, size, s) for s in (HEAD, TAIL))
        bound = -(-(work + early + late) // size)
        if head + tail < bound:
            found.append((bound, group, head, tail))
    return max(found, key=lambda option: option[0])


def idle_time(network: Network, tasks: Flags, resources: int, side: int) -> tuple[int, int]:
    """The idle time that heads (or tails) force on ``resources`` resources that do ``tasks``.

    Returns the hour, counted from that side, by which the most idle time has built up, and that
    idle time.
    """
    margin, duration = network.margin[side, tasks], network.duration[tasks]
    if not len(margin):
        return 0, 0
    # Work done by each hour if every task ran as early as it can: a sum of ramps.
    hours = np.concatenate([margin, margin + duration])
    order = np.argsort(hours, kind="stable")
    running = np.where(order < len(margin), 1.0, -1.0).cumsum()
    done = np.append(0, (running[:-1] * np.diff(hours[order])).cumsum())
    spare = np.where(hours[order] <= margin.max(), hours[order] * float(resources) - done, 0)
    hour = int(hours[order[spare.argmax()]])
    idle = hour * resources - int(np.clip(hour - margin, 0, duration).sum())
    return (hour, idle) if idle > 0 else (0, 0)
