"""Runs a Python solver in a child process, which forks for each job.

``PythonSolver`` is the parent's end of the conversation and ``serve`` the child's. They talk in
pickles on the child's standard pipes.
"""

import faulthandler
import io
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from queue import Empty, SimpleQueue
from subprocess import PIPE, Popen, TimeoutExpired
from time import perf_counter, sleep
from typing import IO, Any, Literal, NamedTuple

from msrcpsp_bench.runner.execution.fresh_start import FreshStart, Preloads
from msrcpsp_bench.runner.execution.job import Failure, Job, JobResult
from msrcpsp_bench.runner.execution.output import END_OF_JOB, Output
from msrcpsp_bench.runner.execution.supervisor import Supervisor, ending
from msrcpsp_bench.runner.execution.targets import PickledSolver, is_built_in, pickled
from msrcpsp_instances import InputError, Instance, generate, generate_teams
from msrcpsp_solvers import InfeasibleScheduleError, Limits, Result, solve, solve_front
from msrcpsp_solvers.errors import SolverError, described
from msrcpsp_solvers.protocol import Solver, Traits
from msrcpsp_solvers.registry import find_solver
from msrcpsp_solvers.result import validated_front

_LOADING_SECONDS = 900
_WARM_UP_SECONDS = 10
_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; del sys.argv[1:]; from {__name__} import serve"
_LOADERS = ("<frozen importlib._bootstrap>", f"numba{os.sep}core{os.sep}dispatcher.py")

ProcessState = Literal["fresh", "unseeded", "used"]
"""The state in which a run finds its process. ``unseeded`` is ``fresh`` without a seed for the
global generators, as in ``msrcpsp solve``. With ``used``, one process does all runs."""


class _Ended(NamedTuple):
    """A job is over. ``status`` is that of its fork, and a ``spent`` process can do no other."""

    status: int = 0
    spent: bool = False


