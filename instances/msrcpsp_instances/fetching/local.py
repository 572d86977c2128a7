"""Finds instance files in a folder or a zip file, also inside further zip files."""

import io
import lzma
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO, NamedTuple
from zipfile import BadZipFile, ZipFile, ZipInfo

from msrcpsp_instances.catalogue.entry import LIBRARIES, CatalogueEntry, Library
from msrcpsp_instances.errors import InputError, reason_of
from msrcpsp_instances.fetching.download import UnreachableError
from msrcpsp_instances.files import decode, read_bytes
from msrcpsp_instances.formats import SUFFIXES, parse_instance
from msrcpsp_instances.limits import MAX_FILE_BYTES

_ZIP_FAULTS = (BadZipFile, EOFError, OSError, RuntimeError, ValueError, lzma.LZMAError, zlib.error)
_MOST_NESTING = 3
_MOST_NESTED_BYTES = 2**31


class _File(NamedTuple):
    name: str
    read: Callable[[], bytes]


class LocalSource:
    """Offers the files with an entry's name, and then those with its content under any name.

    ``place`` is a path, or else the name under which ``download`` gets a zip file. Members of a
    zip file are only ever read: their paths have no say in where anything is written.
    """

    def __init__(self, place: str, download: Callable[[str], bytes] | None = None) -> None:
        self._place, self._download = place, download
        self._open = ExitStack()
        self._room = _MOST_NESTED_BYTES
        self._by_content: dict[Library, dict[str, _File]] = {}

    def copies(self, entry: CatalogueEntry) -> Iterator[bytes]:
        yield from (file.read() for file in self._by_name.get(entry.file_name.lower(), []))
        if entry.library not in self._by_content:
            self._by_content[entry.library] = self._fingerprints(entry.library)
        if renamed := self._by_content[entry.library].get(entry.fingerprint):
            yield renamed.read()

    def default_sets(self) -> list[str]:
        suffixes = {PurePosixPath(name).suffix for name in self._by_name}
        published = (lib for lib in LIBRARIES if lib.table != "samples" and not lib.files_of)
        found = [library.name for library in published if library.suffix in suffixes]
        return found if found and ".def" not in suffixes else ["official"]

    def close(self) -> None:
        self._open.close()

    @cached_property
    def _by_name(self) -> dict[str, list[_File]]:
        """Listed late, so that a call with nothing to fetch downloads and unpacks nothing."""
        files = defaultdict(list)
        for file in self._list():
            if file.name.lower().endswith(SUFFIXES) and not file.name.startswith("._"):
                files[file.name.lower()].append(file)
        return files

    def _list(self) -> list[_File]:
        path = Path(self._place)
        try:
            if self._download:
                return self._in_zip(io.BytesIO(self._download(self._place)))
            if path.is_dir():
                return [file for inner in sorted(path.rglob("*")) for file in self._at(inner)]
            if path.suffix.lower() in SUFFIXES and path.is_file():
                return self._at(path)
            return self._in_zip(self._open.enter_context(path.open("rb")))
        except InputError as error:
            raise UnreachableError(error.cause, self._place) from None
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise UnreachableError(f"cannot read it: {reason_of(error)}", self._place) from None
        except _ZIP_FAULTS:
            raise UnreachableError("this is not a whole zip file", self._place) from None

    def _at(self, path: Path) -> list[_File]:
        if path.suffix.lower() == ".zip" and path.is_file():
            with suppress(*_ZIP_FAULTS):  # A folder may hold any number of unrelated zip files.
                return self._in_zip(self._open.enter_context(path.open("rb")))
        return [_File(path.name, partial(read_bytes, path))] if path.is_file() else []

    def _in_zip(self, stream: IO[bytes], depth: int = 1) -> list[_File]:
        zipped = self._open.enter_context(ZipFile(stream))
        files = []
        for member in zipped.infolist():
            name = member.filename.replace("\\", "/").rpartition("/")[2]
            if not name.lower().endswith(".zip") or name.startswith("._"):
                files.append(_File(name, partial(self._unpack, zipped, member)))
            elif depth < _MOST_NESTING:
                files += self._in_zip(self._extracted(zipped, member), depth + 1)
        return files

    def _extracted(self, zipped: ZipFile, member: ZipInfo) -> IO[bytes]:
        """A temporary copy, since a compressed member cannot be read out of order."""
        self._room -= member.file_size
        if self._room < 0:
            raise InputError(
                f"its inner zip files exceed the limit of {_MOST_NESTED_BYTES >> 30} GiB"
            )
        copy = self._open.enter_context(TemporaryFile())  # noqa: SIM115
        with zipped.open(member) as inner:
            while block := inner.read(2**20):
                copy.write(block)
        return copy

    def _unpack(self, zipped: ZipFile, member: ZipInfo) -> bytes:
        try:
            with zipped.open(member) as file:
                return file.read(MAX_FILE_BYTES)
        except _ZIP_FAULTS as error:
            raise InputError(f"cannot unpack {member.filename}: {error}", self._place) from None

    def _fingerprints(self, library: Library) -> dict[str, _File]:
        found = {}
        for name, files in self._by_name.items():
            for file in files if name.endswith(library.suffix) else []:
                with suppress(InputError):
                    instance = parse_instance(decode(file.read()), levels=library.levels)
                    found[instance.fingerprint] = file
        return found
