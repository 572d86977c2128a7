"""Runs episodes within the budget, on one core or several, and keeps what they find."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.kernels.arrays import to_schedule
from msrcpsp_solvers.search.archive import Archive, Candidate
from msrcpsp_solvers.search.episode import Episode, Outcome, run_episode
from msrcpsp_solvers.search.gaps import forward_backward
from msrcpsp_solvers.search.network import TAIL, Staffing, to_network
from msrcpsp_validator import Schedule

_PASSES = 20


class Crew:
    """What the parts of the search share.

    The workers move in lockstep and their results are read in order, so a seed and an
    evaluation budget fix the outcome for any given number of workers.
    """

    def __init__(
        self, instance: Instance, budget: Budget, rng: np.random.Generator, workers: int = 1
    ) -> None:
        self.instance = instance
        self.budget = budget
        self.rng = rng
        self.workers = workers
        self.network, self.staffing = to_network(instance)
        self.tasks = len(instance.tasks)
        self.archive = Archive()
        self.on_news: Callable[[], None] = budget.improved
        self.reserve = 0.0
        """Seconds that the caller needs after the search."""
        self.grain = int(np.gcd.reduce(self.network.duration))
        """Every schedule without needless idle time lasts a multiple of this."""
        self.hour = max(float(self.grain), float(self.network.duration.mean()) / 24)
        """The unit of temperature: an hour, for tasks of about three working days."""

    @property
    def stopped(self) -> bool:
        return self.budget.exhausted or self.budget.seconds_left <= self.reserve

    def first_plan(self, staffing: Staffing) -> Candidate:
        """A good schedule from scratch. There is one even when the budget is spent."""
        allowed = self.budget.allowance(max(2, min(_PASSES, 50_000 // self.tasks)))
        # Any part of a task's own duration keeps it ahead of its successors.
        urgency = self.network.margin[TAIL] + self.rng.integers(1, self.network.duration + 1)
        candidate = forward_backward(self.network, staffing, urgency, max(1, allowed))
        self.budget.spend(allowed)
        self._collect([candidate])
        return candidate

    def run(self, episodes: Sequence[Episode]) -> list[Outcome]:
        share, extra = divmod(self.budget.allowance(sum(e.moves for e in episodes)), len(episodes))
        jobs = [e._replace(moves=min(e.moves, share + (k < extra))) for k, e in enumerate(episodes)]

        def work(episode: Episode) -> Outcome:
            return run_episode(self.network, episode, lambda: self.stopped)

        if len(jobs) == 1:
            outcomes = [work(jobs[0])]
        else:
            for job in jobs:  # Kernels compile in this thread, which can stop the clock.
                work(job._replace(moves=0))
            with ThreadPoolExecutor(self.workers) as threads:
                outcomes = list(threads.map(work, jobs))
        self.budget.spend(sum(outcome.moves for outcome in outcomes) or min(1, share + extra))
        self._collect([c for outcome in outcomes for c in (outcome.best, outcome.last)])
        return outcomes

    def between(self, low: float, high: float) -> float:
        """A random setting, uniform on the logarithmic scale."""
        return low * math.pow(high / low, self.rng.random())

    def schedule(self, candidate: Candidate) -> Schedule:
        start = candidate.finish - self.network.duration
        return to_schedule(self.instance, candidate.resource.tolist(), start.tolist())

    def _collect(self, candidates: Sequence[Candidate]) -> None:
        if sum(map(self.archive.add, candidates)):
            self.on_news()
