"""Finds instances on this computer by catalogue name or path."""

import os
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from msrcpsp_instances import catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.errors import InputError, require
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.formats import SUFFIXES, read_instance
from msrcpsp_instances.model import Instance
from msrcpsp_instances.text import did_you_mean

InstanceLike = Instance | str | os.PathLike[str]
"""An instance, its name in the catalogue, or the path of its file."""


def data_folders() -> list[Path]:
    """Where instances are looked for: the folders in ``MSRCPSP_DATA``, or the user's data folder.

    Several are separated as in ``PATH``. ``fetch`` writes to the first.
    """
    chosen = os.environ.get("MSRCPSP_DATA", "")
    names = [chosen] if os.path.isdir(chosen) else chosen.split(os.pathsep)  # noqa: PTH112
    return [Path(name).expanduser() for name in names if name] or [_user_data_folder()]


def data_folder() -> Path:
    """Where fetched instances are written."""
    return data_folders()[0]


def installed_path(entry: CatalogueEntry) -> Path | None:
    """The entry's file, or None if it has not been fetched."""
    roots = [Path(__file__).parent] if entry.bundled else data_folders()
    folders = (entry.sets[0], "", *([f"mspsp/{entry.sets[0]}"] if "mspsp" in entry.sets else []))
    paths = (root / folder / entry.file_name for root in roots for folder in folders)
    return next(filter(Path.is_file, paths), None)


def locate(name_or_path: StrPath) -> Path:
    """The file that a path or a catalogue name stands for. A file comes first."""
    # Unlike the methods of Path, these never raise, not even for a name that is too long.
    if os.path.exists(name_or_path) and not os.path.isdir(name_or_path):  # noqa: PTH110, PTH112
        return Path(name_or_path)
    entry = catalogue.by_name(str(name_or_path))
    if entry is None:
        cause = "this is neither a file nor a catalogue name (see `msrcpsp instances list`)"
        raise InputError(cause + _hint(Path(name_or_path)), name_or_path)
    return path_of(entry)


def path_of(entry: CatalogueEntry) -> Path:
    """The entry's file. If there is none, the error gives the command that fetches it."""
    if (path := installed_path(entry)) is None:
        source = " --from FOLDER_OR_ZIP" if entry.sets[0] == "MSLIB1" else ""
        raise InputError(
            f"{entry.name} is not in {' or '.join(map(str, data_folders()))} yet. "
            f"Run: msrcpsp instances fetch {entry.sets[0]}{source}"
        )
    return path


def load_instance(name_or_path: StrPath) -> Instance:
    """Loads an instance from a file, or by its catalogue name, such as ``100_5_22_15``.

    Raises ``InputError`` if there is none, or if it has not been fetched yet.
    """
    path = locate(name_or_path)
    instance = read_instance(path)
    namesake = catalogue.by_name(instance.name)
    if namesake and namesake.fingerprint != instance.fingerprint:
        note = f"{path} has the name of the catalogue's {namesake.name}, but other content"
        return replace(instance, notes=(*instance.notes, note))
    return instance


def as_instance(instance: InstanceLike) -> Instance:
    require("instance", instance, Instance | str | os.PathLike, "an Instance, a name or a path")
    return instance if isinstance(instance, Instance) else load_instance(instance)


def load_set(set_name: str) -> list[Instance]:
    """Loads every instance of a set, such as ``d36``, ``set-1a`` or ``sample``."""
    return [load_instance(path_of(entry)) for entry in catalogue.members(set_name)]


def _hint(path: Path) -> str:
    """For a mistyped instance: a near file in its folder, or else a near catalogue name."""
    if str(path).lower() in map(str.lower, [*catalogue.set_names(), "official"]):
        return f"; {path} is a set of instances"
    files: list[str] = []
    with suppress(OSError, ValueError):
        files = [file.name for file in path.parent.iterdir() if file.suffix.lower() in SUFFIXES]
    others = [name for name in files if name != path.name]
    return did_you_mean(path.name, others) or catalogue.did_you_mean_instance(path.name)


def _user_data_folder() -> Path:
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        base = "~/Library/Application Support"
    else:
        base = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    return Path(base).expanduser() / "msrcpsp-bench"
