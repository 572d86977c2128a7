"""Makes the records: one run of a default solver for each, stored with its proofs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.records.folder import record_in, stored
from msrcpsp_bench.records.fronts import FiveFinding, FrontFinding
from msrcpsp_bench.records.keeping import Finding, Offer, facts_of_run, finding
from msrcpsp_bench.records.proofs import Checked
from msrcpsp_bench.records.resequencing import resequenced
from msrcpsp_instances import Instance, MsrcpspError
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.store import load_entry
from msrcpsp_solvers import FrontResult, Limits, Result, solve, solve_front
from msrcpsp_solvers.bounds import find_certificate
from msrcpsp_validator import Objective, Schedule
from msrcpsp_validator.modes import FIVE, PARETO, WEIGHTED
from msrcpsp_validator.records.five_fronts import MOST_POINTS
from msrcpsp_validator.scores import score

# Runs end by their evaluations, and so can be repeated exactly, unless the seconds cut them.
_WITH_TIES = {
    "d36": Limits(seconds=60, evaluations=25_000_000),
    "sample": Limits(seconds=60, evaluations=5_000_000),
}
_DURATION_ONLY = Limits(seconds=60, evaluations=60_000_000)
_TEAMS = Limits(evaluations=1_000_000)
_FIVE_PER_TASK, _FIVE_AT_MOST = 200_000, 40_000_000
# A long proof that leaves a gap is not worth more of the checker's work.
_MOST_WORK_WITH_A_GAP = 15_000_000
_SHORT_PROOF = 300  # A proof that is not quick gets one of this many conflicts beside it.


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
            instance, limits = load_entry(entry), self._limits(entry)
            offers = self._offers(entry, instance, limits)
        except MsrcpspError as error:
            return Remade(entry.name, error=str(error))
        return Remade(entry.name, offers)

    def _limits(self, entry: CatalogueEntry) -> Limits:
        if self.evaluations is not None:
            return Limits(evaluations=self.evaluations)
        if self.mode == FIVE:
            return Limits(evaluations=min(_FIVE_PER_TASK * entry.tasks, _FIVE_AT_MOST))
        return _TEAMS if entry.teams else _WITH_TIES.get(entry.sets[0], _DURATION_ONLY)

    def _offers(self, entry: CatalogueEntry, instance: Instance, limits: Limits) -> list[Offer]:
        if self.mode == FIVE:
            params = {"points": MOST_POINTS - len(WEIGHTED), **self.params}
            front = solve_front(
                instance, objective=FIVE, limits=limits, seed=self.seed, params=params
            )
            schedules = [point.schedule for point in front.points]
            return [FiveFinding(instance, schedules, facts_of_run(front, FIVE, limits))]
        if self.mode == PARETO:
            front = solve_front(instance, limits=limits, seed=self.seed, params=self.params)
            return offers_of_front(instance, front, limits)
        remade: dict[str, object] = {"seed": self.seed, "evaluations": limits.evaluations}
        remade |= {"from_record": self.from_record, "params": dict(self.params)}
        if self.resume and stored(entry, self.mode, self.folder).get("remade") == remade:
            return []
        old = record_in(self.folder, instance, self.mode)
        if self.only_open and old and (old.optimal or old.long_bound == old.scores.duration):
            return []
        start = old.schedule if old and self.from_record else None
        ties = self.mode == "co" or entry.sets[0] in _WITH_TIES
        result = solve(
            instance,
            objective=self.mode,
            limits=limits,
            seed=self.seed,
            params={"ties": ties, **self.params},
            start=start,
        )
        own, *others = offers_of_run(instance, result, limits, self.folder, start is not None)
        return [own._replace(remade=remade), *others]


def offers_of_run(
    instance: Instance, result: Result, limits: Limits, folder: Path, started: bool = False
) -> list[Finding]:
    """For its own mode first. Its schedule may be the best of another mode too, but its proof
    would take longer to check there than it needs to."""
    mode = result.objective.mode
    assert mode is not None
    run = facts_of_run(result, mode, limits) | (
        {"start": "the record before it"} if started else {}
    )
    long_proof, recipe = None, None
    if result.long_proof is not None and (
        result.long_bound == result.duration or result.long_proof.work <= _MOST_WORK_WITH_A_GAP
    ):
        long_proof, recipe = result.long_proof.certificate, result.long_proof.recipe
    own = finding(
        instance,
        folder,
        schedule=result.schedule,
        certificate=result.certificate,
        long_proof=long_proof,
        recipe=recipe,
        run=run,
        mode=mode,
    )
    if instance.teams and _lost_its_quick_proof(own, result, folder):
        short = find_certificate(instance, nodes=_SHORT_PROOF)
        quick = finding(instance, folder, schedule=result.schedule, certificate=short).proofs
        own = own._replace(proofs=(*quick, *own.proofs))
    others = [other for other in WEIGHTED if other != mode and instance.has_costs]
    return [own, *(Finding(instance, other, result.schedule, run) for other in others)]


def offers_of_front(instance: Instance, front: FrontResult, limits: Limits) -> list[Offer]:
    assert front.certificate is not None
    assert front.bounds is not None
    run = facts_of_run(front, PARETO, limits)
    schedules = list(resequenced(instance, (point.schedule for point in front.points)))
    return [
        FrontFinding(instance, schedules, run, Checked(front.certificate, front.bounds)),
        *(Finding(instance, mode, _best(instance, schedules, mode), run) for mode in WEIGHTED),
    ]


def _best(instance: Instance, schedules: Iterable[Schedule], mode: str) -> Schedule:
    objective = Objective(mode)
    return min(schedules, key=lambda schedule: score(instance, schedule, objective))


def _lost_its_quick_proof(found: Finding, result: Result, folder: Path) -> bool:
    """Whether the run's certificate was too long for that, and the record has no claim yet."""
    old = record_in(folder, found.instance, found.mode)
    if old and old.certificate.refutations:
        return False
    has_claims = result.certificate is not None and bool(result.certificate.refutations)
    return has_claims and not any(isinstance(proof, Checked) for proof in found.proofs)
