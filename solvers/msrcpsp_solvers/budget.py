"""What a run may spend, and how a solver reports its progress."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from time import perf_counter

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.result import Improvement, LongProof, feasible
from msrcpsp_validator import Objective, Schedule, Scores
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate
from msrcpsp_validator.scores import score
from msrcpsp_validator.teams import staffed

CHECKPOINTS = 1, 2, 3, 5, 7
"""Times each power of ten, these are the budgets at which methods are compared."""


@dataclass(frozen=True)
class Limits:
    """A run ends at the first limit that it reaches. None is no limit.

    ``stagnation`` counts evaluations since the last reported improvement.
    """

    seconds: float | None = None
    evaluations: int | None = None
    stagnation: int | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None:
                continue
            if not isinstance(value, Real) or value <= 0 or not value < math.inf:
                raise InputError(f"the limit on {name} must be a positive number, not {value!r}")
            if name != "seconds":  # People write 1e5, and kernels count in integers.
                object.__setattr__(self, name, math.ceil(value))

    def __bool__(self) -> bool:
        return any(value is not None for value in vars(self).values())


class Budget:
    """Tells a solver when to stop, and takes its reports. ``solve`` makes one for each run.

    A solver loops ``while not budget.exhausted``, and counts its evaluations with ``spend``, or
    hands the budget to a ``Decoder``, which then counts. It may ``report`` improvements, which make
    the trace and survive Ctrl-C.

    ``start`` is the feasible schedule that the caller wants the solver to begin from, or None.
    ``best`` holds the scores and the schedule of the best report so far, and ``evaluations`` the
    count.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        limits: Limits,
        on_improvement: Callable[[Improvement], None] | None = None,
        start: Schedule | None = None,
    ) -> None:
        self.limits = limits
        self.start = start
        self.evaluations = 0
        self.best: tuple[Scores, Schedule] | None = None
        self.trace: list[Improvement] = []
        self.reported_bound: Fraction | None = None
        self.certified: tuple[Certificate, Bounds] | None = None
        self.long_proof: LongProof | None = None
        self._instance = instance
        self._objective = objective
        self._on_improvement = on_improvement
        self._improved_at = 0
        self._stopped = False
        self._began = perf_counter()

    @property
    def seconds(self) -> float:
        """Time used so far. Compiling kernels does not count."""
        return perf_counter() - self._began

    @property
    def seconds_left(self) -> float:
        """Time until the limit; infinite if there is none."""
        limit = self.limits.seconds
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    @property
    def exhausted(self) -> bool:
        """Whether a limit is reached or Ctrl-C was pressed, so that the solver should return."""
        return self.allowance(1) == 0

    def allowance(self, wanted: int) -> int:
        """How many of ``wanted`` further evaluations the limits allow: the next batch's size."""
        if self._stopped or self.seconds_left == 0:
            return 0
        if self.limits.evaluations is not None:
            wanted = min(wanted, self.limits.evaluations - self.evaluations)
        if self.limits.stagnation is not None:
            wanted = min(wanted, self._improved_at + self.limits.stagnation - self.evaluations)
        return max(0, wanted)

    def spend(self, evaluations: int = 1) -> None:
        """Counts evaluations: one for each schedule that was scored, also in a batch."""
        self.evaluations += int(evaluations)

    def report(self, schedule: Schedule) -> Scores:
        """Validates and scores a schedule, and keeps it if it is the best so far."""
        if self.best and schedule is self.best[1]:  # A schedule is immutable.
            return self.best[0]
        scores = self.validate(schedule)
        if self.best is None or scores < self.best[0]:
            self.best = scores, staffed(self._instance, schedule)
            self.improved()
            self.trace.append(Improvement(self.seconds, self.evaluations, *scores))
            if self._on_improvement:
                self._on_improvement(self.trace[-1])
        return scores

    def certify(self, certificate: Certificate) -> Bounds:
        """Checks a certificate and keeps it, in place of any earlier one."""
        self.certified = certificate, check_certificate(self._instance, certificate)
        return self.certified[1]

    def offer_long_proof(
        self, certificate: Certificate, work: int, recipe: Mapping[str, object] | None = None
    ) -> None:
        """Keeps, unchecked, a proof of a duration that takes this much ``work`` to check.

        Of several, the strongest stays.
        """
        proof = LongProof(certificate, work, recipe)
        if self.long_proof is None or proof.bound > self.long_proof.bound:
            self.long_proof = proof

    def report_bound(self, evaluation: Fraction | float) -> None:
        """Claims, without proof, that no schedule has a lower evaluation."""
        self.reported_bound = Fraction(evaluation)

    def validate(self, schedule: object) -> Scores:
        """Validates and scores a schedule without keeping it."""
        return score(self._instance, feasible(self._instance, schedule), self._objective)

    judge = validate  # Its name in the first release.

    @contextmanager
    def share(self, part: float, most_evaluations: int) -> Iterator[None]:
        """Narrows the limits to a part of themselves, for the first phase of a hybrid."""
        whole = self.limits
        self.limits = Limits(
            whole.seconds and max(whole.seconds * part, 1e-9),
            max(1, int(min(most_evaluations, (whole.evaluations or 2**62) * part))),
            whole.stagnation and max(1, int(whole.stagnation * part)),
        )
        try:
            yield
        finally:
            self.limits = whole

    def improved(self) -> None:
        """Restarts the stagnation count, for progress that is not a new best schedule."""
        self._improved_at = self.evaluations

    def stop(self) -> None:
        """Exhausts the budget at once."""
        self._stopped = True

    def refund(self, seconds: float) -> None:
        """Takes time spent compiling off the clock."""
        self._began += seconds


def next_checkpoint(evaluations: int) -> int:
    """The first checkpoint after this count. A trace is exact there if the solver reports there."""
    power: int = 10 ** (len(str(evaluations)) - 1)
    return next(k * power for k in (*CHECKPOINTS, 10) if k * power > evaluations)


def reserve_for(seconds: float) -> float:
    """How long before its limit a search must stop, if finishing takes these seconds.

    A moment's overrun is accepted, so that a run on an ordinary instance uses all of its time.
    """
    return max(0.0, seconds - 0.03)


_decoded = 0
_counting = threading.Lock()  # Threads may share a decoder.


def count_decoded(rows: int, budget: Budget | None) -> None:
    """Counts rows that a public decoder has scored, and spends them if it was handed a budget.

    The total is kept in either case, so that `msrcpsp check` can compare it with a solver's count.
    """
    global _decoded
    with _counting:
        _decoded += rows
        if budget is not None:
            budget.spend(rows)


def decoded_so_far() -> int:
    """The rows that public decoders have scored in this process."""
    return _decoded
