"""Facts about the official instances and the bundled samples, without their content."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path, PurePath
from typing import NamedTuple

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.text import listed, quoted

_MOST_NAME_PARTS = 5


class Entry(NamedTuple):
    """One instance. Its first set is also its folder, here and upstream."""

    name: str
    sets: tuple[str, ...]
    tasks: int
    resources: int
    relations: int
    skill_types: int
    sha256: str
    fingerprint: str
    old_gaps: tuple[int, ...]
    """The task IDs that the older numbering skips, where there is one."""

    @property
    def official(self) -> bool:
        return self.sets[0] != "sample"


@cache
def entries() -> dict[str, Entry]:
    """Every entry by name."""
    rows = Path(__file__).with_name("catalogue.csv").read_bytes().decode().splitlines()[1:]
    return {entry.name: entry for entry in map(_entry, rows)}


def by_name(name: str) -> Entry | None:
    """The entry with this name, in any letter case, with or without ``.def``."""
    return _lower_case().get(name.lower().removesuffix(".def"))


def named_in(path: StrPath) -> Entry | None:
    """The entry named in a file's name, or else in the nearest of the path's folders.

    Only the path as given is read, never the disk. Raises ``InputError`` for two names in one.
    """
    for part in reversed(PurePath(path).parts):
        found = _names_in(part)
        if len(found) > 1:
            raise InputError(f"{quoted(part, 80)} names several instances: {listed(found)}", path)
        if found:
            return entries()[found[0]]
    return None


def by_fingerprint(fingerprint: str) -> Entry | None:
    """The entry with this content, whatever its file was called."""
    return next((e for e in entries().values() if e.fingerprint == fingerprint), None)


def set_names() -> list[str]:
    return list(dict.fromkeys(name for entry in entries().values() for name in entry.sets))


def members(set_name: str) -> list[Entry]:
    """The entries of a set, in any letter case. ``official`` stands for all 265."""
    wanted = set_name.lower()
    if wanted == "official":
        return [entry for entry in entries().values() if entry.official]
    found = [entry for entry in entries().values() if wanted in map(str.lower, entry.sets)]
    if not found:
        known = ", ".join([*set_names(), "official"])
        raise InputError(f"there is no set {quoted(set_name)}; the sets are {known}")
    return found


def select(names: Iterable[str]) -> list[Entry]:
    """The entries that any of these names of sets or instances stand for, each once."""
    groups = ([entry] if (entry := by_name(name)) else members(name) for name in names)
    return list(dict.fromkeys(entry for group in groups for entry in group))


@cache
def _lower_case() -> dict[str, Entry]:
    return {name.lower(): entry for name, entry in entries().items()}


def _names_in(text: str) -> list[str]:
    """Whole parts between underscores must match: sample_100 does not name sample_10."""
    found = {}
    for word in re.findall(r"\w+", text.lower()):
        parts = word.split("_")
        for first in range(len(parts)):
            for count in range(2, _MOST_NAME_PARTS + 1):
                if entry := _lower_case().get("_".join(parts[first : first + count])):
                    found[entry.name] = entry
    return list(found)


def _entry(row: str) -> Entry:
    name, sets, tasks, resources, relations, skill_types, sha256, fingerprint, gaps = row.split(",")
    counts = int(tasks), int(resources), int(relations), int(skill_types)
    old_gaps = tuple(map(int, gaps.split()))
    return Entry(name, tuple(sets.split()), *counts, sha256, fingerprint, old_gaps)
