"""Finds lower bounds for teams. Nothing here is trusted: the validator checks each certificate.

It starts from the energy bound, and raises that in turns with ``weights``, the search over
``states``, and the ``prover`` that learns clauses.
"""

import math
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.network import HEAD, TAIL
from msrcpsp_solvers.learning.learner import GAVE_UP, REFUTED, SATISFIED, UNDECIDED
from msrcpsp_solvers.learning.proofs import in_order, names_of
from msrcpsp_solvers.result import LongProof
from msrcpsp_solvers.teams.bounds import states
from msrcpsp_solvers.teams.bounds.formulation import Pairs, pairs_of
from msrcpsp_solvers.teams.bounds.prover import Prover, can_staff
from msrcpsp_solvers.teams.bounds.weights import WeightsBound
from msrcpsp_solvers.teams.kernels.arrays import TeamArrays, to_team_arrays
from msrcpsp_validator import Schedule
from msrcpsp_validator.certificates import Certificate, InvalidCertificateError, model
from msrcpsp_validator.certificates.model import Proof, Refutation, States, Weights
from msrcpsp_validator.certificates.project import LONG_WORK_LIMIT, WORK_LIMIT, Project
from msrcpsp_validator.certificates.refutation import check_refutation

# Beyond this, only the critical path and the energy bound are used.
MOST_TASKS = 250
# Up to this, the checker's own search over states is tried first, with so much work.
_FEW_TASKS, _LITTLE_WORK = 16, 100_000

# Effort is an estimate of nanoseconds: for a node of `find_certificate`, and one of the pricing.
_NODE, _PRICING_NODE = 250_000, 40
# After a proof with less effort than this, the step to the next deadline doubles.
_EASY = 3_000_000
# The prover that last raised the bound gets so many times the effort of each other one.
_FAVOUR = 5
# Of many different heads or tails, the energy bound tries this many.
_MARGINS = 32

Turns = Iterator[int]
"""Yields the effort of each slice of work."""


def team_certificate(instance: Instance, nodes: int, stopped: Callable[[], bool]) -> Certificate:
    """The energy and weights bounds, raised by the provers with the effort of so many nodes."""
    bound, effort = TeamBound(instance, to_team_arrays(instance), stopped), 0
    bound.finish_weights()
    turns = bound.turns()
    while effort < nodes * _NODE and not stopped():
        effort += next(turns, nodes * _NODE)
    return bound.proof(WORK_LIMIT).certificate


def rebuild(instance: Instance, recipe: Mapping[str, object]) -> Certificate:
    """Learns clauses again, exactly as when the recipe was written. The result is unchecked."""
    match recipe:
        case {"deadline": int(deadline), "staffed": bool(staffed), "conflicts": int(conflicts)}:
            prover = Prover(instance, to_team_arrays(instance), deadline, staffed=staffed)
            if prover.advance(4 * conflicts + 1000) == REFUTED:  # A later prover may need more.
                refutation = Refutation(deadline, None, prover.proof())
                return Certificate(instance.name, instance.fingerprint, (refutation,))
    raise InputError(f"this release cannot rebuild the long proof for {instance.name}")


