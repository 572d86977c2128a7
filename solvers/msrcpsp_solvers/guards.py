"""Handles Ctrl-C during a run, and keeps compiling and slow imports off the run's clock."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache

from msrcpsp_solvers.budget import Budget
from msrcpsp_validator.command import ENDING_SIGNALS

_GRACE_SECONDS = 1.0
_running: ContextVar[Budget | None] = ContextVar("running", default=None)


@contextmanager
def gentle_interrupt(budget: Budget) -> Iterator[threading.Event]:
    """Turns Ctrl-C into an exhausted budget, and sets the event that it yields.

    A kernel then ends its slice and hands over its best schedule. A solver that does not look
    at its budget gets the ``KeyboardInterrupt`` a moment later, or at the second Ctrl-C.
    This holds for every signal that would raise it: in a command, SIGTERM and SIGHUP do.
    """
    pressed, overdue = threading.Event(), threading.Event()
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [
        number
        for number in (signal.SIGINT, *ENDING_SIGNALS)
        if is_main and signal.getsignal(number) is signal.default_int_handler
    ]

    def interrupt() -> None:
        overdue.set()
        if sys.platform == "win32":
            _thread.interrupt_main(numbers[0])
        else:  # Only a real signal wakes a sleeping solver.
            signal.pthread_kill(threading.main_thread().ident or 0, numbers[0])

    insist = threading.Timer(_GRACE_SECONDS, interrupt)

    def handle(number: int, _: object) -> None:
        if not pressed.is_set():
            pressed.set()
            budget.stop()
            insist.start()
        elif number == signal.SIGINT or overdue.is_set():  # The others often come twice.
            raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, handle)
    try:
        yield pressed
    finally:
        insist.cancel()
        for number in numbers:
            signal.signal(number, signal.default_int_handler)


@contextmanager
def untimed_compiler(budget: Budget) -> Iterator[None]:
    """Refunds the time in which numba compiles or loads kernels, ours or anyone's.

    It also tells ``off_the_clock`` whose clock is meant.
    """
    began: list[float] = []  # The compiler's lock is taken again for each callee.
    token = _running.set(budget)
    try:
        with _listening(
            "numba:compiler_lock",
            start=lambda: began.append(budget.seconds),
            end=lambda: budget.refund(budget.seconds - began.pop()),
        ):
            yield
    finally:
        _running.reset(token)


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Keeps the import of a slow library out of the time of this thread's run, if it has one.

    Only for what a process does once. Otherwise its first run would get less time than the others.
    """
    budget = _running.get()
    began = budget.seconds if budget else 0
    try:
        yield
    finally:
        if budget:
            budget.refund(budget.seconds - began)


def announced_compiler(announce: Callable[[], None] | None) -> AbstractContextManager[None]:
    """Calls ``announce`` when the first kernel turns out not to be in the cache."""
    return _listening("numba:compile", cache(announce or (lambda: None)), lambda: None)


@contextmanager
def _listening(kind: str, start: Callable[[], None], end: Callable[[], None]) -> Iterator[None]:
    if "numba" not in sys.modules:
        yield
        return
    from numba.core import event

    thread = threading.current_thread()

    class Listener(event.Listener):
        """Hears every thread of the process, but minds only the one that runs this solver."""

        def on_start(self, _: object) -> None:
            if threading.current_thread() is thread:
                start()

        def on_end(self, _: object) -> None:
            if threading.current_thread() is thread:
                end()

    with event.install_listener(kind, Listener()):
        yield
