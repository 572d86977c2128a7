"""Runs a Python solver in a child process, which forks for each job."""

import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from subprocess import PIPE, TimeoutExpired
from time import perf_counter
from typing import IO, Any

from msrcpsp_bench.runner.execution.fresh_start import Preloads
from msrcpsp_bench.runner.execution.job import Failure, Job, Reply
from msrcpsp_bench.runner.execution.output import Output
from msrcpsp_bench.runner.execution.solver_process import Answer, Ended, Start
from msrcpsp_bench.runner.execution.supervisor import Supervisor, ending
from msrcpsp_bench.runner.execution.targets import PickledSolver, pickled
from msrcpsp_instances import InputError, generate, generate_teams
from msrcpsp_solvers import Limits
from msrcpsp_solvers.protocol import Traits

_LOADING_SECONDS = 900
_WARM_UP_SECONDS = 10
_SERVE = (
    "import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; "
    "from msrcpsp_bench.runner.execution.solver_process import serve; serve()"
)


class PythonSolver:
    """Starts the child process when it is needed: at first, after a hang, and if it cannot fork."""

    def __init__(
        self,
        target: str | PickledSolver,
        supervisor: Supervisor,
        warm_up: bool,
        on_load: Callable[[], None],
        start: Start,
    ) -> None:
        self._target = target
        self._supervisor = supervisor
        self._warms_up = warm_up
        self._on_load = on_load
        self._start = start
        self._preloads: Preloads = {}
        self._child: _SolverProcess | None = None

    def run(self, job: Job) -> tuple[Job, Reply]:
        """The job with the limits that applied, and its reply."""
        if self._warms_up:  # The first run should not lose time to imports that the others save.
            self._warms_up = False
            limits = Limits(seconds=min(job.limits.seconds or 1, 1), evaluations=100)
            tiny = (generate_teams if job.instance.teams else generate)(4, 2, 2, 2, name="warm-up")
            timeout = min(job.hung_after, _WARM_UP_SECONDS)
            self.run(replace(job, instance=tiny, limits=limits, timeout=timeout))
        child, self._child = self._child, None
        if child is None or not child.alive:
            child = _SolverProcess(self._target, self._start, self._supervisor)
            self._on_load()
        if child.traits.front and job.objectives == 1:
            raise InputError(f"{self._target} returns a front, not one schedule")
        job = replace(job, limits=job.limits or child.traits.limits)
        if not child.preload(self._preloads):
            self._preloads = {}
            return self.run(job)
        reply, preloads, read_own_code = child.ask(job)
        self._preloads = {**self._preloads, **preloads}
        if read_own_code:
            self._on_load()
        # Processes that the solver left are ended. It may depend on them, so it is ended too.
        if self._supervisor.processes() - child.own_processes:
            self._supervisor.clear()
        self._child = child
        return job, reply


class _SolverProcess:
    """The parent's end of the conversation with ``solver_process.serve``."""

    def __init__(self, target: str | PickledSolver, start: Start, supervisor: Supervisor) -> None:
        supervisor.clear()
        self._supervisor = supervisor
        self._preloaded = 0
        words = [sys.executable, "-uc", _SERVE, *map(str, sys.path)]
        # The order of a set of strings would otherwise differ from one process to the next.
        self._process = supervisor.start(words, stdin=PIPE, stderr=PIPE, PYTHONHASHSEED="0")
        assert self._process.stderr
        self._output = Output(self._process.stderr)
        self._replies: SimpleQueue[Any] = SimpleQueue()
        listening = (self._process.stdout, self._replies)
        threading.Thread(target=_listen, args=listening, daemon=True).start()
        traits, status, _ = self._exchange((target, start), _LOADING_SECONDS)
        last_words = self._output.take().strip().rpartition("\n")[2]
        if not isinstance(traits, Traits):
            how = "hung" if status is None else ending(status)
            cause = f"cannot load the solver: Python {how}. {last_words}"
            raise InputError(cause.strip(), str(target))
        self.traits = traits
        # On Windows, the Python of a virtual environment is a launcher that starts the real one.
        launched = sys.platform == "win32"
        self.own_processes = supervisor.processes() if launched else {self._process.pid}

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def preload(self, preloads: Preloads) -> bool:
        """Has it load those that are new to it. Returns whether it has survived that."""
        if len(preloads) == self._preloaded:
            return True
        self._exchange(dict(list(preloads.items())[self._preloaded :]), _LOADING_SECONDS)
        self._output.take()
        self._preloaded = len(preloads)
        return self.alive

    def ask(self, job: Job) -> Answer:
        began = perf_counter()
        answer, status, loading = self._exchange(pickled(job), job.hung_after)
        if not isinstance(answer, Answer):
            failure = Failure.hang(job)
            if status is not None:
                failure = Failure("crash", f"the solver's process {ending(status)}")
            seconds = perf_counter() - began - loading
            answer = Answer(Reply(failure, seconds, status=status), {}, False)
        reply = answer.reply._replace(output=self._output.take(), loading_seconds=loading)
        return answer._replace(reply=reply)

    def _exchange(self, request: object, timeout: float) -> tuple[object, int | None, float]:
        """The answer if any came, the exit status or None after a hang, and the loading time."""
        assert self._process.stdin
        with suppress(OSError, ValueError):  # If it has died, we learn so below.
            self._process.stdin.write(pickle.dumps(request))
            self._process.stdin.flush()
        deadline, loading = perf_counter() + timeout, 0.0
        answer, status = None, None
        while status is None and (left := deadline + loading - perf_counter()) > 0:
            try:
                message = self._replies.get(timeout=min(left, 0.5))
            except Empty:  # A fork of the solver may hold the pipe open, though it is dead itself.
                status = self._process.poll()
                continue
            if isinstance(message, InputError):
                raise message
            if isinstance(message, Ended):
                if message.spent:
                    self._supervisor.clear()
                return answer, message.status, loading
            if isinstance(message, float):
                loading = min(loading + message, _LOADING_SECONDS)
            elif isinstance(message, Exception):
                with suppress(TimeoutExpired):
                    self._process.wait(5)
                self._supervisor.clear()
                status = self._process.returncode
            else:
                answer = message
        self._supervisor.clear()
        return answer, status, loading


def _listen(pipe: IO[bytes], replies: SimpleQueue[Any]) -> None:
    with pipe:
        try:
            while True:
                replies.put(pickle.load(pipe))
        except Exception as error:  # The pipe has closed, perhaps in the middle of a message.
            replies.put(error)
