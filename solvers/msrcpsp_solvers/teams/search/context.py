"""What the parts of the search share: the instance, the budget, and the best schedule."""

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.rng import new_rng_state
from msrcpsp_solvers.teams.kernels.arrays import (
    NEVER,
    Counts,
    fixed_teams,
    from_schedule,
    to_schedule,
    to_team_arrays,
    workforce_of,
)
from msrcpsp_solvers.teams.kernels.generation import new_scheme
from msrcpsp_validator import Schedule

# A kernel runs for about this much effort before the budget is read again.
SLICE = 2_000_000


class Context:
    """*Effort* is an estimate of nanoseconds from sizes alone, so a run does not depend on a clock.

    An evaluation is a generated schedule, and a repair counts as those of equal effort. Work on
    bounds counts only if a schedule comes of it. ``fixed_teams`` is None unless the relaxation is
    the whole problem, and ``proposed`` is a prover's relaxed schedule that waits to be staffed.
    ``relaxed_duration`` is the shortest that the search has seen, staffed or not.
    """

    def __init__(self, instance: Instance, budget: Budget, rng: np.random.Generator) -> None:
        self.instance, self.budget, self.rng = instance, budget, rng
        self.rng_state = new_rng_state(rng)
        self.arrays = arrays = to_team_arrays(instance)
        self.workforce = workforce_of(instance, arrays.skill_sets)
        self.scheme = new_scheme(arrays.relaxation, self.workforce)
        tasks, kinds = self.workforce.offers.shape
        words, links = len(arrays.relaxation.guard), len(arrays.tasks.pred)
        self.relaxed_effort = tasks * (30 + 3 * words + tasks // 4) + 2 * links
        self.staffed_effort = self.relaxed_effort + tasks * (150 + kinds * (12 + tasks // 20))
        self.fixed_teams = fixed_teams(instance, arrays.skill_sets)
        self.proposed: Ints | None = None
        self.relaxed_duration = NEVER
        self.effort = self._uncounted = 0
        self.duration, self.start, self.team = NEVER, arrays.tasks.duration, self.scheme.team
        self._reported, self._reported_at = NEVER, 0
        self._report_effort = 20_000 * tasks + 5000 * int(self.workforce.head_count.sum())
        if budget.start is not None:
            self.offer(*from_schedule(instance, budget.start))

    @property
    def progress(self) -> float:
        """The part of the budget that is used. The clock is read only if evaluations are free."""
        budget, limits = self.budget, self.budget.limits
        if limits.evaluations:
            return budget.evaluations / limits.evaluations
        return budget.seconds / limits.seconds if limits.seconds else 0.0

    def allowance(self, effort: int, most: int = NEVER, evaluations: float = 1) -> int:
        """How many steps to make next, if each takes that effort and counts as ``evaluations``."""
        wanted = min(most, max(1, SLICE // effort))
        return min(wanted, int(self.budget.allowance(int(wanted * evaluations) + 1) / evaluations))

    def spend(self, effort: int) -> None:
        """Notes work on bounds."""
        self.effort += effort
        self._uncounted += effort

    def spend_on_search(self, effort: int, evaluations: int | None = None) -> None:
        self.effort += effort
        evaluations = effort // self.relaxed_effort if evaluations is None else evaluations
        # The time may be up by now, which must not hide evaluations that were made.
        self.budget.spend(min(evaluations, self._evaluations_left))

    def hand_over(self, start: Ints, team: Counts | None = None) -> None:
        """Takes a prover's schedule: of the relaxation, or else with these teams.

        That makes the provers' work so far a search like any other, so it is now counted. If the
        limit on evaluations does not cover it, the schedule is not used.
        """
        evaluations = self._uncounted // self.relaxed_effort
        if evaluations > self._evaluations_left:
            return
        self.budget.spend(evaluations)
        self._uncounted = 0
        team = self.fixed_teams if team is None else team
        if team is None:
            self.proposed = start
        else:
            self.offer(start, team)

    @property
    def _evaluations_left(self) -> int:
        return (self.budget.limits.evaluations or NEVER) - self.budget.evaluations

    def offer(self, start: Ints, team: Counts) -> None:
        """Keeps a feasible schedule unless it is longer than the best. A tie adds variety."""
        duration = self.arrays.tasks.duration
        working = start[duration > 0]
        makespan = int((working + duration[duration > 0]).max() - working.min())
        if makespan < self.duration:
            self.budget.improved()
        if makespan <= self.duration:
            # Clipping only moves tasks of no duration, which may lie outside the others' hours.
            self.start = np.clip(start - working.min(), 0, makespan)
            self.duration, self.team = makespan, team.copy()

    def report(self, now: bool = False) -> Schedule:
        """The best reported schedule. Validating a large one is slow, so reports are spaced out."""
        due = now or self.effort - self._reported_at >= 4 * self._report_effort
        if self.budget.best is None or (due and self.duration < self._reported):
            self._reported, self._reported_at = self.duration, self.effort
            self.budget.report(to_schedule(self.instance, self.start, self.team))
        assert self.budget.best is not None
        return self.budget.best[1]

    def order_by(self, hours: Ints) -> Indices:
        """The tasks by hours that follow precedence, such as starts. Predecessors win ties."""
        order = self.arrays.tasks.order
        return order[np.argsort(hours[order], kind="stable")]
