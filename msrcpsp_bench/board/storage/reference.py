"""The reference entries: runs of the built-in solvers, which ``leaderboard/remake.py`` writes.

Each set has a board of its own in the package's ``reference/SET``. A board may hold more such runs
in its own ``reference/``, where no submission goes. Like any other entry, they hold schedules,
which are validated whenever they are read.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from msrcpsp_bench.board.storage.entry_folder import (
    ENTRY_FILE,
    StoredEntry,
    named_safely,
    no_link,
    read_entry,
)
from msrcpsp_bench.board.storage.instances import catalogued
from msrcpsp_instances import InputError
from msrcpsp_instances.store import installed_path
from msrcpsp_instances.text import listed, plural

FOLDER = Path(__file__).parent.parent / "reference"
OF_BOARD = "reference"


def reference_sets() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob("*/board.json"))


def reference_names(set_name: str = "*") -> list[str]:
    """The shipped entries' names, which are also those of their folders and of their solvers."""
    return sorted({path.parent.name for path in FOLDER.glob(f"{set_name}/entries/*/entry.json")})


def reference_sets_of(instances: Iterable[str]) -> list[str]:
    """The reference sets that hold any of these instances."""
    touched = {name for known in map(catalogued, instances) if known for name in known.sets}
    return [name for name in reference_sets() if name in touched]


def reference_entries(sets: Iterable[str], board: Path | None = None) -> list[StoredEntry]:
    """One entry for each solver, with its shipped runs on these sets, and those of a ``board``.

    The board's are left out where their instance is not installed.
    """
    parts = [read_entry(FOLDER / s / "entries" / name) for s in sets for name in reference_names(s)]
    for stored in _of_board(board) if board else ():
        if files := {name: file for name, file in stored.files.items() if _installed(name)}:
            parts.append(stored._replace(files=files))
    merged: dict[str, StoredEntry] = {}
    for stored in parts:
        first = merged.get(stored.folder.name)
        merged[stored.folder.name] = _merged(first, stored) if first else stored
    return [stored._replace(reference=True) for stored in merged.values()]


def not_installed(board: Path) -> list[str]:
    """A note on the board's reference runs that are left out, if there are any."""
    names = {name for stored in _of_board(board) for name in stored.files if not _installed(name)}
    known = [entry for entry in map(catalogued, names) if entry]
    sets = sorted({entry.sets[0] if entry.official else entry.library.name for entry in known})
    note = (
        f"the reference runs on {plural(len(names), 'instance')} are left out, until you run "
        f"`msrcpsp instances fetch {' '.join(sets)}`"
    )
    return [note] if names else []


def _of_board(board: Path) -> Iterator[StoredEntry]:
    for path in sorted(no_link(board / OF_BOARD).glob(f"*/entries/[!.]*/{ENTRY_FILE}")):
        for folder in path.parents[:3]:
            no_link(folder)
        yield read_entry(named_safely(path.parent))


def _installed(name: str) -> bool:
    return (entry := catalogued(name)) is not None and installed_path(entry) is not None


def _merged(first: StoredEntry, other: StoredEntry) -> StoredEntry:
    if twice := sorted(first.files.keys() & other.files.keys()):
        raise InputError(f"this solver already has reference runs on {listed(twice)}", other.folder)
    place = other.folder.parents[1].name

    def both(old: str, new: str) -> str:
        return (
            f"{old}; on {place}, {new}" if old and new and not old.startswith(new) else old or new
        )

    details = dict(first.about.details)
    if parameters := both(*(e.about.details.get("parameters", "") for e in (first, other))):
        details["parameters"] = parameters
    about = replace(
        first.about,
        budget=both(first.about.budget, other.about.budget),
        details=details,
        limits=first.about.limits if first.about.limits == other.about.limits else {},
    )
    return first._replace(about=about, files={**first.files, **other.files})
