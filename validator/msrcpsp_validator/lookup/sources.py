"""Lists the schedules and the instance files in what a user names: files, folders and zips."""

import os
import re
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances import InputError
from msrcpsp_instances.errors import reason_of
from msrcpsp_instances.files import StrPath, decode
from msrcpsp_instances.files.writing import STAGING
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.text import listed
from msrcpsp_validator.formats import format_of


class Listing(NamedTuple):
    """What lies in and below a folder or a zip. ``errors`` kept some of it from being listed."""

    schedules: list[str]
    instances: list[Path]
    errors: list[InputError]
    notes: list[str]


class Sources(ExitStack):
    """A zip is unpacked into a scratch folder, until this is closed. Use it in ``with``."""

    def __init__(self) -> None:
        super().__init__()
        self._zips: dict[Path, str] = {}

    @property
    def zips(self) -> list[str]:
        return list(self._zips.values())

    def listing(self, path: str) -> Listing | None:
        """None for a file that stands for itself."""
        if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            return _walk(path)
        if not path.lower().endswith(".zip") or not os.path.exists(path):  # noqa: PTH110
            return None
        from tempfile import TemporaryDirectory

        from msrcpsp_validator.lookup.zips import unpack_zip

        scratch = Path(self.enter_context(TemporaryDirectory(prefix="msrcpsp-")))
        try:
            members = unpack_zip(Path(path), scratch)
        except InputError as error:
            return Listing([], [], [error], [])
        self._zips[scratch] = path
        found = _walk(str(scratch), restoring=False)
        packed = (".zip", ".gz", ".tgz", ".tar", ".7z", ".rar", ".xz", ".bz2")
        archives = [
            self.shown(m) for m in members if m.suffix.lower() in packed and m.name[0] != "."
        ]
        if archives:
            found.notes.append(f"an archive within a zip is not opened: {listed(archives)}")
        return found

    def is_unpacked(self, path: StrPath) -> bool:
        return any(Path(path).is_relative_to(scratch) for scratch in self._zips)

    def shown(self, path: StrPath) -> str:
        """What the user calls a file: one in a zip is ``NAME.zip/MEMBER``."""
        for scratch, name in self._zips.items():
            if Path(path).is_relative_to(scratch):
                from msrcpsp_validator.lookup.zips import as_in_zip

                member = Path(path).relative_to(scratch)
                return f"{name}/{as_in_zip(member.as_posix())}" if member.name else name
        return os.fspath(path)

    def real(self, shown: str) -> str:
        """The reverse of ``shown``."""
        for scratch, name in self._zips.items():
            if Path(shown).is_relative_to(name) and ".." not in Path(shown).relative_to(name).parts:
                return str(scratch / Path(shown).relative_to(name))
        return shown

    def shown_error(self, error: InputError) -> InputError:
        if error.path is None or not self.is_unpacked(error.path):
            return error
        return InputError(error.cause, self.shown(error.path), error.line)


def instances_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(filter(_is_instance_file, folder.iterdir()))
    return []


def _is_instance_file(path: Path) -> bool:
    # macOS leaves a ._ twin of each file in zip files and on shared drives.
    return path.suffix.lower() in SUFFIXES and not path.name.startswith("._") and path.is_file()


def _walk(folder: str, restoring: bool = True) -> Listing:
    """The schedules come in natural order."""
    found = Listing([], [], [], [])

    def unreadable(error: OSError) -> None:
        found.errors.append(InputError(f"cannot read it: {reason_of(error)}", error.filename))

    for parent, children, names in os.walk(folder, onerror=unreadable):
        if restoring and STAGING in children:  # A command was killed while it wrote this folder.
            from msrcpsp_instances.files.folders import restore

            try:
                restore(parent)
            except InputError as error:
                found.errors.append(InputError(error.cause, error.path or parent))
            except ImportError:  # The one-file validator has no lock, and so never writes.
                found.errors.append(InputError("an update of this folder is unfinished", parent))
            _, children[:], names = next(os.walk(parent))
        children[:] = [name for name in children if not name.startswith(".")]
        for file in (os.path.join(parent, n) for n in names if not n.startswith("._")):  # noqa: PTH118
            if _is_instance_file(Path(file)):
                found.instances.append(Path(file))
            elif _is_schedule(file):
                found.schedules.append(file)
    found.instances.sort()
    found.schedules.sort(key=lambda file: re.sub("[0-9]+", lambda n: n[0].zfill(30), file))
    return found


def _is_schedule(file: str) -> bool:
    """Tables and logs share their suffixes with other files, so their first lines decide."""
    path = Path(file)
    if path.suffix.lower() in (".csv", ".tsv", ".txt", ".log", ".out") and path.is_file():
        with suppress(InputError, OSError), path.open("rb") as stream:
            return format_of(decode(stream.read(4096))) != "sol"
    return file.lower().endswith(".sol")
