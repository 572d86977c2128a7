"""Finds and ends the processes that descend from an executor's children.

Run as a script, this is the watchdog, which does so when the executor's process has died. It
imports nothing of the toolkit, so that it starts fast and stays small.
"""

import os
import shutil
import sys
import threading
import time
from contextlib import suppress

import psutil


class ProcessTree:
    """The processes in a leader's session, or with a mark in their environment.

    Following parents would miss them, because an orphan gets a new parent. A daemon leaves the
    session but keeps the mark, and a process that clears its environment keeps the session.
    """

    def __init__(self, mark: str) -> None:
        self.mark = mark
        self.leader: int | None = None
        self._outsiders: set[int] = set()
        self._lock = threading.Lock()

    def members(self) -> set[int]:
        with self._lock:
            pids = set(psutil.pids())
            found = {pid for pid in pids - self._outsiders if self._belongs(pid)}
            # Unrelated processes are inspected only once, so this is cheap enough after every job.
            self._outsiders = pids - found
            return found

    def set_leader(self, leader: int) -> None:
        with self._lock:
            self.leader = leader
            self._outsiders.discard(leader)

    def end(self) -> None:
        """Kills until none is left, since a process may fork while its siblings die."""
        give_up = time.monotonic() + 10
        while (pids := self.members()) and time.monotonic() < give_up:
            for pid in pids:
                with suppress(psutil.Error):
                    psutil.Process(pid).kill()
            time.sleep(0.002)
        self.leader = None

    def _belongs(self, pid: int) -> bool:
        with suppress(psutil.Error, OSError):
            process = psutil.Process(pid)
            if process.status() != psutil.STATUS_ZOMBIE:
                in_session = sys.platform != "win32" and os.getsid(pid) == self.leader
                return in_session or self.mark in _environment(process)
        return False


def depth(pid: int) -> int:
    """How many ancestors a process has; 0 if it has ended."""
    with suppress(psutil.Error):
        return len(psutil.Process(pid).parents())
    return 0


def _environment(process: psutil.Process) -> dict[str, str]:
    for _ in range(20):
        # In the middle of `exec`, a process shows no environment.
        if (found := process.environ()) or process.status() != psutil.STATUS_RUNNING:
            break
        time.sleep(0.002)
    return found or process.environ()


def _watch(mark: str, folder: str, parent: int) -> None:
    """Reads the current leader's ID from standard input, until the parent closes it or dies."""
    tree = ProcessTree(mark)

    def listen() -> None:
        for line in sys.stdin:
            tree.leader = int(line) or None

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    # A fork of the parent may outlive it, and hold the pipe open.
    while listener.is_alive() and (sys.platform == "win32" or os.getppid() == parent):
        listener.join(0.5)
    listener.join(0.5)
    tree.end()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    _watch(sys.argv[1], sys.argv[2], int(sys.argv[3]))
