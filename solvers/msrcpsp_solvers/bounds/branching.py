"""Which case the prover looks at next: failure-directed search (Vilím, Laborie and Shaw, 2015).

A choice puts a task on a resource or not, or starts it before some hour or not. Each of its two
branches has a rating, which falls whenever that branch ends in a contradiction at once. The choice
with the lowest ratings is taken, so with each restart the hard core of an instance rises to the
root. The constants were tuned on fifteen hard instances, twelve of them generated.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.bounds.trail import STAFF, Fact
from msrcpsp_solvers.kernels.arrays import Floats, Hours
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.search.network import HEAD, TAIL, Network

# A task's choices are numbered: each resource, the cuts at evenly spaced hours (which share
# ratings beyond the first 32), and last the middle of a window that lies between two cuts.
_CUTS = 32
_FIRST_RATINGS = 1.0, 1.05, 1.3
_FIRST_SURVIVAL = 0.4  # Below 1, so that a branch that survives falls behind the untried ones.

_RATING_PACE = 0.12
_SURVIVAL_PACE = 0.03
_BLAME_PACE = 0.02
_BLAME_WEIGHT = 0.5

_Scored = tuple[float, int, int, int]


class Branch(NamedTuple):
    """One of the two answers to a choice, with ``level`` other choices above it."""

    answer: int
    task: int
    choice: int
    level: int

    def other(self) -> "Branch":
        return self._replace(answer=1 - self.answer)


class Branching:
    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        duration = network.duration
        first = np.repeat(_FIRST_RATINGS, [len(network.rate), _CUTS, 1])
        self._network = network
        self._spacing = np.maximum(2 * duration, int(duration.mean()))
        self._rating = first + rng.uniform(0, 0.01, (2, len(duration), len(first)))
        self._survival: dict[int, float] = {}
        self._blame = np.zeros(len(duration))

    def blame(self, needs: Hours) -> None:
        """Favours the tasks that this contradiction rested on, for a while."""
        self._blame *= 1 - _BLAME_PACE
        self._blame += (needs[:STAFF] > self._network.margin).sum(axis=0) + (needs[STAFF] != 0)

    def rate(self, branch: Branch, survived: bool) -> None:
        """Deep branches fail more often, so each is measured against those of its level."""
        usual = self._survival.get(branch.level, _FIRST_SURVIVAL)
        usual = self._survival[branch.level] = usual + _SURVIVAL_PACE * (survived - usual)
        at = branch.answer, branch.task, branch.choice
        self._rating[at] += _RATING_PACE * ((1 / usual if survived else 0) - self._rating[at])

    def choose(self, facts: Hours, deadline: int, level: int) -> tuple[Fact, Branch] | None:
        """The best choice's branch that is likelier to fail. None if all tasks are fixed."""
        network = self._network
        bonus = self._blame * (_BLAME_WEIGHT / max(1.0, self._blame.max()))
        task, choice, hour = _best(network, facts, deadline, self._spacing, self._rating, bonus)
        if task < 0:
            return None
        answer = int(self._rating[:, task, choice].argmin())
        if choice >= len(network.rate):
            tail = deadline - int(network.duration[task]) - hour + 1
            fact = Fact(TAIL, task, tail) if answer else Fact(HEAD, task, hour)
        else:
            others = ~int(facts[STAFF, task]) & ~(1 << choice)
            # A certificate supposes a single resource, so "not this one" must leave just one.
            answer = answer if others.bit_count() == 1 else 0
            fact = Fact(STAFF, task, ~(others if answer else 1 << choice))
        return fact, Branch(answer, task, choice, level)


@lean_kernel
def _best(
    network: Network, facts: Hours, deadline: int, spacing: Hours, rating: Floats, bonus: Floats
) -> tuple[int, int, int]:
    """The open choice with the lowest ratings: its task, its number and the hour of its cut."""
    resources = len(network.rate)
    best = np.inf, -1, 0, 0
    for task in range(len(network.duration)):
        yes, no, free = rating[0, task], rating[1, task], ~facts[STAFF, task]
        for choice in range(resources if free & (free - 1) else 0):
            if free >> choice & 1:
                best = _better(best, (yes[choice] + no[choice] - bonus[task], task, choice, 0))
        early, late = facts[HEAD, task], deadline - facts[TAIL, task] - network.duration[task]
        first, last = early // spacing[task] + 1, late // spacing[task]
        for cut in range(first, last + 1):
            choice, hour = resources + cut % _CUTS, cut * spacing[task]
            best = _better(best, (yes[choice] + no[choice] - bonus[task], task, choice, hour))
        if early < late and first > last:
            choice, hour = resources + _CUTS, (early + late + 1) // 2
            best = _better(best, (yes[choice] + no[choice] - bonus[task], task, choice, hour))
    return best[1:]


@inlined_kernel
def _better(old: _Scored, new: _Scored) -> _Scored:
    return new if new[0] < old[0] else old
