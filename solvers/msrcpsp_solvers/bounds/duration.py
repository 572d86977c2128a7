"""The lower bound on the duration, with its proof.

A project is cut into stages at the points that every task must precede or follow. No two stages
overlap in time, so the shortest duration is the sum of theirs.
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.transport import load_bound
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.network import HEAD, Eligibility, Network, eligibility_of, to_network
from msrcpsp_solvers.learning.proofs import Attempt, in_order, names_of
from msrcpsp_validator.certificates import Certificate, model
from msrcpsp_validator.certificates.form import Form
from msrcpsp_validator.certificates.model import Overload, Proof, Stage, Stages, Window
from msrcpsp_validator.certificates.project import Project
from msrcpsp_validator.certificates.refutation import check_refutation

_MOST_WORK = 36_000_000  # Of the validator's, which leaves a little of its limit for the cost.
_SECONDS_PER_WORK = 8e-8
_MOST_CONFLICTS = 5000
_FEW_CONFLICTS = 300
_NARROW_GAP = 5
_MOST_STAGES_TIMES_RESOURCES = 50_000  # The validator reads all resources for each stage.


class DurationBound:
    """No schedule that keeps to the eligibility is shorter than ``value``.

    ``proof`` shows that none ends within ``refuted`` hours, and takes about ``check_seconds`` to
    check. ``value`` is the next multiple of the durations' greatest common divisor. ``share`` is
    the part of a certificate that the proof may take up. ``found`` has the resources and start
    hours of the last schedule that the prover came upon in place of a proof. ``failures`` counts
    the longest attempts that it has given up since its last success.
    """

    def __init__(
        self,
        instance: Instance,
        network: Network,
        eligibility: Eligibility,
        rng: np.random.Generator,
        share: float = 1.0,
    ) -> None:
        self._instance, self._network, self._eligibility = instance, network, eligibility
        self._rng, self._share, self.names = rng, share, names_of(instance)
        self._time_step = int(np.gcd.reduce(network.duration))
        self._ceiling = instance.total_duration
        self._seconds_left: Callable[[], float] = lambda: math.inf
        self._overspent = 0
        self.check_seconds = 0.0
        self.failures = 0
        self.found: tuple[Indices, Ints] | None = None
        self.refuted = int((network.margin[HEAD] + network.duration).max()) - 1
        self.proof: Proof = ()
        load, group, head, tail = load_bound(network, eligibility)
        if load > self.value:
            ids = (self.names.resources[r] for r in group.nonzero()[0])
            self.refuted = load - 1
            self.proof = (Overload(tuple(Window(r, head, load - 1 - tail) for r in ids)),)

    @property
    def value(self) -> int:
        return (self.refuted // self._time_step + 1) * self._time_step

    def strengthen(
        self,
        ceiling: int,
        nodes: int,
        stopped: Callable[[], bool],
        seconds_left: Callable[[], float] = lambda: math.inf,
    ) -> int:
        """Goes on searching for a higher bound, for at most ``nodes`` nodes. Returns those spent.

        ``ceiling`` is a duration that is known to be feasible, or beyond which no bound is needed.
        A proof is dropped if too few seconds are left to check it.
        """
        self._ceiling, self._seconds_left = ceiling, seconds_left
        spent = self._overspent
        while spent < nodes and self.value < ceiling and not stopped():
            if (more := next(self._search, None)) is None:
                break
            spent += more
        self._overspent = max(0, spent - nodes)
        return min(spent, nodes)

    @property
    def largest_stage(self) -> int:
        """The most tasks that the prover has to reason about at once."""
        return max(map(len, self._stages))

    @cached_property
    def _stages(self) -> list[Ints]:
        return split_into_stages(self._network)

    @cached_property
    def _search(self) -> Iterator[int]:
        """The whole search, which yields the nodes of each slice."""
        stages = self._stages
        return self._add_up(stages) if len(stages) > 1 else chain.from_iterable(self._rounds())

    def _rounds(self) -> Iterator[Iterator[int]]:
        """Searches that each come to an end. Packing goes first, as its proofs are the shortest."""
        from msrcpsp_solvers.bounds.packing import PackingWeights, refute_by_branching

        if self.value == self._instance.total_duration:
            return
        problem = self._network, self._eligibility, self.names
        yield self._climb(partial(refute_by_branching, *problem))
        yield self._climb(PackingWeights(*problem).refute)

        from msrcpsp_solvers.bounds.prover import Prover, fits_prover

        if not fits_prover(self._network):
            return
        prover, most = Prover(*problem, self._rng), int(_MOST_CONFLICTS * self._share)
        for conflicts in (0, _FEW_CONFLICTS):
            yield self._climb(partial(prover.refute, conflicts=conflicts))
            self.found = prover.found
        refute = partial(prover.refute, conflicts=max(most, _FEW_CONFLICTS))
        deadline = -1
        while self.value < prover.met:
            # Refuting the last few deadlines one by one would take several times as long. So where
            # the gap is narrow, every other attempt is at the last one.
            last = max(self.value, min(self._ceiling, prover.met) - 1)
            narrow = last < self.value + _NARROW_GAP * self._time_step
            deadline = last if narrow and deadline != last else self.value
            yield self._attempt(refute, deadline)
            self.found = prover.found
            if deadline < self.value:
                self.failures = 0
            elif deadline < min(self._ceiling, prover.met):
                self.failures += 1

    def _climb(self, refute: Callable[[int], Attempt]) -> Iterator[int]:
        """Refutes ever later deadlines. The step doubles on success, and shrinks on failure."""
        step, failed = 1, math.inf
        while self.value < failed:
            highest = int(min(failed, self._ceiling)) - 1
            deadline = max(self.value, min(self.value + (step - 1) * self._time_step, highest))
            if (yield from self._attempt(refute, deadline)):
                step *= 2
            else:
                step, failed = max(1, step // 4), deadline

    def _attempt(
        self, refute: Callable[[int], Attempt], deadline: int
    ) -> Generator[int, None, bool]:
        """Whether the deadline gets refuted. It is abandoned once a schedule meets it."""
        attempt, refuted = refute(deadline), False
        try:
            while deadline < self._ceiling:
                yield next(attempt)
        except StopIteration as end:
            refuted = end.value is not None and self._adopt(deadline, end.value)
        yield 1
        return refuted

    def _adopt(self, deadline: int, proof: Proof) -> bool:
        """Takes the proof, if the validator can check it in time and within its limit on work."""
        (steps, margins), (_, relations) = size_of(proof), self._network.before.shape
        tasks, allowed = len(self._network.duration), int(_MOST_WORK * self._share)
        usual = steps * (400 + 4 * tasks + relations // 4) + margins * (60 + relations // 8)
        doubtful = 10 * usual > allowed
        if usual > 2 * allowed or (1 + doubtful) * usual * _SECONDS_PER_WORK > self._seconds_left():
            return False
        if doubtful and not self._checks_within(allowed, deadline, proof):
            return False
        self.refuted, self.proof, self.check_seconds = deadline, proof, usual * _SECONDS_PER_WORK
        return True

    def _checks_within(self, work: int, deadline: int, proof: Proof) -> bool:
        """Whether the validator needs no more than that much work. Only a trial can tell."""
        project, (tasks, ids), eligibility = Project(self._instance), self.names, self._eligibility
        staff = [frozenset(ids[r] for r in row.nonzero()[0]) for row in eligibility.allowed]
        project.capable = [staff[kind] for kind in in_order(tasks, eligibility.kind)]
        project.work_left, claim = work, model.Refutation(deadline, None, proof)
        with suppress(model.WorkLimitError):
            Form(project.spend_on_copy).certificate(Certificate("", "", (claim,)))
            check_refutation(project, claim)
        return project.work_left >= 0

    def _add_up(self, stages: list[Ints]) -> Iterator[int]:
        """Each stage starts from its critical path, and then they take turns at their rounds."""
        network, numbers = self._network, np.array(self.names.tasks)
        head, finish = network.margin[HEAD], network.margin[HEAD] + network.duration
        hours = [int(finish[stage].max() - head[stage].min()) for stage in stages]
        claims = [
            Stage(tuple(sorted(numbers[stage].tolist())), length - 1, ())
            for stage, length in zip(stages, hours, strict=True)
        ]
        reading = 200 * len(numbers) + 20 * network.before.shape[1]
        reading += len(stages) * (3000 + 100 * len(network.rate))
        seconds = [0.0] * len(stages) + [reading * _SECONDS_PER_WORK]

        def record(k: int, bound: DurationBound) -> None:
            hours[k], seconds[k] = bound.value, bound.check_seconds
            claims[k] = claims[k]._replace(deadline=bound.refuted, proof=bound.proof)
            if sum(hours) > self.value and sum(seconds) < self._seconds_left():
                self.refuted, self.proof = sum(hours) - 1, (Stages(tuple(claims)),)
                self.check_seconds = sum(seconds)

        waiting: deque[tuple[int, DurationBound, Iterator[Iterator[int]]]] = deque()
        for k, stage in enumerate(stages):
            bound = self._of_stage(stage)
            waiting.append((k, bound, bound._rounds()))
            record(k, bound)
            yield 1
        while waiting:
            k, bound, rounds = waiting.popleft()
            bound._ceiling = self._ceiling - sum(hours) + hours[k]
            bound._seconds_left = self._seconds_left
            if (search := next(rounds, None)) is not None:
                waiting.append((k, bound, rounds))
                for nodes in search:
                    if bound.value > hours[k]:
                        record(k, bound)
                    yield nodes

    def _of_stage(self, stage: Ints) -> "DurationBound":
        """The bound of the stage as a project of its own."""
        tasks = [self._instance.tasks[task] for task in stage]
        ids = {task.id for task in tasks}
        kept = [t._replace(predecessors=tuple(ids.intersection(t.predecessors))) for t in tasks]
        alone = Instance(kept, self._instance.resources)
        kinds, kind = np.unique(self._eligibility.kind[stage], return_inverse=True)
        own = eligibility_of(kind.astype(np.uint32), self._eligibility.allowed[kinds])
        share = self._share * len(stage) / len(self._instance.tasks)
        return DurationBound(alone, to_network(alone)[0], own, self._rng, share)


def size_of(proof: Proof) -> tuple[int, int]:
    """The steps, nested ones included, and the lemmas' margins."""
    nested = sum(size_of(s.proof)[0] for s in proof if isinstance(s, model.Case | model.Lemma))
    return len(proof) + nested, sum(len(s.margins) for s in proof if isinstance(s, model.Lemma))


