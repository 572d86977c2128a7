"""Refutes a deadline by propagation and case distinctions, and writes the proof down."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.branching import Branching, Fact
from msrcpsp_solvers.bounds.explanation import explain, unwind
from msrcpsp_solvers.bounds.propagation import NO_ROOM, OVERLOAD, SUSPECT, propagate
from msrcpsp_solvers.bounds.trail import GIVEN, OLD, STAFF, new_knowledge
from msrcpsp_solvers.kernels.arrays import Hours
from msrcpsp_solvers.search.network import Network, Staffing
from msrcpsp_validator.certificates.model import Case, Overload, Queue, Side, Step, Window

_SIDES: tuple[Side, Side] = ("head", "tail")
_MAX_DEPTH = 40
_ALL_TEAMS_EVERY = 16
_SHORTEST_DIVE = 200


class Proof(NamedTuple):
    """``size`` steps, nested ones included, that are absurd given the facts in ``needs``."""

    steps: tuple[Step, ...]
    needs: Hours
    size: int


class _Lemma(NamedTuple):
    """A fact, and the proof that refutes its opposite."""

    fact: Fact
    proof: Proof


class _GaveUpError(Exception):
    """A dive ran out of nodes or depth, or met a schedule."""


class Prover:
    """A depth-first search with backjumping. What it proves at the root outlives its restarts."""

    def __init__(
        self, instance: Instance, network: Network, staffing: Staffing, rng: np.random.Generator
    ) -> None:
        self.nodes = 0
        self.met = instance.total_duration
        """The shortest deadline that the search has come across a schedule for."""
        self._network = network
        self._rng = rng
        self._branching = Branching(network, rng)
        self._known = new_knowledge(network, staffing)
        self._initial = self._known.facts.copy()
        self._numbers = (np.argsort(np.argsort([t.id for t in instance.tasks])) + 1).tolist()
        self._ids = [resource.id for resource in instance.resources]
        self._queues = np.zeros((len(self._known.trail), 4), np.int64)
        self._useful = self._known.team_size == 1
        self._deadline = -1
        self._dive_ends = 0.0
        self._root: list[_Lemma] = []

    def refute(self, deadline: int, nodes: int, stopped: Callable[[], bool]) -> Proof | None:
        """Searches at most ``nodes`` nodes. A call with the same deadline goes on from there."""
        known = self._known
        if deadline != self._deadline:
            self._deadline, self._root = deadline, []
            known.facts[:], known.depth[0] = self._initial, 0
        last = self.nodes + nodes
        while self.nodes < last and deadline < self.met and not stopped():
            self._branching.restart()
            self._dive_ends = min(last, self.nodes + _SHORTEST_DIVE * (1 + self._rng.pareto(1.0)))
            try:
                proof = self._search(self._root, 0, stopped)
            except _GaveUpError:
                continue
            self._deadline = -1
            return proof
        return None

    def _search(self, lemmas: list[_Lemma], depth: int, stopped: Callable[[], bool]) -> Proof:
        known = self._known
        while True:
            self.nodes += 1
            teams = self._useful | (depth == 0 or self.nodes % _ALL_TEAMS_EVERY == 0)
            conflict = propagate(self._network, known, self._deadline, teams)
            if conflict[0] in (NO_ROOM, OVERLOAD):
                return self._assemble(self._contradiction(conflict), lemmas)
            supposed = (
                Fact(STAFF, conflict[1], ~(1 << conflict[2]))
                if conflict[0] == SUSPECT
                else self._branching.choose(known.facts, self._deadline)
            )
            full = 2 * known.depth[0] >= len(known.trail)
            if supposed is None and not full:
                self.met = self._deadline
            tired = self.nodes >= self._dive_ends or depth == _MAX_DEPTH or full
            if supposed is None or tired or stopped():
                raise _GaveUpError
            before = known.facts.copy(), known.depth[0]
            self._give(supposed)
            try:
                proof = self._search([], depth + 1, stopped)
            except _GaveUpError:
                known.facts[:], known.depth[0] = before
                raise
            needed = self._take_back(supposed, proof.needs)
            if needed is None:  # The supposition played no part, so the proof holds without it.
                return self._assemble(proof, lemmas)
            lemmas.append(_Lemma(self._opposite(needed), proof))
            self._give(lemmas[-1].fact)

    def _contradiction(self, conflict: tuple[int, int, int, int]) -> Proof:
        needs = np.zeros_like(self._initial)
        explain(self._network, self._known, self._deadline, conflict, needs)
        kind, team, _, _ = conflict
        if kind != OVERLOAD:
            return Proof((), needs, 0)
        margins = dict(zip(self._ids, self._known.window.T.tolist(), strict=True))
        windows = (
            Window(r, margins[r][0], self._deadline - margins[r][1]) for r in self._team(team)
        )
        return Proof((Overload(tuple(windows)),), needs, 1)

    def _assemble(self, ending: Proof, lemmas: list[_Lemma]) -> Proof:
        """Undoes this node's part of the trail, and puts what the ending needed before it."""
        steps, needs, size = list(reversed(ending.steps)), ending.needs, ending.size
        while True:
            count = unwind(self._network, self._known, self._deadline, needs, self._queues)
            size += count
            for side, task, team, since in self._queues[:count].tolist():
                steps.append(Queue(_SIDES[side], self._numbers[task], self._team(team), since))
            if not lemmas:
                self._branching.blame(needs)
                return Proof(tuple(reversed(steps)), needs, size)
            fact, proof = lemmas.pop()
            if self._take_back(fact, needs):
                np.maximum(needs[:STAFF], proof.needs[:STAFF], out=needs[:STAFF])
                needs[STAFF] |= proof.needs[STAFF]
                steps.append(self._case(fact, proof))
                size += proof.size + 1

    def _give(self, fact: Fact) -> None:
        known, (row, task, value) = self._known, fact
        known.trail[known.depth[0]] = row, task, known.facts[row, task], GIVEN, 0
        known.depth[0] += 1
        known.facts[row, task] = value

    def _take_back(self, fact: Fact, needs: Hours) -> Fact | None:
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

    def _opposite(self, fact: Fact) -> Fact:
        row, task, value = fact
        if row == STAFF:
            return Fact(STAFF, task, int(self._known.facts[STAFF, task]) | ~value)
        return Fact(1 - row, task, self._deadline - int(self._network.duration[task]) - value + 1)

    def _case(self, fact: Fact, proof: Proof) -> Case:
        number = self._numbers[fact.task]
        if fact.row != STAFF:
            return Case(_SIDES[fact.row], number, fact.value, proof.steps)
        excluded = fact.value & ~int(self._known.facts[STAFF, fact.task])
        return Case("resource", number, self._ids[excluded.bit_length() - 1], proof.steps)

    def _team(self, team: int) -> tuple[int, ...]:
        """The team's resource IDs. A team that a proof has named is worth asking at every node."""
        self._useful[team] = True
        bits = int(self._known.teams[team])
        return tuple(r for k, r in enumerate(self._ids) if bits >> k & 1)
