"""Zip files that hold the thousands of team records, and the long proofs.

``teams/SET.zip`` has a member for each first two digits of a fingerprint, with a line of JSON for
each record. So loading a record unpacks a small part of the set, and parses one line.
``long/SET.zip`` has a member for each stored long proof, and no ordinary load opens it.

Members are xz files, which the zip stores as they are: an update packs only those that change. In
version 1 they were plain, and the zip packed them.
"""

import io
import json
import lzma
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from msrcpsp_instances import InputError
from msrcpsp_validator.records.paths import read_file

COMMENT = b"msrcpsp-records"
_FAULTS = (zipfile.BadZipFile, lzma.LZMAError, EOFError, OSError, NotImplementedError)
_FILTERS = [{"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 2**20, "pb": 0}]


def packed(data: bytes) -> bytes:
    return lzma.compress(data, check=lzma.CHECK_NONE, filters=_FILTERS)  # The zip has a checksum.


def read_member(path: Path, name: str) -> bytes | None:
    with _opened(path) as pack:
        stored = {name, f"{name}.xz"}.intersection(pack.namelist())
        return _unpacked(pack, stored.pop()) if stored else None


def stored_records(path: Path) -> Iterator[dict[str, Any]]:
    """The JSON of each record in a pack, unchecked. ``short_form`` reads it without an instance."""
    with _opened(path) as pack:
        for name in pack.namelist():
            yield from map(json.loads, _unpacked(pack, name).splitlines())


def updated(path: Path | None, changes: Mapping[str, bytes | None]) -> bytes:
    """The pack with these members added, replaced or, for None, removed."""
    members = {f"{name}.xz": packed(data) for name, data in changes.items() if data is not None}
    with _opened(path) as pack:
        for name in pack.namelist():
            if (plain := name.removesuffix(".xz")) not in changes:
                data = pack.read(name)
                members[f"{plain}.xz"] = packed(data) if name == plain else data
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as pack:
        pack.comment = COMMENT
        for name in sorted(members):  # ZipInfo has no date: the same records give the same bytes.
            pack.writestr(zipfile.ZipInfo(name), members[name])
    return buffer.getvalue()


def _unpacked(pack: zipfile.ZipFile, name: str) -> bytes:
    return lzma.decompress(pack.read(name)) if name.endswith(".xz") else pack.read(name)


@contextmanager
def _opened(path: Path | None) -> Iterator[zipfile.ZipFile]:
    """A pack that does not exist is empty."""
    try:
        if path and path.is_file():
            pack = zipfile.ZipFile(path)
        elif path and (data := read_file(path)):
            pack = zipfile.ZipFile(io.BytesIO(data))
        else:
            pack = zipfile.ZipFile(io.BytesIO(), "w")
        with pack:
            yield pack
    except _FAULTS as error:
        raise InputError(f"the records are damaged: {error}", path) from None
