"""The one rule for the outputs of every command; ``checksums`` says which files are ours.

Our own file, or an empty one, is replaced. Any other is written over only with ``--replace``, and
is never deleted. One that an earlier release may have written is replaced after a copy is kept.
A command declares its outputs before its work, so that a refusal costs nothing. They are checked
again when they are written: if another writer came first, the result goes beside that one's.
"""

import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances.errors import InputError, StrPath, explained
from msrcpsp_instances.files import checksums, write_atomic
from msrcpsp_instances.files.checksums import LIST, RELEASED_LISTS, Written, checksum, checksum_of
from msrcpsp_instances.files.folders import Changes, restore, updating
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.writing import Content, as_bytes, is_stream, reachable, real_path
from msrcpsp_instances.text import plural, printable


class FileKind(NamedTuple):
    """A kind of single file. ``noun`` stands in messages, and ``suffixes`` are its usual ones.

    ``opening`` is a pattern that such a file of an earlier release matches. It makes no file
    ours: without a stamp, a file that matches is kept as a copy, and any other is refused.
    """

    noun: str
    suffixes: tuple[str, ...]
    opening: bytes


SCHEDULE = FileKind("a schedule", (".sol", ".csv"), rb"(Hour \t Resource|task,).*\n[-\d\s,.]*\Z")
CERTIFICATE = FileKind("a certificate", (".json",), rb'{\s*"format": ?"msrcpsp-certificate"')
BASELINE = FileKind("a baseline", (".json",), rb'(?s).*"format"\s*:\s*"msrcpsp-baseline"')
PICTURE = FileKind(
    "a picture",
    (".svg", ".png", ".pdf"),
    rb"(?s)(?!.*msrcpsp-bench, checksum)(<svg xmlns|(\x89PNG|%PDF).*(Matplotlib|msrcpsp-bench))",
)
INSTANCE = FileKind("an instance", (".def", ".dzn", ".msrcp", ".sm", ".rcp"), rb"=+\s+File name|% ")

# The validator finds instances and schedules by these, so no other file should carry them.
_RESERVED = {".sol": SCHEDULE} | dict.fromkeys(INSTANCE.suffixes, INSTANCE)
# Each of these promises a format, whereas a name such as ``a.txt`` or ``a.out`` promises none.
_FORMATS = re.compile(
    r"\.(csv|tsv|xls[xm]?|ods|numbers|parquet|sqlite|db|jsonl?|xml|ya?ml|toml|ics|mp[px]|xer|gan"
    r"|svg|png|pdf|jpe?g|gif|eps|html?|tex|md|docx?|odt|rtf|pptx|zip|[gx]z|pkl|np[yz]|mat)"
)

_explained = partial(explained, failure="cannot write there")


class _Declared:
    """What single files and folders share: the inputs, and what lay at each declared path.

    Among ``inputs``, None and whatever names no file, such as a catalogue name, are passed over.
    """

    def __init__(self, inputs: Iterable[StrPath | None], replace: bool) -> None:
        self._inputs = {_identity(Path(p)) for p in inputs if p and os.path.isfile(p)}  # noqa: PTH113
        self._replace = replace
        self._found: dict[Path, str | None] = {}

    def _declare(self, path: Path) -> bool:
        """Refuses a file that cannot be written. Returns whether it must be ours to give way."""
        real = real_path(path)
        if real.is_dir():
            raise InputError(f"cannot write there: {path} is a folder", path)
        _require_folder(real.parent, path)
        if real.exists() and not os.access(real, os.W_OK):
            raise InputError("cannot write there: the file is read-only", path)
        self._found[path] = checksum_of(path)
        if not self._replace and _identity(path) in self._inputs:
            raise _would_be_lost("this is an input of the command", path)
        return not self._replace and _has_content(path)


