"""A team instance as the provers see it: pairs of tasks, groups of resources, and counts.

No group can lend the running tasks more members than it has. In the relaxation, the groups are the
holders of the skill sets, and a task takes from each only what it must. With staffing, each kind
is a group too, and how many members a task takes from a group is a variable: a *count*. Counts of
the kinds alone would decide everything. Those of the larger groups make for far shorter proofs.
"""

from functools import reduce
from itertools import chain
from operator import or_
from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.network import Flags
from msrcpsp_solvers.learning.learner import distances
from msrcpsp_solvers.teams.kernels.arrays import TeamArrays, as_words, bit_fields, kinds_of

# So many of the tightest skill sets get counts.
_COUNTED_SETS = 24
# Hall's condition for one team is stated for so many sets: all, if it has up to eight roles.
_HALL_SETS = 256


class Pairs(NamedTuple):
    """Tasks × tasks. Any two are ordered by precedence, ``clashing``, or ``compatible``.

    ``distance[side, a, b]`` is the longest path from a to b, and negative if there is none.
    """

    distance: Ints
    clashing: Flags
    compatible: Flags


def pairs_of(arrays: TeamArrays) -> Pairs:
    relaxation, order = arrays.relaxation, arrays.tasks.order.tolist()
    distance = distances(relaxation.duration, relaxation.before_at, relaxation.before, order)
    unordered = (distance < 0).all(axis=0) & ~np.eye(len(order), dtype=np.bool_)
    left = (relaxation.capacity - relaxation.demand)[:, None] - relaxation.demand
    clash = (~left & relaxation.guard).any(axis=2)
    return Pairs(distance, unordered & clash, unordered & ~clash)


class Problem(NamedTuple):
    """Precedence is as in a ``Network``. A task takes at least ``least[task, group]`` members.

    ``count_of[task, group]`` is the variable for how many it does take, or -1. The tasks it can
    never overlap are ``rivals[rivals_at[task]:rivals_at[task + 1]]``, for want of members of the
    group ``scarce[task, rival]``.

    The groups' sizes are packed as in a ``Relaxation``, each from bit ``shift`` of its ``word``.
    ``crowd`` is work space for explanations.
    """

    deadline: int
    duration: Ints
    before_at: Indices
    before: Indices
    size: Ints
    least: Ints
    count_of: Ints
    rivals_at: Ints
    rivals: Ints
    scarce: Ints
    word: Ints
    shift: Ints
    mask: Ints
    capacity: Ints
    guard: Ints
    demand: Ints
    crowd: Ints


class Staffing(NamedTuple):
    """What ties a task's counts together. Its rows begin at ``rows_at[task]``.

    The variables ``terms[terms_at[row]:terms_at[row + 1]]`` add up to ``total[row]``.
    ``task_of[pair]`` owns a pair of variables. The rest is work space: whether a task's counts have
    ``changed``, and by how much its ``demand`` could still ``grow``.
    """

    task_of: Ints
    rows_at: Ints
    terms_at: Ints
    terms: Ints
    total: Ints
    changed: Ints
    grow: Ints


