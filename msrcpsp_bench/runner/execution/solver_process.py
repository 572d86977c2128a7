"""The child process in which a Python solver runs. It talks in pickles on its standard pipes."""

import faulthandler
import io
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from time import perf_counter, sleep
from typing import Any, Literal, NamedTuple

from msrcpsp_bench.runner.execution.fresh_start import FreshStart, Preloads
from msrcpsp_bench.runner.execution.job import Failure, Job, Reply
from msrcpsp_bench.runner.execution.output import END_OF_JOB
from msrcpsp_bench.runner.execution.targets import PickledSolver, is_built_in
from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers import FrontResult, InfeasibleScheduleError, Result, solve, solve_front
from msrcpsp_solvers.errors import SolverError, described
from msrcpsp_solvers.protocol import Solver
from msrcpsp_solvers.registry import find_solver

_LOADERS = ("<frozen importlib._bootstrap>", f"numba{os.sep}core{os.sep}dispatcher.py")

Start = Literal["fresh", "unseeded", "used"]
"""The state in which a run finds its process. ``unseeded`` is ``fresh`` without a seed for the
global generators, as in ``msrcpsp solve``. With ``used``, one process does all runs."""


class Ended(NamedTuple):
    """A job is over. ``status`` is that of its fork, and a ``spent`` process can do no other."""

    status: int = 0
    spent: bool = False


class Answer(NamedTuple):
    """The reply to a job, with what ``FreshStart.loaded_since`` says."""

    reply: Reply
    preloads: Preloads
    read_own_code: bool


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
    """Answers a target with its traits, a job with an ``Answer``, and all with ``Ended``."""
    pipes = _Pipes()
    faulthandler.enable()
    target, start = pickle.load(pipes.requests)
    try:
        state = FreshStart(partial(_load, target))
    except InputError as error:
        pipes.finish(InputError(str(error)))
        return
    pipes.send(state.solver.traits)
    pipes.finish(Ended())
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
            pipes.finish(Ended())
        elif start == "used" or not state.can_fork:
            _answer(state, request, start, pipes)
            pipes.finish(Ended(spent=start != "used"))
        else:
            status = _in_a_fork(partial(_answer, state, request, start, pipes))
            pipes.finish(Ended(status))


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


def _answer(state: FreshStart, request: bytes, start: Start, pipes: _Pipes) -> None:
    job = pickle.loads(request)
    if start != "used":
        state.seed_generators(job.seed if start == "fresh" else None)
        threading.Thread(target=_report_loading, args=[pipes.send], daemon=True).start()
    try:
        *_, reply = (_solve(state.solver, each) for each in (*job.earlier, job))
    except InputError as error:
        pipes.send(InputError(str(error)))
    else:
        pipes.send(Answer(reply, *(({}, False) if start == "used" else state.loaded_since())))


def _load(target: str | PickledSolver) -> Solver:
    if isinstance(target, str):
        return find_solver(target)
    try:
        return target.load()
    except Exception as error:
        raise InputError(f"cannot load the solver: {described(error)}", target.name) from None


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
    frame = sys._current_frames().get(thread)
    while frame and not frame.f_code.co_filename.endswith(_LOADERS):
        frame = frame.f_back
    return frame is not None


def _solve(solver: Solver, job: Job) -> Reply:
    # An InputError here is the caller's mistake. Any later one is the solver's.
    solver.settings(job.params)
    solver.require_fit(job.instance)
    run: Callable[..., Result | FrontResult] = solve if job.objectives == 1 else solve_front
    run = partial(run, objective=job.objective)
    before, began = _content(job.instance), perf_counter()
    value: Result | FrontResult | Failure
    exception = ""
    try:
        value = run(job.instance, solver, limits=job.limits, seed=job.seed, params=job.params)
        value = replace(value, params={k: _plain(v) for k, v in value.params.items()})
    except InfeasibleScheduleError as error:
        value = Failure.infeasible(error)
    except (Exception, KeyboardInterrupt) as error:
        _print_traceback(error.__cause__ or error)
        value = Failure("crash", str(error) if type(error) is SolverError else described(error))
        exception = type(error.__cause__ or error).__name__
    seconds = perf_counter() - began if isinstance(value, Failure) else value.seconds
    return Reply(value, seconds, _content(job.instance) != before, exception=exception)


def _print_traceback(error: BaseException) -> None:
    """Prints it from the solver's own function on, without the toolkit's call of that."""
    first = error.__traceback__
    traceback.print_exception(type(error), error, first and (first.tb_next or first))


def _content(instance: Instance) -> tuple[Any, ...]:
    return instance.tasks, instance.resources, instance.topological_order, instance.total_duration


def _plain(value: object) -> object:
    """A default value may be of a class that the parent cannot import."""
    return value if type(value) in (bool, int, float, str, type(None)) else repr(value)
