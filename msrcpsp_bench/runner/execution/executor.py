"""Runs jobs one after another, and does again those that were paused."""

from collections.abc import Callable
from functools import partial
from typing import Self

from msrcpsp_bench.runner.execution.command import Command
from msrcpsp_bench.runner.execution.command_process import run_command
from msrcpsp_bench.runner.execution.job import Job, JobResult
from msrcpsp_bench.runner.execution.python_solver import ProcessState, PythonSolver
from msrcpsp_bench.runner.execution.supervisor import ExecutorClosedError, Supervisor
from msrcpsp_bench.runner.execution.targets import PickledSolver

_HARMLESS_PAUSE = 0.02
"""As a share of the run's time."""
_MOST_ATTEMPTS = 3

Target = str | PickledSolver | Command
"""What an executor runs: a Python solver as ``target_of`` gives it, or a command."""


class Executor:
    """Runs a Python solver or a command in child processes.

    It takes one job at a time, and no job inherits anything from an earlier one. Whatever the
    solver starts is ended after the job, and also when this process is killed. ``on_load`` is
    called whenever a Python solver's code has been read from disk. ``start`` serves the checks.
    """

    def __init__(
        self,
        solver: Target,
        *,
        warm_up: bool = True,
        on_load: Callable[[], None] = lambda: None,
        start: ProcessState = "fresh",
    ) -> None:
        self._closed = False
        self._supervisor = Supervisor()
        self._run = (
            partial(run_command, solver, supervisor=self._supervisor)
            if isinstance(solver, Command)
            else PythonSolver(solver, self._supervisor, warm_up, on_load, start).run
        )

    def run(self, job: Job) -> JobResult:
        """Does a job. Raises ``InputError`` only for the caller's mistakes, such as a bad name.

        A job that was paused is done again, because its clock went on.
        """
        attempts = 0
        while True:
            with self._supervisor.watching_for_pauses() as pauses:
                done = self._attempt(job)
            attempts += 1
            if pauses.own + pauses.children <= _HARMLESS_PAUSE * done.seconds:
                return done
            # A solver may stop itself, and a busy machine may pause every run.
            late = done.failure and done.failure.reason in ("hang", "overrun")
            if attempts >= _MOST_ATTEMPTS and not (late and pauses.own > done.seconds / 10):
                return done

    def _attempt(self, job: Job) -> JobResult:
        try:
            done = self._run(job)
        except BaseException:
            self._supervisor.clear()
            if not self._closed:
                raise
        if self._closed:
            raise ExecutorClosedError("the run was cancelled")
        return done

    def close(self) -> None:
        """Ends the children. Another thread's ``run`` then raises ``ExecutorClosedError``."""
        self._closed = True
        self._supervisor.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