class Outputs(_Declared):
    """The single files that one call writes. Each method raises ``InputError`` to refuse."""

    def __init__(self, inputs: Iterable[StrPath | None] = (), *, replace: bool = False) -> None:
        super().__init__(inputs, replace)
        self._files: set[object] = set()
        self._folders: set[object] = set()

    def file(self, path: StrPath, kind: FileKind) -> Path:
        """Declares a file, before the work begins."""
        with _explained(path):
            if is_stream(path := reachable(path)):
                return path
            suffix = path.suffix.lower()
            if suffix not in kind.suffixes and _FORMATS.fullmatch(suffix):
                offer = " or ".join(kind.suffixes)
                raise InputError(f"{kind.noun} is written as {offer}, and not as {suffix}", path)
            data = path.read_bytes() if self._declare(path) else b""
            self._claim(path)
            if data and not (checksums.has_stamp(path, data) or re.match(kind.opening, data)):
                raise _would_be_lost(f"this is not {kind.noun} as this command writes it", path)
            if suffix in _RESERVED.keys() - kind.suffixes and not (self._replace or path.exists()):
                cause = f"this is a name for {_RESERVED[suffix].noun}, and {kind.noun} would be"
                raise InputError(f"{cause} lost under it: choose another, or add --replace", path)
        return path

    def write(self, path: StrPath, content: Content) -> Path:
        """Writes a declared file with its stamp, and returns where it went."""
        path, data = reachable(path), checksums.stamped(as_bytes(content))
        with _explained(path):
            if is_stream(path):
                write_atomic(path, data)
                return path
            (folder := real_path(path).parent).mkdir(parents=True, exist_ok=True)
            with locked(folder):
                path = self._make_room(path, data)
                write_atomic(path, data)
                checksums.keep_stamp(path, data)
        self._found[path] = checksum(data)
        return path

    def _make_room(self, path: Path, data: bytes) -> Path:
        old = path.read_bytes() if path.is_file() else b""
        if not old or checksums.stamped(old) == data:
            return path
        if checksum(old) != self._found.get(path):
            beside = _free(path.parent, f"{path.stem}.new", path.suffix)
            _note(f"{path} was written in the meantime, and stays: this result is in {beside}")
            return beside
        if not self._replace and not checksums.has_stamp(path, old):
            copy = _free(path.parent, f"{path.name}.kept")
            write_atomic(copy, old)
            _note(f"{path} may be your own work, so it is kept as {copy}")
        return path

    def _claim(self, path: Path) -> None:
        """Refuses a place that another output needs."""
        real = real_path(path)
        identity, parents = _identity(real), set(map(_identity, real.parents))
        if identity in self._files or identity in self._folders or parents & self._files:
            raise InputError("two outputs would go there, and one be lost: name them apart", path)
        self._files.add(identity)
        self._folders |= parents


