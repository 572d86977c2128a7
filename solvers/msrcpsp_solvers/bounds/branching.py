"""Which case the prover should look at next."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.bounds.trail import STAFF
from msrcpsp_solvers.kernels.arrays import Hours
from msrcpsp_solvers.search.network import HEAD, TAIL, Network

_DECAY = 0.97
_NOISE = 1.1
_CURIOSITY = 0.05  # The activity of a task that no contradiction has involved.


class Fact(NamedTuple):
    """``facts[row, task]`` is at least ``value``."""

    row: int
    task: int
    value: int


class Branching:
    """Prefers the tasks that recent contradictions involved, and resources to times."""

    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self._network = network
        self._rng = rng
        self._activity = np.zeros(len(network.duration))
        self.restart()

    def restart(self) -> None:
        """Draws new tastes: a short proof is found soon by the right ones, or not at all."""
        self._resources_first = self._rng.choice([3, 3, 4, 16])
        self._tight_first = self._rng.uniform(0.2, 0.6)

    def blame(self, needs: Hours) -> None:
        self._activity *= _DECAY
        self._activity += (needs[:STAFF] > self._network.margin).sum(axis=0) + (needs[STAFF] != 0)

    def choose(self, facts: Hours, deadline: int) -> Fact | None:
        """Puts a task on one resource, or in one half of its window. None if all are fixed."""
        duration, rng = self._network.duration, self._rng
        slack = deadline - facts[HEAD] - duration - facts[TAIL]
        options = np.bitwise_count(~facts[STAFF])
        score = (self._activity + _CURIOSITY) * rng.uniform(1, _NOISE, len(slack))
        score *= (duration / (slack + duration)) ** self._tight_first
        score *= np.where(options > 1, self._resources_first / options, slack / (slack + duration))
        task = int(score.argmax())
        if options[task] > 1:
            free = [r for r in range(len(self._network.rate)) if not facts[STAFF, task] >> r & 1]
            return Fact(STAFF, task, ~(1 << free[rng.integers(len(free))]))
        if slack[task] == 0:
            return None
        side = int(rng.integers(2))
        return Fact(side, task, int(facts[side, task] + (slack[task] + 1) // 2))
