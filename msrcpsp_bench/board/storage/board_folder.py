"""A board on disk. Adding an entry touches only its own folder, so pull requests never conflict.

board.json        format, version, title, and optionally the address
reference.json    optional: the sets on which the reference entries are ranked too
reference/NAME/   optional: a board with more runs of the reference entries
entries/SLUG/     an entry; see ``entry_folder``

The reference entries are runs of the built-in solvers, which ``leaderboard/remake.py`` writes.
The package has a board of them for each set. Like any other entry, they hold schedules, which are
validated whenever they are read.
"""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from msrcpsp_bench.board.entry import Entry, one_line, web_address
from msrcpsp_bench.board.storage.entry_folder import (
    ENTRY_FILE,
    StoredEntry,
    format_document,
    format_entry,
    no_link,
    read_document,
    read_entry,
)
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_instances import InputError
from msrcpsp_instances.files import checksums
from msrcpsp_instances.files.folders import restore, updating
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.store import installed_path
from msrcpsp_instances.text import did_you_mean, listed, plural, quoted

BOARD_FILE, REFERENCE_FILE = "board.json", "reference.json"
DEFAULT_BOARD = Path("leaderboard")
DEFAULT_TITLE = "MS-RCPSP leaderboard"
IN_PACKAGE = Path(__file__).parent.parent / "reference"
OF_BOARD = "reference"


def board_title(board: Path) -> str:
    if not (path := board / BOARD_FILE).is_file():
        cause = f"this is not a board: it has no {BOARD_FILE}; `msrcpsp submit` makes one"
        raise InputError(cause, board)
    return one_line("title", read_document(path, "board").get("title"), path) or DEFAULT_TITLE


def board_address(board: Path) -> str:
    """Where the board takes submissions, if it says so."""
    path = board / BOARD_FILE
    return web_address("address", read_document(path, "board").get("address"), path)


def ranked_entries(board: Path, only: Sequence[str] = ()) -> list[StoredEntry]:
    """The board's own entries, and the reference entries that it includes, or ``only`` some.

    One of its own takes the place of a reference entry with the same name.
    """
    own, path = stored_entries(board), board / REFERENCE_FILE
    sets = read_document(path, "reference").get("sets") if path.exists() else []
    if not isinstance(sets, list) or not all(name in reference_sets() for name in sets):
        raise InputError(f"'sets' must be a list out of {listed(reference_sets())}", path)
    included = [s for s in reference_entries(sets, board) if not namesake(own, s.about.name)]
    stored = sorted([*own, *included], key=lambda stored: stored.folder.name)
    return _selected(stored, only, board) if only else stored


def _selected(stored: list[StoredEntry], names: Sequence[str], board: Path) -> list[StoredEntry]:
    sets = reference_sets_of({instance for entry in stored for instance in entry.files})
    offered, selected = [*stored, *reference_entries(sets)], {}
    for name in names:
        if (entry := named(stored, name) or named(offered, name)) is None:
            known = list(dict.fromkeys(entry.about.name for entry in offered))
            hint = did_you_mean(name, known) or f"; there are {listed(known, 20) or 'none'}"
            raise InputError(f"there is no entry {quoted(name)}{hint}", board)
        selected[entry.folder] = entry
    return list(selected.values())


def stored_entries(board: Path) -> list[StoredEntry]:
    """The board's own entries, after undoing what a killed ``submit`` left half done.

    There are none where no board has been made yet.
    """
    entries = no_link(board / "entries")
    if entries.exists() or (board / BOARD_FILE).exists():
        board_title(board)
    if not entries.is_dir():
        return []
    restore(entries)
    with locked(entries):
        _restore_hidden(entries)
        return _listed(entries)


def _listed(entries: Path) -> list[StoredEntry]:
    found: dict[str, StoredEntry] = {}
    for folder in sorted(entries.glob("[!.]*")):
        if no_link(folder).is_dir():
            restore(folder)
        if folder.is_dir() and any(folder.iterdir()):  # A kill can leave an empty one.
            stored = _read_safely_named(folder)
            if (twin := found.setdefault(stored.about.name.casefold(), stored)) is not stored:
                raise InputError(f"{twin.folder} has the same name", folder / ENTRY_FILE)
    return list(found.values())


def _read_safely_named(folder: Path) -> StoredEntry:
    """On a board, the folder's name is the entry's slug, and so part of addresses."""
    if not re.fullmatch("[a-z0-9][a-z0-9-]*", folder.name):
        raise InputError("name an entry's folder with a-z, 0-9 and - only", folder)
    return read_entry(folder)


def _restore_hidden(entries: Path) -> None:
    """Earlier releases hid an entry while replacing it, and a kill could leave it hidden."""
    for folder in sorted(entries.glob(".*")):
        match = re.fullmatch(r"\.([a-z0-9][a-z0-9-]*)\.[0-9a-f]{8}\.old", folder.name)
        whole = match and (no_link(folder) / ENTRY_FILE).is_file()
        if match and whole and not namesake(_listed(entries), read_entry(folder).about.name):
            folder.rename(entries / _free_slug(entries, match[1]))


