"""Merges what was found into a folder of records: the better schedule and the stronger proofs stay.

A finding is checked where it is made, which may be in any process.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from msrcpsp_bench.records.proofs import Checked, Long
from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.text import decimal, plural
from msrcpsp_solvers.result import feasible, validated_front
from msrcpsp_validator import Objective, Schedule, Scores, format_schedule, records
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate
from msrcpsp_validator.certificates.json_format import spread, to_json
from msrcpsp_validator.modes import FIVE, PARETO, WEIGHTED
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records import Record, packs, paths
from msrcpsp_validator.records.fronts import cached_five_front, front_lines, reference_front
from msrcpsp_validator.records.lines import compress, from_line, to_line, to_xz
from msrcpsp_validator.scores import score
from msrcpsp_validator.standing import scores_in_words

Json = dict[str, Any]

_SAVE_SECONDS = 10
_OF_THE_PROOFS = "certificate", "long", "remade"


class RecordFolder:
    """With ``from_shipped``, a record that the folder lacks starts as the shipped one.

    A finding notes its changes in ``changed``, ``long_proofs`` and ``front_schedules``.
    """

    def __init__(self, path: Path, replace: bool = False, from_shipped: bool = False) -> None:
        self.path, self._replace, self._from_shipped = path, replace, from_shipped
        self.changed: dict[tuple[CatalogueEntry, str], Json] = {}
        self.long_proofs: dict[CatalogueEntry, bytes | None] = {}
        self.front_schedules: dict[Path, bytes] = {}

    def keep(self, batches: Iterable["Batch"]) -> Iterator[tuple[str, list[str]]]:
        """Yields the name of each batch with what it has improved, once that is saved.

        It saves every few seconds, and before an error or Ctrl-C goes on. Other processes may do
        the same meanwhile.
        """
        waiting, saved = [], monotonic()
        try:
            for batch in batches:
                waiting.append(batch)
                if monotonic() - saved > _SAVE_SECONDS:
                    news, waiting = self._save(waiting), []
                    yield from news
                    saved = monotonic()
        finally:
            news = self._save(waiting) if waiting else []
        yield from news

    def declare(self, files: Iterable[Path]) -> OutputFolder:
        """Refuses if one of these is the user's. Of an unlisted record, a copy will be kept."""
        names = [file.relative_to(self.path).as_posix() for file in files]
        ours = [name for name in names if _is_record_file(self.path / name)]
        return OutputFolder(
            self.path, "records", names, replace=self._replace, unlisted=lambda _: ours
        )

    def origin(self, instance: Instance, mode: str) -> tuple[Path, Json]:
        """The folder that has the record to begin from, and what it stores."""
        if (data := stored(instance, mode, self.path)) or not self._from_shipped:
            return self.path, data
        return records.FOLDER, stored(instance, mode, records.FOLDER)

    def _save(self, batches: Sequence["Batch"]) -> list[tuple[str, list[str]]]:
        self.path.mkdir(parents=True, exist_ok=True)
        self.changed, self.long_proofs, self.front_schedules = {}, {}, {}
        with locked(self.path):
            records.cached_record.cache_clear()
            news = [
                (name, [words for found in findings for words in found.merge(self)])
                for name, findings in batches
            ]
            if files := self._files():
                named = {path.relative_to(self.path).as_posix(): files[path] for path in files}
                self.declare(files).add(named)
        records.cached_record.cache_clear()
        cached_five_front.cache_clear()
        return news

    def _files(self) -> dict[Path, bytes | str]:
        """A record comes after the files that it names."""
        members: dict[Path, dict[str, bytes | None]] = defaultdict(dict)
        for entry, proof in self.long_proofs.items():
            if (path := paths.long_path(self.path, entry)).is_file() or proof:
                members[path][f"{entry.name}.json"] = proof
        singles = {}
        for (entry, mode), data in self.changed.items():
            path = paths.path_of_record(self.path, entry, mode)
            if entry.teams:
                _put_line(members[path], path, entry, _stamped(entry, mode, data))
            else:
                singles[path] = spread(_stamped(entry, mode, data))
        packed = {p: packs.updated(p if _is_record_file(p) else None, members[p]) for p in members}
        return {**self.front_schedules, **packed, **singles}


