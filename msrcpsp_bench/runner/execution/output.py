"""Keeps the start and the end of what a process prints, however much that is."""

import threading
from typing import IO

KEPT_BYTES = 8192
END_OF_JOB = b"\0msrcpsp: end of job\0"


class Output:
    """Drains a pipe, so that the process never waits for it."""

    def __init__(self, pipe: IO[bytes], kept_bytes: int = KEPT_BYTES) -> None:
        self._kept_bytes = kept_bytes
        self._kept = bytearray()
        self._dropped = 0
        self._closed = False
        self._changed = threading.Condition()
        threading.Thread(target=self._drain, args=[pipe], daemon=True).start()

    def take(self) -> str:
        """The text since the last call, once the process has ended or said that its job has."""
        with self._changed:
            self._changed.wait_for(lambda: self._closed or END_OF_JOB in self._kept, timeout=5)
            if self._dropped:
                note = f"\n[{self._dropped:,} bytes left out]\n"
                self._kept[self._kept_bytes : self._kept_bytes] = note.encode()
            text = self._kept.replace(END_OF_JOB, b"").decode(errors="replace")
            self._kept, self._dropped = bytearray(), 0
        return text.replace("\r\n", "\n")

    def _drain(self, pipe: IO[bytes]) -> None:
        with open(pipe.fileno(), "rb", buffering=0, closefd=False) as raw, pipe:
            while chunk := raw.read(1 << 16):
                with self._changed:
                    self._kept += chunk
                    self._dropped += max(0, len(self._kept) - 2 * self._kept_bytes)
                    del self._kept[self._kept_bytes : -self._kept_bytes]
                    self._changed.notify()
        with self._changed:
            self._closed = True
            self._changed.notify()


def both_ends(text: str) -> str:
    """The start and the end of a text, as ``Output`` keeps them."""
    if (dropped := len(text) - 2 * KEPT_BYTES) <= 0:
        return text
    return f"{text[:KEPT_BYTES]}\n[{dropped:,} characters left out]\n{text[-KEPT_BYTES:]}"
