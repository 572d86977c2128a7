"""Decides deadlines for the relaxation by a search over states, with weights as its bound.

It follows Demeulemeester and Herroelen (1992), but takes the states in the order of their hours, so
that each meets all that dominate it. Now and then it finds the best weights for the state at hand.
Those weightings are the whole proof: the checker repeats the search.
"""

from typing import Self

import numpy as np

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.learning.learner import GAVE_UP, REFUTED, SATISFIED, UNDECIDED
from msrcpsp_solvers.teams.bounds.formulation import Pairs
from msrcpsp_solvers.teams.bounds.states import concurrent
from msrcpsp_solvers.teams.bounds.states import expansion as ex
from msrcpsp_solvers.teams.kernels.arrays import TeamArrays
from msrcpsp_validator.certificates.model import SIDES, Proof, States
from msrcpsp_validator.certificates.project import LONG_WORK_LIMIT
from msrcpsp_validator.certificates.states import MOST_STATES

# A set of tasks is one word, and an hour has 13 bits in the heap.
MOST_TASKS, MOST_HOURS = 62, 8000
_MOST_SETS, _MOST_WEIGHTINGS = 500_000, 64
# A weighting is kept if it raises the bound of its state by this many hours.
_LEAST_GAIN = 0.05
_SLICE = 2000


