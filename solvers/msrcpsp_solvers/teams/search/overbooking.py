"""The repair's state: a schedule that may overbook kinds, and the team that overbooks least."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Floats, Ints
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL
from msrcpsp_solvers.teams.kernels.arrays import Counts, Relaxation, Workforce, int64
from msrcpsp_solvers.teams.kernels.matching import Matching, begin, is_complete, may_help, take

# The columns of ``Repair.cells``.
START, END, EARLIEST, LATEST = range(4)
# The rows of ``Repair.quotes``.
PRICE, NOISE, AVAILABLE = range(3)


class Repair(NamedTuple):
    """Time is cut into cells that begin at ``hours``. A task takes every cell that it touches.

    ``free[cell, kind]`` is negative where a kind is overbooked, which costs 1 + ``penalty`` a head.
    Relation ``k`` of ``before[side]`` costs 1 + ``link_penalty[link[side, k]]`` for each cell of
    overlap. A step moves a start by at most ``radius`` cells. ``steps`` counts them, and the teams
    that they have built.
    """

    hours: Ints
    cells: Ints
    team: Counts
    free: Counts
    penalty: NDArray[np.float32]
    link: Ints
    link_penalty: Floats
    quotes: Floats
    best_team: Counts
    steps: Ints
    radius: int


def new_repair(
    relaxation: Relaxation,
    workforce: Workforce,
    schedule: tuple[Ints, Counts],
    deadline: int,
    radius: int,
) -> Repair:
    """Starts from these hours and teams, with the tasks that would end too late moved forward.

    A cell is an hour or, where hours are many, the time between two of the schedule's events.
    """
    duration, (head, tail) = relaxation.duration, relaxation.margin
    start, team = np.minimum(schedule[0], deadline - tail - duration), schedule[1].copy()
    grain = int(np.gcd.reduce(duration))
    hourly = radius and deadline // grain <= 8 * len(start)
    even = np.arange(0, deadline, grain) if hourly else start
    hours = np.unique(np.concatenate([even, start, start + duration, [deadline]]))
    latest = np.searchsorted(hours, deadline - tail - duration, "right") - 1
    first = np.searchsorted(hours, start)
    # A dummy at either end of the project would only be in the way.
    first = np.where(duration + tail == 0, latest, np.where(duration + head == 0, 0, first))
    end = np.searchsorted(hours, hours[first] + duration)
    rows = max(len(hours), len(start) + 1)  # Enough for any schedule that is loaded later.
    change = np.zeros((rows, len(workforce.size)), np.int16)
    np.add.at(change, first, team)
    np.subtract.at(change, end, team)
    later = np.repeat(np.arange(len(start)), np.diff(relaxation.before_at[HEAD]))
    earlier = np.repeat(np.arange(len(start)), np.diff(relaxation.before_at[TAIL]))
    names = later * len(start) + relaxation.before[HEAD]
    names = np.stack([names, relaxation.before[TAIL].astype(np.int64) * len(start) + earlier])
    return Repair(
        np.resize(hours, rows),
        np.stack([first, end, np.searchsorted(hours, head), latest], axis=1),
        team,
        workforce.size - change.cumsum(axis=0, dtype=np.int16),
        np.zeros(change.shape, np.float32),
        np.searchsorted(np.sort(names[0]), names),
        np.zeros(len(later)),
        np.zeros((3, len(workforce.size))),
        np.zeros_like(workforce.size),
        np.zeros(2, np.int64),
        radius,
    )


@inlined_kernel
def book(state: Repair, task: Int64, sign: Int64) -> None:
    """Frees the task's team (1), or takes it (-1)."""
    for cell in range(state.cells[task, START], state.cells[task, END]):
        for kind in range(state.free.shape[1]):
            state.free[cell, kind] += sign * state.team[task, kind]


@inlined_kernel
def cheapest_team(
    workforce: Workforce,
    matching: Matching,
    state: Repair,
    task: int,
    first: int,
    end: int,
    limit: float,
) -> float:
    """Greedy, which is exact since a kind's price only rises. Gives up at a cost of ``limit``."""
    offers, quotes, cost = workforce.offers[task], state.quotes, 0.0
    state.steps[1] += 1
    begin(matching, workforce, task)
    for kind in range(len(offers)):
        if offers[kind]:
            _quote(workforce, state, kind, 0, first, end)
    while not is_complete(matching):
        best, lowest = -1, np.inf
        for kind in range(len(offers)):
            price = quotes[PRICE, kind] + quotes[NOISE, kind]
            if price < lowest and quotes[AVAILABLE, kind] and may_help(matching, offers, kind):
                best, lowest = kind, price
        before = matching.taken[best]
        take(matching, offers, best, int64(quotes[AVAILABLE, best]))
        cost += quotes[PRICE, best] * (matching.taken[best] - before)
        if cost >= limit:
            return np.inf
        _quote(workforce, state, best, matching.taken[best], first, end)
    return cost


@inlined_kernel
def _quote(
    workforce: Workforce, state: Repair, kind: Int64, taken: Int64, first: int, end: int
) -> None:
    """Sets the price of the kind's next member, and how many are available at that price."""
    price, available = 0.0, workforce.size[kind] - taken
    for cell in range(first, end):
        if state.free[cell, kind] > taken:
            available = min(available, state.free[cell, kind] - taken)
        else:
            price += 1 + state.penalty[cell, kind]
    state.quotes[PRICE, kind], state.quotes[AVAILABLE, kind] = price, available
