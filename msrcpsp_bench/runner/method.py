"""What is run or checked: a Python solver or a command, with its parameters and its version."""

import json
import sys
from collections.abc import Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from msrcpsp_bench.runner import versions
from msrcpsp_bench.runner.execution import Command, PickledSolver, Target, target_of
from msrcpsp_bench.runner.execution.targets import is_built_in
from msrcpsp_bench.runner.versions import Definitions, FindFiles, Version
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import read_bytes
from msrcpsp_solvers.protocol import Solver, SolverFunction, Traits
from msrcpsp_solvers.registry import find_solver


@dataclass(frozen=True)
class Method:
    """``params`` are as they were given. A command has no ``solver``."""

    target: Target
    traits: Traits
    params: Mapping[str, object]
    solver: Solver | None = None

    @classmethod
    def of(
        cls,
        solver: str | SolverFunction | None,
        command: str | None = None,
        params: Mapping[str, object] | None = None,
        *,
        teams: bool = False,
    ) -> "Method":
        """The method for the options ``--solver`` or ``--command``, ``--param`` and ``--teams``."""
        if solver is None and command is not None:
            if params:
                raise InputError("a command takes no --param: write its options into the template")
            return cls(Command(command, teams), Traits(teams=teams), {})
        if solver is None or command is not None:
            raise InputError("give either a solver or a command")
        with redirect_stdout(sys.stderr):  # What it prints on import is no part of `--json`.
            found, target = find_solver(solver), target_of(solver)
        found.settings(params or {})
        if teams and not found.traits.teams:
            raise InputError(
                f"{found.name} does not declare that it handles teams. --teams is for a command: "
                "a Python solver says so with @traits(teams=True)"
            )
        return cls(target, found.traits, dict(params or {}), found)

    @property
    def command(self) -> Command | None:
        return self.target if isinstance(self.target, Command) else None

    @property
    def name(self) -> str:
        """A solver's name without the folder of its file, which means nothing elsewhere."""
        if self.command:
            return ""
        return Path(str(self.target)).name if self._script else str(self.target)

    @property
    def seeded(self) -> bool:
        """Whether it is told the seed."""
        return not self.command or self.command.takes("seed")

    @property
    def built_in(self) -> bool:
        return bool(self.solver and not self._script and is_built_in(self.solver.function))

    def require_fit(self, instance: Instance) -> None:
        if checked := self.solver or self.command:
            checked.require_fit(instance)

    @property
    def settings(self) -> dict[str, object]:
        """The parameters with their defaults, as they are stored."""
        return {
            name: _stored(value)
            for name, value in (self.solver.settings(self.params) if self.solver else {}).items()
            # Any other default is part of the solver's source.
            if name in self.params or isinstance(value, bool | int | float | str | None)
        }

    @cached_property
    def find_files(self) -> FindFiles | None:
        """For the files that could be edited while it runs."""
        if self.command:
            return partial(versions.command_files, self.command.words())
        if self._definitions:
            return partial(versions.module_files, self._definitions.modules, installed=False)
        if self._script:
            return partial(versions.with_imports, self._script.parent, [self._script])
        if self.built_in or not self.solver:
            return None
        module = str(self.target).rpartition(":")[0] or self.solver.function.__module__
        return partial(versions.module_files, [module], installed=True)

    @cached_property
    def version(self) -> Version:
        if not self.find_files:
            return versions.built_in_version()
        code, data = versions.hashed(self.find_files())
        return Version({**(self._definitions.hashes if self._definitions else {}), **code}, data)

    @cached_property
    def sources(self) -> dict[str, bytes]:
        """The files that are sent to a cluster's workers."""
        if not (self.find_files and (self._script or self._definitions)):
            return {}
        return {name: read_bytes(file) for name, file in self.find_files().items()}

    @property
    def _script(self) -> Path | None:
        source = self.target.rpartition(":")[0] if isinstance(self.target, str) else ""
        return Path(source) if source.endswith(".py") else None

    @cached_property
    def _definitions(self) -> Definitions | None:
        if not (self.solver and isinstance(self.target, PickledSolver)):
            return None
        return Definitions(self.target.name, self.solver.function)


def _stored(value: object) -> object:
    """A parameter as JSON holds it, or else a hash. Its text might differ from call to call."""
    with suppress(TypeError, ValueError):
        return json.loads(json.dumps(value))
    return f"{type(value).__name__} {Definitions('a parameter', value).digest}"
