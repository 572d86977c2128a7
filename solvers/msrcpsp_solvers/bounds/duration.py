"""The lower bound on the duration, with its proof."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from functools import cached_property, partial
from itertools import chain

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.load import load_bound
from msrcpsp_solvers.bounds.proofs import Attempt, checks_within, count
from msrcpsp_solvers.bounds.stages import split_into_stages, stage_alone
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.network import HEAD, Eligibility, Network
from msrcpsp_solvers.learning.names import Names, Proof, names_of
from msrcpsp_validator.certificates.model import Overload, Stage, Stages, Window

_MOST_WORK = 36_000_000  # Of the validator's, which leaves a little of its limit for the cost.
_SECONDS_PER_WORK = 8e-8
_MOST_CONFLICTS = 5000
_FEW_CONFLICTS = 300
_NARROW_GAP = 5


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
        self._rng, self._share = rng, share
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
            ids = (instance.resources[r].id for r in group.nonzero()[0])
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
    def _names(self) -> Names:
        return names_of(self._instance)

    @cached_property
    def _search(self) -> Iterator[int]:
        """The whole search, which yields the nodes of each slice."""
        stages = self._stages
        return self._add_up(stages) if len(stages) > 1 else chain.from_iterable(self._rounds())

    def _rounds(self) -> Iterator[Iterator[int]]:
        """Searches that each come to an end. Packing goes first, as its proofs are the shortest."""
        from msrcpsp_solvers.bounds.packing.branching import refute_by_branching
        from msrcpsp_solvers.bounds.packing.weights import PackingWeights

        if self.value == self._instance.total_duration:
            return
        problem = self._network, self._eligibility, self._names
        yield self._climb(partial(refute_by_branching, *problem))
        yield self._climb(PackingWeights(*problem).refute)

        from msrcpsp_solvers.bounds.prover.attempt import Prover, fits_prover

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
        (steps, margins), (_, relations) = count(proof), self._network.before.shape
        tasks, allowed = len(self._network.duration), int(_MOST_WORK * self._share)
        usual = steps * (400 + 4 * tasks + relations // 4) + margins * (60 + relations // 8)
        doubtful = 10 * usual > allowed
        if usual > 2 * allowed or (1 + doubtful) * usual * _SECONDS_PER_WORK > self._seconds_left():
            return False
        if doubtful and not checks_within(
            allowed, self._instance, self._eligibility, deadline, proof
        ):
            return False
        self.refuted, self.proof, self.check_seconds = deadline, proof, usual * _SECONDS_PER_WORK
        return True

    def _add_up(self, stages: list[Ints]) -> Iterator[int]:
        """Each stage starts from its critical path, and then they take turns at their rounds."""
        network, numbers = self._network, np.array(self._names.tasks)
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
            alone = stage_alone(self._instance, self._eligibility, stage)
            bound = DurationBound(*alone, self._rng, self._share * len(stage) / len(numbers))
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
