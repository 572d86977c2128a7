"""The two kinds of JSON file in a run folder. None of it is a score: those come from the schedules.

Whoever wrote a file, it is checked as data. Each field's annotation holds its check.
"""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cached_property
from hashlib import sha256
from math import lcm
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self, get_args

from msrcpsp_bench.runner.execution import Command
from msrcpsp_instances import InputError
from msrcpsp_instances.files.json_text import (
    AMOUNT,
    COUNT,
    OBJECT,
    TEXT,
    Check,
    checked,
    list_of,
    object_of,
    one_of,
    or_null,
    read_object,
    version_of,
)
from msrcpsp_solvers import Limits
from msrcpsp_validator.modes import MODES

FORMAT = "msrcpsp-run"
VERSION = 3
_NEW_IN_2 = {"parts": {}, "revision": 1, "repetitions": None}
_NEW_IN_3 = {"shard_count": 1, "shards": [1], "grid": []}
_NEW_IN_REPORTS = {"revision": 1, "cause": "", "points": None}
MAX_RUNS = MAX_SHARDS = 10_000


class TracePoint(NamedTuple):
    """An improvement during a run. A team instance has no ``cost``."""

    seconds: float
    evaluations: int
    evaluation: float
    duration: int
    cost: float | None


def is_file_name(name: str) -> bool:
    """Whether an instance's name can stand in a path without leading anywhere else."""
    return bool(re.fullmatch(r"[^/\\:]{1,200}", name) and name.isprintable() and name.strip("."))


def _is_trace_point(row: Any) -> bool:
    """Written out for speed: a comparison reads millions."""
    if type(row) is not list or len(row) != len(TracePoint._fields):
        return False
    for value in row[:-1] if row[-1] is None else row:
        if type(value) not in (int, float) or not 0 <= value < 1e300:
            return False
    return True


_NUMBER = Check(lambda v: COUNT.fits(v) and 0 < v <= MAX_RUNS, f"from 1 to {MAX_RUNS}")
_TRACE_POINT = Check(_is_trace_point, f"[{', '.join(TracePoint._fields)}]")
_LABEL = Check(lambda v: TEXT.fits(v) and re.fullmatch(r"[0-9.]{1,40}", v), "a number as text")
_FINGERPRINTS = Check(
    lambda value: object_of(TEXT).fits(value) and all(map(is_file_name, value)),
    "an object of fingerprints by plain file name",
)


