"""The lock on a folder. It leaves no file behind, and a killed process gives it up."""

import errno
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from msrcpsp_instances.errors import InputError


@contextmanager
def locked(folder: Path, purpose: str = "update", *, busy: str | None = None) -> Iterator[None]:
    """Waits for the lock, or refuses at once with the cause ``busy``. Each purpose has its own."""
    import filelock  # The validator needs only Python, until it writes.

    file, timeout = folder / f".msrcpsp-{purpose}.lock", -1 if busy is None else 0
    lock: filelock.BaseFileLock = filelock.FileLock(file, timeout)
    try:
        with warnings.catch_warnings(action="ignore"):  # It warns when it falls back to a marker.
            try:
                lock.acquire()
            except OSError as error:
                if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):  # As NFS may answer.
                    raise
                _remove_if_empty(file)
                (lock := filelock.SoftFileLock(file, timeout)).acquire()
    except filelock.Timeout:
        raise InputError(f"{busy}. If none is running, delete {file.name}", folder) from None
    try:
        yield
    finally:
        try:
            _remove_if_empty(file)  # While it is held: whoever waits for it then opens a new one.
        finally:
            lock.release()


def _remove_if_empty(file: Path) -> None:
    with suppress(OSError):
        if not file.stat().st_size:
            file.unlink()
