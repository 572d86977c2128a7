"""The record of what this toolkit wrote. Nothing else ever makes a file its own.

A folder of outputs keeps a list of its files with their checksums. A single file carries its
checksum as a stamp. If its format has no room for one, as ``.sol`` has not, the stamp is kept in
the user's state folder. A file that was edited no longer has its checksum, and is the user's.
"""

import json
import os
import re
from binascii import crc32
from collections.abc import Callable, Iterable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files.writing import real_path, write_atomic

LIST = ".written-by-msrcpsp"
RELEASED_LISTS = {"site": ".site-files", "compare": ".comparison-files"}
"""Where earlier releases listed the files of two commands, as lines of ``NAME CHECKSUM``."""

_HEAD = json.dumps({"format": "msrcpsp-files", "version": 1})
_MAX_STAMP_BYTES = 1 << 20


def checksum(data: bytes) -> str:
    """Git may have changed the line ends, which is no edit."""
    return sha256(data.replace(b"\r\n", b"\n")).hexdigest()[:16]


def checksum_of(path: Path) -> str | None:
    """None if no file lies there. A pipe is never opened."""
    return checksum(path.read_bytes()) if path.is_file() else None


class Written(NamedTuple):
    """A line of a folder's list. ``name`` is a path within the folder, written with ``/``."""

    owner: str
    name: str
    checksum: str


def format_list(entries: Iterable[Written], *, head: bool = True) -> str:
    """One JSON value a line, so that a list can grow by appending."""
    lines = map(json.dumps, sorted(entries))
    return "".join(f"{line}\n" for line in ([_HEAD, *lines] if head else lines))


def read_list(folder: Path) -> set[Written]:
    """A line that is cut or damaged vouches for nothing. None can name a file outside."""
    entries = set()
    for owner, name in RELEASED_LISTS.items():
        if lines := _lines(folder / name):
            entries |= {Written(owner, *line.partition(" ")[::2]) for line in lines}
            # The first of these named files without checksums. Any other text may be anybody's.
            sure = all(
                re.fullmatch(r"\S+ [0-9a-f]{16}", line) or os.path.isfile(folder / line)  # noqa: PTH113
                for line in lines
            )
            entries.add(Written(owner, name, (sure and checksum_of(folder / name)) or ""))
    head, *lines = _lines(folder / LIST) or [_HEAD]
    if head != _HEAD or (folder / LIST).is_symlink():
        cause = "this is no list of written files, or that of a later release"
        raise InputError(f"{cause}: move it away, or upgrade msrcpsp-bench", folder / LIST)
    for line in lines:
        with suppress(ValueError, TypeError, RecursionError):
            entries.add(Written(*map(str, json.loads(line))))
    return {entry for entry in entries if _stays_inside(entry.name)}


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8", "replace").splitlines() if path.is_file() else []


def _stays_inside(name: str) -> bool:
    parts = Path(name).parts
    return bool(parts) and ".." not in parts and not Path(name).anchor and name.isprintable()


def _png_chunk(stamp: bytes) -> bytes:
    chunk = b"tEXtComment\0" + stamp
    return (len(chunk) - 4).to_bytes(4) + chunk + crc32(chunk).to_bytes(4)


# By a file's first bytes: how many bytes follow its stamp, and the comment that holds it.
_COMMENTS: dict[bytes, tuple[int, Callable[[bytes], bytes]]] = {
    b"\x89PNG": (12, _png_chunk),
    b"%PDF": (0, lambda stamp: b"%" + stamp + b"\n"),
    b"<svg": (0, lambda stamp: b"<!-- " + stamp + b" -->\n"),
    b'{\n"format": "msrcpsp-baseline"': (3, lambda stamp: b',\n"stamp": "' + stamp + b'"'),
}


def stamped(data: bytes) -> bytes:
    """The content with its stamp, if it is a picture or a baseline. Anything else is unchanged."""
    for opening, (after, comment) in _COMMENTS.items():
        if data.startswith(opening):
            end = len(data) - after
            start = end - len(comment(_stamp(b"")))
            if data[start:end] != comment(_stamp(data[:start] + data[end:])):
                return data[:end] + comment(_stamp(data)) + data[end:]
    return data


def _stamp(data: bytes) -> bytes:
    return f"written by msrcpsp-bench, checksum {checksum(data)}".encode()


def _carries_stamp(data: bytes) -> bool:
    return data.startswith(tuple(_COMMENTS)) and stamped(data) == data


def has_stamp(path: Path, data: bytes) -> bool:
    """Whether this content of a single file is as it was written."""
    if _carries_stamp(data) or _carries_stamp(data.replace(b"\r\n", b"\n")):
        return True
    with suppress(OSError, RuntimeError):
        return _stamp_line(path, data) in _stamps_file().read_bytes()
    return False


def keep_stamp(path: Path, data: bytes) -> None:
    """For a file that carries none. A stamp that is lost only costs a kept copy later."""
    if _carries_stamp(data):
        return
    with suppress(OSError, RuntimeError, InputError):
        stamps = _stamps_file()
        stamps.parent.mkdir(parents=True, exist_ok=True)
        with stamps.open("ab") as file:
            file.write(_stamp_line(path, data))
        if stamps.stat().st_size > _MAX_STAMP_BYTES:
            write_atomic(stamps, stamps.read_bytes()[-_MAX_STAMP_BYTES // 2 :])


def _stamp_line(path: Path, data: bytes) -> bytes:
    return f"{checksum(os.fsencode(real_path(path)))} {checksum(data)}\n".encode()


def _stamps_file() -> Path:
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(state or Path.home() / ".local" / "state", "msrcpsp", "stamps-1")
