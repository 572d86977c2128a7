"""Refutes a deadline by propagation and case distinctions."""

from collections.abc import Callable, Generator

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.branching import Branch, Branching
from msrcpsp_solvers.bounds.propagation import CONSISTENT, NO_ROOM, OVERLOAD, SUSPECT, propagate
from msrcpsp_solvers.bounds.scribe import Lemma, Proof, Scribe
from msrcpsp_solvers.bounds.trail import STAFF, Fact, new_knowledge
from msrcpsp_solvers.search.network import Network, Staffing

_MAX_DEPTH = 40
_ALL_TEAMS_EVERY = 16
_FIRST_DIVE = 100
_DIVE_GROWTH = 1.35

Search = Generator[None, None, Proof]
"""Pauses before each node, so that a dive outlasts the call that began it."""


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
        self._branching = Branching(network, rng)
        self._known = new_knowledge(network, staffing)
        self._scribe = Scribe(instance, network, self._known)
        self._paused: Search | None = None
        self._dive_ends = 0.0

    def refute(self, deadline: int, nodes: int, stopped: Callable[[], bool]) -> Proof | None:
        """Searches at most ``nodes`` nodes. A call with the same deadline goes on from there."""
        if self._paused is None or deadline != self._scribe.deadline:
            self._scribe.begin(deadline)
            self._paused = self._dives()
        last = self.nodes + nodes
        try:
            while self.nodes < last and deadline < self.met and not stopped():
                next(self._paused)
        except StopIteration as end:
            self._paused = None
            proof: Proof = end.value
            return proof
        return None

    def _dives(self) -> Search:
        root: list[Lemma] = []
        length: float = _FIRST_DIVE
        while True:
            self._dive_ends = self.nodes + length
            try:
                return (yield from self._search(root, None, 0, 0))
            except _GaveUpError:
                length *= _DIVE_GROWTH

    def _search(
        self, lemmas: list[Lemma], unrated: Branch | None, level: int, depth: int
    ) -> Search:
        """Refutes what is known, ``level`` choices and ``depth`` suppositions below the root."""
        known, scribe, deadline = self._known, self._scribe, self._scribe.deadline
        while True:
            yield
            self.nodes += 1
            teams = scribe.useful | (depth == 0 or self.nodes % _ALL_TEAMS_EVERY == 0)
            conflict = propagate(self._network, known, deadline, teams)
            if unrated and conflict[0] != SUSPECT:  # Ruling out a suspect is no choice.
                self._branching.rate(unrated, survived=conflict[0] == CONSISTENT)
                unrated = None
            if conflict[0] in (NO_ROOM, OVERLOAD):
                return self._conclude(scribe.contradiction(conflict), lemmas)
            full = 2 * known.depth[0] >= len(known.trail)
            supposed, branch = None, None
            if conflict[0] == SUSPECT:
                supposed = Fact(STAFF, conflict[1], ~(1 << conflict[2]))
            elif chosen := self._branching.choose(known.facts, deadline, level):
                (supposed, branch), level = chosen, level + 1
            elif not full:
                self.met = deadline
            if supposed is None or full or depth == _MAX_DEPTH or self.nodes >= self._dive_ends:
                raise _GaveUpError
            before = known.facts.copy(), known.depth[0]
            scribe.give(supposed)
            try:
                proof = yield from self._search([], branch, level, depth + 1)
            except _GaveUpError:
                known.facts[:], known.depth[0] = before
                raise
            needed = scribe.take_back(supposed, proof.needs)
            if needed is None:  # The supposition played no part, so the proof holds without it.
                return self._conclude(proof, lemmas)
            lemmas.append(Lemma(scribe.opposite(needed), proof))
            scribe.give(lemmas[-1].fact)
            unrated = branch.other() if branch else unrated

    def _conclude(self, ending: Proof, lemmas: list[Lemma]) -> Proof:
        proof = self._scribe.assemble(ending, lemmas)
        self._branching.blame(proof.needs)
        return proof
