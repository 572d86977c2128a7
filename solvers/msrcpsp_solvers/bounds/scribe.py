"""Puts the prover's suppositions on the trail, and turns the trail into a certificate's steps."""

from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.explanation import explain, unwind
from msrcpsp_solvers.bounds.propagation import OVERLOAD
from msrcpsp_solvers.bounds.trail import GIVEN, OLD, STAFF, Fact, Knowledge
from msrcpsp_solvers.kernels.arrays import Hours
from msrcpsp_solvers.search.network import Network
from msrcpsp_validator.certificates.model import Case, Overload, Queue, Side, Step, Window

_SIDES: tuple[Side, Side] = ("head", "tail")


class Proof(NamedTuple):
    """``size`` steps, nested ones included, that are absurd given the facts in ``needs``."""

    steps: tuple[Step, ...]
    needs: Hours
    size: int


class Lemma(NamedTuple):
    """A fact, and the proof that refutes its opposite."""

    fact: Fact
    proof: Proof


class Scribe:
    def __init__(self, instance: Instance, network: Network, known: Knowledge) -> None:
        self.deadline = -1
        self.useful = known.team_size == 1
        """The teams worth asking at every node: single resources, and those a proof has named."""
        self._network = network
        self._known = known
        self._initial = known.facts.copy()
        self._numbers = (np.argsort(np.argsort([t.id for t in instance.tasks])) + 1).tolist()
        self._ids = [resource.id for resource in instance.resources]
        self._queues = np.zeros((len(known.trail), 4), np.int64)

    def begin(self, deadline: int) -> None:
        """Forgets all that followed from another deadline."""
        self.deadline = deadline
        self._known.facts[:], self._known.depth[0] = self._initial, 0

    def give(self, fact: Fact) -> None:
        known, (row, task, value) = self._known, fact
        known.trail[known.depth[0]] = row, task, known.facts[row, task], GIVEN, 0
        known.depth[0] += 1
        known.facts[row, task] = value

    def take_back(self, fact: Fact, needs: Hours) -> Fact | None:
        """Undoes the last given fact, and returns as much of it as ``needs`` asked for."""
        known, at = self._known, (fact.row, fact.task)
        known.depth[0] -= 1
        old = known.facts[at] = known.trail[known.depth[0], OLD]
        needed = int(needs[at])
        if fact.row == STAFF:
            needs[at] &= old
            return fact if needed & ~old else None
        if needed <= old:
            return None
        needs[at] = 0
        return fact._replace(value=needed)

    def opposite(self, fact: Fact) -> Fact:
        row, task, value = fact
        if row == STAFF:
            return Fact(STAFF, task, int(self._known.facts[STAFF, task]) | ~value)
        return Fact(1 - row, task, self.deadline - int(self._network.duration[task]) - value + 1)

    def contradiction(self, conflict: tuple[int, int, int, int]) -> Proof:
        needs = np.zeros_like(self._initial)
        explain(self._network, self._known, self.deadline, conflict, needs)
        kind, team, _, _ = conflict
        if kind != OVERLOAD:
            return Proof((), needs, 0)
        margins = dict(zip(self._ids, self._known.window.T.tolist(), strict=True))
        windows = (
            Window(r, margins[r][0], self.deadline - margins[r][1]) for r in self._team(team)
        )
        return Proof((Overload(tuple(windows)),), needs, 1)

    def assemble(self, ending: Proof, lemmas: list[Lemma]) -> Proof:
        """Undoes this node's part of the trail, and puts what the ending needed before it."""
        steps, needs, size = list(reversed(ending.steps)), ending.needs, ending.size
        while True:
            count = unwind(self._network, self._known, self.deadline, needs, self._queues)
            size += count
            for side, task, team, since in self._queues[:count].tolist():
                steps.append(Queue(_SIDES[side], self._numbers[task], self._team(team), since))
            if not lemmas:
                return Proof(tuple(reversed(steps)), needs, size)
            fact, proof = lemmas.pop()
            if self.take_back(fact, needs):
                np.maximum(needs[:STAFF], proof.needs[:STAFF], out=needs[:STAFF])
                needs[STAFF] |= proof.needs[STAFF]
                steps.append(self._case(fact, proof))
                size += proof.size + 1

    def _case(self, fact: Fact, proof: Proof) -> Case:
        number = self._numbers[fact.task]
        if fact.row != STAFF:
            return Case(_SIDES[fact.row], number, fact.value, proof.steps)
        excluded = fact.value & ~int(self._known.facts[STAFF, fact.task])
        return Case("resource", number, self._ids[excluded.bit_length() - 1], proof.steps)

    def _team(self, team: int) -> tuple[int, ...]:
        self.useful[team] = True
        bits = int(self._known.teams[team])
        return tuple(r for k, r in enumerate(self._ids) if bits >> k & 1)
