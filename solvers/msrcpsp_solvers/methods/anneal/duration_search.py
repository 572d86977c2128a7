"""The search for a shorter schedule, whatever it costs."""

import math

import numpy as np

from msrcpsp_solvers.budget import reserve_for
from msrcpsp_solvers.kernels.rng import log_uniform, new_rng_state
from msrcpsp_solvers.methods.anneal.annealing import Energy, Episode
from msrcpsp_solvers.methods.anneal.beam import beam_search, suits_beam
from msrcpsp_solvers.methods.anneal.graph import Candidate, candidate_of, graph_of
from msrcpsp_solvers.methods.anneal.search import Search

_GROWTH = 1.4  # Each round has this many times the moves of the one before, up to a limit.
_MOVES_PER_TASK = 60
_FINAL_TEMPERATURE = 0.2
_ROUNDS_BEFORE_BEAM = 4
_FIRST_RESTART, _PATIENCE = 16, 5  # rounds
_ROUNDS_BEFORE_PROOF = 9
_EVALUATIONS_PER_NODE_AND_TASK = 4
_USUAL_RELATIONS_PER_TASK = 6  # With more, a move takes longer in proportion.


class DurationSearch:
    """Annealing narrows the gap to the bound from above, and the prover from below.

    Episodes grow longer, and each has a random deadline and initial temperature, as no single
    setting suits all instances. Where the loads decide, a low temperature and a deadline at the
    bound work best. Where precedence decides, a high one and a deadline just below the best do.

    Episodes stay near the incumbent: the best schedule since the last restart. When that has not
    improved for some rounds, the search restarts from a new initial schedule, with more patience.
    """

    def __init__(self, search: Search, cheapest: bool = False) -> None:
        """With ``cheapest``, every task is confined to its cheapest resources."""
        self._search, bounds = search, search.bounds
        self._eligibility = bounds.cheapest_resources if cheapest else search.eligibility
        self._bound = bounds.shortest_cheapest if cheapest else bounds.shortest
        relations = search.network.before.shape[1]
        self._move_time = max(1.0, relations / search.tasks / _USUAL_RELATIONS_PER_TASK)
        self.rounds = 0
        self._beam_due, self._beam_pause = _ROUNDS_BEFORE_BEAM, 1
        built = first = search.initial_schedule(self._eligibility)
        kind, allowed, _, _ = self._eligibility
        if search.start and allowed[kind, search.start.resource].all():
            first = search.start
        self.best = min(first, built, key=lambda c: c.duration)
        self._incumbent, self._current = self.best, [first] * search.workers
        self._patience, self._restart_at = _PATIENCE, _FIRST_RESTART

    @property
    def _usual_rounds(self) -> float:
        """How many rounds of moves at the usual speed would have taken as long as those so far."""
        return self.rounds + math.log(self._move_time, _GROWTH)

    @property
    def closed(self) -> bool:
        return self.best.duration <= self._bound.value

    def close(self, rounds: float = math.inf, target: int = 0) -> None:
        """Narrows the gap for at most ``rounds`` rounds of episodes.

        With a ``target`` duration, it stops once a schedule meets that, or the bound exceeds it.
        """
        search, bound = self._search, self._bound
        last = self.rounds + rounds
        while not (self.closed or search.stopped or self.rounds >= last):
            if target and not bound.value <= target < self.best.duration:
                return
            moves = self.step(max(bound.value, target))
            # Most instances close within a few rounds, before the prover is worth compiling.
            if self._usual_rounds >= _ROUNDS_BEFORE_PROOF and not (self.closed or search.stopped):
                self._prove(moves, min(self.best.duration, target + 1 if target else math.inf))

    def _prove(self, moves: int, ceiling: float) -> None:
        """Gives the prover a share of the effort that the last round's ``moves`` took.

        The share grows with the rounds. It falls with the size of the largest stage, as proofs are
        seldom found for large ones, and with each failure, as the bound may be the optimum.
        """
        search, bound = self._search, self._bound
        budget, tasks = search.budget, bound.largest_stage
        per_node = math.ceil(_EVALUATIONS_PER_NODE_AND_TASK * max(tasks, 50) / self._move_time)
        size_factor = (100 / max(tasks, 100)) ** 2
        share = moves / search.workers * min(self._usual_rounds / 10, 1.5) * size_factor
        share /= (1 + bound.failures) ** 2
        nodes = budget.allowance(max(int(share), 20 * per_node)) // per_node
        spent = bound.strengthen(
            int(ceiling),
            nodes,
            lambda: search.stopped,
            # A new proof replaces the last one, and so may use the time kept back for that.
            lambda: search.seconds_left + reserve_for(bound.check_seconds),
        )
        budget.spend(spent * per_node)
        if bound.found:
            self._offer(candidate_of(graph_of(search.network, *bound.found)))

    def step(self, bound: int) -> int:
        """Runs an episode per worker, with deadlines from ``bound`` up. Returns the moves made."""
        search = self._search
        if self.rounds >= self._restart_at:
            self._incumbent = search.initial_schedule(self._eligibility)
            self._current = [self._incumbent] * search.workers
            self._patience += 1
            self._restart_at = self.rounds + self._patience
        results = search.run([self._episode(current, bound) for current in self._current])
        self.rounds += 1
        self._current = [result.last for result in results]
        found = min((result.best for result in results), key=lambda c: c.duration)
        if found.duration < self._incumbent.duration:
            self._restart_at = max(self._restart_at, self.rounds + self._patience)
        self._incumbent = min(found, self._incumbent, key=lambda c: c.duration)
        self.best = min(found, self.best, key=lambda c: c.duration)
        moves = sum(result.moves for result in results)
        beam_due = self.rounds == self._beam_due and self.best.duration > bound
        if beam_due and suits_beam(search.network):
            beamed = beam_search(search, self._eligibility, moves // search.workers)
            # Each time that it finds nothing shorter, it waits for twice as many rounds.
            self._beam_pause = 1 if beamed and self._offer(beamed) else 2 * self._beam_pause
            self._beam_due += self._beam_pause
        return moves

    def _offer(self, candidate: Candidate) -> bool:
        """Takes a schedule that another method has found, if it is the shortest so far."""
        if shorter := candidate.duration < self.best.duration:
            self.best = self._incumbent = candidate
            self._search.collect([candidate])
        return shorter

    def _episode(self, current: Candidate, bound: int) -> Episode:
        """Goes on from where the worker's last episode ended, or else from the incumbent."""
        search, rng = self._search, self._search.rng
        gap = (self._incumbent.duration - bound) // search.time_step
        steps_below, initial_temperature = gap, 0.4  # The first episode aims right at the bound.
        if self.rounds:
            steps_below = round(log_uniform(rng, 1, min(max(1, gap), 8)))
            hottest = 0.6 + min(self.rounds, 6) * 300 / max(300, search.tasks)
            initial_temperature = log_uniform(rng, 0.3, hottest)
        start = self._incumbent if rng.random() < 0.5 else current
        no_prices = np.zeros(len(search.network.rate))
        deadline = max(bound, self._incumbent.duration - steps_below * search.time_step)
        return Episode(
            start=start,
            eligibility=self._eligibility,
            energy=Energy(deadline, no_prices, no_prices),
            moves=int(_MOVES_PER_TASK * search.tasks * min(_GROWTH ** min(self.rounds, 20), 40)),
            initial_temperature=initial_temperature * search.temperature_unit,
            final_temperature=_FINAL_TEMPERATURE * search.temperature_unit,
            target_cost=math.inf,
            critical_share=rng.uniform(0.1, 0.7),
            pool=np.arange(search.tasks, dtype=np.uint32),
            rng_state=new_rng_state(rng),
        )
