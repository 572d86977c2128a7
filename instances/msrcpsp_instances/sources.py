"""Where official instances come from: a web server, a folder or a zip archive."""

import io
import logging
import lzma
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile

from msrcpsp_instances.catalogue import Entry, by_name
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import read_bytes
from msrcpsp_instances.limits import MAX_FILE_BYTES

UPSTREAM = (
    "https://raw.githubusercontent.com/imopse/iMOPSE/"
    "3d23454cb2ebb190de111fb3d0cabcfeb3665984/configurations/problems/MSRCPSP"
)

Source = Callable[[Entry], Iterator[bytes]]
"""Yields the content of each file that has the entry's name. Nothing is verified yet."""

_ZIP_FAULTS = (BadZipFile, EOFError, OSError, RuntimeError, ValueError, lzma.LZMAError, zlib.error)


class UnreachableError(InputError):
    """The server does not answer, so asking for further files would only waste time."""


def open_source(place: str) -> Source:
    """A mirror with the upstream layout, a folder, or the path or URL of a zip archive."""
    if place.lower().startswith(("http://", "https://")):
        if place.lower().partition("?")[0].endswith(".zip"):
            return _archive(_download(place), place)
        return lambda entry: iter([_download(url_of(entry, place))])
    path = Path(place)
    return _folder(path) if path.is_dir() else _archive(read_bytes(path), place)


def url_of(entry: Entry, base: str = UPSTREAM) -> str:
    return f"{base.rstrip('/')}/{entry.sets[0]}/{entry.name}.def"


def _folder(root: Path) -> Source:
    paths = [path for path in sorted(root.rglob("*.[dD][eE][fF]")) if path.is_file()]
    return lambda entry: (read_bytes(path) for path in paths if by_name(path.name) == entry)


def _archive(data: bytes, place: str) -> Source:
    try:
        archive = ZipFile(io.BytesIO(data))
    except _ZIP_FAULTS:
        raise InputError("this is not a whole zip archive", place) from None
    members = [(by_name(PurePosixPath(m.filename).name), m) for m in archive.infolist()]

    # Members are only ever read: their paths have no say in where anything is written.
    def read(entry: Entry) -> Iterator[bytes]:
        for member in (m for named, m in members if named == entry and not m.is_dir()):
            try:
                with archive.open(member) as file:
                    yield file.read(MAX_FILE_BYTES)
            except _ZIP_FAULTS as error:
                raise InputError(f"cannot unpack {member.filename}: {error}", place) from None

    return read


def _download(url: str) -> bytes:
    # These take a while to import, and a folder or archive needs neither.
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)
    downloader = pooch.HTTPDownloader(chunk_size=2**16, timeout=30)
    with TemporaryDirectory() as scratch:
        try:
            return read_bytes(pooch.retrieve(url, None, "download", scratch, downloader=downloader))
        except requests.HTTPError as error:
            status = error.response.status_code if error.response is not None else "an error"
            raise InputError(f"the server answered {status}", url) from None
        except requests.exceptions.ChunkedEncodingError:
            raise InputError("the transfer was cut", url) from None
        except InputError as error:
            raise InputError(error.cause, url) from None
        except (requests.RequestException, ValueError) as error:
            raise UnreachableError(
                f"cannot reach the server ({type(error).__name__}); "
                "--from also takes a folder or a zip archive",
                url,
            ) from None
