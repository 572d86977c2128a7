"""Refutes a deadline because whole tasks cannot be packed onto the resources, in any order.

``refute_by_branching`` distinguishes cases until a flow of split tasks is overloaded.
``PackingWeights`` solves a linear program. Both take any number of resources, and need no kernel.
"""

from collections.abc import Generator

import numpy as np

from msrcpsp_solvers.guards import off_the_clock
from msrcpsp_solvers.kernels.arrays import Floats
from msrcpsp_solvers.kernels.network import HEAD, TAIL, Eligibility, Network
from msrcpsp_solvers.learning.proofs import Attempt, Names, in_order
from msrcpsp_validator.certificates.model import Case, Overload, Packing, Proof, Window

_MOST_OPTIONS = 20_000
_MOST_CASES = 2000
_MOST_DEPTH = 60
_MOST_FILLINGS = 1000
_MOST_SUMS = 2000  # Longer hours are counted in coarser units.
_WORK_PER_NODE = 1500

_MOST_TASKS = 100
_MOST_TASKS_PER_RESOURCE = 4
_MOST_TABLE = 3_000_000  # Options times hours, which is about the validator's work too.
_ROUNDS = 150
_SCALES = (2, 6, 12, 100, 1000, 100_000, 10_000_000)

Exclusions = set[tuple[int, int]]
"""Pairs of a task and a resource that it is kept off."""
_Refuted = tuple[Proof, Exclusions]
"""A proof, and the exclusions that it needs."""


class _Flow:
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


class _GiveUpError(Exception):
    """No resource is worth deciding, or the proof grows too large."""


def refute_by_branching(
    network: Network, eligibility: Eligibility, names: Names, deadline: int
) -> Attempt:
    """Decides the tasks of one resource after another, until even split tasks overload some.

    The next resource is the one that can be filled well enough in the fewest ways: as a rule a
    narrowly skilled one in a tight group, as the hours that it cannot fill are missing for others.
    """
    if np.diff(eligibility.choice_at)[eligibility.kind].sum() > _MOST_OPTIONS:
        return None
    try:
        return (yield from _Search(network, eligibility, names, deadline).refute(0, None))[0]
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
        self._flow = _Flow(self._duration, [set(row) for row in self._capable], self._capacity)

    def refute(self, depth: int, resource: int | None) -> Generator[int, None, _Refuted]:
        """Refutes the present options. ``resource`` is the one whose tasks are being decided."""
        flow, options = self._flow, self._flow.options
        cases: list[tuple[int, int, Proof, Exclusions]] = []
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
            cases.append((task, resource, proof, needs - supposed))
            flow.exclude(task, {resource})
        for task, resource, inner, inner_needs in reversed(cases):
            options[task].add(resource)
            if (task, resource) in needs:
                named = self._names.tasks[task], self._names.resources[resource]
                proof = (Case("resource", *named, inner), *proof)
                needs = needs - {(task, resource)} | inner_needs
        return proof, needs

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
        return (Overload(tuple(self._windows[r] for r in sorted(cut))),), needs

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


class PackingWeights:
    """The configuration linear program (Gilmore and Gomory, 1961), for few tasks on each resource.

    It seeks a weight for each task and a limit for each resource, such that no set of tasks that
    fits on a resource weighs more than its limit, and yet all tasks outweigh all limits. Those sets
    are the columns of its dual. A knapsack generates them as needed, and they serve all deadlines.
    """

    def __init__(self, network: Network, eligibility: Eligibility, names: Names) -> None:
        self._duration, self._eligibility, self._names = network.duration, eligibility, names
        self._sets: dict[tuple[int, tuple[int, ...]], int] = {}  # The hours of each, by resource.

    def refute(self, deadline: int) -> Attempt:
        tasks, eligibility = len(self._duration), self._eligibility
        if tasks > _MOST_TASKS:
            return None
        allowed = eligibility.allowed[eligibility.kind]
        staff = [column.nonzero()[0].tolist() for column in allowed.T[allowed.any(axis=0)]]
        too_large = int(allowed.sum()) * max(deadline, 1000) > _MOST_TABLE
        if too_large or tasks > _MOST_TASKS_PER_RESOURCE * len(staff):
            return None
        self._sets |= {(r, (t,)): 0 for r, able in enumerate(staff) for t in able}
        for _ in range(_ROUNDS):
            solution = self._optimise(deadline, len(staff))
            yield 20 + len(self._sets) // 10
            weights, limits = solution[:tasks], solution[tasks:]
            if weights.sum() <= 1 + 1e-7:
                return None
            heaviest = [self._knapsack(weights, able, deadline) for able in staff]
            if weights.sum() > sum(weight for weight, _ in heaviest) + 1e-6:
                return self._in_whole_numbers(weights, staff, deadline)
            known = len(self._sets)
            for resource, (weight, chosen) in enumerate(heaviest):
                if weight > limits[resource] + 1e-9:
                    self._sets[resource, chosen] = int(self._duration[list(chosen)].sum())
            if len(self._sets) == known:
                break
        return None

    def _optimise(self, deadline: int, resources: int) -> Floats:
        """The weights and then the limits, which add up to 1. All are 0 if the solver fails."""
        with off_the_clock():
            from scipy.optimize import linprog

        tasks = len(self._duration)
        fitting = [key for key, hours in self._sets.items() if hours <= deadline]
        matrix = np.zeros((len(fitting), tasks + resources))
        for row, (resource, chosen) in zip(matrix, fitting, strict=True):
            row[list(chosen)], row[tasks + resource] = 1, -1
        is_limit = (np.arange(tasks + resources) >= tasks).astype(np.float64)
        result = linprog(is_limit - 1, matrix, np.zeros(len(matrix)), [is_limit], [1])
        return np.maximum(0.0, result.x if result.x is not None else 0 * is_limit)

    def _knapsack(
        self, weights: Floats, able: list[int], deadline: int
    ) -> tuple[float, tuple[int, ...]]:
        """The heaviest set of these tasks that fits within the deadline."""
        able = [task for task in able if weights[task] > 0]
        best = np.zeros((len(able) + 1, deadline + 1))
        for k, task in enumerate(able):
            hours, best[k + 1] = self._duration[task], best[k]
            np.maximum(best[k, hours:], best[k, :-hours] + weights[task], out=best[k + 1, hours:])
        chosen, room = [], deadline
        for k in reversed(range(len(able))):
            if best[k + 1, room] > best[k, room]:
                chosen.append(able[k])
                room -= self._duration[able[k]]
        return best[-1, -1], tuple(chosen)

    def _in_whole_numbers(
        self, weights: Floats, staff: list[list[int]], deadline: int
    ) -> Proof | None:
        for scale in _SCALES:
            whole = (weights / weights.max() * scale).round()
            if whole.sum() > sum(self._knapsack(whole, able, deadline)[0] for able in staff):
                return (Packing(in_order(self._names.tasks, map(int, whole))),)
        return None
