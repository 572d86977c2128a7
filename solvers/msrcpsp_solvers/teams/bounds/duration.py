"""A lower bound on a team instance's duration that can be raised, and the proof of it."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.learning import learner
from msrcpsp_solvers.teams.bounds.energy import energy_refutation
from msrcpsp_solvers.teams.bounds.pairs import Pairs, pairs_of
from msrcpsp_solvers.teams.bounds.prover import Prover
from msrcpsp_solvers.teams.bounds.weights import WeightsBound
from msrcpsp_solvers.teams.kernels.arrays import TeamArrays, to_team_arrays
from msrcpsp_validator.certificates.model import Certificate, Refutation, Step, Weights

# Beyond this, only the critical path and the energy bound are used.
MOST_TASKS = 250

_CONFLICTS_A_SLICE = 50


def team_certificate(
    instance: Instance, conflicts: int, stopped: Callable[[], bool] = lambda: False
) -> Certificate:
    """The energy and weights bounds, raised by the prover within that many conflicts."""
    bound = TeamBound(instance, to_team_arrays(instance))
    bound.raise_by_weights(lambda nodes: not stopped())
    for _ in bound.raise_by_learning(conflicts, lambda wanted: 0 if stopped() else wanted):
        pass
    return bound.certificate()


class TeamBound:
    """No schedule is shorter than ``value``, and no proof is sought beyond ``ceiling``.

    The prover may find a schedule of the relaxation, which it leaves in ``relaxed_start``. That
    lowers the ceiling, since all the proofs here hold for the relaxation too. ``check_seconds``
    is a cautious estimate of the time that the validator needs for the certificate.
    """

    def __init__(self, instance: Instance, arrays: TeamArrays) -> None:
        self._instance, self._arrays = instance, arrays
        relaxation = arrays.relaxation
        self._grain = math.gcd(*relaxation.duration.tolist())
        self._numbers = (np.argsort(np.argsort([task.id for task in instance.tasks])) + 1).tolist()
        self._refutations: tuple[Refutation, ...] = ()
        self.value = int((relaxation.margin[0] + relaxation.duration).max())
        self.ceiling = instance.total_duration
        self.relaxed_start: Ints | None = None
        self.check_seconds = 0.0
        energy = energy_refutation(instance, arrays)
        if energy.deadline >= self.value:
            self._adopt(energy.deadline, energy.proof, 0.0)

    @property
    def may_rise(self) -> bool:
        return self.value < self.ceiling and len(self._numbers) <= MOST_TASKS

    def certificate(self) -> Certificate:
        return Certificate(self._instance.name, self._instance.fingerprint, self._refutations)

    def raise_by_weights(self, proceed: Callable[[int], bool]) -> None:
        """``proceed(nodes)`` hears of the work done, and says whether to go on."""
        if not self.may_rise:
            return
        bound = WeightsBound(self._arrays.relaxation, self._pairs, proceed)
        while self.may_rise and proceed(0) and (found := bound.refute(self.value, self.ceiling)):
            deadline, weights, nodes = found
            in_order = tuple(w for _, w in sorted(zip(self._numbers, weights, strict=True)))
            step = Weights(in_order, tuple(self._arrays.skill_sets.sets))
            self._adopt(deadline, (step,), 5e-6 * nodes)

    def raise_by_learning(self, most: int, allowance: Callable[[int], int]) -> Iterator[int]:
        """Refutes one deadline after another in ``most`` conflicts, and yields those of each slice.

        ``allowance(n)`` says how many of n further conflicts the budget has. Where the gap is wide,
        the step doubles after each success, and shrinks after a failure.
        """
        step, limit = 1, self.ceiling
        while most and self.may_rise and self.value < limit:
            gap = (min(limit, self.ceiling) - self.value) // self._grain
            step = max(1, min(step, gap // 4))
            deadline = self.value + (step - 1) * self._grain
            prover = Prover(self._arrays.relaxation, self._pairs, deadline)
            status = learner.UNDECIDED
            while status == learner.UNDECIDED and deadline < self.ceiling:
                before = prover.conflicts
                if not (conflicts := allowance(min(most, _CONFLICTS_A_SLICE))):
                    return
                status = prover.advance(conflicts)
                if status == learner.REFUTED:
                    proof = prover.proof(self._numbers)
                    self._adopt(deadline, proof, 4e-4 * len(proof))
                elif status == learner.SATISFIED:
                    self.relaxed_start, self.ceiling = prover.start_hours(), deadline
                used = min(conflicts, prover.conflicts - before + 1)
                most -= used
                yield used
            step, limit = (2 * step, limit) if status == learner.REFUTED else (step // 4, deadline)

    def _adopt(self, deadline: int, proof: tuple[Step, ...], check_seconds: float) -> None:
        self._refutations = (Refutation(deadline, None, proof),)
        self.value = (deadline // self._grain + 1) * self._grain
        self.check_seconds = check_seconds

    @cached_property
    def _pairs(self) -> Pairs:
        return pairs_of(self._arrays)
