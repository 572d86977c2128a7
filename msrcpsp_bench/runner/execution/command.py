"""The command line of a program in any language, with its placeholders."""

import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

from msrcpsp_bench.runner.execution.job import Job
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.formats import suffix_of
from msrcpsp_instances.text import listed, quoted
from msrcpsp_solvers import Limits
from msrcpsp_solvers.protocol import Traits

_NAMES = (
    *("instance", "solution", "output"),
    *("seed", "weight", "time_limit", "evaluations", "objectives"),
)
_PLACEHOLDER = re.compile(r"(?<!\$)\{([A-Za-z][\w-]*)\}")


@dataclass(frozen=True)
class Command:
    """A command line with placeholders. It is split like a shell's, but no shell runs it.

    The program writes its schedule to ``{solution}`` or anywhere below ``{output}``. If the
    template has neither, it prints it. ``teams`` declares that it also solves team instances.
    """

    template: str
    teams: bool = False

    def __post_init__(self) -> None:
        if operators := {"|", "<", ">", ">>", "&&", "||", ";"}.intersection(self.words()):
            raise InputError(f"no shell runs the command: put {min(operators)} in a script")
        for name in _PLACEHOLDER.findall(self.template):
            if name not in _NAMES:
                known = listed([f"{{{name}}}" for name in _NAMES])
                raise InputError(f"the command has the unknown {{{name}}}; choose from {known}")
        if not self.takes("instance"):
            raise InputError(f"the command {quoted(self.template)} lacks {{instance}}")

    @property
    def prints(self) -> bool:
        """Whether the schedule comes on standard output."""
        return not (self.takes("solution") or self.takes("output"))

    def takes(self, name: str) -> bool:
        """Whether the template has this placeholder."""
        return name in _PLACEHOLDER.findall(self.template)

    def words(self) -> list[str]:
        """The program and its arguments, with the placeholders still in them."""
        lexer = shlex.shlex(self.template, posix=True)
        lexer.whitespace_split, lexer.commenters = True, ""
        if sys.platform == "win32":  # There a backslash is part of a path, in any quotes or none.
            lexer.escape = ""
        try:
            return list(lexer)
        except ValueError as error:
            raise InputError(f"cannot read the command: {str(error).lower()}") from None

    def enforced(self, limits: Limits) -> Limits:
        """The limits that hold for the program: those that it is told, and any time limit."""
        default = Traits().limits.seconds if self.takes("time_limit") else None
        evaluations = limits.evaluations if self.takes("evaluations") else None
        return Limits(limits.seconds or default, evaluations)

    def require_fit(self, instance: Instance) -> None:
        """Raises ``InputError`` for a team instance, unless the program is declared to take one."""
        if instance.teams and not self.teams:
            raise InputError(
                f"{instance.name} is a team instance, which a program gets as a "
                f"{suffix_of(instance)} file. If this one can solve those, "
                "add --teams (in Python, teams=True)"
            )

    def arguments(
        self, job: Job, instance: Path, solution: Path, output: Path | None = None
    ) -> list[str]:
        """The words with the placeholders filled in for one job."""
        if job.params:
            raise InputError("a command takes no --param: write its options into the template")
        if self.takes("evaluations") and job.limits.evaluations is None:
            raise InputError("the command has {evaluations}, so it needs --evaluations")
        weight = 0.5 if job.objective is None else float(job.objective.weight)
        seconds = job.limits.seconds or Traits().limits.seconds
        paths = instance, solution, output or solution.parent
        numbers = (
            job.seed,
            f"{weight:.15g}",
            f"{seconds:.15g}",
            job.limits.evaluations,
            job.objectives,
        )
        values = dict(zip(_NAMES, map(str, (*paths, *numbers)), strict=True))
        return [_PLACEHOLDER.sub(lambda found: values[found[1]], word) for word in self.words()]
