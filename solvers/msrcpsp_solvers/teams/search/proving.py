"""The provers' part in a search: their turns, what they find, and which proofs are checked."""

from collections.abc import Iterator

from msrcpsp_solvers.teams.bounds import TeamBound
from msrcpsp_solvers.teams.kernels.arrays import from_schedule
from msrcpsp_solvers.teams.search.context import Context
from msrcpsp_validator import Schedule
from msrcpsp_validator.certificates import seconds_for
from msrcpsp_validator.certificates.project import WORK_LIMIT

# A proof that leaves a gap is checked once that takes at most this part of the effort so far.
_CHECKING_SHARE = 0.05
_TRIFLE = 300_000  # units of work


class Proving:
    def __init__(self, context: Context) -> None:
        self._context, self._budget = context, context.budget
        self._bound = TeamBound(context.instance, context.arrays, self._is_late)
        self._checked = self._bound.proof()
        self._budget.certify(self._checked.certificate)

    @property
    def closed(self) -> bool:
        """Whether the best schedule meets the provers' bound, checked or not."""
        return self._bound.value >= self._context.duration

    def slices(self) -> Iterator[None]:
        context, bound = self._context, self._bound
        self._lower_ceilings()
        for effort in bound.turns():
            context.spend(effort)
            if isinstance(bound.found, Schedule):
                context.hand_over(*from_schedule(context.instance, bound.found))
            elif bound.found is not None:
                context.hand_over(bound.found)
            bound.found = None
            self._check(self._affordable())
            yield
            self._lower_ceilings()

    def finish(self) -> None:
        """Checks the proof that closes the gap, unless it is long. A long one is kept unchecked."""
        self._check(WORK_LIMIT if self.closed else self._affordable())
        strongest = self._bound.proof()
        if strongest is not self._checked:
            self._budget.offer_long_proof(*strongest)

    def _lower_ceilings(self) -> None:
        context, bound = self._context, self._bound
        bound.ceiling = min(bound.ceiling, context.duration)
        bound.relaxed_ceiling = min(bound.relaxed_ceiling, context.relaxed_duration)

    def _affordable(self) -> int:
        return max(_TRIFLE, int(_CHECKING_SHARE * self._context.effort * 1e-9 / seconds_for(1)))

    def _check(self, most_work: int) -> None:
        most_work = int(min(most_work, WORK_LIMIT, self._budget.seconds_left / seconds_for(1)))
        proof = self._bound.proof(max(most_work, self._checked.work))
        if proof is not self._checked:
            self._budget.certify(proof.certificate)
            self._checked = proof

    def _is_late(self) -> bool:
        return self._budget.exhausted or self._budget.seconds_left < 0.05