@dataclass
class PythonSolver:
    """Starts the child process when it is needed: at first, after a hang, and if it cannot fork."""

    target: str | PickledSolver
    supervisor: Supervisor
    warm_up: bool
    on_load: Callable[[], None]
    start: ProcessState
    _preloads: Preloads = field(default_factory=dict)
    # The rest belong to the present child process, and `_launch` sets them.
    _process: Popen[bytes] | None = None
    _output: Output = field(init=False)
    _replies: SimpleQueue[Any] = field(init=False)
    _traits: Traits = field(init=False)
    _preloaded: int = field(init=False)
    _own_processes: set[int] = field(init=False)

    def run(self, job: Job) -> JobResult:
        if self.warm_up:  # The first run should not lose time to imports that the others save.
            self.warm_up = False
            limits = Limits(seconds=min(job.limits.seconds or 1, 1), evaluations=100)
            tiny = (generate_teams if job.instance.teams else generate)(4, 2, 2, 2, name="warm-up")
            timeout = min(job.hung_after, _WARM_UP_SECONDS)
            self.run(replace(job, instance=tiny, limits=limits, timeout=timeout))
        if not self._alive:
            self._launch()
        if self._traits.front and job.objectives == 1:
            raise InputError(f"{self.target} returns a front, not one schedule")
        if new := dict(list(self._preloads.items())[self._preloaded :]):
            self._exchange(new, _LOADING_SECONDS)
            self._output.take()
            self._preloaded = len(self._preloads)
            if not self._alive:  # The runs must then load what they need themselves.
                self._preloads = {}
                return self.run(job)
        done = self._ask(replace(job, limits=job.limits or self._traits.limits))
        # Processes that the solver left are ended. It may depend on them, so it is ended too.
        if self.supervisor.processes() - self._own_processes:
            self.supervisor.clear()
        return done

    @property
    def _alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def _launch(self) -> None:
        self.supervisor.clear()
        words = [sys.executable, "-uc", f"{_SERVE}; serve()", *map(str, sys.path)]
        # The order of a set of strings would otherwise differ from one process to the next.
        process = self.supervisor.start(words, stdin=PIPE, stderr=PIPE, PYTHONHASHSEED="0")
        assert process.stderr
        self._process, self._output, self._preloaded = process, Output(process.stderr), 0
        self._replies = SimpleQueue()
        threading.Thread(target=_listen, args=(process.stdout, self._replies), daemon=True).start()
        traits, status, _ = self._exchange((self.target, self.start), _LOADING_SECONDS)
        last_words = self._output.take().strip().rpartition("\n")[2]
        if traits is None:
            how = "hung" if status is None else ending(status)
            cause = f"cannot load the solver: Python {how}. {last_words}"
            raise InputError(cause.strip(), str(self.target))
        self._traits = traits
        # On Windows, the Python of a virtual environment is a launcher that starts the real one.
        launched = sys.platform == "win32"
        self._own_processes = self.supervisor.processes() if launched else {process.pid}
        self.on_load()

    def _ask(self, job: Job) -> JobResult:
        began = perf_counter()
        answer, status, loading = self._exchange(pickled(job), job.hung_after)
        if answer is None:
            failure, seconds = Failure.hang(job), perf_counter() - began - loading
            if status is not None:
                failure = Failure("crash", f"the solver's process {ending(status)}")
            return JobResult(None, failure, self._output.take(), seconds, status=status)
        done, preloads, read_own_code = answer
        self._preloads = {**self._preloads, **preloads}
        if read_own_code:
            self.on_load()
        return _validated(job, replace(done, output=self._output.take()), loading)

    def _exchange(self, request: object, timeout: float) -> tuple[Any, int | None, float]:
        """The answer if any came, the exit status or None after a hang, and the loading time."""
        assert self._process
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
            if isinstance(message, _Ended):
                if message.spent:
                    self.supervisor.clear()
                return answer, message.status, loading
            if isinstance(message, float):
                loading = min(loading + message, _LOADING_SECONDS)
            elif isinstance(message, Exception):
                with suppress(TimeoutExpired):
                    self._process.wait(5)
                self.supervisor.clear()
                status = self._process.returncode
            else:
                answer = message
        self.supervisor.clear()
        return answer, status, loading


def _listen(pipe: IO[bytes], replies: SimpleQueue[Any]) -> None:
    with pipe:
        try:
            while True:
                replies.put(pickle.load(pipe))
        except Exception as error:  # The pipe has closed, perhaps in the middle of a message.
            replies.put(error)


def _validated(job: Job, done: JobResult, loading_seconds: float) -> JobResult:
    """The child's scores rest on its own copy of the instance, which the solver could reach."""
    if (result := done.result) is None:
        return done
    try:
        if isinstance(result, Result):
            result = replace(result, scores=job.scores(result.schedule))
        else:
            front = validated_front(job.instance, (p.schedule for p in result.points), job.five)
            result = replace(result, points=front)
    except InfeasibleScheduleError as error:
        return replace(done, result=None, failure=Failure.infeasible(error))
    if result.seconds <= job.late_after + loading_seconds:
        return replace(done, result=replace(result, problem=job.instance))
    message = f"it took {result.seconds:.2f} s, with a time limit of {job.limits.seconds:g} s"
    late = result.schedule if isinstance(result, Result) else None
    return replace(done, result=None, failure=Failure("overrun", message, late))


