"""Decides the tasks of one resource after another, until even split tasks overload some resources.

The next resource is the one that can be filled well enough in the fewest ways. That is as a rule a
narrowly skilled one in a tight group: the hours that it cannot fill are missing for the others.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.bounds.proofs import Attempt
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Network
from msrcpsp_solvers.learning.names import Names, Proof
from msrcpsp_validator.certificates.model import Case, Overload, Window


class Flow:
    """Tasks split among their resources: a maximum flow that is repaired as options come and go.

    ``options[task]`` may be widened at will, but is narrowed through ``exclude``.
    """

    def __init__(self, duration: list[int], options: list[set[int]], capacity: list[int]) -> None:
        self.options = [*options, set()]  # The last task is the probe of `spare`.
        self.work = 0
        """The options looked at so far."""
        self._free = list(capacity)
        self._hours: list[dict[int, int]] = [{} for _ in capacity]  # By resource, and then by task.
        self._unplaced = dict(enumerate(duration))

    def exclude(self, task: int, resources: set[int]) -> None:
        self.options[task] -= resources
        for resource in resources:
            if hours := self._hours[resource].get(task):
                self._add(task, resource, -hours)
                self._unplaced[task] = self._unplaced.get(task, 0) + hours

    def overloaded(self) -> set[int]:
        """A minimum cut: resources with too few hours for their confined tasks. Empty if none."""
        while self._unplaced:
            if cut := self._augment(next(reversed(self._unplaced))):
                return cut
        return set()

    def spare(self, resource: int, most: int) -> tuple[int, set[int]]:
        """For how many hours the resource can idle, and the cut that limits it to under ``most``.

        All tasks must fit.
        """
        probe = len(self.options) - 1
        self.options[probe], self._unplaced[probe] = {resource}, most
        cut = self.overloaded()
        hours = most - self._unplaced.pop(probe, 0)
        if hours:
            self._add(probe, resource, -hours)
        return hours, cut

    def _augment(self, task: int) -> set[int]:
        """Places some of the task by a shortest chain of moves, or gives all that it can reach."""
        # For each resource reached: the task that would move onto it, and from where.
        arrival = dict.fromkeys(self.options[task], (task, -1))
        reached = sorted(arrival)
        for resource in reached:
            if self._free[resource]:
                self._shift(task, resource, arrival)
                return set()
            for other in self._hours[resource]:
                self.work += len(self.options[other])
                for further in self.options[other]:
                    if further not in arrival:
                        arrival[further] = other, resource
                        reached.append(further)
        return set(reached)

    def _shift(self, task: int, end: int, arrival: dict[int, tuple[int, int]]) -> None:
        moves, hours = [], min(self._free[end], self._unplaced[task])
        while end >= 0:
            moved, source = arrival[end]
            moves.append((moved, source, end))
            hours = hours if source < 0 else min(hours, self._hours[source][moved])
            end = source
        for moved, source, target in moves:
            self._add(moved, target, hours)
            if source >= 0:
                self._add(moved, source, -hours)
        self.work += 20 * len(moves)
        self._unplaced[task] -= hours
        if not self._unplaced[task]:
            del self._unplaced[task]

    def _add(self, task: int, resource: int, hours: int) -> None:
        held = self._hours[resource]
        held[task] = held.get(task, 0) + hours
        self._free[resource] -= hours
        if not held[task]:
            del held[task]


_MOST_OPTIONS = 20_000
_MOST_CASES = 2000
_MOST_DEPTH = 60
_MOST_FILLINGS = 1000
_MOST_SUMS = 2000  # Longer hours are counted in coarser units.
_WORK_PER_NODE = 1500

Exclusions = set[tuple[int, int]]
"""Pairs of a task and a resource that it is kept off."""


class _Refuted(NamedTuple):
    proof: Proof
    needs: Exclusions


class _GiveUpError(Exception):
    """No resource is worth deciding, or the proof grows too large."""


def refute_by_branching(
    network: Network, eligibility: Eligibility, names: Names, deadline: int
) -> Attempt:
    if np.diff(eligibility.choice_at)[eligibility.kind].sum() > _MOST_OPTIONS:
        return None
    try:
        return (yield from _Search(network, eligibility, names, deadline).refute(0, None)).proof
    except _GiveUpError:
        return None


class _Search:
    """Depth-first search with backjumping."""

    def __init__(
        self, network: Network, eligibility: Eligibility, names: Names, deadline: int
    ) -> None:
        self._names, self._cases = names, 0
        self._duration: list[int] = network.duration.tolist()
        rows = np.split(eligibility.choice, eligibility.choice_at[1:-1])
        self._capable = [frozenset(rows[kind].tolist()) for kind in eligibility.kind]
        self._tasks: dict[int, list[int]] = {}  # Of each resource, the longest first.
        for task in np.argsort(-network.duration, kind="stable").tolist():
            for resource in self._capable[task]:
                self._tasks.setdefault(resource, []).append(task)
        # A resource works only from the least head until the least tail of its tasks.
        heads, tails = network.margin[HEAD].tolist(), network.margin[TAIL].tolist()
        self._windows, self._capacity = {}, [0] * len(names.resources)
        for r, tasks in self._tasks.items():
            since, until = min(heads[t] for t in tasks), deadline - min(tails[t] for t in tasks)
            self._windows[r] = Window(names.resources[r], since, until)
            self._capacity[r] = until - since
        self._flow = Flow(self._duration, [set(row) for row in self._capable], self._capacity)

    def refute(self, depth: int, resource: int | None) -> Generator[int, None, _Refuted]:
        """Refutes the present options. ``resource`` is the one whose tasks are being decided."""
        flow, options = self._flow, self._flow.options
        cases: list[tuple[int, int, _Refuted]] = []
        while True:
            yield self._nodes()
            if cut := flow.overloaded():
                proof, needs = self._overload(cut)
                break
            self._cases += 1
            if self._cases > _MOST_CASES or depth == _MOST_DEPTH:
                raise _GiveUpError
            if resource is None or not (tasks := self._open_tasks(resource)[0]):
                resource, tasks = yield from self._hardest_to_fill()
            task, others = tasks[0], options[tasks[0]] - {resource}
            flow.exclude(task, others)
            proof, needs = yield from self.refute(depth + 1, resource)
            options[task] |= others
            supposed = {(task, other) for other in others}
            if not needs & supposed:  # The proof holds without this case.
                break
            cases.append((task, resource, _Refuted(proof, needs - supposed)))
            flow.exclude(task, {resource})
        for task, resource, case in reversed(cases):
            options[task].add(resource)
            if (task, resource) in needs:
                named = self._names.tasks[task], self._names.resources[resource]
                proof = (Case("resource", *named, case.proof), *proof)
                needs = needs - {(task, resource)} | case.needs
        return _Refuted(proof, needs)

    def _overload(self, cut: set[int]) -> _Refuted:
        """The overload, and the exclusions that it cannot do without."""
        options, duration = self._flow.options, self._duration
        confined = [task for task in range(len(duration)) if options[task] <= cut]
        excess = sum(duration[t] for t in confined) - sum(self._capacity[r] for r in cut)
        needs: Exclusions = set()
        for task in sorted(confined, key=duration.__getitem__):
            if outside := self._capable[task] - cut:
                if duration[task] < excess:
                    excess -= duration[task]
                else:
                    needs.update((task, resource) for resource in outside)
        self._flow.work += 3 * len(duration)
        return _Refuted((Overload(tuple(self._windows[r] for r in sorted(cut))),), needs)

    def _open_tasks(self, resource: int) -> tuple[list[int], int]:
        """The undecided tasks that could relieve the resource's group, and its spare hours."""
        options, tasks = self._flow.options, self._tasks[resource]
        undecided = [t for t in tasks if resource in options[t] and len(options[t]) > 1]
        if not undecided:
            return [], 0
        most = min(self._capacity[resource], 2 * self._duration[undecided[0]])
        spare, cut = self._flow.spare(resource, most)
        return [task for task in undecided if options[task] <= cut], spare

    def _hardest_to_fill(self) -> Generator[int, None, tuple[int, list[int]]]:
        """A resource and its open tasks. One that must leave hours idle goes first."""
        rated = []
        for resource in self._tasks:
            tasks, spare = self._open_tasks(resource)
            yield self._nodes()
            fixed = (t for t in self._tasks[resource] if self._flow.options[t] == {resource})
            room = self._capacity[resource] - sum(self._duration[task] for task in fixed)
            if tasks and spare < room:
                unit = room // _MOST_SUMS + 1
                ways = _ways([-(-self._duration[t] // unit) for t in tasks], room // unit)
                if (fillings := ways[(room - spare) // unit :].sum()) <= _MOST_FILLINGS:
                    rated.append((ways[-1] > 0, fillings, resource, tasks))
                self._flow.work += 20 * len(tasks)
        if not rated:
            raise _GiveUpError
        return min(rated)[2:]

    def _nodes(self) -> int:
        """The work since the last call, in the prover's nodes."""
        nodes, self._flow.work = divmod(self._flow.work + 100, _WORK_PER_NODE)
        return nodes


def _ways(hours: list[int], most: int) -> np.ndarray:
    """For each sum up to ``most``, how many subsets have it, up to a little over the limit."""
    ways = np.zeros(most + 1, np.int64)
    ways[0] = 1
    for length in hours:
        ways[length:] = np.minimum(ways[length:] + ways[:-length], _MOST_FILLINGS + 1)
    return ways
