"""The linear relaxation: each kind's hours of work may be split among its resources."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import kernel_if_large
from msrcpsp_solvers.kernels.network import Eligibility, Flags, Network, work_by_kind

_MOST_ROUNDS = 12
# Edges that one answer may visit: about a tenth of a second. Only huge instances get near it.
_MOST_STEPS = 10_000_000
# Less than an hour over all resources. It decides ties for smaller duals and groups.
_EXTRA_CAPACITY = 2.0**-16
_NONE, _UNLISTED = -1, -2


def load_bound(network: Network, eligibility: Eligibility) -> tuple[int, Flags, int, int]:
    """The work that only a group of resources can do, over the group's size.

    Hours in which heads or tails force the group to be idle count as work. Returns the bound, the
    group, and the head and tail of its window.
    """
    found = []
    for group in np.ones(len(network.rate), np.bool_), Transport(network, eligibility).bottleneck():
        within = np.logical_and.reduceat(group[eligibility.choice], eligibility.choice_at[:-1])
        confined = within[eligibility.kind]
        size, work = int(group.sum()), int(network.duration[confined].sum())
        found.append((-(-work // size), group, 0, 0))
        head, tail, idle = idle_time(network, confined, size)
        bound = -(-(work + idle) // size)
        if head + tail < bound:
            found.append((bound, group, head, tail))
    return max(found, key=lambda option: option[0])


def idle_time(network: Network, tasks: Flags, resources: int) -> tuple[int, int, int]:
    """A head and a tail, and for how long in them so many resources that do ``tasks`` must idle."""
    duration, margins = network.duration[tasks], network.margin[:, tasks]
    (head, early), (tail, late) = (_most_idle(duration, margin, resources) for margin in margins)
    return head, tail, early + late


def _most_idle(duration: Ints, margin: Ints, resources: int) -> tuple[int, int]:
    """The hour, counted from one side, by which the most idle time has built up, and that time."""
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


class Transport:
    """The transportation problem from kinds of task to resources, solved by maximum flows.

    Only its duals are used. They need not be accurate: any bound made of them is checked exactly.
    There is an edge for each ``_resource`` and each ``_kind`` that it may do, sorted by resource.
    """

    def __init__(self, network: Network, eligibility: Eligibility) -> None:
        kinds, resources = eligibility.allowed.shape
        # numpy sorts 16-bit numbers in linear time, and the limit on resources fits them.
        order = np.argsort(eligibility.choice.astype(np.uint16), kind="stable")
        self._resource = eligibility.choice[order].astype(np.int64)
        self._kind = np.repeat(np.arange(kinds), np.diff(eligibility.choice_at))[order]
        self._edge_at = np.searchsorted(self._resource, np.arange(resources + 1))
        self._work = work_by_kind(network, eligibility)
        self._rate = network.rate

    def bottleneck(self) -> Flags:
        """The group of resources with the most work per member that nobody else can do.

        By Dinkelbach's method: each member may work the group's mean load. If that does not get the
        work done, the minimum cut is a smaller group with a higher mean.
        """
        kinds = np.ones(len(self._work), np.bool_)
        members, steps = np.unique(self._resource), np.array([_MOST_STEPS])
        for _ in range(_MOST_ROUNDS):
            work = self._work * kinds
            # Hours are multiplied by the number of members, so that they stay whole.
            hours = np.full(len(members), work.sum() + _EXTRA_CAPACITY)
            closed_by, left = self._assign(work * len(members), members, hours, steps)
            # If all work is done, the kinds that closed last have a group with the same mean.
            last = kinds & (closed_by == closed_by.max())
            if last.sum() == kinds.sum():
                break
            kinds, members = last, np.unique(self._resource[last[self._kind]])
            if not left.any() or steps[0] <= 0:
                break
        return np.isin(np.arange(len(self._rate)), members)

    def multipliers(self, capacity: Floats) -> Floats:
        """What one more hour of each resource would save, in whole cost units.

        An hour's cost depends on the resource alone, so it is optimal to give each resource, from
        the cheapest up, all the work that it can get. One more hour of a kind then costs the rate
        of the first resource that could reach it and had time to spare.
        """
        rate, order = self._rate, np.argsort(self._rate, kind="stable")
        # Overtime at a price that no salary can justify keeps the problem feasible.
        rates = np.append(rate[order], rate[order] + 2 * rate.max() + 1)
        hours = np.append(capacity[order] + _EXTRA_CAPACITY, np.full(len(order), np.inf))
        closed_by, _ = self._assign(self._work, np.tile(order, 2), hours, np.array([_MOST_STEPS]))
        dearest = rate.copy()
        np.maximum.at(dearest, self._resource, rates[closed_by][self._kind])
        return dearest - rate

    def _assign(self, work: Floats, turns: Ints, hours: Floats, steps: Ints) -> tuple[Ints, Floats]:
        """Gives the resource of each turn as much of the work as it can get, up to its hours.

        A resource keeps the amount that it got, but may be moved to other kinds to make room. Once
        a resource has hours to spare, the kinds that it can reach that way are *closed*: no later
        resource can get work from them. Returns the turn that closed each kind, and the work left
        over. A kind that stays open counts as closed by the first turn that was not taken.

        ``steps[0]`` counts down the edges that may still be visited. At 0, the turns end.
        """
        left, closed_by = work.copy(), np.where(work > 0, _NONE, 0)
        edges = self._edge_at, self._kind, self._resource
        flows = np.zeros(len(self._kind)), np.full(len(self._kind), _UNLISTED)
        first, *by_kind = np.full((4, len(work)), _NONE)
        by_resource = np.full((2, len(self._edge_at)), _NONE)
        taken = _augment(
            turns, hours, steps, left, closed_by, *edges, *flows, first, *by_kind, *by_resource
        )
        return np.where(closed_by == _NONE, taken, closed_by), left


@kernel_if_large
def _augment(
    turns: Ints,
    hours: Floats,
    steps: Ints,
    left: Floats,
    closed_by: Ints,
    edge_at: Ints,
    kind_of: Ints,
    resource_of: Ints,
    flow: Floats,
    following: Ints,
    first: Ints,
    queue: Ints,
    kind_seen: Ints,
    into_kind: Ints,
    resource_seen: Ints,
    into_resource: Ints,
) -> int:
    """A maximum flow by shortest augmenting paths. Returns the number of turns taken.

    ``first`` and ``following`` link each kind's edges that have carried flow. A breadth-first
    search marks what it has seen with its own number, and notes the edge that led ``into`` it.
    """
    search = 0
    for turn in range(len(turns)):
        source, spare = turns[turn], hours[turn]
        while spare > 0:
            if steps[0] <= 0:
                return turn
            search += 1
            resource, found, most, back, done, size = source, _NONE, 0.0, _NONE, 0, 0
            while True:
                if resource_seen[resource] != search:
                    resource_seen[resource] = search
                    steps[0] -= edge_at[resource + 1] - edge_at[resource]
                    for edge in range(edge_at[resource], edge_at[resource + 1]):
                        kind = kind_of[edge]
                        if closed_by[kind] == _NONE and kind_seen[kind] != search:
                            kind_seen[kind], into_kind[kind], queue[size] = search, edge, kind
                            size += 1
                            if left[kind] > most:
                                found, most = kind, left[kind]
                while back == _NONE and done < size:
                    back = first[queue[done]]
                    done += 1
                if found != _NONE or back == _NONE:
                    break
                if flow[back] > 0 and resource_seen[resource_of[back]] != search:
                    resource = resource_of[back]
                    into_resource[resource] = back
                back = following[back]
                steps[0] -= 1
            if found == _NONE:
                for k in range(size):
                    closed_by[queue[k]] = turn
                break

            amount, edge = min(spare, most), into_kind[found]
            while resource_of[edge] != source:
                back = into_resource[resource_of[edge]]
                amount, edge = min(amount, flow[back]), into_kind[kind_of[back]]
            spare -= amount
            left[found] -= amount
            while True:
                edge = into_kind[found]
                flow[edge] += amount
                if following[edge] == _UNLISTED:
                    following[edge], first[found] = first[found], edge
                if resource_of[edge] == source:
                    break
                back = into_resource[resource_of[edge]]
                flow[back] -= amount
                found = kind_of[back]
    return len(turns)