def namesake(entries: Iterable[StoredEntry], name: str) -> StoredEntry | None:
    """Names that differ only in letter case are the same."""
    return next((s for s in entries if s.about.name.casefold() == name.casefold()), None)


def named(entries: Sequence[StoredEntry], word: str) -> StoredEntry | None:
    """The entry that has this name, or else this slug."""
    return namesake(entries, word) or next((s for s in entries if s.folder.name == word), None)


def to_replace(entries: Iterable[StoredEntry], name: str, replace: bool) -> StoredEntry | None:
    """The entry that has this name, if any. Without ``replace``, that is an error."""
    if (old := namesake(entries, name)) and not replace:
        kind, place = ("a reference", None) if old.reference else ("an", old.folder)
        cause = f"the board has {kind} entry {quoted(name)}: choose another name, or pass --replace"
        raise InputError(cause, place)
    return old


def write_entry(board: Path, entry: Entry, instances: Instances, replace: bool) -> Path:
    """Adds the whole entry or nothing, and makes the board if there is none."""
    files, entries = format_entry(entry, instances), board / "entries"
    with updating(board) as changes:
        if not (board / BOARD_FILE).exists():
            changes[BOARD_FILE] = format_document("board", {"title": DEFAULT_TITLE})
    # The name and the slug are settled under the lock, since another submit may be at work.
    with updating(entries):
        old = to_replace(_listed(entries), entry.about.name, replace)
        folder = old.folder if old else entries / _free_slug(entries, entry.slug)
        released = old and not (folder / checksums.LIST).exists()
        unlisted = [ENTRY_FILE, *(f"{name}.csv" for name in old.files)] if old and released else []
        output = OutputFolder(folder, "entry", files, replace=replace, unlisted=lambda _: unlisted)
        return output.write(files)


def _free_slug(entries: Path, slug: str) -> str:
    slugs = (slug if n == 1 else f"{slug}-{n}" for n in count(1))
    return next(free for free in slugs if not os.path.lexists(entries / free))


def reference_sets() -> list[str]:
    return sorted(path.parent.name for path in IN_PACKAGE.glob("*/board.json"))


def reference_names(set_name: str = "*") -> list[str]:
    """The shipped entries' names, which are also those of their folders and of their solvers."""
    return sorted(
        {path.parent.name for path in IN_PACKAGE.glob(f"{set_name}/entries/*/entry.json")}
    )


def reference_sets_of(instances: Iterable[str]) -> list[str]:
    """The reference sets that hold any of these instances."""
    touched = {name for known in map(catalogued, instances) if known for name in known.sets}
    return [name for name in reference_sets() if name in touched]


def reference_entries(sets: Iterable[str], board: Path | None = None) -> list[StoredEntry]:
    """One entry for each solver, with its shipped runs on these sets, and those of a ``board``.

    The board's are left out where their instance is not installed.
    """
    parts = [
        read_entry(IN_PACKAGE / s / "entries" / name) for s in sets for name in reference_names(s)
    ]
    for stored in _of_board(board) if board else ():
        if files := {name: f for name, f in stored.files.items() if installed_path(f.instance)}:
            parts.append(stored._replace(files=files))
    merged: dict[str, StoredEntry] = {}
    for stored in parts:
        first = merged.get(stored.folder.name)
        merged[stored.folder.name] = _merged(first, stored) if first else stored
    return [stored._replace(reference=True) for stored in merged.values()]


def not_installed(board: Path) -> list[str]:
    """A note on the board's reference runs that are left out, if there are any."""
    known = (file.instance for stored in _of_board(board) for file in stored.files.values())
    lacking = {entry.name: entry for entry in known if not installed_path(entry)}
    sets = sorted({e.sets[0] if e.official else e.library.name for e in lacking.values()})
    note = (
        f"the reference runs on {plural(len(lacking), 'instance')} are left out, until you run "
        f"`msrcpsp instances fetch {' '.join(sets)}`"
    )
    return [note] if lacking else []


def _of_board(board: Path) -> Iterator[StoredEntry]:
    for path in sorted(no_link(board / OF_BOARD).glob(f"*/entries/[!.]*/{ENTRY_FILE}")):
        for folder in path.parents[:3]:
            no_link(folder)
        yield _read_safely_named(path.parent)


def _merged(first: StoredEntry, other: StoredEntry) -> StoredEntry:
    if twice := sorted(first.files.keys() & other.files.keys()):
        raise InputError(f"this solver already has reference runs on {listed(twice)}", other.folder)
    place = other.folder.parents[1].name

    def both(old: str, new: str) -> str:
        return f"{old}; on {place}, {new}" if old and not old.startswith(new) else old or new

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
