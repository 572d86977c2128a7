"""The best known schedules and bounds, which ship with the package.

A record stores a schedule and a certificate, and no score: both are checked whenever it loads.
It may also name a long proof, which is checked only on request.

A team record has a short form. Its ``starts`` are an hour for each task by ascending ID, with ``-``
for one that takes no time. ``teams`` has a hexadecimal number for each of the others, whose bit
``k - 1`` stands for resource ``k``. It is left out where start times are a schedule. The
certificate lacks what the record says itself, and is left out if it has no claim.
"""

import json
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from msrcpsp_instances import InputError, Instance, MsrcpspError, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate, seconds_for
from msrcpsp_validator.certificates.json_format import from_json, to_json
from msrcpsp_validator.formats import parse_schedule
from msrcpsp_validator.modes import PARETO
from msrcpsp_validator.objective import Objective, ObjectiveLike, as_objective
from msrcpsp_validator.records.paths import FOLDER as FOLDER
from msrcpsp_validator.records.paths import line_of, member_of, pack_path, path_of_record, read_file
from msrcpsp_validator.records.paths import record_path as record_path
from msrcpsp_validator.records.paths import schedules_path as schedules_path
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.scores import Scores
from msrcpsp_validator.teams import staffed
from msrcpsp_validator.verdict import validate

FORMAT = "msrcpsp-record"
VERSION = 1
FRONT_VERSION = 2  # In version 1, a front has no schedules.
LONG_VERSION = 3  # It may name a long proof, and has a short form for teams.

T = TypeVar("T")


class StoredProof(NamedTuple):
    """What a record says of its long proof. Loading the record checks none of it.

    The proof is stored, unless a ``recipe`` rebuilds it. It belongs to the record of ``instance``
    in ``folder``, which is the basic problem if a record with levels leans on that.
    """

    instance: Instance
    folder: Path
    bound: int
    work: int
    recipe: Mapping[str, Any] | None = None
    rebuild_seconds: float = 0

    @property
    def seconds(self) -> float:
        """About how long one core takes to check it."""
        return self.rebuild_seconds + seconds_for(self.work)


class Record(NamedTuple):
    """The best known schedule in one mode. ``evaluation_bound`` bounds the evaluation.

    ``seed`` and ``seconds`` are None if the schedule came without the facts of its run.
    """

    schedule: Schedule
    scores: Scores
    certificate: Certificate
    bounds: Bounds
    evaluation_bound: Fraction
    solver: str
    seed: int | None
    seconds: float | None
    long_proof: StoredProof | None = None

    @property
    def optimal(self) -> bool:
        """Whether the certificate proves that no schedule has a lower evaluation."""
        return self.scores.evaluation == self.evaluation_bound

    @property
    def long_bound(self) -> int | None:
        """The hours that a long proof gives, which ``msrcpsp records NAME --check`` checks."""
        return self.long_proof.bound if self.long_proof else None


def record_for(
    instance: InstanceLike, objective: ObjectiveLike = None, folder: StrPath = FOLDER
) -> Record | None:
    """The record of the catalogue instance with this content, if there is one in this mode.

    ``instance`` is an ``Instance``, a catalogue name or a path, and ``objective`` an
    ``Objective``, a mode or a weight; the default is DO.
    """
    instance = as_instance(instance)
    return cached_record(instance, instance.name, as_objective(objective), Path(folder))


@lru_cache(maxsize=256)
def cached_record(
    instance: Instance, name: str, objective: Objective, folder: Path
) -> Record | None:
    """The name is part of the cache's key, since equal instances may each have a record."""
    mode = None if objective.five else objective.mode
    return load(instance, mode, folder, partial(checked_record, instance, objective, folder))


def stored_record(entry: CatalogueEntry, track: str, folder: Path) -> bytes | None:
    """The JSON of a record, as it is stored."""
    if not entry.teams:
        return read_file(record_path(folder, entry.name, track))
    if track != "do":
        return None
    from msrcpsp_validator.records.packs import read_member  # zipfile loads slowly.

    return line_of(entry, read_member(pack_path(folder, entry), member_of(entry)))


