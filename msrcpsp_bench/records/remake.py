"""Makes the records: one run of a default solver for each, stored with its proofs."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from msrcpsp_bench.records.keeping import (
    Finding,
    FiveFinding,
    FrontFinding,
    Json,
    Offer,
    best_of,
    stored,
)
from msrcpsp_bench.records.proofs import Checked, proofs_of_run
from msrcpsp_bench.runner.machine import hardware
from msrcpsp_instances import Instance, MsrcpspError
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.store import load_entry
from msrcpsp_solvers import FrontResult, Limits, Result, solve, solve_front
from msrcpsp_solvers.kernels.arrays import from_schedule, to_schedule
from msrcpsp_solvers.kernels.network import TAIL, fixed_to, to_network
from msrcpsp_solvers.kernels.rng import new_rng_state
from msrcpsp_solvers.methods.anneal.annealing import Energy, Episode
from msrcpsp_solvers.methods.anneal.construction import forward_backward
from msrcpsp_solvers.methods.anneal.episode import run_episode
from msrcpsp_validator import Schedule
from msrcpsp_validator.modes import FIVE, PARETO, WEIGHTED
from msrcpsp_validator.records import record_for
from msrcpsp_validator.records.fronts import MOST_POINTS

# Runs end by their evaluations, and so can be repeated exactly, unless the seconds cut them.
_WITH_TIES = {
    "d36": Limits(seconds=60, evaluations=25_000_000),
    "sample": Limits(seconds=60, evaluations=5_000_000),
}
_DURATION_ONLY = Limits(seconds=60, evaluations=60_000_000)
_TEAMS = Limits(evaluations=1_000_000)
_FIVE_PER_TASK, _FIVE_AT_MOST = 200_000, 40_000_000
_REPAIR_MOVES, _COLD = 600, 0.01


class Remade(NamedTuple):
    """What a run offers. It has none if it was passed over, or ended in an ``error``."""

    name: str
    offers: Sequence[Offer] = ()
    error: str | None = None


class Remake(NamedTuple):
    """The settings of a remake. ``evaluations`` replace the usual limits, the clock's among them.

    ``only_open`` passes over a record that is proven, by either proof, and ``resume`` over one that
    these settings have remade. With ``from_record``, a run starts from the record's schedule.
    """

    folder: Path
    mode: str = "do"
    seed: int = 0
    evaluations: int | None = None
    params: Mapping[str, object] = {}
    only_open: bool = False
    from_record: bool = False
    resume: bool = False

    def run_all(self, entries: Sequence[CatalogueEntry], jobs: int) -> Iterator[Remade]:
        """In the order in which the runs end."""
        if jobs == 1:
            yield from map(self.run, entries)
            return
        pool = ProcessPoolExecutor(jobs, mp_context=get_context("spawn"))
        try:
            for future in as_completed(pool.submit(self.run, entry) for entry in entries):
                yield future.result()
        finally:
            pool.shutdown(cancel_futures=True)

    def run(self, entry: CatalogueEntry) -> Remade:
        try:
            return Remade(entry.name, self._offers(entry, load_entry(entry), self._limits(entry)))
        except MsrcpspError as error:
            return Remade(entry.name, error=str(error))

    def _limits(self, entry: CatalogueEntry) -> Limits:
        if self.evaluations is not None:
            return Limits(evaluations=self.evaluations)
        if self.mode == FIVE:
            return Limits(evaluations=min(_FIVE_PER_TASK * entry.tasks, _FIVE_AT_MOST))
        return _TEAMS if entry.teams else _WITH_TIES.get(entry.sets[0], _DURATION_ONLY)

    def _offers(self, entry: CatalogueEntry, instance: Instance, limits: Limits) -> list[Offer]:
        settings: dict[str, Any] = {"objective": self.mode, "limits": limits, "seed": self.seed}
        if self.mode == PARETO:
            front = solve_front(instance, params=self.params, **settings)
            return offers_of_front(instance, front, limits)
        if self.mode == FIVE:
            params = {"points": MOST_POINTS - len(WEIGHTED), **self.params}
            front = solve_front(instance, params=params, **settings)
            schedules = [point.schedule for point in front.points]
            return [FiveFinding(instance, schedules, _facts(front, FIVE, limits))]
        remade: dict[str, object] = {"seed": self.seed, "evaluations": limits.evaluations}
        remade |= {"from_record": self.from_record, "params": dict(self.params)}
        before = stored(instance, self.mode, self.folder)
        if self.resume and before.get("remade") == remade:
            return []
        old = record_for(instance, self.mode, self.folder) if before else None
        if self.only_open and old and (old.optimal or old.long_bound == old.scores.duration):
            return []
        start = old.schedule if old and self.from_record else None
        ties = self.mode == "co" or entry.sets[0] in _WITH_TIES
        result = solve(instance, params={"ties": ties, **self.params}, start=start, **settings)
        run = _facts(result, self.mode, limits)
        if start is not None:
            run["start"] = "the record before it"
        proofs = proofs_of_run(instance, result, old)
        own = Finding(instance, self.mode, result.schedule, run, proofs, remade)
        # The schedule may be another mode's best too, where its proof would take too long to check.
        others = best_of(instance, [(result.schedule, run)])
        return [own, *(other for other in others if other.mode != self.mode)]


def offers_of_front(instance: Instance, front: FrontResult, limits: Limits) -> list[Offer]:
    assert front.certificate is not None
    assert front.bounds is not None
    run = _facts(front, PARETO, limits)
    schedules = list(resequenced(instance, (point.schedule for point in front.points)))
    whole = FrontFinding(instance, schedules, run, Checked(front.certificate, front.bounds))
    return [whole, *best_of(instance, [(schedule, run) for schedule in schedules])]


def resequenced(instance: Instance, schedules: Iterable[Schedule]) -> Iterator[Schedule]:
    """Gives the schedules of a front similar orders of tasks, so that they compress better.

    Each keeps its assignment, and so its cost, and is no longer than it was. Annealing leaves a
    random order on each resource. List scheduling by the tasks' tails, with a few moves on the
    critical path, is mostly as short and takes a third fewer bytes.
    """
    network, eligibility = to_network(instance)
    no_prices = np.zeros(len(network.rate))
    for schedule in schedules:
        resource, start = from_schedule(instance, schedule)
        fixed, duration = fixed_to(eligibility, resource), int((start + network.duration).max())
        repair = Episode(
            start=forward_backward(network, fixed, network.margin[TAIL], passes=1),
            eligibility=fixed,
            energy=Energy(duration, no_prices, no_prices),
            moves=_REPAIR_MOVES,
            initial_temperature=_COLD,
            final_temperature=_COLD,
            target_cost=math.inf,
            critical_share=1.0,
            pool=np.arange(len(resource), dtype=np.uint32),
            rng_state=new_rng_state(np.random.default_rng(0)),
        )
        found = run_episode(network, repair, lambda: False).best
        if found.duration <= duration:
            start = found.finish - network.duration
        yield to_schedule(instance, resource.tolist(), start.tolist())


def _facts(result: Result | FrontResult, mode: str, limits: Limits) -> Json:
    """What it takes to repeat the run."""
    return {
        "solver": result.solver,
        "mode": mode,
        "params": result.params,
        "seed": result.seed,
        "limits": vars(limits),
        "seconds": round(result.seconds, 2),
        "evaluations": result.evaluations,
        "hardware": hardware(),
    }
