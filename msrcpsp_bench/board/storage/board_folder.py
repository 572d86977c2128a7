"""A board on disk. Adding an entry touches only its own folder, so pull requests never conflict.

board.json        format, version, title, and optionally the address
reference.json    optional: the sets on which the reference entries are ranked too
reference/        optional: more runs of the reference entries; see ``reference``
entries/SLUG/     an entry; see ``entry_folder``
"""

import os
import re
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

from msrcpsp_bench.board.entry import Entry, one_line, web_address
from msrcpsp_bench.board.storage.entry_folder import (
    ENTRY_FILE,
    StoredEntry,
    format_document,
    format_entry,
    named_safely,
    no_link,
    read_document,
    read_entry,
)
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.board.storage.reference import reference_entries, reference_sets
from msrcpsp_instances import InputError
from msrcpsp_instances.files import checksums
from msrcpsp_instances.files.folders import restore, updating
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.text import listed, quoted

BOARD_FILE, REFERENCE_FILE = "board.json", "reference.json"
DEFAULT_BOARD = Path("leaderboard")
DEFAULT_TITLE = "MS-RCPSP leaderboard"


def board_title(board: Path) -> str:
    if not (path := board / BOARD_FILE).is_file():
        cause = f"this is not a board: it has no {BOARD_FILE}; `msrcpsp submit` makes one"
        raise InputError(cause, board)
    return one_line("title", read_document(path, "board").get("title"), path) or DEFAULT_TITLE


def board_address(board: Path) -> str:
    """Where the board takes submissions, if it says so."""
    path = board / BOARD_FILE
    return web_address("address", read_document(path, "board").get("address"), path)


def ranked_entries(board: Path) -> list[StoredEntry]:
    """The board's own entries, and the reference entries that it includes.

    One of its own takes the place of a reference entry with the same name.
    """
    own, path = stored_entries(board), board / REFERENCE_FILE
    sets = read_document(path, "reference").get("sets") if path.exists() else []
    if not isinstance(sets, list) or not all(name in reference_sets() for name in sets):
        raise InputError(f"'sets' must be a list out of {listed(reference_sets())}", path)
    included = [s for s in reference_entries(sets, board) if not namesake(own, s.about.name)]
    return sorted([*own, *included], key=lambda stored: stored.folder.name)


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
            stored = read_entry(named_safely(folder))
            if (twin := found.setdefault(stored.about.name.casefold(), stored)) is not stored:
                raise InputError(f"{twin.folder} has the same name", folder / ENTRY_FILE)
    return list(found.values())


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