class _Pipes:
    """The standard pipes, taken over so that what the solver prints or reads stays out of them."""

    def __init__(self) -> None:
        self.requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        self._output = os.dup(2)
        os.dup2(2, 1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # On Windows a pipe gets a legacy code page.
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")
        self._lock = threading.Lock()

    def send(self, message: object) -> None:
        with self._lock:
            self._replies.write(pickle.dumps(message))
            self._replies.flush()

    def finish(self, message: object) -> None:
        os.write(self._output, END_OF_JOB)
        self.send(message)


def serve() -> None:
    """Answers a target with its traits, a job with its result, and all with ``_Ended``."""
    pipes = _Pipes()
    faulthandler.enable()
    target, start = pickle.load(pipes.requests)
    try:
        state = FreshStart(partial(find_solver, target) if isinstance(target, str) else target.load)
    except InputError as error:
        pipes.finish(InputError(str(error)))
        return
    pipes.send(state.solver.traits)
    pipes.finish(_Ended())
    # The toolkit's own solvers keep nothing from run to run, as `msrcpsp check` shows of each.
    if start == "fresh" and is_built_in(state.solver.function):
        start = "used"
    if start == "used":
        state.seed_generators(None)
        threading.Thread(target=_report_loading, args=[pipes.send], daemon=True).start()
    while pipes.requests.peek(1):
        request = pickle.load(pipes.requests)
        if not isinstance(request, bytes):
            state.preload(request)
            pipes.finish(_Ended())
        elif start == "used" or not state.can_fork:
            _answer(state, request, start, pipes)
            pipes.finish(_Ended(spent=start != "used"))
        else:
            status = _in_a_fork(partial(_answer, state, request, start, pipes))
            pipes.finish(_Ended(status))


def _in_a_fork(work: Callable[[], None]) -> int:
    """Returns the fork's exit status."""
    assert sys.platform != "win32"
    if not (child := os.fork()):
        try:
            work()
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def _answer(state: FreshStart, request: bytes, start: ProcessState, pipes: _Pipes) -> None:
    job = pickle.loads(request)
    if start != "used":
        state.seed_generators(job.seed if start == "fresh" else None)
        threading.Thread(target=_report_loading, args=[pipes.send], daemon=True).start()
    try:
        *_, done = (_solve(state.solver, each) for each in (*job.earlier, job))
    except InputError as error:
        pipes.send(InputError(str(error)))
    else:
        pipes.send((done, *(({}, False) if start == "used" else state.loaded_since())))


def _report_loading(send: Callable[[float], None]) -> None:
    """Tells the parent of time that goes into imports and numba's compiler, which is no hang.

    The stack is sampled, since numba's own events miss a solver that imports it late.
    """
    main = threading.main_thread().ident or 0
    while True:
        began = perf_counter()
        sleep(0.05)
        if _is_loading(main):
            send(perf_counter() - began)


def _is_loading(thread: int) -> bool:
    stack = traceback.walk_stack(sys._current_frames().get(thread))
    return any(frame.f_code.co_filename.endswith(_LOADERS) for frame, _ in stack)


def _solve(solver: Solver, job: Job) -> JobResult:
    # An InputError here is the caller's mistake. Any later one is the solver's.
    solver.settings(job.params)
    solver.require_fit(job.instance)
    function: Callable[..., Any] = solve if job.objectives == 1 else solve_front
    run = partial(function, job.instance, solver, objective=job.objective)
    before, began = _content(job.instance), perf_counter()
    result, failure, exception = None, None, ""
    try:
        found = run(limits=job.limits, seed=job.seed, params=job.params)
        params = {name: _plain(value) for name, value in found.params.items()}
        result = replace(found, params=params, problem=None)  # The parent has the instance already.
    except InfeasibleScheduleError as error:
        failure = Failure.infeasible(error)
    except (Exception, KeyboardInterrupt) as error:
        cause = error.__cause__ or error
        # The traceback begins at the solver's own function, without the toolkit's call of that.
        first = cause.__traceback__
        traceback.print_exception(type(cause), cause, first and (first.tb_next or first))
        failure = Failure("crash", str(error) if type(error) is SolverError else described(error))
        exception = type(cause).__name__
    seconds = result.seconds if result else perf_counter() - began
    changed = _content(job.instance) != before
    return JobResult(result, failure, "", seconds, changed, exception=exception)


def _content(instance: Instance) -> tuple[Any, ...]:
    return instance.tasks, instance.resources, instance.topological_order, instance.total_duration


def _plain(value: object) -> object:
    """A default value may be of a class that the parent cannot import."""
    return value if type(value) in (bool, int, float, str, type(None)) else repr(value)
