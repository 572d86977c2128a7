"""Installs official instances in the data folder, each verified by its checksum."""

from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from typing import Literal, NamedTuple

from msrcpsp_instances.catalogue import Entry
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import read_bytes, write_atomic
from msrcpsp_instances.sources import UPSTREAM, Source, UnreachableError, open_source
from msrcpsp_instances.store import data_folder, installed_path


class Fetched(NamedTuple):
    """What became of one instance. ``absent`` means that a folder or archive has no such file."""

    name: str
    state: Literal["present", "fetched", "absent", "failed"]
    message: str | None = None


def fetch(entries: Iterable[Entry], place: str = UPSTREAM) -> Iterator[Fetched]:
    """Gets each entry that is missing or altered. One failure does not stop the rest."""
    source = cache(open_source)  # Opened late, so that a second call downloads no archive.
    for entry in entries:
        path = installed_path(entry)
        if not entry.official or (path and _is_genuine(entry, read_bytes(path))):
            yield Fetched(entry.name, "present")
        else:
            yield _fetch_one(entry, source(place))


def _fetch_one(entry: Entry, source: Source) -> Fetched:
    try:
        copies = list(source(entry))
    except UnreachableError:
        raise
    except InputError as error:
        return Fetched(entry.name, "failed", str(error))
    for copy in copies:
        # Git may have changed the line ends of a clone.
        unix = copy.replace(b"\r\n", b"\n")
        for data in (copy, unix, unix.replace(b"\n", b"\r\n")):
            if _is_genuine(entry, data):
                return _install(entry, data)
    if copies:
        cause = f"{entry.name}.def has the wrong checksum: it is not the official file"
        return Fetched(entry.name, "failed", cause)
    return Fetched(entry.name, "absent", f"the source has no {entry.name}.def")


def _install(entry: Entry, data: bytes) -> Fetched:
    target = data_folder() / entry.sets[0] / f"{entry.name}.def"
    message = None
    if target.is_file():
        # It may hold somebody's edits.
        old = read_bytes(target)
        kept = target.with_suffix(f".{sha256(old).hexdigest()[:8]}.old")
        write_atomic(kept, old)
        message = f"{target} had other content, which is now in {kept.name}"
    write_atomic(target, data)
    return Fetched(entry.name, "fetched", message)


def _is_genuine(entry: Entry, data: bytes) -> bool:
    return sha256(data).hexdigest() == entry.sha256
