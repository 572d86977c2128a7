"""What a source of instances is, and the one that is a folder or a zip file, with inner ones."""

import io
import lzma
import shutil
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO
from zipfile import BadZipFile, ZipFile

from msrcpsp_instances.catalogue.entry import LIBRARIES, CatalogueEntry, Library
from msrcpsp_instances.errors import InputError, reason_of
from msrcpsp_instances.files.reading import decode, read_bytes, unpack
from msrcpsp_instances.formats import SUFFIXES, parse_instance

_ZIP_FAULTS = (BadZipFile, EOFError, OSError, RuntimeError, ValueError, lzma.LZMAError, zlib.error)
_MOST_NESTING = 3
_MOST_NESTED_BYTES = 2**31

_Read = Callable[[], bytes]


class UnreachableError(InputError):
    """The source cannot be used, so asking it for further files would only waste time."""


class Source(ExitStack):
    """Closes its files and connections at the end of a ``with`` block."""

    def copies(self, entry: CatalogueEntry) -> Iterable[bytes]:
        """Each file that may be the entry, unverified, the likeliest first."""
        raise NotImplementedError

    def default_sets(self) -> list[str]:
        """Those to fetch when the user names none."""
        return ["official"]


class LocalSource(Source):
    """Offers the files with an entry's name, and then those with its content under any name.

    ``place`` is a path, or else the name under which ``download`` gets a zip file. Members of a
    zip file are only ever read: their paths have no say in where anything is written.
    """

    def __init__(self, place: str, download: Callable[[str], bytes] | None = None) -> None:
        super().__init__()
        self._place, self._download = place, download
        self._room = _MOST_NESTED_BYTES
        self._by_content: dict[Library, dict[str, _Read]] = {}

    def copies(self, entry: CatalogueEntry) -> Iterator[bytes]:
        yield from (read() for read in self._by_name.get(entry.file_name.lower(), []))
        if entry.library not in self._by_content:
            self._by_content[entry.library] = dict(self._fingerprints(entry.library))
        if read_renamed := self._by_content[entry.library].get(entry.fingerprint):
            yield read_renamed()

    def default_sets(self) -> list[str]:
        suffixes = {PurePosixPath(name).suffix for name in self._by_name}
        published = (lib for lib in LIBRARIES if lib.table != "samples" and not lib.files_of)
        found = [library.name for library in published if library.suffix in suffixes]
        return found if found and ".def" not in suffixes else super().default_sets()

    @cached_property
    def _by_name(self) -> dict[str, list[_Read]]:
        """Listed late, so that a call with nothing to fetch downloads and unpacks nothing."""
        files = defaultdict(list)
        try:
            for name, read in self._files(Path(self._place)):
                if name.lower().endswith(SUFFIXES) and not name.startswith("._"):
                    files[name.lower()].append(read)
        except InputError as error:
            raise UnreachableError(error.cause, self._place) from None
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise UnreachableError(f"cannot read it: {reason_of(error)}", self._place) from None
        except _ZIP_FAULTS:
            raise UnreachableError("this is not a whole zip file", self._place) from None
        return files

    def _files(self, path: Path) -> Iterator[tuple[str, _Read]]:
        if self._download:
            yield from self._in_zip(io.BytesIO(self._download(self._place)))
        elif path.is_dir():
            for file in filter(Path.is_file, sorted(path.rglob("*"))):
                if file.suffix.lower() in (".zip", *SUFFIXES):
                    with suppress(*_ZIP_FAULTS):  # A folder may hold unrelated zip files.
                        yield from list(self._files(file))
        elif path.suffix.lower() in SUFFIXES and path.is_file():
            yield path.name, partial(read_bytes, path)
        else:
            yield from self._in_zip(self.enter_context(path.open("rb")))

    def _in_zip(self, stream: IO[bytes], depth: int = 1) -> Iterator[tuple[str, _Read]]:
        zipped = self.enter_context(ZipFile(stream))
        for member in zipped.infolist():
            name = member.filename.replace("\\", "/").rpartition("/")[2]
            if not name.lower().endswith(".zip") or name.startswith("._"):
                yield name, partial(unpack, zipped, member, self._place)
            elif depth < _MOST_NESTING:
                self._room -= member.file_size
                if self._room < 0:
                    limit = _MOST_NESTED_BYTES >> 30
                    raise InputError(f"its inner zip files exceed the limit of {limit} GiB")
                # A temporary copy, since a compressed member cannot be read out of order.
                copy = self.enter_context(TemporaryFile())  # noqa: SIM115
                with zipped.open(member) as inner:
                    shutil.copyfileobj(inner, copy)
                yield from self._in_zip(copy, depth + 1)

    def _fingerprints(self, library: Library) -> Iterator[tuple[str, _Read]]:
        for name, reads in self._by_name.items():
            for read in reads if name.endswith(library.suffix) else []:
                with suppress(InputError):
                    yield parse_instance(decode(read()), levels=library.levels).fingerprint, read
