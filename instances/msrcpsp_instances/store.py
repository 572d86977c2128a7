"""Finds instances on this computer by catalogue name or path."""

import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from msrcpsp_instances import catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.errors import InputError, require
from msrcpsp_instances.files import StrPath, read_text, split_lines
from msrcpsp_instances.files.reading import is_zipped
from msrcpsp_instances.formats import SUFFIXES, read_instance
from msrcpsp_instances.model import Instance
from msrcpsp_instances.text import did_you_mean

if TYPE_CHECKING:
    from argparse import ArgumentParser

InstanceLike = Instance | str | os.PathLike[str]
"""An instance, its name in the catalogue, or the path of its file."""


def data_folders() -> list[Path]:
    """Where instances are looked for: the folders in ``MSRCPSP_DATA``, or the user's data folder.

    Several are separated as in ``PATH``. ``fetch`` writes to the first.
    """
    chosen = os.environ.get("MSRCPSP_DATA", "")
    names = [chosen] if os.path.isdir(chosen) else chosen.split(os.pathsep)  # noqa: PTH112
    return [Path(name).expanduser() for name in names if name] or [_user_data_folder()]


def installed_path(entry: CatalogueEntry) -> Path | None:
    """The entry's file, or None if it has not been fetched. It may lie in its library's zip."""
    if entry.bundled:
        return Path(__file__).parent / entry.folder / entry.file_name
    roots = data_folders()
    library = entry.library.files_of or entry.library.name
    folders = (entry.folder, "", f"{library}/{entry.folder}")
    paths = (root / folder / entry.file_name for root in roots for folder in folders)
    zips = (f"{entry.folder}.zip", f"{library}.zip")
    zipped = (root / archive / entry.file_name for root in roots for archive in zips)
    return next(filter(Path.is_file, paths), None) or next(filter(is_zipped, zipped), None)


def locate(name_or_path: StrPath, *, levels: bool = False) -> Path:
    """The file that a path or a catalogue name stands for. A file comes first."""
    entry = _entry_for(name_or_path, levels)
    return path_of(entry) if entry else Path(name_or_path)


def path_of(entry: CatalogueEntry) -> Path:
    """The entry's file. If there is none, the error gives the command that fetches it."""
    if (path := installed_path(entry)) is None:
        folders = " or ".join(map(str, data_folders()))
        raise InputError(f"{entry.name} is not in {folders} yet. Run: {entry.fetch_command}")
    return path


def load_instance(name_or_path: StrPath, *, levels: bool = False) -> Instance:
    """Loads an instance from a file, or by its catalogue name, such as ``100_5_22_15``.

    With ``levels``, an ``.msrcp`` file is read with its skill levels. Raises ``InputError`` if
    there is no such instance, or if it has not been fetched yet.
    """
    if entry := _entry_for(name_or_path, levels):
        return _load(path_of(entry), levels or entry.levels)
    return _load(Path(name_or_path), levels)


def load_entry(entry: CatalogueEntry) -> Instance:
    """The entry's instance. Its path alone would not do: a file may serve two variants."""
    return _load(path_of(entry), entry.levels)


def load_set(set_name: str, *, levels: bool = False) -> list[Instance]:
    """Loads every instance of a set, such as ``d36``, ``set-1a``, ``j30`` or ``sample``."""
    names = [entry.name for entry in catalogue.members(set_name)]
    return list(map(load_entry, catalogue.select(names, levels=levels)))


def as_instance(instance: InstanceLike, *, levels: bool = False) -> Instance:
    require("instance", instance, Instance | str | os.PathLike, "an Instance, a name or a path")
    return instance if isinstance(instance, Instance) else load_instance(instance, levels=levels)


def add_levels_option(parser: "ArgumentParser") -> None:
    """Pass its value on as ``levels=args.levels``, to whatever loads or selects instances."""
    parser.add_argument(
        "--levels", action="store_true", help="read .msrcp files with their skill levels"
    )


def expand(words: Iterable[StrPath]) -> list[str]:
    """The paths and catalogue names that a user's instance arguments stand for.

    A word is a file, else ``@FILE`` for a list of words, the name of an instance or a set, or a
    pattern with ``*``, ``?`` or ``[]``. That gives the catalogue's names, or else instance files.
    """
    found: list[str] = []
    for word in map(str, words):
        is_list = word.startswith("@") and not _is_file(word)
        found += _listed_in(Path(word[1:])) if is_list else _expanded(word)
    return found


def select_entries(words: Iterable[str], *, levels: bool = False) -> list[CatalogueEntry]:
    """Like ``expand``, for a command that takes only what the catalogue has."""
    lists = (_listed_in(Path(word[1:])) if word.startswith("@") else [word] for word in words)
    return catalogue.select((name for names in lists for name in names), levels=levels)


def _load(path: Path, levels: bool) -> Instance:
    instance, notes = read_instance(path, levels=levels), []
    namesake = catalogue.by_name(instance.name)
    if namesake and namesake.fingerprint != instance.fingerprint:
        notes.append(f"{path} has the name of the catalogue's {namesake.name}, but other content")
    if levels and not instance.has_levels:
        notes.append(f"{instance.name} has no skill levels to read")
    return replace(instance, notes=(*instance.notes, *notes)) if notes else instance


def _expanded(word: str) -> list[str]:
    if _is_file(word) or not (catalogue.set_named(word) or catalogue.is_pattern(word)):
        return [word]
    try:
        return [entry.name for entry in catalogue.select([word])]
    except InputError:
        from glob import glob

        if files := [file for file in glob(word) if file.lower().endswith(SUFFIXES)]:  # noqa: PTH207
            return sorted(files)
        raise


def _listed_in(file: Path) -> list[str]:
    """One word a line, and # for comments. A path is looked for beside the list first."""
    found: list[str] = []
    for line, row in enumerate(split_lines(read_text(file), file), 1):
        if word := re.split(r"(?:^|\s)#", row)[0].strip().strip('",;'):
            try:
                words = _expanded(str(file.parent / word) if _is_file(file.parent / word) else word)
                _entry_for(words[0])
            except InputError as error:
                raise InputError(str(error), file, line) from None
            found += words
    if not found:
        raise InputError("the list names no instance", file)
    return list(dict.fromkeys(found))


def _entry_for(name_or_path: StrPath, levels: bool = False) -> CatalogueEntry | None:
    """None for a file. What is neither is offered a near file, or else a near catalogue name."""
    path = Path(name_or_path)
    if _is_file(name_or_path) or is_zipped(path):
        return None
    if entry := catalogue.by_name(str(name_or_path), levels=levels):
        return entry
    cause = "this is neither a file nor a catalogue name (see `msrcpsp instances list`)"
    if catalogue.set_named(str(path)):
        raise InputError(f"{cause}; {path} is a set of instances", name_or_path)
    files: set[str] = set()
    with suppress(OSError, ValueError):
        files = {file.name for file in path.parent.iterdir() if file.suffix.lower() in SUFFIXES}
    hint = did_you_mean(path.name, sorted(files - {path.name}))
    raise InputError(cause + (hint or catalogue.did_you_mean_instance(path.name)), name_or_path)


def _is_file(path: StrPath) -> bool:
    """Or a pipe. Unlike the methods of Path, these never raise, even for too long a name."""
    return os.path.exists(path) and not os.path.isdir(path)  # noqa: PTH110, PTH112


def _user_data_folder() -> Path:
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        base = "~/Library/Application Support"
    else:
        base = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    return Path(base).expanduser() / "msrcpsp-bench"
