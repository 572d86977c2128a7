"""The one place where single files are written."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from msrcpsp_instances.errors import StrPath, explained

Content = str | bytes
"""Text is written as UTF-8, with its line ends as they are."""

STAGING = ".msrcpsp-update"
"""The subfolder that exists while a folder is being updated; see ``folders``."""


def as_bytes(content: Content) -> bytes:
    return content.encode() if isinstance(content, str) else content


def write_atomic(path: StrPath, content: Content) -> None:
    """Writes the whole file, creating its folder, or leaves the old file as it was.

    A file keeps its permissions. A symbolic link, a pipe or a device is written through.
    """
    data = as_bytes(content)
    with explained(path, "cannot write it"):
        if is_stream(target := reachable(path)):
            _write_stream(target, data)
        else:
            _replace_file(real_path(target), data)


def write_new(path: StrPath, data: bytes, like: Path | None, *, sync: bool = True) -> None:
    """Creates a file with the permissions and owner of ``like``, if that exists."""
    with open(path, "xb") as file:  # noqa: PTH123
        with suppress(OSError):  # Some file systems have no permissions.
            if like:
                old = like.stat()
                Path(path).chmod(stat.S_IMODE(old.st_mode))
                if sys.platform != "win32":
                    os.chown(path, old.st_uid, old.st_gid)
        file.write(data)
        if sync:
            file.flush()
            os.fsync(file.fileno())


def real_path(path: StrPath) -> Path:
    """The absolute path with all links followed, also if the last one leads to nothing yet."""
    return Path(os.path.realpath(path))


def reachable(path: StrPath) -> Path:
    """The path, or its real one if it leads through a missing folder, as ``new/../a.sol`` does."""
    return real_path(path) if ".." in Path(path).parts and not Path(path).exists() else Path(path)


def is_stream(path: StrPath) -> bool:
    """Whether it is a pipe, a device, or the file that standard output is redirected to."""
    try:
        mode = Path(path).stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return False
    return not stat.S_ISDIR(mode) and (not stat.S_ISREG(mode) or _descriptor(path) is not None)


def _replace_file(target: Path, data: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".msrcpsp-{os.urandom(8).hex()}.tmp")
    try:
        write_new(scratch, data, like=target)
        scratch.replace(target)
    except BaseException:
        with suppress(OSError):
            scratch.unlink()
        raise


def _write_stream(path: Path, data: bytes) -> None:
    descriptor = _descriptor(path)
    if descriptor is not None:
        sys.stdout.flush()
    # Opening a redirected /dev/stdout anew would truncate what it holds already.
    with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
        stream.write(data)


def _descriptor(path: StrPath) -> int | None:
    """1 or 2 if the path leads to this process's standard output or standard error."""
    for descriptor in (1, 2):
        with suppress(OSError):
            own = os.fstat(descriptor)
            if own.st_ino and os.path.samestat(own, Path(path).stat()):
                return descriptor
    return None
