"""Proves that no schedule meets a deadline, in lemmas that the validator can check.

It is a constraint solver that learns a nogood from each conflict, built on ``learning``. The
``Prover`` runs the ``search`` for one deadline in slices, and translates its proof.
"""

import numpy as np

from msrcpsp_solvers.bounds.prover.propagation import QUEUE, Scratch, busiest_resources, new_problem
from msrcpsp_solvers.bounds.prover.search import (
    FAILED,
    IDLE_CONFLICTS,
    NODES,
    ROOT_SIZE,
    take_turns,
)
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.network import HEAD, Eligibility, Network
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning.nogoods import Log, needed_records, new_log
from msrcpsp_solvers.learning.proofs import Attempt, Names
from msrcpsp_solvers.learning.trail import new_trail
from msrcpsp_validator.certificates.model import Energy, Lemma, Margins, Proof, Queue, Step, Use

_MOST_ACTIVITIES = 400_000
_DECAY = 0.92, 0.98
_TURNS_PER_NODE = 8  # Where a slice is one turn, propagation alone could take many seconds.
_SLICE = 2_000_000  # Turns times the square of the tasks: a few milliseconds.


def fits_prover(network: Network) -> bool:
    """Whether the prover's tables and machine integers can hold the instance."""
    tasks, relations = len(network.duration), network.before.shape[1]
    return tasks <= 2000 and tasks * relations <= 25_000_000 and int(network.duration.sum()) < 2**50


class Prover:
    """``met`` is the shortest deadline for which it has found a schedule, and so cannot refute.

    ``found`` has that schedule's resources and start hours, unless some tasks were given none.
    """

    def __init__(
        self, network: Network, eligibility: Eligibility, names: Names, rng: np.random.Generator
    ) -> None:
        self.met = int(network.duration.sum())
        self.found: tuple[Indices, Ints] | None = None
        self._network, self._numbers, self._rng = network, names.tasks, rng
        order = np.argsort(network.margin[HEAD]).tolist()
        self._distance = ln.distances(network.duration, network.before_at, network.before, order)
        resources = self._resources = busiest_resources(network, eligibility)
        problem = self._problem = new_problem(network, eligibility, resources, self._distance)
        self._id_of = {1 << k: names.resources[r] for k, r in enumerate(resources)}
        self._members = [self._ids(group) for group in problem.groups.tolist()]
        self._task_of, self._bit = problem.task_of.tolist(), problem.bit.tolist()
        self._capable = problem.capable.tolist()

    def refute(self, deadline: int, conflicts: int) -> Attempt:
        """Gives up after about that many conflicts. With none, it only propagates at the root."""
        problem, duration = self._problem, self._network.duration
        tasks, pairs = len(duration), len(problem.bit)
        value, span = np.zeros(2 * pairs, np.int64), np.ones(pairs, np.int64)
        value[: 2 * tasks] = self._network.margin.T.flatten()
        span[:tasks], span[-1] = deadline - duration, 0
        trail, records = new_trail(value, span), 2 * conflicts + 25 * tasks + pairs + 1000
        log = new_log(trail, (60 * conflicts + 4 * pairs, 150 * records, records))
        # The noise only breaks ties, so without a decay of its own an attempt may repeat the last.
        noise = self._rng.uniform(1, 1.5, tasks)
        decay = float(np.interp(noise[0], (1, 1.5), _DECAY))
        tuning = ln.Tuning(buckets=_MOST_ACTIVITIES // pairs, decay=decay)
        learner = ln.new_learner(trail, duration, self._distance, deadline, tuning)
        scratch = Scratch(
            np.zeros((3, tasks), np.int64),
            np.zeros((3, tasks), np.int64),
            np.zeros((6, tasks), np.int64),
            np.full(len(problem.groups), -IDLE_CONFLICTS),
            noise,
            np.zeros(FAILED + 1, np.int64),
        )
        scratch.counts[ROOT_SIZE] = -1
        status, turns = ln.UNDECIDED, max(1, min(200, _SLICE // tasks**2))
        slices = 0
        while status == ln.UNDECIDED:
            nodes = int(scratch.counts[NODES])
            if (learner.counts[ln.CONFLICTS] if conflicts else nodes) > conflicts:
                return None
            status = take_turns(problem, trail, log, learner, scratch, turns)
            spent = int(scratch.counts[NODES]) - nodes
            if turns == 1 and slices % _TURNS_PER_NODE == 0:
                spent += 1  # Charges the propagation.
            slices += 1
            yield spent
        if status == ln.SATISFIED:
            self.met = min(self.met, int((value[: 2 * tasks : 2] + duration).max()))
            self._keep_schedule(value)
        return self._proof(log, deadline) if status == ln.REFUTED else None

    def _proof(self, log: Log, deadline: int) -> Proof:
        lemma_of: dict[int, int] = {}
        steps: list[Step] = []
        for record, literals, hints in needed_records(log):
            inner = [
                Use(lemma_of[hint]) if isinstance(hint, int) else self._step(deadline, hint)
                for hint in hints
            ]
            if literals:
                lemma_of[record] = len(lemma_of)
                steps.append(Lemma(self._margins(literals), tuple(inner)))
            else:
                steps += inner
        return tuple(steps)

    def _keep_schedule(self, value: Ints) -> None:
        problem, chosen = self._problem, self._problem.capable.copy()
        (on,) = ((problem.bit > 0) & (value[::2] > 0)).nonzero()
        chosen[problem.task_of[on]] = problem.bit[on]
        places = np.array([bit.bit_length() - 1 for bit in chosen.tolist()])
        if places.max() < len(self._resources):
            self.found = self._resources[places].astype(np.uint32), value[: 2 * len(chosen) : 2]

    def _margins(self, literals: list[list[int]]) -> tuple[Margins, ...]:
        supposed: dict[int, list[int]] = {}
        for variable, value in literals:
            task, bit = self._task_of[variable >> 1], self._bit[variable >> 1]
            head_tail_off = supposed.setdefault(self._numbers[task], [0, 0, 0])
            if bit:
                head_tail_off[2] |= bit if variable & 1 else self._capable[task] & ~bit
            else:
                head_tail_off[variable & 1] = value
        return tuple(
            Margins(task, head, tail, self._ids(off) if off else ())
            for task, (head, tail, off) in sorted(supposed.items())
        )

    def _step(self, deadline: int, logged: tuple[int, ...]) -> Step:
        rule, group, *rest = logged
        if rule == QUEUE:
            variable, since = rest
            number = self._numbers[variable >> 1]
            return Queue("tail" if variable & 1 else "head", number, self._members[group], since)
        head, tail, *moved = rest
        numbers = tuple(sorted({self._numbers[task] for task in moved}))
        return Energy(self._members[group], head, deadline - tail, numbers)

    def _ids(self, mask: int) -> tuple[int, ...]:
        return tuple(resource for bit, resource in self._id_of.items() if mask & bit)
