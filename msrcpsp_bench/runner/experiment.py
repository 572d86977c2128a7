"""Turns what the user asks for into a manifest and its jobs, before anything is written."""

import math
from collections.abc import Iterable, Iterator, Sequence

from msrcpsp_bench.runner.execution import Job
from msrcpsp_bench.runner.folder import Manifest, RunId
from msrcpsp_bench.runner.folder.model import MAX_RUNS, MAX_SHARDS, is_file_name, limit_fields
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.runner.versions import digest
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.text import listed, quoted
from msrcpsp_solvers import Limits
from msrcpsp_validator import Objective
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, PARETO, mode_named

DEFAULT_RUNS = 10
DEFAULT_TIMEOUT = 3600
"""Without a time limit, nothing else would tell a hang from a long run."""


class Experiment:
    """The runs that one call asks for: a method on instances × modes × repetitions.

    With the ``shard`` (K, N), it is the Kth of N shares of those. ``grid`` names the parameters
    that its sibling experiments vary.
    """

    def __init__(
        self,
        method: Method,
        instances: Iterable[Instance],
        *,
        modes: Sequence[str],
        runs: int | None,
        limits: Limits,
        seed: int,
        timeout: float | None,
        shard: Sequence[int] = (1, 1),
        grid: Sequence[str] = (),
    ) -> None:
        if runs is None:
            runs = 1 if method.traits.deterministic or not method.seeded else DEFAULT_RUNS
        if type(runs) is not int or not 0 < runs <= MAX_RUNS:
            raise InputError(f"--runs must be from 1 to {MAX_RUNS}, not {runs}")
        if type(seed) is not int or seed < 0:
            raise InputError(f"the seed must be a whole number from 0 up, not {seed}")
        if timeout is not None and not 0 < timeout < math.inf:
            raise InputError(f"--timeout must be a positive number, not {timeout}")
        shard = tuple(shard)
        if [*map(type, shard)] != [int, int] or not 1 <= shard[0] <= shard[1] <= MAX_SHARDS:
            found = "/".join(map(str, shard))
            raise InputError(f"a shard is K/N, with K from 1 to N <= {MAX_SHARDS}, not {found}")
        self.method = method
        self.instances = _by_name(instances)
        modes = _modes(method, modes)
        for instance in self.instances.values():
            method.require_fit(instance)
            for mode in modes:
                MODES[mode].require_fit(instance)
        command = method.command
        self._given_limits = limits
        self._limits = command.enforced(limits) if command else limits or method.traits.limits
        self._timeout = timeout or (None if self._limits.seconds else DEFAULT_TIMEOUT)
        self.manifest = Manifest(
            solver=method.name,
            command=command.template if command else "",
            source=digest(method.sources),
            parts=method.version.hashes,
            params=method.settings,
            limits=limit_fields(self._limits),
            seed=seed,
            instances={name: instance.fingerprint for name, instance in self.instances.items()},
            repetitions={mode: dict.fromkeys(self.instances, runs) for mode in modes},
            shard_count=shard[1],
            shards=shard[:1],
            grid=tuple(grid),
        )

    def job(self, run_id: RunId) -> Job:
        return Job(
            self.instances[run_id.instance],
            None if run_id.mode == PARETO else Objective(run_id.mode),
            self.manifest.seed_of(run_id),
            self._limits,
            self.method.params,
            timeout=self._timeout,
        )

    def warnings(self, folder_modes: Sequence[str]) -> Iterator[str]:
        """What a solver or a command does not take into account, though the user may think so."""
        if not (command := self.method.command):
            if FIVE in self.manifest.modes and not self.method.traits.five:
                yield MODES[FIVE].undeclared_by(self.method.name)
            return
        if self._limits.seconds and not command.takes("time_limit"):
            yield (
                f"the command has no {{time_limit}}: it is asked to stop after "
                f"{self._limits.seconds:g} s, and what it has written by then counts"
            )
        if not self._limits:
            yield "the command has no {time_limit}, so no budget is recorded; --time-limit sets one"
        if self._given_limits.evaluations and not command.takes("evaluations"):
            yield "the command has no {evaluations}: --evaluations is neither enforced nor recorded"
        if self._given_limits.stagnation:
            yield "a command cannot be told --stagnation: it is neither enforced nor recorded"
        weighted = [mode for mode in folder_modes if mode not in FRONTS]
        if weighted[1:] and not command.takes("weight"):
            yield (
                f"the command has no {{weight}}, so it solves the same problem in the modes "
                f"{listed(weighted)}, and its schedules are filed under each"
            )
        if FRONTS.keys() <= set(folder_modes) and not command.takes("objectives"):
            yield "the command has no {objectives}, so it cannot tell the mode pareto from five"
        if self.manifest.runs > 1 and not command.takes("seed"):
            yield "the command has no {seed}: its runs are all alike, or else cannot be repeated"


def _modes(method: Method, given: Sequence[str]) -> list[str]:
    modes = {mode_named(mode).name for mode in given} or {PARETO if method.traits.front else "do"}
    if method.traits.front and not modes <= FRONTS.keys():
        raise InputError(
            f"{method.name} returns a front: run it with --mode {PARETO} alone, or {FIVE}"
        )
    return [mode for mode in MODES if mode in modes]


def _by_name(instances: Iterable[Instance]) -> dict[str, Instance]:
    found: dict[str, Instance] = {}
    for instance in instances:
        if not is_file_name(instance.name):
            raise InputError(f"{quoted(instance.name)} cannot name a file: rename the instance")
        # Some file systems do not tell upper from lower case.
        if found.setdefault(instance.name.casefold(), instance) != instance:
            raise InputError(f"two different instances are named {quoted(instance.name)}")
    if not found:
        raise InputError("name the instances, or a set of them with --set")
    return {instance.name: instance for instance in found.values()}
