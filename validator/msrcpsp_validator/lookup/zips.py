"""Unpacks somebody else's zip file into a scratch folder, within bounds."""

import re
import shutil
import stat
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from msrcpsp_instances import InputError
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.limits import MAX_FILE_BYTES
from msrcpsp_instances.text import quoted

MAX_MEMBERS = 200_000
MAX_BYTES = 2**30
_NEEDED = {".sol", *SUFFIXES}
_USEFUL = {".json", ".csv", ".tsv", ".txt", ".log", ".out"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError)
# Windows forbids these in a name. Like WSL and Cygwin, we store them as private-use characters.
_STAND_INS = {ord(character): 0xF000 + ord(character) for character in '<>:"|?*'}
_ORIGINALS = {stand_in: original for original, stand_in in _STAND_INS.items()}


def unpack_zip(path: Path, folder: Path) -> list[Path]:
    """Writes the members that may be schedules, instances or tables. Returns the places of all.

    Nothing is written if one is refused. A table or a log that is too large to read is left out.
    """
    try:
        with zipfile.ZipFile(path) as source:
            for name, member in _members(source, path).items():
                target = folder / str(name).translate(_STAND_INS)
                target.parent.mkdir(parents=True, exist_ok=True)
                # zipfile stops at the declared size, so a member cannot lie its way past the limit.
                with source.open(member) as packed, target.open("xb") as file:
                    shutil.copyfileobj(packed, file)
            names = [_name(member) for member in source.infolist() if not member.is_dir()]
            return [folder / str(name).translate(_STAND_INS) for name in names]
    except InputError:
        raise
    except _DAMAGE as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot unpack it as a zip file: {reason}", path) from None


def as_in_zip(path: str) -> str:
    """An unpacked file's path, spelled as in the zip file."""
    return path.translate(_ORIGINALS)


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def _members(source: zipfile.ZipFile, path: Path) -> dict[PurePosixPath, zipfile.ZipInfo]:
    if len(source.infolist()) > MAX_MEMBERS:
        raise InputError(f"the zip file has more than {MAX_MEMBERS:,} members", path)
    wanted: dict[PurePosixPath, zipfile.ZipInfo] = {}
    for member in source.infolist():
        name = _name(member)
        suffix = "" if member.is_dir() else name.suffix.lower()
        used = suffix in _NEEDED or (suffix in _USEFUL and member.file_size <= MAX_FILE_BYTES)
        if name.is_absolute() or ".." in name.parts or re.match("[A-Za-z]:/", str(name)):
            raise InputError(f"{quoted(str(name))} would lie outside the zip file's folder", path)
        if used and (fault := "is listed twice" if name in wanted else _fault(member)):
            raise InputError(f"{quoted(str(name))} {fault}", path)
        if used:
            wanted[name] = member
    if sum(member.file_size for member in wanted.values()) > MAX_BYTES:
        raise InputError(f"the zip file unpacks to more than {MAX_BYTES >> 20} MiB", path)
    return wanted


def _fault(member: zipfile.ZipInfo) -> str | None:
    if stat.S_ISLNK(member.external_attr >> 16):
        return "is a symbolic link"
    if member.flag_bits & 1:
        return "is encrypted"
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "is not packed with deflate, the usual method"
    if member.file_size > MAX_FILE_BYTES:
        return f"is larger than the limit of {MAX_FILE_BYTES >> 20} MiB"
    return None
