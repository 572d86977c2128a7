"""Where the instances are published, and the source that ``--from`` stands for."""

from collections.abc import Callable, Iterator

from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.fetching.download import Downloader, NotFoundError, UnreachableError
from msrcpsp_instances.fetching.local import LocalSource

MSLIB = "https://github.com/MarioVanhoucke/MSLIB-Multi-Skilled-Resource-Constrained-Project-Library"


def open_source(place: str | None, tell: Callable[[str], None]) -> "Source":
    """A folder, the path or URL of a zip file, a mirror, or for None the pinned commits.

    ``tell`` receives notes for the user.
    """
    if place is not None and not place.lower().startswith(("http://", "https://")):
        return LocalSource(place)
    if place is not None and place.lower().partition("?")[0].endswith(".zip"):
        return LocalSource(place, Downloader(tell).get)
    return _Server(place, Downloader(tell))


def url_of(entry: CatalogueEntry) -> str:
    """Where the entry is published. Raises ``UnreachableError`` for MSLIB."""
    if entry.url is None:
        raise UnreachableError(
            "MSLIB's releases replace one another, so there is no fixed address to fetch. "
            f"Download it from {MSLIB}, and run: {entry.fetch_command}"
        )
    return entry.url


class _Server:
    def __init__(self, mirror: str | None, downloader: Downloader) -> None:
        self._mirror, self._downloader = mirror, downloader
        self._known_folder: dict[str, str] = {}

    def copies(self, entry: CatalogueEntry) -> Iterator[bytes]:
        yield (
            self._mirrored(self._mirror, entry)
            if self._mirror
            else self._downloader.get(url_of(entry))
        )

    def default_sets(self) -> list[str]:
        return ["official"]

    def close(self) -> None:
        self._downloader.close()

    def _mirrored(self, mirror: str, entry: CatalogueEntry) -> bytes:
        known = self._known_folder.get(entry.folder)
        for folder in [known] if known else _folders(entry):
            try:
                data = self._downloader.get(f"{mirror.rstrip('/')}/{folder}/{entry.file_name}")
            except NotFoundError as error:
                missing = error
            else:
                self._known_folder[entry.folder] = folder
                return data
        raise missing


Source = LocalSource | _Server
"""``copies(entry)`` gives, unverified, each file that may be the entry, the likeliest first.

``default_sets()`` are those to fetch when the user names none.
"""


def _folders(entry: CatalogueEntry) -> list[str]:
    """Where a mirror may keep the entry's set: as its authors do, or as the data folder does."""
    own = entry.folder
    if "mspsp" in entry.sets:
        return [f"{own[:-1]}/{own}", f"instances/{own[:-1]}/{own}", own]
    return [own]
