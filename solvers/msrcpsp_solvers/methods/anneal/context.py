"""Runs episodes within the budget, on one core or several, and keeps what they find."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import attrgetter

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, next_checkpoint
from msrcpsp_solvers.kernels.arrays import Indices, Ints, from_schedule, to_schedule
from msrcpsp_solvers.kernels.network import TAIL, Eligibility, to_network
from msrcpsp_solvers.methods.anneal.episode import Episode, EpisodeResult, copy_of, run_episode
from msrcpsp_solvers.methods.anneal.kernels.annealing import Incumbent
from msrcpsp_solvers.methods.anneal.kernels.construction import forward_backward
from msrcpsp_solvers.methods.anneal.kernels.graph import Candidate, arrange, candidate_of, new_graph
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


class SearchContext:
    """What all parts of the search share: the instance, the budget and the archive.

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
        self.on_improvement: Callable[[], None] = budget.improved
        self.on_checkpoint: Callable[[Candidate], None] | None = None
        """Gets a lone worker's best schedule within an episode, before each checkpoint."""
        self.reserve = 0.0
        """Seconds that the caller needs after the search, and that it must therefore leave."""
        self.checking: Callable[[], float] = lambda: 0.0
        """Gives further seconds to leave, in which the validator checks the bounds."""
        self.time_step = int(np.gcd.reduce(self.network.duration))
        """Every schedule without needless idle time lasts a multiple of this."""
        self.temperature_unit = max(float(self.time_step), float(self.network.duration.mean()) / 24)
        """Scales temperatures with the durations. It is 1 if the mean task takes 24 hours."""
        self._built: tuple[Candidate, Schedule] | None = None
        given = budget.start
        self._start = None if given is None else self.arranged(*from_schedule(instance, given))
        if self._start:
            self.archive.add(self._start)

    @property
    def seconds_left(self) -> float:
        """What the search itself may still take."""
        return self.budget.seconds_left - self.reserve - self.checking()

    @property
    def stopped(self) -> bool:
        return self.budget.exhausted or self.seconds_left <= 0

    def _late(self) -> bool:
        """Whether half of the time is gone. Building an initial schedule may not take it all."""
        return self.budget.seconds_left <= self.budget.seconds + self.reserve

    def given_start(self, eligibility: Eligibility) -> Candidate | None:
        """The caller's start schedule, if there is one and it uses only these resources."""
        start = self._start
        fits = start and eligibility.allowed[eligibility.kind, start.resource].all()
        return start if fits else None

    def initial_schedule(self, eligibility: Eligibility) -> Candidate:
        """Builds a schedule by list scheduling, even if the budget is already exhausted."""
        allowed = self.budget.allowance(max(2, min(_PASSES, 50_000 // self.tasks)))
        # The longest tail goes first. Adding a random part of the task's own duration varies the
        # order, and still puts every task before its successors.
        priority = self.network.margin[TAIL] + self.rng.integers(1, self.network.duration + 1)
        candidate = forward_backward(
            self.network, eligibility, priority, max(1, allowed), self._late
        )
        self.budget.spend(allowed)
        self.collect([candidate])
        return candidate

    def run(self, episodes: Sequence[Episode]) -> list[EpisodeResult]:
        """Runs the episodes side by side, cut to fit the budget, and archives what they find."""
        share, extra = divmod(self.budget.allowance(sum(e.moves for e in episodes)), len(episodes))
        jobs = [e._replace(moves=min(e.moves, share + (k < extra))) for k, e in enumerate(episodes)]

        def work(episode: Episode) -> EpisodeResult:
            return run_episode(self.network, episode, lambda: self.stopped)

        before = self.budget.evaluations
        if len(jobs) == 1:
            results = [run_episode(self.network, jobs[0], lambda: self.stopped, self._observe)]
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

    def _observe(self, moves: int, best: Incumbent) -> None:
        """The next temperature level will have about as many moves as this one."""
        budget = self.budget
        if self.on_checkpoint:
            budget.spend(moves)
            if budget.evaluations + moves >= next_checkpoint(max(1, budget.evaluations - 1)):
                self.on_checkpoint(copy_of(best))

    def log_uniform(self, low: float, high: float) -> float:
        """A random number between the two, uniform on a logarithmic scale."""
        return low * math.pow(high / low, self.rng.random())

    def schedule(self, candidate: Candidate) -> Schedule:
        """The last one is kept, so that a result that was reported is not validated again."""
        if self._built is None or self._built[0] is not candidate:
            start = candidate.finish - self.network.duration
            schedule = to_schedule(self.instance, candidate.resource.tolist(), start.tolist())
            self._built = candidate, schedule
        return self._built[1]

    def arranged(self, resource: Indices, hours: Ints) -> Candidate:
        """This assignment in the order of these start hours, with every task as early as can be."""
        graph = new_graph(self.network)
        arrange(self.network, graph, resource, np.argsort(hours, kind="stable"))
        return candidate_of(self.network, graph)

    def collect(self, candidates: Sequence[Candidate]) -> None:
        """Archives those that no member beats."""
        if sum(map(self.archive.add, candidates)):
            self.on_improvement()
