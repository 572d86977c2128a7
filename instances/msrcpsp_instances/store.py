"""Finds instances on this computer by catalogue name or path."""

import os
import sys
from dataclasses import replace
from pathlib import Path

from msrcpsp_instances import catalogue
from msrcpsp_instances.def_format import read_instance
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.model import Instance


def data_folder() -> Path:
    """Where the official instances are kept: ``MSRCPSP_DATA``, or the user's data folder."""
    if chosen := os.environ.get("MSRCPSP_DATA"):
        return Path(chosen).expanduser()
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        base = "~/Library/Application Support"
    else:
        base = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    return Path(base).expanduser() / "msrcpsp-bench"


def installed_path(entry: catalogue.Entry) -> Path | None:
    """The entry's file, or None if it has not been fetched."""
    root = data_folder() if entry.official else Path(__file__).parent
    file = f"{entry.name}.def"
    return next((p for p in (root / entry.sets[0] / file, root / file) if p.is_file()), None)


def locate(name_or_path: StrPath) -> Path:
    """The file that a path or a catalogue name stands for. A file comes first."""
    # Unlike the methods of Path, these never raise, not even for a name that is too long.
    if os.path.exists(name_or_path) and not os.path.isdir(name_or_path):  # noqa: PTH110, PTH112
        return Path(name_or_path)
    entry = catalogue.by_name(str(name_or_path))
    if entry is None:
        cause = "this is neither a file nor a catalogue name (see `msrcpsp instances list`)"
        raise InputError(cause, name_or_path)
    return path_of(entry)


def path_of(entry: catalogue.Entry) -> Path:
    """The entry's file. If there is none, the error gives the command that fetches it."""
    if (path := installed_path(entry)) is None:
        raise InputError(
            f"{entry.name} is not in {data_folder()} yet. "
            f"Run: msrcpsp instances fetch {entry.sets[0]}"
        )
    return path


def load_instance(name_or_path: StrPath) -> Instance:
    """Loads a ``.def`` file, or an instance by its catalogue name."""
    path = locate(name_or_path)
    instance = read_instance(path)
    namesake = catalogue.by_name(instance.name)
    if namesake and namesake.fingerprint != instance.fingerprint:
        note = f"{path} has the name of the catalogue's {namesake.name}, but other content"
        return replace(instance, notes=(*instance.notes, note))
    return instance


def load_set(set_name: str) -> list[Instance]:
    """Loads every instance of a set, such as ``d36`` or ``sample``."""
    return [load_instance(path_of(entry)) for entry in catalogue.members(set_name)]
