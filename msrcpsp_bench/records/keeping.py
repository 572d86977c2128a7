"""Merges what was found into a folder of records: the better schedule and the stronger proofs stay.

``finding`` does the slow checks, and may run in any process. ``keep`` merges and saves.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple, Protocol

from msrcpsp_bench.records.folder import Json, RecordFolder, entry_of, record_in, stored
from msrcpsp_bench.records.proofs import Checked, Long, Recipe, sorted_proof
from msrcpsp_bench.runner.machine import hardware
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.text import decimal
from msrcpsp_solvers import FrontResult, Limits, Result
from msrcpsp_solvers.arguments import checked_start
from msrcpsp_validator import Objective, Schedule, Scores, format_schedule, records
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate
from msrcpsp_validator.certificates.json_format import to_json
from msrcpsp_validator.records import Record, packs, paths, short_form
from msrcpsp_validator.scores import score

_SAVE_SECONDS = 10
_OF_THE_PROOFS = "certificate", "long", "remade"


class Offer(Protocol):
    """Something checked, that may improve a record."""

    def merge(self, folder: RecordFolder) -> list[str]:
        """Notes its changes in the folder, and says in words what got better."""


class Finding(NamedTuple):
    """An offer to the record of one mode. ``run`` says where the schedule comes from.

    ``remade`` is the budget that was spent, which the record states even if nothing got better.
    """

    instance: Instance
    mode: str
    schedule: Schedule | None
    run: Mapping[str, object]
    proofs: tuple[Checked | Long, ...] = ()
    remade: Mapping[str, object] | None = None

    def merge(self, folder: RecordFolder) -> list[str]:
        """With levels, the schedule and any proof of the basic problem serve its record too."""
        instance = self.instance
        if instance.has_costs:  # A run for another mode brings no proof, and starts no record.
            news = self._merge(folder, needs_proof=True)
            return [f"{words} in {self.mode.upper()}" for words in news]
        if not instance.has_levels:
            return self._merge(folder)
        own = tuple(p for p in self.proofs if p.fingerprint == instance.fingerprint)
        others = tuple(p for p in self.proofs if p.fingerprint != instance.fingerprint)
        basic = Finding(instance.basic, self.mode, self.schedule, self.run, others)
        news = basic._merge(folder, needs_proof=True)
        return [*self._replace(proofs=own)._merge(folder), *(f"{n} without levels" for n in news)]

    def _merge(self, folder: RecordFolder, needs_proof: bool = False) -> list[str]:
        instance, mode, entry = self.instance, self.mode, entry_of(self.instance)
        objective, source, news = Objective(mode), folder.source(entry, mode), []
        if before := folder.changed.get((entry, mode)):
            old: Record | None = records.checked_record(instance, objective, source, before)
        else:
            before, old = stored(entry, mode, source), record_in(source, instance, mode)
        data, schedule = dict(before), self.schedule
        if schedule is None or (old and old.scores <= score(instance, schedule, objective)):
            if old is None:
                return []
            schedule = old.schedule
        elif old is None and needs_proof and not self.proofs:
            return []
        else:
            plain = to_json(Certificate(instance.name, instance.fingerprint))
            lines = format_schedule(schedule).splitlines()[1:]
            data = {**self.run, "schedule": lines, "certificate": plain}
            data |= {key: before[key] for key in _OF_THE_PROOFS if key in before}
            old = old or records.checked_record(instance, objective, source, data)
            news.append(_spelled(instance, score(instance, schedule, objective)))
        news += self._merge_proofs(folder, data, old, score(instance, schedule, objective))
        if self.remade:
            data["remade"] = self.remade
        if instance.teams:
            data = short_form.shortened(instance, data, schedule)
        if news or (data != before and source == folder.path):
            if source != folder.path and "long" in data and entry not in folder.long_proofs:
                shipped = packs.read_member(paths.long_path(source, entry), f"{entry.name}.json")
                folder.long_proofs[entry] = shipped
            folder.changed[entry, mode] = data
        return news

    def _merge_proofs(
        self, folder: RecordFolder, data: Json, old: Record, best: Scores
    ) -> list[str]:
        def strength(bounds: Bounds) -> tuple[object, ...]:
            evaluation = bounds.evaluation(Objective(self.mode))
            return evaluation, bounds.cost_at(best.duration), bounds.duration_at(best.cost)

        entry, quick, long_bound, news = entry_of(self.instance), old.bounds, old.long_bound, []
        for proof in self.proofs:
            if isinstance(proof, Checked):
                if strength(proof.bounds) > strength(quick):
                    quick = proof.bounds
                    data["certificate"] = to_json(proof.certificate)
                    news.append("a stronger certificate")
            elif proof.fields["bound"] > max(long_bound or 0, quick.duration):
                long_bound = proof.fields["bound"]
                data["long"], folder.long_proofs[entry] = proof.fields, proof.stored
                news.append(f"a long proof of {long_bound} hours")
        if "long" in data and data["long"]["bound"] <= quick.duration:
            del data["long"]
            folder.long_proofs[entry] = None
        return news


def finding(
    instance: Instance,
    folder: StrPath,
    *,
    schedule: Schedule | None = None,
    certificate: Certificate | None = None,
    long_proof: Certificate | None = None,
    recipe: Recipe | None = None,
    run: Mapping[str, object] | None = None,
    mode: str = "do",
) -> Finding:
    """Checks a schedule and proofs for a catalogue instance, and raises if one is wrong.

    ``recipe`` rebuilds the ``long_proof``, or stands alone. Which proof is kept as quick and which
    as long is decided here, by ``proofs.QUICK`` and ``proofs.LONG``. A long proof that claims no
    more than the record in ``folder`` has is dropped unchecked.
    """
    old = record_in(Path(folder), instance, mode)
    durations = [old.scores.duration] if old else []
    if schedule is not None:
        schedule = checked_start(instance, schedule)
        durations.append(score(instance, schedule, Objective()).duration)
    if not durations:
        raise InputError(f"{instance.name} has no record yet, so a proof needs a schedule with it")

    def claims_more(proof: Certificate | None, than: int) -> bool:
        return proof is not None and any(claim.deadline >= than for claim in proof.refutations)

    quick, long = (old.bounds.duration, old.long_bound or old.bounds.duration) if old else (0, 0)
    proofs: list[Checked | Long | None] = []
    if certificate is not None and instance.has_costs:  # Its bounds on cost must stay at hand.
        proofs.append(Checked(certificate, check_certificate(instance, certificate)))
    elif claims_more(certificate, quick):
        proofs.append(sorted_proof(instance, min(durations), certificate, None))
    if mode == "do" and (claims_more(long_proof, long) or (recipe and recipe["deadline"] >= long)):
        proofs.append(sorted_proof(instance, min(durations), long_proof, recipe))
    facts = {"solver": "unknown", "seed": None, "seconds": None, **(run or {})}
    return Finding(instance, mode, schedule, facts, tuple(filter(None, proofs)))


def offer(instance: Instance, folder: StrPath, *, replace: bool = False, **found: Any) -> list[str]:
    """Checks, merges and saves one ``finding``. Returns what got better, in words."""
    batch = instance.name, [finding(instance, folder, **found)]
    [(_, news)] = keep([batch], Path(folder), replace=replace)
    return news


def keep(
    batches: Iterable[tuple[str, Sequence[Offer]]],
    folder: Path,
    *,
    replace: bool = False,
    from_shipped: bool = False,
) -> Iterator[tuple[str, list[str]]]:
    """Yields the name of each batch with what it has improved, once that is saved.

    It saves every few seconds, and before an error or Ctrl-C goes on. Other processes may do the
    same meanwhile. With ``from_shipped``, a record that the folder lacks starts as the shipped one.
    """
    waiting: list[tuple[str, Sequence[Offer]]] = []

    def save() -> list[tuple[str, list[str]]]:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            records.cached_record.cache_clear()
            changes = RecordFolder(folder, replace, from_shipped)
            news = [
                (name, [words for found in batch for words in found.merge(changes)])
                for name, batch in waiting
            ]
            changes.write()
        waiting.clear()
        return news

    saved = monotonic()
    try:
        for batch in batches:
            waiting.append(batch)
            if monotonic() - saved > _SAVE_SECONDS:
                yield from save()
                saved = monotonic()
    finally:
        last = save() if waiting else []
    yield from last


def facts_of_run(result: Result | FrontResult, mode: str, limits: Limits) -> Json:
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


def _spelled(instance: Instance, scores: Scores) -> str:
    cost = f" at cost {decimal(scores.cost)}" if instance.has_costs else ""
    return f"{scores.duration} hours{cost}"