class TeamBound:
    """No schedule is shorter than ``value``. No proof is sought at or beyond ``ceiling``.

    The relaxation has a schedule of ``relaxed_ceiling`` hours, so from there on only the prover
    that reasons about teams can help. A prover leaves a schedule that it finds in ``found``: a real
    one, or the start hours of a relaxed one.
    """

    def __init__(
        self, instance: Instance, arrays: TeamArrays, stopped: Callable[[], bool] = lambda: False
    ) -> None:
        self._instance, self._arrays, self._stopped = instance, arrays, stopped
        relaxation = arrays.relaxation
        self._grain = math.gcd(*relaxation.duration.tolist())
        self._proofs = [LongProof(Certificate(instance.name, instance.fingerprint), 0)]
        self.value = int((relaxation.margin[HEAD] + relaxation.duration).max())
        self.ceiling = self.relaxed_ceiling = instance.total_duration
        self.found: Schedule | Ints | None = None
        self._numbers, self._skill_sets = names_of(instance).tasks, tuple(arrays.skill_sets.sets)
        self._weighing = self._by_weights()
        self._adopt(*_energy_bound(instance, arrays), 0)
        if len(instance.tasks) <= _FEW_TASKS:
            self._by_checker()

    def proof(self, most_work: int = LONG_WORK_LIMIT) -> LongProof:
        """The strongest one that can be checked with so much work."""
        return next(proof for proof in reversed(self._proofs) if proof.work <= most_work)

    def finish_weights(self) -> None:
        """Runs the search for weights to its end, so that it needs no turns."""
        for _ in self._weighing:
            pass

    def turns(self) -> Turns:
        """Runs all provers, until none can raise the bound. Each is compiled at its first turn."""
        if len(self._instance.tasks) > MOST_TASKS:
            return
        # Each starts as if it had had this effort, so that the earlier ones get their chance.
        effort = {self._by_learning(staffed=False): 0.0, self._weighing: 30e6}
        if sum(task.duration > 0 for task in self._instance.tasks) <= states.MOST_TASKS:
            effort |= {self._by_states(HEAD): 1e6, self._by_states(TAIL): 3e6}
        favoured, may_staff = None, can_staff(self._instance)
        while self.value < self.ceiling:
            if may_staff and self.relaxed_ceiling < self.ceiling:
                effort[self._by_learning(staffed=True)] = min(effort.values(), default=0)
                may_staff = False
            if not effort:
                return
            prover, before = min(effort, key=effort.__getitem__), self.value
            spent = next(prover, None)
            if spent is None:
                del effort[prover]
                continue
            favoured = prover if self.value > before else favoured
            effort[prover] += spent / _FAVOUR if prover is favoured else spent
            yield spent

    def _by_weights(self) -> Turns:
        if len(self._instance.tasks) > MOST_TASKS:
            return
        bound = WeightsBound(self._arrays.relaxation, self._pairs.compatible, self._stopped)
        while self.value < self._top(False) and not self._stopped():
            before, found = bound.nodes, bound.refute(self.value, self._top(False))
            if found:
                deadline, weights, check_nodes = found
                step = Weights(in_order(self._numbers, weights), self._skill_sets)
                self._adopt(deadline, (step,), 50 * check_nodes)
            yield (bound.nodes - before) * _PRICING_NODE
            if not found:
                return

    def _by_checker(self) -> None:
        """Plain Python settles a small instance at once, and so spares compiling a prover."""
        project = Project(self._instance)
        proof = (States("head", (), self._skill_sets),)
        project.work_left = _LITTLE_WORK
        with suppress(InvalidCertificateError):
            while True:
                check_refutation(project, Refutation(self.value, None, proof))
                self._adopt(self.value, proof, _LITTLE_WORK)

    def _by_states(self, side: int) -> Turns:
        prover = states.StateProver(self._arrays, self._pairs, self._numbers, side)
        yield prover.effort
        if prover.usable:
            yield from self._climb(prover.begin, False, 1, states.MOST_HOURS)

    def _by_learning(self, staffed: bool) -> Turns:
        begin = partial(Prover, self._instance, self._arrays, staffed=staffed)
        return self._climb(begin, staffed, max(3, self.value // 25), self.ceiling)

    def _climb(
        self,
        begin: Callable[[int], Prover | states.StateProver],
        staffed: bool,
        reach: int,
        limit: int,
    ) -> Turns:
        """Refutes one deadline after another, below ``limit``.

        Each costs a multiple of the one before. So within ``reach`` hours of the best schedule, it
        goes straight for the deadline just below that.
        """
        step = self._grain
        while self.value < (top := min(limit, self._top(staffed))):
            deadline = self.value + min(step - self._grain, (top - self.value) // 2)
            if top == self._top(staffed) and deadline + reach + self._grain >= top:
                deadline = top - 1
            prover = begin(deadline // self._grain * self._grain)
            status = yield from self._attempt(prover, staffed)
            easy = status == REFUTED and prover.effort < _EASY
            step = 2 * step if easy else self._grain
            limit = prover.deadline if status == GAVE_UP else limit

    def _attempt(
        self, prover: Prover | states.StateProver, staffed: bool
    ) -> Generator[int, None, int]:
        """Ends UNDECIDED if the deadline is settled in another way meanwhile."""
        status, hours, counted = UNDECIDED, prover.deadline, 0
        while status == UNDECIDED and self.value <= hours < self._top(staffed):
            status = prover.advance()
            if status == REFUTED:
                recipe = None
                if isinstance(prover, Prover):
                    recipe = {"deadline": hours, "staffed": staffed, "conflicts": prover.conflicts}
                self._adopt(hours, prover.proof(), prover.work, recipe)
                status = REFUTED if self.value > hours else GAVE_UP
            elif status == SATISFIED and isinstance(prover, Prover) and staffed:
                self.found, self.ceiling = prover.schedule(), hours
            elif status == SATISFIED:
                self.found = prover.start_hours()
                self.relaxed_ceiling = int((self.found + self._arrays.tasks.duration).max())
            yield prover.effort - counted
            counted = prover.effort
        return status

    def _top(self, staffed: bool) -> int:
        """The least deadline that such a prover cannot refute, as far as is known."""
        return self.ceiling if staffed else min(self.ceiling, self.relaxed_ceiling)

    def _adopt(
        self, deadline: int, steps: Proof, work: int, recipe: Mapping[str, object] | None = None
    ) -> None:
        if deadline >= self.value and work <= LONG_WORK_LIMIT:
            refutation = Refutation(deadline, None, steps)
            certificate = self._proofs[0].certificate._replace(refutations=(refutation,))
            self._proofs.append(LongProof(certificate, work, recipe))
            self.value = (deadline // self._grain + 1) * self._grain

    @cached_property
    def _pairs(self) -> Pairs:
        return pairs_of(self._arrays)


def _energy_bound(instance: Instance, arrays: TeamArrays) -> tuple[int, Proof]:
    """The latest deadline at which a skill set's work overloads its holders in some window."""
    duration, (heads, tails) = arrays.relaxation.duration, arrays.relaxation.margin
    sets, capacity, demand = arrays.skill_sets
    since, until = _sample(heads), _sample(tails)
    work = duration[:, None].astype(np.float64) * demand
    table = np.zeros((len(since), len(until), len(sets)))
    cells = np.searchsorted(since, heads, "right") - 1, np.searchsorted(until, tails, "right") - 1
    np.add.at(table, cells, work)
    table = table[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]
    bound = np.where(table > 0, table / capacity + since[:, None, None] + until[:, None], 0)
    row, column, k = np.unravel_index(bound.argmax(), bound.shape)
    # Floats have chosen the window. The deadline comes from whole numbers.
    head, tail, inside = int(since[row]), int(until[column]), (heads >= since[row])
    inside &= tails >= tail
    pairs = zip(duration[inside].tolist(), demand[inside, k].tolist(), strict=True)
    hours = (sum(length * count for length, count in pairs) - 1) // int(capacity[k])
    holders = [r.id for r in instance.resources if not instance.kind(r).isdisjoint(sets[k])]
    overload = model.Overload(tuple(model.Window(r, head, head + hours) for r in holders))
    return head + hours + tail, (overload,)


def _sample(margins: Ints) -> Ints:
    different = np.unique(margins)
    return different[:: -(-len(different) // _MARGINS)]
