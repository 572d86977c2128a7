"""What the prover knows at a point of its search, and the trail of how it came to know it."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Hours
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.search.network import HEAD, TAIL, Flags, Network, Staffing

STAFF = 2  # Beside HEAD and TAIL, the third row of facts: the resources that a task cannot use.

# The columns of the trail, and the reasons for an entry.
ROW, TASK, OLD, REASON, DETAIL = range(5)
PRECEDENCE, QUEUE, GIVEN = range(3)

_TRAIL_LENGTH = 200_000
_MAX_TEAMS = 200


class Fact(NamedTuple):
    """``facts[row, task]`` is at least ``value``."""

    row: int
    task: int
    value: int


class Knowledge(NamedTuple):
    """``facts[row, task]`` only ever grows: heads, tails, and the bits of excluded resources.

    ``order[side]`` suits precedence, and ``ahead[side, a, b]`` says that ``a`` must come before
    ``b``. ``teams`` are the sets of resources to reason about, single resources first. After an
    overload, ``window[side, resource]`` holds the margins of the hours that were counted.
    """

    facts: Hours
    trail: Hours
    depth: Hours
    order: Hours
    ahead: Flags
    teams: Hours
    team_size: Hours
    window: Hours
    scratch: Hours


def new_knowledge(network: Network, staffing: Staffing) -> Knowledge:
    tasks, resources = len(network.duration), len(network.rate)
    kinds = staffing.allowed @ (1 << np.arange(resources))
    teams = _teams(kinds.tolist(), resources)
    order = np.argsort(network.margin, axis=1)
    behind = np.zeros((tasks, tasks), np.bool_)
    for task in order[HEAD]:
        first, last = network.before_at[HEAD, task : task + 2]
        before = network.before[HEAD, first:last]
        behind[task] = behind[before].any(axis=0)
        behind[task, before] = True
    return Knowledge(
        np.vstack([network.margin, ~kinds[staffing.kind]]),
        np.zeros((_TRAIL_LENGTH, 5), np.int64),
        np.zeros(1, np.int64),
        order,
        np.ascontiguousarray([behind.T, behind]),
        np.array(teams, np.int64),
        np.array([team.bit_count() for team in teams], np.int64),
        np.zeros((2, resources), np.int64),
        np.zeros((4, tasks), np.int64),
    )


def _teams(kinds: list[int], resources: int) -> list[int]:
    """Each resource, all of them, the resources of each kind, and small unions of those."""
    smallest = sorted(set(kinds), key=lambda team: (team.bit_count(), team))[:_MAX_TEAMS]
    unions = {a | b for a, b in combinations(smallest, 2) if a & b and (a | b).bit_count() <= 4}
    teams = {*(1 << r for r in range(resources)), *smallest, *unions}
    teams = {*sorted(teams, key=lambda t: (t.bit_count(), t))[:_MAX_TEAMS], (1 << resources) - 1}
    return sorted(teams, key=lambda team: (team.bit_count(), team))


@inlined_kernel
def learn(known: Knowledge, row: int, task: int, value: int, reason: int, detail: int) -> None:
    """Records a stronger fact. Half of the trail is kept free for the prover's given facts."""
    entry = known.depth[0]
    if 2 * entry >= len(known.trail):
        return
    known.trail[entry, ROW], known.trail[entry, TASK] = row, task
    known.trail[entry, OLD] = known.facts[row, task]
    known.trail[entry, REASON], known.trail[entry, DETAIL] = reason, detail
    known.facts[row, task] = value
    known.depth[0] += 1


@inlined_kernel
def slack(network: Network, known: Knowledge, deadline: int, task: int) -> int:
    hours: int = (
        deadline - known.facts[HEAD, task] - network.duration[task] - known.facts[TAIL, task]
    )
    return hours


@inlined_kernel
def members(known: Knowledge, side: int, team: int) -> int:
    """Lists the tasks confined to a team in ``scratch[side]``, largest margin first."""
    found, margin, count = known.scratch[side], known.facts[side], 0
    for task in known.order[1 - side]:  # Nearly the order that is wanted.
        if known.facts[STAFF, task] | known.teams[team] == -1:
            slot = count
            while slot and margin[found[slot - 1]] < margin[task]:
                found[slot] = found[slot - 1]
                slot -= 1
            found[slot] = task
            count += 1
    return count