def load(
    instance: Instance, track: str | None, folder: Path, build: Callable[[Any], T]
) -> T | None:
    """What ``build`` makes of a record's JSON. Whatever it finds wrong is laid to the file."""
    entry = catalogue.entry_of(instance)
    if entry is None or track is None or (text := stored_record(entry, track, folder)) is None:
        return None
    path = path_of_record(folder, entry, track)
    try:
        data = json.loads(text)
        if data["version"] in (VERSION, FRONT_VERSION if track == PARETO else LONG_VERSION):
            return build(data)
    except (AttributeError, KeyError, MsrcpspError, TypeError, ValueError) as error:
        raise InputError(f"the record is damaged: {error}", path) from None
    raise InputError("the record has a newer version: upgrade msrcpsp-bench", path)


def checked_record(instance: Instance, objective: Objective, folder: Path, data: Any) -> Record:
    schedule = stored_schedule(instance, data)
    verdict = validate(instance, schedule, objective)
    if verdict.scores is None:
        raise InputError(verdict.violations[0].message)
    proofs = [_proofs(instance, folder, data)]
    if instance.teams and instance.has_levels:  # What bounds the basic problem bounds this one.
        basic = instance.basic
        for place in dict.fromkeys([folder, FOLDER]):
            proofs += filter(None, [load(basic, "do", place, partial(_proofs, basic, place))])
    certificate = max((quick for quick, _ in proofs), key=_latest_deadline)
    bounds = check_certificate(instance, certificate)
    stronger = (long for _, long in proofs if long and long.bound > bounds.duration)
    long_proof = max(stronger, key=lambda long: long.bound, default=None)
    if long_proof and long_proof.bound > verdict.scores.duration:
        raise InputError("its long proof claims more hours than its schedule takes")
    origin = data["solver"], data["seed"], data["seconds"]
    bound = bounds.evaluation(objective)
    return Record(schedule, verdict.scores, certificate, bounds, bound, *origin, long_proof)


def stored_schedule(instance: Instance, data: Any) -> Schedule:
    """With the instance's own task IDs: one fingerprint covers any that keep their order."""
    schedule = schedule_of(data)
    stored = sorted({assignment.task for assignment in schedule})
    own = sorted(task.id for task in instance.tasks if task.duration)
    if stored != own and len(stored) == len(own):
        new_ids = dict(zip(stored, own, strict=True))
        rows = ((new_ids[task], resource, start) for task, resource, start in schedule)
        schedule = Schedule(rows, starts_only=schedule.starts_only)
    return staffed(instance, schedule)


def schedule_of(data: Any) -> Schedule:
    """Without ``teams``, it is start times alone."""
    if "schedule" in data:
        return parse_schedule("\n".join(data["schedule"]))
    starts = [(k, int(hour)) for k, hour in enumerate(data["starts"].split(), 1) if hour != "-"]
    if "teams" not in data:
        return Schedule.from_starts(dict(starts))
    teams = (int(word, 16) for word in data["teams"].split())
    return Schedule(
        (task, bit + 1, start)
        for (task, start), team in zip(starts, teams, strict=True)
        for bit in range(team.bit_length())
        if team >> bit & 1
    )


def certificate_json(data: Any, fingerprint: str) -> dict[str, Any]:
    """The record's certificate, as a file of its own would hold it."""
    implied = to_json(Certificate(data.get("instance", ""), fingerprint))
    return implied | dict(data.get("certificate", {}))


def in_short_form(instance: Instance, data: dict[str, Any], schedule: Schedule) -> dict[str, Any]:
    """A team's record in the short form, given its feasible schedule."""
    short = {key: data[key] for key in data if key not in ("schedule", "teams", "certificate")}
    starts = {task: start for task, _, start in schedule}
    short["starts"] = " ".join(str(starts.get(task.id, "-")) for task in sorted(instance.tasks))
    if instance.capacities is None:
        teams = dict.fromkeys(sorted(starts), 0)
        for task, resource, _ in schedule:
            teams[task] |= 1 << resource - 1
        short["teams"] = " ".join(f"{team:x}" for team in teams.values())
    if (certificate := data.get("certificate")) and certificate["refutations"]:
        short["certificate"] = {key: certificate[key] for key in ("version", "refutations")}
    return short


def _proofs(instance: Instance, folder: Path, data: Any) -> tuple[Certificate, StoredProof | None]:
    certificate = from_json(certificate_json(data, instance.fingerprint))
    if (long := data.get("long")) is None:
        return certificate, None
    cost = int(long["work"]), long.get("recipe"), float(long.get("rebuild_seconds", 0))
    return certificate, StoredProof(instance, folder, int(long["bound"]), *cost)


def _latest_deadline(certificate: Certificate) -> int:
    return max((claim.deadline for claim in certificate.refutations), default=0)
