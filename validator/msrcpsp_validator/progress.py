"""Shows on standard error that long work is alive, and how far it has come."""

import sys
import threading
from collections.abc import Iterable, Iterator
from datetime import timedelta
from importlib.util import find_spec
from time import monotonic
from typing import Self, TypeVar

from msrcpsp_instances.text import printable
from msrcpsp_validator.command import tell

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.25
_LOG_SECONDS = 5.0

T = TypeVar("T")


class Progress:
    """One line that updates on a terminal, and a line now and then in a log. Use it in ``with``.

    Given a ``total``, it counts in ``unit``, draws a bar and estimates the time that is left.
    """

    def __init__(
        self, title: str, total: int = 0, done: int = 0, *, unit: str = "", shown: bool = True
    ) -> None:
        self.total, self.done = total, done
        self._title, self._unit, self._shown = title, unit, shown
        self._words = "" if total else "working"
        self._began, self._done_before = monotonic(), done
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def stage(self, words: str) -> None:
        """Says what is going on, at the end of the line."""
        self._words = words

    def advance(self, steps: int = 1) -> None:
        self.done += steps

    def each(self, items: Iterable[T]) -> Iterator[T]:
        """Yields the items, and counts each."""
        for item in items:
            yield item
            self.advance()

    def __str__(self) -> str:
        seconds = monotonic() - self._began
        parts = [f"{seconds:.0f} s"]
        if self.total:
            parts.append(" ".join(filter(None, [f"{self.done} of {self.total}", self._unit])))
            if self._done_before < self.done < self.total:
                left = seconds / (self.done - self._done_before) * (self.total - self.done)
                parts.append(f"about {timedelta(seconds=round(left))} left")
        return printable(f"{self._title}: {', '.join(filter(None, [*parts, self._words]))}")

    def __enter__(self) -> Self:
        if self._shown:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        if self._shown:
            self._thread.join()

    def _show(self) -> None:
        if not sys.stderr.isatty() or not find_spec("rich"):
            while not self._over.wait(_LOG_SECONDS):
                tell(str(self))
        elif not self._over.wait(_QUIET_SECONDS):
            from rich import progress as rich
            from rich.console import Console

            bar = [rich.BarColumn(20)] if self.total else []
            with rich.Progress(
                *bar,
                rich.TextColumn("{task.description}", markup=False),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=sys.stdout.isatty(),
            ) as display:
                task = display.add_task(str(self), total=self.total, completed=self.done)
                while not self._over.wait(_TICK_SECONDS):
                    display.update(task, description=str(self), completed=self.done)
