"""Changes many files of a folder at once: all of them, or none.

The folder itself stays in place, because it may hold the user's files or be a working directory.
The new files are prepared in a hidden subfolder, with a journal of their names. Then the old files
move into that subfolder, the new ones move out, and the journal is deleted. While the journal
exists, the moves can be undone: at once after an error or Ctrl-C, and by ``restore`` after a kill.
"""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

from msrcpsp_instances.errors import InputError, StrPath, reason_of
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.writing import (
    STAGING,
    Content,
    as_bytes,
    is_stream,
    real_path,
    write_atomic,
    write_new,
)

Changes = dict[str, Content | None]
"""New content by path within the folder, written with ``/``. None removes the file."""

_MOST_SYNCED = 100  # To wait for the disk takes milliseconds a file.
_JOURNAL = "journal"
_STAGED = re.compile(r"\d+\.(new|old)|journal|\.msrcpsp-\w+\.tmp")


@contextmanager
def updating(folder: StrPath) -> Iterator[Changes]:
    """Locks the folder, creating it if need be, and yields a dict to fill with changes.

    They are made when the block ends without an error. Files appear in the order of the dict.
    """
    root, changes = real_path(folder), Changes()
    created = not root.exists()
    try:
        root.mkdir(parents=True, exist_ok=True)
        with locked(root):
            _undo(root)
            yield changes
            _apply(root, changes)
    except OSError as error:
        names = map(str, filter(None, (error.filename, error.filename2)))
        shown = next((name for name in names if STAGING not in name), folder)
        raise InputError(f"cannot write it: {reason_of(error)}", shown) from error
    finally:
        if created:
            with suppress(OSError):
                root.rmdir()  # This succeeds only if nothing was written.


def restore(folder: StrPath) -> None:
    """Undoes an update that a killed process left unfinished, and waits for one that is running."""
    if os.path.lexists(Path(folder, STAGING)):
        if not find_spec("filelock"):  # The validator may run with nothing installed.
            cause = "an update of this folder is unfinished: `msrcpsp validate` on it undoes that"
            raise InputError(cause, folder)
        with updating(folder):
            pass


def _apply(root: Path, changes: Changes) -> None:
    moved: dict[str, bytes | None] = {}
    written_through: dict[str, bytes] = {}
    old = {name for name in changes if os.path.lexists(f"{root}/{name}")}
    is_plain = cache(partial(_is_plain, root))
    for name, content in changes.items():
        data = None if content is None else as_bytes(content)
        if name in old and (root / name).is_dir():
            raise InputError("cannot write it: it is a folder", root / name)
        place = name if name in old else name.rpartition("/")[0]  # A new file is as its folder is.
        if not place or is_plain(place):
            moved[name] = data
        elif data is not None:
            written_through[name] = data
    if moved:
        try:
            _move_in(root, moved, old)
        finally:
            _undo(root)
    for name, data in written_through.items():
        write_atomic(root / name, data)


def _move_in(root: Path, files: dict[str, bytes | None], old: set[str]) -> None:
    """Paths are strings here: for thousands of files, pathlib takes as long as the disk."""
    (staging := root / STAGING).mkdir()
    # Staged files have numbers for names, so that nothing takes them for schedules or pages.
    staged = {name: f"{staging}/{number}" for number, name in enumerate(files)}
    for name, data in files.items():
        if data is not None:
            like = root / name if name in old else None
            write_new(f"{staged[name]}.new", data, like, sync=len(files) <= _MOST_SYNCED)
    digests = {name: None if data is None else _digest(data) for name, data in files.items()}
    write_atomic(staging / _JOURNAL, json.dumps(digests))
    for name in filter(old.__contains__, reversed(files)):
        os.replace(f"{root}/{name}", f"{staged[name]}.old")  # noqa: PTH105
    for name, data in files.items():
        if data is None:
            _remove_empty_parents(root, name)
            continue
        if "/" in name:
            (root / name).parent.mkdir(parents=True, exist_ok=True)
        os.replace(f"{staged[name]}.new", f"{root}/{name}")  # noqa: PTH105
    (staging / _JOURNAL).unlink()


def _undo(root: Path) -> None:
    """Moves back whatever the journal lists, and removes the staging folder. It can be repeated."""
    staging = root / STAGING
    if not os.path.lexists(staging):
        return
    numbered = list(enumerate(_journal(root).items()))
    for number, (name, digest) in numbered:
        file, new = root / name, staging / f"{number}.new"
        # A file that was edited since the kill is the user's, and stays.
        if digest and not new.exists() and file.is_file() and _digest(file.read_bytes()) == digest:
            file.replace(new)
        _remove_empty_parents(root, name)
    for number, (name, _) in numbered:
        file, old = root / name, staging / f"{number}.old"
        if old.is_file() and not old.is_symlink() and not file.exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            old.replace(file)
    (staging / _JOURNAL).unlink(missing_ok=True)
    for file in staging.iterdir():
        file.unlink()
    staging.rmdir()


def _journal(root: Path) -> dict[str, str | None]:
    """A folder may come from anyone, so its journal must not lead out of it."""
    staging = root / STAGING
    with suppress(ValueError, RecursionError):
        is_folder = staging.is_dir() and not staging.is_symlink()
        if is_folder and all(_STAGED.fullmatch(file.name) for file in staging.iterdir()):
            if not (staging / _JOURNAL).is_file():
                return {}
            digests = json.loads((staging / _JOURNAL).read_bytes())
            if isinstance(digests, dict) and all(_is_plain(root, name) for name in digests):
                return digests
    raise InputError("an update is prepared here, and this is damaged or yours: move it", staging)


def _is_plain(root: Path, name: str) -> bool:
    """Whether the name stays inside the folder, and meets no link, pipe or device."""
    path = root / name
    return root in path.parents and real_path(path) == path and not is_stream(path)


def _remove_empty_parents(root: Path, name: str) -> None:
    with suppress(OSError):
        for parent in Path(name).parents[:-1]:
            (root / parent).rmdir()


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()
