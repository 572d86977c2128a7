"""Facts about the official instances and the bundled samples, without their content."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.text import quoted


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
    rows = Path(__file__).with_name("catalogue.csv").read_text("ascii").splitlines()[1:]
    return {entry.name: entry for entry in map(_entry, rows)}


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


def _entry(row: str) -> Entry:
    name, sets, tasks, resources, relations, skill_types, sha256, fingerprint, gaps = row.split(",")
    counts = int(tasks), int(resources), int(relations), int(skill_types)
    old_gaps = tuple(map(int, gaps.split()))
    return Entry(name, tuple(sets.split()), *counts, sha256, fingerprint, old_gaps)
