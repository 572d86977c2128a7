"""What surrounds a running solver: Ctrl-C, and the compiler's time."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from msrcpsp_solvers.budget import Budget

_GRACE_SECONDS = 1.0


@contextmanager
def gentle_interrupt(budget: Budget) -> Iterator[threading.Event]:
    """Turns Ctrl-C into an exhausted budget, and sets the event that it yields.

    A kernel then ends its slice and hands over its best schedule. A solver that does not look
    at its budget gets the ``KeyboardInterrupt`` a moment later, or at the second Ctrl-C.
    """
    pressed = threading.Event()
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield pressed
        return
    insist = threading.Timer(_GRACE_SECONDS, _interrupt_main)

    def handle(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()
        budget.stop()
        insist.start()

    signal.signal(signal.SIGINT, handle)
    try:
        yield pressed
    finally:
        insist.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def untimed_compiler(budget: Budget, on_compile: Callable[[], None] | None) -> Iterator[None]:
    """Refunds the time in which numba compiles or loads kernels, ours or anyone's."""
    if "numba" not in sys.modules:
        yield
        return
    from numba.core import event

    class Clock(event.Listener):
        depth = 0
        began = 0.0

        def on_start(self, _: object) -> None:
            if self.depth == 0:
                self.began = budget.seconds
            self.depth += 1

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                budget.refund(budget.seconds - self.began)

    class Herald(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if on_compile and not self.told:
                self.told = True
                on_compile()

        def on_end(self, _: object) -> None:
            pass

    with (
        event.install_listener("numba:compiler_lock", Clock()),
        event.install_listener("numba:compile", Herald()),
    ):
        yield


def _interrupt_main() -> None:
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:  # Only a real signal wakes a sleeping solver.
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
