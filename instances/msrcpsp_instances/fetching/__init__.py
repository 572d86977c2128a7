"""Installs published instances in the data folder, each verified by checksum or fingerprint."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from typing import Literal, NamedTuple

from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.fetching.sources import LocalSource, Source, UnreachableError
from msrcpsp_instances.files import decode, read_bytes
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.formats import format_instance, parse_instance
from msrcpsp_instances.model import Instance
from msrcpsp_instances.store import data_folders, installed_path


class Fetched(NamedTuple):
    """What became of one instance. ``absent`` means that a folder or zip file has no such file."""

    name: str
    state: Literal["present", "fetched", "absent", "failed"]
    message: str | None = None


def open_source(place: str | None, tell: Callable[[str], None]) -> Source:
    """A folder, the path or URL of a zip file, a mirror, or for None the pinned commits.

    ``tell`` receives notes for the user.
    """
    if place is not None and not place.lower().startswith(("http://", "https://")):
        return LocalSource(place)
    from msrcpsp_instances.fetching.download import Server  # requests takes a while to import.

    if place is not None and place.lower().partition("?")[0].endswith(".zip"):
        return LocalSource(place, Server(None, tell).get)
    return Server(place, tell)


def fetch(entries: Iterable[CatalogueEntry], source: Source) -> Iterator[Fetched]:
    """Gets each entry that is missing or altered.

    One failure does not stop the rest, but a server that stops answering raises an error.
    """
    folder = None
    for entry in entries:
        path = installed_path(entry)
        if entry.bundled or (path and _installable(entry, own := read_bytes(path)) == own):
            yield Fetched(entry.name, "present")
        elif isinstance(found := _find(entry, source), Fetched):
            yield found
        else:
            # A file in the way may hold somebody's edits. The folder keeps a copy, and says so.
            folder = folder or OutputFolder(data_folders()[0], "fetch")
            folder.path.mkdir(parents=True, exist_ok=True)
            with locked(folder.path):
                folder.add({f"{entry.folder}/{entry.file_name}": found})
            yield Fetched(entry.name, "fetched")


def _find(entry: CatalogueEntry, source: Source) -> bytes | Fetched:
    """What to install, or else why there is nothing."""
    result = Fetched(entry.name, "absent", f"the source has no {entry.file_name}")
    try:
        for copy in source.copies(entry):
            if data := _installable(entry, copy):
                return data
            cause = "has the wrong checksum, and its content is not that of the published instance"
            result = Fetched(entry.name, "failed", f"{entry.file_name} {cause}")
    except UnreachableError:
        raise
    except InputError as error:
        return Fetched(entry.name, "failed", str(error))
    return result


def _installable(entry: CatalogueEntry, copy: bytes) -> bytes | None:
    """What to install for a file with the entry's content. None for any other file."""
    # Git may have changed the line ends of a clone.
    unix = copy.replace(b"\r\n", b"\n")
    for data in (copy, unix, unix.replace(b"\n", b"\r\n")):
        if sha256(data).hexdigest() == entry.sha256:
            return data
    with suppress(InputError):
        instance = parse_instance(decode(copy), entry.name, levels=entry.levels)
        if instance.fingerprint == entry.fingerprint:
            if instance.format != entry.suffix:
                return format_instance(instance, entry.suffix).encode()
            # Stored schedules use the current task IDs, and a seeded solver follows the row order.
            current = instance if instance.teams else _in_current_numbering(instance)
            return copy if current == instance else format_instance(current).encode()
    return None


def _in_current_numbering(instance: Instance) -> Instance:
    ids = sorted(task.id for task in instance.tasks)
    tasks = instance.renumbered({task_id: k for k, task_id in enumerate(ids, 1)}).tasks
    return Instance(sorted(tasks), sorted(instance.resources), instance.name)
