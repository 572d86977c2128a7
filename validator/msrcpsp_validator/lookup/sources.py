"""Lists the schedules and the instance files in what a user names: files, folders and zips."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path

from msrcpsp_instances import InputError
from msrcpsp_instances.errors import reason_of
from msrcpsp_instances.files import StrPath, decode
from msrcpsp_instances.files.writing import STAGING
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.text import listed, natural_key
from msrcpsp_validator.formats import format_of

_ARCHIVES = (".zip", ".gz", ".tgz", ".tar", ".7z", ".rar", ".xz", ".bz2")

_Listed = tuple[str, InputError | None]  # A schedule's file, or a place and why it has none.


class Sources(ExitStack):
    """A zip is unpacked into a scratch folder, until this is closed. Use it in ``with``."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: list[str] = []
        self._instances: list[Path] = []
        self._zips: dict[Path, str] = {}

    def add(self, path: str, needs_schedule: bool) -> list[_Listed]:
        """A file itself, or the schedules in and below a folder or a zip, in natural order."""
        if (found := self._contents(path)) is None:
            return [(path, None)]
        if found or not needs_schedule:
            return found
        kind = "folder" if os.path.isdir(path) else "zip file"  # noqa: PTH112
        cause = f"the {kind} holds no .sol file, schedule table or MiniZinc log"
        return [(path, InputError(cause, path))]

    def add_instances(self, path: str) -> bool:
        """Takes only the instance files of a folder or a zip. False if it is neither."""
        if (found := self._contents(path)) is not None and not self._instances:
            errors = (error for _, error in found if error)
            raise next(errors, InputError("it holds no instance file", path))
        return found is not None

    def instances(self) -> list[Path]:
        """The instance files in all that was added, and beside each zip."""
        folders = dict.fromkeys(Path(name).parent for name in self._zips.values())
        return self._instances + [file for folder in folders for file in instances_in(folder)]

    def shown(self, path: StrPath) -> str:
        """What the user calls a file: one in a zip is ``NAME.zip/MEMBER``."""
        for scratch, name in self._zips.items():
            if Path(path).is_relative_to(scratch):
                from msrcpsp_validator.lookup.zips import as_in_zip

                member = Path(path).relative_to(scratch).as_posix()
                return name if member == "." else f"{name}/{as_in_zip(member)}"
        return os.fspath(path)

    def real(self, shown: str) -> str:
        """The reverse of ``shown``."""
        for scratch, name in self._zips.items():
            if Path(shown).is_relative_to(name) and ".." not in Path(shown).relative_to(name).parts:
                return str(scratch / Path(shown).relative_to(name))
        return shown

    def shown_error(self, error: InputError) -> InputError:
        return InputError(error.cause, self.shown(error.path), error.line) if error.path else error

    def _contents(self, path: str) -> list[_Listed] | None:
        if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
            return self._walk(path, restoring=True)
        if not path.lower().endswith(".zip") or not os.path.exists(path):  # noqa: PTH110
            return None
        from tempfile import TemporaryDirectory

        from msrcpsp_validator.lookup.zips import unpack_zip

        scratch = self.enter_context(TemporaryDirectory(prefix="msrcpsp-"))
        try:
            members = unpack_zip(Path(path), Path(scratch))
        except InputError as error:
            return [(error.path or path, error)]
        self._zips[Path(scratch)] = path
        archives = [m for m in members if m.suffix.lower() in _ARCHIVES and m.name[0] != "."]
        if names := listed(list(map(self.shown, archives))):
            self.notes.append(f"an archive within a zip is not opened: {names}")
        return self._walk(scratch, restoring=False)

    def _walk(self, folder: str, restoring: bool) -> list[_Listed]:
        faults: list[_Listed] = []
        instances, schedules = [], []

        def unreadable(error: OSError) -> None:
            place = self.shown(error.filename)
            faults.append((place, InputError(f"cannot read it: {reason_of(error)}", place)))

        for parent, children, names in os.walk(folder, onerror=unreadable):
            if restoring and STAGING in children:  # A command was killed while it wrote here.
                if fault := _restore(parent):
                    faults.append((fault.path or parent, fault))
                _, children[:], names = next(os.walk(parent))
            children[:] = [name for name in children if not name.startswith(".")]
            for file in (os.path.join(parent, n) for n in names if not n.startswith("._")):  # noqa: PTH118
                if _is_instance_file(Path(file)):
                    instances.append(Path(file))
                elif _is_schedule(file):
                    schedules.append(file)
        self._instances += sorted(instances)
        schedules.sort(key=natural_key)
        return faults + [(file, None) for file in schedules]


def instances_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(filter(_is_instance_file, folder.iterdir()))
    return []


def _is_instance_file(path: Path) -> bool:
    # macOS leaves a ._ twin of each file in zip files and on shared drives.
    return path.suffix.lower() in SUFFIXES and not path.name.startswith("._") and path.is_file()


def _restore(folder: str) -> InputError | None:
    from msrcpsp_instances.files.folders import restore

    try:
        restore(folder)
    except InputError as error:
        return InputError(error.cause, error.path or folder)
    except ImportError:  # The one-file validator has no lock, and so never writes.
        return InputError("an update of this folder is unfinished", folder)
    return None


def _is_schedule(file: str) -> bool:
    """Tables and logs share their suffixes with other files, so their first lines decide."""
    path = Path(file)
    if path.suffix.lower() in (".csv", ".tsv", ".txt", ".log", ".out") and path.is_file():
        with suppress(InputError, OSError), path.open("rb") as stream:
            return format_of(decode(stream.read(4096))) != "sol"
    return file.lower().endswith(".sol")
