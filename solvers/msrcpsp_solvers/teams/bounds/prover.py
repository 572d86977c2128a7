"""Runs the clause-learning search for one deadline, and writes the lemmas that its proof needs."""

from typing import Any

from msrcpsp_solvers.bounds.proofs import names_of
from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.learning.learner import CONFLICTS, GAVE_UP, UNDECIDED, Tuning, new_learner
from msrcpsp_solvers.learning.nogoods import new_nogoods
from msrcpsp_solvers.learning.proof import write_proof
from msrcpsp_solvers.learning.trail import new_trail
from msrcpsp_solvers.teams.bounds.pairs import pairs_of
from msrcpsp_solvers.teams.bounds.propagation import new_timetable
from msrcpsp_solvers.teams.bounds.search import search
from msrcpsp_solvers.teams.kernels.arrays import Relaxation
from msrcpsp_validator.certificates.model import Clash, Margins, Step

MOST_CONFLICTS = 6000

_RECORDS = MOST_CONFLICTS + 4000
_TUNING = Tuning(buckets=128, decay=0.85, restart_every=100)


class Prover:
    """Decides whether the relaxation has a schedule within a deadline, in resumable slices."""

    def __init__(
        self, instance: Any, arrays: Any, deadline: int, hint: Any = None, staffed: bool = False
    ) -> None:
        relaxation, pairs, self.work = instance, arrays, 0
        if not isinstance(relaxation, Relaxation):
            relaxation, pairs = arrays.relaxation, pairs_of(arrays)
            self._numbers = names_of(instance).tasks
        self.deadline, duration = deadline, relaxation.duration
        self._trail = new_trail(relaxation.margin.T.flatten(), deadline - duration)
        self._nogoods = new_nogoods(2 * len(duration), _RECORDS, 20 * _RECORDS, 60 * _RECORDS)
        self._learner = new_learner(self._trail, duration, pairs.distance, deadline, _TUNING)
        table = new_timetable(relaxation, pairs.clashing)
        self._state = relaxation, self._trail, self._nogoods, table, self._learner

    @property
    def conflicts(self) -> int:
        return int(self._learner.counts[CONFLICTS])

    def advance(self, conflicts: int) -> int:
        """One of the statuses in ``learner``, after up to that many further conflicts."""
        status = search(*self._state, min(MOST_CONFLICTS, self.conflicts + conflicts))
        return GAVE_UP if status == UNDECIDED and self.conflicts >= MOST_CONFLICTS else status

    def start_hours(self) -> Ints:
        """The relaxed schedule, once the status is SATISFIED."""
        return self._trail.value[::2].copy()

    def proof(self, numbers: Any = None) -> tuple[Step, ...]:
        """The steps, once the status is REFUTED. ``numbers`` are the tasks' in a certificate."""
        numbers = numbers or self._numbers

        def margins_of(literals: list[list[int]]) -> tuple[Margins, ...]:
            margins: dict[int, list[int]] = {}
            for variable, value in literals:
                margins.setdefault(numbers[variable >> 1], [0, 0])[variable & 1] = value
            return tuple(
                Margins(task, head, tail) for task, (head, tail) in sorted(margins.items())
            )

        def clash_of(logged: list[int]) -> Clash:
            variable, others = logged[0], sorted(numbers[task] for task in logged[1:])
            return Clash("tail" if variable & 1 else "head", numbers[variable >> 1], tuple(others))

        return write_proof(self._nogoods, margins_of, clash_of)
