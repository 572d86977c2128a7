"""The load bound, with the idle time that heads and tails force on its resources."""

import numpy as np

from msrcpsp_solvers.bounds.transport import Transport
from msrcpsp_solvers.search.network import HEAD, TAIL, Flags, Network, Staffing


def load_bound(network: Network, staffing: Staffing) -> tuple[int, Flags, int, int]:
    """The bound, the resources that it rests on, and the head and tail of their window."""
    weight = Transport(network, staffing).bottleneck()
    # The dual is constant on the best set. Trying each level guards against rounding.
    teams = [weight >= level for level in np.unique(np.append(weight.round(6), 0)) - 1e-6]
    found = []
    for team in teams:
        confined = ~(staffing.allowed & ~team).any(axis=1)[staffing.kind]
        size, work = int(team.sum()), int(network.duration[confined].sum())
        found.append((-(-work // size), team, 0, 0))
        (head, early), (tail, late) = (idle_time(network, confined, size, s) for s in (HEAD, TAIL))
        bound = -(-(work + early + late) // size)
        if head + tail < bound:
            found.append((bound, team, head, tail))
    return max(found, key=lambda option: option[0])


def idle_time(network: Network, tasks: Flags, resources: int, side: int) -> tuple[int, int]:
    """The margin within which ``tasks`` leave their resources idle longest, and for how long."""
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