def split_into_stages(network: Network) -> list[Ints]:
    """The tasks of each stage, in order of time. A chain of single tasks makes one stage."""
    tasks, order = len(network.duration), np.argsort(network.margin[HEAD], kind="stable")
    position = np.argsort(order)
    earlier = position[network.before[HEAD]]
    later = np.repeat(position, np.diff(network.before_at[HEAD]).astype(np.int64))
    first_successor, last_predecessor = np.full(tasks, tasks), np.full(tasks, -1)
    np.minimum.at(first_successor, earlier, later)
    np.maximum.at(last_predecessor, later, earlier)

    def at_each_cut(above: Ints, up_to: Ints) -> Ints:
        """How many of these ranges hold each cut. Cut k lies before position k."""
        opened, closed = (np.bincount(ends + 1, minlength=tasks + 2) for ends in (above, up_to))
        return (opened - closed).cumsum()[1:tasks]

    # A cut is such a point if each last task before it directly precedes each first one after it.
    own = np.arange(tasks)
    pairs = at_each_cut(own, first_successor) * at_each_cut(last_predecessor, own)
    above = last_predecessor[later]
    relations = at_each_cut(above, np.maximum(above, first_successor[earlier]))
    cuts = np.concatenate([[0], np.flatnonzero(relations == pairs) + 1, [tasks]])
    cuts = cuts[1:-1][cuts[2:] - cuts[:-2] > 2]
    every = len(cuts) * len(network.rate) // _MOST_STAGES_TIMES_RESOURCES + 1
    return [np.sort(stage) for stage in np.split(order, cuts[every - 1 :: every])]