class RunId(NamedTuple):
    """Names one run of a folder. Repetitions count from 1."""

    instance: str
    mode: str
    repetition: int

    def __str__(self) -> str:
        return f"{self.instance}, {self.mode}, run {self.repetition}"


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """The content of ``run.json``: which runs were asked for, and what decides their results.

    Either ``solver`` or ``command`` is empty. Its length is the number of runs in its shards.
    """

    solver: Annotated[str, TEXT]
    command: Annotated[str, TEXT]
    source: Annotated[str, TEXT]
    """One SHA-256 for the files of a ``file.py:function`` solver."""
    parts: Annotated[Mapping[str, str], object_of(TEXT)]
    """The version of the program: a hash for each of its files or definitions, by name."""
    revision: Annotated[int, COUNT] = 1
    """Counts the versions of the program that have been allowed to add runs."""
    params: Annotated[Mapping[str, object], OBJECT]
    limits: Annotated[Mapping[str, float], object_of(AMOUNT)]
    """Those of ``seconds``, ``evaluations`` and ``stagnation`` that hold."""
    seed: Annotated[int, COUNT]
    instances: Annotated[Mapping[str, str], _FINGERPRINTS]
    """Fingerprints by name."""
    repetitions: Annotated[Mapping[str, Mapping[str, int]], or_null(object_of(object_of(_NUMBER)))]
    """The number of runs, by mode and instance, in all shards together."""
    shard_count: Annotated[int, _NUMBER] = 1
    shards: Annotated[tuple[int, ...], list_of(_NUMBER)] = (1,)
    """Those that this folder holds, counted from 1."""
    grid: Annotated[tuple[str, ...], list_of(TEXT)] = ()
    """The parameters in which it differs from the other variants of a grid."""

    @property
    def method(self) -> str:
        return self.solver or self.command

    @property
    def modes(self) -> tuple[str, ...]:
        return tuple(self.repetitions)

    @property
    def runs(self) -> int:
        """The most repetitions of any instance and mode."""
        return max((n for counts in self.repetitions.values() for n in counts.values()), default=0)

    def __len__(self) -> int:
        if self.shard_count > 1:
            return sum(1 for _ in self.run_ids())
        return sum(sum(counts.values()) for counts in self.repetitions.values())

    def __contains__(self, run_id: RunId) -> bool:
        asked = self.repetitions.get(run_id.mode, {}).get(run_id.instance, 0)
        return 0 < run_id.repetition <= asked and self._shard_of(run_id) in self.shards

    def _shard_of(self, run_id: RunId) -> int:
        """Deals the runs out like cards, in an order that more repetitions do not change.

        Whenever the deal would repeat, it moves on by one. Otherwise a shard could get all the
        runs of the largest instance.
        """
        if self.shard_count == 1:
            return 1
        count = len(self._positions)
        dealt = (run_id.repetition - 1) * count
        position = self._positions[run_id[:2]] + dealt // lcm(count, self.shard_count)
        return (dealt + position % count) % self.shard_count + 1

    @cached_property
    def _positions(self) -> dict[tuple[str, str], int]:
        pairs = sorted((name, mode) for mode, names in self.repetitions.items() for name in names)
        return {pair: position for position, pair in enumerate(pairs)}

    def run_ids(self) -> Iterator[RunId]:
        """Every run. Each repetition covers all instances before the next begins."""
        for repetition in range(1, self.runs + 1):
            for instance in self.instances:
                for mode in self.repetitions:
                    if (run_id := RunId(instance, mode, repetition)) in self:
                        yield run_id

    def seed_of(self, run_id: RunId) -> int:
        """A seed that fits a C ``int``, and is independent of order and of the other instances."""
        words = f"{self.seed} {self.instances[run_id.instance]} {run_id.repetition}"
        return int.from_bytes(sha256(words.encode()).digest()[:4]) >> 1

    @classmethod
    def read(cls, path: Path) -> Self:
        data = read_object(path)
        if data.get("format") != FORMAT:
            raise InputError("this is not the run.json of a run folder", path)
        version = version_of(data, FORMAT, VERSION, path)
        found = checked((_NEW_IN_2 if version == 1 else {}) | _NEW_IN_3 | data, _MANIFEST, path)
        modes, runs = found.pop("modes"), found.pop("runs")
        full = {mode: dict.fromkeys(found["instances"], runs) for mode in modes}
        found["repetitions"] = found["repetitions"] or full
        for mode, counts in found["repetitions"].items():
            if mode not in full or not counts.keys() <= full[mode].keys():
                raise InputError('"repetitions" must keep to the "modes" and "instances"', path)
        if max(found["shards"], default=0) > found["shard_count"]:
            raise InputError('"shards" must keep to the "shard_count"', path)
        if version == 1 and found["command"]:
            found["limits"] = _enforced_in_1(found["command"], found["limits"])
        found.update(shards=tuple(found["shards"]), grid=tuple(found["grid"]))
        return cls(**found)

    def text(self) -> str:
        """A folder that is neither a shard nor a variant stays readable for the earlier release."""
        version = VERSION if self.shard_count > 1 or self.grid else 2
        names = [f.name for f in fields(self) if version == VERSION or f.name not in _NEW_IN_3]
        data = {name: getattr(self, name) for name in (*names, "modes", "runs")}
        full = dict.fromkeys(self.instances, self.runs)
        if all(counts == full for counts in self.repetitions.values()):
            data["repetitions"] = None
        return json.dumps({"format": FORMAT, "version": version} | data, indent=1) + "\n"


def limit_fields(limits: Limits) -> dict[str, float]:
    return {name: value for name, value in vars(limits).items() if value}


@dataclass(frozen=True, kw_only=True)
class RunReport:
    """One finished run. A failed one has a ``failure`` in one word, and a ``reason``."""

    seed: Annotated[int, COUNT]
    seconds: Annotated[float, AMOUNT]
    evaluations: Annotated[int | None, or_null(COUNT)]
    trace: Annotated[tuple[TracePoint, ...], list_of(_TRACE_POINT)]
    failure: Annotated[str, TEXT]
    reason: Annotated[str, TEXT]
    output: Annotated[str, TEXT]
    hardware: Annotated[str, TEXT]
    versions: Annotated[Mapping[str, str], object_of(TEXT)]
    revision: Annotated[int, COUNT] = 1
    """The manifest's ``revision`` at the time of the run."""
    cause: Annotated[str, TEXT] = ""
    """What like failures share: an exception's name, an exit status or a violation's kind."""
    points: Annotated[tuple[str, ...] | None, or_null(list_of(_LABEL))] = None
    """The labels of a front's files. Earlier releases did not record them."""

    @classmethod
    def read(cls, path: Path) -> Self:
        found = checked(_NEW_IN_REPORTS | read_object(path), _REPORT, path)
        found["trace"] = tuple(map(TracePoint._make, found["trace"]))
        found["points"] = None if found["points"] is None else tuple(found["points"])
        return cls(**found)

    def text(self) -> str:
        rows = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in vars(self).items())
        return "{\n" + ",\n".join(rows) + "\n}\n"


def _checks(kind: Any) -> dict[str, Check]:
    return {field.name: get_args(field.type)[1] for field in fields(kind)}


_MANIFEST = {"modes": list_of(one_of(MODES)), "runs": _NUMBER} | _checks(Manifest)
_REPORT = _checks(RunReport)


def _enforced_in_1(template: str, limits: dict[str, Any]) -> dict[str, float]:
    """Version 1 also stored limits that a command was neither told nor given."""
    with suppress(InputError):
        # A time limit that the user gave is a float there, and the default is the integer 10.
        seconds = limits.get("seconds") if isinstance(limits.get("seconds"), float) else None
        return limit_fields(Command(template).enforced(Limits(seconds, limits.get("evaluations"))))
    return limits
