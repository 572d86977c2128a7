"""A folder of records as it is being changed: what it holds, and how the changes are written."""

import json
import re
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path
from typing import Any

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_validator import records
from msrcpsp_validator.certificates.json_format import spread
from msrcpsp_validator.modes import PARETO
from msrcpsp_validator.records import Record, packs, paths
from msrcpsp_validator.records.five_fronts import cached_five_front

Json = dict[str, Any]


class RecordFolder:
    """Collects changes until ``write``. The caller holds the folder's lock.

    With ``from_shipped``, a record that the folder lacks starts as the shipped one.
    """

    def __init__(self, path: Path, replace: bool = False, from_shipped: bool = False) -> None:
        self.path, self._replace, self._from_shipped = path, replace, from_shipped
        self.changed: dict[tuple[CatalogueEntry, str], Json] = {}
        self.long_proofs: dict[CatalogueEntry, bytes | None] = {}
        self.front_schedules: dict[CatalogueEntry, bytes] = {}

    def source(self, entry: CatalogueEntry, mode: str) -> Path:
        """The folder that has the record to begin from."""
        lacking = self._from_shipped and not stored(entry, mode, self.path)
        return records.FOLDER if lacking else self.path

    def write(self) -> None:
        """A record is written after the files that it names."""
        files: dict[Path, bytes | str] = {
            paths.schedules_path(self.path, entry.name): packed
            for entry, packed in self.front_schedules.items()
        }
        members: dict[Path, dict[str, bytes | None]] = {}
        for entry, proof in self.long_proofs.items():
            if proof or paths.long_path(self.path, entry).is_file():
                pack = members.setdefault(paths.long_path(self.path, entry), {})
                pack[f"{entry.name}.json"] = proof
        singles = {}
        for (entry, mode), data in self.changed.items():
            path = paths.path_of_record(self.path, entry, mode)
            if entry.teams:
                _put_line(members.setdefault(path, {}), path, entry, _stamped(entry, mode, data))
            else:
                singles[path] = spread(_stamped(entry, mode, data))
        for path, changes in members.items():
            files[path] = packs.updated(path if is_record_file(path) else None, changes)
        if files := files | singles:
            named = {path.relative_to(self.path).as_posix(): data for path, data in files.items()}
            output_folder(self.path, files, self._replace).add(named)
        records.cached_record.cache_clear()
        cached_five_front.cache_clear()


def output_folder(folder: Path, files: Iterable[Path], replace: bool) -> OutputFolder:
    """Refuses if one of these files is the user's. Of an unlisted record, a copy will be kept."""
    names = [file.relative_to(folder).as_posix() for file in files]
    unlisted = [name for name in names if is_record_file(folder / name)]
    return OutputFolder(folder, "records", names, replace=replace, unlisted=lambda _: unlisted)


def entry_of(instance: Instance) -> CatalogueEntry:
    if (entry := catalogue.entry_of(instance)) is None:
        raise InputError(f"{instance.name} is not in the catalogue, and so can have no record")
    return entry


def stored(entry: CatalogueEntry, mode: str, folder: Path) -> Json:
    """A record's JSON, unchecked. It is empty if there is none."""
    path = paths.path_of_record(folder, entry, mode)
    text = records.stored_record(entry, mode, folder) if is_record_file(path) else None
    try:
        return dict(json.loads(text or "{}"))
    except ValueError as error:
        raise InputError(f"the record is damaged: {error}", path) from None


def record_in(folder: Path, instance: Instance, mode: str) -> Record | None:
    """Like ``record_for``, but a file that is no record, which ``--replace`` lets go, is none."""
    path = paths.path_of_record(folder, entry_of(instance), mode)
    return records.record_for(instance, mode, folder) if is_record_file(path) else None


def is_record_file(path: Path) -> bool:
    """Whether it says so itself or, for a front's schedules, the front names its hash."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        if path.suffix == ".zip":
            file.seek(max(0, path.stat().st_size - len(packs.COMMENT)))
            return file.read() == packs.COMMENT
        data = file.read()
    if path.suffix == ".xz":
        front = path.with_suffix(".json")
        return front.is_file() and sha256(data).hexdigest().encode() in front.read_bytes()
    return re.search(rb'"format"\s*:\s*"%s"' % records.FORMAT.encode(), data) is not None


def _stamped(entry: CatalogueEntry, mode: str, data: Json) -> Json:
    """In the lowest version that holds it, so that earlier releases read what they can."""
    version = records.FRONT_VERSION if mode == PARETO else records.VERSION
    if "long" in data or "starts" in data:
        version = records.LONG_VERSION
    head = {"instance": entry.name} if entry.teams else {}
    head |= {"format": records.FORMAT}
    return {**head, "version": version} | {k: v for k, v in data.items() if k != "version"}


def _put_line(
    members: dict[str, bytes | None], path: Path, entry: CatalogueEntry, data: Json
) -> None:
    if (name := paths.member_of(entry)) not in members:
        members[name] = packs.read_member(path, name) if is_record_file(path) else None
    others = [
        line for line in (members[name] or b"").splitlines() if not paths.line_of(entry, line)
    ]
    members[name] = b"\n".join(sorted([*others, json.dumps(data, separators=(",", ":")).encode()]))
