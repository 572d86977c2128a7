"""Runs episodes within the budget, on one core or several, and keeps what they find."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from operator import attrgetter

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds import LowerBounds
from msrcpsp_solvers.budget import Budget, next_checkpoint
from msrcpsp_solvers.kernels.arrays import from_schedule, to_schedule
from msrcpsp_solvers.kernels.network import TAIL, Eligibility, to_network
from msrcpsp_solvers.methods.anneal.annealing import Episode
from msrcpsp_solvers.methods.anneal.construction import forward_backward
from msrcpsp_solvers.methods.anneal.episode import EpisodeResult, run_episode
from msrcpsp_solvers.methods.anneal.graph import Candidate, candidate_of, graph_of
from msrcpsp_validator import Schedule

_PASSES = 20
_duration = attrgetter("duration")


class Archive:
    """The non-dominated schedules found. ``members`` go from the shortest to the cheapest."""

    def __init__(self) -> None:
        self.members: list[Candidate] = []

    def add(self, candidate: Candidate) -> bool:
        """Keeps the candidate, unless a member is as short and as cheap."""
        if self.cost_at(candidate.duration) <= candidate.cost:
            return False
        first = last = bisect_left(self.members, candidate.duration, key=_duration)
        while last < len(self.members) and self.members[last].cost >= candidate.cost:
            last += 1
        self.members[first:last] = [candidate]
        return True

    def cost_at(self, deadline: int) -> float:
        """The lowest cost of a member within the deadline; inf if there is none."""
        within = bisect_right(self.members, deadline, key=_duration)
        return self.members[within - 1].cost if within else math.inf

    def neighbour(self, deadline: int, step: int = 0) -> Candidate:
        """The cheapest member within the deadline, or the ``step``-th longer one after it."""
        within = bisect_right(self.members, deadline, key=_duration)
        return self.members[min(max(within - 1 + step, 0), len(self.members) - 1)]


class Search:
    """What all parts of the search share: the instance, the budget, the archive and the bounds.

    Workers run their episodes in rounds, and the results are read in a fixed order. So for a given
    number of workers, the seed and an evaluation budget decide the result.
    """

    def __init__(
        self, instance: Instance, budget: Budget, rng: np.random.Generator, workers: int = 1
    ) -> None:
        self.instance = instance
        self.budget = budget
        self.rng = rng
        self.workers = workers
        self.network, self.eligibility = to_network(instance)
        self.tasks = len(instance.tasks)
        self.archive = Archive()
        self.bounds = LowerBounds(instance, self.network, self.eligibility, rng)
        self.on_improvement: Callable[[], None] = budget.improved
        self.on_checkpoint: Callable[[Candidate], None] | None = None
        """Gets a lone worker's best schedule within an episode, before each checkpoint."""
        self.reserve = 0.0
        """Seconds that the caller needs after the search, and that it must therefore leave."""
        self.time_step = int(np.gcd.reduce(self.network.duration))
        """Every schedule without needless idle time lasts a multiple of this."""
        self.temperature_unit = max(float(self.time_step), float(self.network.duration.mean()) / 24)
        """Scales temperatures with the durations. It is 1 if the mean task takes 24 hours."""
        self._built: tuple[Candidate, Schedule] | None = None
        self.start: Candidate | None = None
        """The caller's start schedule."""
        if budget.start is not None:
            resource, hours = from_schedule(instance, budget.start)
            self.start = candidate_of(graph_of(self.network, resource, hours))
            self.archive.add(self.start)

    @property
    def seconds_left(self) -> float:
        """What the search may still take, if the validator is to check the bounds in time."""
        return self.budget.seconds_left - self.reserve - self.bounds.checking_seconds

    @property
    def stopped(self) -> bool:
        return self.budget.exhausted or self.seconds_left <= 0

    def initial_schedule(self, eligibility: Eligibility) -> Candidate:
        """Builds a schedule by list scheduling, even if the budget is already exhausted."""
        allowed = self.budget.allowance(max(2, min(_PASSES, 50_000 // self.tasks)))
        # The longest tail goes first. Adding a random part of the task's own duration varies the
        # order, and still puts every task before its successors.
        priority = self.network.margin[TAIL] + self.rng.integers(1, self.network.duration + 1)

        def late() -> bool:
            """Whether half of the time is gone. Building this schedule may not take it all."""
            return self.budget.seconds_left <= self.budget.seconds + self.reserve

        candidate = forward_backward(self.network, eligibility, priority, max(1, allowed), late)
        self.budget.spend(allowed)
        self.collect([candidate])
        return candidate

    def run(self, episodes: Sequence[Episode]) -> list[EpisodeResult]:
        """Runs the episodes side by side, cut to fit the budget, and archives what they find."""
        share, extra = divmod(self.budget.allowance(sum(e.moves for e in episodes)), len(episodes))
        jobs = [e._replace(moves=min(e.moves, share + (k < extra))) for k, e in enumerate(episodes)]
        work = partial(run_episode, self.network, stopped=lambda: self.stopped)
        before = self.budget.evaluations
        if len(jobs) == 1:
            results = [work(jobs[0], observe=self._observe)]
        else:
            # An empty episode compiles the kernels in this thread, the only one whose compile time
            # is taken off the clock.
            for job in jobs:
                work(job._replace(moves=0))
            with ThreadPoolExecutor(self.workers) as threads:
                results = list(threads.map(work, jobs))
        moves = sum(result.moves for result in results) or min(1, share + extra)
        self.budget.spend(before + moves - self.budget.evaluations)
        self.collect([c for result in results for c in (result.best, result.last)])
        return results

    def _observe(self, moves: int, best: Candidate) -> None:
        """The next temperature level will have about as many moves as this one."""
        budget = self.budget
        if self.on_checkpoint:
            budget.spend(moves)
            if budget.evaluations + moves >= next_checkpoint(max(1, budget.evaluations - 1)):
                self.on_checkpoint(best.copy())

    def schedule(self, candidate: Candidate) -> Schedule:
        """The last one is kept, so that a result that was reported is not validated again."""
        if self._built is None or self._built[0] is not candidate:
            start = candidate.finish - self.network.duration
            schedule = to_schedule(self.instance, candidate.resource.tolist(), start.tolist())
            self._built = candidate, schedule
        return self._built[1]

    def collect(self, candidates: Sequence[Candidate]) -> None:
        """Archives those that no member beats."""
        if sum(map(self.archive.add, candidates)):
            self.on_improvement()

    def raise_bound(self, deadlines: Iterable[int]) -> None:
        """Tries knapsacks at these deadlines. Each counts as an evaluation for every task."""
        self.bounds.knapsacks.strengthen(deadlines, self.charging(self.tasks), self.archive.cost_at)

    def charging(self, evaluations: int) -> Callable[[], bool]:
        """Says whether to stop, and spends evaluations on the step of a bound that will follow."""

        def stopped() -> bool:
            self.budget.spend(self.budget.allowance(evaluations))
            return self.stopped

        return stopped
