"""What the JSON files of a run folder say. None of it is a score: those come from the schedules."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from math import lcm
from typing import NamedTuple

from msrcpsp_solvers import Limits

MAX_RUNS = MAX_SHARDS = 10_000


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

    solver: str
    command: str
    source: str
    """One SHA-256 for the files of a ``file.py:function`` solver."""
    parts: Mapping[str, str]
    """The version of the program: a hash for each of its files or definitions, by name."""
    revision: int = 1
    """Counts the versions of the program that have been allowed to add runs."""
    params: Mapping[str, object]
    limits: Mapping[str, float]
    """Those of ``seconds``, ``evaluations`` and ``stagnation`` that hold."""
    seed: int
    instances: Mapping[str, str]
    """Fingerprints by name."""
    repetitions: Mapping[str, Mapping[str, int]]
    """The number of runs, by mode and instance, in all shards together."""
    shard_count: int = 1
    shards: tuple[int, ...] = (1,)
    """Those that this folder holds, counted from 1."""
    grid: tuple[str, ...] = ()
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


def limit_fields(limits: Limits) -> dict[str, float]:
    return {name: value for name, value in vars(limits).items() if value}


class TracePoint(NamedTuple):
    """An improvement during a run. A team instance has no ``cost``."""

    seconds: float
    evaluations: int
    evaluation: float
    duration: int
    cost: float | None


@dataclass(frozen=True, kw_only=True)
class RunReport:
    """One finished run. A failed one has a ``failure`` in one word, and a ``reason``."""

    seed: int
    seconds: float
    evaluations: int | None
    trace: tuple[TracePoint, ...]
    failure: str
    reason: str
    output: str
    hardware: str
    versions: Mapping[str, str]
    revision: int = 1
    """The manifest's ``revision`` at the time of the run."""
    cause: str = ""
    """What like failures share: an exception's name, an exit status or a violation's kind."""
    points: tuple[str, ...] | None = None
    """The labels of a front's files. Earlier releases did not record them."""