class OutputFolder(_Declared):
    """The files that one command, the ``owner``, keeps in a folder, among any others.

    ``names`` are those known to be written: paths within the folder, written with ``/``.
    ``unlisted(folder)`` names what an earlier release, which kept no list, says that it wrote
    there. Such a file gives way, but is kept in a subfolder unless ``replace`` writes over it.
    """

    def __init__(
        self,
        path: StrPath,
        owner: str,
        names: Iterable[str] = (),
        *,
        inputs: Iterable[StrPath | None] = (),
        replace: bool = False,
        unlisted: Callable[[Path], Iterable[str]] = lambda _: (),
    ) -> None:
        super().__init__(inputs, replace)
        self.path, self._owner = require_folder(path), owner
        with _explained(path):
            restore(self.path)
            self._listed = self._mine(checksums.read_list(self.path))
            released = set(unlisted(self.path)) if self.path.is_dir() else set()
            released |= {entry.name for entry in self._listed if not entry.checksum}
            released -= {entry.name for entry in self._listed if entry.checksum}
            self._unlisted = {name for name in released if (self.path / name).is_file()}
        self.declare(names)

    def declare(self, names: Iterable[str]) -> None:
        """Refuses, before the work begins, if a file of the user's has one of these names."""
        for name in names:
            with _explained(path := self.path / name):
                in_the_way = not is_stream(path) and self._declare(path)
                if in_the_way and not self._is_ours(name):
                    raise _would_be_lost("this command did not write it as it is", path)

    def owns(self, name: str) -> bool:
        """Whether the file is listed, and still as it was written."""
        return (self._owner, name, checksum_of(self.path / name)) in self._listed

    def earlier(self) -> list[str]:
        """The names of the earlier output: those listed, edited or not, and the ``unlisted``."""
        names = {entry.name for entry in self._listed} | self._unlisted
        return sorted(name for name in names if (self.path / name).is_file())

    def write(self, files: Mapping[str, Content], remove: Iterable[str] | None = None) -> Path:
        """Writes the files and removes the earlier ones, all or nothing. Returns the folder.

        ``remove`` narrows what goes. Whatever it names, an input or a file of the user's stays.
        """
        new = {name: as_bytes(content) for name, content in files.items()}
        named = None if remove is None else set(remove)
        with updating(self.path) as changes:
            entries = checksums.read_list(self.path)
            others = {entry.name for entry in self._mine(entries) - self._listed}
            overtaken = bool(others if named is None else others & (named | new.keys()))
            overtaken = overtaken or any(self._changed(self.path / n, new[n]) for n in new)
            if not overtaken:
                going = self.earlier() if named is None else named
                note, written = self._plan(new, sorted({*going, *RELEASED_LISTS.values()}), changes)
                entries -= {entry for entry in self._mine(entries) if entry.name in changes}
                entries = {entry for entry in entries | written if entry.checksum}
                changes[LIST] = checksums.format_list(entries)
        if overtaken:
            return self._write_beside(new)
        self._done(new, self._mine(entries), note)
        return self.path

    def add(self, files: Mapping[str, Content], remove: Iterable[str] = ()) -> None:
        """Like ``write``, for a folder that grows: its cost does not depend on the folder's size.

        The files go, and then come, one by one in their order. The caller keeps other writers out.
        """
        new, changes = {name: as_bytes(content) for name, content in files.items()}, Changes()
        with _explained(self.path):
            note, written = self._plan(new, remove, changes)
            self.path.mkdir(parents=True, exist_ok=True)
            # The list comes first, and keeps the old checksums: a kill leaves nothing unlisted.
            with (self.path / LIST).open("a+b") as file:
                if size := file.seek(0, os.SEEK_END):
                    file.seek(size - 1)
                cut = b"\n" if file.read(1) not in (b"", b"\n") else b""
                file.write(cut + checksums.format_list(written, head=not size).encode())
            self._listed |= written
            for name, content in changes.items():
                if content is None:
                    (self.path / name).unlink()
                else:
                    write_atomic(self.path / name, content)
        self._done(new, self._listed, note)

    def _plan(
        self, new: dict[str, bytes], going: Iterable[str], changes: Changes
    ) -> tuple[str, set[Written]]:
        """Fills in the changes. Returns the note on kept files, and the list's new lines."""
        gone = [name for name in going if name not in new and self._may_go(name)]
        kept = [name for name in gone if not self.owns(name)]
        theirs = set()
        for name, data in new.items():
            if not _has_content(path := self.path / name):
                continue
            if (found := checksum_of(path)) == checksum(data):
                if not self._is_ours(name):
                    theirs.add(name)  # To list a user's file would be to delete it later.
                continue
            # --replace speaks of the file that was there when it was declared.
            replaceable = self.owns(name) or (self._replace and self._found.get(path) == found)
            if _identity(path) in self._inputs or not replaceable:
                kept.append(name)
        note = ""
        if kept:
            aside = _free(self.path, "kept")
            # Under another suffix, so that no reader takes a copy for part of the output.
            changes |= {f"{aside.name}/{n}.kept": (self.path / n).read_bytes() for n in kept}
            what = kept[0] if len(kept) == 1 else plural(len(kept), "file")
            note = f"{what} in {self.path} may be your own work: see the copy kept in {aside}"
        changes |= dict.fromkeys(gone) | {n: data for n, data in new.items() if n not in theirs}
        return note, {Written(self._owner, n, checksum(new[n])) for n in new.keys() - theirs}

    def _may_go(self, name: str) -> bool:
        path = self.path / name
        if not path.is_file() or _identity(path) in self._inputs:
            return False
        within = real_path(path) == real_path(self.path) / name
        return within and self._is_ours(name)

    def _is_ours(self, name: str) -> bool:
        return self.owns(name) or name in self._unlisted

    def _changed(self, path: Path, data: bytes) -> bool:
        """Whether somebody has written other content there since it was declared."""
        if path not in self._found or not _has_content(path):
            return False
        return checksum_of(path) not in (self._found[path], checksum(data))

    def _write_beside(self, new: dict[str, bytes]) -> Path:
        here = real_path(self.path)
        beside = self.path.name not in ("", "..") and os.access(here.parent, os.W_OK)
        place = self.path.parent if beside else self.path
        while True:
            with _explained(place), suppress(FileExistsError):
                (other := _free(place, f"{here.name}.new")).mkdir()
                break
        OutputFolder(other, self._owner).write(new)
        _note(f"{self.path} was written in the meantime, and stays: this result is in {other}")
        return other

    def _done(self, new: dict[str, bytes], listed: set[Written], note: str) -> None:
        self._listed = listed
        self._unlisted.difference_update(new)
        self._found |= {self.path / name: checksum(data) for name, data in new.items()}
        if note:
            _note(note)

    def _mine(self, entries: set[Written]) -> set[Written]:
        return {entry for entry in entries if entry.owner == self._owner}


def require_folder(path: StrPath) -> Path:
    """Refuses a folder that could not be written into, and creates nothing."""
    with _explained(path):
        _require_folder(real_path(folder := reachable(path)), folder)
    return folder


def _require_folder(folder: Path, output: Path) -> None:
    """The folder must be writable, or else the nearest one above it that exists."""
    existing = next((place for place in (folder, *folder.parents) if place.exists()), None)
    if existing is None:
        raise InputError(f"cannot write there: {folder.anchor} does not exist", output)
    if not existing.is_dir():
        raise InputError(f"cannot write there: {existing} is a file", output)
    if not os.access(existing, os.W_OK):
        raise InputError("cannot write there: permission denied", output)


def _would_be_lost(cause: str, path: Path) -> InputError:
    return InputError(f"{cause}, and would be lost: write elsewhere, or add --replace", path)


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0 and not is_stream(path)


def _free(folder: Path, stem: str, suffix: str = "") -> Path:
    paths = (folder / f"{stem}-{number}{suffix}" for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def _note(message: str) -> None:
    with suppress(OSError):  # A closed terminal must not cost the result.
        print(printable(f"note: {message}"), file=sys.stderr)


def _identity(path: Path) -> object:
    """What all names of one file share: through symbolic links, hard links and letter case."""
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    name = str(real_path(path))
    return name.casefold() if sys.platform in ("win32", "darwin") else name
