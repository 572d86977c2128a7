"""Starts one child process at a time, and makes sure that nothing it starts outlives it."""

import ctypes
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT, Popen
from time import monotonic
from typing import Any

import psutil

from msrcpsp_bench.runner.execution import process_tree
from msrcpsp_instances import MsrcpspError
from msrcpsp_instances.errors import explained

_TICK_SECONDS = 0.25
_LEAST_PAUSE_SECONDS = 0.75

# A child gets a process group of its own. Otherwise Ctrl-C would reach it, and count as a crash.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"start_new_session": True}


class ExecutorClosedError(MsrcpspError):
    """The executor was closed before the job had ended, so the job says nothing of the solver."""


@dataclass
class Pauses:
    """The seconds for which this process stood still, and for which a child was stopped."""

    own: float = 0.0
    children: float = 0.0


class Supervisor:
    """Owns a scratch ``folder`` and the current child.

    If this process is killed, a watchdog process ends the children and removes the folder.
    """

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="msrcpsp-"))
        self._tree = process_tree.ProcessTree(f"MSRCPSP_RUN_{os.urandom(8).hex().upper()}")
        self._child: Popen[bytes] | None = None
        self._lock = threading.RLock()
        watched = self._tree.mark, str(self.folder), str(os.getpid())
        self._watchdog: Popen[bytes] = Popen(
            [sys.executable, "-P", process_tree.__file__, *watched],
            stdin=PIPE,
            stdout=DEVNULL,
            bufsize=0,
            **_OWN_GROUP,
        )
        self._stop_watchdog = weakref.finalize(self, _stop_watchdog, self._watchdog)

    def start(
        self, words: Sequence[str], *, stdin: int = DEVNULL, stderr: int = STDOUT, **variables: str
    ) -> Popen[bytes]:
        """Starts the child, with a pipe for its standard output, and defaults for variables."""
        with self._lock:
            if not self._stop_watchdog.alive:
                raise ExecutorClosedError("the run was cancelled")
            # Windows itself finds no .bat file, and prefers this program's folder to PATH.
            program = (sys.platform == "win32" and shutil.which(words[0])) or words[0]
            with explained(words[0], "cannot run it"):
                child: Popen[bytes] = Popen(
                    [os.path.normpath(program) if sys.platform == "win32" else program, *words[1:]],
                    stdin=stdin,
                    stdout=PIPE,
                    stderr=stderr,
                    env={**variables, **os.environ, self._tree.mark: "1"},
                    **_OWN_GROUP,
                )
            self._child = child
            self._tree.set_leader(child.pid)
            self._tell_watchdog(child.pid)
            return child

    def processes(self) -> set[int]:
        """The IDs of the child and of all that it started, as far as they are still running."""
        with self._lock:
            return self._tree.members()

    @contextmanager
    def watching_for_pauses(self) -> Iterator[Pauses]:
        """Notices Ctrl-Z, SIGSTOP and a scheduler's suspension. No process is told of its own."""
        pauses, over = Pauses(), threading.Event()

        def watch(last: float) -> None:
            while True:
                ended, now = over.wait(_TICK_SECONDS), monotonic()
                if now - last > _TICK_SECONDS + _LEAST_PAUSE_SECONDS:
                    pauses.own += now - last - _TICK_SECONDS
                if ended:
                    return
                if any(map(_is_stopped, self._tree.members())):
                    pauses.children += _TICK_SECONDS
                last = now

        watcher = threading.Thread(target=watch, args=[monotonic()], daemon=True)
        watcher.start()
        try:
            yield pauses
        finally:
            over.set()
            watcher.join()

    def ask_to_stop(self, *, only_handlers: bool) -> set[int]:
        """Sends SIGTERM, or Ctrl-Break on Windows, and returns the processes that got it.

        With ``only_handlers``, a process that would just die of the signal is left alone.
        """
        with self._lock:
            leader = self._tree.leader
            asked = [pid for pid in self.processes() if not only_handlers or _has_handler(pid)]
            if sys.platform != "win32":
                # Parents come first, so that a script's trap is due when its program ends.
                for pid in sorted(asked, key=process_tree.depth):
                    with suppress(OSError):
                        os.kill(pid, signal.SIGTERM)
            elif asked and leader:
                # This reaches the whole group. Where it fails, `os.kill` would kill the process.
                ctypes.windll.kernel32.GenerateConsoleCtrlEvent(signal.CTRL_BREAK_EVENT, leader)
            return set(asked)

    def clear(self) -> None:
        """Ends the child and all that it started."""
        with self._lock:
            if self._child is None:
                return
            self._child.kill()
            self._tree.end()
            self._child.wait()
            self._tell_watchdog(0)
            if self._child.stdin:
                with suppress(OSError):
                    self._child.stdin.close()
            self._child = None

    def close(self) -> None:
        with self._lock:
            self.clear()
            self._stop_watchdog()

    def _tell_watchdog(self, leader: int) -> None:
        assert self._watchdog.stdin
        with suppress(OSError):
            self._watchdog.stdin.write(b"%d\n" % leader)


def ending(status: int) -> str:
    """An exit status in words."""
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    # Windows reports a fault by a status such as 0xC0000005, and documents those in hexadecimal.
    return f"exited with status {f'0x{status:X}' if status >= 1 << 31 else status}"


def _is_stopped(pid: int) -> bool:
    with suppress(psutil.Error):
        return bool(psutil.Process(pid).status() == psutil.STATUS_STOPPED)
    return False


def _has_handler(pid: int) -> bool:
    """Whether the program has installed a handler for SIGTERM. Only Linux tells.

    Runtimes such as Java's and Go's catch SIGTERM just to exit. They differ from a program with a
    handler of its own in that they catch SIGSEGV too.
    """
    with suppress(OSError):
        if found := re.search(rb"\nSigCgt:\s*(\w+)", Path(f"/proc/{pid}/status").read_bytes()):
            caught = int(found[1], 16) << 1
            return bool(caught >> signal.SIGTERM & 1) and not caught >> signal.SIGSEGV & 1
    return False


def _stop_watchdog(watchdog: Popen[bytes]) -> None:
    assert watchdog.stdin
    watchdog.stdin.close()
    with suppress(subprocess.TimeoutExpired):
        watchdog.wait(15)
