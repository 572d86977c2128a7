"""Maximum flow from resources to kinds of task, by shortest augmenting paths."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import kernel_if_large
from msrcpsp_solvers.kernels.network import Eligibility

_NONE, _UNLISTED = -1, -2


class Bipartite:
    """An edge for each ``resource`` and each ``kind`` that it may do, sorted by resource."""

    def __init__(self, eligibility: Eligibility) -> None:
        kinds, resources = eligibility.allowed.shape
        # numpy sorts 16-bit numbers in linear time, and the limit on resources fits them.
        order = np.argsort(eligibility.choice.astype(np.uint16), kind="stable")
        self.resource = eligibility.choice[order].astype(np.int64)
        self.kind = np.repeat(np.arange(kinds), np.diff(eligibility.choice_at))[order]
        self._edge_at = np.searchsorted(self.resource, np.arange(resources + 1))

    def assign(self, work: Floats, turns: Ints, hours: Floats, steps: Ints) -> tuple[Ints, Floats]:
        """Gives the resource of each turn as much of the work as it can get, up to its hours.

        A resource keeps the amount that it got, but may be moved to other kinds to make room. Once
        a resource has hours to spare, the kinds that it can reach that way are *closed*: no later
        resource can get work from them. Returns the turn that closed each kind, and the work left
        over. A kind that stays open counts as closed by the first turn that was not taken.

        ``steps[0]`` counts down the edges that may still be visited. At 0, the turns end.
        """
        left, closed_by = work.copy(), np.where(work > 0, _NONE, 0)
        edges = self._edge_at, self.kind, self.resource
        flows = np.zeros(len(self.kind)), np.full(len(self.kind), _UNLISTED)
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
    """Returns the number of turns taken.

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