class Finding(NamedTuple):
    """A feasible schedule for the record of one mode. ``run`` says where it comes from.

    ``remade`` is the budget that was spent, which the record states even if nothing got better.
    """

    instance: Instance
    mode: str
    schedule: Schedule
    run: Json
    proofs: Sequence[Checked | Long] = ()
    remade: Json | None = None

    def merge(self, folder: RecordFolder) -> list[str]:
        """Notes its changes in the folder, and says in words what got better."""
        instance = self.instance
        if instance.has_costs:  # A run for another mode brings no proof, and starts no record.
            news = self._merge(folder, may_start=bool(self.proofs))
            return [f"{words} in {self.mode.upper()}" for words in news]
        news = self._merge(folder, may_start=True)
        if instance.has_levels:  # The schedule serves the basic problem too.
            basic = Finding(instance.basic, self.mode, self.schedule, self.run)
            news += [f"{words} without levels" for words in basic._merge(folder, may_start=False)]
        return news

    def _merge(self, folder: RecordFolder, may_start: bool) -> list[str]:
        instance, mode, entry = self.instance, self.mode, _entry_of(self.instance)
        objective, (source, before), news = Objective(mode), folder.origin(instance, mode), []
        old = records.record_for(instance, mode, source) if before else None
        if (entry, mode) in folder.changed:
            before = folder.changed[entry, mode]
            old = records.checked_record(instance, objective, source, before)
        if old is None and not may_start:
            return []
        schedule, scores = self.schedule, score(instance, self.schedule, objective)
        if old and old.scores <= scores:
            data, schedule, scores = dict(before), old.schedule, old.scores
        else:
            plain = to_json(Certificate(instance.name, instance.fingerprint))
            lines = format_schedule(schedule).splitlines()[1:]
            data = {**self.run, "schedule": lines, "certificate": plain}
            data |= {key: before[key] for key in _OF_THE_PROOFS if key in before}
            old = old or records.checked_record(instance, objective, source, data)
            news.append(scores_in_words(instance, scores))
        news += self._merge_proofs(folder, data, old, scores)
        if self.remade:
            data["remade"] = self.remade
        if instance.teams:
            data = records.in_short_form(instance, data, schedule)
        if news or (data != before and source == folder.path):
            if source != folder.path and "long" in data:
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

        entry, quick, long_bound, news = _entry_of(self.instance), old.bounds, old.long_bound, []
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


class FrontFinding(NamedTuple):
    """Feasible schedules for the front of duration and cost. Without a proof, they start none."""

    instance: Instance
    schedules: Sequence[Schedule]
    run: Json
    proof: Checked | None = None

    def merge(self, folder: RecordFolder) -> list[str]:
        """Keeps the better schedules and the stronger claims, but no point without a schedule."""
        instance, entry = self.instance, _entry_of(self.instance)
        source, data = folder.origin(instance, PARETO)
        old = front_lines(instance, source) if data else {}
        if not old and self.proof is None:
            return []
        lines = (to_line(instance, schedule) for schedule in self.schedules)
        found = ((*score(instance, from_line(instance, n), Objective())[1:], n) for n in lines)
        points = non_dominated([*((*point, line) for point, line in old.items()), *found])
        gained = sum((duration, cost) not in old for duration, cost, _ in points)
        if self.proof:
            front = reference_front(instance, source) if data else None
            own = self.proof.certificate
            joined = _joined(instance, self.proof, front.certificate) if front else own
            data["certificate"] = to_json(joined)
        elif not gained:
            return []
        packed = to_xz(line for *_, line in points)
        folder.front_schedules[paths.schedules_path(folder.path, entry.name)] = packed
        folder.changed[entry, PARETO] = {
            "runs": [*(run for run in data.get("runs", []) if run != self.run), self.run],
            "points": " ".join(f"{duration}:{decimal(cost)}" for duration, cost, _ in points),
            "schedules_sha256": sha256(packed).hexdigest(),
            "certificate": data["certificate"],
        }
        return [f"{plural(gained, 'point')} of the front"] if gained else []