class StateProver:
    """Searches from one side. It keeps its weightings from one deadline to the next.

    ``effort`` estimates the nanoseconds for this deadline. It is not ``usable`` if very many sets
    of tasks can run at once, and then the states would be far too many as well.
    """

    def __init__(self, arrays: TeamArrays, pairs: Pairs, numbers: list[int], side: int) -> None:
        self._arrays, self._numbers, self._side = arrays, numbers, side
        relaxation = arrays.relaxation
        tail, working = relaxation.margin[1 - side], np.flatnonzero(relaxation.duration)
        self._order = order = working[np.argsort(tail[working], kind="stable")]
        self._bits, among = 1 << np.arange(len(order)), np.ix_(order, order)
        self._tasks = concurrent.Tasks(
            relaxation.duration[order],
            tail[order],
            self._bits @ (pairs.distance[side][among] > 0),
            self._bits @ pairs.compatible[among],
            relaxation.capacity,
            relaxation.guard,
            relaxation.demand[order],
        )
        self._sets = concurrent.concurrent_sets(self._tasks, _MOST_SETS)
        self.usable = self._sets.total <= _MOST_SETS
        self._weights, self._gains = np.zeros((2, len(order), 0), np.int32)
        self.effort = self._sets.total * 60

    def begin(self, deadline: int) -> Self:
        """Drops the search so far, and turns to this deadline."""
        self.deadline, self._weighed_at = deadline, -_SLICE
        self.effort, self._weighing_effort = 200_000, 0
        rows = 1000 + self._sets.total
        started, heap = np.zeros(rows, np.int64), np.zeros(rows, np.int64)
        table = np.zeros((rows, ex.RUNNING + self._sets.widest + 1), np.int32)
        kept, counts = np.zeros(1024, np.int32), np.zeros(8, np.int64)
        self._store = ex.Store(started, table, heap, kept, counts)
        heap[0], counts[[ex.ROWS, ex.WAITING, ex.LAST]] = 1, (2, 1, 1)
        self._tabulate()
        return self

    def advance(self) -> int:
        """One of the statuses in ``learner``, after a further slice of work."""
        counts, before = self._store.counts, self._search_effort()
        done, pause = int(counts[ex.EXPANDED]), 20 + int(counts[ex.EXPANDED]) // 30
        if done >= self._weighed_at + pause and 3 * self._weighing_effort <= self.effort:
            self._weighed_at = done
            self._weigh()
        self._make_room()
        state = self._tasks, self._store, self._tables
        complete = ex.search(*state, done + min(pause, _SLICE), self._sets.total)
        self.effort += self._search_effort() - before + 20_000
        if complete:
            return SATISFIED
        if self.work > LONG_WORK_LIMIT or counts[ex.WAITING] > MOST_STATES:
            return GAVE_UP
        return UNDECIDED if counts[ex.WAITING] else REFUTED

    @property
    def work(self) -> int:
        """A cautious estimate of the checker's work for the search so far."""
        taken, compared, expanded, choices = map(int, self._store.counts[ex.TAKEN :])
        size, weightings = map(int, self._weights.shape)
        unit = 1 + (20 * weightings + 10 * size + 64 * len(self._tasks.guard)) // 2000
        tables = 50 * self._sets.total * (weightings > 0) + size * (15 * size + 12 * self.deadline)
        return unit * (
            tables + 60 * taken + 2 * compared + (150 + 3 * size) * expanded + 18 * choices
        )

    def proof(self) -> Proof:
        """The steps, once the status is REFUTED."""
        rows = np.zeros((len(self._numbers), self._weights.shape[1]), np.int64)
        rows[np.array(self._numbers)[self._order] - 1] = self._weights
        weightings = tuple(map(tuple, (rows // np.gcd.reduce(rows).clip(1)).T.tolist()))
        return (States(SIDES[self._side], weightings, tuple(self._arrays.skill_sets.sets)),)

    def start_hours(self) -> Ints:
        """The relaxed schedule, once the status is SATISFIED."""
        store, tasks = self._store, self._arrays.tasks
        start, state = np.zeros_like(tasks.duration), store.counts[ex.LAST]
        while parent := store.rows[state, ex.PARENT]:
            newest = (store.started[state] ^ store.started[parent]) & self._bits != 0
            start[self._order[newest]], state = store.rows[state, ex.BEGAN], parent
        if self._side != HEAD:
            start = (start + tasks.duration).max() - start - tasks.duration
        for task in tasks.order[tasks.duration[tasks.order] == 0]:
            before = tasks.pred[tasks.pred_at[task] : tasks.pred_at[task + 1]]
            start[task] = (start + tasks.duration)[before].max(initial=0)
        return start

    def _search_effort(self) -> int:
        taken, compared, expanded, choices = self._store.counts[ex.TAKEN :].tolist()
        return int(500 * taken + 25 * compared + 1000 * expanded + 60 * choices)

    def _weigh(self) -> None:
        """Keeps the best weights for the state expanded last, if they bound it better."""
        if self._weights.shape[1] == _MOST_WEIGHTINGS:
            return
        store, state = self._store, self._store.counts[ex.LAST]
        hour, running = store.rows[state, ex.HOUR], store.rows[state, ex.RUNNING :]
        running = running[: np.argmin(running > 0)]
        left = np.where(store.started[state] & self._bits, 0, self._tasks.duration)
        left[running & 63] = (running >> 6) - hour
        hours, duals, priced = concurrent.best_weights(self._tasks, self._sets, left)
        slacks = (self._tables.room[hour] - left @ self._weights) / self._gains.sum(axis=0).clip(1)
        if max(0, self.deadline - hour - hours + _LEAST_GAIN) <= slacks.min(initial=np.inf):
            lifting = np.argsort(left == 0, kind="stable")
            weights, heaviest = concurrent.whole_weights(self._sets, duals, lifting)
            gains = np.diff(heaviest, prepend=0)
            self._weights = np.column_stack([self._weights, weights]).astype(np.int32, order="C")
            self._gains = np.column_stack([self._gains, gains]).astype(np.int32)
            self._tabulate()
        self._weighing_effort += 400_000 + 8 * priced
        self.effort += 400_000 + 8 * priced

    def _tabulate(self) -> None:
        tasks, (size, weightings) = self._tasks, self._weights.shape
        hours = (self.deadline - tasks.tail - np.arange(self.deadline + 1)[:, None]).clip(0)
        due, room = (hours < tasks.duration) @ self._bits, hours @ self._gains
        self._tables = ex.Tables(
            due,
            self._weights,
            room.astype(np.int32),
            np.zeros(size, np.int64),
            np.zeros(size, np.int64),
            np.zeros((3, size + 1), np.int64),
            np.zeros((size + 1, len(tasks.guard)), np.uint64),
            np.zeros((size + 1, weightings), np.int32),
            np.zeros(weightings, np.int32),
        )

    def _make_room(self) -> None:
        """One expansion has at most a child for each set of tasks that can run at once."""
        started, rows, heap, kept, counts = self._store
        if counts[ex.ROWS] + self._sets.total > len(rows):
            doubled = (np.concatenate([a, np.zeros_like(a)]) for a in (started, rows, heap))
            self._store = ex.Store._make((*doubled, kept, counts))
        if 2 * counts[ex.EXPANDED] > len(kept):
            self._store = self._store._replace(kept=np.zeros(4 * len(kept), np.int32))
            ex.rehash(self._store, kept)