class Formulation:
    """Sets of resources are bit masks here, by position in the instance.

    ``counts`` has the task and the resources of each pair of variables after the tasks' own. Such a
    set has only resources that could serve the task, so several groups may share one count.
    """

    def __init__(self, instance: Instance, arrays: TeamArrays, staffed: bool) -> None:
        self._arrays, self._ids = arrays, [resource.id for resource in instance.resources]
        holders: dict[int, int] = {}
        for position, resource in enumerate(instance.resources):
            for role in instance.kind(resource):
                holders[role] = holders.get(role, 0) | 1 << position
        self._places = [
            [(holders[role], heads) for role, heads in instance.head_counts(task).items()]
            for task in instance.tasks
        ]
        sets = arrays.skill_sets.sets
        self.groups = [reduce(or_, map(holders.__getitem__, roles)) for roles in sets]
        self.pairs = pairs_of(arrays)
        self.counts: dict[tuple[int, int], int] = {}
        self.kinds: list[int] = []
        if staffed:
            bit = {resource: 1 << position for position, resource in enumerate(self._ids)}
            self.kinds = [sum(map(bit.__getitem__, ids)) for ids in kinds_of(instance).values()]
            self.groups += self.kinds
        self.count_of = np.full((len(self._places), len(self.groups)), -1, np.int64)
        self.rows = list(map(self._rows, range(len(self._places)))) if staffed else []

    def resources(self, group: int) -> tuple[int, ...]:
        return tuple(resource for k, resource in enumerate(self._ids) if group >> k & 1)

    def domains(self, deadline: int) -> tuple[Ints, Ints]:
        """The variables' first values, and the span of each pair."""
        relaxation = self._arrays.relaxation
        value = relaxation.margin.T.ravel().tolist()
        span = (deadline - relaxation.duration).tolist()
        for task, group in self.counts:
            most = sum(heads for holders, heads in self._places[task] if holders & group)
            value += self._least(task, group), 0
            span.append(min(most, group.bit_count()))
        return np.array(value, np.int64), np.array(span, np.int64)

    def problem(self, deadline: int) -> Problem:
        relaxation, tasks = self._arrays.relaxation, range(len(self._places))
        size = np.array([group.bit_count() for group in self.groups], np.int64)
        of_kinds = [[self._least(task, kind) for kind in self.kinds] for task in tasks]
        least = np.hstack([self._arrays.skill_sets.demand, np.array(of_kinds, np.int64)])
        word, shift, mask = bit_fields(size)
        capacity, guard, demand = (words.view(np.int64) for words in as_words(size, least))
        return Problem(
            deadline,
            relaxation.duration,
            relaxation.before_at,
            relaxation.before,
            size,
            np.ascontiguousarray(least),
            self.count_of,
            _offsets(self.pairs.clashing.sum(axis=1).tolist()),
            np.ascontiguousarray(self.pairs.clashing.nonzero()[1], np.int64),
            np.array([(least + own > size).argmax(axis=1) for own in least], np.int64),
            word,
            shift,
            mask,
            capacity,
            guard,
            demand,
            np.zeros((len(tasks), 3), np.int64),
        )

    def staffing(self, problem: Problem, span: Ints) -> Staffing:
        rows = list(chain.from_iterable(self.rows))
        return Staffing(
            np.array([*range(len(self.rows)), *(task for task, _ in self.counts)], np.int64),
            _offsets(list(map(len, self.rows))),
            _offsets(list(map(len, rows))),
            np.array(list(chain.from_iterable(rows)), np.int64),
            span[[row[0] >> 1 for row in rows]],
            np.ones(len(self.rows), np.int64),
            np.zeros_like(problem.demand),
        )

    def _rows(self, task: int) -> list[list[int]]:
        """Numbers the task's counts, and gives its sums: what the whole lacks, then the parts."""
        unions: list[int] = []
        for holders, _ in self._places[task]:
            unions = list(dict.fromkeys([*unions, holders, *(u | holders for u in unions)]))
            unions = sorted(unions, key=int.bit_count)[:_HALL_SETS]
        able = reduce(or_, (holders for holders, _ in self._places[task]), 0)
        kinds = [kind for kind in self.kinds if kind & able]

        def variable(group: int) -> int:
            return 2 * self.counts.setdefault((task, group), len(self._places) + len(self.counts))

        def row(whole: int, *parts: int) -> list[int]:
            return [variable(whole) + 1, *map(variable, parts)]

        wholes = dict.fromkeys([*kinds, able, *unions] if able else [])
        for k, group in enumerate(self.groups):
            if group & able and (k < _COUNTED_SETS or group in kinds):
                wholes[group & able] = None
        for whole in wholes:
            variable(whole)
        for k, group in enumerate(self.groups):
            if group & able in wholes:
                self.count_of[task, k] = variable(group & able)
        rows = []
        for whole in wholes:
            if whole not in kinds:
                rows.append(row(whole, *(kind for kind in kinds if kind & whole)))
                if whole != able:
                    rows.append(row(able, whole, *(kind for kind in kinds if not kind & whole)))
        return rows

    def _least(self, task: int, group: int) -> int:
        return sum(heads for holders, heads in self._places[task] if not holders & ~group)


def _offsets(lengths: list[int]) -> Ints:
    return np.cumsum([0, *lengths], dtype=np.int64)