def _joined(instance: Instance, proof: Checked, old: Certificate) -> Certificate:
    """The new certificate, with the old one's lines, and its refutations that prove more."""
    new, bounds = proof
    stronger = (
        claim
        for claim in old.refutations
        if (cost := bounds.cost_at(claim.deadline)) is not None
        and (claim.cost is None or claim.cost * instance.cost_unit > cost)
    )
    lines = tuple(dict.fromkeys([*new.lines, *old.lines]))
    merged = new._replace(refutations=(*new.refutations, *stronger), lines=lines)
    check_certificate(instance, merged)  # Together they might exceed the limit on work.
    return merged


class FiveFinding(NamedTuple):
    """With the shipped records of the three modes, these replace the front of five objectives."""

    instance: Instance
    schedules: Sequence[Schedule]
    run: Json

    def merge(self, folder: RecordFolder) -> list[str]:
        instance = self.instance
        shipped = filter(None, (records.record_for(instance, mode) for mode in WEIGHTED))
        schedules = [*self.schedules, *(record.schedule for record in shipped)]
        points = validated_front(instance, schedules, five=True)
        lines = [to_line(instance, point.schedule, delays=True) for point in points]
        content = {**self.run, "points": len(lines), "schedules": compress(lines)}
        folder.changed[_entry_of(instance), FIVE] = content
        return [plural(len(lines), "point")]


Offer = Finding | FrontFinding | FiveFinding
Batch = tuple[str, Sequence[Offer]]
"""The name of an instance, and the offers to its records."""


def best_of(instance: Instance, found: Sequence[tuple[Schedule, Json]]) -> list[Finding]:
    """For each mode that the instance has, the best of these schedules, with its run.

    Each is validated: an infeasible one would take the place of a sound record.
    """

    def best(objective: Objective) -> tuple[Schedule, Json]:
        schedule, run = min(found, key=lambda pair: score(instance, pair[0], objective))
        return feasible(instance, schedule), run

    modes = (name for name, mode in WEIGHTED.items() if mode.fits(instance))
    return [Finding(instance, mode, *best(Objective(mode))) for mode in modes]


def stored(instance: Instance, mode: str, folder: Path) -> Json:
    """A record's JSON, unchecked. Any other file, which ``--replace`` lets go, counts as none."""
    if not _is_record_file(paths.path_of_record(folder, _entry_of(instance), mode)):
        return {}
    return records.load(instance, mode, folder, dict) or {}


def _entry_of(instance: Instance) -> CatalogueEntry:
    if (entry := catalogue.entry_of(instance)) is None:
        raise InputError(f"{instance.name} is not in the catalogue, and so can have no record")
    return entry


def _is_record_file(path: Path) -> bool:
    """Whether it says so itself or, for a front's schedules, the front names its hash."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        if path.suffix == ".zip":
            file.seek(max(0, path.stat().st_size - len(packs.COMMENT)))
            return file.read() == packs.COMMENT
        data = file.read()
    if path.suffix == ".xz":
        front = path.with_suffix(".json")
        return front.is_file() and sha256(data).hexdigest().encode() in front.read_bytes()
    return re.search(rb'"format"\s*:\s*"%s"' % records.FORMAT.encode(), data) is not None


def _stamped(entry: CatalogueEntry, mode: str, data: Json) -> Json:
    """In the lowest version that holds it, so that earlier releases read what they can."""
    version = records.FRONT_VERSION if mode == PARETO else records.VERSION
    if "long" in data or "starts" in data:
        version = records.LONG_VERSION
    name = {"instance": entry.name} if entry.teams else {}
    head = {**name, "format": records.FORMAT, "version": version}
    return {**head, **data, "version": version}


def _put_line(
    members: dict[str, bytes | None], path: Path, entry: CatalogueEntry, data: Json
) -> None:
    if (name := paths.member_of(entry)) not in members:
        members[name] = packs.read_member(path, name) if _is_record_file(path) else None
    lines = (members[name] or b"").splitlines()
    others = [line for line in lines if not paths.line_of(entry, line)]
    members[name] = b"\n".join(sorted([*others, json.dumps(data, separators=(",", ":")).encode()]))
