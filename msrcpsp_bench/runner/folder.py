"""The layout of a run folder, and its reader.

::

    run.json                        the plan
    instances/NAME.def              instances that are not in the catalogue
    do/run-1/NAME.sol               a schedule
    do/run-1/NAME.json              its record, written last: a run with a record is finished
    do/run-1/NAME.rejected          the infeasible or late schedule of a failed run
    pareto/run-1/NAME/*.sol         a front, with its record beside the folder
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.runner.json_format import read_plan, read_record
from msrcpsp_bench.runner.model import PARETO, Plan, Record, Slot
from msrcpsp_instances import InputError, Instance, catalogue, load_instance, read_instance
from msrcpsp_instances.files import StrPath

PLAN_FILE = "run.json"


class StoredRun(NamedTuple):
    """A finished run. ``solutions`` are where its schedules belong: none if it failed."""

    slot: Slot
    record: Record
    solutions: tuple[Path, ...]


class RunFolder(NamedTuple):
    path: Path
    plan: Plan

    @classmethod
    def read(cls, path: StrPath) -> "RunFolder":
        return cls(Path(path), read_plan(Path(path, PLAN_FILE)))

    def runs(self) -> Iterator[StoredRun]:
        """The finished runs, in the order of the plan."""
        for slot in filter(self.finished, self.plan.slots()):
            record, place = read_record(self.record_path(slot)), self.solution_path(slot)
            files = sorted(place.glob("*.sol")) if slot.mode == PARETO else [place]
            yield StoredRun(slot, record, () if record.failure else tuple(files))

    def finished(self, slot: Slot) -> bool:
        return self.record_path(slot).is_file()

    def instance(self, name: str) -> Instance:
        """The instance that was run: the catalogue's with its fingerprint, or the folder's copy."""
        fingerprint = self.plan.instances[name]
        entry = catalogue.by_fingerprint(fingerprint)
        instance = load_instance(entry.name) if entry else read_instance(self.copy_path(name))
        if instance.fingerprint != fingerprint:
            raise InputError(f"{name} is no longer the instance that was run", self.path)
        return instance

    def copy_path(self, name: str) -> Path:
        return self.path / "instances" / f"{name}.def"

    def record_path(self, slot: Slot) -> Path:
        return self._path(slot, ".json")

    def solution_path(self, slot: Slot) -> Path:
        """A file, or in the Pareto track a folder."""
        return self._path(slot, "" if slot.mode == PARETO else ".sol")

    def rejected_path(self, slot: Slot) -> Path:
        return self._path(slot, ".rejected")

    def _path(self, slot: Slot, suffix: str) -> Path:
        return self.path / slot.mode / f"run-{slot.repetition}" / f"{slot.instance}{suffix}"
